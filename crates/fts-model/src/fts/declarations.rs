//! Constants, types, definitions and variables.

use fts_base::{Errors, FxHashSet, Result, Source};
use fts_data::{Entity, Scope};
use fts_grammar::expression::Scalar;
use fts_grammar::model::{Item, ItemKind};

/// `--const NAME=VALUE`.
pub struct ConstantOverride {
    pub name: String,
    pub value: Source,
}

/// Goes on after a declaration that fails.
pub(super) struct Declarer<'a> {
    source: &'a Source,
    pub(super) errors: &'a mut Errors,
    /// What failed declarations would have declared. That it is unknown is no error of its own.
    missing: FxHashSet<String>,
}

impl<'a> Declarer<'a> {
    pub(super) fn new(source: &'a Source, errors: &'a mut Errors) -> Declarer<'a> {
        Declarer { source, errors, missing: FxHashSet::default() }
    }

    pub(super) fn declare(
        &mut self,
        scope: &mut Scope<'_>,
        item: &Item,
        overrides: &[ConstantOverride],
    ) -> Result<()> {
        let Err(error) = declare(scope, item, overrides) else { return Ok(()) };
        let is_consequence = error.place().is_some_and(|place| {
            place.source.name() == self.source.name()
                && self.missing.contains(self.source.slice(place.span))
        });
        let (name, of) = match &item.kind {
            ItemKind::Type(name, of) => (Some(name), Some(of)),
            ItemKind::Var(variable) => (Some(&variable.name), Some(&variable.element)),
            ItemKind::Const(name, _) | ItemKind::Define(name, ..) => (Some(name), None),
            _ => (None, None),
        };
        let members =
            if let Some(Scalar::Enumeration(members)) = of { members.as_slice() } else { &[] };
        self.missing.extend(
            name.into_iter().chain(members).map(|name| self.source.slice(name.span).to_owned()),
        );
        if is_consequence { Ok(()) } else { self.errors.note::<()>(Err(error)).map(drop) }
    }
}

pub(super) fn note_locations(scope: &mut Scope<'_>, process: &str, items: &[Item]) {
    for item in items {
        match &item.kind {
            ItemKind::Transition(written) => [&written.from, &written.to]
                .iter()
                .for_each(|name| scope.note_location(process, &name.text)),
            ItemKind::For(_, body) => note_locations(scope, process, body),
            _ => {}
        }
    }
}

fn declare(scope: &mut Scope<'_>, item: &Item, overrides: &[ConstantOverride]) -> Result<()> {
    match &item.kind {
        ItemKind::Const(name, expr) => {
            let given = overrides.iter().rfind(|given| given.name == name.text);
            scope.declare_constant(name, expr, given.map(|given| &given.value))
        }
        ItemKind::Type(name, of) => {
            let domain = scope.domain(of)?;
            scope.declare(name, Entity::Type(domain))
        }
        ItemKind::Define(name, parameters, body) => scope.define(name, parameters, body),
        ItemKind::Var(variable) => scope.declare_variable(variable),
        _ => Ok(()),
    }
}
