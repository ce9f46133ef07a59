//! Cycles in a plain graph.

use std::collections::VecDeque;

use fts_base::{Edge, Graph, IndexVec, Interner, Player, StateId, components, index_vec};

/// A state on a cycle whose least priority favours `player`.
pub(super) fn decided_for(
    player: Player,
    edges: Vec<Edge>,
    priority: impl Fn(StateId) -> u32,
) -> Option<StateId> {
    let mut parts: Vec<Vec<Edge>> = vec![edges];
    while let Some(edges) = parts.pop() {
        for mut cycle in inside_components(&edges) {
            let Some(top) =
                cycle.iter().map(|edge| edge.source).min_by_key(|&state| priority(state))
            else {
                continue;
            };
            if Player::favoured_by(priority(top)) == player {
                return Some(top);
            }
            cycle.retain(|edge| priority(edge.source) != priority(top));
            parts.push(cycle);
        }
    }
    None
}

/// The edges inside each strongly connected component.
fn inside_components(edges: &[Edge]) -> Vec<Vec<Edge>> {
    let mut nodes: Interner<StateId> = Interner::default();
    let ends: Vec<(usize, usize)> = edges
        .iter()
        .map(|edge| (nodes.insert_full(edge.source).0, nodes.insert_full(edge.target).0))
        .collect();
    let found: Vec<Vec<usize>> = components(nodes.len(), ends.iter().copied());
    let mut home: Vec<usize> = vec![0; nodes.len()];
    for (component, members) in found.iter().enumerate() {
        members.iter().for_each(|&node| home[node] = component);
    }
    let mut inside: Vec<Vec<Edge>> = vec![Vec::new(); found.len()];
    for (edge, (from, to)) in edges.iter().zip(ends) {
        if home[from] == home[to] {
            inside[home[from]].push(*edge);
        }
    }
    inside
}

/// A state that can reach a cycle of negative cost, by Bellman and Ford's algorithm.
pub(super) fn negative(
    states: usize,
    edges: &[Edge],
    cost: impl Fn(&Edge) -> i128,
) -> Option<StateId> {
    let graph: Graph =
        Graph::new::<()>(states, StateId::new(0), edges.iter().copied(), &mut Vec::new());
    // The cheapest walk found so far from each state, and its number of edges.
    let mut walks: IndexVec<StateId, (i128, usize)> = index_vec![(0, 0); states];
    let mut queued: IndexVec<StateId, bool> = index_vec![true; states];
    let mut queue: VecDeque<StateId> = graph.states().rev().collect();
    while let Some(target) = queue.pop_front() {
        queued[target] = false;
        for link in graph.predecessors(target) {
            let edge: Edge = Edge { source: link.state, label: link.label, target };
            let walk: (i128, usize) = (walks[target].0 + cost(&edge), walks[target].1 + 1);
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
