//! `fair` lines.

use fts_base::{Diagnostic, Result, Span};
use fts_grammar::formula::{Fairness, FairnessKind};

use super::Grounding;
use super::bounds::Premises;
use crate::formula::{Actions, Constraint};
use crate::ground::Path;

impl<'a> Grounding<'a> {
    pub(super) fn constraints(&mut self, written: &'a Fairness) -> Result<Vec<Constraint>> {
        self.scope.grow(1, written.span)?;
        let (is_strong, sets): (bool, Vec<Actions>) = match &written.kind {
            FairnessKind::For(binding, body) => {
                let instance = |this: &mut Self| -> Result<Vec<Vec<Constraint>>> {
                    body.iter().map(|line| this.constraints(line)).collect()
                };
                let instances =
                    self.quantify(binding, Premises::default(), instance, |_, _| false)?;
                return Ok(instances.map_err(|doubt| self.refusal(doubt))?.concat().concat());
            }
            FairnessKind::Line { is_strong, actions: None } => {
                (*is_strong, self.processes(written.span))
            }
            FairnessKind::Line { is_strong, actions: Some(actions) } => match self.path(actions)? {
                Path::Step(actions) => (*is_strong, vec![actions]),
                Path::Undecided(doubt) => return Err(self.refusal(doubt)),
                _ => return Err(self.path_is_not_fair(actions.span)),
            },
        };
        self.scope.grow(sets.len(), written.span)?;
        Ok(sets.into_iter().map(|actions| Constraint { is_strong, actions }).collect())
    }

    fn processes(&mut self, span: Span) -> Vec<Actions> {
        if self.setting.processes < 2 {
            self.warn(
                span,
                "the model has no processes that run side by side, so this assumes nothing",
                "name the actions instead, as in `weak serve`",
            );
            return Vec::new();
        }
        let any = Actions::any(self.setting.alphabet.actions.len());
        let steps_of = |process: usize| -> Actions {
            Actions { process: Some(process), text: format!("process {process}"), ..any.clone() }
        };
        (0..self.setting.processes).map(steps_of).collect()
    }

    fn path_is_not_fair(&self, span: Span) -> Diagnostic {
        self.scope
            .error(span, "this is a path, but fairness is about single steps")
            .hint("write `a || b` for either action, or one `fair` line for each")
    }
}
