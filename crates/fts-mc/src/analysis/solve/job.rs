//! Runs a solver on each slice of the family, and joins the slices.

use bigdecimal::BigDecimal;
use fts_base::{EdgeId, IndexVec, Result, StateId};
use fts_features::{Encoding, Family, ProductSet};
use fts_game::{Arena, Job, Objective, Request, Scores, SolvedSlice};
use fts_model::describe_products;
use fts_report::Choice;
use fts_values::Units;

use super::answer::{Answer, StateNames, Values};
use crate::journal::Journal;
use crate::{Options, Progress};

pub(super) fn run(
    arena: &Arena,
    family: &Family,
    units: &Units,
    credit: Option<&BigDecimal>,
    options: &Options,
    name: StateNames<'_>,
    journal: &mut Journal,
) -> Result<Answer> {
    journal.observer.tell(Progress::Solving);
    let describe = |state: StateId, products: &ProductSet| {
        format!("in `{}`, for {}", name(state), describe_products(family, products))
    };
    let job = Job {
        arena,
        objective: units.objective(),
        request: Request {
            method: options.method()?,
            strategy: options.strategy || options.verify,
            initial_only: !options.all_states && !options.verify,
            trace: options.trace,
        },
        keeps_all_states: options.all_states,
        keeps_strategy: options.strategy,
        verifier: if options.verify { Some(&describe) } else { None },
    };
    let encoding = journal.timed("classes_seconds", |journal| {
        Encoding::new(family, &arena.guards, options.representation(), &journal.tally)
    })?;
    let answer = journal.timed("solve_seconds", |_| {
        let slices = match job.objective {
            Objective::Reach | Objective::Parity => fts_parity::solve_stored(&encoding, &job)?,
            _ => fts_values::solve(&encoding, &job, units)?,
        };
        Ok(join(&job, family, units, credit, slices))
    });
    crate::analysis::record_encoding(&encoding, journal);
    answer
}

fn join(
    job: &Job<'_>,
    family: &Family,
    units: &Units,
    credit: Option<&BigDecimal>,
    mut slices: Vec<SolvedSlice>,
) -> Answer {
    let graph = &job.arena.graph;
    let mut values_at = |index: usize| {
        units.report(
            slices.iter_mut().flat_map(|slice| std::mem::take(&mut slice.values[index])).collect(),
            credit,
        )
    };
    let states: Option<IndexVec<StateId, Values>> =
        job.keeps_all_states.then(|| (0..graph.state_count()).map(&mut values_at).collect());
    let values =
        states.as_ref().map_or_else(|| values_at(0), |states| states[graph.initial()].clone());
    let choice = |edge: usize| {
        let products =
            slices.iter().fold(family.none(), |union, slice| union.or(&slice.strategy[edge]));
        (!products.is_false()).then_some(Choice { edge: EdgeId::new(edge), products })
    };
    let strategy = job.keeps_strategy.then(|| (0..graph.edge_count()).filter_map(choice).collect());
    let round = |round: Vec<(StateId, Scores)>| {
        round.into_iter().map(|(state, scores)| (state, units.report(scores, None))).collect()
    };
    let rounds = job
        .request
        .trace
        .then(|| slices.into_iter().flat_map(|slice| slice.rounds).map(round).collect());
    Answer {
        values,
        states,
        strategy,
        rounds,
        verified: job.verifier.is_some(),
        ..Answer::default()
    }
}
