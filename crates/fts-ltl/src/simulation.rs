//! Reduction by direct simulation. One state simulates another if it can answer each of its edges,
//! letter by letter, with an edge that has no more pending and whose target simulates the other's.
//! States that simulate each other become one, and an edge leaves its letters to a better one.

use fts_base::interrupt;
use fts_features::{BddSets, SetAlgebra};

use crate::StateId;
use crate::draft::{Draft, Edge, is_subset};

/// After so many comparisons of edges, an automaton stays as it is.
const MOST_COMPARISONS: usize = 30_000_000;

/// A preorder on states.
struct Simulation {
    count: usize,
    holds: Vec<bool>,
}

pub(crate) fn reduced(mut draft: Draft<'_>) -> Draft<'_> {
    let Some(simulation) = Simulation::of(&draft) else { return draft };
    let first_alike = |state: StateId| -> StateId {
        let is_alike = |&other: &StateId| {
            simulation.is_below(state, other) && simulation.is_below(other, state)
        };
        (0..simulation.count).map(StateId::new).find(is_alike).unwrap_or(state)
    };
    let kept: Vec<StateId> = draft.states.indices().map(first_alike).collect();
    for state in &mut draft.states {
        state.edges.iter_mut().for_each(|edge| edge.target = kept[edge.target.index()]);
        let edges = state.edges.clone();
        for edge in &mut state.edges {
            for other in &edges {
                if simulation.answers(other, edge) && !simulation.answers(edge, other) {
                    draft.sets.remove(&mut edge.letters, other.letters);
                }
            }
        }
    }
    draft.reached_from(kept[0])
}

impl Simulation {
    /// The greatest one, by striking out pairs.
    fn of(draft: &Draft<'_>) -> Option<Simulation> {
        let (count, edges) = draft.size();
        let round = edges.max(count).checked_pow(2).filter(|&round| round <= MOST_COMPARISONS)?;
        let mut simulation = Simulation { count, holds: vec![true; count * count] };
        let mut work: usize = 0;
        while work + round <= MOST_COMPARISONS {
            let mut has_changed = false;
            // States are numbered breadth-first, and a pair depends on its successors.
            for (lower, own) in draft.states.iter_enumerated().rev() {
                interrupt::checkpoint();
                work += count;
                for (upper, other) in draft.states.iter_enumerated().rev() {
                    if lower == upper || !simulation.is_below(lower, upper) {
                        continue;
                    }
                    work += own.edges.len() * other.edges.len();
                    let is_answered = |edge: &Edge| -> bool {
                        let answers = other.edges.iter().filter(|it| simulation.answers(it, edge));
                        answers.fold(edge.letters, |rest, it| draft.sets.minus(rest, it.letters))
                            == BddSets::EMPTY
                    };
                    if !own.edges.iter().all(is_answered) {
                        simulation.holds[lower.index() * count + upper.index()] = false;
                        has_changed = true;
                    }
                }
            }
            if !has_changed {
                return Some(simulation);
            }
        }
        None
    }

    fn is_below(&self, lower: StateId, upper: StateId) -> bool {
        self.holds[lower.index() * self.count + upper.index()]
    }

    /// Whether `answer` is as good as `edge`, for the letters that both have.
    fn answers(&self, answer: &Edge, edge: &Edge) -> bool {
        self.is_below(edge.target, answer.target) && is_subset(&answer.pending, &edge.pending)
    }
}
