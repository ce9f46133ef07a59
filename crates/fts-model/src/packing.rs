//! States as a few machine words, with as many bits for each slot as its type needs.

use fts_base::StateId;
use fts_data::Domain;

pub(crate) struct Packed {
    fields: Vec<Field>,
    /// Words per state.
    width: usize,
    words: Vec<u64>,
}

/// A field never straddles two words.
struct Field {
    domain: Domain,
    word: usize,
    shift: u32,
    mask: u64,
}

impl Packed {
    /// Room for states with one slot for each of `domains`, none of which is empty.
    pub(crate) fn new(domains: impl Iterator<Item = Domain>) -> Packed {
        let (mut word, mut used): (usize, u32) = (0, 0);
        let mut fields: Vec<Field> = Vec::new();
        for domain in domains {
            let bits: u32 = (usize::BITS - (domain.size() - 1).leading_zeros()).max(1);
            if used + bits > u64::BITS {
                (word, used) = (word + 1, 0);
            }
            fields.push(Field { domain, word, shift: used, mask: u64::MAX >> (u64::BITS - bits) });
            used += bits;
        }
        Packed { fields, width: word + 1, words: Vec::new() }
    }

    pub(crate) fn slot_count(&self) -> usize {
        self.fields.len()
    }

    pub(crate) fn domain(&self, slot: usize) -> &Domain {
        &self.fields[slot].domain
    }

    pub(crate) fn blank(&self) -> Vec<u64> {
        vec![0; self.width]
    }

    #[inline]
    pub(crate) fn state(&self, state: StateId) -> &[u64] {
        &self.words[state.index() * self.width..][..self.width]
    }

    pub(crate) fn push(&mut self, words: &[u64]) {
        self.words.extend_from_slice(words);
    }

    #[inline]
    pub(crate) fn get(&self, state: StateId, slot: usize) -> i64 {
        let field: &Field = &self.fields[slot];
        field.domain.value(self.state(state)[field.word] >> field.shift & field.mask)
    }

    /// Writes `value` into `words`, unless it is outside the slot's type.
    #[inline]
    pub(crate) fn set(&self, words: &mut [u64], slot: usize, value: i64) -> Option<()> {
        let field: &Field = &self.fields[slot];
        let position: u64 = field.domain.position(value)?;
        words[field.word] =
            words[field.word] & !(field.mask << field.shift) | position << field.shift;
        Some(())
    }

    /// Only `states`, numbered in that order.
    pub(crate) fn select(self, states: &[StateId]) -> Packed {
        let words: Vec<u64> = states.iter().flat_map(|&state| self.state(state)).copied().collect();
        Packed { words, ..self }
    }
}
