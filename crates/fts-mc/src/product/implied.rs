//! What follows from a partial product, one constraint at a time.

use fts_base::{IndexVec, Place};
use fts_features::{FeatureExpr, FeatureId, FeatureModel};

/// For each feature, whether the product has it, if that is settled.
pub(super) type Choices = IndexVec<FeatureId, Option<bool>>;
pub(super) type Constraint = (FeatureExpr, Place);

/// The first constraint that fails whatever the open features are.
pub(super) fn first_broken<'a>(
    choices: &Choices,
    features: &'a FeatureModel,
) -> Option<&'a Constraint> {
    features.constraints().iter().find(|(expr, _)| value(expr, choices) == Some(false))
}

/// Settles each feature that one constraint leaves no choice for, until there is none. Returns the
/// constraint that this contradicts, if any.
pub(super) fn propagate<'a>(
    choices: &mut Choices,
    features: &'a FeatureModel,
) -> Option<&'a Constraint> {
    let settled = |choices: &Choices| -> usize { choices.iter().flatten().count() };
    let mut open: Vec<&Constraint> = features.constraints().iter().collect();
    loop {
        let before = settled(choices);
        let mut rest: Vec<&Constraint> = Vec::new();
        for constraint in open {
            match value(&constraint.0, choices) {
                Some(true) => {}
                Some(false) => return Some(constraint),
                None => {
                    force(&constraint.0, true, choices);
                    rest.push(constraint);
                }
            }
        }
        if settled(choices) == before {
            return None;
        }
        // A chain of implications then takes two passes, whichever way it is written.
        rest.reverse();
        open = rest;
    }
}

/// An operator as bounds on how many of its operands hold.
fn bounds(expr: &FeatureExpr) -> (usize, usize, &[FeatureExpr]) {
    match expr {
        FeatureExpr::Not(inner) => (0, 0, std::slice::from_ref(inner)),
        FeatureExpr::And(operands) => (operands.len(), operands.len(), operands),
        FeatureExpr::Or(operands) => (1, operands.len(), operands),
        FeatureExpr::Between { least, most, operands } => (*least, *most, operands),
        // That exactly one holds is the negation.
        FeatureExpr::Iff(pair) => (1, 1, pair.as_slice()),
        FeatureExpr::Const(value) => (usize::from(!value), 0, &[]),
        FeatureExpr::Feature(_) => (0, 0, &[]),
    }
}

/// How many of `operands` hold, and those that are open.
fn tally<'a>(operands: &'a [FeatureExpr], choices: &Choices) -> (usize, Vec<&'a FeatureExpr>) {
    let (mut holding, mut open): (usize, Vec<&FeatureExpr>) = (0, Vec::new());
    for operand in operands {
        match value(operand, choices) {
            Some(holds) => holding += usize::from(holds),
            None => open.push(operand),
        }
    }
    (holding, open)
}

fn value(expr: &FeatureExpr, choices: &Choices) -> Option<bool> {
    if let FeatureExpr::Feature(feature) = expr {
        return choices[*feature];
    }
    let (least, most, operands) = bounds(expr);
    let (holding, open) = tally(operands, choices);
    let possible = holding + open.len();
    let is_within = least <= holding && possible <= most;
    (is_within || holding > most || possible < least)
        .then_some(is_within != matches!(expr, FeatureExpr::Iff(_)))
}

fn force(expr: &FeatureExpr, wanted: bool, choices: &mut Choices) {
    if let FeatureExpr::Feature(feature) = expr {
        choices[*feature].get_or_insert(wanted);
        return;
    }
    let (least, most, operands) = bounds(expr);
    let (holding, open) = tally(operands, choices);
    let within = wanted != matches!(expr, FeatureExpr::Iff(_));
    let mut fitting =
        (0..=open.len()).filter(|more| (least..=most).contains(&(holding + more)) == within);
    // Only none of the open operands, or all of them, says something about each.
    if let (Some(more), None) = (fitting.next(), fitting.next())
        && (more == 0 || more == open.len())
    {
        open.into_iter().for_each(|operand| force(operand, more > 0, choices));
    }
}
