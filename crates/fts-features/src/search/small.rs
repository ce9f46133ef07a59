//! A solution with few features.

use std::cmp::Reverse;

use super::solver::Solver;
use crate::cnf::{Cnf, Trail, Variable};
use crate::{FeatureId, FeatureModel};

/// Finding out what features bring along stops after this many steps.
const MOST_STEPS: u64 = 10_000_000;

/// The features of a solution, in order. No other solution has only some of those that are no helpers.
pub(crate) fn small_product(cnf: &Cnf, model: &FeatureModel) -> Option<Vec<FeatureId>> {
    let named = || model.ids().filter(|&feature| !model.is_helper(feature)).map(Variable::of);
    let guess = thrifty_guess(cnf, named().collect())?;
    let mut solver = Solver::preferring(cnf, |variable| Some(guess.holds(variable.is(true))));
    solver.solve(&[]).then_some(())?;
    solver.minimise(named());
    solver.solve(&[]).then_some(())?;
    Some(model.ids().filter(|&feature| solver.holds(Variable::of(feature).is(true))).collect())
}

/// Does without the features that bring the most others along, as far as propagation allows.
fn thrifty_guess(cnf: &Cnf, mut features: Vec<Variable>) -> Option<Trail> {
    let mut trail = Trail::of(cnf)?;
    let mut counts = trail.for_each_variable(false);
    features.iter().for_each(|&feature| counts[feature] = true);
    let mut costs = trail.for_each_variable(0);
    for &feature in &features {
        let before = trail.literals.len();
        if trail.work <= MOST_STEPS && trail.attempt(feature.is(true)) {
            let added = trail.literals[before..].iter();
            costs[feature] =
                added.filter(|added| added.value() && counts[added.variable()]).count();
            trail.go_back(before);
        }
    }
    features.sort_by_key(|&feature| Reverse((costs[feature], feature)));
    for feature in features {
        if !trail.attempt(feature.is(false)) {
            trail.attempt(feature.is(true));
        }
    }
    Some(trail)
}
