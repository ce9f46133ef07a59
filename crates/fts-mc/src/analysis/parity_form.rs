//! The game of a property with priorities alone, which can be stored, written and played.

use fts_base::{Diagnostic, DiagnosticKind, Parity, Player, Result};
use fts_features::{Family, ProductSet, Tally};
use fts_formula::{Formula, Property};
use fts_game::{LayeredGame, Plan};
use fts_model::{Model, describe_products};
use fts_report::{Playable, TraceRound};

use super::solve;
use super::start::against;
use crate::journal::Journal;
use crate::load::Loaded;
use crate::{Objective, Options};

/// A game with more potential vertices than this is not unfolded just to see whether it can be drawn.
const VERTICES_TRIED_FOR_DRAWING: usize = 20_000;

pub(crate) struct ParityForm<'a> {
    loaded: &'a Loaded,
    property: &'a Property,
    /// In place of the property's own, if that leaves cycles to a search.
    formula: Option<Formula>,
    /// Player 2 loses at a frontier.
    pub(crate) game: LayeredGame,
}

impl<'a> ParityForm<'a> {
    /// `game` is that of `property`.
    pub(crate) fn new(
        loaded: &'a Loaded,
        property: &'a Property,
        game: &LayeredGame,
    ) -> Result<ParityForm<'a>> {
        let formula = property.with_priorities_alone();
        let other = (formula.as_ref())
            .map(|it| fts_translate::translate(&loaded.model, &loaded.family, it, &mut Vec::new()))
            .transpose()?;
        let game = against(Player::Two, &loaded.model, other.as_ref().unwrap_or(game)).into_owned();
        Ok(ParityForm { loaded, property, formula, game })
    }

    pub(crate) fn formula(&self) -> &Formula {
        self.formula.as_ref().unwrap_or(&self.property.formula)
    }

    /// With readable names.
    pub(crate) fn as_model(&self, parity: Parity) -> Result<Model> {
        let stored = self.game.clone().with_parity(parity).unfold()?;
        fts_translate::game_as_model(&self.loaded.model, self.formula(), &stored, parity)
    }

    /// The satisfying products, with the rounds of the iteration if `options` ask for them.
    pub(super) fn solve(
        &self,
        family: &Family,
        options: &Options,
        tally: &Tally,
    ) -> Result<(ProductSet, Option<Vec<TraceRound>>)> {
        if !options.trace {
            let arena = Plan::new(&self.game).game.unfold()?.arena;
            let answer =
                solve::parity(&arena, family, options, tally, &|at| at.index().to_string())?;
            return Ok((answer.won(family), None));
        }
        let named = self.as_model(Parity::Min)?;
        let name = |vertex: fts_base::StateId| named.state_name(vertex);
        let answer =
            solve::parity(&fts_translate::arena_of(&named), family, options, tally, &name)?;
        Ok((answer.won(family), answer.trace(&name)))
    }

    /// Solves it under the verifier, and compares that with the verdict.
    pub(super) fn confirm(
        &self,
        family: &Family,
        satisfied: &ProductSet,
        options: &Options,
    ) -> Result<()> {
        let (won, _) = self.solve(family, options, &Tally::default())?;
        let differing = won.iff(satisfied).complement();
        if family.is_empty(&differing) {
            return Ok(());
        }
        let message = format!("the verdict is wrong for {}", describe_products(family, &differing));
        Err(Diagnostic::new(DiagnosticKind::Verification, message)
            .hint("this is a fault in fts-mc; please report it with the input"))
    }
}

pub(super) fn playable(
    loaded: &Loaded,
    property: &Property,
    game: &LayeredGame,
) -> Result<Option<Playable>> {
    let is_large = |game: &LayeredGame| -> bool {
        game.layers.len() * game.graph.state_count() > VERTICES_TRIED_FOR_DRAWING
    };
    if is_large(game) || loaded.model.frontier().is_some() {
        return Ok(None);
    }
    let form = ParityForm::new(loaded, property, game)?;
    let game = (!is_large(&form.game)).then(|| form.as_model(Parity::Max)).transpose()?;
    let Some(game) = game.filter(|game| Playable::fits(&game.graph)) else { return Ok(None) };
    let options = Options::new().strategy(true).all_states(true);
    let answer =
        solve::solve(&game, &loaded.family, Objective::Parity, &options, &mut Journal::default())?;
    Ok(Some(Playable { solved: answer.report(&|vertex| game.state_name(vertex)), game }))
}
