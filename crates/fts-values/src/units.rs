//! Between the user's decimals and the solvers' integers.

use std::fmt;

use bigdecimal::{BigDecimal, RoundingMode};
use fts_base::{Diagnostic, IndexVec, LabelId, Result, limits};
use fts_features::ProductSet;
use fts_game::{Objective, Score};
use itertools::Itertools;
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive};

use crate::discounted::Accuracy;

/// Every number that a solver or the verifier computes is below 2 to this power.
const USABLE_BITS: u64 = 124;
/// The solver's error is this many times smaller than the precision, which rounding uses up.
const USUAL_MARGIN: u32 = 1024;
/// Near the end of the bits, this margin still keeps a reported value within the precision.
const LEAST_MARGIN: u32 = 8;

/// The value of a game as it is reported, in the order in which values are listed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Win,
    Lose,
    Decimal(BigDecimal),
    Fraction(BigRational),
    /// A small progress measure, in a trace.
    Measure(Vec<u32>),
    Infinite,
}

/// The settings of a discounted game.
pub struct Discounting {
    /// Strictly between 0 and 1.
    pub discount: BigDecimal,
    /// Greater than 0.
    pub precision: BigDecimal,
    /// In a distance game two moves make one step, so each is discounted by the square root.
    pub is_distance: bool,
}

/// The unit in which weights and values are whole numbers, chosen so that no sum can overflow.
pub struct Units {
    objective: Objective,
    unit: Unit,
}

enum Unit {
    /// A solver's number is the value times 10 to this power.
    Exact(i64),
    /// A solver's number is the value times `one`, and off by at most `error`. Numbers that are
    /// reported as one value lie within `spread`.
    Approximate { one: BigDecimal, error: i128, spread: i128, digits: i64, accuracy: Accuracy },
}

type Weights = IndexVec<LabelId, i128>;

impl Units {
    /// For an objective that is not discounted, on a game with `states` states.
    pub fn exact(
        objective: Objective,
        weights: &[BigDecimal],
        states: usize,
    ) -> Result<(Units, Weights)> {
        let digits = weights
            .iter()
            .map(|weight| weight.normalized().fractional_digit_count())
            .max()
            .unwrap_or(0)
            .max(0);
        let scaled: Vec<BigInt> = weights
            .iter()
            .map(|weight| weight.with_scale(digits).into_bigint_and_scale().0)
            .collect();
        // A sum has one weight for each state; a bias, and the verifier, multiply that by lengths.
        let lengths = match objective {
            Objective::MeanPayoff => 3,
            Objective::Energy => 2,
            _ => 1,
        };
        let largest = scaled.iter().map(Signed::abs).max().unwrap_or_default()
            * BigInt::from(states + 1).pow(lengths);
        if largest.bits() > USABLE_BITS {
            return Err(limits::reached("sums of these weights could overflow 128 bits")
                .hint("use smaller weights, or fewer decimal places"));
        }
        Ok((Units { objective, unit: Unit::Exact(digits) }, scaled.iter().map(narrow).collect()))
    }

    pub fn discounted(settings: &Discounting, weights: &[BigDecimal]) -> Result<(Units, Weights)> {
        let whole: BigInt = BigInt::one() << 128;
        let factor = if settings.is_distance {
            truncated(&(&settings.discount * BigDecimal::from(&whole * &whole))).sqrt()
        } else {
            truncated(&(&settings.discount * BigDecimal::from(whole.clone())))
        };
        // 1 / (1 - discount): no value is more than this many times the largest weight.
        let horizon = whole.div_ceil(&(&whole - &factor));
        let largest: BigInt =
            (truncated(&weights.iter().map(BigDecimal::abs).max().unwrap_or_default()) + 1)
                * &horizon;
        let shift = USABLE_BITS.checked_sub(largest.bits()).ok_or_else(out_of_precision)?;
        let weight_unit = BigDecimal::from(BigInt::one() << shift);
        // The distance game's first move is free, which scales its value by one discount.
        let one = if settings.is_distance {
            BigDecimal::from((&factor << shift) >> 128)
        } else {
            weight_unit.clone()
        };
        let precision = truncated(&(&settings.precision * &one)).min(BigInt::one() << USABLE_BITS);
        let error = (&precision / USUAL_MARGIN).max(Accuracy::least_error(&horizon));
        // In a distance, `one` itself is rounded, which shifts every value in proportion.
        if &error * LEAST_MARGIN > precision
            || settings.is_distance && precision < &largest * USUAL_MARGIN
        {
            return Err(out_of_precision());
        }
        let accuracy = Accuracy::new(
            factor.to_u128().unwrap_or(u128::MAX),
            narrow(&horizon),
            narrow(&error),
            1 << USABLE_BITS,
        );
        let digits: i64 = (0..)
            .find(|&digits| BigDecimal::new(BigInt::one(), digits) <= settings.precision)
            .unwrap_or(0);
        let units = Units {
            objective: Objective::Discounted {
                factor: accuracy.factor,
                slack: accuracy.slack,
                ends: settings.is_distance,
            },
            unit: Unit::Approximate {
                one,
                error: narrow(&error),
                spread: narrow(&precision) / 4,
                digits,
                accuracy,
            },
        };
        Ok((
            units,
            weights.iter().map(|weight| narrow(&truncated(&(weight * &weight_unit)))).collect(),
        ))
    }

    pub fn objective(&self) -> Objective {
        self.objective
    }

    /// One entry for each distinct value, in ascending order. `parts` are disjoint. With a `credit`,
    /// the least credit of an energy game becomes a win or a loss.
    pub fn report(
        &self,
        mut parts: Vec<(Score, ProductSet)>,
        credit: Option<&BigDecimal>,
    ) -> Vec<(Value, ProductSet)> {
        if let Unit::Approximate { error, spread, .. } = self.unit {
            // Equal values differ by up to twice the error, and could round to different decimals.
            parts.sort_by(|left, right| left.0.cmp(&right.0));
            let mut first = i128::MIN;
            let mut previous = i128::MIN;
            for (score, _) in &mut parts {
                if let Score::Number(number) = score {
                    if previous < *number - 2 * error || first < *number - spread {
                        first = *number;
                    }
                    previous = std::mem::replace(number, first);
                }
            }
        }
        let judged = |value: Value| -> Value {
            match (value, credit) {
                (Value::Decimal(needed), Some(credit)) if needed <= *credit => Value::Win,
                (_, Some(_)) => Value::Lose,
                (value, None) => value,
            }
        };
        let mut values: Vec<(Value, ProductSet)> = parts
            .into_iter()
            .map(|(score, products)| (judged(self.value(&score)), products))
            .collect();
        values.sort_by(|left, right| left.0.compare(&right.0));
        values.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            if same {
                kept.1 = kept.1.or(&next.1);
            }
            same
        });
        values
    }

    pub(crate) fn accuracy(&self) -> Option<&Accuracy> {
        match &self.unit {
            Unit::Approximate { accuracy, .. } => Some(accuracy),
            Unit::Exact(_) => None,
        }
    }

    fn value(&self, score: &Score) -> Value {
        match (score, &self.unit) {
            (Score::Win, _) => Value::Win,
            (Score::Lose, _) => Value::Lose,
            (Score::Infinite, _) => Value::Infinite,
            (Score::Measure(counters), _) => Value::Measure(counters.to_vec()),
            (Score::Number(number), Unit::Exact(digits)) => {
                Value::Decimal(BigDecimal::new((*number).into(), *digits))
            }
            (Score::Number(number), Unit::Approximate { one, digits, .. }) => Value::Decimal(
                (BigDecimal::from(*number) / one).with_scale_round(*digits, RoundingMode::HalfUp),
            ),
            (Score::Ratio(total, length), unit) => {
                let digits = if let Unit::Exact(digits) = unit { *digits as u32 } else { 0 };
                Value::Fraction(BigRational::new(
                    (*total).into(),
                    BigInt::from(10).pow(digits) * length,
                ))
            }
        }
    }
}

impl Value {
    /// The nearest float, if the value is a number or infinite.
    pub fn to_f64(&self) -> Option<f64> {
        match self {
            Value::Decimal(number) => number.to_f64(),
            Value::Fraction(number) => number.to_f64(),
            Value::Infinite => Some(f64::INFINITY),
            Value::Win | Value::Lose | Value::Measure(_) => None,
        }
    }

    fn compare(&self, other: &Value) -> std::cmp::Ordering {
        let rank = |value: &Value| -> u8 {
            match value {
                Value::Win => 0,
                Value::Lose | Value::Infinite => 2,
                _ => 1,
            }
        };
        match (self, other) {
            (Value::Decimal(left), Value::Decimal(right)) => left.cmp(right),
            (Value::Fraction(left), Value::Fraction(right)) => left.cmp(right),
            (Value::Measure(left), Value::Measure(right)) => left.cmp(right),
            _ => rank(self).cmp(&rank(other)),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Win => formatter.write_str("win"),
            Value::Lose => formatter.write_str("lose"),
            Value::Infinite => formatter.write_str("inf"),
            Value::Decimal(number) => number.normalized().write_plain_string(formatter),
            Value::Fraction(number) => number.fmt(formatter),
            Value::Measure(counters) => write!(formatter, "({})", counters.iter().join(", ")),
        }
    }
}

fn truncated(number: &BigDecimal) -> BigInt {
    number.with_scale(0).into_bigint_and_scale().0
}

fn narrow(number: &BigInt) -> i128 {
    number.to_i128().expect("the number was checked against the usable bits")
}

fn out_of_precision() -> Diagnostic {
    limits::reached("128 bits cannot give this precision for these weights and this discount")
        .hint("use a larger `--precision`, smaller weights, or a discount further from 0 and 1")
}
