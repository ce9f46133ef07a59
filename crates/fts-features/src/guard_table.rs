//! A guard for each state, in as little memory as their variety allows.

use fts_base::Interner;

use crate::GuardId;

/// Equal sequences of guards give equal tables.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum GuardTable {
    /// One guard, with a few sorted exceptions.
    Sparse(GuardId, Vec<(u32, GuardId)>),
    /// Places in `palette`, of `bits` each, which is a power of two.
    Packed { palette: Vec<GuardId>, bits: usize, words: Vec<u64> },
}

/// With one exception among so many entries or fewer, a table is sparse.
const RARE: usize = 1_024;

impl GuardTable {
    /// `guards` is not empty.
    pub fn new(guards: &[GuardId]) -> GuardTable {
        let runs = || guards.chunk_by(|left, right| left == right);
        let palette: Interner<GuardId> = runs().map(|run| run[0]).collect();
        let place = |guard: GuardId| palette.get_index_of(&guard).unwrap_or_default();
        let mut counts: Vec<usize> = vec![0; palette.len()];
        runs().for_each(|run| counts[place(run[0])] += run.len());
        if let Some(usual) =
            counts.iter().position(|count| (guards.len() - count) * RARE <= guards.len())
        {
            let exceptions = (0..).zip(guards.iter().copied()).filter(|at| at.1 != palette[usual]);
            return GuardTable::Sparse(palette[usual], exceptions.collect());
        }
        let bits = (palette.len() - 1).ilog2() as usize + 1;
        let bits = bits.next_power_of_two();
        let mut words: Vec<u64> = vec![0; (guards.len() * bits).div_ceil(64)];
        let mut offset: usize = 0;
        for run in runs() {
            let place = place(run[0]) as u64;
            for _ in run {
                words[offset / 64] |= place << (offset % 64);
                offset += bits;
            }
        }
        GuardTable::Packed { palette: palette.into_iter().collect(), bits, words }
    }

    #[inline]
    pub fn get(&self, index: usize) -> GuardId {
        match self {
            GuardTable::Sparse(usual, exceptions) => exceptions
                .binary_search_by_key(&(index as u32), |exception| exception.0)
                .map_or(*usual, |found| exceptions[found].1),
            GuardTable::Packed { palette, bits, words } => {
                let offset = index * bits;
                palette[(words[offset / 64] >> (offset % 64) & ((1 << bits) - 1)) as usize]
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_gives_back_what_it_was_made_of() {
        for (seed, variety) in (0..).zip([1, 2, 3, 5, 17, 300, 70_000]) {
            for one_in in [1, 20, 5_000] {
                let rng = &mut fastrand::Rng::with_seed(seed);
                let guard = |_| {
                    GuardId::new(if rng.usize(..one_in) == 0 { rng.usize(..variety) } else { 0 })
                };
                let guards: Vec<GuardId> = (0..200_000).map(guard).collect();
                let table = GuardTable::new(&guards);
                assert!((0..guards.len()).map(|index| table.get(index)).eq(guards));
                assert_eq!(
                    matches!(table, GuardTable::Sparse(..)),
                    variety == 1 || one_in == 5_000
                );
            }
        }
    }
}
