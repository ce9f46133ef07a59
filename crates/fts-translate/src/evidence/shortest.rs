//! A shortest finite run, by one breadth-first search for all products.

use fts_base::{EdgeId, FxHashMap, OrderedMap};
use fts_features::{BddSets, SetAlgebra, SetId};
use fts_game::Position;

use super::Run;
use super::moves::{Arrow, Winner};

/// Some products get to a position for the first time.
struct Arrival {
    position: Position,
    products: SetId,
    /// Earlier arrivals, each with the edge from there and the products that can come that way.
    sources: Vec<(usize, Option<EdgeId>, SetId)>,
}

/// A run that none of `products` can beat in length, with those of them that have it.
pub(super) fn finite_run(
    winner: &Winner<'_>,
    start: Position,
    products: SetId,
) -> Option<(SetId, Run)> {
    let sets = winner.sets;
    let mut arrivals: Vec<Arrival> = Vec::new();
    let mut seen: FxHashMap<Position, SetId> = FxHashMap::default();
    let mut arrows: Vec<Arrow> = Vec::new();
    // Moves that are no steps cost nothing, so they are used up before the next step.
    let mut now: OrderedMap<Position, Arrival> =
        [(start, Arrival { position: start, products, sources: Vec::new() })].into_iter().collect();
    while !now.is_empty() {
        let mut later: OrderedMap<Position, Arrival> = OrderedMap::default();
        let mut ends: Vec<(usize, SetId)> = Vec::new();
        while !now.is_empty() {
            for mut arrival in std::mem::take(&mut now).into_values() {
                let known = seen.entry(arrival.position).or_insert(BddSets::EMPTY);
                sets.remove(&mut arrival.products, *known);
                sets.add(known, arrival.products);
                if sets.is_empty(arrival.products) {
                    continue;
                }
                ends.push((
                    arrivals.len(),
                    winner.single_arrows(arrival.position, arrival.products, &mut arrows),
                ));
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
        if let Some((end, products)) = winner.largest(ends) {
            return Some(trace_back(winner, &arrivals, end, products));
        }
        now = later;
    }
    None
}

/// Keeps as many products as it can at each step.
fn trace_back(
    winner: &Winner<'_>,
    arrivals: &[Arrival],
    mut current: usize,
    mut products: SetId,
) -> (SetId, Run) {
    let mut stem: Vec<EdgeId> = Vec::new();
    while let Some(((source, edge), kept)) = winner.largest(
        arrivals[current]
            .sources
            .iter()
            .map(|&(source, edge, coming)| ((source, edge), winner.sets.and(products, coming))),
    ) {
        stem.extend(edge);
        (current, products) = (source, kept);
    }
    stem.reverse();
    (products, Run { stem, cycle: Vec::new() })
}
