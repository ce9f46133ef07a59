//! Expands a batch of states in parallel, ahead of the search.
//!
//! A batch is dealt to a fixed number of lanes, however many threads there are. The search then
//! takes their results in its own order, so every number that it gives out is the same on any machine.

use fts_base::{IndexVec, StateId, interrupt};
use fts_program::{FiringId, Generator, Successors, Workspace};
use rayon::prelude::*;

use super::known::KnownStates;

const LANES: usize = 8;
/// The most states in a batch. The lanes' results should stay in the cache.
pub(super) const BATCH: usize = 4_096;
/// A smaller one is not worth waking a thread.
const SMALLEST_BATCH: usize = 256;
/// A lane leaves the rest of its states to the search once its targets have so many words.
const MOST_WORDS: usize = 1 << 20;

#[derive(Default)]
pub(super) struct Lanes {
    lanes: Vec<Lane>,
    /// The first that still has results.
    current: usize,
}

pub(super) struct Lane {
    pub(super) workspace: Workspace,
    /// Its firings, as the search's workspace has them.
    pub(super) adopted: IndexVec<FiringId, FiringId>,
    /// Each expanded state, with where its steps and its faults end.
    pub(super) ends: Vec<(StateId, usize, usize)>,
    /// How many of those have been handed over.
    pub(super) handed: usize,
    pub(super) successors: Successors,
    /// For each step, its target if that was known before the batch.
    pub(super) targets: Vec<Option<StateId>>,
}

impl Lanes {
    pub(super) fn expand(
        &mut self,
        generator: &Generator<'_>,
        known: &KnownStates,
        batch: &[StateId],
    ) {
        self.current = LANES;
        if batch.len() < SMALLEST_BATCH {
            return;
        }
        self.current = 0;
        self.lanes.resize_with(LANES, || Lane {
            workspace: Workspace::new(generator),
            adopted: IndexVec::new(),
            ends: Vec::new(),
            handed: 0,
            successors: Successors::default(),
            targets: Vec::new(),
        });
        self.lanes.par_iter_mut().enumerate().with_max_len(1).for_each(|(number, lane)| {
            let share = number * batch.len() / LANES..(number + 1) * batch.len() / LANES;
            lane.expand(generator, known, &batch[share]);
        });
    }

    /// The lane whose next result is that of `state`.
    #[inline]
    pub(super) fn having(&mut self, state: StateId) -> Option<&mut Lane> {
        loop {
            let lane = self.lanes.get(self.current)?;
            match lane.ends.get(lane.handed) {
                Some(next) => return (next.0 == state).then(|| &mut self.lanes[self.current]),
                None => self.current += 1,
            }
        }
    }

    pub(super) fn report_to(&self, workspace: &mut Workspace) {
        self.lanes.iter().for_each(|lane| workspace.learn_from(&lane.workspace));
    }
}

impl Lane {
    /// It stops before a state with an error, which the search then meets by itself.
    fn expand(&mut self, generator: &Generator<'_>, known: &KnownStates, states: &[StateId]) {
        let Lane { workspace, ends, successors, targets, .. } = self;
        self.handed = 0;
        ends.clear();
        successors.clear();
        for &state in states {
            interrupt::checkpoint();
            if successors.targets.len() > MOST_WORDS
                || generator.successors(known.store.state(state), workspace, successors).is_err()
            {
                break;
            }
            ends.push((state, successors.firings.len(), successors.faults.len()));
        }
        // In a loop of their own, the lookups wait for memory at the same time.
        targets.clear();
        targets.extend(
            successors.targets.chunks(generator.layout.width()).map(|words| known.find(words)),
        );
    }
}
