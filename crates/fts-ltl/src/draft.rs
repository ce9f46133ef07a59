//! An automaton while it is being reduced.

use fts_base::{Components, IndexVec, Interner, OrderedMap, Result, limits};
use fts_features::{BddSets, Family, SetAlgebra, SetId};
use itertools::Itertools;

use crate::{Automaton, Component, Letters, Marks, State, StateId, Transition};

/// A run accepts if no acceptance set stays pending for ever. State 0 is the initial one.
pub(crate) struct Draft<'a> {
    pub(crate) sets: &'a BddSets,
    pub(crate) states: IndexVec<StateId, DraftState>,
}

pub(crate) struct DraftState {
    pub(crate) edges: Vec<Edge>,
    pub(crate) at_rest: SetId,
}

#[derive(Clone)]
pub(crate) struct Edge {
    pub(crate) letters: SetId,
    /// The acceptance sets that it is not in, sorted.
    pub(crate) pending: Vec<u32>,
    pub(crate) target: StateId,
}

/// Whether the `edges` of one component have an accepting cycle.
pub(crate) fn can_accept(edges: &[&Edge]) -> bool {
    edges.first().is_some_and(|first| {
        first.pending.iter().all(|set| edges.iter().any(|edge| !edge.pending.contains(set)))
    })
}

/// Both are sorted.
pub(crate) fn is_subset<T: Ord>(part: &[T], whole: &[T]) -> bool {
    part.len() <= whole.len() && part.iter().all(|member| whole.binary_search(member).is_ok())
}

impl<'a> Draft<'a> {
    /// States, and then edges.
    pub(crate) fn size(&self) -> (usize, usize) {
        (self.states.len(), self.states.iter().map(|state| state.edges.len()).sum())
    }

    pub(crate) fn components(&self) -> Components {
        Components::of(self.states.len(), |state| {
            self.states[state].edges.iter().map(|edge| edge.target.index())
        })
    }

    /// The edges that start and end among `members`, which are sorted.
    pub(crate) fn edges_within(&self, members: &[StateId]) -> Vec<&Edge> {
        let edges = members.iter().flat_map(|&state| &self.states[state].edges);
        edges.filter(|edge| members.binary_search(&edge.target).is_ok()).collect()
    }

    /// What `initial` reaches, numbered breadth-first, with parallel edges joined.
    pub(crate) fn reached_from(self, initial: StateId) -> Draft<'a> {
        let mut found: Interner<StateId> = [initial].into_iter().collect();
        let mut states: IndexVec<StateId, DraftState> = IndexVec::new();
        while let Some(&old) = found.get_index(states.len()) {
            let mut joined: OrderedMap<(StateId, &[u32]), SetId> = OrderedMap::default();
            for edge in self.states[old].edges.iter().filter(|it| it.letters != BddSets::EMPTY) {
                let target = StateId::new(found.insert_full(edge.target).0);
                let letters = joined.entry((target, &edge.pending)).or_insert(BddSets::EMPTY);
                self.sets.add(letters, edge.letters);
            }
            joined.sort_keys();
            let edges = joined.into_iter().map(|((target, pending), letters)| Edge {
                letters,
                pending: pending.to_vec(),
                target,
            });
            states.push(DraftState { edges: edges.collect(), at_rest: self.states[old].at_rest });
        }
        Draft { sets: self.sets, states }
    }

    /// Its acceptance sets have to be tidy.
    pub(crate) fn finish(self, alphabet: &Family) -> Result<Automaton> {
        let mut spelled: OrderedMap<SetId, Letters> = OrderedMap::default();
        let mut spell = |letters: SetId| -> Result<Letters> {
            if !spelled.contains_key(&letters) {
                let expression = alphabet.describe_exactly(&self.sets.lift(letters));
                spelled.insert(letters, expression.ok_or_else(too_long)?);
            }
            Ok(spelled[&letters].clone())
        };
        let found = self.components();
        let mut components: Vec<Component> = Vec::new();
        for component in found.ids() {
            let states: Vec<StateId> =
                found.members(component).map(StateId::new).sorted().collect();
            let edges = self.edges_within(&states);
            let count = edges.iter().filter_map(|edge| edge.pending.last()).max();
            let marks = can_accept(&edges).then(|| {
                limits::ACCEPTANCE_SETS.check(count.map_or(0, |&last| last as usize + 1))?;
                Ok(edges.iter().fold(0, |marks, edge| marks | as_marks(&edge.pending)))
            });
            components.push(Component { states, marks: marks.transpose()? });
        }
        let mut states: IndexVec<StateId, State> = IndexVec::new();
        for (source, state) in self.states.iter().enumerate() {
            let home = found.home(source);
            let mut transitions: Vec<Transition> = Vec::new();
            for &Edge { letters, ref pending, target } in &state.edges {
                let counts =
                    found.home(target.index()) == home && components[home.index()].marks.is_some();
                let pending = if counts { as_marks(pending) } else { 0 };
                transitions.push(Transition { letters: spell(letters)?, pending, target });
            }
            states.push(State { transitions, at_rest: spell(state.at_rest)? });
        }
        Ok(Automaton { states, components })
    }
}

fn as_marks(sets: &[u32]) -> Marks {
    sets.iter().map(|set| 1 << set).sum()
}

fn too_long() -> fts_base::Diagnostic {
    let most = fts_base::text::grouped(limits::EXPRESSION_NAMES.most);
    limits::reached(format!("more than {most} atoms on one transition of an automaton"))
        .hint("put the parts that are not temporal into one `{…}`")
}
