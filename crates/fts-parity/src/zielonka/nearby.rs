//! Looks for more of the opponent's wins next to those that he has just made.
//!
//! Where each round wins him a few vertices and the rest stays one component, rounds take quadratic
//! time. But what he wins next has lost a move to his last win, so a search from there finds it
//! (after Chatterjee, Henzinger and Piterman, "Algorithms for Büchi games", 2006). The leader is given
//! everything outside that neighbourhood, so whatever the opponent still wins, he wins for certain.

use fts_base::{Player, interrupt};
use fts_features::SetAlgebra;
use fts_game::{Moves, Vertex};

use super::attractor::Part;
use super::subgame::Subgame;
use super::{Solver, side};

/// A neighbourhood grows by this factor while it shows nothing, up to this share of the subgame.
const GROWTH: usize = 4;
const LARGEST_SHARE: usize = 16;

impl<S: SetAlgebra, G: Moves<S>> Solver<'_, S, G> {
    /// Takes such wins out of a subgame of `size` vertices. The last ones are his gains from `mark` on.
    pub(super) fn win_nearby(&mut self, winner: Player, mut mark: usize, size: usize) {
        let mut helper = self.helper.take();
        let (mut room, mut wins): (usize, usize) = (GROWTH, 0);
        let mut seeds: Vec<Vertex> = Vec::new();
        while !self.sets.has_given_up() {
            interrupt::checkpoint();
            for &(won, _) in &self.gains[side(winner)][mark..] {
                self.game.each_predecessor(won, |source, _| {
                    seeds.extend(self.is_open(source).then_some(source))
                });
            }
            mark = self.gains[side(winner)].len();
            if seeds.is_empty() || seeds.len() * room > size / LARGEST_SHARE {
                break;
            }
            let solver = helper.get_or_insert_with(|| Box::new(self.blank()));
            let (near, is_closed) = self.lend(solver, &seeds, seeds.len() * room);
            self.solve_on(solver, winner, &near);
            if self.gains[side(winner)].len() > mark {
                wins += 1;
                room = GROWTH;
                seeds.clear();
            } else if is_closed {
                break;
            } else {
                room *= GROWTH;
            }
        }
        if wins > 0 {
            tracing::debug!(wins, "won nearby");
        }
        self.helper = helper;
    }

    /// Moves about `most` of the open vertices that `seeds` lead to into the subgame of `solver`,
    /// and says whether those are all.
    fn lend(
        &mut self,
        solver: &mut Self,
        seeds: &[Vertex],
        most: usize,
    ) -> (Vec<Part<S::Set>>, bool) {
        let (sets, game) = (self.sets, self.game);
        let mut lend = |vertex: Vertex, near: &mut Vec<Part<S::Set>>| {
            let products = std::mem::replace(&mut self.open[game.index(vertex)], S::EMPTY);
            if !sets.is_empty(products) {
                solver.open[game.index(vertex)] = products;
                near.push((vertex, products));
            }
        };
        let mut near: Vec<Part<S::Set>> = Vec::new();
        seeds.iter().for_each(|&seed| lend(seed, &mut near));
        let (mut next, mut is_closed): (usize, bool) = (0, true);
        while next < near.len() && near.len() < most {
            game.all_successors(near[next].0, |target, _| {
                // An attractor looks at all predecessors, so a hub costs as much as many vertices.
                let is_hub = game.graph().predecessors(target.state).len() > GROWTH * most;
                is_closed &= !is_hub;
                if !is_hub {
                    lend(target, &mut near);
                }
                near.len() < most
            });
            next += 1;
        }
        is_closed &= near.len() < most;
        (near, is_closed)
    }

    /// Solves what has been lent, and takes it back. `solver` is left blank.
    fn solve_on(&mut self, solver: &mut Self, winner: Player, near: &[Part<S::Set>]) {
        let (game, leader) = (self.game, winner.opponent());
        self.attractor.swap_choices(&mut solver.attractor);
        for &part in near {
            solver.attractor.draw(leader, &mut solver.open, &self.open, None, part);
        }
        solver.attractor.grow(leader, &mut solver.open, None);
        solver.attractor.drain().for_each(drop);
        solver.run(Subgame::of(game, near.iter().map(|part| part.0)));
        self.attractor.swap_choices(&mut solver.attractor);

        for &(vertex, products) in near {
            let index = game.index(vertex);
            self.open[index] = products;
            solver.won[side(leader)][index] = S::EMPTY;
            let won = std::mem::replace(&mut solver.won[side(winner)][index], S::EMPTY);
            if !self.sets.is_empty(won) {
                self.attractor.take(&mut self.open, vertex, won);
            }
        }
        solver.gains.iter_mut().for_each(Vec::clear);
        self.attractor.grow(winner, &mut self.open, None);
        self.award_attractor(winner);
    }

    fn blank(&self) -> Self {
        Solver::new(self.sets, self.game, vec![S::EMPTY; self.open.len()], None)
    }
}
