//! Which endless runs of a graph are fair.
//!
//! A constraint is a set of labels. It is enabled in a state for the products that have an edge with
//! one of them there. A run has to take a weak one infinitely often if it is enabled from some point
//! on, and a strong one if it is enabled infinitely often.

use fts_base::{IndexVec, LabelId, define_index_type};
use smallvec::SmallVec;

define_index_type! {
    /// One constraint of fairness.
    pub struct ConstraintId = u32;
}

/// All constraints of a game.
#[derive(Default)]
pub struct Fairness {
    pub is_strong: IndexVec<ConstraintId, bool>,
    /// Empty if there is no constraint.
    by_label: IndexVec<LabelId, SmallVec<[ConstraintId; 2]>>,
}

impl Fairness {
    /// `labels` says of each label whether it is in the constraint.
    pub fn add(&mut self, is_strong: bool, labels: &IndexVec<LabelId, bool>) {
        let constraint = self.is_strong.push(is_strong);
        self.by_label.resize(labels.len(), SmallVec::new());
        for (constraints, _) in self.by_label.iter_mut().zip(labels).filter(|it| *it.1) {
            constraints.push(constraint);
        }
    }

    /// The constraints that an edge with this label takes.
    #[inline]
    pub fn of(&self, label: LabelId) -> &[ConstraintId] {
        self.by_label.get(label).map_or(&[], SmallVec::as_slice)
    }
}
