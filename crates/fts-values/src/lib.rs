//! Family-based solvers for the games with weights: minimum reachability, discounted, energy and
//! mean payoff. This crate knows nothing of formulas or models.
//!
//! Solvers compute on 128-bit integers, in [`Units`] such that no sum can overflow.
//!
//! | Module | Its job |
//! |---|---|
//! | `min_reach`, `discounted`, `energy`, `mean_payoff` | one objective each, with the paper's domain for it |
//! | `improvement`, `evaluation`, `batches` | strategy iteration, the default for the last three |
//! | `units`, `cost` | numbers |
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
mod units;

use fts_base::Result;
use fts_features::SetAlgebra;
use fts_game::{Arena, EncodedGame, Method, Objective, Request, Solution};

pub use units::{Discounting, Units, Value};

/// Solves a game whose weights come from `units`. Mean payoff has no attractor, so it is solved by
/// strategy iteration under either method.
pub fn solve<S: SetAlgebra>(
    sets: &S,
    arena: &Arena,
    units: &Units,
    request: Request,
) -> Result<Solution<S::Set>> {
    let game = EncodedGame::new(sets, arena, units.objective());
    match (units.objective(), units.accuracy()) {
        (_, Some(accuracy)) => discounted::solve(&game, accuracy, request),
        (Objective::Energy, _) => energy::solve(&game, request),
        (Objective::MeanPayoff, _) => Ok(batches::solve(&game, &mean_payoff::MeanPayoff, request)),
        _ if request.method == Method::Attractor => {
            fts_game::iterate(&game, &min_reach::Costs(arena), request)
        }
        _ => Ok(min_reach::solve(&game, request)),
    }
}
