//! Games and distances: checks the input, runs a solver on each slice of the family, and joins the slices.

use bigdecimal::{BigDecimal, Signed};
use fts_base::{Diagnostic, EdgeId, IndexVec, Result, StateId};
use fts_features::{Encoding, Family, Partition, ProductSet, Sets, Task};
use fts_game::{Arena, Method, Request, Score, Solution};
use fts_model::{Model, describe_products, parse_decimal, spell_decimal};
use fts_report::{Choice, Solved, TraceRound};
use fts_translate::DistanceGame;
use fts_values::{Discounting, Scale, Value};

use crate::input::Journal;
use crate::{Algorithm, Objective, Options};

/// The distinct values in ascending order, each with its products.
pub(crate) type Values = Vec<(Value, ProductSet)>;
type Namer<'a> = &'a (dyn Fn(StateId) -> String + Sync);

#[derive(Default)]
pub(crate) struct Answer {
    title: String,
    objective: &'static str,
    pub(crate) values: Values,
    pub(crate) states: Option<IndexVec<StateId, Values>>,
    pub(crate) strategy: Option<Vec<Choice>>,
    verified: bool,
    rounds: Option<Vec<Vec<(StateId, Values)>>>,
}

pub(crate) fn solve(
    model: &Model,
    family: &Family,
    objective: Objective,
    options: &Options,
    journal: &mut Journal,
) -> Result<Answer> {
    check_options(objective, options, journal)?;
    check_game(model, family, objective)?;
    let weights = || -> Vec<BigDecimal> {
        model.labels.indices().map(|label| model.weight(label).value.clone()).collect()
    };
    let exact = |objective: fts_game::Objective, weights: &[BigDecimal]| {
        Scale::exact(objective, weights, model.graph.state_count())
    };
    let credit: Option<BigDecimal> = options.credit.as_deref().map(credit).transpose()?;
    let (title, (scale, scaled)): (String, (Scale, _)) = match objective {
        Objective::Reach => (
            "Can player 1 force a visit to a target?".to_owned(),
            exact(fts_game::Objective::Reach, &[])?,
        ),
        Objective::Parity => (
            format!("Does player 1 win the {}-parity game?", model.parity.name()),
            exact(fts_game::Objective::Parity, &[])?,
        ),
        Objective::MinReach => (
            "Least cost of reaching a target".to_owned(),
            exact(fts_game::Objective::MinReach, &weights())?,
        ),
        Objective::MeanPayoff => {
            ("Mean payoff".to_owned(), exact(fts_game::Objective::MeanPayoff, &weights())?)
        }
        Objective::Energy => {
            let question = |credit: &BigDecimal| -> String {
                format!("Does an initial credit of {} suffice?", spell_decimal(credit))
            };
            (
                credit.as_ref().map_or("Least initial credit".to_owned(), question),
                exact(fts_game::Objective::Energy, &weights())?,
            )
        }
        Objective::Discounted => {
            let settings: Discounting = discounting(options, false)?;
            (
                format!("Discounted value at {}", spell_decimal(&settings.discount)),
                Scale::discounted(&settings, &weights())?,
            )
        }
    };
    let arena: Arena = Arena { weights: scaled, ..fts_translate::arena_of(model) };
    let answer: Answer = run(
        &arena,
        family,
        &scale,
        credit.as_ref(),
        options,
        &|state| model.state_name(state),
        journal,
    )?;
    Ok(Answer { title, objective: objective.name(), ..answer })
}

/// The report has the trace's vertex names, which the models do not know.
pub(crate) fn distance(
    model: &Model,
    other: Option<&Model>,
    family: &Family,
    options: &Options,
    journal: &mut Journal,
) -> Result<(Values, Solved)> {
    check_options(Objective::Discounted, options, journal)?;
    let settings: Discounting = discounting(options, true)?;
    let mut game: DistanceGame<'_> =
        journal.timed("translate_seconds", |_| fts_translate::distance_game(model, other))?;
    let scale: Scale;
    (scale, game.arena.weights) = Scale::discounted(&settings, &game.weights)?;
    journal.count("vertices", game.arena.graph.state_count());
    let options: Options =
        Options { strategy: false, all_states: false, verify: false, ..options.clone() };
    let between: &str =
        if other.is_some() { "the two models" } else { "the lowest and the highest weights" };
    let answer: Answer = Answer {
        title: format!(
            "Bisimulation distance between {between}, discounted at {}",
            spell_decimal(&settings.discount)
        ),
        objective: "distance",
        ..run(
            &game.arena,
            family,
            &scale,
            None,
            &options,
            &|vertex| game.vertex_name(vertex),
            journal,
        )?
    };
    Ok((answer.values.clone(), answer.report(&|vertex| game.vertex_name(vertex))))
}

/// A stored min-parity game, for model checking.
pub(crate) fn parity(
    arena: &Arena,
    encoding: &Encoding<'_>,
    options: &Options,
    name: Namer<'_>,
) -> Result<Answer> {
    let (scale, _): (Scale, _) = Scale::exact(fts_game::Objective::Parity, &[], 0)?;
    let options: Options =
        Options { strategy: false, all_states: false, verify: false, ..options.clone() };
    Job::new(arena, encoding.family(), &scale, &options, name)?.run(encoding, None)
}

impl Answer {
    /// The products in which player 1 wins.
    pub(crate) fn won(&self, family: &Family) -> ProductSet {
        self.values
            .iter()
            .find(|(value, _)| *value == Value::Win)
            .map_or_else(|| family.none(), |(_, products)| products.clone())
    }

    pub(crate) fn trace(&self, name: Namer<'_>) -> Option<Vec<TraceRound>> {
        let round = |round: &Vec<(StateId, Values)>| -> TraceRound {
            round.iter().map(|(state, values)| (name(*state), spelled(values))).collect()
        };
        self.rounds.as_ref().map(|rounds| rounds.iter().map(round).collect())
    }

    pub(crate) fn report(self, name: Namer<'_>) -> Solved {
        Solved {
            trace: self.trace(name),
            title: self.title,
            objective: self.objective,
            values: spelled(&self.values),
            states: self.states.map(|states| states.iter().map(spelled).collect()),
            strategy: self.strategy,
            verified: self.verified,
        }
    }
}

fn spelled(values: &Values) -> fts_report::Partition {
    values.iter().map(|(value, products)| (value.to_string(), products.clone())).collect()
}

fn run(
    arena: &Arena,
    family: &Family,
    scale: &Scale,
    credit: Option<&BigDecimal>,
    options: &Options,
    name: Namer<'_>,
    journal: &mut Journal,
) -> Result<Answer> {
    let job: Job<'_> = Job::new(arena, family, scale, options, name)?;
    let encoding: Encoding<'_> = journal.timed("classes_seconds", |_| {
        Encoding::new(family, &arena.guards, options.representation())
    })?;
    super::record_encoding(&encoding, journal);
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
    scale: &'a Scale,
    options: &'a Options,
    request: Request,
    name: Namer<'a>,
}

impl<'a> Job<'a> {
    fn new(
        arena: &'a Arena,
        family: &'a Family,
        scale: &'a Scale,
        options: &'a Options,
        name: Namer<'a>,
    ) -> Result<Job<'a>> {
        let request: Request = Request {
            method: options.method()?,
            strategy: options.strategy || options.verify,
            trace: options.trace,
        };
        Ok(Job { arena, family, scale, options, request, name })
    }

    fn run(&self, encoding: &Encoding<'_>, credit: Option<&BigDecimal>) -> Result<Answer> {
        let slices: Vec<Result<Slice>> = if self.has_values() {
            encoding.run_narrow(&Valuations(self))
        } else {
            encoding.run(&Winners(self))
        };
        let mut slices: Vec<Slice> = slices.into_iter().collect::<Result<_>>()?;
        let mut joined = |index: usize| -> Values {
            self.scale.report(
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
        let values: Values = states
            .as_ref()
            .map_or_else(|| joined(0), |states| states[self.arena.graph.initial()].clone());
        let choice = |edge: usize| -> Option<Choice> {
            let products: ProductSet = slices
                .iter()
                .fold(self.family.none(), |union, slice| union.or(&slice.strategy[edge]));
            (!products.is_false()).then_some(Choice { edge: EdgeId::new(edge), products })
        };
        let strategy: Option<Vec<Choice>> = self
            .options
            .strategy
            .then(|| (0..self.arena.graph.edge_count()).filter_map(choice).collect());
        let round = |round: Vec<(StateId, Scores)>| {
            round
                .into_iter()
                .map(|(state, scores)| (state, self.scale.report(scores, None)))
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
        !matches!(self.scale.objective(), fts_game::Objective::Reach | fts_game::Objective::Parity)
    }

    fn finish<S: Sets>(&self, sets: &S, solution: Solution<S::Set>) -> Result<Slice> {
        if self.options.verify {
            let describe = |state: StateId, products: &ProductSet| -> String {
                format!(
                    "in `{}`, for {}",
                    (self.name)(state),
                    describe_products(self.family, products)
                )
            };
            fts_game::verify(sets, self.arena, self.scale.objective(), &solution, &describe)?;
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

    fn run<S: Sets>(&self, sets: S) -> Result<Slice> {
        let solver = if self.0.scale.objective().has_targets() {
            fts_game::solve_reachability::<S>
        } else {
            fts_parity::solve::<S>
        };
        self.0.finish(&sets, solver(&sets, self.0.arena, self.0.request))
    }
}

impl Task for Valuations<'_> {
    type Output = Result<Slice>;

    fn run<S: Sets>(&self, sets: S) -> Result<Slice> {
        self.0.finish(&sets, fts_values::solve(&sets, self.0.arena, self.0.scale, self.0.request))
    }
}

fn check_options(objective: Objective, options: &Options, journal: &mut Journal) -> Result<()> {
    let misplaced = |flag: &str, belongs: &str| -> Result<()> {
        Err(Diagnostic::error(format!(
            "`{flag}` does not go with the objective `{}`",
            objective.name()
        ))
        .hint(format!("it is for {belongs}")))
    };
    match objective {
        _ if options.credit.is_some() && objective != Objective::Energy => {
            misplaced("--credit", "`energy`")
        }
        _ if options.discount.is_some() && objective != Objective::Discounted => {
            misplaced("--discount", "`discounted` and for `fts-mc distance`")
        }
        Objective::Reach | Objective::Parity => Ok(()),
        _ if options.algorithm == Algorithm::Zielonka => {
            misplaced("--algorithm zielonka", "`parity` and `reach`")
        }
        Objective::MeanPayoff if options.trace => {
            misplaced("--trace", "the objectives that have an attractor iteration: all the others")
        }
        Objective::MeanPayoff if options.method()? == Method::Attractor => {
            let warning: Diagnostic = Diagnostic::error(
                "mean payoff has no attractor iteration, so strategy iteration is used",
            )
            .hint("drop `--algorithm`");
            journal.warnings.push(warning.into_warning());
            Ok(())
        }
        _ => Ok(()),
    }
}

fn check_game(model: &Model, family: &Family, objective: Objective) -> Result<()> {
    let bad_weight = |is_bad: fn(&BigDecimal) -> bool, message: &str, hint: &str| -> Result<()> {
        let bad: Vec<bool> =
            model.labels.indices().map(|label| is_bad(&model.weight(label).value)).collect();
        model.graph.edges().find(|(_, edge)| bad[edge.label.index()]).map_or(
            Ok(()),
            |(id, edge)| {
                let weight: String = spell_decimal(&model.weight(edge.label).value);
                Err(Diagnostic::error(format!("{message}, but this one is {weight}"))
                    .at(model.edge_place(id))
                    .hint(hint))
            },
        )
    };
    match objective {
        Objective::Reach | Objective::MinReach if !model.declares_target() => Err(Diagnostic::error(format!("the objective `{}` needs a target, but no state is one", objective.name()))
            .at(model.state_place(model.graph.initial()))
            .hint("mark the goal with `state NAME target;`")),
        Objective::MinReach => bad_weight(Signed::is_negative, "minimum reachability allows no negative weight", "make it zero or more; `energy` and `mean-payoff` take negative weights"),
        Objective::Energy => bad_weight(|weight| !weight.is_integer(), "an energy game needs integer weights, not fractional ones", "use a smaller unit, so that all weights are whole numbers"),
        Objective::Discounted | Objective::MeanPayoff => model.first_block(family).map_or(Ok(()), |(state, products)| {
            let message: String = format!("the play blocks in the state `{}`, in {}", model.state_name(state), describe_products(family, &products));
            Err(Diagnostic::error(message).at(model.state_place(state)).hint(format!("`{}` needs infinite plays; give those products a transition there, such as a loop", objective.name())))
        }),
        Objective::Reach | Objective::Parity => Ok(()),
    }
}

/// A number from an option, which has to pass `is_allowed`.
fn number(
    flag: &str,
    text: &str,
    is_allowed: fn(&BigDecimal) -> bool,
    rule: &str,
    example: &str,
) -> Result<BigDecimal> {
    let source: fts_base::Source = fts_base::Source::new(flag, text);
    let place: fts_base::Place = source.place(source.span_of(source.text()));
    let number: BigDecimal =
        parse_decimal(source.text().trim()).map_err(|error| error.at(place.clone()))?;
    if is_allowed(&number) {
        Ok(number)
    } else {
        Err(Diagnostic::error(rule).at(place).hint(format!("for example `{flag} {example}`")))
    }
}

fn credit(text: &str) -> Result<BigDecimal> {
    number(
        "--credit",
        text,
        |credit| credit.is_integer() && !credit.is_negative(),
        "the credit has to be a whole number, zero or more",
        "10",
    )
}

fn discounting(options: &Options, is_distance: bool) -> Result<Discounting> {
    let discount: &str = options.discount.as_deref().ok_or_else(|| {
        Diagnostic::error("the discount is missing")
            .hint("add `--discount L` with 0 < L < 1, such as 0.9")
    })?;
    Ok(Discounting {
        discount: number(
            "--discount",
            discount,
            |factor| factor.is_positive() && *factor < 1,
            "the discount has to be strictly between 0 and 1",
            "0.9",
        )?,
        precision: number(
            "--precision",
            options.precision.as_deref().unwrap_or("1e-6"),
            Signed::is_positive,
            "the precision has to be greater than 0",
            "1e-6",
        )?,
        is_distance,
    })
}
