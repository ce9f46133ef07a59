//! The written parts of a formula that might not matter.

use fts_base::Span;

use super::Grounding;
use crate::ground::Ground;

impl Grounding<'_> {
    /// What tells the part at `span` apart from the same part in another use of a definition.
    pub(super) fn spans_to(&self, span: Span) -> Vec<Span> {
        self.expanding.iter().map(|outer| outer.1).chain([span]).collect()
    }

    /// A condition on constants alone is no atom.
    pub(super) fn noting_atom(&mut self, span: Span, ground: Ground) -> Ground {
        if self.setting.finds_occurrences && matches!(ground, Ground::Atom(..) | Ground::Action(..))
        {
            self.occurrences.insert(self.spans_to(span), true);
        }
        ground
    }

    /// If a conclusion has an atom, that atom shows a premise which is never met.
    pub(super) fn note_conclusion(&mut self, span: Span, conclusion: &Ground) {
        if self.setting.finds_occurrences && conclusion.has_only_modalities() {
            self.occurrences.entry(self.spans_to(span)).or_insert(false);
        }
    }
}
