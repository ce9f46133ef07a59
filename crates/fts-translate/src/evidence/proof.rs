//! Evidence for any formula: a run if there is one, else what the winning strategy can lead to.

use std::collections::VecDeque;

use fts_base::{EdgeId, IndexVec, StateId, index_vec};
use fts_features::{BddSets, SetAlgebra, SetId};
use fts_game::{Cycles, LayerId, LayeredGame, Position};

use super::moves::{Arrow, Winner};
use super::{Run, lasso, shortest};

/// How many branches of one proof are searched for a short run. The rest follow the strategy, which
/// takes no search.
const SEARCHED_BRANCHES: usize = 16;

/// Evidence for some of `products`, with those that share it.
pub(super) fn prove(winner: &Winner<'_>, products: SetId) -> (SetId, Vec<EdgeId>, Option<Run>) {
    let start = winner.plan.game.start();
    if let Some((group, run)) = find_run(winner, start, products) {
        return (group, distinct(winner, [run.stem.as_slice(), &run.cycle].concat()), Some(run));
    }
    // Narrowing the group never spoils what has been collected for it.
    let mut group = products;
    let mut edges: Vec<EdgeId> = Vec::new();
    let mut seen = Seen::new(&winner.plan.game);
    seen.insert(start);
    let mut queue = VecDeque::from([start]);
    let mut arrows: Vec<Arrow> = Vec::new();
    let mut searches: usize = 0;
    while let Some(position) = queue.pop_front() {
        if searches < SEARCHED_BRANCHES
            && winner.linear[position.layer]
            && let Some((narrowed, run)) = find_run(winner, position, group)
        {
            searches += 1;
            group = narrowed;
            edges.extend(run.stem.into_iter().chain(run.cycle));
            continue;
        }
        let finished = winner.arrows(position, group, &mut arrows);
        // No one move from each position need be fair, so there he keeps all that win.
        let keeps_all = finished != group
            && winner.plan.block_of(position.layer).cycles == Cycles::FairFor(winner.player);
        if winner.owns(position) && !keeps_all {
            group = choose(winner, position, group, finished, &mut arrows);
        } else {
            group = arrows
                .iter()
                .fold(group, |group, arrow| winner.simpler_side(group, arrow.products));
            arrows.retain(|arrow| !winner.sets.is_empty(winner.sets.and(arrow.products, group)));
        }
        for arrow in &arrows {
            edges.extend(arrow.edge);
            queue.extend(seen.insert(arrow.target).then_some(arrow.target));
        }
    }
    (group, distinct(winner, edges), None)
}

/// Flags and not a hash set, since evidence can be most of a large model.
struct Seen {
    states: usize,
    /// Empty for a layer that has not been entered.
    layers: IndexVec<LayerId, IndexVec<StateId, bool>>,
}

impl Seen {
    fn new(game: &LayeredGame) -> Seen {
        Seen {
            states: game.graph.state_count(),
            layers: index_vec![IndexVec::new(); game.layers.len()],
        }
    }

    /// Whether `position` is new.
    fn insert(&mut self, position: Position) -> bool {
        self.layers[position.layer].resize(self.states, false);
        !std::mem::replace(&mut self.layers[position.layer][position.state], true)
    }
}

fn distinct(winner: &Winner<'_>, mut edges: Vec<EdgeId>) -> Vec<EdgeId> {
    let mut seen: IndexVec<EdgeId, bool> = index_vec![false; winner.plan.game.graph.edge_count()];
    edges.retain(|&edge| !std::mem::replace(&mut seen[edge], true));
    edges
}

pub(super) fn find_run(
    winner: &Winner<'_>,
    start: Position,
    products: SetId,
) -> Option<(SetId, Run)> {
    if winner.can_win_by_cycling() {
        lasso::lasso(winner, start, products)
    } else {
        let onward = |at: Position, products: SetId, arrows: &mut Vec<Arrow>| -> SetId {
            winner.single_arrows(at, products, arrows)
        };
        let way = shortest::finite_way(winner, &onward, start, products)?;
        Some((way.products, Run { stem: way.steps(), cycle: Vec::new() }))
    }
}

/// Keeps the one arrow that wins for the most products, or none if they have won already.
fn choose(
    winner: &Winner<'_>,
    position: Position,
    group: SetId,
    finished: SetId,
    arrows: &mut Vec<Arrow>,
) -> SetId {
    let block = winner.plan.block_of(position.layer);
    let leaves = |arrow: &Arrow| -> bool {
        winner.plan.homes[arrow.target.layer].0 != winner.plan.homes[position.layer].0
    };
    let may_end =
        finished == group || arrows.iter().any(|arrow| leaves(arrow) && arrow.products == group);
    // Where the loser wins some cycles, staying in the region is not enough.
    if block.cycles == Cycles::FairFor(winner.player.opponent()) {
        let ways_out = arrows.iter().filter(|arrow| leaves(arrow));
        let leaving = ways_out.fold(finished, |all, arrow| winner.sets.or(all, arrow.products));
        for arrow in arrows.iter_mut().filter(|arrow| !leaves(arrow)) {
            winner.sets.remove(&mut arrow.products, leaving);
        }
    } else if block.cycles.can_favour(winner.player.opponent()) {
        let choices = if may_end { Vec::new() } else { winner.choices(position) };
        for arrow in arrows.iter_mut().filter(|arrow| !leaves(arrow)) {
            let chosen = choices.iter().filter(|choice| choice.0 == arrow.target);
            arrow.products = winner.sets.and(
                arrow.products,
                chosen.fold(BddSets::EMPTY, |union, choice| winner.sets.or(union, choice.1)),
            );
        }
    }
    arrows.sort_by_key(|arrow| !leaves(arrow));
    let options = std::iter::once((None, finished))
        .chain(arrows.iter().map(|arrow| (Some(*arrow), arrow.products)));
    let (best, products) =
        winner.largest(options).expect("the winner of a vertex has a winning move");
    arrows.clear();
    arrows.extend(best);
    products
}
