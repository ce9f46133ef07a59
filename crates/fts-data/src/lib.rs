//! The data that models and formulas share: types, variables, compiled expressions and actions.
//!
//! At run time every value is an `i64`: a Boolean is 0 or 1, and a symbol is its number.
//!
//! This crate is internal to `fts-mc` and has no stable interface.

mod action;
mod compile;
mod condition;
mod declarations;
mod interval;
mod scope;
mod spelling;
mod term;

pub use action::{Action, Datum};
pub use condition::Condition;
pub use declarations::{Declarations, Definition, Domain, Entity, SlotId, Type, Variable};
pub use interval::Interval;
pub use scope::{Scope, instance_name};
pub use term::{Fault, Term};
