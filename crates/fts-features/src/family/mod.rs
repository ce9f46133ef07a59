//! The valid products of a feature model, and questions about sets of them.

mod build;
mod count;
mod examples;
mod projection;

use std::sync::{Arc, Mutex, OnceLock};

use fts_base::{FxHashMap, IndexVec, OrderedMap};
use num_bigint::BigUint;

use crate::bdd::Level;
use crate::cnf::{Cnf, Groups};
use crate::compile::Compiler;
use crate::counting::Counter;
use crate::{FeatureExpr, FeatureId, FeatureModel, Literal, Product, ProductSet};

/// A feature model with at least one product. Clones share it.
///
/// Other crates only ask it questions: [`project`](Family::project), [`count`](Family::count),
/// [`is_empty`](Family::is_empty), [`example`](Family::example), and a few that follow from those.
/// One BDD answers them where that comes cheaply, and else a SAT solver and a counter do.
#[derive(Clone)]
pub struct Family {
    shared: Arc<Shared>,
    /// The features that tell its products apart, in order, unless all do.
    shown: Option<Arc<[FeatureId]>>,
}

/// What is filled in on demand never depends on the order of the questions.
struct Shared {
    model: FeatureModel,
    /// What the variable order was chosen for.
    guards: Vec<FeatureExpr>,
    compiler: Compiler,
    /// All valid products, if one BDD holds them.
    diagram: Option<ProductSet>,
    clauses: OnceLock<Cnf>,
    counter: OnceLock<Option<Counter>>,
    backbone: OnceLock<IndexVec<FeatureId, Option<bool>>>,
    projections: Mutex<OrderedMap<Vec<Level>, ProductSet>>,
    counts: Mutex<FxHashMap<ProductSet, Option<BigUint>>>,
}

impl Family {
    pub fn features(&self) -> &FeatureModel {
        &self.shared.model
    }

    /// The same family, with the combinations of `features` as its products where it counts or lists.
    pub fn showing(&self, features: impl IntoIterator<Item = FeatureId>) -> Family {
        let mut shown: Vec<FeatureId> = features.into_iter().collect();
        shown.sort_unstable();
        shown.dedup();
        Family { shared: Arc::clone(&self.shared), shown: Some(shown.into()) }
    }

    /// Whether it comes from [`Family::showing`].
    pub fn is_projected(&self) -> bool {
        self.shown.is_some()
    }

    /// The features that tell its products apart, in order.
    pub fn shown(&self) -> Vec<FeatureId> {
        self.shown.as_deref().map_or_else(|| self.features().ids().collect(), <[_]>::to_vec)
    }

    /// Whether the two can be asked about each other's sets.
    pub fn is_same(&self, other: &Family) -> bool {
        Arc::ptr_eq(&self.shared, &other.shared)
    }

    pub fn all(&self) -> ProductSet {
        self.compiler().diagrams.constant(true)
    }

    pub fn none(&self) -> ProductSet {
        self.compiler().diagrams.constant(false)
    }

    pub fn set_of(&self, expr: &FeatureExpr) -> ProductSet {
        self.compiler().compile(expr)
    }

    pub fn is_empty(&self, set: &ProductSet) -> bool {
        set.is_false() || self.valid_part(set).is_false()
    }

    /// Whether the BDD holds for `product`, valid or not.
    pub fn contains(&self, set: &ProductSet, product: &Product) -> bool {
        self.compiler().holds(set, &|feature| product[feature])
    }

    /// The first feature that the BDD tests, with the BDDs for its absence and its presence.
    pub fn decision(&self, set: &ProductSet) -> Option<(FeatureId, [ProductSet; 2])> {
        set.top().map(|level| (self.compiler().features[level], set.branches(level)))
    }

    /// The features that the BDD of `set` tests.
    pub(crate) fn features_of(&self, set: &ProductSet) -> Vec<FeatureId> {
        set.support().into_iter().map(|level| self.compiler().features[level]).collect()
    }

    pub(crate) fn compiler(&self) -> &Compiler {
        &self.shared.compiler
    }

    pub(crate) fn literal(&self, level: Level, present: bool) -> Literal {
        Literal { feature: self.compiler().features[level], present }
    }

    fn clauses(&self) -> &Cnf {
        self.shared.clauses.get_or_init(|| self.features().clauses(Groups::AsClauses))
    }
}
