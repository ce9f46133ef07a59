//! The operators that only LTL has.

use fts_base::{Result, Span};
use fts_grammar::expression::{Expr, ExprKind, Quantifier};
use fts_grammar::formula::{self as syntax, Action, Formula, Tense};
use fts_ltl::Waiting;
use itertools::Itertools;

use super::Grounding;
use crate::ground::{Ground, Path};
use crate::linear::dual;

impl<'a> Grounding<'a> {
    pub(super) fn linear_action(
        &mut self,
        parts: &'a [Action],
        span: Span,
        positive: bool,
    ) -> Result<Ground> {
        if let Some(used) = self.used_as_action(parts, span, (|it| it.linear.as_ref(), "LTL"))? {
            return self.expand(used, |this, body| this.state(body, positive));
        }
        let ground = match self.action(parts, span)?.into_path() {
            Path::Undecided(doubt) => return Ok(Ground::Undecided(doubt)),
            Path::Step(actions) if self.open == 0 || !actions.members.is_clear() => {
                Ground::Action(positive, actions)
            }
            _ => Ground::Const(!positive),
        };
        Ok(self.noting_atom(span, ground))
    }

    pub(super) fn iff(
        &mut self,
        [left, right]: &'a [Formula; 2],
        positive: bool,
    ) -> Result<Ground> {
        let mut case = |holds: bool| -> Result<Ground> {
            let sides = vec![self.state(left, holds)?, self.state(right, holds == positive)?];
            Ok(self.junction(Quantifier::Forall, sides))
        };
        let cases = vec![case(true)?, case(false)?];
        Ok(self.junction(Quantifier::Exists, cases))
    }

    pub(super) fn tense(
        &mut self,
        tense: Tense,
        operand: &'a Formula,
        positive: bool,
    ) -> Result<Ground> {
        let operand = self.state(operand, positive)?;
        let is_finally = (tense == Tense::Finally) == positive;
        Ok(match (tense, operand) {
            (_, constant @ Ground::Const(_)) => constant,
            (Tense::Next, operand) => Ground::Next(Box::new(operand)),
            (_, operand) => Ground::Waiting(
                if is_finally { Waiting::Until } else { Waiting::Release },
                Box::new([Ground::Const(is_finally), operand]),
            ),
        })
    }

    pub(super) fn waiting(
        &mut self,
        written: syntax::Waiting,
        [left, right]: &'a [Formula; 2],
        positive: bool,
    ) -> Result<Ground> {
        let waiting = match written {
            syntax::Waiting::Until => Waiting::Until,
            syntax::Waiting::WeakUntil => Waiting::WeakUntil,
            syntax::Waiting::Release => Waiting::Release,
        };
        let pair = Box::new([self.state(left, positive)?, self.state(right, positive)?]);
        Ok(Ground::Waiting(if positive { waiting } else { dual(waiting) }, pair))
    }

    /// Conditions with the same text are one proposition, so it has the values of bound names too.
    pub(super) fn proposition_text(&self, expr: &Expr) -> String {
        let is_named = |name: &str| -> bool {
            expr.find(&|part| {
                matches!(&part.kind, ExprKind::Name(own) | ExprKind::Call(own, _) if own.text == name)
            })
            .is_some()
        };
        let values = self.bound.iter().filter(|(name, _)| is_named(name));
        let values = values.map(|(name, value)| format!(", {name}={value}")).join("");
        format!("{}{values}", self.setting.source.slice(expr.span))
    }
}
