//! From the syntax tree of a `.fts` file to a [`Program`]: names, types, templates and loops.

mod body;
mod weight;
mod write;

use fts_base::text::suggestion;
use fts_base::{Diagnostic, FxHashSet, Interner, Parity, Place, Result, Source, Span, limits};
use fts_data::{Declarations, Domain, Entity, Scope, Type, instance_name};
use fts_features::{FeatureExpr, FeatureModel};
use fts_grammar::expression::{Expr, Name};
use fts_grammar::model::{self as syntax, Item, ItemKind};
use fts_program::{Process, Program};

use crate::description::ModelDescription;
use body::{Body, Level, once};
pub use write::write_fts;

/// A parsed `.fts` file.
pub struct Document {
    source: Source,
    items: Vec<Item>,
}

/// `--const NAME=VALUE`.
pub struct ConstantOverride {
    pub name: String,
    pub value: Source,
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
                let place: Place = self.source.place(name.span);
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
        let mut scope: Scope<'_> =
            Scope::new(Declarations::default(), features, &self.source, limits::PROGRAM_SIZE);
        let has_data: bool = self.items.iter().any(|item| {
            matches!(
                item.kind,
                ItemKind::Var(_) | ItemKind::Process(_) | ItemKind::For(..) | ItemKind::Const(..)
            )
        });
        for item in &self.items {
            declare(&mut scope, item, overrides)?;
            if let ItemKind::Process(process) = &item.kind {
                note_locations(&mut scope, &process.name.text, &process.items);
            }
        }
        // Every instance's variables exist before any transition is compiled, since one may read another's.
        let mut instances: FxHashSet<String> = FxHashSet::default();
        self.for_each_instance(&mut scope, &mut |scope, process, name| {
            limits::VARIABLES
                .check(instances.len() + 1)
                .map_err(|error| error.at(scope.place(process.name.span)))?;
            if !instances.insert(name.to_owned()) {
                return Err(scope
                    .error(process.name.span, format!("there are two processes `{name}`"))
                    .hint("rename one of the two"));
            }
            process.items.iter().try_for_each(|item| declare(scope, item, &[]))
        })?;

        let mut processes: Vec<Process> = Vec::new();
        let mut doubts: Vec<Diagnostic> = Vec::new();
        let mut main: Body = Body::new(None, FeatureExpr::TRUE, !has_data);
        main.add(&mut scope, &self.items, Level::File)?;
        if let Some(first) = main.first_mention() {
            processes.push(main.finish(&scope, first, &mut doubts)?);
        }
        self.for_each_instance(&mut scope, &mut |scope, process, name| {
            let presence: FeatureExpr = process
                .presence
                .as_ref()
                .map_or(Ok(FeatureExpr::TRUE), |expr| scope.feature_expr(expr))?;
            let mut body: Body = Body::new(Some(name.to_owned()), presence, false);
            body.add(scope, &process.items, Level::Process)?;
            processes.push(body.finish(scope, process.name.span, &mut doubts)?);
            Ok(())
        })?;

        // The instances of a process share their text, and so their warnings.
        let mut warned: FxHashSet<Option<Span>> = FxHashSet::default();
        warnings.extend(
            doubts.into_iter().filter(|doubt| warned.insert(doubt.place().map(|place| place.span))),
        );

        let mut constraints: Vec<(FeatureExpr, Place)> = Vec::new();
        let mut parity: Option<Parity> = None;
        let mut joint: Interner<String> = Interner::default();
        for item in &self.items {
            match &item.kind {
                ItemKind::Constraint(expr) => {
                    constraints.push((scope.feature_expr(expr)?, scope.place(expr.span)))
                }
                ItemKind::Parity(kind) => {
                    once(&scope, &mut parity, *kind, "the parity", item.span)?
                }
                ItemKind::Sync(names) => {
                    for name in names {
                        warnings.extend(unused_joint_action(&scope, &processes, name));
                        joint.insert(name.text.clone());
                    }
                }
                _ => {}
            }
        }
        let declarations: Declarations = scope.into_declarations();
        constraints
            .into_iter()
            .for_each(|(constraint, place)| features.constrain(constraint, place));
        if processes.is_empty() {
            return Ok(None);
        }
        let source: Source = self.source.clone();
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
                let name: String = instance_name(&process.name.text, arguments);
                scope.set_instance(Some(name.clone()));
                visit(scope, process, &name)?;
                scope.set_instance(None);
                Ok(())
            })?;
        }
        Ok(())
    }
}

type InstanceVisitor<'a> = dyn FnMut(&mut Scope<'_>, &syntax::Process, &str) -> Result<()> + 'a;

fn note_locations(scope: &mut Scope<'_>, process: &str, items: &[Item]) {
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
            let (mut value, mut of): (i64, Type) = scope.constant(expr)?;
            let mut rounding: Option<Place> = scope.value(expr)?.0.rounding(&|_| 0).cloned();
            if let Some(given) = overrides.iter().rfind(|given| given.name == name.text) {
                rounding = None;
                let expr: Expr = fts_grammar::parse_expression(&given.value)?;
                (value, of) = scope.with_source(&given.value, |scope| {
                    let (value, found): (i64, Type) = scope.constant(&expr)?;
                    if !matches!((&found, &of), (Type::Symbol(_), Type::Symbol(_))) {
                        scope.expect(&found, &of, expr.span)?;
                    }
                    Result::Ok((value, found))
                })?;
            }
            scope.declare(name, Entity::Constant(value, of, rounding))
        }
        ItemKind::Type(name, of) => {
            let domain: Domain = scope.domain(of)?;
            scope.declare(name, Entity::Type(domain))
        }
        ItemKind::Define(name, parameters, body) => scope.define(name, parameters, body),
        ItemKind::Var(variable) => scope.declare_variable(variable),
        _ => Ok(()),
    }
}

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
