//! mCRL2's operators and functions on numbers.

use fts_grammar::expression::Operator;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::value::Cause;

/// No numerator or denominator has more binary digits.
pub(super) const MOST_BITS: u64 = 4_096;

pub(super) type Computed = Result<BigRational, Cause>;

pub(super) fn arithmetic(operator: Operator, left: &BigRational, right: &BigRational) -> Computed {
    // Euclidean, as in models. mCRL2 has positive divisors only, and rounds down.
    let quotient = || -> BigRational { (left / right.abs()).floor() * right.signum() };
    within_limit(match operator {
        Operator::Add => left + right,
        Operator::Subtract => left - right,
        Operator::Multiply => left * right,
        _ if right.is_zero() => return Err(Cause::DivisionByZero),
        Operator::Ratio => left / right,
        _ if !left.is_integer() || !right.is_integer() => return Err(Cause::OutsideDomain),
        Operator::Divide => quotient(),
        _ => left - quotient() * right,
    })
}

/// How many arguments the function `name` takes, if there is one.
pub(super) fn arity(name: &str) -> Option<usize> {
    match name {
        "min" | "max" | "exp" => Some(2),
        "abs" | "succ" | "pred" | "sqrt" | "floor" | "ceil" | "round" => Some(1),
        _ => conversion(name).map(|_| 1),
    }
}

/// `arguments` are as many as [`arity`] says.
pub(super) fn apply(name: &str, arguments: &[BigRational]) -> Computed {
    let (first, last) = (&arguments[0], &arguments[arguments.len() - 1]);
    let is_natural = first.is_integer() && !first.is_negative();
    within_limit(match (name, conversion(name)) {
        ("min", _) => first.min(last).clone(),
        ("max", _) => first.max(last).clone(),
        ("exp", _) => power(first, last)?,
        ("abs", _) => first.abs(),
        ("succ", _) => first + BigInt::one(),
        ("pred", _) => first - BigInt::one(),
        ("sqrt", _) if is_natural => first.numer().sqrt().into(),
        ("floor", _) => first.floor(),
        ("ceil", _) => first.ceil(),
        // Halves go up, below zero too.
        ("round", _) => (first + BigRational::new(1.into(), 2.into())).floor(),
        (_, Some("Real")) => first.clone(),
        (_, Some("Int")) if first.is_integer() => first.clone(),
        (_, Some("Nat")) if is_natural => first.clone(),
        (_, Some("Pos")) if is_natural && !first.is_zero() => first.clone(),
        _ => return Err(Cause::OutsideDomain),
    })
}

/// The target of a function such as `Int2Nat`.
fn conversion(name: &str) -> Option<&str> {
    const SORTS: [&str; 4] = ["Pos", "Nat", "Int", "Real"];
    let (from, to) = name.split_once('2')?;
    (from != to && SORTS.contains(&from) && SORTS.contains(&to)).then_some(to)
}

fn power(base: &BigRational, exponent: &BigRational) -> Computed {
    if !exponent.is_integer() {
        return Err(Cause::OutsideDomain);
    }
    match exponent.numer().to_i32() {
        Some(..0) if base.is_zero() => Err(Cause::DivisionByZero),
        Some(times)
            if bits(base).saturating_sub(1) * u64::from(times.unsigned_abs()) <= MOST_BITS =>
        {
            Ok(base.pow(times))
        }
        _ => Err(Cause::TooLarge),
    }
}

fn bits(number: &BigRational) -> u64 {
    number.numer().bits().max(number.denom().bits())
}

fn within_limit(number: BigRational) -> Computed {
    if bits(&number) > MOST_BITS { Err(Cause::TooLarge) } else { Ok(number) }
}
