//! A finished automaton.

use fts_base::{IndexVec, define_index_type};

use crate::Letters;

define_index_type! {
    /// A state of an automaton. State 0 is the initial one.
    pub struct StateId = u32;
}

/// One bit for each acceptance set.
pub type Marks = u64;

/// It accepts a word if some run on it stays in an accepting component, and there takes
/// transitions of each acceptance set infinitely often.
pub struct Automaton {
    pub states: IndexVec<StateId, State>,
    /// Bottom-up: each comes before those that reach it.
    pub components: Vec<Component>,
}

/// Only the initial state can be one that accepts no word.
pub struct State {
    pub transitions: Vec<Transition>,
    /// The letters that it accepts if they are repeated for ever.
    pub at_rest: Letters,
}

/// A transition, for a set of letters.
pub struct Transition {
    pub letters: Letters,
    /// The acceptance sets of its component that it is not in. Zero if it leaves the component.
    pub pending: Marks,
    pub target: StateId,
}

/// States that can all reach each other.
pub struct Component {
    pub states: Vec<StateId>,
    /// Its acceptance sets, which are none if all cycles accept. `None` if no cycle does.
    pub marks: Option<Marks>,
}

impl Automaton {
    /// Whether `state` is the one that accepts every word at once.
    pub fn is_sink(&self, state: StateId) -> bool {
        matches!(&self.states[state].transitions[..], [only]
            if only.target == state && only.letters == Letters::TRUE)
    }

    /// The number of acceptance sets that all components together need. It is at least one.
    pub fn set_count(&self) -> u32 {
        let marks = self.components.iter().filter_map(|component| component.marks);
        marks.map(Marks::count_ones).max().unwrap_or(0).max(1)
    }

    /// For each state, its transitions with those of the [`Automaton::set_count`] sets that they are in.
    pub fn marked(&self) -> IndexVec<StateId, Vec<(&Transition, Vec<u32>)>> {
        let count = self.set_count();
        let mut rows: IndexVec<StateId, Vec<(&Transition, Vec<u32>)>> =
            self.states.iter().map(|_| Vec::new()).collect();
        for Component { states, marks } in &self.components {
            for &state in states {
                for transition in &self.states[state].transitions {
                    let counts =
                        marks.is_some() && states.binary_search(&transition.target).is_ok();
                    let sets =
                        (0..count).filter(|set| counts && transition.pending >> set & 1 == 0);
                    rows[state].push((transition, sets.collect()));
                }
            }
        }
        rows
    }
}
