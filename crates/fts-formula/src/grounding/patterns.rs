//! Matches one written action, or multi-action, with the actions of the model.

use fts_base::{Diagnostic, Result, Span};
use fts_data::Action;
use fts_grammar::expression::{Expr, ExprKind, Name};
use fts_grammar::formula as syntax;

use super::actions::Matching;
use super::{Grounding, builtins};
use crate::alphabet::{Part, Pattern, parts_of};
use crate::value::{Cause, Decided, Doubt, Likeness, Value};

impl<'a> Grounding<'a> {
    pub(super) fn action(&mut self, written: &'a [syntax::Action], span: Span) -> Result<Matching> {
        let pattern = self.pattern(written)?;
        let alphabet = self.setting.alphabet;
        let quoted = match &pattern {
            Pattern::Label(text) => parts_of(&Action::named(text)),
            _ => Vec::new(),
        };
        let mut matching = Matching { text: pattern.spelled(), ..self.uniform(Ok(false)) };
        let mut can_match = false;
        for index in alphabet.candidates(&pattern) {
            let matches = match &pattern {
                Pattern::Name(_) => (alphabet.parts[index].len() == 1).then_some(Ok(true)),
                Pattern::Label(text) => {
                    alphabet.has_label(index, text, &quoted).then_some(Ok(true))
                }
                Pattern::Parts(wanted) => self.pair_up(wanted, &alphabet.parts[index], span),
            };
            let Some(matches) = matches else { continue };
            can_match = true;
            matching.surely.set(index, matches == Ok(true));
            matching.possibly.set(index, matches != Ok(false));
            matching.doubt = matching.doubt.or(matches.err());
        }
        // A value from one label need not fit another, so then one instance that matches is enough.
        let suspect = (!can_match).then_some(pattern);
        match self.unmatched.get_mut(&span) {
            Some(first) if self.open > 0 => *first = first.take().filter(|_| !can_match),
            Some(first) => *first = first.take().or(suspect),
            None => drop(self.unmatched.insert(span, suspect)),
        }
        Ok(matching)
    }

    pub(super) fn warnings_of_unmatched(&self) -> Vec<Diagnostic> {
        let warning = |span: Span, pattern: &Pattern| -> Diagnostic {
            let nearest = self.setting.alphabet.advice(pattern);
            let nearest = match pattern {
                Pattern::Name(name) if self.setting.is_linear && self.scope.knows(name) => {
                    format!("to test a feature or a variable, write `{{{name}}}`")
                }
                Pattern::Name(name) if self.setting.is_linear => {
                    let rest = name.trim_start_matches(['X', 'F', 'G']);
                    match self.setting.alphabet.has_action(rest) {
                        true => {
                            format!("did you mean `{} {rest}`?", &name[..name.len() - rest.len()])
                        }
                        false => format!(
                            "{nearest}\nin LTL a bare name is an action; a state is `@{name}`"
                        ),
                    }
                }
                _ => nearest,
            };
            let known = if self.setting.may_lack_actions { "explored part" } else { "model" };
            self.scope
                .error(span, format!("the {known} has no action `{}`", pattern.spelled()))
                .hint(format!(
                    "{nearest}\nit matches no step, so the verdict may hold for the wrong reason"
                ))
                .into_warning()
        };
        self.unmatched
            .iter()
            .filter_map(|(span, pattern)| Some(warning(*span, pattern.as_ref()?)))
            .collect()
    }

    fn pattern(&mut self, written: &'a [syntax::Action]) -> Result<Pattern> {
        if let [syntax::Action { name, arguments: None }] = written
            && name.quoted
        {
            return Ok(Pattern::Label(name.text.clone()));
        }
        let mut parts: Vec<(String, Option<Vec<Value>>)> = Vec::new();
        for syntax::Action { name, arguments } in written {
            let arguments = match arguments {
                Some(exprs) => {
                    Some(exprs.iter().map(|expr| self.argument(expr)).collect::<Result<_>>()?)
                }
                None => self.is_exact(name).then(Vec::new),
            };
            parts.push((name.text.clone(), arguments));
        }
        // `tau` is the multi-action without parts.
        while let Some(tau) =
            parts.iter().position(|(name, _)| name == "tau").filter(|_| parts.len() > 1)
        {
            parts.remove(tau);
        }
        Ok(match parts.as_slice() {
            [(name, None)] => Pattern::Name(name.clone()),
            _ => Pattern::Parts(parts),
        })
    }

    /// Whether a name without arguments means the action without arguments.
    fn is_exact(&mut self, Name { text, span, .. }: &Name) -> bool {
        let is_exact = self.setting.is_mcf && self.setting.alphabet.is_overloaded(text);
        if is_exact {
            self.warn(
                *span,
                &format!("the model has both `{text}` and `{text}(…)`; as in mCRL2, this is `{text}` alone"),
                &format!("in a `.mu` file it matches both; write `{text}(_)` for any argument"),
            );
        }
        is_exact
    }

    /// Here a name that stands for nothing is a value that no label has.
    pub(super) fn argument(&mut self, expr: &'a Expr) -> Result<Value> {
        let is_free = |name: &Name| -> bool {
            let text = &name.text;
            self.bound_value(text).is_none()
                && self.scope.entity(text).is_none()
                && self.setting.signature.constant(text).is_none()
                && !self.setting.signature.has_mapping(text)
        };
        match &expr.kind {
            ExprKind::Name(name) if name.is_word("_") => return Ok(Value::Any),
            ExprKind::Name(name) if is_free(name) => return Ok(Value::of_name(&name.text)),
            ExprKind::Call(name, inner) if is_free(name) => {
                let is_builtin = name.text == "if" || builtins::arity(&name.text).is_some();
                if self.is_constructor(&name.text) || self.open == 0 && !is_builtin {
                    self.scope.grow(1, expr.span)?;
                    let inner: Vec<Value> =
                        inner.iter().map(|expr| self.argument(expr)).collect::<Result<_>>()?;
                    return Ok(Value::Term(name.text.as_str().into(), inner));
                }
            }
            _ => {}
        }
        match self.value(expr)? {
            Value::Undecided(Doubt { cause: Cause::Model, .. })
                if self.unfit_for_model(expr).is_none() =>
            {
                Ok(Value::of_datum(&self.scope.data(std::slice::from_ref(expr), true)?[0]))
            }
            Value::Undecided(doubt) if self.open == 0 => Err(self.refusal(doubt)),
            value => Ok(value),
        }
    }

    /// Whether the parts match in some order. `None` if they would not for any value of a quantifier.
    fn pair_up(
        &mut self,
        wanted: &[(String, Option<Vec<Value>>)],
        found: &[Part],
        span: Span,
    ) -> Option<Decided<bool>> {
        if wanted.len() != found.len() {
            return None;
        }
        let likeness =
            |(name, arguments): &(String, Option<Vec<Value>>), part: &Part| -> Likeness {
                match arguments {
                    _ if *name != part.name => Likeness::Different,
                    Some(arguments) => Likeness::of_all(arguments, &part.arguments),
                    None => Likeness::Same,
                }
            };
        if let ([wanted], [found]) = (wanted, found) {
            return match likeness(wanted, found) {
                Likeness::Different => None,
                alike => Some(self.settle(alike, span)),
            };
        }
        let size = wanted.len();
        let table: Vec<Likeness> = wanted
            .iter()
            .flat_map(|one| found.iter().map(move |part| likeness(one, part)))
            .collect();
        if !has_pairing(size, &|cell| !matches!(table[cell], Likeness::Different)) {
            return None;
        }
        let table: Vec<Decided<bool>> =
            table.into_iter().map(|alike| self.settle(alike, span)).collect();
        let surely = has_pairing(size, &|cell| table[cell] == Ok(true));
        let is_open = !surely && has_pairing(size, &|cell| table[cell] != Ok(false));
        Some(table.iter().find_map(|cell| cell.err()).filter(|_| is_open).map_or(Ok(surely), Err))
    }
}

/// Whether each row of a square table can have a column of its own, by augmenting paths.
fn has_pairing(size: usize, fits: &impl Fn(usize) -> bool) -> bool {
    fn place(
        row: usize,
        owners: &mut [Option<usize>],
        tried: &mut [bool],
        fits: &impl Fn(usize) -> bool,
    ) -> bool {
        let size = owners.len();
        (0..size).any(|column| {
            let is_free = fits(row * size + column)
                && !std::mem::replace(&mut tried[column], true)
                && owners[column].is_none_or(|owner| place(owner, owners, tried, fits));
            if is_free {
                owners[column] = Some(row);
            }
            is_free
        })
    }
    let mut owners: Vec<Option<usize>> = vec![None; size];
    (0..size).all(|row| place(row, &mut owners, &mut vec![false; size], fits))
}
