//! The explored states, one after the other.

use fts_base::StateId;
use fts_program::Layout;

pub(crate) struct StateStore {
    layout: Layout,
    words: Vec<u64>,
}

impl StateStore {
    pub(crate) fn new(layout: Layout) -> StateStore {
        StateStore { layout, words: Vec::new() }
    }

    pub(crate) fn slot_count(&self) -> usize {
        self.layout.slot_count()
    }

    #[inline]
    pub(crate) fn state(&self, state: StateId) -> &[u64] {
        &self.words[state.index() * self.layout.width()..][..self.layout.width()]
    }

    pub(crate) fn push(&mut self, words: &[u64]) {
        self.words.extend_from_slice(words);
    }

    #[inline]
    pub(crate) fn get(&self, state: StateId, slot: usize) -> i64 {
        self.layout.get(self.state(state), slot)
    }

    /// Only `states`, numbered in that order.
    pub(crate) fn select(&self, states: &[StateId]) -> StateStore {
        let words: Vec<u64> = states.iter().flat_map(|&state| self.state(state)).copied().collect();
        StateStore { layout: self.layout.clone(), words }
    }
}
