//! What the feature model says of some of its features.

use std::sync::{MutexGuard, PoisonError};

use fts_base::{IndexVec, OrderedMap};

use super::Family;
use crate::bdd::Level;
use crate::search::{Completion, backbone};
use crate::{FeatureId, Literal, ProductSet};

impl Family {
    /// The valid products as far as `features` tell. Every other feature is quantified away, so
    /// that a solver never sees it.
    pub fn project(&self, features: impl IntoIterator<Item = FeatureId>) -> ProductSet {
        let mut levels: Vec<Level> =
            features.into_iter().map(|feature| self.compiler().levels[feature]).collect();
        levels.sort_unstable();
        levels.dedup();
        self.projection(levels)
    }

    /// [`Family::project`], with the other features of a valid product for each combination.
    pub fn completion(&self, features: &[FeatureId]) -> Completion {
        let valid = self.project(features.iter().copied());
        if features.len() == self.features().len() {
            return Completion { valid, additions: Vec::new() };
        }
        Completion::new(self.clauses(), self.compiler(), features, valid)
    }

    /// The features that no valid product has, among those that are shown.
    pub fn dead_features(&self) -> Vec<FeatureId> {
        let mut shown = self.shown();
        shown.retain(|&feature| !self.features().is_helper(feature));
        match &self.shared.diagram {
            _ if self.is_projected() => shown.retain(|&feature| {
                self.is_empty(&self.compiler().literal(Literal { feature, present: true }))
            }),
            Some(valid) => {
                let alive = self.ever_selected(valid);
                shown.retain(|&feature| !alive[self.compiler().levels[feature]]);
            }
            None => {
                let find = || backbone(self.clauses(), self.features());
                let backbone = self.shared.backbone.get_or_init(find);
                shown.retain(|&feature| backbone[feature] == Some(false));
            }
        }
        shown
    }

    /// `set`, with all that the feature model says of its features.
    pub(crate) fn valid_part(&self, set: &ProductSet) -> ProductSet {
        match &self.shared.diagram {
            Some(valid) => set.and(valid),
            None => set.and(&self.projection(set.support())),
        }
    }

    /// The valid products with every variable but `kept` quantified away.
    pub(crate) fn projection(&self, kept: Vec<Level>) -> ProductSet {
        if kept.is_empty() {
            return self.all();
        } else if let ([only], Some(backbone)) = (&kept[..], self.shared.backbone.get())
            && let feature = self.compiler().features[*only]
            && !self.features().is_helper(feature)
        {
            let fixed = |present: bool| self.compiler().literal(Literal { feature, present });
            return backbone[feature].map_or_else(|| self.all(), fixed);
        }
        let mut known = self.projections();
        if let Some(projection) = known.get(&kept) {
            return projection.clone();
        }
        let includes =
            |wider: &[Level]| kept.iter().all(|level| wider.binary_search(level).is_ok());
        let projection = match &self.shared.diagram {
            Some(valid) => self.narrowed(valid, self.compiler().features.indices(), &kept),
            None => match known.iter().find(|(wider, _)| includes(wider)) {
                Some((wider, valid)) => self.narrowed(valid, wider.iter().copied(), &kept),
                None => {
                    let features: Vec<FeatureId> =
                        kept.iter().map(|&level| self.compiler().features[level]).collect();
                    Completion::new(self.clauses(), self.compiler(), &features, self.all()).valid
                }
            },
        };
        known.insert(kept, projection.clone());
        projection
    }

    /// `set`, which is over `levels`, with all but the `kept` ones quantified away.
    pub(super) fn narrowed(
        &self,
        set: &ProductSet,
        levels: impl Iterator<Item = Level>,
        kept: &[Level],
    ) -> ProductSet {
        let others: Vec<Level> =
            levels.filter(|level| kept.binary_search(level).is_err()).collect();
        set.forget(&self.compiler().diagrams.conjunction(&others))
    }

    fn projections(&self) -> MutexGuard<'_, OrderedMap<Vec<Level>, ProductSet>> {
        self.shared.projections.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A variable is ever selected if a path to `true` selects it or jumps over it.
    fn ever_selected(&self, set: &ProductSet) -> IndexVec<Level, bool> {
        let total = self.features().len();
        let depth = |set: &ProductSet| -> usize { set.top().map_or(total, Level::index) };
        let mut alive_until: Vec<usize> = vec![0; total + 1];
        alive_until[0] = depth(set);
        for (level, node) in set.nodes() {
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
        (0..total).map(|index| alive_until[index] > index).collect()
    }
}
