//! The valid products of a feature model, and questions about sets of them.

use std::sync::{Arc, Mutex, PoisonError};

use fts_base::{Diagnostic, FxHashMap, Result, index_vec, limits};
use num_bigint::BigUint;

use crate::bdd::Level;
use crate::compile::{Compiler, simplified};
use crate::order::variable_order;
use crate::{FeatureExpr, FeatureId, FeatureModel, Literal, Product, ProductSet};

/// A feature model with at least one product. Clones share it.
///
/// Other crates only ask it questions: [`project`](Family::project), [`count`](Family::count),
/// [`is_empty`](Family::is_empty), [`example`](Family::example), and a few that follow from those.
/// That one BDD holds all valid products is known in this crate alone.
#[derive(Clone)]
pub struct Family(Arc<Shared>);

struct Shared {
    model: FeatureModel,
    compiler: Compiler,
    valid: ProductSet,
    projections: Mutex<FxHashMap<Vec<Level>, ProductSet>>,
}

impl Family {
    /// `guards` only guide the variable order. A feature model without products is an error.
    pub fn new<'a>(
        model: FeatureModel,
        guards: impl Iterator<Item = &'a FeatureExpr>,
    ) -> Result<Family> {
        let conjuncts = simplified(model.len(), model.constraints().iter().map(|(expr, _)| expr));
        let guards: Vec<&FeatureExpr> = guards.collect();
        let compiler = Compiler::new(variable_order(model.len(), conjuncts.iter().chain(guards)))?;
        let valid = compiler.constraints(&conjuncts);
        if valid.is_false() {
            return Err(void(&model, &compiler));
        }
        tracing::debug!(
            features = model.len(),
            nodes = valid.node_count(),
            "compiled the feature model"
        );
        Ok(Family(Arc::new(Shared { model, compiler, valid, projections: Mutex::default() })))
    }

    pub fn features(&self) -> &FeatureModel {
        &self.0.model
    }

    /// Whether the two can be asked about each other's sets.
    pub fn is_same(&self, other: &Family) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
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

    pub fn count(&self, set: &ProductSet) -> BigUint {
        self.valid_part(set).assignments(self.features().len())
    }

    pub fn is_valid(&self, product: &Product) -> bool {
        self.contains(&self.0.valid, product)
    }

    /// Whether the BDD holds for `product`, valid or not.
    pub fn contains(&self, set: &ProductSet, product: &Product) -> bool {
        let mut node = set.clone();
        while let Some(level) = node.top() {
            let [without, with] = node.branches(level);
            node = if product[self.compiler().features[level]] { with } else { without };
        }
        node.is_true()
    }

    /// The valid products as far as `features` tell. Every other feature is quantified away, so
    /// that a solver never sees it.
    pub fn project(&self, features: impl IntoIterator<Item = FeatureId>) -> ProductSet {
        let mut levels: Vec<Level> =
            features.into_iter().map(|feature| self.compiler().levels[feature]).collect();
        levels.sort_unstable();
        levels.dedup();
        self.projection(levels)
    }

    /// The features of each product, in dictionary order.
    pub fn list(&self, set: &ProductSet) -> Result<Vec<Vec<FeatureId>>> {
        limits::LISTED_PRODUCTS.check(usize::try_from(self.count(set)).unwrap_or(usize::MAX))?;
        let mut products: Vec<Vec<FeatureId>> = Vec::new();
        self.collect(&self.valid_part(set), Level::new(0), &mut Vec::new(), &mut products);
        products.iter_mut().for_each(|product| product.sort_unstable());
        products.sort_unstable();
        Ok(products)
    }

    /// The first feature that the BDD tests, with the BDDs for its absence and its presence.
    pub fn decision(&self, set: &ProductSet) -> Option<(FeatureId, [ProductSet; 2])> {
        set.top().map(|level| (self.compiler().features[level], set.branches(level)))
    }

    /// The BDD of `set` with the feature model spelled out in it.
    pub(crate) fn valid_part(&self, set: &ProductSet) -> ProductSet {
        set.and(&self.0.valid)
    }

    /// A valid product in `set`, with few features.
    pub fn example(&self, set: &ProductSet) -> Option<Product> {
        Some(self.valid_part(set))
            .filter(|valid| !valid.is_false())
            .map(|valid| self.sample(&valid))
    }

    /// The features that the BDD of `set` tests.
    pub(crate) fn features_of(&self, set: &ProductSet) -> Vec<FeatureId> {
        set.support().into_iter().map(|level| self.compiler().features[level]).collect()
    }

    /// The product, if there is only one.
    pub fn only_product(&self) -> Option<Product> {
        (self.count(&self.all()) == BigUint::from(1_u8)).then(|| self.sample(&self.0.valid))
    }

    /// The features that no valid product has.
    pub fn dead_features(&self) -> Vec<FeatureId> {
        // A feature is alive if a path to `true` selects it or jumps over it.
        let total = self.features().len();
        let depth = |set: &ProductSet| -> usize { set.top().map_or(total, Level::index) };
        let mut alive_until: Vec<usize> = vec![0; total + 1];
        alive_until[0] = depth(&self.0.valid);
        for (level, node) in self.0.valid.nodes() {
            for (selected, child) in
                node.branches(level).iter().enumerate().filter(|(_, child)| !child.is_false())
            {
                let from = level.index() + 1 - selected;
                alive_until[from] = alive_until[from].max(depth(child));
            }
        }
        for index in 1..total {
            alive_until[index] = alive_until[index].max(alive_until[index - 1]);
        }
        let is_dead = |level: Level| -> bool { alive_until[level.index()] <= level.index() };
        self.features().ids().filter(|&feature| is_dead(self.compiler().levels[feature])).collect()
    }

    pub(crate) fn compiler(&self) -> &Compiler {
        &self.0.compiler
    }

    pub(crate) fn literal(&self, level: Level, present: bool) -> Literal {
        Literal { feature: self.compiler().features[level], present }
    }

    /// An assignment that satisfies the BDD, with few features.
    pub(crate) fn sample(&self, set: &ProductSet) -> Product {
        let mut product: Product = index_vec![false; self.features().len()];
        let mut node = set.clone();
        while let Some((feature, [without, with])) = self.decision(&node) {
            product[feature] = without.is_false();
            node = if product[feature] { with } else { without };
        }
        product
    }

    /// The valid products with every variable but `kept` quantified away.
    pub(crate) fn projection(&self, kept: Vec<Level>) -> ProductSet {
        let compiler = self.compiler();
        let mut known = self.0.projections.lock().unwrap_or_else(PoisonError::into_inner);
        let projection = known.entry(kept).or_insert_with_key(|kept| {
            let others: Vec<Level> = compiler
                .features
                .indices()
                .filter(|level| kept.binary_search(level).is_err())
                .collect();
            self.0.valid.forget(&compiler.diagrams.conjunction(&others))
        });
        projection.clone()
    }

    fn collect(
        &self,
        set: &ProductSet,
        level: Level,
        chosen: &mut Vec<FeatureId>,
        products: &mut Vec<Vec<FeatureId>>,
    ) {
        if set.is_false() {
            return;
        }
        let Some(&feature) = self.compiler().features.get(level) else {
            return products.push(chosen.clone());
        };
        let [without, with] = set.branches(level);
        self.collect(&without, level + 1, chosen, products);
        chosen.push(feature);
        self.collect(&with, level + 1, chosen, products);
        chosen.pop();
    }
}

/// Points at the first constraint that leaves no product.
fn void(model: &FeatureModel, compiler: &Compiler) -> Diagnostic {
    let constraints = model.constraints();
    let lengths: Vec<usize> = (1..=constraints.len()).collect();
    let culprit = lengths.partition_point(|&length| {
        let prefix = simplified(model.len(), constraints[..length].iter().map(|(expr, _)| expr));
        !compiler.constraints(&prefix).is_false()
    });
    let place = &constraints[culprit].1;
    let (message, hint) = if place.source.name().starts_with("--") {
        ("no valid product matches this", "`fts-mc products FILE --list` shows the valid products")
    } else {
        (
            "the feature model is void: it has no product",
            "this constraint contradicts itself or those before it",
        )
    };
    Diagnostic::error(message).at(place.clone()).hint(hint)
}
