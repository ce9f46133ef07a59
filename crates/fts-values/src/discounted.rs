//! Discounted games, in 128-bit fixed-point arithmetic.
//!
//! Floats would not do: at a discount of 0.999999 an error in a comparison is magnified a million
//! times, and rounding errors another million.

use fts_base::{Link, Player, Result, StateId};
use fts_features::{Preference, SetAlgebra};
use fts_game::{Arena, EncodedGame, Method, Request, Score, Solution, ValueDomain, iterate};
use num_bigint::BigInt;
use num_traits::ToPrimitive;

use crate::batches;
use crate::estimate::Recipe;
use crate::evaluation::Valuation;

/// The error of a strategy's value is at most this many units for each step of the horizon.
const NOISE_PER_STEP: i128 = 16;

/// How exact each step has to be for the result to be within a given error.
pub(crate) struct Accuracy {
    /// The discount, times 2^128.
    pub(crate) factor: u128,
    /// Values that miss their equations by no more than this are within the error.
    pub(crate) slack: i128,
    /// The least gain for which the minimiser and the maximiser change their strategy.
    thresholds: [i128; 2],
    rounds: u64,
}

pub(crate) fn solve<S: SetAlgebra>(
    game: &EncodedGame<'_, S>,
    accuracy: &Accuracy,
    request: Request,
) -> Result<Solution<S::Set>> {
    let mut solution = match request.method {
        Method::Fastest => batches::solve(game, accuracy, request),
        Method::Attractor => iterate(game, &Sums { arena: game.arena, accuracy }, request)?,
    };
    if game.plays_may_end() {
        for (state, value) in solution.values.iter_mut_enumerated() {
            value.insert(
                game.sets,
                Score::Infinite,
                game.sets.minus(game.sets.all(), game.playing(state)),
            );
        }
    }
    Ok(solution)
}

impl Accuracy {
    /// `horizon` is 1 / (1 - discount), and no value is beyond `largest`.
    pub(crate) fn new(factor: u128, horizon: i128, error: i128, largest: i128) -> Accuracy {
        let (slack, noise) = (error / horizon, NOISE_PER_STEP * horizon);
        // The minimiser's answer can be off by his threshold at every step, which the maximiser must not chase.
        let thresholds = [noise, noise.saturating_mul(8 * horizon).min(slack / 4)];
        // A small change says little when the discount is near 1, so rounds are counted from the worst start.
        let shrinking = -(-((u128::MAX - factor) as f64) / u128::MAX as f64).ln_1p();
        let rounds: u64 = ((4.0 * largest as f64 / slack as f64).ln() / shrinking).ceil() as u64;
        Accuracy { factor, slack, thresholds, rounds: rounds.saturating_add(1) }
    }

    pub(crate) fn least_error(horizon: &BigInt) -> BigInt {
        4 * NOISE_PER_STEP * horizon * horizon
    }
}

/// `value * factor / 2^128`, rounded towards zero.
#[inline]
fn scaled(value: i128, factor: u128) -> i128 {
    let size = value.unsigned_abs().carrying_mul(factor, 0).1 as i128;
    if value < 0 { -size } else { size }
}

impl Valuation for Accuracy {
    type Value = i128;
    /// The discounted sum so far, and the discount for the next step.
    type CycleSum = (i128, u128);
    const MAXIMISER: Player = Player::One;
    const EMPTY_CYCLE_SUM: (i128, u128) = (0, u128::MAX);

    #[inline]
    fn extend(&self, weight: i128, next: &i128) -> i128 {
        weight + scaled(*next, self.factor)
    }

    fn walk(&self, (sum, discount): (i128, u128), weight: i128) -> (i128, u128) {
        (sum + scaled(weight, discount), discount.carrying_mul(self.factor, 0).1)
    }

    fn close(&self, (sum, discount): (i128, u128), _earlier: Option<&i128>) -> i128 {
        ((BigInt::from(sum) << 128_u8) / (u128::MAX - discount))
            .to_i128()
            .expect("the units leave room for every value")
    }

    fn stuck(&self, _owner: Player) -> i128 {
        0
    }

    fn recipe(&self) -> Option<Recipe> {
        let discount = (self.factor as f64 / u128::MAX as f64) as f32;
        // Each sweep shrinks the error by the discount at least. Near 1, the game is much like mean payoff.
        let sweeps = (7.0 / (1.0 - discount)) as usize;
        let long_run = Recipe { discount, ..Recipe::LONG_RUN };
        Some(if sweeps <= long_run.sweeps {
            Recipe { discount, inertia: 0.0, sweeps }
        } else {
            long_run
        })
    }

    #[inline]
    fn to_beat(&self, value: &i128, preference: Preference) -> i128 {
        if preference == Preference::Least {
            value - self.thresholds[0]
        } else {
            value + self.thresholds[1]
        }
    }

    fn score(&self, value: &i128) -> Score {
        Score::Number(*value)
    }
}

/// The paper's `Fdattr` (Sections 4 and 8.3): the discounted sum that player 1 can guarantee.
///
/// ```text
/// I(s)         = 0
/// Fdattr(U)(s) = MAX of x + λ·U(s') over the moves s -x-> s'    if player 1 owns s
///                MIN of x + λ·U(s') over the moves s -x-> s'    if player 2 does
/// ```
///
/// Each round shrinks the distance to the one fixed point by the factor λ. So the number of rounds
/// bounds the error, which the last change does not.
struct Sums<'a> {
    arena: &'a Arena,
    accuracy: &'a Accuracy,
}

impl ValueDomain for Sums<'_> {
    type Value = i128;
    const PLAYER_ONE_PREFERS: Preference = Preference::Greatest;

    fn initial(&self, _state: StateId) -> i128 {
        0
    }

    fn along(&self, _source: StateId, link: Link, next: &i128) -> i128 {
        self.accuracy.extend(self.arena.weights[link.label], next)
    }

    fn stuck(&self, _owner: Player) -> i128 {
        0
    }

    fn score(&self, value: &i128) -> Score {
        Score::Number(*value)
    }

    fn most_rounds(&self) -> u64 {
        self.accuracy.rounds
    }
}
