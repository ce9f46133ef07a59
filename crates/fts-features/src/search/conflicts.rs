//! The constraints that are to blame when there is no product.

use super::solver::Solver;
use crate::cnf::{Cnf, Groups, Lit, Variable};
use crate::{FeatureExpr, FeatureId, Literal};

/// The search for a smaller set gives up after this many decisions in one call.
const DECISIONS: u64 = 200_000;
/// A larger contradiction is not tried without each of its constraints.
const MOST_TRIED: usize = 500;

/// The places of some `constraints` that no assignment with the `given` literals satisfies
/// together, and of which none can be left out. The last one is as early as it can be.
pub(crate) fn contradiction(
    features: usize,
    constraints: &[&FeatureExpr],
    given: &[Literal],
) -> Option<Vec<usize>> {
    let mut solver = with_switches(features, constraints.iter().copied(), given);
    let switch = |place: usize| -> Lit { Variable::new(features + place).is(true) };
    let places = |solver: &Solver| -> Vec<usize> {
        solver.culprits().iter().map(|culprit| culprit.variable().index() - features).collect()
    };
    let switches: Vec<Lit> = (0..constraints.len()).map(switch).collect();
    let mut found: Option<Vec<usize>> = None;
    let mut length = constraints.len();
    while !solver.solve(&switches[..length]) {
        let Some(&last) = found.insert(places(&solver)).last() else { break };
        length = last;
    }
    let found = found?;
    if found.len() > MOST_TRIED {
        return Some(found);
    }
    let mut solver = with_switches(features, found.iter().map(|&place| constraints[place]), given);
    let mut needed: Vec<usize> = (0..found.len()).collect();
    for tried in 0..found.len() {
        let others: Vec<Lit> =
            needed.iter().copied().filter(|&place| place != tried).map(switch).collect();
        if others.len() < needed.len() && solver.solve_within(&others, DECISIONS) == Some(false) {
            needed = places(&solver);
        }
    }
    Some(needed.into_iter().map(|place| found[place]).collect())
}

/// The places of the fewest `constraints` that an assignment breaks, if those are fewer than `known`.
pub(crate) fn fewest_broken(
    features: usize,
    constraints: &[FeatureExpr],
    known: usize,
) -> Option<Vec<usize>> {
    let waiver = |place: usize| !FeatureExpr::Feature(FeatureId::new(features + place));
    let mut best: Option<Vec<usize>> = None;
    while let Some(most) = best.as_ref().map_or(known, Vec::len).checked_sub(1) {
        let mut cnf = switched(features, constraints.iter());
        let waivers = (0..constraints.len()).map(waiver).collect();
        cnf.require(&FeatureExpr::between(0, most, waivers), &[]);
        let mut solver = Solver::preferring(&cnf, |_| None);
        if solver.solve_within(&[], DECISIONS) != Some(true) {
            break;
        }
        let has = |feature: FeatureId| solver.holds(Variable::of(feature).is(true));
        best = Some((0..constraints.len()).filter(|&at| !constraints[at].holds(&has)).collect());
    }
    best
}

/// Each constraint has a variable that switches it on. They follow the features.
fn switched<'a>(
    features: usize,
    constraints: impl ExactSizeIterator<Item = &'a FeatureExpr>,
) -> Cnf {
    let mut cnf = Cnf::new(features + constraints.len(), [], Groups::AsClauses);
    for (place, constraint) in constraints.enumerate() {
        cnf.require(constraint, &[Variable::new(features + place).is(false)]);
    }
    cnf
}

fn with_switches<'a>(
    features: usize,
    constraints: impl ExactSizeIterator<Item = &'a FeatureExpr>,
    given: &[Literal],
) -> Solver {
    let mut solver = Solver::new(&switched(features, constraints));
    given.iter().for_each(|&literal| solver.add(&[literal.into()]));
    solver
}
