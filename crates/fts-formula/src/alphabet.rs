//! The actions of a model, arranged for matching.

use std::sync::Arc;

use fts_base::text::{in_quotes, suggestion};
use fts_base::{FxHashMap, FxHashSet, Interner};
use fts_data::Action;
use itertools::Itertools;

use crate::value::{Value, applied};

/// One action of a step.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Part {
    pub(crate) name: String,
    pub(crate) arguments: Vec<Value>,
}

pub(crate) enum Pattern {
    /// `open`, with any arguments.
    Name(String),
    /// `move(_, up)`, or the multi-action `a(1)|b`. `None` takes any arguments.
    Parts(Vec<(String, Option<Vec<Value>>)>),
    /// `"any text"`: a whole label.
    Label(String),
}

/// Actions are numbered by their place in the model.
pub(crate) struct Alphabet<'a> {
    pub(crate) actions: &'a [&'a Action],
    pub(crate) parts: Vec<Vec<Part>>,
    /// The actions that have a part of this name.
    by_name: FxHashMap<String, Vec<usize>>,
    /// The actions that have this part alone.
    by_part: FxHashMap<Part, Vec<usize>>,
    /// The names that occur in arguments.
    constructors: FxHashSet<Arc<str>>,
    /// For each name in mCRL2's notation, whether it occurs without arguments, and whether with.
    forms: FxHashMap<String, [bool; 2]>,
}

impl<'a> Alphabet<'a> {
    pub(crate) fn new(actions: &'a [&'a Action]) -> Alphabet<'a> {
        let mut alphabet = Alphabet {
            actions,
            parts: Vec::new(),
            by_name: FxHashMap::default(),
            by_part: FxHashMap::default(),
            constructors: FxHashSet::default(),
            forms: FxHashMap::default(),
        };
        for (index, action) in actions.iter().enumerate() {
            let parts = parts_of(action);
            for part in &parts {
                let named = alphabet.by_name.entry(part.name.clone()).or_default();
                if named.last() != Some(&index) {
                    named.push(index);
                }
                part.arguments.iter().for_each(|argument| alphabet.note_constructors(argument));
                if parts.len() > 1 || part.name == action.name {
                    alphabet.forms.entry(part.name.clone()).or_default()
                        [usize::from(!part.arguments.is_empty())] = true;
                }
            }
            if let [only] = parts.as_slice() {
                alphabet.by_part.entry(only.clone()).or_default().push(index);
            }
            alphabet.parts.push(parts);
        }
        alphabet
    }

    fn note_constructors(&mut self, value: &Value) {
        if let Value::Term(head, arguments) = value {
            self.constructors.insert(Arc::clone(head));
            arguments.iter().for_each(|argument| self.note_constructors(argument));
        }
    }

    pub(crate) fn has_constructor(&self, name: &str) -> bool {
        self.constructors.contains(name)
    }

    pub(crate) fn has_action(&self, name: &str) -> bool {
        self.by_name.contains_key(name)
    }

    /// Whether the model has both `name` and `name(…)`.
    pub(crate) fn is_overloaded(&self, name: &str) -> bool {
        self.forms.get(name) == Some(&[true, true])
    }

    /// The actions that can match `pattern`, and maybe more.
    pub(crate) fn candidates(&self, pattern: &Pattern) -> Vec<usize> {
        let listed = match pattern {
            Pattern::Label(_) => return (0..self.actions.len()).collect(),
            Pattern::Name(name) => self.by_name.get(name),
            Pattern::Parts(parts) => match parts.as_slice() {
                [(name, Some(arguments))] if arguments.iter().all(Value::is_concrete) => {
                    self.by_part.get(&Part { name: name.clone(), arguments: arguments.clone() })
                }
                _ => self.by_name.get(&parts[0].0),
            },
        };
        listed.cloned().unwrap_or_default()
    }

    /// `parts` are those of `text`.
    pub(crate) fn has_label(&self, index: usize, text: &str, parts: &[Part]) -> bool {
        let (action, own) = (self.actions[index], &self.parts[index]);
        if !action.arguments.is_empty() {
            return action.to_string().replace(' ', "") == text.replace(' ', "");
        }
        action.name == text || own.len() > 1 && own == parts
    }

    /// What to write in place of a pattern that matches nothing.
    pub(crate) fn advice(&self, pattern: &Pattern) -> String {
        match pattern {
            Pattern::Name(name) if name == "tau" && self.has_action("i") => {
                return "CADP calls the internal action `i`".to_owned();
            }
            Pattern::Parts(parts)
                if parts.len() > 1 && self.parts.iter().all(|own| own.len() == 1) =>
            {
                return "`a|b` is one step that does both; write `a || b` for either".to_owned();
            }
            _ => {}
        }
        let spelled = |(action, parts): (&&Action, &Vec<Part>)| -> String {
            match (pattern, parts.as_slice()) {
                (Pattern::Name(_), [only]) => only.name.clone(),
                (Pattern::Parts(_), [only]) if only.name != action.name => {
                    applied(&only.name, &only.arguments)
                }
                _ => action.to_string(),
            }
        };
        let known: Interner<String> = self.actions.iter().zip(&self.parts).map(spelled).collect();
        suggestion(pattern.spelled().trim_matches('"'), "action", known.iter().map(String::as_str))
    }
}

pub(crate) fn parts_of(action: &Action) -> Vec<Part> {
    let part = |Action { name, arguments }: Action| -> Part {
        Part { name, arguments: arguments.iter().map(Value::of_datum).collect() }
    };
    action.parts().into_iter().map(part).collect()
}

impl Pattern {
    pub(crate) fn spelled(&self) -> String {
        match self {
            Pattern::Name(name) => name.clone(),
            Pattern::Label(text) => in_quotes(text),
            Pattern::Parts(parts) => parts
                .iter()
                .map(|(name, arguments)| applied(name, arguments.as_deref().unwrap_or_default()))
                .join("|"),
        }
    }
}
