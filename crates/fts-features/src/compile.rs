//! From feature expressions to BDDs, in an order of operations that keeps them small.

use fts_base::{IndexVec, Result, index_vec};

use crate::bdd::{Diagrams, Level};
use crate::order::variable_order;
use crate::{FeatureExpr, FeatureId, FeatureModel, Literal, ProductSet};

/// Below this many nodes, a collection costs more than the memory is worth.
const NODES_BEFORE_COLLECTING: usize = 2_000_000;
const STEPS_BETWEEN_COUNTS: usize = 3;

#[derive(Clone)]
pub(crate) struct Compiler {
    pub(crate) diagrams: Diagrams,
    pub(crate) levels: IndexVec<FeatureId, Level>,
    pub(crate) features: IndexVec<Level, FeatureId>,
}

impl Compiler {
    pub(crate) fn new(order: Vec<FeatureId>) -> Result<Compiler> {
        let features = IndexVec::from_vec(order);
        let mut levels: IndexVec<FeatureId, Level> = index_vec![Level::new(0); features.len()];
        for (level, &feature) in features.iter_enumerated() {
            levels[feature] = level;
        }
        Ok(Compiler { diagrams: Diagrams::new(features.len())?, levels, features })
    }

    /// The valid products of `model`, in an order for it alone, unless they outgrow `most_nodes`.
    pub(crate) fn whole(model: &FeatureModel, most_nodes: usize) -> Option<(Compiler, ProductSet)> {
        let conjuncts = simplified(model.len(), model.expressions());
        let compiler = Compiler::new(variable_order(model.len(), conjuncts.iter())).ok()?;
        let valid = compiler.constraints(&conjuncts, Some(most_nodes))?;
        Some((compiler, valid))
    }

    pub(crate) fn compile(&self, expr: &FeatureExpr) -> ProductSet {
        match expr {
            FeatureExpr::Const(value) => self.diagrams.constant(*value),
            FeatureExpr::Feature(feature) => self.diagrams.variable(self.levels[*feature]),
            FeatureExpr::Not(inner) => self.compile(inner).complement(),
            FeatureExpr::And(operands) => self.junction(true, operands),
            FeatureExpr::Or(operands) => self.junction(false, operands),
            FeatureExpr::Iff(pair) => self.compile(&pair[0]).iff(&self.compile(&pair[1])),
            FeatureExpr::Between { least, most, operands } => self.between(*least, *most, operands),
        }
    }

    /// A set of another variable order.
    pub(crate) fn adopt(&self, other: &Compiler, set: &ProductSet) -> ProductSet {
        set.fold(
            |value| self.diagrams.constant(value),
            |level, [without, with]| {
                self.compile(&FeatureExpr::Feature(other.features[level])).select(with, without)
            },
        )
    }

    pub(crate) fn literal(&self, literal: Literal) -> ProductSet {
        self.compile(&literal.into())
    }

    /// Whether the BDD holds for the product that has the features for which `has` is true.
    pub(crate) fn holds(&self, set: &ProductSet, has: &impl Fn(FeatureId) -> bool) -> bool {
        let mut node = set.clone();
        while let Some(level) = node.top() {
            let [without, with] = node.branches(level);
            node = if has(self.features[level]) { with } else { without };
        }
        node.is_true()
    }

    /// The features of a smallest assignment that satisfies the BDD, in order. It is not `false`.
    #[expect(clippy::mutable_key_type, reason = "a BDD is hashed by its root, which never changes")]
    pub(crate) fn fewest_features(&self, set: &ProductSet) -> Vec<FeatureId> {
        let sizes = set.values(
            |value| if value { 0 } else { usize::MAX },
            |_, [without, with]| with.saturating_add(1).min(*without),
        );
        self.path(set, |node, without| sizes[without] == sizes[node])
    }

    /// The features that a path to `true` selects, in order. It takes each branch without a feature
    /// that `is_good`.
    pub(crate) fn path(
        &self,
        set: &ProductSet,
        is_good: impl Fn(&ProductSet, &ProductSet) -> bool,
    ) -> Vec<FeatureId> {
        let mut selected: Vec<FeatureId> = Vec::new();
        let mut node = set.clone();
        while let Some(level) = node.top() {
            let [without, with] = node.branches(level);
            if is_good(&node, &without) {
                node = without;
            } else {
                selected.push(self.features[level]);
                node = with;
            }
        }
        selected.sort_unstable();
        selected
    }

    /// The conjunction of a feature model's constraints, unless it outgrows `most_nodes` on the way.
    ///
    /// Each constraint also contributes what it says about the features below each of its own. The
    /// part built so far then holds no combination that a later constraint rules out anyway.
    pub(crate) fn constraints(
        &self,
        conjuncts: &[FeatureExpr],
        most_nodes: Option<usize>,
    ) -> Option<ProductSet> {
        let below = |set: &ProductSet| -> Option<ProductSet> {
            let [without, with] = set.branches(set.top()?);
            Some(without.or(&with)).filter(|rest| !rest.is_true())
        };
        self.join(
            true,
            conjuncts
                .iter()
                .flat_map(|conjunct| std::iter::successors(Some(self.compile(conjunct)), below))
                .collect(),
            most_nodes,
        )
    }

    fn junction(&self, neutral: bool, operands: &[FeatureExpr]) -> ProductSet {
        self.join(neutral, operands.iter().map(|operand| self.compile(operand)).collect(), None)
            .expect("there is no bound")
    }

    /// Joins from the bottom of the order up. Operands that start at the same variable are joined
    /// first, so that the large result is rebuilt once for each variable.
    fn join(
        &self,
        neutral: bool,
        operands: Vec<ProductSet>,
        most_nodes: Option<usize>,
    ) -> Option<ProductSet> {
        let join = |left: ProductSet, right: &ProductSet| -> ProductSet {
            if neutral { left.and(right) } else { left.or(right) }
        };
        let mut result = self.diagrams.constant(neutral);
        let mut threshold: usize = 0;
        let operands = bottom_up(operands);
        for (group, step) in
            operands.chunk_by(|left, right| left.top() == right.top()).zip(1_usize..)
        {
            result = join(group.iter().fold(self.diagrams.constant(neutral), join), &result);
            // The size of the store is quicker to tell, but other families are in it too.
            if step.is_multiple_of(STEPS_BETWEEN_COUNTS)
                && most_nodes.is_some_and(|most| result.node_count() > most)
            {
                return None;
            }
            let nodes = self.diagrams.node_count();
            if threshold == 0 {
                threshold = 2 * nodes + NODES_BEFORE_COLLECTING;
            } else if nodes > threshold {
                self.diagrams.collect_garbage();
                threshold = 0;
            }
        }
        Some(result)
    }

    fn between(&self, least: usize, most: usize, operands: &[FeatureExpr]) -> ProductSet {
        // `accepted[count]`: the operands so far complete a choice that has `count` among the rest.
        let counts = if most >= operands.len() { least } else { most + 1 };
        let mut accepted: Vec<ProductSet> = (0..=counts)
            .map(|count| self.diagrams.constant((least..=most).contains(&count)))
            .collect();
        for operand in bottom_up(operands.iter().map(|operand| self.compile(operand)).collect()) {
            for count in 0..counts {
                accepted[count] = operand.select(&accepted[count + 1], &accepted[count]);
            }
        }
        accepted.swap_remove(0)
    }
}

fn bottom_up(mut sets: Vec<ProductSet>) -> Vec<ProductSet> {
    sets.sort_by_cached_key(|set| std::cmp::Reverse(set.top()));
    sets
}

/// The same constraints as small conjuncts, with the features that they force substituted.
pub(crate) fn simplified<'a>(
    features: usize,
    constraints: impl Iterator<Item = &'a FeatureExpr>,
) -> Vec<FeatureExpr> {
    let mut forced: IndexVec<FeatureId, Option<bool>> = index_vec![None; features];
    let mut units: Vec<FeatureExpr> = Vec::new();
    let mut open: Vec<FeatureExpr> = constraints.cloned().collect();
    loop {
        let known = units.len();
        let mut rest: Vec<FeatureExpr> = Vec::new();
        for constraint in &open {
            let mut parts: Vec<FeatureExpr> = Vec::new();
            split(constraint.assuming(&|feature| forced[feature]), &mut parts);
            for part in parts {
                if let Some(literal) = part.as_literal() {
                    forced[literal.feature] = Some(literal.present);
                    units.push(part);
                } else {
                    rest.push(part);
                }
            }
        }
        open = rest;
        if units.len() == known {
            return units.into_iter().chain(open).collect();
        }
    }
}

fn split(constraint: FeatureExpr, parts: &mut Vec<FeatureExpr>) {
    match constraint {
        FeatureExpr::Const(true) => {}
        FeatureExpr::And(operands) => {
            operands.into_iter().for_each(|operand| split(operand, parts))
        }
        FeatureExpr::Not(inner) => match *inner {
            FeatureExpr::Or(operands) => {
                operands.into_iter().for_each(|operand| split(!operand, parts))
            }
            other => parts.push(!other),
        },
        other => parts.push(other),
    }
}
