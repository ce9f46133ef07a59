//! The projection on some features, with a way to complete each of its combinations.
//!
//! Listing the combinations takes a SAT call for each, which is too many if the kept features are
//! nearly independent. So every other variable gets a function of the kept ones, as a BDD. At first
//! it is constant, with its value in one solution. Then, as long as a clause is broken for some
//! combination that might be valid:
//!
//! 1. Ask the solver for a solution with that combination.
//! 2. If there is none, rule out every combination with the features that are to blame.
//! 3. Else mend each clause that is broken there, by a variable that the solution has for it. Mend
//!    it for *all* combinations that break it.
//!
//! Step 3 changes only combinations that were broken, and leaves the chosen one whole. So each
//! round settles at least one for good, and independent features take about a round each.

use fts_base::{FxHashMap, IndexVec, Interner};

use super::solver::Solver;
use crate::cnf::{Cnf, Lists, Lit, Variable};
use crate::compile::Compiler;
use crate::{FeatureId, Literal, ProductSet};

/// A valid product for each valid combination of some features.
pub struct Completion {
    /// The combinations that some valid product has.
    pub valid: ProductSet,
    /// For each other feature that is ever added, the combinations that it is added to.
    pub additions: Vec<(FeatureId, ProductSet)>,
}

struct Repair<'a> {
    cnf: &'a Cnf,
    compiler: &'a Compiler,
    solver: Solver,
    /// By literal.
    occurrences: Lists<u32>,
    values: IndexVec<Variable, Value>,
    possible: ProductSet,
    /// Every other clause holds for all possible combinations.
    doubtful: Interner<u32>,
}

#[derive(Clone)]
enum Value {
    Constant(bool),
    Kept(ProductSet),
    Varying(ProductSet),
}

impl Completion {
    /// `cnf` has a solution, and `possible` holds at least for the valid combinations of `kept`.
    pub(crate) fn new(
        cnf: &Cnf,
        compiler: &Compiler,
        kept: &[FeatureId],
        possible: ProductSet,
    ) -> Completion {
        let mut repair = Repair::new(cnf, compiler, kept, possible);
        let mut rounds: usize = 0;
        while let Some(broken) = repair.some_broken() {
            let present = compiler.fewest_features(&broken);
            let combination: Vec<Lit> = kept
                .iter()
                .map(|&feature| Variable::of(feature).is(present.binary_search(&feature).is_ok()))
                .collect();
            if repair.solver.solve(&combination) {
                repair.mend(&present);
            } else {
                repair.rule_out();
            }
            rounds += 1;
        }
        tracing::debug!(features = kept.len(), rounds, "projected the feature model");
        let addition = |feature: FeatureId| match &repair.values[Variable::of(feature)] {
            Value::Constant(false) | Value::Kept(_) => None,
            _ => Some((feature, repair.holding(Variable::of(feature).is(true)))),
        };
        let additions = compiler.levels.indices().filter_map(addition).collect();
        Completion { valid: repair.possible, additions }
    }
}

impl<'a> Repair<'a> {
    fn new(
        cnf: &'a Cnf,
        compiler: &'a Compiler,
        kept: &[FeatureId],
        possible: ProductSet,
    ) -> Repair<'a> {
        // A solver that keeps its last values stays near the functions, so there is little to mend.
        let mut solver = Solver::preferring(cnf, |_| None);
        assert!(solver.solve(&[]), "a family has a product");
        let mut values: IndexVec<Variable, Value> = (0..cnf.variables)
            .map(|variable| Value::Constant(solver.holds(Variable::new(variable).is(true))))
            .collect();
        let occurrences = cnf.clauses.occurrences(2 * cnf.variables, Lit::index);
        let mut doubtful: Interner<u32> = Interner::default();
        for &feature in kept {
            let variable = Variable::of(feature);
            doubtful.extend(&occurrences[variable.is(solver.holds(variable.is(true))).index()]);
            values[variable] = Value::Kept(compiler.literal(Literal { feature, present: true }));
        }
        Repair { cnf, compiler, solver, occurrences, values, possible, doubtful }
    }

    /// The possible combinations that break one clause, if there are any.
    fn some_broken(&mut self) -> Option<ProductSet> {
        while let Some(&clause) = self.doubtful.last() {
            let broken = self.breaking(clause).map(|broken| broken.and(&self.possible));
            if broken.as_ref().is_some_and(|broken| !broken.is_false()) {
                return broken;
            }
            self.doubtful.pop();
        }
        None
    }

    fn breaking(&self, clause: u32) -> Option<ProductSet> {
        let clause = &self.cnf.clauses[clause as usize];
        let mut varying: Vec<Lit> = Vec::new();
        for &literal in clause {
            match self.values[literal.variable()] {
                Value::Constant(value) if value == literal.value() => return None,
                Value::Constant(_) => {}
                _ => varying.push(literal),
            }
        }
        let all = self.compiler.diagrams.constant(true);
        Some(varying.into_iter().fold(all, |rest, literal| rest.and(&self.holding(!literal))))
    }

    fn holding(&self, literal: Lit) -> ProductSet {
        match &self.values[literal.variable()] {
            Value::Constant(value) => self.compiler.diagrams.constant(*value == literal.value()),
            Value::Kept(set) | Value::Varying(set) if literal.value() => set.clone(),
            Value::Kept(set) | Value::Varying(set) => set.complement(),
        }
    }

    fn rule_out(&mut self) {
        let all = self.compiler.diagrams.constant(true);
        let culprits = self.solver.culprits();
        let invalid = culprits.iter().fold(all, |rest, &literal| rest.and(&self.holding(literal)));
        self.possible = self.possible.minus(&invalid);
    }

    /// Makes every clause hold for the combination of the `present` features, which the solver has
    /// just completed.
    fn mend(&mut self, present: &[FeatureId]) {
        let has = |feature: FeatureId| present.binary_search(&feature).is_ok();
        let mut here: FxHashMap<Variable, bool> = FxHashMap::default();
        let mut unchecked: Vec<u32> = self.doubtful.iter().copied().collect();

        while let Some(number) = unchecked.pop() {
            let clause = &self.cnf.clauses[number as usize];
            let holds = |literal: &Lit| match &self.values[literal.variable()] {
                Value::Constant(value) => *value == literal.value(),
                Value::Kept(set) | Value::Varying(set) => {
                    let value = || self.compiler.holds(set, &has);
                    *here.entry(literal.variable()).or_insert_with(value) == literal.value()
                }
            };
            if clause.iter().any(holds) {
                continue;
            }
            // The literal whose negation the fewest clauses rely on is likely to break the fewest.
            let mender = clause
                .iter()
                .copied()
                .filter(|&literal| self.solver.holds(literal))
                .min_by_key(|&literal| self.occurrences[(!literal).index()].len())
                .expect("a solution satisfies every clause");
            let broken = self.breaking(number).expect("the clause is broken here");
            let holding = self.holding(mender).or(&broken);
            self.values[mender.variable()] =
                Value::Varying(if mender.value() { holding } else { holding.complement() });
            here.insert(mender.variable(), mender.value());
            unchecked.extend(&self.occurrences[(!mender).index()]);
            self.doubtful.extend(&self.occurrences[(!mender).index()]);
        }
    }
}
