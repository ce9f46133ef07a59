//! Model checking: formula, max-parity game, min-parity game, solution, verdict.

use std::borrow::Cow;
use std::sync::Arc;

use fts_base::{Diagnostic, DiagnosticKind, Parity, Player, Result, limits};
use fts_features::{Encoding, Family, ProductSet, Representation, Tally};
use fts_formula::{Assumption, Property};
use fts_game::{LayeredGame, Method, Plan};
use fts_model::{Model, View, describe_products};
use fts_report::{Explanation, Group, Playable, TraceRound, Verdict};
use fts_translate::{Evidence, Explainer};
use rayon::prelude::*;

use super::solve::{self};
use crate::journal::Journal;
use crate::load::Loaded;
use crate::{Algorithm, Objective, Options, Progress};

/// A game with more potential vertices than this is not unfolded just to see whether it can be drawn.
const VERTICES_TRIED_FOR_DRAWING: usize = 20_000;

pub(crate) fn translate(
    loaded: &Loaded,
    properties: &[Property],
    journal: &mut Journal,
) -> Result<Vec<LayeredGame>> {
    journal.observer.tell(Progress::Translating);
    if let Some(property) = properties.iter().find(|property| property.needs_all_actions) {
        let reason =
            format!("`{}` is too large to be told from a part of the model", property.name);
        return Err(limits::reached(reason).hint("check it without `--on-the-fly`"));
    }
    journal.timed("translate_seconds", |journal| {
        properties
            .iter()
            .map(|property| {
                fts_translate::translate(
                    &loaded.model,
                    &loaded.family,
                    &property.formula,
                    &mut journal.warnings,
                )
            })
            .collect()
    })
}

/// `games` has the game of each property.
pub(crate) fn check(
    loaded: &Loaded,
    properties: &[Property],
    games: &[LayeredGame],
    options: &Options,
    journal: &mut Journal,
) -> Result<Vec<Verdict>> {
    journal.count(
        "vertices",
        games.iter().map(|game| game.layers.len() * game.graph.state_count()).sum(),
    );
    journal.observer.tell(Progress::Solving);
    let shared = journal.timed("classes_seconds", |journal| {
        Encoding::new(
            &loaded.family,
            &loaded.model.guards,
            options.representation(),
            &journal.tally,
        )
    })?;
    let family = &loaded.family_for(properties);
    let verdict = |(property, game): (&Property, &LayeredGame)| -> Result<Verdict> {
        // A condition on features may tell apart products that the model does not.
        if game.guards.iter().len() == loaded.model.guards.iter().len() {
            verdict(loaded, family, property, game, &shared, options)
        } else {
            verdict(
                loaded,
                family,
                property,
                game,
                &Encoding::new(
                    &loaded.family,
                    &game.guards,
                    options.representation(),
                    shared.tally(),
                )?,
                options,
            )
        }
    };
    // Collecting every result first makes the error that is reported independent of the threads.
    let verdicts: Vec<Result<Verdict>> =
        journal.timed("solve_seconds", |_| properties.par_iter().zip(games).map(verdict).collect());
    let verdicts: Vec<Verdict> = verdicts.into_iter().collect::<Result<_>>()?;
    super::record_encoding(&shared, journal);
    for (property, verdict) in properties.iter().zip(&verdicts) {
        if let Some(assumption) = &property.assumption
            && is_decisive(loaded, assumption, &verdict.satisfied, options)?
        {
            journal.warnings.push(assumption.warning.clone());
        }
    }
    Ok(verdicts)
}

/// Whether other products than `satisfied` would satisfy a property without its assumption.
fn is_decisive(
    loaded: &Loaded,
    assumption: &Assumption,
    satisfied: &ProductSet,
    options: &Options,
) -> Result<bool> {
    let family = &loaded.family;
    let game =
        fts_translate::translate(&loaded.model, family, &assumption.otherwise, &mut Vec::new())?;
    let encoding =
        Encoding::new(family, &game.guards, options.representation(), &Tally::default())?;
    let plan = Plan::new(&against(Player::Two, &loaded.model, &game));
    Ok(!family.is_empty(&won_at_start(family, &plan, &encoding).iff(satisfied).complement()))
}

/// If the model has a frontier, `loser` loses there. What he still wins, he wins for certain.
pub(super) fn against<'a>(
    loser: Player,
    model: &Model,
    game: &'a LayeredGame,
) -> Cow<'a, LayeredGame> {
    match model.frontier() {
        Some(frontier) => Cow::Owned(game.with_frontier(frontier.first, loser.opponent())),
        None => Cow::Borrowed(game),
    }
}

pub(super) fn won_at_start(family: &Family, plan: &Plan, encoding: &Encoding<'_>) -> ProductSet {
    fts_parity::solve_start(encoding, plan)
        .iter()
        .fold(family.none(), |union, slice| union.or(slice))
}

/// The stored game of a property, with readable names.
pub(crate) fn game_as_model(
    loaded: &Loaded,
    property: &Property,
    game: &LayeredGame,
    parity: Parity,
) -> Result<Model> {
    fts_translate::game_as_model(
        &loaded.model,
        &property.formula,
        &game.clone().with_parity(parity).unfold()?,
        parity,
    )
}

fn verdict(
    loaded: &Loaded,
    family: &Family,
    property: &Property,
    game: &LayeredGame,
    encoding: &Encoding<'_>,
    options: &Options,
) -> Result<Verdict> {
    let played = against(Player::Two, &loaded.model, game);
    let plan = Arc::new(Plan::new(&played));
    let mut explained: Option<(ProductSet, Explanation)> = None;
    if let Some(most) = options.evidence {
        let together = (options.algorithm == Algorithm::Product)
            .then(|| Encoding::new(family, &game.guards, Representation::Auto, encoding.tally()))
            .transpose()?;
        let encoding = together.as_ref().unwrap_or(encoding);
        explained = Some(explain(&loaded.model, family, game, &plan, encoding, most));
    }
    let mut trace: Option<Vec<TraceRound>> = None;
    let satisfied = match (options.method()?, &explained) {
        (Method::Attractor, _) if options.trace => {
            let named = game_as_model(loaded, property, &played, Parity::Min)?;
            let answer = solve::parity(
                &fts_translate::arena_of(&named),
                family,
                options,
                encoding.tally(),
                &|vertex| named.state_name(vertex),
            )?;
            trace = answer.trace(&|vertex| named.state_name(vertex));
            answer.won(family)
        }
        (Method::Attractor, _) => {
            let stored = plan.game.unfold()?;
            solve::parity(&stored.arena, family, options, encoding.tally(), &|vertex| {
                vertex.index().to_string()
            })?
            .won(family)
        }
        (Method::Fastest, Some((satisfied, _))) if options.algorithm != Algorithm::Product => {
            satisfied.clone()
        }
        (Method::Fastest, _) => won_at_start(family, &plan, encoding),
    };
    if options.verify {
        confirm(&plan, family, &satisfied, options)?;
    }
    Ok(Verdict {
        name: property.name.clone(),
        formula: property.text.clone(),
        satisfied,
        explanation: explained.map(|(_, explanation)| explanation),
        trace,
        game: if options.playable { playable(loaded, property, game)? } else { None },
    })
}

/// Solves the stored game under the verifier, and compares that with the verdict.
fn confirm(plan: &Plan, family: &Family, satisfied: &ProductSet, options: &Options) -> Result<()> {
    let stored = plan.game.unfold()?;
    let won = solve::parity(&stored.arena, family, options, &Tally::default(), &|vertex| {
        vertex.index().to_string()
    })?
    .won(family);
    let differing = won.iff(satisfied).complement();
    if family.is_empty(&differing) {
        return Ok(());
    }
    let message = format!("the verdict is wrong for {}", describe_products(family, &differing));
    Err(Diagnostic::new(DiagnosticKind::Verification, message)
        .hint("this is a fault in fts-mc; please report it with the input"))
}

/// `plan` is that of `game` against player 2.
fn explain(
    model: &Model,
    family: &Family,
    game: &LayeredGame,
    plan: &Arc<Plan>,
    encoding: &Encoding<'_>,
    most: usize,
) -> (ProductSet, Explanation) {
    let regions = fts_parity::solve_everywhere(encoding, plan);
    let explainer = Explainer::new(family, plan, &regions);
    let satisfied = explainer.satisfied();
    let (violations, violations_left) = explainer.explain(Player::Two, most);
    let (witnesses, witnesses_left): (Vec<Evidence>, ProductSet) = match model.frontier() {
        _ if !explainer.is_existential() => (Vec::new(), family.none()),
        None => explainer.explain(Player::One, most),
        Some(_) => {
            let plan = Arc::new(Plan::new(&against(Player::One, model, game)));
            let regions = fts_parity::solve_everywhere(encoding, &plan);
            Explainer::new(family, &plan, &regions).explain(Player::One, most)
        }
    };
    let group = |satisfied: bool, Evidence { products, edges, run }: Evidence| -> Group {
        Group {
            satisfied,
            absent: model.absent_in(family, &products),
            products,
            edges,
            run: run.map(|run| [run.stem, run.cycle]),
        }
    };
    let groups: Vec<Group> = violations
        .into_iter()
        .map(|found| group(false, found))
        .chain(witnesses.into_iter().map(|found| group(true, found)))
        .collect();
    let explanation = Explanation {
        groups,
        violations_left,
        witnesses_left,
        blame: family.blame(&satisfied.complement()),
    };
    (satisfied, explanation)
}

/// A `.fts` model of the group's products, on which the property has the group's verdict.
pub(crate) fn evidence_as_fts(model: &Model, family: &Family, group: &Group) -> Result<String> {
    let products =
        family.describe(&group.products).ok_or_else(|| limits::EXPRESSION_NAMES.exceeded())?;
    Ok(fts_model::write_fts(&View::part(model, family, &group.edges, products)?))
}

fn playable(loaded: &Loaded, property: &Property, game: &LayeredGame) -> Result<Option<Playable>> {
    let vertices = game.layers.len() * game.graph.state_count();
    if vertices > VERTICES_TRIED_FOR_DRAWING || loaded.model.frontier().is_some() {
        return Ok(None);
    }
    let game = game_as_model(loaded, property, game, Parity::Max)?;
    if !Playable::fits(&game.graph) {
        return Ok(None);
    }
    let options = Options::new().strategy(true).all_states(true);
    let answer =
        solve::solve(&game, &loaded.family, Objective::Parity, &options, &mut Journal::default())?;
    Ok(Some(Playable { solved: answer.report(&|vertex| game.state_name(vertex)), game }))
}
