//! The paper's algorithm: one fixed-point iteration over guard partitions, for any domain of values.

use std::hash::Hash;

use fts_base::{EdgeId, IndexVec, Link, Player, Result, StateId, Worklist, limits};
use fts_features::{Partition, Preference, Sets};

use crate::{Board, Request, Round, Score, Solution};

/// The values of one kind of game.
pub trait Domain {
    type Value: Ord + Hash + Clone;
    const PLAYER_ONE_PREFERS: Preference;

    fn initial(&self, state: StateId) -> Self::Value;
    /// What the move along `link` is worth, if its target is worth `next`.
    fn along(&self, source: StateId, link: Link, next: &Self::Value) -> Self::Value;
    fn stuck(&self, owner: Player) -> Self::Value;
    fn score(&self, value: &Self::Value) -> Score;

    /// How a trace shows a value that may not be final.
    fn traced(&self, value: &Self::Value) -> Score {
        self.score(value)
    }

    /// After this many rounds the values are close enough, even if they still change.
    fn most_rounds(&self) -> u64 {
        u64::MAX
    }
}

type Changes<Value, Set> = Vec<(StateId, Partition<Value, Set>)>;

/// A round revisits only the states whose successors have changed. Under a trace it reads the
/// values of the round before, as in the paper; otherwise it reads the newest, which converges sooner.
pub fn iterate<S: Sets, D: Domain>(
    board: &Board<'_, S>,
    domain: &D,
    request: Request,
) -> Result<Solution<S::Set>> {
    let sets: &S = board.sets;
    let initial = |state: StateId| -> Partition<D::Value, S::Set> {
        Partition::constant(sets, domain.initial(state), board.playing(state))
    };
    let mut iteration: Iteration<'_, S, D> = Iteration {
        board,
        domain,
        values: board.graph.states().map(initial).collect(),
        strategy: request.strategy.then(|| board.blank_strategy()),
        worklist: Worklist::backward(board.graph),
        pieces: Vec::new(),
    };
    let traced = |state: StateId, value: &Partition<D::Value, S::Set>| {
        (state, value.map(sets, |value| domain.traced(value)))
    };
    let mut rounds: Vec<Round<S::Set>> = Vec::new();
    let mut rows: usize = board.graph.state_count();
    if request.trace {
        rounds.push(
            iteration.values.iter_enumerated().map(|(state, value)| traced(state, value)).collect(),
        );
    }
    iteration.worklist.push_all();
    for _ in 0..domain.most_rounds() {
        let mut postponed: Changes<D::Value, S::Set> = Vec::new();
        let mut changed: bool = false;
        while let Some(state) = iteration.worklist.pop_in_sweep() {
            let Some(value) = iteration.evaluate(state) else { continue };
            changed = true;
            if request.trace {
                postponed.push((state, value))
            } else {
                iteration.update(state, value)
            }
        }
        if !changed {
            break;
        }
        if request.trace {
            rows += postponed.len();
            limits::TRACED_ROWS.check(rows)?;
            postponed.sort_by_key(|&(state, _)| state);
            rounds.push(postponed.iter().map(|(state, value)| traced(*state, value)).collect());
            postponed.into_iter().for_each(|(state, value)| iteration.update(state, value));
        }
    }
    let values = iteration.values.iter().map(|value| value.map(sets, |value| domain.score(value)));
    Ok(Solution { values: values.collect(), strategy: iteration.strategy, rounds })
}

struct Iteration<'a, S: Sets, D: Domain> {
    board: &'a Board<'a, S>,
    domain: &'a D,
    values: IndexVec<StateId, Partition<D::Value, S::Set>>,
    strategy: Option<IndexVec<EdgeId, S::Set>>,
    worklist: Worklist<'a>,
    pieces: Vec<(D::Value, S::Set)>,
}

impl<S: Sets, D: Domain> Iteration<'_, S, D> {
    /// The new partition of `state`, if it differs from the old one.
    fn evaluate(&mut self, state: StateId) -> Option<Partition<D::Value, S::Set>> {
        let (board, sets): (&Board<'_, S>, &S) = (self.board, self.board.sets);
        if board.is_target(state) {
            return None;
        }
        // A transition offers a value to the products that have it, and nothing to the others.
        let mut open: S::Set = board.playing(state);
        for &link in board.graph.successors(state) {
            let parts = self.values[link.state].within(sets, sets.and(open, board.guard(link)));
            self.pieces.extend(
                parts.map(|(next, products)| (self.domain.along(state, link, next), products)),
            );
        }
        let offers: Partition<D::Value, S::Set> = Partition::reduce(sets, &mut self.pieces);

        // Taking the best offers first needs one operation for each, where pairing them needs one for each pair.
        let owner: Player = board.arena.owners[state];
        let mut take = |(value, products): &(D::Value, S::Set)| {
            self.pieces.push((value.clone(), sets.and(*products, open)));
            sets.remove(&mut open, *products);
        };
        match if owner == Player::One {
            D::PLAYER_ONE_PREFERS
        } else {
            D::PLAYER_ONE_PREFERS.opposite()
        } {
            Preference::Least => offers.entries().iter().for_each(&mut take),
            Preference::Greatest => offers.entries().iter().rev().for_each(&mut take),
        }
        self.pieces.push((self.domain.stuck(owner), open));
        let value: Partition<D::Value, S::Set> = Partition::reduce(sets, &mut self.pieces);
        self.choose(state, &value);
        (value != self.values[state]).then_some(value)
    }

    /// A product keeps its move for as long as that is among the best. Switching between equally
    /// good moves could close a cycle that never reaches a target.
    fn choose(&mut self, state: StateId, value: &Partition<D::Value, S::Set>) {
        let Some(strategy) = &mut self.strategy else { return };
        let (board, sets): (&Board<'_, S>, &S) = (self.board, self.board.sets);
        let best = |link: Link| -> S::Set {
            self.values[link.state].within(sets, board.guard(link)).fold(
                S::EMPTY,
                |best, (next, products)| {
                    sets.or(
                        best,
                        sets.and(
                            products,
                            value.having::<S>(&self.domain.along(state, link, next)),
                        ),
                    )
                },
            )
        };
        for (edge, link) in board.graph.outgoing(state) {
            strategy[edge] = sets.and(strategy[edge], best(link));
        }
        board.choose_rest(strategy, state, best);
    }

    fn update(&mut self, state: StateId, value: Partition<D::Value, S::Set>) {
        self.values[state] = value;
        self.board.graph.predecessors(state).iter().for_each(|link| self.worklist.push(link.state));
    }
}
