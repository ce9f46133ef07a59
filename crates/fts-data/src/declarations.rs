//! What the names of a model stand for.

use std::ops::Range;
use std::sync::Arc;

use fts_base::text::joined;
use fts_base::{FxHashSet, Interner, OrderedMap, Place, Source, define_index_type};
use fts_grammar::expression::{Expr, Name};

use crate::Datum;
use crate::scope::Frame;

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

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    Bool,
    Int,
    /// With the symbols that the expression can be.
    Symbol(Arc<[i64]>),
}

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

/// A named expression. It is compiled anew at each use, as a macro would be.
#[derive(Debug)]
pub struct Definition {
    pub parameters: Vec<Name>,
    pub body: Expr,
    pub source: Source,
    pub(crate) frame: Frame,
}

#[derive(Clone, Debug)]
pub enum Entity {
    /// With the division that rounded it, if one did.
    Constant(i64, Type, Option<Place>),
    /// A member of an enumeration.
    Symbol(i64),
    Type(Domain),
    Variable(Arc<Variable>),
    Definition(Arc<Definition>),
}

#[derive(Clone, Debug, Default)]
pub struct Declarations {
    pub(crate) entities: OrderedMap<String, Entity>,
    pub(crate) symbols: Interner<Arc<str>>,
    pub(crate) slot_count: usize,
    /// `Process.location`, without the arguments of an instance. They are no values.
    pub(crate) locations: FxHashSet<String>,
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

impl Definition {
    pub fn is_global(&self) -> bool {
        self.frame.instance.is_none()
    }
}

impl Declarations {
    /// In the order of their declaration.
    pub fn entities(&self) -> impl Iterator<Item = (&str, &Entity)> {
        self.entities.iter().map(|(name, entity)| (name.as_str(), entity))
    }

    /// In the order of their slots.
    pub fn variables(&self) -> impl Iterator<Item = &Arc<Variable>> {
        self.entities.values().filter_map(|entity| match entity {
            Entity::Variable(variable) => Some(variable),
            _ => None,
        })
    }

    pub fn slot_count(&self) -> usize {
        self.slot_count
    }

    pub fn datum(&self, value: i64, of: &Type) -> Datum {
        match of {
            Type::Bool => Datum::Bool(value != 0),
            Type::Int => Datum::Int(value),
            Type::Symbol(_) => Datum::Symbol(Arc::clone(&self.symbols[value as usize])),
        }
    }

    /// The value of type `of` that is `datum`, if there is one.
    pub fn value_of(&self, datum: &Datum, of: &Type) -> Option<i64> {
        match (datum, of) {
            (Datum::Bool(value), Type::Bool) => Some(i64::from(*value)),
            (Datum::Int(value), Type::Int) => Some(*value),
            (Datum::Symbol(name), Type::Symbol(_)) => {
                self.symbols.get_index_of(name).map(|symbol| symbol as i64)
            }
            _ => None,
        }
    }

    /// `domain` as the language writes it. `spell` writes one value.
    pub fn spell_domain(&self, domain: &Domain, spell: impl Fn(Datum) -> String) -> String {
        match domain {
            Domain::Bool => "bool".to_owned(),
            Domain::Range(low, high) => {
                format!("{}..{}", spell(Datum::Int(*low)), spell(Datum::Int(*high)))
            }
            Domain::Enumeration(_) => {
                let of: Type = domain.value_type();
                format!(
                    "{{{}}}",
                    joined(domain.values().map(|value| spell(self.datum(value, &of))), ", ")
                )
            }
        }
    }

    /// The value of a variable, with brackets for an array. `values` has one value for each slot.
    pub fn spell_value(
        &self,
        variable: &Variable,
        values: &[i64],
        spell: impl Fn(Datum) -> String,
    ) -> String {
        let of: Type = variable.domain.value_type();
        let mut parts: Vec<String> =
            values.iter().map(|&value| spell(self.datum(value, &of))).collect();
        for dimension in variable.dimensions.iter().rev() {
            parts =
                parts.chunks(dimension.size()).map(|row| format!("[{}]", row.join(", "))).collect();
        }
        parts.concat()
    }

    /// The `[i][j]` that selects `slot` in its variable.
    pub fn spell_subscripts(
        &self,
        variable: &Variable,
        slot: usize,
        spell: impl Fn(Datum) -> String,
    ) -> String {
        let mut rest: usize = slot - variable.first_slot.index();
        let mut text: String = String::new();
        for dimension in variable.dimensions.iter().rev() {
            let index: i64 = dimension.value((rest % dimension.size()) as u64);
            text = format!("[{}]{text}", spell(self.datum(index, &dimension.value_type())));
            rest /= dimension.size();
        }
        text
    }

    /// "4, outside 0..3".
    pub fn spell_misfit(&self, value: i64, domain: &Domain) -> String {
        let shown: String = self.spell_domain(domain, |datum| datum.to_string());
        format!("{}, outside {shown}", self.datum(value, &domain.value_type()))
    }

    pub(crate) fn spell_type(&self, of: &Type) -> String {
        match of {
            Type::Bool => "a Boolean".to_owned(),
            Type::Int => "an integer".to_owned(),
            Type::Symbol(symbols) => {
                format!(
                    "one of {}",
                    self.spell_domain(&Domain::Enumeration(Arc::clone(symbols)), |datum| datum
                        .to_string())
                )
            }
        }
    }
}
