//! Costs and credits, which can be infinite.

use fts_base::Player;
use fts_game::Score;

/// Stands for an infinite cost or credit. Finite ones stay below 2^125.
pub(crate) const INFINITE: i128 = i128::MAX;

pub(crate) fn score_of(cost: i128) -> Score {
    if cost == INFINITE { Score::Infinite } else { Score::Number(cost) }
}

/// What a play that ends costs player 1.
pub(crate) fn cost_when_stuck(owner: Player) -> i128 {
    if owner == Player::One { INFINITE } else { 0 }
}
