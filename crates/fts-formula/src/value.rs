//! The data of a formula. A value may stand for many, or be one that the formula alone cannot give.

use std::fmt;
use std::sync::Arc;

use fts_base::{Span, define_index_type, limits};
use fts_data::{Action, Datum};
use itertools::Itertools;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

define_index_type! {
    /// A quantifier over values in labels, counted from the outermost.
    pub(crate) struct OtherId = u32;
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Value {
    Bool(bool),
    Number(BigRational),
    /// A constructor with its arguments, or any other text of a label.
    Term(Arc<str>, Vec<Value>),
    /// Every value that the quantifier does not get to see on its own.
    Other(OtherId),
    /// `_` in an action.
    Any,
    Undecided(Doubt),
}

/// Why a value is not known. That is an error only if the verdict could depend on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Doubt {
    pub(crate) span: Span,
    pub(crate) cause: Cause,
}

pub(crate) type Decided<T> = Result<T, Doubt>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Cause {
    /// It depends on the product or on the state.
    Model,
    UnknownName,
    UnknownFunction,
    /// It differs among the values that a [`Value::Other`] stands for.
    Unbounded {
        variable: Span,
        sort: Span,
    },
    /// An argument is outside the type of its parameter.
    Misfit {
        parameter: Span,
    },
    DivisionByZero,
    OutsideDomain,
    TooLarge,
}

/// How two values compare, from the most to the least alike.
pub(crate) enum Likeness {
    Same,
    Undecided(Doubt),
    /// It depends on which of its values this stands for, in a way that no one case settles.
    Entangled(OtherId),
    /// They differ, once the quantifier takes this value as a case of its own.
    DifferentUnless(OtherId, Value),
    Different,
}

impl Value {
    pub(crate) fn integer(number: impl Into<BigInt>) -> Value {
        Value::Number(BigRational::from_integer(number.into()))
    }

    pub(crate) fn of_datum(datum: &Datum) -> Value {
        Value::within(datum, limits::NESTING.most)
    }

    pub(crate) fn of_name(name: &str) -> Value {
        Value::of_datum(&Datum::Symbol(name.into()))
    }

    fn within(datum: &Datum, depth: usize) -> Value {
        match datum {
            Datum::Bool(value) => Value::Bool(*value),
            Datum::Int(number) => Value::integer(*number),
            Datum::Symbol(text) => {
                fraction(text).map_or_else(|| Value::term(text, depth), Value::Number)
            }
        }
    }

    fn term(text: &str, depth: usize) -> Value {
        match Action::split_term(text).filter(|_| depth > 0) {
            Some((head, arguments)) => Value::Term(
                head.into(),
                arguments
                    .into_iter()
                    .map(|argument| Value::within(&Datum::from_text(argument), depth - 1))
                    .collect(),
            ),
            // Tools differ in where they put spaces inside a term.
            None if text.contains(['(', '[', '{']) => {
                Value::Term(text.replace(' ', "").into(), Vec::new())
            }
            None => Value::Term(text.into(), Vec::new()),
        }
    }

    /// The value as the model's expressions can hold it.
    pub(crate) fn as_datum(&self) -> Option<Datum> {
        match self {
            Value::Bool(value) => Some(Datum::Bool(*value)),
            Value::Number(number) if number.is_integer() => number.numer().to_i64().map(Datum::Int),
            Value::Term(..) if self.is_concrete() => Some(Datum::Symbol(self.to_string().into())),
            _ => None,
        }
    }

    pub(crate) fn is_concrete(&self) -> bool {
        self.find(&|part| matches!(part, Value::Other(_) | Value::Any | Value::Undecided(_)))
            .is_none()
    }

    /// The first part, from the top, that is `wanted`.
    pub(crate) fn find(&self, wanted: &impl Fn(&Value) -> bool) -> Option<&Value> {
        match self {
            _ if wanted(self) => Some(self),
            Value::Term(_, arguments) => {
                arguments.iter().find_map(|argument| argument.find(wanted))
            }
            _ => None,
        }
    }

    pub(crate) fn size(&self) -> usize {
        match self {
            Value::Term(_, arguments) => 1 + arguments.iter().map(Value::size).sum::<usize>(),
            _ => 1,
        }
    }

    pub(crate) fn likeness(&self, other: &Value) -> Likeness {
        match (self, other) {
            (Value::Any, _) | (_, Value::Any) => Likeness::Same,
            (Value::Undecided(doubt), _) | (_, Value::Undecided(doubt)) => {
                Likeness::Undecided(*doubt)
            }
            (Value::Other(first), Value::Other(second)) if first == second => Likeness::Same,
            (Value::Other(outer), Value::Other(inner)) if outer < inner => {
                Likeness::case(*inner, self)
            }
            (Value::Other(variable), value) | (value, Value::Other(variable)) => {
                Likeness::case(*variable, value)
            }
            (Value::Term(head, own), Value::Term(other_head, others)) if head == other_head => {
                Likeness::of_all(own, others)
            }
            (Value::Term(..), _) => Likeness::Different,
            _ if self == other => Likeness::Same,
            _ => Likeness::Different,
        }
    }
}

impl Likeness {
    pub(crate) fn of_all(left: &[Value], right: &[Value]) -> Likeness {
        if left.len() != right.len() {
            return Likeness::Different;
        }
        let mut least = Likeness::Same;
        for (left, right) in left.iter().zip(right) {
            match left.likeness(right) {
                Likeness::Different => return Likeness::Different,
                part if part.distance() > least.distance() => least = part,
                _ => {}
            }
        }
        least
    }

    /// A case can be made of values that are fixed outside the quantifier, and of no others.
    fn case(variable: OtherId, value: &Value) -> Likeness {
        let is_unfixed = |part: &Value| -> bool {
            matches!(part, Value::Any | Value::Undecided(_))
                || matches!(part, Value::Other(inner) if *inner >= variable)
        };
        match value.find(&is_unfixed) {
            None => Likeness::DifferentUnless(variable, value.clone()),
            Some(_) => Likeness::Entangled(variable),
        }
    }

    fn distance(&self) -> u8 {
        match self {
            Likeness::Same => 0,
            Likeness::Undecided(_) | Likeness::Entangled(_) => 1,
            Likeness::DifferentUnless(..) => 2,
            Likeness::Different => 3,
        }
    }
}

/// A number of a label that is too large for a [`Datum`], or mCRL2's `1 / 2`.
fn fraction(text: &str) -> Option<BigRational> {
    const LONGEST: usize = 1_000;
    // A small integer that is a symbol was written in quotes.
    if text.len() > LONGEST
        || text.parse::<i64>().is_ok()
        || !text.bytes().all(|byte| byte.is_ascii_digit() || b"-/ ".contains(&byte))
    {
        return None;
    }
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    let (above, below): (BigInt, BigInt) = (above.trim().parse().ok()?, below.trim().parse().ok()?);
    (!below.is_zero()).then(|| BigRational::new(above, below))
}

/// `head`, or `head(a, b)`.
pub(crate) fn applied(head: &str, arguments: &[Value]) -> String {
    if arguments.is_empty() {
        head.to_owned()
    } else {
        format!("{head}({})", arguments.iter().join(", "))
    }
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Bool(value) => value.fmt(formatter),
            Value::Number(number) => number.fmt(formatter),
            Value::Term(head, arguments) => formatter.write_str(&applied(head, arguments)),
            Value::Other(_) | Value::Undecided(_) => formatter.write_str("…"),
            Value::Any => formatter.write_str("_"),
        }
    }
}
