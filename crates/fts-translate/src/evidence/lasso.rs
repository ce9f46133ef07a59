//! A short stem and loop, or a finite run if one turns up first.
//!
//! The search follows only the moves that every product of a group has, and halves the group when
//! that finds nothing. It looks for cycles each time the explored part has doubled, so that its cost
//! depends on how far away the loop is and not on the size of the model.

use fts_base::{EdgeId, Interner, OrderedMap, Player};
use fts_features::{BddSets, SetAlgebra, SetId};
use fts_game::{Cycles, Position};

use super::Run;
use super::fair::{FairSearch, fair_for};
use super::hops::{Hop, cyclic_parts, shortest_path};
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
                let cycles = self.fair_cycle(from).into_iter().chain(self.winning_cycle(from));
                if let Some(cycle) = cycles.min_by_key(|cycle| cycle[0].from) {
                    return Some(Path { stem: self.stem(cycle[0].from), cycle });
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

    fn needs_fairness(&self, index: usize) -> bool {
        matches!(self.winner.plan.block_of(self.positions[index].layer).cycles, Cycles::FairFor(_))
    }

    /// From the nearest position with a priority of his that is the most significant on some cycle.
    fn winning_cycle(&self, explored: usize) -> Option<Vec<Hop>> {
        let his = (0..explored)
            .filter(|&index| !self.needs_fairness(index))
            .map(|index| self.priority(index))
            .filter(|&priority| Player::favoured_by(priority) == self.winner.player);
        let candidates = his.collect::<Interner<u32>>().into_iter().filter_map(|top| {
            let allowed = self.moves.iter().copied().filter(|hop| {
                hop.to < explored
                    && !self.needs_fairness(hop.from)
                    && self.priority(hop.from).min(self.priority(hop.to)) >= top
            });
            let starts = cyclic_parts(allowed.collect()).into_iter().filter_map(|part| {
                Some((part.iter().find(|hop| self.priority(hop.from) == top)?.from, part))
            });
            starts.min_by_key(|&(first, _)| first)
        });
        let (first, inside) = candidates.min_by_key(|&(first, _)| first)?;
        shortest_path(&inside, first, |hop| hop.to == first)
    }

    fn fair_cycle(&mut self, explored: usize) -> Option<Vec<Hop>> {
        let his = Cycles::FairFor(self.winner.player);
        let hops = self.moves.iter().copied().filter(|hop| {
            hop.to < explored
                && self.winner.plan.block_of(self.positions[hop.from].layer).cycles == his
        });
        let mut search = FairSearch::new(self.winner, &self.positions, self.group);
        let cycle = search.cycle(hops.collect());
        search.doubts.into_iter().for_each(|products| _ = self.is_shared(products));
        cycle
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
        let is_fair = path.cycle.first().is_some_and(|hop| self.needs_fairness(hop.from));
        let steps =
            |hops: &[Hop]| -> Vec<EdgeId> { hops.iter().filter_map(|hop| hop.edge).collect() };
        let mut run = Run { stem: steps(&path.stem), cycle: steps(&path.cycle) };
        if is_fair {
            products = fair_for(self.winner, &run.cycle, products);
        }
        // The game may go round the loop several times in its own cycle, and before that starts.
        let length = run.cycle.len();
        let repeats = |&period: &usize| -> bool {
            length.is_multiple_of(period) && run.cycle[period..] == run.cycle[..length - period]
        };
        let period = (1..length).find(repeats).unwrap_or(length);
        run.cycle.truncate(period);
        while !run.cycle.is_empty() && run.stem.last() == run.cycle.last() {
            run.stem.pop();
            run.cycle.rotate_right(1);
        }
        (products, run)
    }
}
