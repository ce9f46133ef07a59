//! Family-based solvers for the games with weights: minimum reachability, discounted, energy and
//! mean payoff. This crate knows nothing of formulas or models.
//!
//! Solvers compute on 128-bit integers, in [`Units`] such that no sum can overflow.
//!
//! | Module | Its job |
//! |---|---|
//! | `min_reach`, `discounted`, `energy`, `mean_payoff` | one objective each, with the paper's domain for it |
//! | `improvement`, `evaluation`, `batches`, `estimate`, `sorting` | strategy iteration, the default for the last three |
//! | `units`, `cost` | numbers |
//!
//! This crate is internal to `fts-mc` and has no stable interface.

mod batches;
mod cost;
mod discounted;
mod energy;
mod estimate;
mod evaluation;
mod improvement;
mod mean_payoff;
mod min_reach;
mod sorting;
mod units;

use fts_base::Result;
use fts_features::{Encoding, SetAlgebra, Task};
use fts_game::{EncodedGame, Job, Method, Objective, SolvedSlice};

pub use units::{Discounting, Units, Value};

/// Solves a game whose weights are in `units`. It is not generic, so that the solvers are compiled here.
pub fn solve(encoding: &Encoding<'_>, job: &Job<'_>, units: &Units) -> Result<Vec<SolvedSlice>> {
    // A third of what a class takes on bit vectors, where guards are few.
    let moves_per_work: usize = match job.objective {
        Objective::MinReach => 64,
        Objective::Energy => 12,
        _ => 4,
    };
    let work = job.arena.graph.edge_count() / moves_per_work;
    encoding.run_narrow(&Weighted { job, units }, work).into_iter().collect()
}

struct Weighted<'a> {
    job: &'a Job<'a>,
    units: &'a Units,
}

impl Task for Weighted<'_> {
    type Output = Result<SolvedSlice>;

    fn run<S: SetAlgebra>(&self, sets: S) -> Result<SolvedSlice> {
        let Job { arena, objective, request, .. } = *self.job;
        let game = EncodedGame::new(&sets, arena, objective);
        let solution = match (objective, self.units.accuracy()) {
            (_, Some(accuracy)) => discounted::solve(&game, accuracy, request)?,
            (Objective::Energy, _) => energy::solve(&game, request)?,
            // It has no attractor, so it is solved by strategy iteration under either method.
            (Objective::MeanPayoff, _) => batches::solve(&game, &mean_payoff::MeanPayoff, request),
            _ if request.method == Method::Attractor => {
                fts_game::iterate(&game, &min_reach::Costs(arena), request)?
            }
            _ => min_reach::solve(&game, request),
        };
        self.job.finish(&sets, &solution)
    }
}
