//! Mean-payoff games, with exact fractions.

use std::cmp::Ordering;

use fts_base::Player;
use fts_game::Score;
use num_integer::Integer;

use crate::estimate::Recipe;
use crate::evaluation::Valuation;

pub(crate) struct MeanPayoff;

/// The mean `total / length` of the cycle that a play ends in, in lowest terms. `bias` is by how
/// much the way there beats that mean, times `length`.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Gain {
    total: i128,
    bias: i128,
    length: u32,
}

impl Ord for Gain {
    #[inline]
    fn cmp(&self, other: &Gain) -> Ordering {
        if self.length == other.length {
            return (self.total, self.bias).cmp(&(other.total, other.bias));
        }
        (self.total * i128::from(other.length)).cmp(&(other.total * i128::from(self.length)))
    }
}

impl PartialOrd for Gain {
    fn partial_cmp(&self, other: &Gain) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Valuation for MeanPayoff {
    type Value = Gain;
    type CycleSum = (i128, u32);
    const MAXIMISER: Player = Player::One;
    const EMPTY_CYCLE_SUM: (i128, u32) = (0, 0);
    const REMEMBERS: bool = true;

    #[inline]
    fn extend(&self, weight: i128, next: &Gain) -> Gain {
        Gain { bias: next.bias + weight * i128::from(next.length) - next.total, ..*next }
    }

    fn walk(&self, (total, length): (i128, u32), weight: i128) -> (i128, u32) {
        (total + weight, length + 1)
    }

    /// A cycle that does not change the mean keeps the bias from before the maximiser's last
    /// switch. Starting it at zero could lower a bias, and the iteration could then go round for ever.
    fn close(&self, (total, length): (i128, u32), earlier: Option<&Gain>) -> Gain {
        let common = total.gcd(&length.into());
        let fresh = Gain { total: total / common, length: length / common as u32, bias: 0 };
        earlier.copied().filter(|earlier| Gain { bias: 0, ..*earlier } == fresh).unwrap_or(fresh)
    }

    fn recipe(&self) -> Option<Recipe> {
        Some(Recipe::LONG_RUN)
    }

    /// Never asked: a product that can get stuck has no value.
    fn stuck(&self, _owner: Player) -> Gain {
        Gain::default()
    }

    fn score(&self, value: &Gain) -> Score {
        Score::Ratio(value.total, value.length)
    }
}
