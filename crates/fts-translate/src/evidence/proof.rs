//! Evidence for any formula: a run if there is one, else what the winning strategy can lead to.

use std::collections::VecDeque;

use fts_base::{EdgeId, FxHashSet, Interner};
use fts_features::{BddSets, SetId, Sets};
use fts_game::{Block, Position};

use super::moves::{Arrow, Winner};
use super::{Run, lasso, shortest};

/// How many branches of one proof are searched for a short run. The rest follow the strategy, which
/// takes no search.
const SEARCHED_BRANCHES: usize = 16;

/// Evidence for some of `products`, with those that share it.
pub(super) fn prove(winner: &Winner<'_>, products: SetId) -> (SetId, Vec<EdgeId>, Option<Run>) {
    let start: Position = winner.plan.game.start();
    if let Some((group, run)) = find_run(winner, start, products) {
        let edges: Interner<EdgeId> = run.stem.iter().chain(&run.cycle).copied().collect();
        return (group, edges.into_iter().collect(), Some(run));
    }
    // Narrowing the group never spoils what has been collected for it.
    let mut group: SetId = products;
    let mut edges: Interner<EdgeId> = Interner::default();
    let mut seen: FxHashSet<Position> = [start].into_iter().collect();
    let mut queue: VecDeque<Position> = VecDeque::from([start]);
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
        let finished: SetId = winner.arrows(position, group, &mut arrows);
        if winner.owns(position) {
            group = choose(winner, position, group, finished, &mut arrows);
        } else {
            group =
                arrows.iter().fold(group, |group, arrow| winner.larger_side(group, arrow.products));
            arrows.retain(|arrow| !winner.sets.is_empty(winner.sets.and(arrow.products, group)));
        }
        for arrow in &arrows {
            edges.extend(arrow.edge);
            queue.extend(seen.insert(arrow.target).then_some(arrow.target));
        }
    }
    (group, edges.into_iter().collect(), None)
}

fn find_run(winner: &Winner<'_>, start: Position, products: SetId) -> Option<(SetId, Run)> {
    if winner.can_win_by_cycling() {
        lasso::lasso(winner, start, products)
    } else {
        shortest::finite_run(winner, start, products)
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
    let block: &Block = winner.plan.block_of(position.layer);
    let leaves = |arrow: &Arrow| -> bool {
        winner.plan.homes[arrow.target.layer].0 != winner.plan.homes[position.layer].0
    };
    let may_end: bool =
        finished == group || arrows.iter().any(|arrow| leaves(arrow) && arrow.products == group);
    // Where the loser wins some cycles, staying in the region is not enough.
    if block.cycles.can_favour(winner.player.opponent()) {
        let choices: Vec<(Position, SetId)> =
            if may_end { Vec::new() } else { winner.choices(position) };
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
    let (best, products): (Option<Arrow>, SetId) =
        winner.largest(options).expect("the winner of a vertex has a winning move");
    arrows.clear();
    arrows.extend(best);
    products
}
