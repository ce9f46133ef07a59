//! Family-based solvers for featured min-parity games. This crate knows games, and nothing of
//! formulas or models.
//!
//! This crate is internal to `fts-mc` and has no stable interface.

mod block;
mod bottom_up;
mod measures;
mod zielonka;

use fts_base::Result;
use fts_features::Sets;
use fts_game::{Arena, Board, Choices, Method, Objective, Request, Solution};

pub use bottom_up::{solve_everywhere, solve_start};

/// Solves a stored game, with Zielonka's algorithm or with small progress measures.
pub fn solve<S: Sets>(sets: &S, arena: &Arena, request: Request) -> Result<Solution<S::Set>> {
    if request.method == Method::Attractor {
        return measures::solve(sets, arena, request);
    }
    let board: Board<'_, S> = Board::new(sets, arena, Objective::Parity);
    let mut choices: Option<Choices<S::Set>> =
        request.strategy.then(|| Choices::new(arena.graph.state_count()));
    let won: Vec<S::Set> = zielonka::solve(sets, &board, None, choices.as_mut());
    Ok(board.qualitative_solution(&won, choices.as_ref()))
}
