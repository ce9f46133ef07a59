//! What the names of a model stand for.

use std::sync::Arc;

use fts_base::{FxHashSet, Interner, OrderedMap, Place, Source};
use fts_grammar::expression::{Expr, Name};
use itertools::Itertools;

use crate::compiled::Frame;
use crate::{Datum, Domain, Type, Variable};

/// A named expression. It is compiled anew at each use, as a macro would be.
#[derive(Debug)]
pub struct Definition {
    pub parameters: Vec<Name>,
    pub body: Expr,
    pub source: Source,
    pub(crate) frame: Frame,
}

/// What one name stands for.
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

/// Everything that a model declares, apart from its features.
#[derive(Clone, Debug, Default)]
pub struct Declarations {
    pub(crate) entities: OrderedMap<String, Entity>,
    pub(crate) symbols: Interner<Arc<str>>,
    pub(crate) slot_count: usize,
    /// `Process.location`, without the arguments of an instance. They are no values.
    pub(crate) locations: FxHashSet<String>,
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
                let of = domain.value_type();
                format!(
                    "{{{}}}",
                    domain.values().map(|value| spell(self.datum(value, &of))).join(", ")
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
        let of = variable.domain.value_type();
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
        let mut rest = slot - variable.first_slot.index();
        let mut text = String::new();
        for dimension in variable.dimensions.iter().rev() {
            let index = dimension.value((rest % dimension.size()) as u64);
            text = format!("[{}]{text}", spell(self.datum(index, &dimension.value_type())));
            rest /= dimension.size();
        }
        text
    }

    /// "4, outside 0..3".
    pub fn spell_misfit(&self, value: i64, domain: &Domain) -> String {
        let shown = self.spell_domain(domain, |datum| datum.to_string());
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
