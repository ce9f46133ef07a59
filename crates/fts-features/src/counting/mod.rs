//! Exact counts for feature models that no BDD holds.
//!
//! | Module | Its job |
//! |---|---|
//! | `simplify`, `groups`, `order` | prepare the clauses, and rank the variables |
//! | `parts`, `search` | the search with its cache of parts |
//! | `diagram` | a BDD, if the search gives up |
//! | `circuit`, `sets` | the record of the search, and counting on it |

mod circuit;
mod diagram;
mod groups;
mod order;
mod parts;
mod search;
mod sets;
mod simplify;

use std::sync::OnceLock;

use num_bigint::BigUint;

use crate::cnf::{Cnf, Groups, Trail};
use crate::compile::Compiler;
use crate::{FeatureExpr, FeatureModel, ProductSet};
use circuit::Circuit;
use diagram::by_diagram;
pub(crate) use groups::with_groups;
use order::Decomposition;

/// The steps that a search may take. They do not depend on the machine, so neither does its answer.
const BUDGET: u64 = 700_000_000;
/// Up to this width a search is likely to end, and may take longer.
const NARROW: usize = 32;
const NARROW_BUDGET: u64 = 10 * BUDGET;

/// A feature model whose products have been counted.
pub(crate) struct Counter {
    /// `None` if the search gave up on them.
    clauses: Option<Cnf>,
    circuit: Circuit,
    having: OnceLock<Vec<BigUint>>,
}

/// Some products of a feature model.
pub(crate) struct Subset<'a> {
    pub(crate) model: &'a FeatureModel,
    pub(crate) compiler: &'a Compiler,
    pub(crate) set: ProductSet,
    /// The same set, if it has a short expression.
    pub(crate) expression: Option<FeatureExpr>,
}

impl Counter {
    /// `None` if counting is out of reach.
    pub(crate) fn new(model: &FeatureModel) -> Option<Counter> {
        let clauses = model.clauses(Groups::Kept);
        let (circuit, clauses) = match compile(&clauses) {
            Some(circuit) => (circuit, Some(clauses)),
            None => (by_diagram(model, None)?, None),
        };
        Some(Counter { clauses, circuit, having: OnceLock::new() })
    }

    pub(crate) fn total(&self) -> BigUint {
        self.circuit.count()
    }

    /// For each feature, the products that have it.
    pub(crate) fn having(&self, model: &FeatureModel) -> &[BigUint] {
        self.having.get_or_init(|| self.circuit.count_each(model.len()))
    }

    pub(crate) fn count(&self, subset: &Subset<'_>) -> Option<BigUint> {
        let Subset { model, compiler, set, .. } = subset;
        if set.is_true() {
            return Some(self.total());
        } else if let Some(level) = set.top()
            && *set == compiler.diagrams.variable(level)
        {
            return Some(self.having(model)[compiler.features[level].index()].clone());
        }
        sets::count_within(&self.circuit, set, compiler)
            .or_else(|| Some(self.circuit_of(subset)?.count()))
    }

    /// A search of its own for these products.
    pub(crate) fn circuit_of(&self, subset: &Subset<'_>) -> Option<Circuit> {
        let searched = self.clauses.clone().and_then(|mut clauses| {
            match &subset.expression {
                Some(expression) => clauses.require(expression, &[]),
                None => clauses.restrict(&subset.set, subset.compiler),
            }
            compile(&clauses)
        });
        searched.or_else(|| by_diagram(subset.model, Some((&subset.set, subset.compiler))))
    }
}

fn compile(cnf: &Cnf) -> Option<Circuit> {
    let Some((forced, constraints)) = simplify::simplified(cnf) else {
        let mut empty = Circuit::new(cnf.variables);
        empty.add([]);
        return Some(empty.finish());
    };
    let Decomposition { depths, width } = Decomposition::new(&constraints)?;
    let budget = if width <= NARROW { NARROW_BUDGET } else { BUDGET };
    tracing::debug!(width, budget, "decomposed the clauses");
    search::search(Trail::new(constraints), forced, depths, budget)
}

#[cfg(test)]
mod tests {
    use fts_base::{Source, Span};

    use super::*;
    use crate::{Family, FeatureId};

    /// Only huge models get to these ways by themselves.
    #[test]
    fn the_last_resorts_agree_with_truth_tables() {
        const FEATURES: usize = 9;
        let place = Source::new("test", "").place(Span::default());
        for seed in 0..200 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let mut constraint = || {
                let parts =
                    (0..4).map(|_| FeatureExpr::Feature(FeatureId::new(rng.usize(..FEATURES))));
                let parts = parts.collect();
                FeatureExpr::between(rng.usize(..2), rng.usize(1..4), parts)
            };
            let mut model = FeatureModel::default();
            for index in 0..FEATURES {
                model.declare(&index.to_string(), place.clone()).unwrap();
            }
            (0..3).for_each(|_| model.constrain(constraint(), place.clone()));
            let guard = constraint().iff(constraint());
            let Ok(family) = Family::without_diagram(model.clone(), &[&guard]) else { continue };
            let is_member = |product: &u32| {
                let has = |feature: FeatureId| product >> feature.index() & 1 == 1;
                model.expressions().chain([&guard]).all(|expr| expr.holds(&has))
            };
            let expected = Some((0..1 << FEATURES).filter(is_member).count().into());

            let subset = |expression| Subset {
                model: &model,
                compiler: family.compiler(),
                set: family.set_of(&guard),
                expression,
            };
            let searched = Counter::new(&model).unwrap();
            let circuit = by_diagram(&model, None).unwrap();
            let from_diagram = Counter { clauses: None, circuit, having: OnceLock::new() };
            assert_eq!(from_diagram.count(&subset(None)), expected, "seed {seed}");
            for (counter, expression) in
                [(&searched, None), (&searched, Some(guard.clone())), (&from_diagram, None)]
            {
                let count = counter.circuit_of(&subset(expression)).map(|circuit| circuit.count());
                assert_eq!(count, expected, "seed {seed}");
            }
        }
    }
}
