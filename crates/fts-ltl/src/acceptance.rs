//! Drops the states that accept no word, and gives each component only the acceptance sets it needs.

use fts_base::{IndexVec, OrderedMap, index_vec, interrupt};
use itertools::Itertools;

use crate::StateId;
use crate::draft::{Draft, Edge, can_accept, is_subset};

/// A run takes an edge between components at most once, so its acceptance sets are free to choose.
/// Each choice lets simulation find other pairs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Passing {
    MeetsAll,
    MeetsNone,
}

pub(crate) fn tidied(mut draft: Draft<'_>, passing: Passing) -> Draft<'_> {
    let found = draft.components();
    let mut is_live: IndexVec<StateId, bool> = index_vec![false; draft.states.len()];
    let mut needed: Vec<Option<Vec<u32>>> = Vec::new();
    for component in found.ids() {
        interrupt::checkpoint();
        let members: Vec<StateId> = found.members(component).map(StateId::new).sorted().collect();
        let edges = draft.edges_within(&members);
        let sets = can_accept(&edges).then(|| essential_sets(&edges));
        let mut leaving = members.iter().flat_map(|&state| &draft.states[state].edges);
        let lives = sets.is_some() || leaving.any(|edge| is_live[edge.target]);
        members.iter().for_each(|&state| is_live[state] = lives);
        needed.push(sets);
    }
    let count = needed.iter().flatten().map(Vec::len).max().unwrap_or(0).max(1);
    let all: Vec<u32> = (0..count as u32).collect();
    for (source, state) in draft.states.iter_mut().enumerate() {
        let home = found.home(source);
        state.edges.retain(|edge| is_live[edge.target]);
        for edge in &mut state.edges {
            let is_inside = found.home(edge.target.index()) == home;
            edge.pending = match &needed[home.index()] {
                Some(sets) if is_inside => {
                    let kept = sets.iter().positions(|set| edge.pending.contains(set));
                    kept.map(|place| place as u32).collect()
                }
                _ if !is_inside && passing == Passing::MeetsAll => Vec::new(),
                _ => all.clone(),
            };
        }
    }
    draft.reached_from(StateId::new(0))
}

/// A set is not needed if another is pending wherever it is.
fn essential_sets(edges: &[&Edge]) -> Vec<u32> {
    let mut places: OrderedMap<u32, Vec<usize>> = OrderedMap::default();
    for (place, edge) in edges.iter().enumerate() {
        edge.pending.iter().for_each(|&set| places.entry(set).or_default().push(place));
    }
    places.sort_keys();
    let is_needed = |&(set, own): &(&u32, &Vec<usize>)| -> bool {
        !places
            .iter()
            .any(|(other, wider)| (own.len() < wider.len() || other < set) && is_subset(own, wider))
    };
    places.iter().filter(is_needed).map(|(&set, _)| set).collect()
}
