//! Featured games, the paper's iteration, strategies and their verifier. This crate knows no syntax.
//!
//! "The paper", here and in the other crates, is Uli Fahrenberg and Axel Legay, *Featured Games*
//! (2020). `docs/architecture.md` says where each of its parts is, and `docs/departures.md` where
//! fts-mc differs. Everywhere, a player who cannot move loses, product by product.
//!
//! A game is stored as an [`Arena`], or implicit as a [`LayeredGame`]. Algorithms that work on both
//! see it through [`Moves`].
//!
//! | Module | Its job |
//! |---|---|
//! | `arena`, `encoded`, `solution`, `job` | stored games and their solutions |
//! | `layered`, `fairness`, `simplify` | the model-checking game, and the plan for solving it |
//! | `moves`, `frontier`, `safety` | what both kinds of game offer, and the attractor on sets |
//! | `iteration` | the paper's fixed-point iteration over guard partitions |
//! | `reach` | reachability games |
//! | `verify` | the verifier, which trusts no solver |
//!
//! This crate is internal to `fts-mc` and has no stable interface.

mod arena;
mod encoded;
mod fairness;
mod frontier;
mod iteration;
mod job;
mod layered;
mod moves;
pub mod reach;
mod safety;
mod simplify;
mod solution;
mod verify;

pub use arena::{Arena, Objective};
pub use encoded::EncodedGame;
pub use fairness::{ConstraintId, Fairness};
pub use frontier::Frontier;
pub use iteration::{ValueDomain, iterate};
pub use job::{Describe, Job, Scores, SolvedSlice, lifted};
pub use layered::{
    ConditionId, FilterId, Layer, LayerId, LayeredGame, Move, Position, Regions, Unfolded,
};
pub use moves::{Choices, Moves, Vertex};
pub use safety::safe_region;
pub use simplify::{Block, BlockId, Cycles, Plan};
pub use solution::{Method, Request, Round, Score, Solution};
pub use verify::verify;
