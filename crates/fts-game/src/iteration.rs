//! The algorithm of Fahrenberg and Legay's *Featured Games* (2020), Section 8: one fixed-point
//! iteration over guard partitions. Its `Fattr*`, `Fwattr*`, `Fdattr*`, `Feattr*` and `Fpattr*`
//! differ only in their [`ValueDomain`]:
//!
//! ```text
//! 1  for each state s:  J(s) ← { all products ↦ initial(s) }
//! 2  repeat
//! 3      for each state s:
//! 4          for each transition s -> t with the guard γ, and each (φ ↦ v) in J(t):
//! 5              offer along(s -> t, v) to the products φ ∧ γ
//! 6          each product takes the offer that the owner of s likes best,
//!            or stuck(owner) if it has none
//! 7          J(s) ← Reduce(what they took)
//! 8  until J has not changed
//! ```
//!
//! The invariant: for each product, `J` is what the same steps give on that product's own game. It
//! holds because lines 4 to 7 never let one product's value depend on another's. Line 5 is where
//! sets of products are split, as late as possible, and line 7 joins them again.
//!
//! | Domain | File |
//! |---|---|
//! | `Fattr`, reachability | `reach.rs` |
//! | `Fwattr`, minimum reachability | `fts-values/src/min_reach.rs` |
//! | `Fdattr`, discounted | `fts-values/src/discounted.rs` |
//! | `Feattr`, energy | `fts-values/src/energy.rs` |
//! | `Fpattr`, parity | `fts-parity/src/measures.rs` |

use std::hash::Hash;

use fts_base::{EdgeId, IndexVec, Link, Player, Result, StateId, Worklist, limits};
use fts_features::{Partition, Preference, SetAlgebra};

use crate::{EncodedGame, Request, Round, Score, Solution};

/// The values of one kind of game: what differs among the paper's five iterations.
pub trait ValueDomain {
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
pub fn iterate<S: SetAlgebra, D: ValueDomain>(
    game: &EncodedGame<'_, S>,
    domain: &D,
    request: Request,
) -> Result<Solution<S::Set>> {
    let sets = game.sets;
    // Line 1.
    let initial = |state: StateId| -> Partition<D::Value, S::Set> {
        Partition::constant(sets, domain.initial(state), game.playing(state))
    };
    let mut iteration = Iteration {
        game,
        domain,
        values: game.graph.states().map(initial).collect(),
        strategy: request.strategy.then(|| game.blank_strategy()),
        worklist: Worklist::backward(game.graph),
        pieces: Vec::new(),
    };
    let traced = |state: StateId, value: &Partition<D::Value, S::Set>| {
        (state, value.map(sets, |value| domain.traced(value)))
    };
    let mut rounds: Vec<Round<S::Set>> = Vec::new();
    let mut rows = game.graph.state_count();
    if request.trace {
        rounds.push(
            iteration.values.iter_enumerated().map(|(state, value)| traced(state, value)).collect(),
        );
    }
    iteration.worklist.push_all();
    // Lines 2, 3 and 8.
    for _ in 0..domain.most_rounds() {
        let mut postponed: Changes<D::Value, S::Set> = Vec::new();
        let mut changed = false;
        while let Some(state) = iteration.worklist.pop_in_sweep() {
            let Some(value) = iteration.evaluate(state) else { continue };
            changed = true;
            if request.trace {
                postponed.push((state, value))
            } else {
                iteration.update(state, value)
            }
        }
        if !changed || sets.has_given_up() {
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

struct Iteration<'a, S: SetAlgebra, D: ValueDomain> {
    game: &'a EncodedGame<'a, S>,
    domain: &'a D,
    values: IndexVec<StateId, Partition<D::Value, S::Set>>,
    strategy: Option<IndexVec<EdgeId, S::Set>>,
    worklist: Worklist<'a>,
    pieces: Vec<(D::Value, S::Set)>,
}

impl<S: SetAlgebra, D: ValueDomain> Iteration<'_, S, D> {
    /// The new partition of `state`, if it differs from the old one.
    fn evaluate(&mut self, state: StateId) -> Option<Partition<D::Value, S::Set>> {
        let (game, sets) = (self.game, self.game.sets);
        if game.is_target(state) {
            return None;
        }
        // Lines 4 and 5. A transition offers a value to the products that have it, and nothing to the others.
        let mut open = game.playing(state);
        for &link in game.graph.successors(state) {
            let parts = self.values[link.state].within(sets, sets.and(open, game.guard(link)));
            self.pieces.extend(
                parts.map(|(next, products)| (self.domain.along(state, link, next), products)),
            );
        }
        let offers = Partition::reduce(sets, &mut self.pieces);

        // Line 6. Taking the best offers first needs one operation for each. The paper's `Land`, `Lor`,
        // `Min` and `Max` pair them up, which needs one for each pair.
        let owner = game.arena.owners[state];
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
        // Line 7.
        let value = Partition::reduce(sets, &mut self.pieces);
        self.choose(state, &value);
        (value != self.values[state]).then_some(value)
    }

    /// A product keeps its move for as long as that is among the best. Switching between equally
    /// good moves could close a cycle that never reaches a target.
    fn choose(&mut self, state: StateId, value: &Partition<D::Value, S::Set>) {
        let Some(strategy) = &mut self.strategy else { return };
        let (game, sets) = (self.game, self.game.sets);
        let best = |link: Link| -> S::Set {
            self.values[link.state].within(sets, game.guard(link)).fold(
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
        for (edge, link) in game.graph.outgoing(state) {
            strategy[edge] = sets.and(strategy[edge], best(link));
        }
        game.choose_rest(strategy, state, best);
    }

    fn update(&mut self, state: StateId, value: Partition<D::Value, S::Set>) {
        self.values[state] = value;
        self.game.graph.predecessors(state).iter().for_each(|link| self.worklist.push(link.state));
    }
}
