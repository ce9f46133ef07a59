//! Model checking: formula, max-parity game, min-parity game, solution, verdict.

use std::sync::Arc;

use fts_base::{Player, Result, limits};
use fts_features::{Encoding, Family, ProductSet, Representation};
use fts_formula::Property;
use fts_game::{LayeredGame, Method, Plan};
use fts_model::{Model, View};
use fts_report::{Explanation, Group, Verdict};
use fts_translate::{Evidence, Explainer, Run};
use rayon::prelude::*;

use super::parity_form::{ParityForm, playable};
use super::start::{against, satisfying, won_at_start};
use super::vacuity::vacuity;
use crate::journal::Journal;
use crate::load::Loaded;
use crate::{Algorithm, Options, Progress};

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
        let Some(assumption) = &property.assumption else { continue };
        let otherwise = satisfying(loaded, &assumption.otherwise, options)?;
        if !family.is_empty(&otherwise.iff(&verdict.satisfied).complement()) {
            journal.warnings.push(assumption.warning.clone());
        }
    }
    Ok(verdicts)
}

fn verdict(
    loaded: &Loaded,
    family: &Family,
    property: &Property,
    game: &LayeredGame,
    encoding: &Encoding<'_>,
    options: &Options,
) -> Result<Verdict> {
    let plan = Arc::new(Plan::new(&against(Player::Two, &loaded.model, game)));
    let mut explained: Option<(ProductSet, Explanation)> = None;
    if let Some(most) = options.evidence {
        let together = (options.algorithm == Algorithm::Product)
            .then(|| Encoding::new(family, &game.guards, Representation::Auto, encoding.tally()))
            .transpose()?;
        let encoding = together.as_ref().unwrap_or(encoding);
        explained = Some(explain(&loaded.model, family, (property, game), &plan, encoding, most));
    }
    let parity_form = || ParityForm::new(loaded, property, game);
    let (satisfied, trace) = match (options.method()?, &explained) {
        (Method::Attractor, _) => parity_form()?.solve(family, options, encoding.tally())?,
        (Method::Fastest, Some((satisfied, _))) if options.algorithm != Algorithm::Product => {
            (satisfied.clone(), None)
        }
        (Method::Fastest, _) => (won_at_start(family, &plan, encoding), None),
    };
    if options.verify {
        parity_form()?.confirm(family, &satisfied, options)?;
    }
    Ok(Verdict {
        name: property.name.clone(),
        formula: property.text.clone(),
        fairness: property.fairness.clone(),
        vacuity: options
            .vacuity
            .then(|| vacuity(loaded, property, &satisfied, options))
            .transpose()?,
        satisfied,
        explanation: explained.map(|(_, explanation)| explanation),
        trace,
        game: if options.playable { playable(loaded, property, game)? } else { None },
    })
}

/// `plan` is that of `game` against player 2.
fn explain(
    model: &Model,
    family: &Family,
    (property, game): (&Property, &LayeredGame),
    plan: &Arc<Plan>,
    encoding: &Encoding<'_>,
    most: usize,
) -> (ProductSet, Explanation) {
    let regions = fts_parity::solve_everywhere(encoding, plan);
    let explainer = Explainer::new(family, plan, &regions);
    let satisfied = explainer.satisfied();
    let (violations, violations_left) = explainer.explain(Player::Two, most);
    let (witnesses, witnesses_left): (Vec<Evidence>, ProductSet) = match model.frontier() {
        _ if property.negation().is_some() || !explainer.is_existential() => {
            (Vec::new(), family.none())
        }
        None => explainer.explain(Player::One, most),
        Some(_) => {
            let plan = Arc::new(Plan::new(&against(Player::One, model, game)));
            let regions = fts_parity::solve_everywhere(encoding, &plan);
            Explainer::new(family, &plan, &regions).explain(Player::One, most)
        }
    };
    let group = |satisfied: bool, Evidence { products, edges, run }: Evidence| -> Group {
        let is_stuck = |Run { stem, cycle }: &Run| -> bool {
            let end = stem.last().map_or(model.graph.initial(), |&at| model.graph.edge(at).target);
            cycle.is_empty() && model.is_deadlock(family, end, &products)
        };
        Group {
            satisfied,
            stays_in_deadlock: property.negation().is_some() && run.as_ref().is_some_and(is_stuck),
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
