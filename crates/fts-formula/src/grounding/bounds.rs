//! The bounds in mCRL2's `forall i: Nat. val(1 <= i && i <= 5) => …`.

use fts_data::Domain;
use fts_grammar::expression::{Binding, Expr, ExprKind, Name, Operator, Quantifier};
use fts_grammar::formula::{Formula, FormulaKind, Regular, RegularKind};
use num_traits::ToPrimitive;

use super::{Grounding, Sort};
use crate::value::{Cause, Doubt, Value};

/// What state formulas and action formulas have in common.
pub(super) enum Connective<'a, T> {
    Val(&'a Expr),
    And(&'a [T]),
    Implies(&'a [T; 2]),
    Quantified(Quantifier, &'a Binding, &'a T),
    Other,
}

pub(super) trait Logic: Sized {
    fn connective(&self) -> Connective<'_, Self>;
}

impl Logic for Formula {
    fn connective(&self) -> Connective<'_, Formula> {
        match &self.kind {
            FormulaKind::Parenthesised(inner) => inner.connective(),
            FormulaKind::Val(expr) | FormulaKind::Condition(expr) => Connective::Val(expr),
            FormulaKind::And(operands) => Connective::And(operands),
            FormulaKind::Implies(pair) => Connective::Implies(pair),
            FormulaKind::Quantified(quantifier, binding, body) => {
                Connective::Quantified(*quantifier, binding, body)
            }
            _ => Connective::Other,
        }
    }
}

impl Logic for Regular {
    fn connective(&self) -> Connective<'_, Regular> {
        match &self.kind {
            RegularKind::Val(expr) => Connective::Val(expr),
            RegularKind::And(operands) => Connective::And(operands),
            RegularKind::Implies(pair) => Connective::Implies(pair),
            RegularKind::Quantified(quantifier, binding, body) => {
                Connective::Quantified(*quantifier, binding, body)
            }
            _ => Connective::Other,
        }
    }
}

/// The conditions outside which a body is neutral for its quantifier.
#[derive(Default)]
pub(super) struct Premises<'a> {
    /// The variable, and then those that are bound between it and a condition.
    unknowns: Vec<&'a Name>,
    conditions: Vec<&'a Expr>,
}

pub(super) fn premises<'a, T: Logic>(
    quantifier: Quantifier,
    binding: &'a Binding,
    body: &'a T,
) -> Premises<'a> {
    let mut premises = Premises { unknowns: vec![&binding.name], conditions: Vec::new() };
    premises.collect(quantifier, body);
    premises
}

impl<'a> Premises<'a> {
    fn collect<T: Logic>(&mut self, quantifier: Quantifier, body: &'a T) {
        match (body.connective(), quantifier) {
            (Connective::Quantified(inner, binding, rest), _)
                if inner == quantifier && binding.name.text != self.unknowns[0].text =>
            {
                self.unknowns.push(&binding.name);
                self.collect(quantifier, rest);
            }
            (Connective::Implies([premise, conclusion]), Quantifier::Forall) => {
                self.collect(Quantifier::Exists, premise);
                self.collect(quantifier, conclusion);
            }
            (Connective::And(operands), Quantifier::Exists) => {
                operands.iter().for_each(|operand| self.collect(quantifier, operand))
            }
            (Connective::Val(expr), Quantifier::Exists) => self.collect_conjuncts(expr),
            _ => {}
        }
    }

    fn collect_conjuncts(&mut self, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::And(operands) => {
                operands.iter().for_each(|operand| self.collect_conjuncts(operand))
            }
            _ => self.conditions.push(expr),
        }
    }
}

impl<'a> Grounding<'a> {
    /// The range that `premises` confine a variable of an infinite sort to.
    pub(super) fn bounded(&mut self, sort: &Sort, premises: &Premises<'a>) -> Option<Domain> {
        let (mut low, mut high): (Option<i64>, Option<i64>) = match sort {
            Sort::Whole(least) => (*least, None),
            Sort::Undeclared => (None, None),
            Sort::Finite(_) | Sort::Listed(_) | Sort::Real => return None,
        };
        // A bound that uses one of the quantified names is undecided this way, and is passed over.
        for name in &premises.unknowns {
            self.bind(
                name,
                Value::Undecided(Doubt { span: name.span, cause: Cause::UnknownName }),
                sort,
            );
        }
        for condition in &premises.conditions {
            let (at_least, at_most): (Option<i64>, Option<i64>) =
                self.bounds(premises.unknowns[0], condition).unwrap_or_default();
            low = low.max(at_least);
            high = high.into_iter().chain(at_most).min();
        }
        premises.unknowns.iter().for_each(|_| self.unbind());
        Some(Domain::Range(low?, high?))
    }

    /// The least and the greatest value that a comparison of `variable` with a constant allows.
    fn bounds(
        &mut self,
        variable: &Name,
        comparison: &'a Expr,
    ) -> Option<(Option<i64>, Option<i64>)> {
        let ExprKind::Binary(operator, sides) = &comparison.kind else {
            return None;
        };
        let side = sides.iter().position(
            |side| matches!(&side.kind, ExprKind::Name(name) if name.text == variable.text),
        )?;
        let limit = match self.tentatively(|this| this.value(&sides[1 - side]))? {
            Value::Number(number) => number,
            _ => return None,
        };
        let (floor, ceiling) = (limit.floor().numer().to_i64()?, limit.ceil().numer().to_i64()?);
        Some(match (operator, side) {
            (Operator::Equal, _) => (Some(ceiling), Some(floor)),
            (Operator::Less, 0) | (Operator::Greater, 1) => (None, Some(ceiling.saturating_sub(1))),
            (Operator::LessOrEqual, 0) | (Operator::GreaterOrEqual, 1) => (None, Some(floor)),
            (Operator::Less, _) | (Operator::Greater, _) => (Some(floor.saturating_add(1)), None),
            (Operator::LessOrEqual, _) | (Operator::GreaterOrEqual, _) => (Some(ceiling), None),
            _ => return None,
        })
    }

    /// Whether `written` is a condition that rules the current values of the quantifiers out. What
    /// it guards is then skipped, since it may name actions or elements that do not exist.
    pub(super) fn excludes<T: Logic>(&mut self, written: &'a T) -> bool {
        match written.connective() {
            _ if self.quantifiers == 0 => false,
            Connective::Val(expr) => {
                self.tentatively(|this| this.constant_truth(expr)) == Some(Ok(false))
            }
            Connective::And(operands) => operands.iter().any(|operand| self.excludes(operand)),
            _ => false,
        }
    }

    /// Evaluates data whose errors are reported when it is evaluated in earnest.
    fn tentatively<T>(
        &mut self,
        evaluate: impl FnOnce(&mut Self) -> fts_base::Result<T>,
    ) -> Option<T> {
        let before = [self.bound.len(), self.others.len(), self.quantifiers, self.open, self.depth];
        let result = evaluate(self).ok();
        let [bound, others, quantifiers, open, depth] = before;
        (bound..self.bound.len()).for_each(|_| self.unbind());
        self.others.truncate(others);
        (self.quantifiers, self.open, self.depth) = (quantifiers, open, depth);
        result
    }
}
