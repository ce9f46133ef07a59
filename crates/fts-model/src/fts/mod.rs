//! From the syntax tree of a `.fts` file to a [`Program`]: names, types, templates and loops.

mod body;
mod declarations;
mod weight;
mod write;

use fts_base::text::suggestion;
use fts_base::{Diagnostic, Errors, FxHashSet, Interner, Parity, Place, Result, Source, limits};
use fts_data::{Datum, Declarations, Scope, instance_name};
use fts_features::{FeatureExpr, FeatureModel};
use fts_grammar::expression::Name;
use fts_grammar::model::{self as syntax, Item, ItemKind};
use fts_program::{Process, Program};
use itertools::Itertools;

use crate::description::ModelDescription;
use body::{Body, Nesting, once};
pub use declarations::ConstantOverride;
use declarations::{Declarer, note_locations};
pub use write::write_fts;

/// A parsed `.fts` file.
pub struct Document {
    source: Source,
    items: Vec<Item>,
}

impl Document {
    pub fn parse(source: &Source) -> Result<Document> {
        Ok(Document { source: source.clone(), items: fts_grammar::parse_model(source)? })
    }

    /// The paths of `features from "…"`, which have to be read before [`Document::elaborate`].
    pub fn feature_files(&self) -> impl Iterator<Item = (&str, Place)> {
        self.items.iter().filter_map(|item| match &item.kind {
            ItemKind::FeaturesFrom(path) => {
                Some((path.text.as_str(), self.source.place(path.span)))
            }
            _ => None,
        })
    }

    pub fn constants(&self) -> impl Iterator<Item = &str> {
        self.items.iter().filter_map(|item| match &item.kind {
            ItemKind::Const(name, _) => Some(name.text.as_str()),
            _ => None,
        })
    }

    /// Adds the file's features to `features`. With `only_known`, each has to be there already.
    pub fn declare_features(&self, features: &mut FeatureModel, only_known: bool) -> Result<()> {
        let mut seen: FxHashSet<&str> = FxHashSet::default();
        for item in &self.items {
            let ItemKind::Features(names) = &item.kind else { continue };
            for name in names {
                let place = self.source.place(name.span);
                if !seen.insert(&name.text) {
                    return Err(Diagnostic::error(format!(
                        "the feature `{}` is declared twice",
                        name.text
                    ))
                    .at(place)
                    .hint("remove one"));
                }
                if only_known {
                    features.resolve(&name.text, place)
                } else {
                    features.declare(&name.text, place)
                }?;
            }
        }
        Ok(())
    }

    /// Adds the file's constraints to `features`. `None` if it has features only, and no behaviour.
    pub fn elaborate(
        &self,
        features: &mut FeatureModel,
        overrides: &[ConstantOverride],
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Option<ModelDescription>> {
        let mut scope =
            Scope::new(Declarations::default(), features, &self.source, limits::PROGRAM_SIZE);
        let has_data = self.items.iter().any(|item| {
            matches!(
                item.kind,
                ItemKind::Var(_) | ItemKind::Process(_) | ItemKind::For(..) | ItemKind::Const(..)
            )
        });
        // Each phase reports all of its errors. The next would only add their consequences.
        let mut errors = Errors::default();
        let mut declarer = Declarer::new(&self.source, &mut errors);
        for item in &self.items {
            declarer.declare(&mut scope, item, overrides)?;
            if let ItemKind::Process(process) = &item.kind {
                note_locations(&mut scope, &process.name.text, &process.items);
            }
        }
        declarer.errors.finish()?;
        // Every instance's variables exist before any transition is compiled, since one may read another's.
        let mut instances: FxHashSet<String> = FxHashSet::default();
        self.for_each_instance(&mut scope, &mut |scope, process, name, _| {
            limits::VARIABLES
                .check(instances.len() + 1)
                .map_err(|error| error.at(scope.place(process.name.span)))?;
            if !instances.insert(name.to_owned()) {
                return Err(scope
                    .error(process.name.span, format!("there are two processes `{name}`"))
                    .hint("rename one of the two"));
            }
            process.items.iter().try_for_each(|item| declarer.declare(scope, item, &[]))
        })?;
        errors.finish()?;

        let mut processes: Vec<Process> = Vec::new();
        let mut doubts: Vec<Diagnostic> = Vec::new();
        let mut main = Body::new(None, Vec::new(), FeatureExpr::TRUE, !has_data);
        main.add(&mut scope, &self.items, Nesting::File, &mut errors)?;
        if let Some(first) = main.first_mention() {
            processes.extend(errors.note(main.finish(&scope, first, &mut doubts))?);
        }
        self.for_each_instance(&mut scope, &mut |scope, process, name, values| {
            let presence = process
                .presence
                .as_ref()
                .map_or(Ok(None), |expr| errors.note(scope.feature_expr(expr)))?
                .unwrap_or(FeatureExpr::TRUE);
            let pairs = process.parameters.iter().zip(values);
            let arguments = pairs.map(|(it, value)| (it.name.text.clone(), value.to_string()));
            let mut body = Body::new(Some(name.to_owned()), arguments.collect(), presence, false);
            body.add(scope, &process.items, Nesting::Process, &mut errors)?;
            processes.extend(errors.note(body.finish(scope, process.name.span, &mut doubts))?);
            Ok(())
        })?;

        let mut constraints: Vec<(FeatureExpr, Place)> = Vec::new();
        let mut parity: Option<Parity> = None;
        let mut joint: Interner<String> = Interner::default();
        for item in &self.items {
            match &item.kind {
                ItemKind::Constraint(expr) => constraints.extend(
                    errors
                        .note(scope.feature_expr(expr))?
                        .map(|constraint| (constraint, scope.place(expr.span))),
                ),
                ItemKind::Parity(kind) => {
                    errors.note(once(&scope, &mut parity, *kind, "the parity", item.span))?;
                }
                ItemKind::Sync(names) => {
                    for name in names {
                        doubts.extend(unused_joint_action(&scope, &processes, name));
                        joint.insert(name.text.clone());
                    }
                }
                _ => {}
            }
        }
        errors.finish()?;
        // The instances of a process share their text, and so their warnings.
        warnings
            .extend(doubts.into_iter().unique_by(|doubt| doubt.place().map(|place| place.span)));
        let declarations = scope.into_declarations();
        constraints
            .into_iter()
            .for_each(|(constraint, place)| features.constrain(constraint, place));
        if processes.is_empty() {
            return Ok(None);
        }
        let source = self.source.clone();
        let program =
            Program { source, declarations, parity: parity.unwrap_or_default(), joint, processes };
        ModelDescription::of_program(program, warnings).map(Some)
    }

    fn for_each_instance(
        &self,
        scope: &mut Scope<'_>,
        visit: &mut InstanceVisitor<'_>,
    ) -> Result<()> {
        for item in &self.items {
            let ItemKind::Process(process) = &item.kind else { continue };
            scope.for_each(&process.parameters, &mut Vec::new(), &mut |scope, arguments| {
                let name = instance_name(&process.name.text, arguments);
                scope.set_instance(Some(name.clone()));
                visit(scope, process, &name, arguments)?;
                scope.set_instance(None);
                Ok(())
            })?;
        }
        Ok(())
    }
}

type InstanceVisitor<'a> =
    dyn FnMut(&mut Scope<'_>, &syntax::Process, &str, &[Datum]) -> Result<()> + 'a;

fn unused_joint_action(
    scope: &Scope<'_>,
    processes: &[Process],
    name: &Name,
) -> Option<Diagnostic> {
    let actions =
        || processes.iter().flat_map(|process| &process.rules).map(|rule| rule.action.as_str());
    actions().all(|action| action != name.text).then(|| {
        let known: Interner<&str> = actions().collect();
        scope
            .error(name.span, format!("no transition has the action `{}`", name.text))
            .hint(suggestion(&name.text, "action", known))
            .into_warning()
    })
}
