//! PGSolver's `.pg` and merc's `.vpg`, which adds a set of products to each edge. Both are
//! max-parity, and owner 0 is player 1.

mod read;
mod regular;
mod write;

pub(crate) use read::{priority, read};
pub use write::{write_pg, write_solution, write_vpg};
