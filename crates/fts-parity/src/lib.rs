//! Family-based solvers for featured min-parity games. This crate knows games, and nothing of
//! formulas or models.
//!
//! | Module | Its job |
//! |---|---|
//! | `zielonka` | Zielonka's algorithm, the default |
//! | `measures` | small progress measures, as in the paper |
//! | `bottom_up`, `block` | a layered game, one strongly connected block at a time |
//!
//! This crate is internal to `fts-mc` and has no stable interface.

mod block;
mod bottom_up;
mod measures;
mod zielonka;

use fts_base::Result;
use fts_features::SetAlgebra;
use fts_game::{Arena, Choices, EncodedGame, Method, Objective, Request, Solution};

pub use bottom_up::{solve_everywhere, solve_start};

/// Solves a stored game, with Zielonka's algorithm or with small progress measures.
pub fn solve<S: SetAlgebra>(sets: &S, arena: &Arena, request: Request) -> Result<Solution<S::Set>> {
    if request.method == Method::Attractor {
        return measures::solve(sets, arena, request);
    }
    let game = EncodedGame::new(sets, arena, Objective::Parity);
    let mut choices = request.strategy.then(|| Choices::new(arena.graph.state_count()));
    let won = zielonka::solve(sets, &game, None, choices.as_mut());
    Ok(game.qualitative_solution(&won, choices.as_ref()))
}
