//! A shortest finite run, by one breadth-first search for all products.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fts_base::{EdgeId, FxHashMap, FxHashSet, OrderedMap, interrupt};
use fts_features::{BddSets, SetAlgebra, SetId};
use fts_game::Position;
use num_bigint::BigUint;

use super::moves::{Arrow, Winner};

/// After the first end, the search for one with more products may grow so many times, and by so much.
const GROWTH: [usize; 2] = [8, 10_000];
/// So many sets are counted for the best way back. From then on it is chosen step by step.
const COUNTED_SETS: usize = 100;

/// Puts the moves from a position into the list, and returns the products that end there.
pub(super) type Onward<'a> = &'a dyn Fn(Position, SetId, &mut Vec<Arrow>) -> SetId;

/// A way from the start to an end, with the products that have it.
pub(super) struct Way {
    pub(super) products: SetId,
    /// Each position, with the step that leads to it.
    pub(super) stops: Vec<(Option<EdgeId>, Position)>,
}

/// Some products get to a position for the first time.
struct Arrival {
    position: Position,
    products: SetId,
    /// Earlier arrivals, each with the edge from there and the products that can come that way.
    sources: Vec<(usize, Option<EdgeId>, SetId)>,
}

/// The end of a way, from one arrival on.
#[derive(Clone, Copy)]
struct Tail {
    arrival: usize,
    products: SetId,
    /// The edge to the rest, and that.
    rest: Option<(Option<EdgeId>, usize)>,
}

impl Way {
    pub(super) fn steps(&self) -> Vec<EdgeId> {
        self.stops.iter().filter_map(|stop| stop.0).collect()
    }
}

/// A way that is a shortest one for each of its products, and has as many of them as can be found.
pub(super) fn finite_way(
    winner: &Winner<'_>,
    onward: Onward<'_>,
    start: Position,
    products: SetId,
) -> Option<Way> {
    let sets = winner.sets;
    let mut arrivals: Vec<Arrival> = Vec::new();
    let mut seen: FxHashMap<Position, SetId> = FxHashMap::default();
    let mut arrows: Vec<Arrow> = Vec::new();
    let (mut best, mut searching, mut most): (Option<Way>, SetId, usize) =
        (None, products, usize::MAX);
    // Moves that are no steps cost nothing, so they are used up before the next step.
    let mut now: OrderedMap<Position, Arrival> =
        [(start, Arrival { position: start, products, sources: Vec::new() })].into_iter().collect();
    while !now.is_empty() && arrivals.len() < most {
        let mut later: OrderedMap<Position, Arrival> = OrderedMap::default();
        let mut ends: Vec<Tail> = Vec::new();
        while !now.is_empty() {
            for mut arrival in std::mem::take(&mut now).into_values() {
                interrupt::checkpoint();
                let known = seen.entry(arrival.position).or_insert(BddSets::EMPTY);
                arrival.products = sets.minus(sets.and(arrival.products, searching), *known);
                sets.add(known, arrival.products);
                if sets.is_empty(arrival.products) {
                    continue;
                }
                let ending = onward(arrival.position, arrival.products, &mut arrows);
                let end = Tail { arrival: arrivals.len(), products: ending, rest: None };
                ends.extend((!sets.is_empty(ending)).then_some(end));
                for arrow in arrows.iter().filter(|arrow| {
                    seen.get(&arrow.target)
                        .is_none_or(|&known| !sets.is_empty(sets.minus(arrow.products, known)))
                }) {
                    let round = if arrow.edge.is_some() { &mut later } else { &mut now };
                    let next = round.entry(arrow.target).or_insert_with(|| Arrival {
                        position: arrow.target,
                        products: BddSets::EMPTY,
                        sources: Vec::new(),
                    });
                    sets.add(&mut next.products, arrow.products);
                    next.sources.push((arrivals.len(), arrow.edge, arrow.products));
                }
                arrivals.push(arrival);
            }
        }
        if !ends.is_empty() {
            ends.iter().for_each(|end| sets.remove(&mut searching, end.products));
            most = most.min(arrivals.len() * GROWTH[0] + GROWTH[1]);
            let found = widest_way(winner, &arrivals, ends);
            let way = match best {
                Some(known) if winner.size(known.products) >= winner.size(found.products) => known,
                _ => found,
            };
            if sets.is_empty(searching) || winner.size(searching) <= winner.size(way.products) {
                return Some(way);
            }
            best = Some(way);
        }
        now = later;
    }
    best
}

/// Goes back from the `tails`, always on with the one that has most products. A tail only loses
/// products, so the first to get to the start is the best.
fn widest_way(winner: &Winner<'_>, arrivals: &[Arrival], mut tails: Vec<Tail>) -> Way {
    let sets = winner.sets;
    let mut counted: FxHashSet<SetId> = FxHashSet::default();
    let mut seen: FxHashSet<(usize, SetId)> = FxHashSet::default();
    let mut waiting: BinaryHeap<(BigUint, Reverse<usize>, Reverse<usize>)> = BinaryHeap::new();
    let (mut first_new, mut only): (usize, Option<SetId>) = (0, Some(tails[0].products));
    let mut current = loop {
        interrupt::checkpoint();
        let new = first_new..tails.len();
        counted.extend(tails[new.clone()].iter().map(|tail| tail.products));
        only = only.filter(|_| counted.len() == 1);
        let next = if counted.len() > COUNTED_SETS || only.is_some() {
            winner.largest(new.map(|index| (index, tails[index].products))).map(|best| best.0)
        } else {
            for index in new.filter(|&at| seen.insert((tails[at].arrival, tails[at].products))) {
                let Tail { arrival, products, .. } = tails[index];
                waiting.push((winner.size(products), Reverse(arrival), Reverse(index)));
            }
            waiting.pop().map(|(_, _, Reverse(index))| index)
        };
        let next = next.expect("each product of an arrival comes from one of its sources");
        let Tail { arrival, products, .. } = tails[next];
        if arrival == 0 {
            break tails[next];
        }
        first_new = tails.len();
        for &(arrival, edge, coming) in &arrivals[arrival].sources {
            let products = sets.and(products, coming);
            tails.extend((!sets.is_empty(products)).then_some(Tail {
                arrival,
                products,
                rest: Some((edge, next)),
            }));
        }
    };
    let mut way = Way { products: current.products, stops: vec![(None, arrivals[0].position)] };
    while let Some((edge, rest)) = current.rest {
        current = tails[rest];
        way.stops.push((edge, arrivals[current.arrival].position));
    }
    way
}
