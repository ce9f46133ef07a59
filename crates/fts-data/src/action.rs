//! Actions with their arguments.

use itertools::Itertools;
use std::fmt;
use std::sync::Arc;

/// A value that means the same outside the model that it comes from.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Datum {
    Bool(bool),
    Int(i64),
    /// A member of an enumeration, or any other term of an imported label.
    Symbol(Arc<str>),
}

/// What a step does: `open(3)`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Action {
    pub name: String,
    pub arguments: Vec<Datum>,
}

impl Action {
    /// An action without arguments.
    pub fn named(name: impl Into<String>) -> Action {
        Action { name: name.into(), arguments: Vec::new() }
    }

    pub fn tau() -> Action {
        Action::named("tau")
    }

    /// Reads a label of another tool. One that is not a term becomes a name.
    pub fn from_label(label: &str) -> Action {
        match Action::split_term(label) {
            Some((name, arguments)) => Action::from_parts(name, &arguments),
            None => Action::named(label),
        }
    }

    pub fn from_parts(name: &str, arguments: &[&str]) -> Action {
        Action {
            name: name.to_owned(),
            arguments: arguments.iter().map(|text| Datum::from_text(text)).collect(),
        }
    }

    /// The name and the arguments of `name(a, b)`, as slices of `label`.
    pub fn split_term(label: &str) -> Option<(&str, Vec<&str>)> {
        let (name, inside) = label.trim().strip_suffix(')')?.split_once('(')?;
        let name = name.trim_end();
        is_identifier(name)
            .then(|| split_outside_brackets(inside, ','))
            .flatten()
            .map(|arguments| (name, arguments))
    }

    /// What happens in this step, in a fixed order. mCRL2's `b|a(1)` is `a(1)` and `b`, and CADP's
    /// `SEND !1` is `SEND(1)`. The label itself stays as it was written.
    pub fn parts(&self) -> Vec<Action> {
        let read = match self.arguments.as_slice() {
            [] => self.as_multi_action().or_else(|| Some(vec![self.as_gate_with_offers()?])),
            _ => None,
        };
        let mut parts = read.unwrap_or_else(|| vec![self.clone()]);
        parts.sort();
        parts
    }

    fn as_multi_action(&self) -> Option<Vec<Action>> {
        let written = split_outside_brackets(&self.name, '|').filter(|parts| parts.len() > 1)?;
        let mut parts: Vec<Action> = written.into_iter().map(Action::from_label).collect();
        parts.retain(|part| *part != Action::tau());
        if parts.is_empty() {
            parts.push(Action::tau());
        }
        parts.iter().all(|part| is_identifier(&part.name)).then_some(parts)
    }

    fn as_gate_with_offers(&self) -> Option<Action> {
        let pieces = split_outside_brackets(&self.name, '!')?;
        let (gate, offers) = pieces.split_first()?;
        let datum = |offer: &&str| -> Datum {
            match *offer {
                "TRUE" | "FALSE" => Datum::Bool(*offer == "TRUE"),
                other => Datum::from_text(other),
            }
        };
        (is_identifier(gate) && self.name[gate.len()..].starts_with(" !")).then(|| Action {
            name: (*gate).to_owned(),
            arguments: offers.iter().map(datum).collect(),
        })
    }
}

fn is_identifier(name: &str) -> bool {
    !name.is_empty() && name.chars().all(|letter| letter.is_alphanumeric() || "_'".contains(letter))
}

/// The trimmed pieces, or `None` if one is empty or the brackets do not balance.
fn split_outside_brackets(text: &str, separator: char) -> Option<Vec<&str>> {
    let mut pieces: Vec<&str> = Vec::new();
    let (mut depth, mut start, mut in_string): (usize, usize, bool) = (0, 0, false);
    for (index, letter) in text.char_indices() {
        match letter {
            // Only CADP has strings.
            '"' if separator == '!' => in_string = !in_string,
            _ if in_string => {}
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth = depth.checked_sub(1)?,
            _ if letter == separator && depth == 0 => {
                pieces.push(text[std::mem::replace(&mut start, index + 1)..index].trim())
            }
            _ => {}
        }
    }
    pieces.push(text[start..].trim());
    (depth == 0 && !pieces.contains(&"")).then_some(pieces)
}

impl Datum {
    pub fn from_text(text: &str) -> Datum {
        let symbol = |_| -> Datum { Datum::Symbol(text.into()) };
        text.parse()
            .map(Datum::Int)
            .or_else(|_| text.parse().map(Datum::Bool))
            .unwrap_or_else(symbol)
    }
}

impl fmt::Display for Datum {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Datum::Bool(value) => value.fmt(formatter),
            Datum::Int(value) => value.fmt(formatter),
            Datum::Symbol(name) => name.fmt(formatter),
        }
    }
}

impl fmt::Display for Action {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.arguments.as_slice() {
            [] => formatter.write_str(&self.name),
            arguments => write!(formatter, "{}({})", self.name, arguments.iter().join(", ")),
        }
    }
}
