//! Compiled expressions over variables: names are resolved, types checked and constants folded.

use std::sync::Arc;

use fts_base::Place;
use fts_grammar::expression::Operator;

use crate::{SlotId, Variable};

/// An expression whose value is the same in every product.
#[derive(Clone, Debug)]
pub enum Term {
    Const(i64),
    /// A constant that a division has rounded, with the place of that division.
    Rounded(i64, Place),
    Slot(SlotId),
    /// An array element whose place is known only at run time, with each index.
    Element(Arc<Variable>, Vec<(Term, Place)>),
    Not(Box<Term>),
    /// A conjunction if the flag is true. It stops at the first operand that decides it.
    Junction(bool, Vec<Term>),
    Binary(Operator, Box<[Term; 2]>, Place),
    Conditional(Box<[Term; 3]>),
}

/// What can go wrong at run time. It is an error only if some product gets there.
#[derive(Clone, Debug)]
pub enum Fault {
    DivisionByZero(Place),
    Overflow(Place),
    BadIndex {
        place: Place,
        variable: Arc<Variable>,
        dimension: usize,
        index: i64,
    },
    OutOfRange {
        place: Place,
        variable: Arc<Variable>,
        slot: SlotId,
        value: i64,
    },
    /// One step assigns a slot twice, in the named instances.
    Conflict {
        place: Place,
        variable: Arc<Variable>,
        slot: SlotId,
        writers: [String; 2],
    },
}

impl Term {
    /// `read` gives the value of a slot.
    #[inline]
    pub fn evaluate(&self, read: &impl Fn(SlotId) -> i64) -> Result<i64, Box<Fault>> {
        match self {
            Term::Const(value) => Ok(*value),
            Term::Slot(slot) => Ok(read(*slot)),
            _ => self.evaluate_compound(read),
        }
    }

    /// The slot that a variable or an array element stands for.
    #[inline]
    pub fn locate(&self, read: &impl Fn(SlotId) -> i64) -> Result<SlotId, Box<Fault>> {
        let (variable, indices) = match self {
            Term::Slot(slot) => return Ok(*slot),
            Term::Element(variable, indices) => (variable, indices),
            _ => unreachable!("only variables are compiled as the target of an assignment"),
        };
        let mut offset: usize = 0;
        for (dimension, (index, place)) in indices.iter().enumerate() {
            let (index, domain) = (index.evaluate(read)?, &variable.dimensions[dimension]);
            let Some(position) = domain.position(index) else {
                return Err(Box::new(Fault::BadIndex {
                    place: place.clone(),
                    variable: Arc::clone(variable),
                    dimension,
                    index,
                }));
            };
            offset = offset * domain.size() + position as usize;
        }
        Ok(variable.first_slot + offset)
    }

    pub fn as_const(&self) -> Option<i64> {
        match self {
            Term::Const(value) | Term::Rounded(value, _) => Some(*value),
            _ => None,
        }
    }

    /// The value, or the fault, of a term that reads no variable.
    pub(crate) fn closed_value(&self) -> Option<Result<i64, Box<Fault>>> {
        let reads: std::cell::Cell<bool> = std::cell::Cell::new(false);
        let value = self.evaluate(&|_| i64::from(reads.replace(true)));
        (!reads.get()).then_some(value)
    }

    /// Folds an operator on constants. One that faults stays, since a guard may keep it from running.
    pub(crate) fn folded(self) -> Term {
        if self.children().any(|child| child.as_const().is_none()) {
            return self;
        }
        match &self {
            Term::Element(..) => self.locate(&|_| 0).map_or(self, Term::Slot),
            _ => match (self.evaluate(&|_| 0), self.rounding(&|_| 0).cloned()) {
                (Ok(value), Some(place)) => Term::Rounded(value, place),
                (Ok(value), None) => Term::Const(value),
                (Err(_), _) => self,
            },
        }
    }

    /// A division that drops a remainder on the way to the value. Tests and indices do not count.
    pub fn rounding(&self, read: &impl Fn(SlotId) -> i64) -> Option<&Place> {
        match self {
            Term::Rounded(_, place) => Some(place),
            Term::Binary(
                operator @ (Operator::Add
                | Operator::Subtract
                | Operator::Multiply
                | Operator::Divide),
                pair,
                place,
            ) => {
                let drops = || -> Option<bool> {
                    Some(
                        pair[0].evaluate(read).ok()?.checked_rem(pair[1].evaluate(read).ok()?)?
                            != 0,
                    )
                };
                let own = (*operator == Operator::Divide && drops() == Some(true)).then_some(place);
                own.or_else(|| pair.iter().find_map(|side| side.rounding(read)))
            }
            Term::Conditional(parts) => {
                parts[if parts[0].evaluate(read).ok()? != 0 { 1 } else { 2 }].rounding(read)
            }
            _ => None,
        }
    }

    /// Whether [`Term::rounding`] can find anything.
    pub fn divides(&self) -> bool {
        matches!(self, Term::Rounded(..) | Term::Binary(Operator::Divide, ..))
            || self.children().any(Term::divides)
    }

    /// The number of operators, and their depth.
    pub(crate) fn measure(&self) -> (usize, usize) {
        self.children()
            .map(Term::measure)
            .fold((1, 1), |(size, depth), child| (size + child.0, depth.max(child.1 + 1)))
    }

    fn children(&self) -> impl Iterator<Item = &Term> {
        let (operands, indices): (&[Term], &[(Term, Place)]) = match self {
            Term::Const(_) | Term::Rounded(..) | Term::Slot(_) => (&[], &[]),
            Term::Element(_, indices) => (&[], indices),
            Term::Not(inner) => (std::slice::from_ref(inner), &[]),
            Term::Junction(_, operands) => (operands, &[]),
            Term::Binary(_, pair, _) => (pair.as_slice(), &[]),
            Term::Conditional(parts) => (parts.as_slice(), &[]),
        };
        operands.iter().chain(indices.iter().map(|(index, _)| index))
    }

    fn evaluate_compound(&self, read: &impl Fn(SlotId) -> i64) -> Result<i64, Box<Fault>> {
        match self {
            Term::Const(_) | Term::Slot(_) => self.evaluate(read),
            Term::Rounded(value, _) => Ok(*value),
            Term::Element(..) => self.locate(read).map(read),
            Term::Not(inner) => Ok(i64::from(inner.evaluate(read)? == 0)),
            Term::Junction(neutral, operands) => {
                for operand in operands {
                    if (operand.evaluate(read)? != 0) != *neutral {
                        return Ok(i64::from(!neutral));
                    }
                }
                Ok(i64::from(*neutral))
            }
            Term::Binary(operator, pair, place) => {
                apply(*operator, pair[0].evaluate(read)?, pair[1].evaluate(read)?, place)
            }
            Term::Conditional(parts) => {
                parts[if parts[0].evaluate(read)? != 0 { 1 } else { 2 }].evaluate(read)
            }
        }
    }
}

#[inline]
fn apply(operator: Operator, left: i64, right: i64, place: &Place) -> Result<i64, Box<Fault>> {
    let result = match operator {
        Operator::Equal | Operator::Iff => Some(i64::from(left == right)),
        Operator::NotEqual => Some(i64::from(left != right)),
        Operator::Less => Some(i64::from(left < right)),
        Operator::LessOrEqual | Operator::Implies => Some(i64::from(left <= right)),
        Operator::Greater => Some(i64::from(left > right)),
        Operator::GreaterOrEqual => Some(i64::from(left >= right)),
        Operator::Add => left.checked_add(right),
        Operator::Subtract => left.checked_sub(right),
        Operator::Multiply => left.checked_mul(right),
        Operator::Divide | Operator::Ratio | Operator::Remainder if right == 0 => {
            return Err(Box::new(Fault::DivisionByZero(place.clone())));
        }
        // Euclidean, so that `(i - 1) % N` steps round a ring.
        Operator::Divide | Operator::Ratio => left.checked_div_euclid(right),
        Operator::Remainder => left.checked_rem_euclid(right),
    };
    result.ok_or_else(|| Box::new(Fault::Overflow(place.clone())))
}
