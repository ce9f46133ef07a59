//! Minimum reachability: Dijkstra's algorithm for two players, on sets of products.

use std::collections::BTreeMap;

use fts_base::{EdgeId, IndexVec, Link, Player, StateId, index_vec, interrupt};
use fts_features::{Partition, Preference, Sets};
use fts_game::{Arena, Board, Domain, Request, Score, Solution};

use crate::cost::{INFINITE, cost_when_stuck, score_of};

/// The paper's `Fwattr`.
pub(crate) struct Costs<'a>(pub(crate) &'a Arena);

impl Domain for Costs<'_> {
    type Value = i128;
    const PLAYER_ONE_PREFERS: Preference = Preference::Least;

    fn initial(&self, state: StateId) -> i128 {
        if self.0.targets[state] { 0 } else { INFINITE }
    }

    fn along(&self, _source: StateId, link: Link, next: &i128) -> i128 {
        next.saturating_add(self.0.weights[link.label])
    }

    fn stuck(&self, owner: Player) -> i128 {
        cost_when_stuck(owner)
    }

    fn score(&self, value: &i128) -> Score {
        score_of(*value)
    }
}

/// Player 1 takes the first edge whose cost becomes known, and player 2 the last. Each choice so
/// leads to a state that was settled earlier, even along a cycle of weight zero.
pub(crate) fn solve<S: Sets>(board: &Board<'_, S>, request: Request) -> Solution<S::Set> {
    let (sets, graph): (&S, &fts_base::Graph) = (board.sets, board.graph);
    let mut values: IndexVec<StateId, Partition<Score, S::Set>> =
        index_vec![Partition::default(); graph.state_count()];
    let mut open: IndexVec<StateId, S::Set> = index_vec![sets.all(); graph.state_count()];
    // For each edge, the products that have it and do not know its cost yet.
    let mut unknown: IndexVec<EdgeId, S::Set> = graph
        .states()
        .flat_map(|state| graph.successors(state))
        .map(|&link| board.guard(link))
        .collect();
    let mut strategy: IndexVec<EdgeId, S::Set> = board.blank_strategy();
    let mut arrivals: BTreeMap<i128, Vec<(StateId, EdgeId, S::Set)>> = BTreeMap::new();

    // What is settled at the current cost is passed on together.
    let mut fresh: IndexVec<StateId, S::Set> = index_vec![S::EMPTY; graph.state_count()];
    let mut settled: Vec<StateId> = Vec::new();
    for state in graph
        .states()
        .filter(|&state| board.is_target(state) || board.arena.owners[state] == Player::Two)
    {
        fresh[state] = if board.is_target(state) { sets.all() } else { board.stuck(state) };
        sets.remove(&mut open[state], fresh[state]);
        settled.push(state);
    }
    let mut cost: i128 = 0;
    loop {
        interrupt::checkpoint();
        for state in settled.drain(..) {
            let products: S::Set = std::mem::replace(&mut fresh[state], S::EMPTY);
            values[state].insert(sets, Score::Number(cost), products);
            for (edge, link) in graph.incoming(state) {
                let arriving: S::Set =
                    sets.and(sets.and(products, board.guard(link)), open[link.state]);
                if !sets.is_empty(arriving) {
                    arrivals
                        .entry(cost + board.weight(link))
                        .or_default()
                        .push((link.state, edge, arriving));
                }
            }
        }
        let Some((next, edges)) = arrivals.pop_first() else { break };
        cost = next;
        for (state, edge, products) in edges {
            sets.remove(&mut unknown[edge], products);
            let mut ready: S::Set = sets.and(products, open[state]);
            if board.arena.owners[state] == Player::Two {
                ready = graph
                    .outgoing(state)
                    .fold(ready, |rest, (other, _)| sets.minus(rest, unknown[other]));
            }
            if !sets.is_empty(ready) {
                settled.extend(sets.is_empty(fresh[state]).then_some(state));
                sets.add(&mut fresh[state], ready);
                sets.add(&mut strategy[edge], ready);
                sets.remove(&mut open[state], ready);
            }
        }
    }
    for state in graph.states().filter(|&state| !sets.is_empty(open[state])) {
        values[state].insert(sets, Score::Infinite, open[state]);
        board.choose_rest(&mut strategy, state, |link| open[link.state]);
    }
    Solution { values, strategy: request.strategy.then_some(strategy), rounds: Vec::new() }
}
