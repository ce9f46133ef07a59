//! From LTL to Büchi automata with generalised acceptance on transitions. This crate knows no syntax
//! and no model.
//!
//! A letter gives each proposition a truth value, as a product does each feature. So propositions
//! are features here, and sets of letters are the BDDs and expressions of `fts-features`.
//!
//! | Module | Its job |
//! |---|---|
//! | `ltl`, `automaton` | what goes in, and what comes out |
//! | `formulas`, `rewrite` | shared subformulas, made smaller as they are built |
//! | `tableau` | a formula to an automaton |
//! | `draft`, `acceptance`, `simulation` | that automaton to a smaller one |
//!
//! This crate is internal to `fts-mc` and has no stable interface.

mod acceptance;
mod automaton;
mod draft;
mod formulas;
mod ltl;
mod rewrite;
mod simulation;
mod tableau;

use fts_base::{Result, Source, Span};
use fts_features::{BddSets, Family, FeatureExpr, FeatureModel};

use crate::acceptance::Passing;
pub use crate::automaton::{Automaton, Component, Marks, State, StateId, Transition};
use crate::formulas::Formulas;
pub use crate::ltl::{Letters, Ltl, Proposition, Waiting};

/// An automaton that accepts the words which satisfy `formula`. It has so many `propositions`.
pub fn translate(formula: &Ltl, propositions: usize) -> Result<Automaton> {
    let nowhere = Source::new("", "").place(Span::default());
    let mut features = FeatureModel::default();
    for number in 0..propositions {
        features.declare(&number.to_string(), nowhere.clone())?;
    }
    let mut shapes: Vec<&FeatureExpr> = Vec::new();
    formula.collect_letters(&mut shapes);
    let alphabet = Family::new(features, shapes.into_iter())?;
    let sets = BddSets::within(&alphabet, alphabet.all());

    let mut formulas = Formulas::new(&sets);
    let root = formulas.read(formula, &alphabet);
    let mut draft = tableau::automaton(&formulas, root)?;
    loop {
        let before = draft.size();
        for passing in [Passing::MeetsAll, Passing::MeetsNone] {
            draft = simulation::reduced(acceptance::tidied(draft, passing));
        }
        if draft.size() >= before {
            return acceptance::tidied(draft, Passing::MeetsNone).finish(&alphabet);
        }
    }
}
