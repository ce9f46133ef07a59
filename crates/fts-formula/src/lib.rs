//! Formulas of the modal μ-calculus: from text to positive normal form, with a priority on each
//! binder. This crate knows the names that a model declares and its actions, and nothing of its states.
//!
//! | Module | Its job |
//! |---|---|
//! | `value`, `signature`, `alphabet` | data, mCRL2's declarations, and the model's actions |
//! | `grounding`, `ground` | a syntax tree to a formula without data |
//! | `lower`, `formula` | that to a graph with priorities |
//!
//! This crate is internal to `fts-mc` and has no stable interface.

mod alphabet;
mod formula;
mod ground;
mod grounding;
mod lower;
mod signature;
mod value;

use fts_base::{Diagnostic, Errors, FxHashSet, Result, Source, limits};
use fts_data::{Action, Declarations, Scope};
use fts_features::FeatureModel;
use fts_grammar::FormulaFile;
pub use fts_grammar::expression::Quantifier;
pub use fts_grammar::formula::Fixpoint;

use crate::alphabet::Alphabet;
pub use crate::formula::{Actions, ActionsId, Atom, AtomId, Formula, NodeId, Subformula};
use crate::grounding::{Grounded, Setting};
use crate::signature::Signature;

/// A named formula.
pub struct Property {
    pub name: String,
    /// As written, without comments and on one line.
    pub text: String,
    pub formula: Formula,
    pub assumption: Option<Assumption>,
    /// Whether `formula` is right only if no action is missing from the context.
    pub needs_all_actions: bool,
}

/// That a sort which nothing declares has a value which no label shows.
pub struct Assumption {
    /// The formula if there is no such value.
    pub otherwise: Formula,
    /// For the case that the two verdicts differ.
    pub warning: Diagnostic,
}

/// What a formula can refer to, and how to read it.
pub struct Context<'a> {
    pub features: &'a FeatureModel,
    pub declarations: &'a Declarations,
    /// In the order of their ids.
    pub actions: &'a [&'a Action],
    /// Whether the model is a part of one that may have other actions.
    pub may_lack_actions: bool,
    /// The name of a formula that has none of its own.
    pub default_name: &'a str,
    /// Whether the text means what it does in mCRL2, where that differs.
    pub is_mcf: bool,
}

pub fn read_properties(
    source: &Source,
    context: &Context<'_>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Property>> {
    let FormulaFile { specification, texts } =
        fts_grammar::parse_formulas(source, context.is_mcf, warnings)?;
    let (alphabet, signature) =
        (Alphabet::new(context.actions), Signature::new(&specification.declarations));
    let mut names: FxHashSet<&str> = FxHashSet::default();
    let mut properties: Vec<Property> = Vec::new();
    let mut errors = Errors::default();
    for (written, text) in specification.properties.iter().zip(texts) {
        if let Some(name) = written.name.as_ref().filter(|name| !names.insert(&name.text)) {
            let twice =
                source.error(name.span, format!("there are two properties `{}`", name.text));
            errors.note::<()>(Err(twice.hint("rename one of the two")))?;
        }
        let read = |assumes_other_values: bool,
                    may_lack_actions: bool|
         -> Result<(Formula, Option<Diagnostic>)> {
            let scope = Scope::new(
                context.declarations.clone(),
                context.features,
                source,
                limits::FORMULA_SIZE,
            );
            let setting = Setting {
                source,
                alphabet: &alphabet,
                signature: &signature,
                is_mcf: context.is_mcf,
                assumes_other_values,
                may_lack_actions,
            };
            let Grounded { ground, warnings, assumption } =
                grounding::ground(scope, setting, &written.formula)?;
            Ok((Formula { warnings, ..lower::lower(ground, context.actions.len()) }, assumption))
        };
        let Some(plain) = errors.note(read(true, false))? else { continue };
        let cautious = context.may_lack_actions.then(|| read(true, true).ok()).flatten();
        let is_cautious = cautious.is_some();
        let (formula, warning) = cautious.unwrap_or(plain);
        let assumption = match warning {
            Some(warning) => Some(Assumption { otherwise: read(false, is_cautious)?.0, warning }),
            None => None,
        };
        let name = written.name.as_ref().map_or(context.default_name, |name| &name.text);
        let needs_all_actions = context.may_lack_actions && !is_cautious;
        properties.push(Property {
            name: name.to_owned(),
            text,
            formula,
            assumption,
            needs_all_actions,
        });
    }
    errors.finish().map(|()| properties)
}
