//! Cycles in a plain graph.

use std::collections::VecDeque;

use fts_base::{Edge, Graph, IndexVec, Player, StateId, index_vec, interrupt};

/// A state on a cycle whose least priority favours `player`.
///
/// In a component, some cycle passes through the least priority. If that is the opponent's, a cycle
/// of `player` has to avoid those states, so they are dropped and the rest is cut up again.
pub(super) fn decided_for(
    player: Player,
    states: usize,
    edges: Vec<Edge>,
    priority: impl Fn(StateId) -> u32,
) -> Option<StateId> {
    let graph = Graph::new::<()>(states, StateId::new(0), edges.into_iter(), &mut Vec::new());
    let mut is_left: IndexVec<StateId, bool> = index_vec![true; states];
    while is_left.iter().any(|&is_left| is_left) {
        let found = graph.components(|source, link| is_left[source] && is_left[link.state]);
        for component in found.ids() {
            let members = found.members(component).map(StateId::new);
            let top = members.clone().min_by_key(|&state| priority(state))?;
            let is_cyclic = is_left[top]
                && graph
                    .successors(top)
                    .iter()
                    .any(|link| found.home(link.state.index()) == component);
            if is_cyclic && Player::favoured_by(priority(top)) == player {
                return Some(top);
            }
            members
                .for_each(|state| is_left[state] = is_cyclic && priority(state) != priority(top));
        }
    }
    None
}

/// A state that can reach a cycle of negative cost, by Bellman and Ford's algorithm.
pub(super) fn negative(
    states: usize,
    edges: &[Edge],
    cost: impl Fn(&Edge) -> i128,
) -> Option<StateId> {
    let graph = Graph::new::<()>(states, StateId::new(0), edges.iter().copied(), &mut Vec::new());
    // The cheapest walk found so far from each state, and its number of edges.
    let mut walks: IndexVec<StateId, (i128, usize)> = index_vec![(0, 0); states];
    let mut queued: IndexVec<StateId, bool> = index_vec![true; states];
    let mut queue: VecDeque<StateId> = graph.states().rev().collect();
    while let Some(target) = queue.pop_front() {
        interrupt::checkpoint();
        queued[target] = false;
        for link in graph.predecessors(target) {
            let edge = Edge { source: link.state, label: link.label, target };
            let walk = (walks[target].0 + cost(&edge), walks[target].1 + 1);
            if walk.0 < walks[edge.source].0 {
                if walk.1 >= states {
                    return Some(edge.source);
                }
                walks[edge.source] = walk;
                if !std::mem::replace(&mut queued[edge.source], true) {
                    queue.push_back(edge.source);
                }
            }
        }
    }
    None
}
