//! Minimum reachability: Dijkstra's algorithm for two players, on sets of products.

use std::collections::BTreeMap;

use fts_base::{EdgeId, IndexVec, Link, Player, StateId, index_vec, interrupt};
use fts_features::{Partition, Preference, SetAlgebra};
use fts_game::{Arena, EncodedGame, Request, Score, Solution, ValueDomain};

use crate::cost::{INFINITE, cost_when_stuck, score_of};

/// The paper's `Fwattr` (Sections 3 and 8.2): the least cost at which player 1 can force a target.
///
/// ```text
/// I(s)         = 0 if s is a target, else ∞
/// Fwattr(U)(s) = MIN of x + U(s') over the moves s -x-> s'    if player 1 owns s
///                MAX of x + U(s') over the moves s -x-> s'    if player 2 does
/// ```
///
/// Values only fall, and each is a cost that player 1 can guarantee.
pub(crate) struct Costs<'a>(pub(crate) &'a Arena);

impl ValueDomain for Costs<'_> {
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
pub(crate) fn solve<S: SetAlgebra>(
    game: &EncodedGame<'_, S>,
    request: Request,
) -> Solution<S::Set> {
    let (sets, graph) = (game.sets, game.graph);
    let mut values: IndexVec<StateId, Partition<Score, S::Set>> =
        index_vec![Partition::default(); graph.state_count()];
    let mut open: IndexVec<StateId, S::Set> = index_vec![sets.all(); graph.state_count()];
    // For each edge, the products that have it and do not know its cost yet.
    let mut unknown: IndexVec<EdgeId, S::Set> = graph
        .states()
        .flat_map(|state| graph.successors(state))
        .map(|&link| game.guard(link))
        .collect();
    let mut strategy = game.blank_strategy();
    let mut arrivals: BTreeMap<i128, Vec<(StateId, EdgeId, S::Set)>> = BTreeMap::new();

    // What is settled at the current cost is passed on together.
    let mut fresh: IndexVec<StateId, S::Set> = index_vec![S::EMPTY; graph.state_count()];
    let mut settled: Vec<StateId> = Vec::new();
    for state in graph
        .states()
        .filter(|&state| game.is_target(state) || game.arena.owners[state] == Player::Two)
    {
        fresh[state] = if game.is_target(state) { sets.all() } else { game.stuck(state) };
        sets.remove(&mut open[state], fresh[state]);
        settled.push(state);
    }
    let mut cost: i128 = 0;
    while !sets.has_given_up() {
        interrupt::checkpoint();
        for state in settled.drain(..) {
            let products = std::mem::replace(&mut fresh[state], S::EMPTY);
            values[state].insert(sets, Score::Number(cost), products);
            for (edge, link) in graph.incoming(state) {
                let arriving = sets.and(sets.and(products, game.guard(link)), open[link.state]);
                if !sets.is_empty(arriving) {
                    arrivals
                        .entry(cost + game.weight(link))
                        .or_default()
                        .push((link.state, edge, arriving));
                }
            }
        }
        let Some((next, edges)) = arrivals.pop_first() else { break };
        cost = next;
        for (state, edge, products) in edges {
            sets.remove(&mut unknown[edge], products);
            let mut ready = sets.and(products, open[state]);
            if game.arena.owners[state] == Player::Two {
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
        game.choose_rest(&mut strategy, state, |link| open[link.state]);
    }
    Solution { values, strategy: request.strategy.then_some(strategy), rounds: Vec::new() }
}
