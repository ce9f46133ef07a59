//! Featured games, attractors, strategies and their verifier. This crate knows no syntax.
//!
//! Everywhere, a player who cannot move loses, product by product.
//!
//! This crate is internal to `fts-mc` and has no stable interface.

mod arena;
mod attractor;
mod board;
mod iteration;
mod layered;
mod moves;
mod reach;
mod simplify;
mod solution;
mod verify;

pub use arena::{Arena, Objective};
pub use attractor::resisting;
pub use board::Board;
pub use iteration::{Domain, iterate};
pub use layered::{
    ConditionId, FilterId, Layer, LayerId, LayeredGame, Move, Position, Regions, Unfolded,
};
pub use moves::{Choices, Frontier, Moves, Vertex};
pub use reach::solve_reachability;
pub use simplify::{Block, BlockId, Cycles, Plan};
pub use solution::{Method, Request, Round, Score, Solution};
pub use verify::verify;
