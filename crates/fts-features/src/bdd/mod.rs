//! The only module that speaks to OxiDD.

mod store;

use fts_base::{FxHashMap, FxHashSet, Result, define_index_type, interrupt};
use num_bigint::BigUint;
use oxidd::bdd::BDDFunction;
use oxidd::util::AllocResult;
use oxidd::{BooleanFunction, BooleanFunctionQuant, Function, Manager, ManagerRef};

use crate::share::Share;
pub(crate) use store::Diagrams;
pub use store::expect_one_family;

define_index_type! {
    /// A feature's position in the variable order.
    pub(crate) struct Level = u32;
}

/// A set of products, as a BDD. Within a [`Family`](crate::Family) it stands for the valid products
/// that satisfy the BDD, so it need not mention the features that no guard does.
///
/// An operation that runs out of nodes [abandons](interrupt::abandon) the analysis.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct ProductSet(BDDFunction);

impl ProductSet {
    pub fn and(&self, other: &ProductSet) -> ProductSet {
        self.retrying(|| self.0.and(&other.0))
    }

    pub fn or(&self, other: &ProductSet) -> ProductSet {
        self.retrying(|| self.0.or(&other.0))
    }

    pub fn minus(&self, other: &ProductSet) -> ProductSet {
        self.retrying(|| other.0.imp_strict(&self.0))
    }

    pub fn iff(&self, other: &ProductSet) -> ProductSet {
        self.retrying(|| self.0.equiv(&other.0))
    }

    pub fn complement(&self) -> ProductSet {
        self.retrying(|| self.0.not())
    }

    /// Whether no assignment at all satisfies the BDD, valid or not.
    pub fn is_false(&self) -> bool {
        !self.0.satisfiable()
    }

    pub(crate) fn is_true(&self) -> bool {
        self.0.valid()
    }

    pub(crate) fn select(&self, then: &ProductSet, otherwise: &ProductSet) -> ProductSet {
        self.retrying(|| self.0.ite(&then.0, &otherwise.0))
    }

    /// Quantifies the variables of the conjunction `variables` away.
    pub(crate) fn forget(&self, variables: &ProductSet) -> ProductSet {
        self.retrying(|| self.0.exists(&variables.0))
    }

    /// The first variable tested, or `None` for a constant.
    pub(crate) fn top(&self) -> Option<Level> {
        let level = self.0.with_manager_shared(|manager, edge| manager.get_node(edge).level());
        (level != u32::MAX).then(|| Level::from_raw(level))
    }

    /// The set without and with the variable at `level`, which is not below [`Self::top`].
    pub(crate) fn branches(&self, level: Level) -> [ProductSet; 2] {
        match self.0.cofactors() {
            Some((with, without)) if self.top() == Some(level) => {
                [ProductSet(without), ProductSet(with)]
            }
            _ => [self.clone(), self.clone()],
        }
    }

    /// Every inner node, once, with the variable it tests.
    pub(crate) fn nodes(&self) -> impl Iterator<Item = (Level, ProductSet)> + use<> {
        #[expect(
            clippy::mutable_key_type,
            reason = "a BDD is hashed by its root, which never changes"
        )]
        let mut seen: FxHashSet<ProductSet> = FxHashSet::default();
        let mut stack: Vec<ProductSet> = vec![self.clone()];
        std::iter::from_fn(move || {
            let node = stack.pop()?;
            let level = node.top()?;
            let children = node.branches(level);
            stack.extend(
                children
                    .into_iter()
                    .filter(|child| child.top().is_some() && seen.insert(child.clone())),
            );
            Some((level, node))
        })
    }

    /// The variables tested, in order.
    pub(crate) fn support(&self) -> Vec<Level> {
        let mut levels: Vec<Level> = self.nodes().map(|(level, _)| level).collect();
        levels.sort_unstable();
        levels.dedup();
        levels
    }

    pub(crate) fn node_count(&self) -> usize {
        self.0.node_count()
    }

    /// The number of satisfying assignments to `variables` variables, which include its own.
    pub(crate) fn assignments(&self, variables: usize) -> BigUint {
        let share = self.fold(
            |value| if value { Share::of_literals(0) } else { Share::default() },
            |_, [without, with]| {
                let mut sum = without.clone();
                sum += with;
                sum.halved()
            },
        );
        share.count(variables)
    }

    /// A value for each node, from those of its branches without and with its variable.
    pub(crate) fn fold<T: Clone>(
        &self,
        leaf: impl Fn(bool) -> T,
        inner: impl Fn(Level, [&T; 2]) -> T,
    ) -> T {
        self.values(leaf, inner)[self].clone()
    }

    /// [`ProductSet::fold`], with the value of every node.
    #[expect(clippy::mutable_key_type, reason = "a BDD is hashed by its root, which never changes")]
    pub(crate) fn values<T>(
        &self,
        leaf: impl Fn(bool) -> T,
        inner: impl Fn(Level, [&T; 2]) -> T,
    ) -> FxHashMap<ProductSet, T> {
        let diagrams = Diagrams(self.0.manager_ref());
        let mut values: FxHashMap<ProductSet, T> = [false, true]
            .map(|value| (diagrams.constant(value), leaf(value)))
            .into_iter()
            .collect();
        let mut nodes: Vec<(Level, ProductSet)> = self.nodes().collect();
        nodes.sort_unstable_by_key(|&(level, _)| std::cmp::Reverse(level));
        for (level, node) in nodes {
            let value = inner(level, node.branches(level).each_ref().map(|branch| &values[branch]));
            values.insert(node, value);
        }
        values
    }

    fn retrying(&self, operation: impl Fn() -> AllocResult<BDDFunction>) -> ProductSet {
        interrupt::checkpoint();
        match operation() {
            Ok(result) => ProductSet(result),
            Err(_) => Diagrams(self.0.manager_ref()).collect_and_retry(operation),
        }
    }
}

impl std::fmt::Debug for ProductSet {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "ProductSet({} nodes)", self.node_count())
    }
}

impl Diagrams {
    pub(crate) fn new(variables: usize) -> Result<Diagrams> {
        store::with_variables(variables)
    }

    pub(crate) fn constant(&self, value: bool) -> ProductSet {
        ProductSet(self.0.with_manager_shared(|manager| {
            if value { BDDFunction::t(manager) } else { BDDFunction::f(manager) }
        }))
    }

    pub(crate) fn variable(&self, level: Level) -> ProductSet {
        let make = || -> AllocResult<BDDFunction> {
            self.0.with_manager_shared(|manager| BDDFunction::var(manager, level.raw()))
        };
        make().map_or_else(|_| self.collect_and_retry(make), ProductSet)
    }

    /// The conjunction of `levels`, which are in order.
    pub(crate) fn conjunction(&self, levels: &[Level]) -> ProductSet {
        levels
            .iter()
            .rev()
            .fold(self.constant(true), |below, &level| self.variable(level).and(&below))
    }

    /// OxiDD reports a full table without collecting.
    #[cold]
    fn collect_and_retry(&self, operation: impl Fn() -> AllocResult<BDDFunction>) -> ProductSet {
        self.collect_garbage();
        ProductSet(operation().unwrap_or_else(|_| interrupt::abandon(store::is_full())))
    }
}

#[cfg(test)]
mod tests {
    use fts_base::DiagnosticKind;

    use super::*;

    #[test]
    fn a_full_store_is_a_limit_and_works_again_afterwards() {
        let diagrams = Diagrams(oxidd::bdd::new_manager(4_096, 1_024, 1));
        diagrams.0.with_manager_exclusive(|manager| manager.add_vars(40));
        // With partners 20 levels apart, each pair doubles the BDD.
        let equal_pairs = |pairs: usize| {
            let variable = |level: usize| diagrams.variable(Level::new(level));
            let all = (0..pairs).fold(diagrams.constant(true), |all, first| {
                all.and(&variable(first).iff(&variable(first + 20)))
            });
            Ok(all.assignments(40))
        };
        let error = interrupt::catch(|| equal_pairs(20)).unwrap_err();
        assert!(
            error.kind() == DiagnosticKind::Limit && error.message().contains("BDD nodes"),
            "{error}"
        );
        assert_eq!(interrupt::catch(|| equal_pairs(8)).unwrap(), BigUint::from(1_u64 << 32));
    }
}
