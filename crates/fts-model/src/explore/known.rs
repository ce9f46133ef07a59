//! Finds the number of a state by its packed slots.

use std::hash::BuildHasher;

use fts_base::{FxBuildHasher, Result, StateId, interrupt, limits};
use hashbrown::HashTable;

use crate::store::StateStore;

/// The states that have been seen, numbered in that order.
pub(super) struct KnownStates {
    pub(super) store: StateStore,
    index: HashTable<StateId>,
}

impl KnownStates {
    pub(super) fn new(store: StateStore) -> KnownStates {
        KnownStates { store, index: HashTable::new() }
    }

    #[inline]
    pub(super) fn find(&self, words: &[u64]) -> Option<StateId> {
        // Slices are compared by a call, which costs more than a word or two do.
        let is_same =
            |&state: &StateId| self.store.state(state).iter().zip(words).all(|(a, b)| a == b);
        self.index.find(hash(words), is_same).copied()
    }

    /// Frees the memory. No state is found after this.
    pub(super) fn drop_index(&mut self) {
        self.index = HashTable::new();
    }

    pub(super) fn add(&mut self, words: &[u64]) -> Result<StateId> {
        let state = StateId::new(self.index.len());
        limits::STATES.check(state.index() + 1)?;
        limits::STATE_BYTES.check((state.index() + 1) * size_of_val(words))?;
        self.store.push(words);
        let rehash = |&state: &StateId| hash(self.store.state(state));
        if self.index.len() == self.index.capacity() {
            // In the order of the states, growing reads the store in sequence.
            self.index = HashTable::new();
            self.index.reserve(2 * state.index().max(8), rehash);
            for earlier in (0..state.index()).map(StateId::new) {
                interrupt::checkpoint();
                self.index.insert_unique(rehash(&earlier), earlier, rehash);
            }
        }
        self.index.insert_unique(hash(words), state, rehash);
        Ok(state)
    }
}

#[inline]
fn hash(words: &[u64]) -> u64 {
    words.iter().fold(0, |hash: u64, &word| FxBuildHasher.hash_one(hash ^ word ^ word >> 32))
}
