//! The data that models and formulas share: types, variables, compiled expressions and actions.
//!
//! At run time every value is an `i64`: a Boolean is 0 or 1, and a symbol is its number. A [`Scope`]
//! compiles a syntax tree to a [`Term`], or to a [`Condition`] if it tests features.
//!
//! | Module | Its job |
//! |---|---|
//! | `types`, `declarations`, `scope` | what names stand for |
//! | `compile`, `compiled` | type checking |
//! | `term`, `condition`, `interval`, `fault` | evaluation, and how it can fail |
//! | `action`, `spelling` | labels, and definitions as text |
//!
//! This crate is internal to `fts-mc` and has no stable interface.

mod action;
mod compile;
mod compiled;
mod condition;
mod declarations;
mod fault;
mod interval;
mod scope;
mod spelling;
mod term;
mod types;

pub use action::{Action, Datum};
pub use condition::Condition;
pub use declarations::{Declarations, Definition, Entity};
pub use interval::Interval;
pub use scope::{Hidden, Scope, instance_name};
pub use term::{Fault, Term};
pub use types::{Domain, SlotId, Type, Variable};
