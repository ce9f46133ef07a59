//! A short stem and loop, or a finite run if one turns up first.
//!
//! The search follows only the moves that every product of a group has, and halves the group when
//! that finds nothing. It looks for cycles each time the explored part has doubled, so that its cost
//! depends on how far away the loop is and not on the size of the model.

use std::collections::VecDeque;

use fts_base::{Components, EdgeId, FxHashMap, Interner, OrderedMap, Player};
use fts_features::{BddSets, SetAlgebra, SetId};
use fts_game::Position;
use itertools::Itertools;

use super::Run;
use super::moves::{Arrow, Winner};

/// How many positions are explored before the first look for a cycle.
const FIRST_LOOK: usize = 256;

/// A run with the products that have it, or `None` if the largest group of `products` has none.
pub(super) fn lasso(winner: &Winner<'_>, start: Position, products: SetId) -> Option<(SetId, Run)> {
    let mut group = products;
    loop {
        let mut search = LassoSearch {
            winner,
            group,
            positions: [start].into_iter().collect(),
            parents: vec![None],
            moves: Vec::new(),
            obstacles: OrderedMap::default(),
        };
        if let Some(path) = search.run() {
            return Some(search.finish(&path, products));
        }
        let (obstacle, _) = search.obstacles.into_iter().rev().max_by_key(|&(_, times)| times)?;
        group = winner.larger_side(group, obstacle);
    }
}

/// A move between explored positions.
#[derive(Clone, Copy)]
struct Hop {
    from: usize,
    edge: Option<EdgeId>,
    to: usize,
}

struct Path {
    stem: Vec<Hop>,
    cycle: Vec<Hop>,
}

struct LassoSearch<'a> {
    winner: &'a Winner<'a>,
    group: SetId,
    /// In breadth-first order.
    positions: Interner<Position>,
    parents: Vec<Option<Hop>>,
    /// Sorted by their source.
    moves: Vec<Hop>,
    /// The parts of the group that have a move or an end which the rest lacks, and how often.
    obstacles: OrderedMap<SetId, usize>,
}

impl LassoSearch<'_> {
    fn run(&mut self) -> Option<Path> {
        let mut arrows: Vec<Arrow> = Vec::new();
        let mut next_look = FIRST_LOOK;
        let mut from: usize = 0;
        while let Some(&position) = self.positions.get_index(from) {
            let finished = self.winner.single_arrows(position, self.group, &mut arrows);
            if self.is_shared(finished) {
                return Some(Path { stem: self.stem(from), cycle: Vec::new() });
            }
            for arrow in &arrows {
                if self.is_shared(arrow.products) {
                    let (to, is_new) = self.positions.insert_full(arrow.target);
                    let hop = Hop { from, edge: arrow.edge, to };
                    self.parents.extend(is_new.then_some(Some(hop)));
                    self.moves.push(hop);
                }
            }
            from += 1;
            if from == next_look || from == self.positions.len() {
                next_look *= 2;
                if let Some(path) = self.winning_cycle(from) {
                    return Some(path);
                }
            }
        }
        None
    }

    fn is_shared(&mut self, products: SetId) -> bool {
        if products != self.group && products != BddSets::EMPTY {
            *self.obstacles.entry(products).or_default() += 1;
        }
        products == self.group
    }

    fn priority(&self, index: usize) -> u32 {
        self.winner.plan.game.layers[self.positions[index].layer].priority
    }

    /// The nearest position with a priority of his that is the most significant on some cycle.
    fn winning_cycle(&self, explored: usize) -> Option<Path> {
        let his = (0..explored)
            .map(|index| self.priority(index))
            .filter(|&priority| Player::favoured_by(priority) == self.winner.player);
        let candidates = his.collect::<Interner<u32>>().into_iter().filter_map(|top| {
            let allowed = || {
                self.moves.iter().filter(|hop| {
                    hop.to < explored && self.priority(hop.from).min(self.priority(hop.to)) >= top
                })
            };
            let leaving = allowed().map(|hop| (hop.from, hop.to)).into_group_map();
            let found =
                Components::of(explored, |from| leaving.get(&from).into_iter().flatten().copied());
            let inside: Vec<Hop> = allowed()
                .filter(|hop| found.home(hop.from) == found.home(hop.to))
                .copied()
                .collect();
            Some((inside.iter().find(|hop| self.priority(hop.from) == top)?.from, inside))
        });
        let (first, inside) = candidates.min_by_key(|&(first, _)| first)?;
        Some(Path { stem: self.stem(first), cycle: shortest_cycle(first, &inside) })
    }

    fn stem(&self, end: usize) -> Vec<Hop> {
        let mut stem: Vec<Hop> =
            std::iter::successors(self.parents[end], |hop| self.parents[hop.from]).collect();
        stem.reverse();
        stem
    }

    /// The path's steps, with all of `products` that can follow it, in the group or not.
    fn finish(&self, path: &Path, mut products: SetId) -> (SetId, Run) {
        let mut arrows: Vec<Arrow> = Vec::new();
        for hop in path.stem.iter().chain(&path.cycle) {
            self.winner.single_arrows(self.positions[hop.from], products, &mut arrows);
            let same = arrows
                .iter()
                .filter(|arrow| arrow.target == self.positions[hop.to] && arrow.edge == hop.edge);
            products = same
                .fold(BddSets::EMPTY, |union, arrow| self.winner.sets.or(union, arrow.products));
        }
        if path.cycle.is_empty() {
            products = self.winner.single_arrows(
                self.positions[path.stem.last().map_or(0, |hop| hop.to)],
                products,
                &mut arrows,
            );
        }
        let steps =
            |hops: &[Hop]| -> Vec<EdgeId> { hops.iter().filter_map(|hop| hop.edge).collect() };
        let mut run = Run { stem: steps(&path.stem), cycle: steps(&path.cycle) };
        // The game may go round the loop once before its own cycle starts.
        while !run.cycle.is_empty() && run.stem.last() == run.cycle.last() {
            run.stem.pop();
            run.cycle.rotate_right(1);
        }
        (products, run)
    }
}

/// `hops` are sorted by their source, and have a cycle through `first`.
fn shortest_cycle(first: usize, hops: &[Hop]) -> Vec<Hop> {
    let mut parents: FxHashMap<usize, Hop> = FxHashMap::default();
    let mut queue = VecDeque::from([first]);
    while let Some(from) = queue.pop_front().filter(|_| !parents.contains_key(&first)) {
        for hop in hops[hops.partition_point(|hop| hop.from < from)..]
            .iter()
            .take_while(|hop| hop.from == from)
        {
            parents.entry(hop.to).or_insert_with(|| {
                queue.push_back(hop.to);
                *hop
            });
        }
    }
    let mut cycle: Vec<Hop> = std::iter::successors(Some(parents[&first]), |hop| {
        (hop.from != first).then(|| parents[&hop.from])
    })
    .collect();
    cycle.reverse();
    cycle
}
