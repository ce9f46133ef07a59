//! The part of a game that a search for a lasso has explored, as a list of moves.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use fts_base::{ComponentId, Components, EdgeId, FxHashMap, Interner, OrderedMap};

/// A move between explored positions. Lists of them are sorted by their source.
#[derive(Clone, Copy)]
pub(super) struct Hop {
    pub(super) from: usize,
    pub(super) edge: Option<EdgeId>,
    pub(super) to: usize,
}

fn leaving(hops: &[Hop], from: usize) -> impl Iterator<Item = &Hop> {
    hops[hops.partition_point(|hop| hop.from < from)..].iter().take_while(move |it| it.from == from)
}

/// The hops within each strongly connected component that has some, in the order of their first.
pub(super) fn cyclic_parts(hops: Vec<Hop>) -> Vec<Vec<Hop>> {
    let sources: Interner<usize> = hops.iter().map(|hop| hop.from).collect();
    let found = Components::of(sources.len(), |node| {
        leaving(&hops, sources[node]).filter_map(|hop| sources.get_index_of(&hop.to))
    });
    let home = |position: usize| sources.get_index_of(&position).map(|node| found.home(node));
    let mut parts: OrderedMap<Option<ComponentId>, Vec<Hop>> = OrderedMap::default();
    for &hop in hops.iter().filter(|hop| home(hop.from) == home(hop.to)) {
        parts.entry(home(hop.from)).or_default().push(hop);
    }
    parts.into_values().collect()
}

/// From `start` up to a hop that `is_goal`, with the fewest steps of the model.
pub(super) fn shortest_path(
    hops: &[Hop],
    start: usize,
    is_goal: impl Fn(&Hop) -> bool,
) -> Option<Vec<Hop>> {
    let mut parents: FxHashMap<usize, Option<Hop>> = [(start, None)].into_iter().collect();
    let mut queue: VecDeque<Hop> = VecDeque::new();
    let mut reached = start;
    loop {
        for &hop in leaving(hops, reached) {
            if hop.edge.is_some() { queue.push_back(hop) } else { queue.push_front(hop) }
        }
        reached = loop {
            let hop = queue.pop_front()?;
            if is_goal(&hop) {
                let mut path: Vec<Hop> =
                    std::iter::successors(Some(hop), |hop| parents[&hop.from]).collect();
                path.reverse();
                return Some(path);
            } else if let Entry::Vacant(unseen) = parents.entry(hop.to) {
                unseen.insert(Some(hop));
                break hop.to;
            }
        };
    }
}
