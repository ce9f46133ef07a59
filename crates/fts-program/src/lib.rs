//! The typed program that a modelling language lowers to, and the steps that it can take.
//!
//! A [`Program`] is processes with locations, over shared variables of finite types. A [`Rule`] is
//! one guarded command. Names, types and templates are the language's business, and are gone here.
//!
//! A [`Generator`] gives the successors of one state, for all products at once. It never changes,
//! so threads can share it. What is worth remembering between calls goes into a [`Workspace`], of
//! which each caller has its own.
//!
//! | Module | Its job |
//! |---|---|
//! | `program`, `locations`, `weight` | what a program consists of |
//! | `layout` | a state as a few machine words |
//! | `generator`, `expansion`, `workspace` | the successors of a state |
//! | `synchronisation` | who takes part in a joint action |
//! | `possible_actions`, `roundings` | what warnings need to know |
//!
//! This crate is internal to `fts-mc` and has no stable interface.

mod expansion;
mod generator;
mod layout;
mod locations;
mod possible_actions;
mod program;
mod roundings;
mod synchronisation;
mod weight;
mod workspace;

pub use generator::{Generator, PreparedRule, RuleId};
pub use layout::Layout;
pub use locations::{Attributes, Instance, Locations};
pub use possible_actions::possible_actions;
pub use program::{Amount, Assignment, Mover, Process, Program, Rule, Update, WeightRule};
pub use roundings::Roundings;
pub use weight::{Weight, parse_decimal, spell_decimal};
pub use workspace::{ActionId, Firing, FiringId, Successors, WeightId, Workspace};
