//! The features that all valid products have, and those that none has.

use fts_base::IndexVec;

use super::solver::Solver;
use crate::cnf::{Cnf, Lit, Trail, Variable};
use crate::{FeatureId, FeatureModel};

/// For each feature that is no helper, its value if it has the same in every solution. `cnf` has one.
pub(crate) fn backbone(cnf: &Cnf, model: &FeatureModel) -> IndexVec<FeatureId, Option<bool>> {
    let mut solver = Solver::preferring(cnf, |_| None);
    assert!(solver.solve(&[]), "a family has a product");
    let mut trail = Trail::of(cnf).expect("a family has a product");

    let mut values: IndexVec<FeatureId, Option<bool>> = model.ids().map(|_| None).collect();
    // The literals that no solution has had so far.
    let unseen = |variable: Variable| variable.is(!solver.holds(variable.is(true)));
    let named = model.ids().filter(|&feature| !model.is_helper(feature));
    let mut unseen: Vec<Lit> = named.map(Variable::of).map(unseen).collect();
    while let Some(&first) = unseen.last() {
        let mut wishes = compatible(&mut trail, &unseen);
        // One solution for many of them is much cheaper than one for each.
        while wishes.first() == Some(&first) && !solver.solve(&wishes) {
            let culprits = solver.culprits();
            let last = wishes.iter().rposition(|wish| culprits.contains(wish)).unwrap_or(0);
            wishes.remove(last);
        }
        if wishes.first() == Some(&first) {
            unseen.retain(|&literal| !solver.holds(literal));
        } else {
            unseen.pop();
            solver.add(&[!first]);
            assert!(trail.assume(!first), "every solution has it");
            values[first.variable().index()] = Some(!first.value());
        }
    }
    values
}

/// The last of the `literals`, and as many of the others as propagation allows with it.
fn compatible(trail: &mut Trail, literals: &[Lit]) -> Vec<Lit> {
    let start = trail.literals.len();
    let mut chosen: Vec<Lit> = Vec::new();
    for &literal in literals.iter().rev() {
        if trail.attempt(literal) {
            chosen.push(literal);
        } else if chosen.is_empty() {
            break;
        }
    }
    trail.go_back(start);
    chosen
}
