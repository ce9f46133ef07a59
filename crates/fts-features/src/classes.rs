//! The classes of products that no guard tells apart.

use fts_base::{FxHashSet, Result, limits};
use num_bigint::BigUint;

use crate::{Family, FeatureId, Guard, Guards, ProductSet};

/// Products that have the same transitions.
#[derive(Clone, Debug)]
pub struct Class {
    pub products: ProductSet,
    /// The features of an assignment on which every guard has the value that it has on the class.
    sample: Vec<FeatureId>,
}

impl Class {
    pub fn satisfies(&self, guard: &Guard) -> bool {
        guard.holds(&|feature| self.sample_has(feature))
    }

    pub(crate) fn sample_has(&self, feature: FeatureId) -> bool {
        self.sample.binary_search(&feature).is_ok()
    }
}

impl Family {
    /// Every class, or the error for [`limits::CLASSES`].
    pub fn classes(&self, guards: &Guards) -> Result<Vec<Class>> {
        self.classes_within(guards, limits::CLASSES.most, usize::MAX)
            .ok_or_else(|| limits::CLASSES.exceeded())
    }

    /// Whether there are almost surely more classes than [`limits::CLASSES`] allows, at a small cost.
    ///
    /// It splits by one guard after the other and follows a random half. Among 2¹⁶ classes, at most
    /// one such walk in sixteen has twenty splits.
    pub(crate) fn has_countless_classes(&self, guards: &Guards) -> bool {
        const SPLITS: usize = limits::CLASSES.most.ilog2() as usize + 4;
        const WALKS: u64 = 4;
        let universe = self.project(guards.features());
        (0..WALKS).all(|seed| {
            let (mut random, mut class) = (fastrand::Rng::with_seed(seed), universe.clone());
            let splits = guards.iter().filter(|guard| {
                let [Some(outside), Some(inside)] = split(class.clone(), &guard.set(self)) else {
                    return false;
                };
                class = if random.bool() { inside } else { outside };
                true
            });
            splits.take(SPLITS).count() == SPLITS
        })
    }

    /// `None` as soon as there are more than `most` classes, or it takes more than `steps`.
    pub(crate) fn classes_within(
        &self,
        guards: &Guards,
        most: usize,
        mut steps: usize,
    ) -> Option<Vec<Class>> {
        let universe = self.project(guards.features());
        let mentioned = guards.features().collect::<FxHashSet<_>>().len();
        let products = universe.assignments(mentioned);

        // Short guards first: they often split the family into single products on their own.
        let mut splitters: Vec<&Guard> = guards.iter().collect();
        splitters.sort_by_cached_key(|guard| guard.length());
        #[expect(
            clippy::mutable_key_type,
            reason = "a BDD is hashed by its root, which never changes"
        )]
        let mut seen: FxHashSet<ProductSet> = [self.all(), self.none()].into_iter().collect();
        let mut classes: Vec<ProductSet> = vec![universe];
        for guard in splitters {
            if products == BigUint::from(classes.len()) {
                break;
            }
            let guard = guard.set(self);
            if !seen.insert(guard.clone()) {
                continue;
            }
            seen.insert(guard.complement());
            steps = steps.checked_sub(classes.len())?;
            classes =
                classes.into_iter().flat_map(|class| split(class, &guard)).flatten().collect();
            if classes.len() > most {
                return None;
            }
        }
        Some(
            classes
                .into_iter()
                .map(|products| Class {
                    sample: self.compiler().path(&products, |_, without| !without.is_false()),
                    products,
                })
                .collect(),
        )
    }
}

/// The halves stay neighbours, so that a slice of the classes has much in common.
fn split(class: ProductSet, guard: &ProductSet) -> [Option<ProductSet>; 2] {
    let inside = class.and(guard);
    if inside.is_false() || inside == class {
        [Some(class), None]
    } else {
        [Some(class.minus(guard)), Some(inside)]
    }
}
