//! How many products a set has, and which.

use std::sync::PoisonError;

use fts_base::{Result, limits};
use num_bigint::BigUint;

use super::Family;
use crate::bdd::Level;
use crate::cnf::Lit;
use crate::counting::{Counter, Subset};
use crate::{FeatureId, ProductSet};

impl Family {
    /// `None` if exact counting is out of reach, which depends on the input alone.
    pub fn count(&self, set: &ProductSet) -> Option<BigUint> {
        if let Some((valid, levels)) = self.diagram_of(set) {
            return Some(valid.assignments(levels.len()));
        } else if self.is_empty(set) {
            return Some(BigUint::ZERO);
        }
        let counter = self.counter()?;
        // A set and its complement share one count.
        if self.compiler().holds(set, &|_| false) {
            return Some(counter.total() - self.count(&set.complement())?);
        }
        let counts = || self.shared.counts.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = counts().get(set) {
            return known.clone();
        }
        let count = counter.count(&self.subset(set));
        counts().insert(set.clone(), count.clone());
        count
    }

    /// [`Family::count`], unless that would start a search.
    pub fn quick_count(&self, set: &ProductSet) -> Option<BigUint> {
        self.diagram_of(set).map(|(valid, levels)| valid.assignments(levels.len()))
    }

    /// Says quickly which of two sets within one projection is the larger, or likely to be.
    pub fn weight(&self, set: &ProductSet) -> BigUint {
        self.quick_count(set).unwrap_or_else(|| set.assignments(self.features().len()))
    }

    /// Like [`Family::weight`], but by the exact counts if the family has them.
    pub fn size(&self, set: &ProductSet) -> BigUint {
        match self.count(&self.all()) {
            Some(_) => self.count(set).unwrap_or_default(),
            None => self.weight(set),
        }
    }

    /// The shown features of each product, in dictionary order.
    pub fn list(&self, set: &ProductSet) -> Result<Vec<Vec<FeatureId>>> {
        let count = self.count(set).and_then(|count| usize::try_from(count).ok());
        limits::LISTED_PRODUCTS.check(count.unwrap_or(usize::MAX))?;
        let mut products: Vec<Vec<FeatureId>> = Vec::new();
        if let Some((valid, levels)) = self.diagram_of(set) {
            self.collect(&valid, &levels, &mut Vec::new(), &mut products);
        } else if count != Some(0) {
            self.counter()
                .and_then(|counter| counter.circuit_of(&self.subset(set)))
                .ok_or_else(|| limits::LISTED_PRODUCTS.exceeded())?
                .each_cube(&mut |cube| self.spell_out(cube, &mut products));
        }
        products.iter_mut().for_each(|product| product.sort_unstable());
        products.sort_unstable();
        Ok(products)
    }

    /// The products of `set` as a BDD over the shown features, with their levels, if there is one.
    fn diagram_of(&self, set: &ProductSet) -> Option<(ProductSet, Vec<Level>)> {
        let Some(shown) = &self.shown else {
            let valid = self.shared.diagram.as_ref()?;
            return Some((set.and(valid), self.compiler().features.indices().collect()));
        };
        let mut levels: Vec<Level> = shown.iter().map(|&at| self.compiler().levels[at]).collect();
        levels.sort_unstable();
        let valid = self.project(shown.iter().copied().chain(self.features_of(set))).and(set);
        Some((self.narrowed(&valid, set.support().into_iter(), &levels), levels))
    }

    /// Without what `set` repeats of the feature model, which only makes it harder to count.
    fn subset(&self, set: &ProductSet) -> Subset<'_> {
        let expression = self.describe(set);
        let set = expression.as_ref().map_or_else(|| set.clone(), |expr| self.set_of(expr));
        Subset { model: self.features(), compiler: self.compiler(), set, expression }
    }

    fn counter(&self) -> Option<&Counter> {
        // A thread that waits here could be the one that the search waits for, so none does.
        if self.shared.counter.get().is_none() {
            drop(self.shared.counter.set(Counter::new(self.features())));
        }
        self.shared.counter.get()?.as_ref()
    }

    fn collect(
        &self,
        set: &ProductSet,
        levels: &[Level],
        chosen: &mut Vec<FeatureId>,
        products: &mut Vec<Vec<FeatureId>>,
    ) {
        if set.is_false() {
            return;
        }
        let Some((&level, below)) = levels.split_first() else {
            return products.push(chosen.clone());
        };
        let [without, with] = set.branches(level);
        self.collect(&without, below, chosen, products);
        chosen.push(self.compiler().features[level]);
        self.collect(&with, below, chosen, products);
        chosen.pop();
    }

    /// Adds each product that agrees with `cube`.
    fn spell_out(&self, cube: &[Lit], products: &mut Vec<Vec<FeatureId>>) {
        let mut values: Vec<Option<bool>> = vec![None; self.features().len()];
        for literal in cube {
            if let Some(value) = values.get_mut(literal.variable().index()) {
                *value = Some(literal.value());
            }
        }
        let with = |wanted: Option<bool>| {
            let values = &values;
            self.features().ids().filter(move |feature| values[feature.index()] == wanted)
        };
        let first = products.len();
        products.push(with(Some(true)).collect());
        for free in with(None) {
            let without = products.len();
            products.extend_from_within(first..);
            products[without..].iter_mut().for_each(|product| product.push(free));
        }
    }
}
