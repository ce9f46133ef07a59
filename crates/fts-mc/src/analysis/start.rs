//! Who wins the game of a formula from the start.

use std::borrow::Cow;

use fts_base::{Player, Result};
use fts_features::{Encoding, Family, ProductSet, Tally};
use fts_formula::Formula;
use fts_game::{LayeredGame, Plan};
use fts_model::Model;

use crate::Options;
use crate::load::Loaded;

/// If the model has a frontier, `loser` loses there. What he still wins, he wins for certain.
pub(super) fn against<'a>(
    loser: Player,
    model: &Model,
    game: &'a LayeredGame,
) -> Cow<'a, LayeredGame> {
    match model.frontier() {
        Some(frontier) => Cow::Owned(game.with_frontier(frontier.first, loser.opponent())),
        None => Cow::Borrowed(game),
    }
}

pub(super) fn won_at_start(family: &Family, plan: &Plan, encoding: &Encoding<'_>) -> ProductSet {
    fts_parity::solve_start(encoding, plan)
        .iter()
        .fold(family.none(), |union, slice| union.or(slice))
}

/// The verdict on a variant of a property, with no warning and no statistics.
pub(super) fn satisfying(
    loaded: &Loaded,
    formula: &Formula,
    options: &Options,
) -> Result<ProductSet> {
    let Loaded { family, model, .. } = loaded;
    let game = fts_translate::translate(model, family, formula, &mut Vec::new())?;
    let encoding =
        Encoding::new(family, &game.guards, options.representation(), &Tally::default())?;
    Ok(won_at_start(family, &Plan::new(&against(Player::Two, model, &game)), &encoding))
}
