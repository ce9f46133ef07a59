//! The values of a pair of featured strategies.
//!
//! For each product the strategies leave one move in each state, so every play runs into a cycle or
//! an end. Cycles are summed up in one lap, and the rest follows backwards. After a change, only
//! the states and products that lead to it are evaluated again.

use std::hash::Hash;

use fts_base::{EdgeId, Graph, IndexVec, OrderedMap, Player, StateId, Worklist, index_vec};
use fts_features::{Partition, Preference, SetAlgebra};
use fts_game::{EncodedGame, Score};

use crate::estimate::Recipe;

/// How one kind of game values a play.
pub(crate) trait Valuation {
    /// The maximiser wants it high.
    type Value: Copy + Ord + Hash;
    /// What is known of a cycle after some of its moves.
    type CycleSum: Copy + Eq + Hash;
    const MAXIMISER: Player;
    const EMPTY_CYCLE_SUM: Self::CycleSum;
    /// What the maximiser gets for stopping the play, if he may.
    const STOP: Option<Self::Value> = None;
    /// Whether [`Valuation::close`] needs the earlier value.
    const REMEMBERS: bool = false;

    /// Does not decrease with `next`.
    fn extend(&self, weight: i128, next: &Self::Value) -> Self::Value;
    fn walk(&self, cycle_sum: Self::CycleSum, weight: i128) -> Self::CycleSum;
    /// The value of a cycle's first state, which had `earlier` before the maximiser's last switch.
    fn close(&self, cycle_sum: Self::CycleSum, earlier: Option<&Self::Value>) -> Self::Value;
    fn stuck(&self, owner: Player) -> Self::Value;
    fn score(&self, value: &Self::Value) -> Score;

    /// How values are guessed, if the iteration may start from any strategy.
    fn recipe(&self) -> Option<Recipe> {
        None
    }

    /// What another move has to beat for a player to give up one of this value.
    fn to_beat(&self, value: &Self::Value, _preference: Preference) -> Self::Value {
        *value
    }
}

/// How far some products have come round their cycle.
type Walker<V> = (StateId, <V as Valuation>::CycleSum);

/// Products for each state, with a list of the states that have any.
pub(crate) struct Marks<Set> {
    sets: IndexVec<StateId, Set>,
    states: Vec<StateId>,
}

pub(crate) struct Evaluation<'a, S: SetAlgebra, V: Valuation> {
    game: &'a EncodedGame<'a, S>,
    valuation: &'a V,
    pub(crate) strategy: IndexVec<EdgeId, S::Set>,
    pub(crate) values: IndexVec<StateId, Partition<V::Value, S::Set>>,
    /// The values before the maximiser's last switch.
    pub(crate) earlier: IndexVec<StateId, Partition<V::Value, S::Set>>,
    /// Where the value is out of date.
    pub(crate) stale: Marks<S::Set>,
    on_cycle: IndexVec<StateId, S::Set>,
    backward: Worklist<'a>,
    forward: Worklist<'a>,
}

impl<Set: Copy> Marks<Set> {
    pub(crate) fn new<S: SetAlgebra<Set = Set>>(graph: &Graph) -> Marks<Set> {
        Marks { sets: index_vec![S::EMPTY; graph.state_count()], states: Vec::new() }
    }

    #[inline]
    pub(crate) fn add<S: SetAlgebra<Set = Set>>(
        &mut self,
        sets: &S,
        state: StateId,
        products: Set,
    ) {
        if sets.is_empty(self.sets[state]) && !sets.is_empty(products) {
            self.states.push(state);
        }
        sets.add(&mut self.sets[state], products);
    }

    pub(crate) fn take<S: SetAlgebra<Set = Set>>(&mut self) -> Vec<(StateId, Set)> {
        self.states
            .drain(..)
            .map(|state| (state, std::mem::replace(&mut self.sets[state], S::EMPTY)))
            .collect()
    }
}

impl<'a, S: SetAlgebra, V: Valuation> Evaluation<'a, S, V> {
    pub(crate) fn new(game: &'a EncodedGame<'a, S>, valuation: &'a V) -> Evaluation<'a, S, V> {
        let states = game.graph.state_count();
        Evaluation {
            game,
            valuation,
            strategy: game.blank_strategy(),
            values: index_vec![Partition::default(); states],
            earlier: index_vec![Partition::default(); if V::REMEMBERS { states } else { 0 }],
            stale: Marks::new::<S>(game.graph),
            on_cycle: index_vec![S::EMPTY; states],
            backward: Worklist::backward(game.graph),
            forward: Worklist::forward(game.graph),
        }
    }

    /// Brings the values up to date. Returns where they may have changed.
    pub(crate) fn refresh(&mut self) -> Vec<(StateId, S::Set)> {
        let sets = self.game.sets;
        self.spread_staleness();
        let changed: Vec<(StateId, S::Set)> =
            self.stale.states.iter().map(|&state| (state, self.stale.sets[state])).collect();
        for &(state, products) in &changed {
            self.values[state].remove(sets, products);
            self.backward.push(state);
        }
        self.follow_backwards();
        // What is still stale is on a cycle or leads to one.
        let mut remaining: Vec<StateId> = self
            .stale
            .states
            .drain(..)
            .filter(|&state| !sets.is_empty(self.stale.sets[state]))
            .collect();
        self.find_cycles(&remaining);
        remaining.retain(|&state| !sets.is_empty(self.on_cycle[state]));
        remaining.sort_unstable();
        remaining.into_iter().for_each(|state| self.close_cycles(state));
        self.follow_backwards();
        changed
    }

    fn spread_staleness(&mut self) {
        let sets = self.game.sets;
        self.stale.states.iter().for_each(|&state| self.backward.push(state));
        while let Some(state) = self.backward.pop().filter(|_| !sets.has_given_up()) {
            for (edge, link) in self.game.graph.incoming(state) {
                let leading = sets.minus(
                    sets.and(self.stale.sets[state], self.strategy[edge]),
                    self.stale.sets[link.state],
                );
                if !sets.is_empty(leading) {
                    self.stale.add(sets, link.state, leading);
                    self.backward.push(link.state);
                }
            }
        }
    }

    /// Values each stale state whose chosen successor has a value.
    fn follow_backwards(&mut self) {
        let sets = self.game.sets;
        let mut pieces: Vec<(V::Value, S::Set)> = Vec::new();
        while let Some(state) = self.backward.pop().filter(|_| !sets.has_given_up()) {
            let mut valued = S::EMPTY;
            for (edge, link) in self.game.graph.outgoing(state) {
                let ready = sets.minus(
                    sets.and(self.stale.sets[state], self.strategy[edge]),
                    self.stale.sets[link.state],
                );
                let parts = self.values[link.state].within(sets, ready);
                pieces.extend(parts.map(|(next, products)| {
                    (self.valuation.extend(self.game.weight(link), next), products)
                }));
                sets.add(&mut valued, ready);
            }
            pieces
                .drain(..)
                .for_each(|(value, products)| self.values[state].insert(sets, value, products));
            self.settle(state, valued);
        }
    }

    fn settle(&mut self, state: StateId, products: S::Set) {
        let sets = self.game.sets;
        if sets.is_empty(products) {
            return;
        }
        sets.remove(&mut self.stale.sets[state], products);
        for (edge, link) in self.game.graph.incoming(state) {
            if !sets.is_empty(sets.and(products, self.strategy[edge])) {
                self.backward.push(link.state);
            }
        }
    }

    /// Peels off the states that no remaining state leads to, which leaves the cycles.
    fn find_cycles(&mut self, candidates: &[StateId]) {
        let sets = self.game.sets;
        for &state in candidates {
            self.on_cycle[state] = self.stale.sets[state];
            self.forward.push(state);
        }
        while let Some(state) = self.forward.pop().filter(|_| !sets.has_given_up()) {
            let incoming = self.game.graph.incoming(state);
            let peeled = incoming.fold(self.on_cycle[state], |rest, (edge, link)| {
                sets.minus(rest, sets.and(self.strategy[edge], self.on_cycle[link.state]))
            });
            sets.remove(&mut self.on_cycle[state], peeled);
            for (edge, link) in self.game.graph.outgoing(state) {
                if !sets.is_empty(sets.and(peeled, self.strategy[edge])) {
                    self.forward.push(link.state);
                }
            }
        }
    }

    /// Values `first` for the products whose cycle has it as its lowest state.
    fn close_cycles(&mut self, first: StateId) {
        let sets = self.game.sets;
        let cyclic = self.on_cycle[first];
        let mut walkers = Vec::from_iter(
            (!sets.is_empty(cyclic)).then_some(((first, V::EMPTY_CYCLE_SUM), cyclic)),
        );
        let mut next: OrderedMap<Walker<V>, S::Set> = OrderedMap::default();
        while !walkers.is_empty() && !sets.has_given_up() {
            for ((state, cycle_sum), products) in walkers.drain(..) {
                sets.remove(&mut self.on_cycle[state], products);
                for (edge, link) in self.game.graph.outgoing(state) {
                    let taking = sets.and(products, self.strategy[edge]);
                    if sets.is_empty(taking) {
                        continue;
                    }
                    let cycle_sum = self.valuation.walk(cycle_sum, self.game.weight(link));
                    if link.state == first {
                        self.close(first, cycle_sum, taking);
                    } else {
                        sets.add(next.entry((link.state, cycle_sum)).or_insert(S::EMPTY), taking);
                    }
                }
            }
            walkers.extend(next.drain(..));
        }
        self.settle(first, cyclic);
    }

    fn close(&mut self, state: StateId, cycle_sum: V::CycleSum, mut products: S::Set) {
        let sets = self.game.sets;
        for (earlier, part) in self
            .earlier
            .get(state)
            .into_iter()
            .flat_map(move |earlier| earlier.within(sets, products))
        {
            self.values[state].insert(sets, self.valuation.close(cycle_sum, Some(earlier)), part);
            sets.remove(&mut products, part);
        }
        self.values[state].insert(sets, self.valuation.close(cycle_sum, None), products);
    }
}
