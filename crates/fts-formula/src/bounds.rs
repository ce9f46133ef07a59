//! The range of a quantifier, including mCRL2's `forall i: Nat. val(1 <= i && i <= 5) => …`.

use std::sync::Arc;

use fts_base::Result;
use fts_base::text::suggestion;
use fts_data::{Domain, Scope};
use fts_grammar::expression::{Binding, Expr, ExprKind, Name, Operator, Quantifier, Scalar};
use fts_grammar::formula::{Formula, FormulaKind, Regular, RegularKind};

/// What state formulas and action formulas have in common.
pub(crate) enum Connective<'a, T> {
    Val(&'a Expr),
    And(&'a [T]),
    Implies(&'a [T; 2]),
    Quantified(Quantifier, &'a Binding, &'a T),
    Other,
}

pub(crate) trait Logic: Sized {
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

/// The values of `binding` that can matter to `body`.
pub(crate) fn range<T: Logic>(
    scope: &mut Scope<'_>,
    quantifier: Quantifier,
    binding: &Binding,
    body: &T,
) -> Result<Domain> {
    let sort: &Name = match &binding.of {
        Scalar::Named(sort) if scope.named_domain(sort).is_none() => sort,
        finite => return scope.domain(finite),
    };
    let mut unknowns: Vec<&Name> = vec![&binding.name];
    let mut premises: Vec<&Expr> = Vec::new();
    collect_premises(quantifier, body, &mut unknowns, &mut premises);

    let mut low: Option<i64> =
        ["Nat", "Pos"].iter().position(|name| sort.text == *name).map(|least| least as i64);
    let mut high: Option<i64> = None;
    // A bound that uses one of the quantified names is a type error this way, and is passed over.
    unknowns.iter().for_each(|name| scope.bind(name, 0, &Domain::Enumeration(Arc::new([]))));
    for premise in premises {
        let (at_least, at_most): (Option<i64>, Option<i64>) =
            bounds(scope, &binding.name, premise).unwrap_or_default();
        low = low.max(at_least);
        high = high.into_iter().chain(at_most).min();
    }
    unknowns.iter().for_each(|_| scope.unbind());

    let name: &str = &binding.name.text;
    let is_number: bool = ["Nat", "Pos", "Int", "Real"].contains(&sort.text.as_str());
    match (low, high) {
        (Some(low), Some(high)) if sort.text != "Real" => Ok(Domain::Range(low, high)),
        _ if !is_number && scope.type_names().next().is_some() => Err(scope
            .error(sort.span, format!("unknown type `{}`", sort.text))
            .hint(suggestion(&sort.text, "type", scope.type_names()))),
        _ => {
            let message: String = format!(
                "unbounded data is not supported: `{name}` ranges over all of `{}`",
                sort.text
            );
            Err(scope.error(sort.span, message).hint(format!(
                "give a finite type (`{name} : 1..5`), bound it with \
                 `val(1 <= {name} && {name} <= 5)`, or match any argument with `_`"
            )))
        }
    }
}

/// The conditions outside which the body is neutral for the quantifier.
fn collect_premises<'a, T: Logic>(
    quantifier: Quantifier,
    body: &'a T,
    unknowns: &mut Vec<&'a Name>,
    premises: &mut Vec<&'a Expr>,
) {
    match (body.connective(), quantifier) {
        (Connective::Quantified(inner, binding, rest), _)
            if inner == quantifier && binding.name.text != unknowns[0].text =>
        {
            unknowns.push(&binding.name);
            collect_premises(quantifier, rest, unknowns, premises);
        }
        (Connective::Implies([premise, conclusion]), Quantifier::Forall) => {
            collect_premises(Quantifier::Exists, premise, unknowns, premises);
            collect_premises(quantifier, conclusion, unknowns, premises);
        }
        (Connective::And(operands), Quantifier::Exists) => {
            operands
                .iter()
                .for_each(|operand| collect_premises(quantifier, operand, unknowns, premises));
        }
        (Connective::Val(expr), Quantifier::Exists) => collect_conjuncts(expr, premises),
        _ => {}
    }
}

fn collect_conjuncts<'a>(expr: &'a Expr, conjuncts: &mut Vec<&'a Expr>) {
    match &expr.kind {
        ExprKind::And(operands) => {
            operands.iter().for_each(|operand| collect_conjuncts(operand, conjuncts))
        }
        _ => conjuncts.push(expr),
    }
}

/// The least and the greatest value that a comparison of `variable` with a constant allows.
fn bounds(
    scope: &mut Scope<'_>,
    variable: &Name,
    comparison: &Expr,
) -> Option<(Option<i64>, Option<i64>)> {
    let ExprKind::Binary(operator, sides) = &comparison.kind else {
        return None;
    };
    let side: usize = sides.iter().position(
        |side| matches!(&side.kind, ExprKind::Name(name) if name.text == variable.text),
    )?;
    let limit: i64 = scope.integer(&sides[1 - side]).ok()?;
    let (is_upper, gap): (bool, i64) = match operator {
        Operator::Equal => return Some((Some(limit), Some(limit))),
        Operator::Less => (side == 0, 1),
        Operator::LessOrEqual => (side == 0, 0),
        Operator::Greater => (side == 1, 1),
        Operator::GreaterOrEqual => (side == 1, 0),
        _ => return None,
    };
    Some(if is_upper {
        (None, Some(limit.saturating_sub(gap)))
    } else {
        (Some(limit.saturating_add(gap)), None)
    })
}
