//! An attractor within a subgame, at a cost that depends only on what it attracts.

use fts_base::Player;
use fts_features::SetAlgebra;
use fts_game::{Choices, Frontier, Moves, Vertex};

/// A vertex in some products.
pub(super) type Part<Set> = (Vertex, Set);

/// It takes products out of a *pool*, which has a set for each vertex.
pub(super) struct Attractor<'a, S: SetAlgebra, G> {
    sets: &'a S,
    game: &'a G,
    /// What it has taken, and the vertices where that is not empty.
    taken: Vec<S::Set>,
    touched: Vec<Part<S::Set>>,
    frontier: Frontier<'a>,
    choices: Option<&'a mut Choices<S::Set>>,
}

impl<'a, S: SetAlgebra, G: Moves<S>> Attractor<'a, S, G> {
    pub(super) fn new(sets: &'a S, game: &'a G, choices: Option<&'a mut Choices<S::Set>>) -> Self {
        let (taken, frontier) = (vec![S::EMPTY; game.vertex_count()], Frontier::new(sets, game));
        Attractor { sets, game, taken, touched: Vec::new(), frontier, choices }
    }

    #[inline]
    pub(super) fn take(&mut self, pool: &mut [S::Set], vertex: Vertex, products: S::Set) {
        let index = self.game.index(vertex);
        if self.sets.is_empty(self.taken[index]) {
            self.touched.push((vertex, S::EMPTY));
        }
        self.sets.add(&mut self.taken[index], products);
        self.sets.remove(&mut pool[index], products);
    }

    /// Takes and returns the products of `part` in which `player` forces the next move into `goal`.
    /// His opponent escapes by a move into the pool or the `refuge`.
    pub(super) fn draw(
        &mut self,
        player: Player,
        pool: &mut [S::Set],
        goal: &[S::Set],
        refuge: Option<&[S::Set]>,
        (vertex, products): Part<S::Set>,
    ) -> S::Set {
        let (sets, game) = (self.sets, self.game);
        let drawn = if game.owner(vertex) == player {
            if let Some(choices) = &mut self.choices {
                choices.choose_within(sets, game, vertex, products, goal);
            }
            sets.minus(products, game.without_move_into(sets, vertex, products, goal))
        } else {
            self.cornered(pool, refuge, vertex, products)
        };
        if !sets.is_empty(drawn) {
            self.take(pool, vertex, drawn);
        }
        drawn
    }

    /// Extends what has been taken to `player`'s attractor.
    pub(super) fn grow(&mut self, player: Player, pool: &mut [S::Set], refuge: Option<&[S::Set]>) {
        let (sets, game) = (self.sets, self.game);
        self.touched.iter().for_each(|&(vertex, _)| self.frontier.push(vertex));
        while let Some(target) = self.frontier.pop().filter(|_| !sets.has_given_up()) {
            let taken = self.taken[game.index(target)];
            game.each_predecessor(target, |source, guard| {
                let mut drawn = sets.and(sets.and(pool[game.index(source)], taken), guard);
                if sets.is_empty(drawn) {
                    return;
                }
                if game.owner(source) != player {
                    drawn = self.cornered(pool, refuge, source, drawn);
                } else if let Some(choices) = &mut self.choices {
                    choices.choose(sets, game.index(source), target, drawn);
                }
                if !sets.is_empty(drawn) {
                    self.take(pool, source, drawn);
                    self.frontier.push(source);
                }
            });
        }
    }

    #[inline]
    fn cornered(
        &self,
        pool: &[S::Set],
        refuge: Option<&[S::Set]>,
        vertex: Vertex,
        products: S::Set,
    ) -> S::Set {
        let products = self.game.without_move_into(self.sets, vertex, products, pool);
        match refuge.filter(|_| !self.sets.is_empty(products)) {
            Some(refuge) => self.game.without_move_into(self.sets, vertex, products, refuge),
            None => products,
        }
    }

    /// Hands out the attractor, in the order in which it was taken, and starts an empty one.
    pub(super) fn drain(&mut self) -> impl Iterator<Item = Part<S::Set>> {
        self.fill_in();
        self.touched.drain(..)
    }

    /// [`Attractor::drain`] without a copy.
    pub(super) fn finish(&mut self) -> Vec<Part<S::Set>> {
        self.fill_in();
        std::mem::take(&mut self.touched)
    }

    fn fill_in(&mut self) {
        for (vertex, products) in &mut self.touched {
            *products = std::mem::replace(&mut self.taken[self.game.index(*vertex)], S::EMPTY);
        }
    }

    pub(super) fn swap_choices(&mut self, other: &mut Self) {
        std::mem::swap(&mut self.choices, &mut other.choices);
    }

    /// Lets `player` move from his own of `parts` to anywhere in his `region`.
    pub(super) fn stay(&mut self, player: Player, parts: &[Part<S::Set>], region: &[S::Set]) {
        let (sets, game, Some(choices)) = (self.sets, self.game, &mut self.choices) else { return };
        for &(vertex, products) in parts.iter().filter(|part| game.owner(part.0) == player) {
            choices.choose_within(sets, game, vertex, products, region);
        }
    }
}
