//! Family-based solvers for featured min-parity games. This crate knows games, and nothing of
//! formulas or models.
//!
//! | Module | Its job |
//! |---|---|
//! | `tasks` | the entry points |
//! | `zielonka` | Zielonka's algorithm, the default, with components and local searches |
//! | `fair` | the search for fair, accepting cycles, where one player makes all choices |
//! | `parts` | the components of a subgame, for both |
//! | `measures` | small progress measures, as in the paper |
//! | `bottom_up`, `block` | a layered game, one strongly connected block at a time |
//!
//! This crate is internal to `fts-mc` and has no stable interface.

mod block;
mod bottom_up;
mod fair;
mod measures;
mod parts;
mod tasks;
mod zielonka;

pub use tasks::{solve_everywhere, solve_start, solve_stored};
