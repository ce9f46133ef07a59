//! Featured transition systems: reading and writing `.fts`, exploring processes into a flat
//! [`Model`], and finding modelling mistakes. This crate knows nothing of formulas or games.
//!
//! This crate is internal to `fts-mc` and has no stable interface.

mod alphabet;
mod atoms;
mod body;
mod builder;
mod dead_ends;
mod elaborate;
mod explore;
mod faults;
mod lint;
mod model;
mod packing;
mod program;
mod reach;
mod states;
mod step;
mod unexplored;
mod view;
mod weight;
mod write;
mod written_weight;

pub use builder::ModelBuilder;
pub use dead_ends::{DeadEnd, Sink};
pub use elaborate::{ConstantOverride, Document};
pub use explore::{Exploration, Progress};
pub use lint::{Finding, Findings, Subject};
pub use model::{ActionId, Label, Model, Step, WeightId};
pub use program::Draft;
pub use reach::describe_products;
pub use states::{Absent, Attributes, Role};
pub use view::View;
pub use weight::{Weight, parse_decimal, spell_decimal};
pub use write::write_fts;
