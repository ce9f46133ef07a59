//! Finite types, and variables of them.

use std::ops::Range;
use std::sync::Arc;

use fts_base::define_index_type;

define_index_type! {
    /// One variable, or one element of an array.
    pub struct SlotId = u32;
}

/// A finite type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Domain {
    Bool,
    /// Both ends are in it. It is empty if they are the wrong way round.
    Range(i64, i64),
    Enumeration(Arc<[i64]>),
}

/// The type of an expression, which unlike a [`Domain`] has no bounds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    Bool,
    Int,
    /// With the symbols that the expression can be.
    Symbol(Arc<[i64]>),
}

/// A variable or an array, with its slots in a state.
#[derive(Debug)]
pub struct Variable {
    /// A local variable has its instance in front: `Worker(0).count`.
    pub name: String,
    pub dimensions: Vec<Domain>,
    pub domain: Domain,
    pub first_slot: SlotId,
    /// One value for each slot.
    pub initial: Vec<i64>,
}

impl Domain {
    /// The number of values, or `usize::MAX` if there are more.
    pub fn size(&self) -> usize {
        match self {
            Domain::Bool => 2,
            Domain::Range(low, high) if low > high => 0,
            Domain::Range(low, high) => {
                usize::try_from(high.abs_diff(*low)).unwrap_or(usize::MAX).saturating_add(1)
            }
            Domain::Enumeration(symbols) => symbols.len(),
        }
    }

    #[inline]
    pub fn position(&self, value: i64) -> Option<u64> {
        match self {
            Domain::Bool => Some(value as u64),
            Domain::Range(low, high) => {
                (*low..=*high).contains(&value).then(|| value.abs_diff(*low))
            }
            Domain::Enumeration(symbols) => {
                symbols.iter().position(|&symbol| symbol == value).map(|index| index as u64)
            }
        }
    }

    #[inline]
    pub fn value(&self, position: u64) -> i64 {
        match self {
            Domain::Bool => position as i64,
            Domain::Range(low, _) => low.wrapping_add_unsigned(position),
            Domain::Enumeration(symbols) => symbols[position as usize],
        }
    }

    pub fn values(&self) -> impl Iterator<Item = i64> {
        (0..self.size() as u64).map(|position| self.value(position))
    }

    pub fn value_type(&self) -> Type {
        match self {
            Domain::Bool => Type::Bool,
            Domain::Range(..) => Type::Int,
            Domain::Enumeration(symbols) => Type::Symbol(Arc::clone(symbols)),
        }
    }
}

impl Type {
    /// Whether a value of one type can equal a value of the other.
    pub fn overlaps(&self, other: &Type) -> bool {
        match (self, other) {
            (Type::Symbol(own), Type::Symbol(others)) => {
                own.iter().any(|symbol| others.contains(symbol))
            }
            _ => self == other,
        }
    }
}

impl Variable {
    pub fn slots(&self) -> Range<usize> {
        self.first_slot.index()..self.first_slot.index() + self.initial.len()
    }
}
