//! The order in which strategy iteration takes the products.
//!
//! Poor strategies give every product its own values, and then nothing is shared. So one class goes
//! ahead, and the others start from what it found.

use fts_base::index_vec;
use fts_features::{Partition, Sets};
use fts_game::{Board, Request, Solution};

use crate::evaluation::Valuation;
use crate::improvement::{self, Guide};

/// So many classes are solved together to see whether they have values in common.
const SAMPLE: usize = 8;

pub(crate) fn solve<S: Sets, V: Valuation>(
    board: &Board<'_, S>,
    valuation: &V,
    request: Request,
) -> Solution<S::Set> {
    let sets: &S = board.sets;
    let mut solution: Solution<S::Set> = Solution {
        values: index_vec![Partition::default(); board.graph.state_count()],
        strategy: request.strategy.then(|| board.blank_strategy()),
        rounds: Vec::new(),
    };
    let mut solve = |products: S::Set, guide: Option<&Guide<V, S::Set>>| -> Guide<V, S::Set> {
        improvement::solve(board, valuation, products, guide, &mut solution)
    };
    let mut rest: S::Set = sets.all();
    // A maximiser who may stop has to start by stopping, so no guide would help him.
    if V::STOP.is_some() {
        solve(rest, None);
        return solution;
    }
    let mut guide: Guide<V, S::Set> = solve(take_classes(board, &mut rest, 1), None);
    if S::LISTS_CLASSES && !sets.is_empty(rest) {
        let sample: Guide<V, S::Set> = solve(take_classes(board, &mut rest, SAMPLE), Some(&guide));
        let distinct: usize = sample.iter().map(|values| values.entries().len()).sum();
        // Long partitions cost more than they share.
        let one_by_one: bool = distinct > sample.len() * SAMPLE / 2;
        while one_by_one && !sets.is_empty(rest) {
            guide = solve(take_classes(board, &mut rest, 1), Some(&guide));
        }
    }
    if !sets.is_empty(rest) {
        solve(rest, Some(&guide));
    }
    solution
}

/// Takes up to `count` classes out of `rest`. Those that follow each other have most guards in common.
fn take_classes<S: Sets>(board: &Board<'_, S>, rest: &mut S::Set, count: usize) -> S::Set {
    let (sets, before): (&S, S::Set) = (board.sets, *rest);
    for _ in 0..count {
        let links = board.graph.states().flat_map(|state| board.graph.successors(state));
        let class: S::Set = links.fold(*rest, |class, &link| {
            let narrower: S::Set = sets.and(class, board.guard(link));
            if sets.is_empty(narrower) { class } else { narrower }
        });
        sets.remove(rest, class);
    }
    sets.minus(before, *rest)
}
