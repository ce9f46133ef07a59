//! Strategy iteration on sets of products, after Hoffman and Karp ("On nonterminating stochastic
//! games", 1966).
//!
//! ```text
//! 1  choose a move for each state and product, by other products or a guess if there are any
//! 2  repeat
//! 3      repeat
//! 4          v ← the values of the plays that the two strategies make
//! 5          the minimiser switches wherever another move is worth less under v
//! 6      until she has not switched
//! 7      the maximiser switches wherever another move is worth more under v
//! 8  until he has not switched
//! ```
//!
//! Invariants, product by product: after line 6 the minimiser's strategy is a best answer, so `v` is
//! what the maximiser's strategy guarantees. Line 7 lowers no value and raises some, so no strategy
//! of his comes twice. At the end no switch gains, so `v` solves the game's equations.
//!
//! `optimise` has the loops, and line 4 is in `evaluation.rs`. A set of products is split only where
//! its products choose differently.

use std::cmp::Ordering;

use fts_base::{EdgeId, IndexVec, Link, StateId, interrupt};
use fts_features::{Partition, Preference, SetAlgebra};
use fts_game::{EncodedGame, Request, Solution};
use smallvec::SmallVec;

use crate::evaluation::{Evaluation, Marks, Valuation};
use crate::sorting::sort_moves;

/// The values of products that are solved, for others to start from.
pub(crate) type WarmStart<V, Set> = IndexVec<StateId, Partition<<V as Valuation>::Value, Set>>;

/// What the first strategies go by.
pub(crate) enum Start<'a, V: Valuation, Set> {
    Weights,
    Like(&'a WarmStart<V, Set>),
    /// What each move is likely to be worth.
    Guess(&'a dyn Fn(Link) -> f32),
}

/// Adds optimal values and strategies for `products` to `solution`.
pub(crate) fn solve<S: SetAlgebra, V: Valuation>(
    game: &EncodedGame<'_, S>,
    valuation: &V,
    products: S::Set,
    start: &Start<'_, V, S::Set>,
    request: Request,
    solution: &mut Solution<S::Set>,
) -> WarmStart<V, S::Set> {
    let mut iteration = StrategyIteration {
        game,
        valuation,
        evaluation: Evaluation::new(game, valuation),
        offers: Vec::new(),
        switched: false,
    };
    iteration.optimise(products, start);
    iteration.finish(products, request.initial_only, solution)
}

struct StrategyIteration<'a, S: SetAlgebra, V: Valuation> {
    game: &'a EncodedGame<'a, S>,
    valuation: &'a V,
    evaluation: Evaluation<'a, S, V>,
    /// The moves that the state at hand could switch to.
    offers: Vec<(V::Value, EdgeId, S::Set)>,
    switched: bool,
}

impl<S: SetAlgebra, V: Valuation> StrategyIteration<'_, S, V> {
    fn preference(&self, state: StateId) -> Preference {
        if self.game.arena.owners[state] == V::MAXIMISER {
            Preference::Greatest
        } else {
            Preference::Least
        }
    }

    fn optimise(&mut self, products: S::Set, start: &Start<'_, V, S::Set>) {
        let (game, sets) = (self.game, self.game.sets);
        // Where a move's value has changed since its player last looked.
        let mut for_minimiser = Marks::new::<S>(game.graph);
        let mut for_maximiser = Marks::new::<S>(game.graph);
        let mut since_switch = Marks::new::<S>(game.graph);
        for state in game.graph.states() {
            let playing = sets.and(game.playing(state), products);
            self.start(state, playing, start);
            for_minimiser.add(sets, state, playing);
            for_maximiser.add(sets, state, playing);
        }
        while !sets.has_given_up() {
            interrupt::checkpoint();
            for (state, products) in self.evaluation.refresh() {
                if V::REMEMBERS {
                    since_switch.add(sets, state, products);
                }
                for &link in game.graph.predecessors(state) {
                    let affected = sets.and(products, game.guard(link));
                    for_minimiser.add(sets, link.state, affected);
                    for_maximiser.add(sets, link.state, affected);
                }
            }
            self.switched = false;
            for (state, products) in for_minimiser.take::<S>() {
                self.minimise(state, products);
            }
            if self.switched {
                continue;
            }
            for (state, _) in since_switch.take::<S>() {
                self.evaluation.earlier[state].clone_from(&self.evaluation.values[state]);
            }
            for (state, products) in for_maximiser.take::<S>() {
                self.maximise(state, products);
            }
            if !self.switched {
                return;
            }
        }
    }

    /// Stops where that is allowed, and else takes the move that looks best.
    fn start(&mut self, state: StateId, playing: S::Set, start: &Start<'_, V, S::Set>) {
        let (game, sets) = (self.game, self.game.sets);
        let stuck = sets.and(game.stuck(state), playing);
        let mut moving = sets.minus(playing, stuck);
        self.evaluation.values[state].insert(
            sets,
            self.valuation.stuck(game.arena.owners[state]),
            stuck,
        );
        if let Some(stop) = V::STOP {
            return self.evaluation.values[state].insert(sets, stop, moving);
        }
        self.evaluation.stale.add(sets, state, moving);
        let promise = |link: Link| -> (Option<V::Value>, i128) {
            let weight = game.weight(link);
            let Start::Like(values) = start else { return (None, weight) };
            let next = values[link.state].entries().first();
            (next.map(|(next, _)| self.valuation.extend(weight, next)), weight)
        };
        let mut edges: SmallVec<[(EdgeId, Link); 8]> = game.graph.outgoing(state).collect();
        let preference = self.preference(state);
        sort_moves(&mut edges, |left, right| match start {
            Start::Guess(worth) => {
                preference.compare(&worth(left.1).total_cmp(&worth(right.1)), &Ordering::Equal)
            }
            _ => preference.compare(&promise(left.1), &promise(right.1)),
        });
        for (edge, link) in edges {
            self.evaluation.strategy[edge] =
                sets.and(moving, sets.and(game.guard(link), game.playing(link.state)));
            sets.remove(&mut moving, self.evaluation.strategy[edge]);
        }
    }

    /// Those of `products` that have chosen no move in `state`.
    fn stopped(&self, state: StateId, products: S::Set) -> S::Set {
        self.game.graph.outgoing(state).fold(products, |rest, (edge, _)| {
            self.game.sets.minus(rest, self.evaluation.strategy[edge])
        })
    }

    fn minimise(&mut self, state: StateId, products: S::Set) {
        if self.preference(state) == Preference::Least {
            self.offer_better(state, self.game.sets.minus(products, self.stopped(state, products)));
            self.switch(state);
        }
    }

    fn maximise(&mut self, state: StateId, products: S::Set) {
        if self.preference(state) == Preference::Greatest {
            self.offer_better(state, products);
        } else if let Some(stop) = V::STOP {
            // He lets his opponent move only if all of her moves are better for him than stopping.
            self.offer_all(state, self.stopped(state, products));
            let sets = self.game.sets;
            let content = self
                .offers
                .iter()
                .filter(|offer| offer.0 <= stop)
                .fold(S::EMPTY, |union, offer| sets.or(union, offer.2));
            self.offers.iter_mut().for_each(|offer| sets.remove(&mut offer.2, content));
        }
        self.switch(state);
    }

    fn offer_all(&mut self, state: StateId, products: S::Set) {
        let (game, sets) = (self.game, self.game.sets);
        for (edge, link) in game.graph.outgoing(state) {
            let parts = self.evaluation.values[link.state]
                .within(sets, sets.and(products, game.guard(link)));
            self.offers.extend(
                parts.map(|(next, part)| {
                    (self.valuation.extend(game.weight(link), next), edge, part)
                }),
            );
        }
    }

    /// Offers the moves that beat the current value. Both partitions are sorted, so one pass from
    /// the worst value to the best compares them.
    fn offer_better(&mut self, state: StateId, products: S::Set) {
        let (game, sets, preference) = (self.game, self.game.sets, self.preference(state));
        let from_worst = |entries: &[(V::Value, S::Set)], index: usize| -> (V::Value, S::Set) {
            entries
                [if preference == Preference::Greatest { index } else { entries.len() - 1 - index }]
        };
        let current = self.evaluation.values[state].entries();
        for (edge, link) in game.graph.outgoing(state) {
            let free =
                sets.minus(sets.and(products, game.guard(link)), self.evaluation.strategy[edge]);
            let next = if sets.is_empty(free) {
                &[]
            } else {
                self.evaluation.values[link.state].entries()
            };
            let (mut passed, mut beaten): (usize, S::Set) = (0, S::EMPTY);
            for (value, part) in (0..next.len()).map(|index| from_worst(next, index)) {
                let part = sets.and(part, free);
                if sets.is_empty(part) {
                    continue;
                }
                let value = self.valuation.extend(game.weight(link), &value);
                while passed < current.len()
                    && preference
                        .compare(
                            &value,
                            &self.valuation.to_beat(&from_worst(current, passed).0, preference),
                        )
                        .is_lt()
                {
                    sets.add(&mut beaten, from_worst(current, passed).1);
                    passed += 1;
                }
                let gaining = sets.and(part, beaten);
                self.offers.extend((!sets.is_empty(gaining)).then_some((value, edge, gaining)));
            }
        }
    }

    /// Lets each product that has an offer take the one that the state's owner likes best.
    fn switch(&mut self, state: StateId) {
        let (sets, preference) = (self.game.sets, self.preference(state));
        let switching = self.offers.iter().fold(S::EMPTY, |union, offer| sets.or(union, offer.2));
        if !sets.is_empty(switching) {
            self.switched = true;
            self.evaluation.stale.add(sets, state, switching);
            self.game
                .graph
                .outgoing(state)
                .for_each(|(edge, _)| sets.remove(&mut self.evaluation.strategy[edge], switching));
            sort_moves(&mut self.offers, |left, right| preference.compare(&left.0, &right.0));
        }
        let mut open = switching;
        for (_, edge, products) in self.offers.drain(..) {
            sets.add(&mut self.evaluation.strategy[edge], sets.and(products, open));
            sets.remove(&mut open, products);
        }
    }

    fn finish(
        mut self,
        products: S::Set,
        initial_only: bool,
        solution: &mut Solution<S::Set>,
    ) -> WarmStart<V, S::Set> {
        let (game, sets) = (self.game, self.game.sets);
        if let Some(strategy) = &mut solution.strategy {
            // Where the maximiser would stop, the real play goes on with a best move.
            for state in game.graph.states().filter(|_| V::STOP.is_some()) {
                self.offer_all(state, self.stopped(state, sets.and(game.playing(state), products)));
                self.switch(state);
            }
            for (taking, &more) in strategy.iter_mut().zip(&self.evaluation.strategy) {
                sets.add(taking, more);
            }
        }
        for state in
            game.graph.states().filter(|&state| !initial_only || state == game.graph.initial())
        {
            for (value, part) in self.evaluation.values[state].entries() {
                solution.values[state].insert(sets, self.valuation.score(value), *part);
            }
        }
        self.evaluation.values
    }
}
