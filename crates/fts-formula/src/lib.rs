//! Formulas of the modal μ-calculus: from text to positive normal form, with a priority on each
//! binder. This crate knows the names that a model declares, and nothing of its states.
//!
//! This crate is internal to `fts-mc` and has no stable interface.

mod actions;
mod bounds;
mod formula;
mod lower;
mod precedence;

use fts_base::{Diagnostic, FxHashSet, Result, Source, limits};
use fts_data::{Declarations, Scope};
use fts_features::FeatureModel;
pub use fts_grammar::expression::Quantifier;
pub use fts_grammar::formula::Fixpoint;

pub use actions::{ActionFormula, Pattern};
pub use formula::{ActionsId, Atom, AtomId, Formula, NodeId, Subformula};

/// A named formula.
pub struct Property {
    pub name: String,
    /// As written, without comments and on one line.
    pub text: String,
    pub formula: Formula,
}

/// What a formula can refer to, and how to read it.
pub struct Context<'a> {
    pub features: &'a FeatureModel,
    pub declarations: &'a Declarations,
    /// The name of a formula that has none of its own.
    pub default_name: &'a str,
    /// Whether the text is meant for mCRL2 too, which groups some binders differently.
    pub is_mcf: bool,
}

pub fn read_properties(
    source: &Source,
    context: &Context<'_>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Property>> {
    let mut names: FxHashSet<String> = FxHashSet::default();
    let mut properties: Vec<Property> = Vec::new();
    for written in fts_grammar::parse_properties(source)? {
        if let Some(name) = written.name.as_ref().filter(|name| !names.insert(name.text.clone())) {
            return Err(source
                .error(name.span, format!("there are two properties `{}`", name.text))
                .hint("rename one of the two"));
        }
        if context.is_mcf {
            precedence::warn_of_other_readings(source, &written.formula, warnings);
        }
        let scope: Scope<'_> = Scope::new(
            context.declarations.clone(),
            context.features,
            source,
            limits::FORMULA_SIZE,
        );
        properties.push(Property {
            name: written.name.map_or_else(|| context.default_name.to_owned(), |name| name.text),
            text: fts_grammar::formula_on_one_line(source.slice(written.formula.span)),
            formula: lower::lower(scope, source, &written.formula)?,
        });
    }
    Ok(properties)
}
