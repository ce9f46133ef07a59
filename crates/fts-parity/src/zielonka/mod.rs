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
//! leader cannot leave it. Nobody has a move from a subgame into what he has won outside it.
//!
//! `divide` is lines 1 to 3, and `combine` lines 5 to 7. Neither scans the subgame: its vertices are
//! sorted by priority, and line 5 can only start in `A`. Only line 7 pays for all of `G \ B`, so a
//! subgame that gets there again and again is cut into components, which are solved bottom-up. If it
//! stays whole, `nearby` looks for small wins without another round.
//!
//! The calls are on the heap, since a game can have as many priorities as vertices.

mod attractor;
mod components;
mod nearby;
mod subgame;

use fts_base::{Player, interrupt};
use fts_features::SetAlgebra;
use fts_game::{Choices, Moves, Vertex, safe_region};

use attractor::{Attractor, Part};
use components::Waiting;
use subgame::Subgame;

/// A subgame is cut after so many rounds, and whenever their number has doubled. Cutting costs
/// about as much.
const ROUNDS_BEFORE_CUTTING: u32 = 4;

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
    let focus = focus.map(|focus| game.index(focus));
    let wanted = focus.map_or(sets.all(), |focus| sets.and(won[focus], open[focus]));
    for (won, open) in won.iter_mut().zip(&mut open) {
        (*won, *open) = (sets.minus(sets.all(), *won), sets.and(sets.and(*won, *open), wanted));
    }
    let whole =
        Subgame::of(game, game.vertices().filter(|&at| !sets.is_empty(open[game.index(at)])));
    let mut solver = Solver { focus, ..Solver::new(sets, game, open, choices) };
    solver.run(whole);
    won.iter_mut().zip(&solver.won[0]).for_each(|(won, &more)| sets.add(won, more));
    won
}

struct Solver<'a, S: SetAlgebra, G> {
    sets: &'a S,
    game: &'a G,
    focus: Option<usize>,
    /// The current subgame.
    open: Vec<S::Set>,
    /// By player. An attractor `A` is in neither while the call below it runs. Nor is what exits
    /// decide: line 5 would take a vertex away that has no move into its owner's wins.
    won: [Vec<S::Set>; 2],
    /// The same as lists, in which what a call has found comes last.
    gains: [Vec<Part<S::Set>>; 2],
    attractor: Attractor<'a, S, G>,
    calls: Vec<Call<S::Set>>,
    /// For neighbourhoods, once one is needed.
    helper: Option<Box<Self>>,
}

/// What waits for the current subgame to be solved.
enum Call<Set> {
    Divided(Divided<Set>),
    Cut(Waiting<Set>),
}

struct Divided<Set> {
    subgame: Subgame,
    leader: Player,
    /// `A`, which starts with `tops` vertices of the leader's priorities.
    attracted: Vec<Part<Set>>,
    tops: usize,
    /// The lengths of the gains before line 4.
    marks: [usize; 2],
}

fn side(player: Player) -> usize {
    usize::from(player == Player::Two)
}

impl<'a, S: SetAlgebra, G: Moves<S>> Solver<'a, S, G> {
    fn new(
        sets: &'a S,
        game: &'a G,
        open: Vec<S::Set>,
        choices: Option<&'a mut Choices<S::Set>>,
    ) -> Self {
        Solver {
            sets,
            game,
            focus: None,
            won: [(); 2].map(|()| vec![S::EMPTY; open.len()]),
            open,
            gains: [Vec::new(), Vec::new()],
            attractor: Attractor::new(sets, game, choices),
            calls: Vec::new(),
            helper: None,
        }
    }

    fn run(&mut self, whole: Subgame) {
        let mut next = Some(whole);
        while !self.sets.has_given_up() {
            interrupt::checkpoint();
            next = match next {
                Some(subgame) => self.divide(subgame),
                None => match self.calls.pop() {
                    Some(Call::Divided(call)) => self.combine(call),
                    Some(Call::Cut(waiting)) => self.next_component(waiting),
                    None => return,
                },
            };
        }
    }

    fn is_open(&self, vertex: Vertex) -> bool {
        !self.sets.is_empty(self.open[self.game.index(vertex)])
    }

    /// Takes the leader's attractor out. Returns the rest, unless he wins the whole subgame.
    fn divide(&mut self, mut subgame: Subgame) -> Option<Subgame> {
        let game = self.game;
        subgame.skip(subgame.vertices().iter().position(|&vertex| self.is_open(vertex))?);
        let leader = Player::favoured_by(game.priority(subgame.vertices()[0]));
        let (mut passed, mut tops): (usize, usize) = (0, 0);
        for &vertex in subgame.vertices() {
            if self.is_open(vertex) {
                if Player::favoured_by(game.priority(vertex)) != leader {
                    break;
                }
                let products = self.open[game.index(vertex)];
                self.attractor.take(&mut self.open, vertex, products);
                tops += 1;
            }
            passed += 1;
        }
        if passed == subgame.vertices().len() {
            let first = self.gains[side(leader)].len();
            self.award_attractor(leader);
            self.attractor.stay(
                leader,
                &self.gains[side(leader)][first..],
                &self.won[side(leader)],
            );
            return None;
        }
        self.attractor.grow(leader, &mut self.open, None);
        let rest = subgame.after(passed);
        let (attracted, marks) = (self.attractor.finish(), self.gains.each_ref().map(Vec::len));
        self.calls.push(Call::Divided(Divided { subgame, leader, attracted, tops, marks }));
        Some(rest)
    }

    /// Uses the solution of the rest. Returns what needs another round.
    fn combine(&mut self, call: Divided<S::Set>) -> Option<Subgame> {
        let Divided { subgame, leader, attracted, tops, marks } = call;
        let (sets, game, opponent) = (self.sets, self.game, leader.opponent());
        let [own, other] = self.won.get_disjoint_mut([side(leader), side(opponent)]).ok()?;
        attracted.iter().for_each(|&(at, products)| sets.add(&mut own[game.index(at)], products));
        let mut grown = S::EMPTY;
        if self.gains[side(opponent)].len() > marks[side(opponent)] {
            for &(vertex, products) in &attracted {
                let drawn = self.attractor.draw(opponent, own, other, None, (vertex, products));
                sets.add(&mut grown, drawn);
            }
            self.attractor.grow(opponent, own, None);
            self.award_attractor(opponent);
        }
        self.attractor.stay(leader, &attracted[..tops], &self.won[side(leader)]);
        if let Some(focus) = self.focus.filter(|_| self.calls.is_empty()) {
            grown = sets.and(grown, self.won[side(leader)][focus]);
        }
        let gains = &mut self.gains[side(leader)];
        if gains.is_empty() {
            *gains = attracted;
        } else if !self.calls.is_empty() || !sets.is_empty(grown) {
            gains.extend(attracted);
        }
        if sets.is_empty(grown) {
            return None;
        }
        let reopened = self.reopen(leader, marks[side(leader)], grown);
        let subgame = subgame.next_round(game, reopened, |vertex| self.is_open(vertex));
        if subgame.rounds < ROUNDS_BEFORE_CUTTING {
            return Some(subgame);
        } else if let Some(waiting) =
            subgame.rounds.is_power_of_two().then(|| self.cut(&subgame)).flatten()
        {
            return self.next_component(waiting);
        }
        self.win_nearby(opponent, marks[side(opponent)], subgame.vertices().len());
        Some(subgame)
    }

    /// Takes back what `player` has gained in `products` since `mark`, and lists where he still had it.
    fn reopen(&mut self, player: Player, mark: usize, products: S::Set) -> Vec<Vertex> {
        let (sets, gains) = (self.sets, &mut self.gains[side(player)]);
        let mut reopened: Vec<Vertex> = Vec::new();
        let mut kept = mark;
        for place in mark..gains.len() {
            let (vertex, gained) = gains[place];
            let index = self.game.index(vertex);
            let part = sets.and(sets.and(gained, products), self.won[side(player)][index]);
            if !sets.is_empty(part) {
                reopened.extend(sets.is_empty(self.open[index]).then_some(vertex));
                sets.remove(&mut self.won[side(player)][index], part);
                sets.add(&mut self.open[index], part);
            }
            gains[kept] = (vertex, sets.minus(gained, products));
            kept += usize::from(!sets.is_empty(gains[kept].1));
        }
        gains.truncate(kept);
        reopened
    }

    fn award_attractor(&mut self, winner: Player) {
        for (vertex, products) in self.attractor.drain() {
            self.sets.add(&mut self.won[side(winner)][self.game.index(vertex)], products);
            self.gains[side(winner)].push((vertex, products));
        }
    }
}
