//! A subgame, one strongly connected component at a time. Only the moves that some product still
//! has within it count, so what is one component of the model can fall apart here.

use fts_base::Player;
use fts_features::SetAlgebra;
use fts_game::Moves;

use super::attractor::Part;
use super::subgame::Subgame;
use super::{Call, Solver, side};
use crate::parts::components;

/// The components that are still to be solved. The lowest comes last.
pub(super) struct Waiting<Set> {
    parts: Vec<Part<Set>>,
    sizes: Vec<u32>,
    /// A component of more than half the subgame goes on counting its rounds.
    half: usize,
    rounds: u32,
}

impl<S: SetAlgebra, G: Moves<S>> Solver<'_, S, G> {
    /// Closes all of `subgame`, unless it is one component.
    pub(super) fn cut(&mut self, subgame: &Subgame) -> Option<Waiting<S::Set>> {
        let mut vertices = subgame.vertices().to_vec();
        vertices.sort_by_key(|&vertex| self.game.index(vertex));
        let found = components(self.sets, self.game, &self.open, &vertices);
        found.ids().nth(1)?;
        tracing::debug!(
            vertices = vertices.len(),
            components = found.ids().count(),
            "cut a subgame"
        );
        let mut waiting = Waiting {
            parts: Vec::with_capacity(vertices.len()),
            sizes: Vec::new(),
            half: vertices.len() / 2,
            rounds: subgame.rounds,
        };
        for component in found.ids().rev() {
            waiting.sizes.push(found.members(component).count() as u32);
            waiting.parts.extend(found.members(component).map(|node| {
                let open = &mut self.open[self.game.index(vertices[node])];
                (vertices[node], std::mem::replace(open, S::EMPTY))
            }));
        }
        Some(waiting)
    }

    /// Opens components until one is not decided by those below it.
    pub(super) fn next_component(&mut self, mut waiting: Waiting<S::Set>) -> Option<Subgame> {
        let game = self.game;
        while let Some(size) = waiting.sizes.pop().filter(|_| !self.sets.has_given_up()) {
            fts_base::interrupt::checkpoint();
            let first = waiting.parts.len() - size as usize;
            let members = &waiting.parts[first..];
            members.iter().for_each(|&(at, products)| self.open[game.index(at)] = products);
            Player::BOTH.into_iter().for_each(|player| self.attract_from_below(player, members));
            let left = waiting.parts.drain(first..).map(|part| part.0);
            let mut left = left.filter(|&vertex| self.is_open(vertex)).peekable();
            if left.peek().is_some() {
                let mut subgame = Subgame::of(game, left);
                subgame.rounds = if size as usize > waiting.half { waiting.rounds } else { 0 };
                self.calls.push(Call::Cut(waiting));
                return Some(subgame);
            }
        }
        None
    }

    fn attract_from_below(&mut self, player: Player, members: &[Part<S::Set>]) {
        let (goal, refuge) = (&self.won[side(player)], &self.won[side(player.opponent())]);
        for &(vertex, _) in members {
            let products = self.open[self.game.index(vertex)];
            if !self.sets.is_empty(products) {
                self.attractor.draw(player, &mut self.open, goal, Some(refuge), (vertex, products));
            }
        }
        self.attractor.grow(player, &mut self.open, Some(refuge));
        self.award_attractor(player);
    }
}
