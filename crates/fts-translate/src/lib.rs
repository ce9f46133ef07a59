//! From models and formulas to games, and from a solved game back to evidence in the model. This
//! crate does not know how games are solved.
//!
//! This crate is internal to `fts-mc` and has no stable interface.

mod checking;
mod distance;
mod evidence;
mod stored;

pub use checking::translate;
pub use distance::{DistanceGame, distance_game};
pub use evidence::{Evidence, Explainer, Run};
pub use stored::{arena_of, game_as_model};
