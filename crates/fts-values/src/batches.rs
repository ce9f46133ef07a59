//! The order in which strategy iteration takes the products.
//!
//! Poor strategies give every product its own values, and then nothing is shared. So one class goes
//! ahead, and the others start from what it found. If they still have little in common, they are
//! solved one by one, each from an [`Estimate`].

use fts_base::index_vec;
use fts_features::{Partition, SetAlgebra};
use fts_game::{EncodedGame, Request, Solution};

use crate::estimate::{Estimate, LANES};
use crate::evaluation::Valuation;
use crate::improvement::{self, Start, WarmStart};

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
    let mut solve = |products: S::Set, start: Start<'_, V, S::Set>| -> WarmStart<V, S::Set> {
        improvement::solve(game, valuation, products, &start, request, &mut solution)
    };
    let mut rest = sets.all();
    // A maximiser who may stop has to start by stopping, so no warm start would help him.
    let Some(recipe) = valuation.recipe() else {
        solve(rest, Start::Weights);
        return solution;
    };
    let first = solve(take_classes(game, &mut rest, 1), Start::Weights);
    if S::LISTS_CLASSES && !sets.is_empty(rest) {
        let sample = solve(take_classes(game, &mut rest, SAMPLE), Start::Like(&first));
        let distinct: usize = sample.iter().map(|values| values.entries().len()).sum();
        // Long partitions cost more than they share.
        let mut estimate =
            (distinct > sample.len() * SAMPLE / 2).then(|| Estimate::new(game, recipe));
        while let Some(estimate) = estimate.as_mut().filter(|_| !sets.is_empty(rest)) {
            let classes = (0..LANES).map(|_| take_classes(game, &mut rest, 1));
            let classes: Vec<S::Set> = classes.filter(|&class| !sets.is_empty(class)).collect();
            estimate.update(game, &classes);
            for (lane, class) in classes.into_iter().enumerate() {
                solve(class, Start::Guess(&|link| estimate.of(link, lane)));
            }
        }
    }
    if !sets.is_empty(rest) {
        solve(rest, Start::Like(&first));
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
