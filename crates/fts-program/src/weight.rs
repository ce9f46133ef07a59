//! Exact decimal weights.

use std::fmt;

use bigdecimal::{BigDecimal, Zero};
use fts_base::{Diagnostic, Result, limits};

/// What a transition costs or earns.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Weight {
    pub value: BigDecimal,
    /// How far the real weight may be from `value`. It is not negative.
    pub tolerance: BigDecimal,
}

impl Weight {
    /// Reads what [`fmt::Display`] writes.
    pub fn parse(text: &str) -> Result<Weight> {
        let (value, tolerance) = text.split_once("+-").unwrap_or((text, "0"));
        Ok(Weight {
            value: parse_decimal(value.trim())?,
            tolerance: parse_decimal(tolerance.trim())?.abs(),
        })
    }

    pub fn is_zero(&self) -> bool {
        self.value.is_zero() && self.tolerance.is_zero()
    }

    pub fn lowest(&self) -> BigDecimal {
        &self.value - &self.tolerance
    }

    pub fn highest(&self) -> BigDecimal {
        &self.value + &self.tolerance
    }

    pub(crate) fn plus(&self, other: &Weight) -> Weight {
        Weight { value: &self.value + &other.value, tolerance: &self.tolerance + &other.tolerance }
    }
}

impl fmt::Display for Weight {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&spell_decimal(&self.value))?;
        if self.tolerance.is_zero() {
            Ok(())
        } else {
            write!(formatter, " +- {}", spell_decimal(&self.tolerance))
        }
    }
}

/// Reads `-1.5` or `1e-6`. The error has no place yet.
pub fn parse_decimal(text: &str) -> Result<BigDecimal> {
    limits::WEIGHT_DIGITS.check(text.bytes().filter(u8::is_ascii_digit).count())?;
    let is_plain = text.bytes().all(|byte| byte.is_ascii_digit() || b"+-.eE".contains(&byte));
    match text.parse::<BigDecimal>() {
        Ok(number) if is_plain => {
            limits::WEIGHT_DIGITS.check(
                usize::try_from(number.fractional_digit_count().unsigned_abs())
                    .unwrap_or(usize::MAX),
            )?;
            Ok(number)
        }
        _ if text.replacen(',', ".", 1).parse::<f64>().is_ok_and(f64::is_finite)
            && text.contains(',') =>
        {
            Err(Diagnostic::error(format!("`{text}` has a decimal comma"))
                .hint(format!("write a decimal point: `{}`", text.replace(',', "."))))
        }
        _ => Err(Diagnostic::error(format!("`{text}` is not a number"))
            .hint("write a decimal such as `0.99`")),
    }
}

/// Without an exponent and without zeros at the end.
pub fn spell_decimal(number: &BigDecimal) -> String {
    number.normalized().to_plain_string()
}
