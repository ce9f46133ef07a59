//! Family-based solvers for the games with weights: minimum reachability, discounted, energy and
//! mean payoff. This crate knows nothing of formulas or models.
//!
//! Solvers compute on 128-bit integers. A [`Scale`] picks their unit so that no sum can overflow.
//!
//! This crate is internal to `fts-mc` and has no stable interface.

mod batches;
mod cost;
mod discounted;
mod energy;
mod evaluation;
mod improvement;
mod mean_payoff;
mod min_reach;
mod scale;

use fts_base::Result;
use fts_features::Sets;
use fts_game::{Arena, Board, Method, Objective, Request, Solution};

pub use scale::{Discounting, Scale, Value};

/// Solves a game whose weights come from `scale`. Mean payoff has no attractor, so it is solved by
/// strategy iteration under either method.
pub fn solve<S: Sets>(
    sets: &S,
    arena: &Arena,
    scale: &Scale,
    request: Request,
) -> Result<Solution<S::Set>> {
    let board: Board<'_, S> = Board::new(sets, arena, scale.objective());
    match (scale.objective(), scale.accuracy()) {
        (_, Some(accuracy)) => discounted::solve(&board, accuracy, request),
        (Objective::Energy, _) => energy::solve(&board, request),
        (Objective::MeanPayoff, _) => Ok(batches::solve(&board, &mean_payoff::MeanPayoff, request)),
        _ if request.method == Method::Attractor => {
            fts_game::iterate(&board, &min_reach::Costs(arena), request)
        }
        _ => Ok(min_reach::solve(&board, request)),
    }
}
