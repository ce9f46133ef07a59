//! Reachability games.

use fts_base::{Link, Player, StateId};
use fts_features::{Preference, SetAlgebra};

use crate::{Arena, Choices, EncodedGame, Score, ValueDomain, safe_region};

/// For each state, the products in which player 1 can force a visit to a target.
pub fn attract<S: SetAlgebra>(
    game: &EncodedGame<'_, S>,
    choices: Option<&mut Choices<S::Set>>,
) -> Vec<S::Set> {
    let mut won = safe_region(game.sets, game, Player::One, None, choices);
    won.iter_mut().for_each(|set| *set = game.sets.minus(game.sets.all(), *set));
    won
}

/// The paper's `Fattr` (Sections 2 and 8.1): whether player 1 can force a visit to a target.
///
/// ```text
/// I(s)        = s is a target
/// Fattr(U)(s) = OR  of U(s') over the moves s -> s'    if player 1 owns s
///               AND of U(s') over the moves s -> s'    if player 2 does
/// ```
///
/// Values only go from false to true. After round k, a product has true wherever player 1 wins
/// within k moves.
pub struct Winning<'a>(pub &'a Arena);

impl ValueDomain for Winning<'_> {
    type Value = bool;
    const PLAYER_ONE_PREFERS: Preference = Preference::Greatest;

    fn initial(&self, state: StateId) -> bool {
        self.0.targets[state]
    }

    fn along(&self, _source: StateId, _link: Link, next: &bool) -> bool {
        *next
    }

    fn stuck(&self, owner: Player) -> bool {
        owner == Player::Two
    }

    fn score(&self, value: &bool) -> Score {
        if *value { Score::Win } else { Score::Lose }
    }
}
