//! A subgame, one strongly connected component at a time. Only the moves that some product still
//! has within it count, so what is one component of the model can fall apart here.

use fts_base::{Components, FxHashMap, Player};
use fts_features::SetAlgebra;
use fts_game::{Moves, Vertex};

use super::attractor::Part;
use super::subgame::Subgame;
use super::{Call, Solver, side};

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
        let found = self.components(&vertices);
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

    fn components(&self, vertices: &[Vertex]) -> Components {
        let (sets, game) = (self.sets, self.game);
        let nodes = Numbering::new(game.vertex_count(), vertices.iter().map(|&at| game.index(at)));
        let (mut starts, mut targets): (Vec<usize>, Vec<u32>) = (vec![0], Vec::new());
        for &source in vertices {
            let products = self.open[game.index(source)];
            game.all_successors(source, |target, guard| {
                let index = game.index(target);
                if !sets.is_empty(sets.and(sets.and(products, self.open[index]), guard)) {
                    targets.push(nodes.of(index));
                }
                true
            });
            starts.push(targets.len());
        }
        components_of(&starts, &targets)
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

fn components_of(starts: &[usize], targets: &[u32]) -> Components {
    Components::of(starts.len() - 1, |node| {
        targets[starts[node]..starts[node + 1]].iter().map(|&target| target as usize)
    })
}

/// The places of some vertices in a list.
enum Numbering {
    Dense(Vec<u32>),
    Sparse(FxHashMap<usize, u32>),
}

impl Numbering {
    fn new(total: usize, indices: impl ExactSizeIterator<Item = usize>) -> Numbering {
        if indices.len() < total / 16 {
            return Numbering::Sparse(indices.zip(0..).collect());
        }
        let mut places: Vec<u32> = vec![0; total];
        indices.zip(0..).for_each(|(index, place)| places[index] = place);
        Numbering::Dense(places)
    }

    #[inline]
    fn of(&self, index: usize) -> u32 {
        match self {
            Numbering::Dense(places) => places[index],
            // Sets that have given up may say that a vertex is open which is not.
            Numbering::Sparse(places) => places.get(&index).copied().unwrap_or(0),
        }
    }
}
