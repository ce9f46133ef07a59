//! Marks each ground subformula with the text that it comes from.

use std::sync::Arc;

use fts_base::text::quoted;
use fts_grammar::expression::Quantifier;
use fts_grammar::formula::{Formula, FormulaKind};

use super::Grounding;
use crate::claim::{Claim, Gloss};
use crate::formula::Actions;
use crate::ground::{Ground, Path, Until};
use crate::value::Value;

impl Grounding<'_> {
    /// Of several texts for one subformula it keeps the innermost, unless a `!` was written.
    pub(super) fn claiming(&self, written: &Formula, positive: bool, ground: Ground) -> Ground {
        let Some(wording) = self.setting.wording else { return ground };
        let ground = match (ground, &written.kind) {
            (Ground::Written(_, inner), FormulaKind::Not(_)) if positive => *inner,
            (
                kept @ (Ground::Const(_)
                | Ground::Variable(..)
                | Ground::Undecided(_)
                | Ground::Written(..)),
                _,
            ) => {
                return kept;
            }
            (ground, _) => ground,
        };
        let values = self
            .bound
            .iter()
            .filter_map(|(name, value)| Some(((*name).to_owned(), spelled(value)?)));
        let claim = Claim {
            wording: Arc::clone(wording),
            span: written.span,
            positive,
            is_atom: matches!(ground, Ground::Atom(..) | Ground::Action(..)),
            is_implication: positive
                && matches!(written.kind, FormulaKind::Implies(_))
                && matches!(&ground, Ground::Junction(_, sides) if !sides[1].is(false)),
            values: values.collect(),
            gloss: gloss(&ground),
        };
        Ground::Written(Arc::new(claim), Box::new(ground))
    }
}

/// A name that stands for many values stays as it is.
fn spelled(value: &Value) -> Option<String> {
    match value {
        Value::Term(name, arguments) if arguments.is_empty() => Some(quoted(name)),
        Value::Other(_) | Value::Undecided(_) => None,
        _ => Some(value.to_string()),
    }
}

fn gloss(ground: &Ground) -> Option<Gloss> {
    let is_any = |path: &Path| matches!(path, Path::Step(actions) if actions.text == "true");
    let is_any_run = |path: &Path| matches!(path, Path::Star(body) if is_any(body));
    let reaching = |goal: &Ground| -> Gloss {
        match gloss(goal.bare()) {
            Some(Gloss::NotNow(actions)) => Gloss::NeverAgain(actions),
            _ => Gloss::OutOfReach,
        }
    };
    match ground {
        Ground::Until(Until {
            paths: Quantifier::Exists,
            is_least: true,
            holds: None,
            goal,
            ..
        }) => Some(reaching(goal)),
        // `EF` written out: mu X. goal || <true>X
        Ground::Fixpoint(system) if !system.greatest && system.equations.len() == 1 => {
            let goes_on = |part: &Ground| -> bool {
                matches!(part.bare(), Ground::Modal(Quantifier::Exists, path, next)
                    if is_any(path) && matches!(**next, Ground::Variable(own, _) if own == system.binder))
            };
            let Ground::Junction(Quantifier::Exists, parts) = system.equations[0].bare() else {
                return None;
            };
            match &parts[..] {
                [goal, on] | [on, goal] if goes_on(on) => {
                    Some(reaching(goal)).filter(|it| *it != Gloss::OutOfReach)
                }
                _ => None,
            }
        }
        Ground::Modal(Quantifier::Exists, path, goal) => match path {
            _ if is_any_run(path) => Some(reaching(goal)),
            _ if !goal.is(true) || is_any(path) => None,
            Path::Step(Actions { text, .. }) => Some(Gloss::NotNow(text.clone())),
            Path::Sequence(parts) => match &parts[..] {
                [first, Path::Step(last)] if is_any_run(first) => {
                    Some(Gloss::NeverAgain(last.text.clone()))
                }
                _ => None,
            },
            _ => None,
        },
        _ => None,
    }
}
