//! Runs a solver on each slice of the family, and joins the slices.

use bigdecimal::BigDecimal;
use fts_base::{EdgeId, IndexVec, Result, StateId};
use fts_features::{Encoding, Family, Partition, ProductSet, SetAlgebra, Task};
use fts_game::{Arena, Request, Score, Solution};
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
    let job = Job::new(arena, family, units, options, name)?;
    let encoding = journal.timed("classes_seconds", |_| {
        Encoding::new(family, &arena.guards, options.representation())
    })?;
    crate::analysis::record_encoding(&encoding, journal);
    journal.timed("solve_seconds", |_| job.run(&encoding, credit))
}

type Scores = Vec<(Score, ProductSet)>;

/// What was asked for of one slice's solution.
struct Slice {
    /// Of every state, or of the initial one alone.
    values: Vec<Scores>,
    strategy: Vec<ProductSet>,
    rounds: Vec<Vec<(StateId, Scores)>>,
}

struct Job<'a> {
    arena: &'a Arena,
    family: &'a Family,
    units: &'a Units,
    options: &'a Options,
    request: Request,
    name: StateNames<'a>,
}

impl<'a> Job<'a> {
    fn new(
        arena: &'a Arena,
        family: &'a Family,
        units: &'a Units,
        options: &'a Options,
        name: StateNames<'a>,
    ) -> Result<Job<'a>> {
        let request = Request {
            method: options.method()?,
            strategy: options.strategy || options.verify,
            trace: options.trace,
        };
        Ok(Job { arena, family, units, options, request, name })
    }

    fn run(&self, encoding: &Encoding<'_>, credit: Option<&BigDecimal>) -> Result<Answer> {
        let slices = if self.has_values() {
            encoding.run_narrow(&Valuations(self))
        } else {
            encoding.run(&Winners(self))
        };
        let mut slices: Vec<Slice> = slices.into_iter().collect::<Result<_>>()?;
        let mut joined = |index: usize| -> Values {
            self.units.report(
                slices
                    .iter_mut()
                    .flat_map(|slice| std::mem::take(&mut slice.values[index]))
                    .collect(),
                credit,
            )
        };
        let states: Option<IndexVec<StateId, Values>> = self
            .options
            .all_states
            .then(|| (0..self.arena.graph.state_count()).map(&mut joined).collect());
        let values = states
            .as_ref()
            .map_or_else(|| joined(0), |states| states[self.arena.graph.initial()].clone());
        let choice = |edge: usize| -> Option<Choice> {
            let products = slices
                .iter()
                .fold(self.family.none(), |union, slice| union.or(&slice.strategy[edge]));
            (!products.is_false()).then_some(Choice { edge: EdgeId::new(edge), products })
        };
        let strategy = self
            .options
            .strategy
            .then(|| (0..self.arena.graph.edge_count()).filter_map(choice).collect());
        let round = |round: Vec<(StateId, Scores)>| {
            round
                .into_iter()
                .map(|(state, scores)| (state, self.units.report(scores, None)))
                .collect()
        };
        let rounds = self
            .request
            .trace
            .then(|| slices.into_iter().flat_map(|slice| slice.rounds).map(round).collect());
        Ok(Answer {
            values,
            states,
            strategy,
            rounds,
            verified: self.options.verify,
            ..Answer::default()
        })
    }

    fn has_values(&self) -> bool {
        !matches!(self.units.objective(), fts_game::Objective::Reach | fts_game::Objective::Parity)
    }

    fn finish<S: SetAlgebra>(&self, sets: &S, solution: Solution<S::Set>) -> Result<Slice> {
        if self.options.verify {
            let describe = |state: StateId, products: &ProductSet| -> String {
                format!(
                    "in `{}`, for {}",
                    (self.name)(state),
                    describe_products(self.family, products)
                )
            };
            fts_game::verify(sets, self.arena, self.units.objective(), &solution, &describe)?;
        }
        let lifted = |partition: &Partition<Score, S::Set>| -> Scores {
            partition
                .entries()
                .iter()
                .map(|(score, set)| (score.clone(), sets.lift(*set)))
                .collect()
        };
        let reported = self
            .arena
            .graph
            .states()
            .filter(|&state| self.options.all_states || state == self.arena.graph.initial());
        Ok(Slice {
            values: reported.map(|state| lifted(&solution.values[state])).collect(),
            strategy: solution
                .strategy
                .iter()
                .flatten()
                .filter(|_| self.options.strategy)
                .map(|&set| sets.lift(set))
                .collect(),
            rounds: solution
                .rounds
                .iter()
                .map(|round| {
                    round.iter().map(|(state, partition)| (*state, lifted(partition))).collect()
                })
                .collect(),
        })
    }
}

/// The two tasks are apart so that each solver is compiled only for the words that it runs on.
struct Winners<'a>(&'a Job<'a>);
struct Valuations<'a>(&'a Job<'a>);

impl Task for Winners<'_> {
    type Output = Result<Slice>;

    fn run<S: SetAlgebra>(&self, sets: S) -> Result<Slice> {
        let solver = if self.0.units.objective().has_targets() {
            fts_game::solve_reachability::<S>
        } else {
            fts_parity::solve::<S>
        };
        self.0.finish(&sets, solver(&sets, self.0.arena, self.0.request)?)
    }
}

impl Task for Valuations<'_> {
    type Output = Result<Slice>;

    fn run<S: SetAlgebra>(&self, sets: S) -> Result<Slice> {
        self.0.finish(&sets, fts_values::solve(&sets, self.0.arena, self.0.units, self.0.request)?)
    }
}
