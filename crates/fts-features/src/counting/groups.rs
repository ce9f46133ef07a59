//! Finds the alternative groups that a file writes as pairs of features that exclude each other.

use fts_base::FxHashSet;

use crate::cnf::{Constraints, Lists, Lit, Variable};
use crate::{FeatureExpr, FeatureId};

/// Fewer alternatives are as cheap in pairs.
const SMALLEST: usize = 5;
/// How often each pair may be looked at, on average.
const STEPS_FOR_EACH_PAIR: usize = 50;

/// The same conjunction, with groups in place of the pairs that they cover.
pub(crate) fn with_groups(features: usize, mut conjuncts: Vec<FeatureExpr>) -> Vec<FeatureExpr> {
    let pair = |conjunct: &FeatureExpr| -> Option<[Lit; 2]> {
        let FeatureExpr::Or(operands) = conjunct else { return None };
        let [first, second] = operands.as_slice() else { return None };
        let pair = [first.as_literal()?, second.as_literal()?].map(Lit::from);
        (pair[0].variable() != pair[1].variable())
            .then(|| [pair[0].min(pair[1]), pair[0].max(pair[1])])
    };
    let pairs = conjuncts.iter().filter_map(pair).collect();
    let mut found = Constraints { variables: features, pairs, ..Constraints::default() };
    recognise_groups(&mut found);
    conjuncts.retain(|conjunct| {
        pair(conjunct).is_none_or(|pair| found.pairs.binary_search(&pair).is_ok())
    });
    let member = |member: &Lit| FeatureExpr::Feature(FeatureId::new(member.variable().index()));
    let group =
        |group: usize| FeatureExpr::between(0, 1, found.groups[group].iter().map(member).collect());
    conjuncts.extend((0..found.groups.len()).map(group));
    conjuncts
}

/// Covers the pairs with cliques, greedily, and makes each large one a group.
pub(super) fn recognise_groups(constraints: &mut Constraints) {
    let mut pairs = std::mem::take(&mut constraints.pairs);
    let ordered = |first: Lit, second: Lit| [first.min(second), first.max(second)];
    pairs.iter_mut().for_each(|pair| *pair = ordered(pair[0], pair[1]));
    pairs.sort_unstable();
    pairs.dedup();
    let excluding = pairs
        .iter()
        .flat_map(|&[first, second]| [((!first).index(), !second), ((!second).index(), !first)]);
    // Each list is in the order of the variables, since the pairs are.
    let rivals: Lists<Lit> = Lists::grouped(2 * constraints.variables, excluding);
    let mut covered: FxHashSet<[Lit; 2]> = FxHashSet::default();
    let mut marks: Vec<Option<Lit>> = vec![None; rivals.len()];
    let mut steps = STEPS_FOR_EACH_PAIR * pairs.len();
    for first in (0..constraints.variables).map(|variable| Variable::new(variable).is(true)) {
        let is_new = |&&rival: &&Lit| rival.value() && !covered.contains(&ordered(!first, !rival));
        let mut candidates: Vec<Lit> =
            rivals[first.index()].iter().filter(is_new).copied().collect();
        let mut clique: Vec<Lit> = vec![first];
        while steps > 0
            && clique.len() + candidates.len() >= SMALLEST
            && let Some(member) = nearest(&candidates, first)
        {
            clique.push(member);
            rivals[member.index()].iter().for_each(|rival| marks[rival.index()] = Some(member));
            candidates.retain(|candidate| marks[candidate.index()] == Some(member));
            steps = steps.saturating_sub(rivals[member.index()].len());
        }
        if clique.len() >= SMALLEST {
            for (place, &member) in clique.iter().enumerate() {
                covered.extend(clique[..place].iter().map(|&other| ordered(!member, !other)));
            }
            constraints.groups.push(clique);
        }
    }
    pairs.retain(|pair| !covered.contains(pair));
    constraints.pairs = pairs;
}

/// The members of a group are usually declared together.
fn nearest(candidates: &[Lit], first: Lit) -> Option<Lit> {
    candidates.iter().copied().min_by_key(|candidate| candidate.index().abs_diff(first.index()))
}
