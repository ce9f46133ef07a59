//! A guess at the values of several classes at once, for strategy iteration to start from.
//!
//! Where every class has its own values, sets of products share nothing. But the classes can still
//! share each instruction: value iteration on floats has one of them in each lane of a vector. The
//! guess decides only how soon the exact iteration ends.

use fts_base::{EdgeId, IndexVec, LabelId, Link, Player, StateId, index_vec, interrupt};
use fts_features::SetAlgebra;
use fts_game::EncodedGame;

pub(crate) const LANES: usize = 16;
/// Worse than any value, since weights are scaled to at most 1.
const ABSENT: f32 = -1e30;

type Lanes = [f32; LANES];

/// How a kind of game is guessed. Player 1 maximises.
#[derive(Clone, Copy)]
pub(crate) struct Recipe {
    pub(crate) discount: f32,
    /// The share of its old value that a state keeps, so that a cycle's values do not go round.
    pub(crate) inertia: f32,
    pub(crate) sweeps: usize,
}

impl Recipe {
    pub(crate) const LONG_RUN: Recipe = Recipe { discount: 1.0, inertia: 0.1, sweeps: 500 };
}

/// The values of one group of classes are the start for the next.
pub(crate) struct Estimate {
    recipe: Recipe,
    weights: IndexVec<LabelId, f32>,
    values: IndexVec<StateId, Lanes>,
}

impl Estimate {
    pub(crate) fn new<S: SetAlgebra>(game: &EncodedGame<'_, S>, recipe: Recipe) -> Estimate {
        let weights = &game.arena.weights;
        let largest = weights.iter().map(|weight| weight.unsigned_abs()).fold(1, u128::max) as f64;
        Estimate {
            recipe,
            weights: weights.iter().map(|&weight| (weight as f64 / largest) as f32).collect(),
            values: index_vec![[0.0; LANES]; game.graph.state_count()],
        }
    }

    /// Gives each of `classes` a lane.
    pub(crate) fn update<S: SetAlgebra>(&mut self, game: &EncodedGame<'_, S>, classes: &[S::Set]) {
        let sets = game.sets;
        let lacking = |link: &Link| -> u16 {
            let having = sets.and(game.guard(*link), game.playing(link.state));
            let lanes = classes.iter().rev().map(|&class| sets.is_empty(sets.and(class, having)));
            lanes.fold(0, |mask, lacks| mask << 1 | u16::from(lacks))
        };
        let links = game.graph.states().flat_map(|state| game.graph.successors(state));
        self.iterate(game.arena, &links.map(lacking).collect());
        tracing::debug!(classes = classes.len(), "estimated the values");
    }

    /// What the move is worth to player 1, in the class of this lane.
    pub(crate) fn of(&self, link: Link, lane: usize) -> f32 {
        self.weights[link.label] + self.recipe.discount * self.values[link.state][lane]
    }

    fn iterate(&mut self, arena: &fts_game::Arena, lacking: &IndexVec<EdgeId, u16>) {
        let Recipe { discount, inertia, sweeps } = self.recipe;
        let penalties: Vec<[f32; 8]> = (0..256)
            .map(|mask| {
                std::array::from_fn(|lane| if mask >> lane & 1 == 1 { ABSENT } else { 0.0 })
            })
            .collect();
        // Without a discount, values grow by the mean in each sweep, and all have to grow alike.
        let mut next = if inertia > 0.0 { self.values.clone() } else { IndexVec::new() };
        for _ in 0..sweeps {
            interrupt::checkpoint();
            for state in arena.graph.states().rev() {
                let sign: f32 = if arena.owners[state] == Player::One { 1.0 } else { -1.0 };
                let mut best: Lanes = [ABSENT; LANES];
                for (edge, link) in arena.graph.outgoing(state) {
                    let (weight, target) =
                        (sign * self.weights[link.label], &self.values[link.state]);
                    let halves =
                        lacking[edge].to_le_bytes().map(|half| &penalties[usize::from(half)]);
                    for lane in 0..LANES {
                        let offer =
                            weight + sign * discount * target[lane] + halves[lane / 8][lane % 8];
                        best[lane] = if offer > best[lane] { offer } else { best[lane] };
                    }
                }
                let old = &self.values[state];
                let new: Lanes = std::array::from_fn(|lane| {
                    let best = if best[lane] > ABSENT / 2.0 { best[lane] } else { 0.0 };
                    inertia * old[lane] + (1.0 - inertia) * sign * best
                });
                *next.get_mut(state).unwrap_or(&mut self.values[state]) = new;
            }
            if !next.is_empty() {
                std::mem::swap(&mut next, &mut self.values);
            }
        }
    }
}
