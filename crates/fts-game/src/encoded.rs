//! An arena together with the sets that its guards are.

use fts_base::{EdgeId, Graph, IndexVec, LabelId, Link, Player, StateId, Worklist, index_vec};
use fts_features::{Partition, SetAlgebra};

use crate::{Arena, Choices, Moves, Objective, Score, Solution, Vertex};

/// An [`Arena`] and an [`Objective`], with the guards as sets of one [`SetAlgebra`].
pub struct EncodedGame<'a, S: SetAlgebra> {
    pub sets: &'a S,
    pub arena: &'a Arena,
    pub graph: &'a Graph,
    guards: IndexVec<LabelId, S::Set>,
    objective: Objective,
    /// The products that have a value in each state; empty if all do.
    playing: IndexVec<StateId, S::Set>,
}

impl<'a, S: SetAlgebra> EncodedGame<'a, S> {
    pub fn new(sets: &'a S, arena: &'a Arena, objective: Objective) -> EncodedGame<'a, S> {
        let guards: IndexVec<LabelId, S::Set> =
            arena.label_guards.iter().map(|&guard| sets.guard(guard)).collect();
        let mut game = EncodedGame {
            sets,
            arena,
            graph: &arena.graph,
            guards,
            objective,
            playing: IndexVec::new(),
        };
        if objective.needs_infinite_plays() {
            game.playing = game.never_stuck();
        } else if let Objective::Discounted { .. } = objective {
            game.playing =
                IndexVec::from_vec(crate::safe_region(sets, &game, Player::One, None, None));
        }
        game
    }

    #[inline]
    pub fn guard(&self, link: Link) -> S::Set {
        self.guards[link.label]
    }

    #[inline]
    pub fn weight(&self, link: Link) -> i128 {
        self.arena.weights[link.label]
    }

    /// Whether a play ends in `state`, won by player 1.
    #[inline]
    pub fn is_target(&self, state: StateId) -> bool {
        self.objective.has_targets() && self.arena.targets[state]
    }

    /// The products for which `state` has a finite value to solve for.
    #[inline]
    pub fn playing(&self, state: StateId) -> S::Set {
        self.playing.get(state).copied().unwrap_or_else(|| self.sets.all())
    }

    pub fn plays_may_end(&self) -> bool {
        !self.objective.needs_infinite_plays()
    }

    /// The products that cannot move from `state`.
    pub fn stuck(&self, state: StateId) -> S::Set {
        self.graph
            .successors(state)
            .iter()
            .fold(self.sets.all(), |rest, &link| self.sets.minus(rest, self.guard(link)))
    }

    /// A strategy in which no product has chosen yet.
    pub fn blank_strategy(&self) -> IndexVec<EdgeId, S::Set> {
        index_vec![S::EMPTY; self.graph.edge_count()]
    }

    /// Gives the products that have not chosen in `state` the first edge that `allowed` lets them take.
    pub fn choose_rest(
        &self,
        strategy: &mut IndexVec<EdgeId, S::Set>,
        state: StateId,
        allowed: impl Fn(Link) -> S::Set,
    ) {
        let open = if self.is_target(state) { S::EMPTY } else { self.playing(state) };
        let mut open = self
            .graph
            .outgoing(state)
            .fold(open, |rest, (edge, _)| self.sets.minus(rest, strategy[edge]));
        for (edge, link) in self.graph.outgoing(state) {
            if self.sets.is_empty(open) {
                return;
            }
            let taking = self.sets.and(self.sets.and(open, self.guard(link)), allowed(link));
            self.sets.add(&mut strategy[edge], taking);
            self.sets.remove(&mut open, taking);
        }
    }

    /// Of a state where player 1 wins in the products `won`.
    pub fn scores(&self, won: S::Set) -> Partition<Score, S::Set> {
        let mut scores = Partition::constant(self.sets, Score::Win, won);
        scores.insert(self.sets, Score::Lose, self.sets.minus(self.sets.all(), won));
        scores
    }

    /// The solution in which player 1 wins `won`. A winner without a recorded choice only has to
    /// stay in her region, and a loser may do anything.
    pub fn qualitative_solution(
        &self,
        won: &[S::Set],
        choices: Option<&Choices<S::Set>>,
    ) -> Solution<S::Set> {
        let sets = self.sets;
        let region = |player: Player, state: StateId| -> S::Set {
            if player == Player::One {
                won[state.index()]
            } else {
                sets.minus(sets.all(), won[state.index()])
            }
        };
        let strategy = |choices: &Choices<S::Set>| -> IndexVec<EdgeId, S::Set> {
            let mut strategy = self.blank_strategy();
            for state in self.graph.states() {
                let owner = self.arena.owners[state];
                for &(target, products) in choices.of(state.index()) {
                    let winning = sets.and(products, region(owner, state));
                    self.choose_rest(&mut strategy, state, |link| {
                        if link.state == target.state { winning } else { S::EMPTY }
                    });
                }
                self.choose_rest(&mut strategy, state, |link| region(owner, link.state));
                self.choose_rest(&mut strategy, state, |_| sets.all());
            }
            strategy
        };
        Solution {
            values: won.iter().map(|&won| self.scores(won)).collect(),
            strategy: choices.map(strategy),
            rounds: Vec::new(),
        }
    }

    fn never_stuck(&self) -> IndexVec<StateId, S::Set> {
        let sets = self.sets;
        let mut playing: IndexVec<StateId, S::Set> =
            self.graph.states().map(|state| sets.minus(sets.all(), self.stuck(state))).collect();
        let mut worklist = Worklist::backward(self.graph);
        self.graph
            .states()
            .filter(|&state| playing[state] != sets.all())
            .for_each(|state| worklist.push(state));
        while let Some(state) = worklist.pop().filter(|_| !sets.has_given_up()) {
            for &link in self.graph.predecessors(state) {
                let doomed =
                    sets.minus(sets.and(playing[link.state], self.guard(link)), playing[state]);
                if !sets.is_empty(doomed) {
                    sets.remove(&mut playing[link.state], doomed);
                    worklist.push(link.state);
                }
            }
        }
        playing
    }
}

/// A target is a vertex where player 2 is stuck.
impl<S: SetAlgebra> Moves<S> for EncodedGame<'_, S> {
    fn graph(&self) -> &Graph {
        self.graph
    }

    #[inline]
    fn depth(&self) -> usize {
        1
    }

    #[inline]
    fn owner(&self, vertex: Vertex) -> Player {
        if self.is_target(vertex.state) { Player::Two } else { self.arena.owners[vertex.state] }
    }

    #[inline]
    fn priority(&self, vertex: Vertex) -> u32 {
        self.arena.priorities[vertex.state]
    }

    #[inline]
    fn all_successors(
        &self,
        vertex: Vertex,
        mut visit: impl FnMut(Vertex, S::Set) -> bool,
    ) -> bool {
        self.is_target(vertex.state)
            || self
                .graph
                .successors(vertex.state)
                .iter()
                .all(|&link| visit(Vertex { state: link.state, layer: 0 }, self.guard(link)))
    }

    #[inline]
    fn each_predecessor(&self, vertex: Vertex, mut visit: impl FnMut(Vertex, S::Set)) {
        for &link in self.graph.predecessors(vertex.state) {
            if !self.is_target(link.state) {
                visit(Vertex { state: link.state, layer: 0 }, self.guard(link));
            }
        }
    }

    #[inline]
    fn without_exit(&self, _vertex: Vertex, products: S::Set) -> S::Set {
        products
    }
}
