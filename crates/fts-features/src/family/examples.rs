//! Single products.

use fts_base::index_vec;

use super::Family;
use crate::cnf::{Lit, Variable};
use crate::search::{Solver, small_product};
use crate::{FeatureExpr, FeatureId, Literal, Product, ProductSet};

impl Family {
    /// A whole valid product in `set`, always the same. No other has only some of its features.
    pub fn example(&self, set: &ProductSet) -> Option<Product> {
        if let Some(valid) = &self.shared.diagram {
            let valid = Some(set.and(valid)).filter(|valid| !valid.is_false())?;
            return Some(self.product_of(self.compiler().fewest_features(&valid)));
        }
        let mut clauses = self.clauses().clone();
        clauses.restrict(set, self.compiler());
        Some(self.product_of(small_product(&clauses, self.features())?))
    }

    /// What some valid product in `set`, which is not empty, has of `features` and of the set's own.
    pub fn sample(&self, set: &ProductSet, features: &[FeatureId]) -> Vec<FeatureId> {
        let valid = self.project(features.iter().copied().chain(self.features_of(set)));
        self.compiler().fewest_features(&set.and(&valid))
    }

    /// Whether some valid product in `set` agrees with `product` on the shown features.
    pub fn has(&self, set: &ProductSet, product: &Product) -> bool {
        if !self.is_projected() {
            return self.contains(set, product) && self.features().allows(product);
        }
        !self.is_empty(&self.agreeing_with(product).and(set))
    }

    /// The products that agree with `product` on the shown features.
    pub fn agreeing_with(&self, product: &Product) -> ProductSet {
        let literal = |feature: FeatureId| Literal { feature, present: product[feature] }.into();
        self.set_of(&FeatureExpr::all(self.shown().into_iter().map(literal)))
    }

    /// Whether some valid product lacks one of `features`, and which.
    pub fn dispensable(&self, features: &[FeatureId]) -> Option<FeatureId> {
        let mut solver = Solver::new(self.clauses());
        let lacking: Vec<Lit> = features.iter().map(|&at| Variable::of(at).is(false)).collect();
        solver.add(&lacking);
        solver.solve(&[]).then_some(())?;
        lacking.iter().position(|&literal| solver.holds(literal)).map(|at| features[at])
    }

    /// The whole product, if there is only one.
    pub fn only_product(&self) -> Option<Product> {
        if let Some(valid) = &self.shared.diagram {
            let is_single = valid.assignments(self.features().len()) == 1_u8.into();
            return self.example(&self.all()).filter(|_| is_single);
        }
        let product = self.example(&self.all())?;
        let mut solver = Solver::new(self.clauses());
        let differing = product.iter_enumerated().map(|(at, has)| Variable::of(at).is(!has));
        solver.add(&differing.collect::<Vec<_>>());
        (!solver.solve(&[])).then_some(product)
    }

    pub fn product_of(&self, features: impl IntoIterator<Item = FeatureId>) -> Product {
        let mut product: Product = index_vec![false; self.features().len()];
        features.into_iter().for_each(|feature| product[feature] = true);
        product
    }
}
