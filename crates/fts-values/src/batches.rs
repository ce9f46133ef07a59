//! The order in which strategy iteration takes the products.
//!
//! Poor strategies give every product its own values, and then nothing is shared. So one class goes
//! ahead, and the others start from what it found.

use fts_base::index_vec;
use fts_features::{Partition, SetAlgebra};
use fts_game::{EncodedGame, Request, Solution};

use crate::evaluation::Valuation;
use crate::improvement::{self, WarmStart};

/// So many classes are solved together to see whether they have values in common.
const SAMPLE: usize = 8;

pub(crate) fn solve<S: SetAlgebra, V: Valuation>(
    game: &EncodedGame<'_, S>,
    valuation: &V,
    request: Request,
) -> Solution<S::Set> {
    let sets = game.sets;
    let mut solution = Solution {
        values: index_vec![Partition::default(); game.graph.state_count()],
        strategy: request.strategy.then(|| game.blank_strategy()),
        rounds: Vec::new(),
    };
    let mut solve =
        |products: S::Set, warm_start: Option<&WarmStart<V, S::Set>>| -> WarmStart<V, S::Set> {
            improvement::solve(game, valuation, products, warm_start, &mut solution)
        };
    let mut rest = sets.all();
    // A maximiser who may stop has to start by stopping, so no warm start would help him.
    if V::STOP.is_some() {
        solve(rest, None);
        return solution;
    }
    let mut warm_start = solve(take_classes(game, &mut rest, 1), None);
    if S::LISTS_CLASSES && !sets.is_empty(rest) {
        let sample = solve(take_classes(game, &mut rest, SAMPLE), Some(&warm_start));
        let distinct: usize = sample.iter().map(|values| values.entries().len()).sum();
        // Long partitions cost more than they share.
        let one_by_one = distinct > sample.len() * SAMPLE / 2;
        while one_by_one && !sets.is_empty(rest) {
            warm_start = solve(take_classes(game, &mut rest, 1), Some(&warm_start));
        }
    }
    if !sets.is_empty(rest) {
        solve(rest, Some(&warm_start));
    }
    solution
}

/// Takes up to `count` classes out of `rest`. Those that follow each other have most guards in common.
fn take_classes<S: SetAlgebra>(
    game: &EncodedGame<'_, S>,
    rest: &mut S::Set,
    count: usize,
) -> S::Set {
    let (sets, before) = (game.sets, *rest);
    for _ in 0..count {
        let links = game.graph.states().flat_map(|state| game.graph.successors(state));
        let class = links.fold(*rest, |class, &link| {
            let narrower = sets.and(class, game.guard(link));
            if sets.is_empty(narrower) { class } else { narrower }
        });
        sets.remove(rest, class);
    }
    sets.minus(before, *rest)
}
