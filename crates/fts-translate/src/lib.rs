//! From models and formulas to games, and from a solved game back to evidence in the model. This
//! crate does not know how games are solved.
//!
//! | Module | Its job |
//! |---|---|
//! | `checking` | a model and a formula to a layered parity game |
//! | `distance` | two models to a discounted game |
//! | `stored` | between models and stored games |
//! | `evidence` | a solution to reasons, runs and parts of the model |
//!
//! This crate is internal to `fts-mc` and has no stable interface.

mod checking;
mod distance;
mod evidence;
mod stored;

pub use checking::translate;
pub use distance::{DistanceGame, distance_game};
pub use evidence::{Evidence, Explainer, Reason, Refutation, Run};
pub use stored::{arena_of, game_as_model};
