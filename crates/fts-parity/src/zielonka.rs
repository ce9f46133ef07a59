//! Zielonka's recursive algorithm ("Infinite games on finitely coloured graphs with applications to
//! automata on infinite trees", 1998). As in ter Beek, van Loo, de Vink and Willemse (FASE 2020), a
//! subgame is a set of products for each vertex.
//!
//! ```text
//! solve(G):
//! 1  the leader is the player whom the least priority in G favours
//! 2  if no priority in G favours his opponent: the leader wins G
//! 3  A ← the leader's attractor of the priorities below all of the opponent's
//! 4  solve(G \ A)
//! 5  B ← the opponent's attractor, in G, of what he wins in G \ A; he wins B
//! 6  in the products where line 5 attracted nothing: the leader wins G \ B
//! 7  for the other products: G ← G \ B, and go to 1
//! ```
//!
//! Invariants, product by product: every vertex of a subgame has a move within it, since the
//! complement of an attractor is a trap. What the opponent wins in `G \ A` he wins in `G`, since the
//! leader cannot leave it. `won` is right for the subgame whose call has just returned.
//!
//! `divide` is lines 1 to 3, and `combine` lines 5 to 7. There is one copy of the subgame. Each call
//! takes products out of it and puts them back, and the calls are on the heap, since a game can have
//! as many priorities as vertices.

use fts_base::{Player, interrupt};
use fts_features::SetAlgebra;
use fts_game::{Choices, Frontier, Moves, Vertex, safe_region};

/// For each vertex, the products in which player 1 wins. With a `focus`, the result may be right for
/// that vertex alone.
pub(crate) fn solve<S: SetAlgebra, G: Moves<S>>(
    sets: &S,
    game: &G,
    focus: Option<Vertex>,
    mut choices: Option<&mut Choices<S::Set>>,
) -> Vec<S::Set> {
    // What is left once neither player can force an end has no dead ends and no useful exits.
    let mut won = safe_region(sets, game, Player::One, None, choices.as_deref_mut());
    let mut open = safe_region(sets, game, Player::Two, None, choices.as_deref_mut());
    for (won, open) in won.iter_mut().zip(&mut open) {
        (*won, *open) = (sets.minus(sets.all(), *won), sets.and(*won, *open));
    }
    let mut solver = Solver {
        sets,
        game,
        order: game.vertices().collect(),
        taken: vec![S::EMPTY; open.len()],
        touched: Vec::new(),
        frontier: Frontier::new(game),
        open,
        won,
        choices,
    };
    solver.run(focus);
    solver.won
}

struct Solver<'a, S: SetAlgebra, G> {
    sets: &'a S,
    game: &'a G,
    /// The current subgame.
    open: Vec<S::Set>,
    won: Vec<S::Set>,
    /// Each level's vertices are a prefix of this.
    order: Vec<Vertex>,
    /// The attractor that is being built, and the vertices where it is not empty.
    taken: Vec<S::Set>,
    touched: Vec<Vertex>,
    frontier: Frontier<'a>,
    choices: Option<&'a mut Choices<S::Set>>,
}

struct Call<Set> {
    /// The length of its prefix of the vertices.
    length: usize,
    /// Whom the most significant priorities favour, and the first priority that does not.
    leader: Player,
    bound: u32,
    /// The leader's attractor of those priorities, while the level below runs.
    attracted: Vec<(Vertex, Set)>,
    /// What this level has decided and taken out.
    decided: Vec<(Vertex, Set)>,
}

impl<Set> Call<Set> {
    fn new(length: usize) -> Call<Set> {
        Call { length, leader: Player::One, bound: 0, attracted: Vec::new(), decided: Vec::new() }
    }
}

impl<S: SetAlgebra, G: Moves<S>> Solver<'_, S, G> {
    fn run(&mut self, focus: Option<Vertex>) {
        let mut levels: Vec<Call<S::Set>> = vec![Call::new(self.order.len())];
        let mut returning = false;
        while let Some(mut level) = levels.pop().filter(|_| !self.sets.has_given_up()) {
            interrupt::checkpoint();
            if levels.is_empty() && !returning {
                level.decided = Vec::new();
                if focus.is_some_and(|focus| self.sets.is_empty(self.open[self.game.index(focus)]))
                {
                    return;
                }
            }
            let goes_on =
                if returning { self.combine(&mut level) } else { self.divide(&mut level) };
            if goes_on {
                let below = (!returning).then(|| Call::new(level.length));
                levels.extend([level].into_iter().chain(below));
            } else {
                self.put_back(level.decided);
            }
            returning = !goes_on;
        }
    }

    /// Takes the leader's attractor out, unless he wins the whole subgame. True if there is a rest to solve.
    fn divide(&mut self, level: &mut Call<S::Set>) -> bool {
        let mut least = [u32::MAX; 2];
        let mut length: usize = 0;
        for position in 0..level.length {
            let vertex = self.order[position];
            if !self.sets.is_empty(self.open[self.game.index(vertex)]) {
                let priority = self.game.priority(vertex);
                least[priority as usize % 2] = least[priority as usize % 2].min(priority);
                self.order.swap(length, position);
                length += 1;
            }
        }
        (level.length, level.leader, level.bound) =
            (length, Player::favoured_by(least[0].min(least[1])), least[0].max(least[1]));
        if level.bound == u32::MAX {
            self.award_rest(level, self.sets.all(), false);
            return false;
        }
        for position in 0..length {
            let vertex = self.order[position];
            if self.game.priority(vertex) < level.bound {
                self.take(vertex, self.open[self.game.index(vertex)]);
            }
        }
        self.attract(level.leader);
        level.attracted = self.collect();
        true
    }

    /// Uses the solution of the rest. True if some products need another round.
    fn combine(&mut self, level: &mut Call<S::Set>) -> bool {
        let (sets, opponent) = (self.sets, level.leader.opponent());
        for position in 0..level.length {
            let vertex = self.order[position];
            let (open, won) =
                (self.open[self.game.index(vertex)], self.won[self.game.index(vertex)]);
            let lost =
                if opponent == Player::One { sets.and(open, won) } else { sets.minus(open, won) };
            if !sets.is_empty(lost) {
                self.take(vertex, lost);
            }
        }
        self.put_back(std::mem::take(&mut level.attracted));
        // Where the opponent's region attracts nothing, another round would find nothing new.
        let grown = self.attract(opponent);
        let lost: Vec<(Vertex, S::Set)> = self.collect();
        lost.iter().for_each(|&(vertex, products)| self.award(vertex, products, opponent));
        level.decided.extend(lost);
        self.award_rest(level, sets.minus(sets.all(), grown), !sets.is_empty(grown));
        !sets.is_empty(grown)
    }

    /// The leader wins all that is open for `products`. With `take_out`, it leaves the subgame.
    fn award_rest(&mut self, level: &mut Call<S::Set>, products: S::Set, take_out: bool) {
        let first = level.decided.len();
        for position in 0..if self.sets.is_empty(products) { 0 } else { level.length } {
            let vertex = self.order[position];
            let part = self.sets.and(self.open[self.game.index(vertex)], products);
            if self.sets.is_empty(part) {
                continue;
            }
            self.award(vertex, part, level.leader);
            if let Some(choices) = &mut self.choices
                && self.game.owner(vertex) == level.leader
                && self.game.priority(vertex) < level.bound
            {
                choices.choose_within(self.sets, self.game, vertex, part, &self.open);
            }
            level.decided.extend(take_out.then_some((vertex, part)));
        }
        for &(vertex, part) in &level.decided[first..] {
            self.sets.remove(&mut self.open[self.game.index(vertex)], part);
        }
    }

    #[inline]
    fn award(&mut self, vertex: Vertex, products: S::Set, winner: Player) {
        let won = &mut self.won[self.game.index(vertex)];
        if winner == Player::One {
            self.sets.add(won, products)
        } else {
            self.sets.remove(won, products)
        }
    }

    /// Moves `products` from the subgame into the attractor.
    #[inline]
    fn take(&mut self, vertex: Vertex, products: S::Set) {
        let index = self.game.index(vertex);
        if self.sets.is_empty(self.taken[index]) {
            self.touched.push(vertex);
        }
        self.sets.add(&mut self.taken[index], products);
        self.sets.remove(&mut self.open[index], products);
        self.frontier.push(vertex);
    }

    /// Extends what has been taken to `player`'s attractor. Returns the products for which it grew.
    fn attract(&mut self, player: Player) -> S::Set {
        let (sets, game) = (self.sets, self.game);
        let mut grown = S::EMPTY;
        while let Some(target) = self.frontier.pop().filter(|_| !sets.has_given_up()) {
            let taken = self.taken[game.index(target)];
            game.each_predecessor(target, |source, guard| {
                let mut drawn = sets.and(sets.and(self.open[game.index(source)], taken), guard);
                if sets.is_empty(drawn) {
                    return;
                }
                if game.owner(source) != player {
                    drawn = game.without_move_into(sets, source, drawn, &self.open);
                } else if let Some(choices) = &mut self.choices {
                    choices.choose(sets, game.index(source), target, drawn);
                }
                if !sets.is_empty(drawn) {
                    sets.add(&mut grown, drawn);
                    self.take(source, drawn);
                }
            });
        }
        grown
    }

    /// Hands out the attractor and starts an empty one.
    fn collect(&mut self) -> Vec<(Vertex, S::Set)> {
        self.touched
            .drain(..)
            .map(|vertex| {
                (vertex, std::mem::replace(&mut self.taken[self.game.index(vertex)], S::EMPTY))
            })
            .collect()
    }

    fn put_back(&mut self, parts: Vec<(Vertex, S::Set)>) {
        for (vertex, products) in parts {
            self.sets.add(&mut self.open[self.game.index(vertex)], products);
        }
    }
}
