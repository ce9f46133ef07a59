//! The entry points. They are not generic, so that the solvers are compiled here, once for each
//! kind of set, and not in every crate that calls them.

use std::sync::Arc;

use fts_base::Result;
use fts_features::{Encoding, ProductSet, SetAlgebra, Task};
use fts_game::{
    Choices, EncodedGame, Job, Method, Objective, Plan, Regions, SolvedSlice, iterate, lifted,
    reach,
};

use crate::{bottom_up, measures, zielonka};

/// For each slice, the products in which player 1 wins a layered game from the start.
pub fn solve_start(encoding: &Encoding<'_>, plan: &Plan) -> Vec<ProductSet> {
    encoding.run(&Start(plan), moves(plan))
}

/// For each slice, the winner of every vertex of a layered game.
pub fn solve_everywhere(encoding: &Encoding<'_>, plan: &Arc<Plan>) -> Vec<Box<dyn Regions>> {
    encoding.run(&Everywhere(plan), moves(plan))
}

/// Solves a stored parity or reachability game.
pub fn solve_stored(encoding: &Encoding<'_>, job: &Job<'_>) -> Result<Vec<SolvedSlice>> {
    let moves = job.arena.graph.edge_count();
    let slices = match job.request.method {
        Method::Fastest => encoding.run(&Fastest(job), moves),
        Method::Attractor => encoding.run_narrow(&Iterated(job), moves / 16),
    };
    slices.into_iter().collect()
}

fn moves(plan: &Plan) -> usize {
    plan.game.graph.edge_count() * plan.game.layers.len()
}

struct Start<'a>(&'a Plan);

impl Task for Start<'_> {
    type Output = ProductSet;

    fn run<S: SetAlgebra>(&self, sets: S) -> ProductSet {
        bottom_up::solve_start(&sets, self.0)
    }
}

struct Everywhere<'a>(&'a Arc<Plan>);

impl Task for Everywhere<'_> {
    type Output = Box<dyn Regions>;

    fn run<S: SetAlgebra>(&self, sets: S) -> Box<dyn Regions> {
        bottom_up::solve_everywhere(sets, self.0)
    }
}

struct Fastest<'a>(&'a Job<'a>);

impl Task for Fastest<'_> {
    type Output = Result<SolvedSlice>;

    fn run<S: SetAlgebra>(&self, sets: S) -> Result<SolvedSlice> {
        let Job { arena, objective, request, .. } = *self.0;
        let game = EncodedGame::new(&sets, arena, objective);
        let mut choices = request.strategy.then(|| Choices::new(arena.graph.state_count()));
        let won = match objective {
            Objective::Reach => reach::attract(&game, choices.as_mut()),
            _ => zielonka::solve(&sets, &game, None, choices.as_mut()),
        };
        if !self.0.keeps_all_states && !request.strategy {
            let scores = game.scores(won[arena.graph.initial().index()]);
            return Ok(SolvedSlice {
                values: vec![lifted(&sets, &scores)],
                ..SolvedSlice::default()
            });
        }
        self.0.finish(&sets, &game.qualitative_solution(&won, choices.as_ref()))
    }
}

/// The paper's iteration.
struct Iterated<'a>(&'a Job<'a>);

impl Task for Iterated<'_> {
    type Output = Result<SolvedSlice>;

    fn run<S: SetAlgebra>(&self, sets: S) -> Result<SolvedSlice> {
        let Job { arena, objective, request, .. } = *self.0;
        let solution = match objective {
            Objective::Reach => iterate(
                &EncodedGame::new(&sets, arena, objective),
                &reach::Winning(arena),
                request,
            )?,
            _ => measures::solve(&sets, arena, request)?,
        };
        self.0.finish(&sets, &solution)
    }
}
