//! From the syntax tree of a `.fts` file to a [`Program`]: names, types, templates and loops.

use fts_base::text::suggestion;
use fts_base::{
    Diagnostic, FxHashSet, Interner, Parity, Place, Player, Result, Source, Span, limits,
};
use fts_data::{
    Condition, Declarations, Domain, Entity, Scope, Term, Type, Variable, instance_name,
};
use fts_features::{FeatureExpr, FeatureModel};
use fts_grammar::expression::{Expr, Name};
use fts_grammar::model::{self as syntax, Attribute, Item, ItemKind};

use crate::program::{Assignment, Process, Program, Rule};
use crate::states::{Instance, Table};
use crate::written_weight::weight;
use crate::{Attributes, Draft};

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

/// Priorities stay below this, so that mirroring them cannot overflow.
const PRIORITY_BOUND: i64 = 1 << 31;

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
    ) -> Result<Option<Draft>> {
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
        let mut main: Body = Body::new(None, FeatureExpr::TRUE, !has_data);
        main.add(&mut scope, &self.items, Level::File)?;
        if let Some(first) =
            main.instance.locations.attributes.first().map(|attributes| attributes.span)
        {
            processes.push(main.finish(&scope, first, warnings)?);
        }
        self.for_each_instance(&mut scope, &mut |scope, process, name| {
            let presence: FeatureExpr = process
                .presence
                .as_ref()
                .map_or(Ok(FeatureExpr::TRUE), |expr| scope.feature_expr(expr))?;
            let mut body: Body = Body::new(Some(name.to_owned()), presence, false);
            body.add(scope, &process.items, Level::Process)?;
            processes.push(body.finish(scope, process.name.span, warnings)?);
            Ok(())
        })?;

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
        Program { source, declarations, parity: parity.unwrap_or_default(), joint, processes }
            .into_draft()
            .map(Some)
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

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    File,
    Process,
    Loop,
}

/// The behaviour of one instance, as it is collected.
struct Body {
    instance: Instance,
    initial: Option<usize>,
    rules: Vec<Rule>,
    /// In a file without data, an undeclared argument cannot be a misspelt variable.
    any_symbol: bool,
}

impl Body {
    fn new(name: Option<String>, presence: FeatureExpr, any_symbol: bool) -> Body {
        Body {
            instance: Instance { name, presence, locations: Table::default() },
            initial: None,
            rules: Vec::new(),
            any_symbol,
        }
    }

    fn add(&mut self, scope: &mut Scope<'_>, items: &[Item], level: Level) -> Result<()> {
        for item in items {
            scope.grow(1, item.span)?;
            let deepest: Level = match &item.kind {
                ItemKind::Transition(_) | ItemKind::For(..) | ItemKind::State(..) => Level::Loop,
                ItemKind::Initial(_)
                | ItemKind::Var(_)
                | ItemKind::Const(..)
                | ItemKind::Type(..)
                | ItemKind::Define(..) => Level::Process,
                _ => Level::File,
            };
            if level > deepest {
                let inside: &str = if level == Level::Loop { "a `for`" } else { "a process" };
                return Err(scope
                    .error(item.span, format!("this statement cannot stand inside {inside}"))
                    .hint("move it out of the braces"));
            }
            match &item.kind {
                ItemKind::Transition(transition) => {
                    let rule: Rule = self.rule(scope, transition, item.span)?;
                    self.rules.push(rule);
                }
                ItemKind::For(bindings, body) => {
                    scope.for_each(bindings, &mut Vec::new(), &mut |scope, _| {
                        self.add(scope, body, Level::Loop)
                    })?
                }
                ItemKind::State(name, attributes) => self.state(scope, name, attributes)?,
                ItemKind::Initial(name) => {
                    let location: usize = self.location(name);
                    once(scope, &mut self.initial, location, "the initial state", item.span)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn finish(
        self,
        scope: &Scope<'_>,
        span: Span,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Process> {
        let locations: &Table = &self.instance.locations;
        let Some(initial) = self.initial else {
            let first: String =
                fts_base::text::quoted(locations.names.first().map_or("start", String::as_str));
            let owner: String =
                self.instance.name.map_or("the model".to_owned(), |name| format!("`{name}`"));
            return Err(scope
                .error(span, format!("{owner} has no initial state"))
                .hint(format!("add `initial {first};`")));
        };
        if !self.rules.is_empty()
            && self.rules.iter().all(|rule| rule.from != initial && rule.to != initial)
        {
            let name: &str = &locations.names[initial];
            let warning: Diagnostic = scope.error(
                locations.attributes[initial].span,
                format!("no transition mentions the initial state `{name}`"),
            );
            let others = locations.names.iter().map(String::as_str).filter(|&other| other != name);
            warnings.push(warning.hint(suggestion(name, "state", others)).into_warning());
        }
        Ok(Process { instance: self.instance, initial, rules: self.rules })
    }

    fn location(&mut self, name: &Name) -> usize {
        self.instance.locations.intern(&name.text, name.span)
    }

    fn rule(
        &mut self,
        scope: &mut Scope<'_>,
        written: &syntax::Transition,
        span: Span,
    ) -> Result<Rule> {
        let (action, arguments): (&str, &[Expr]) = written
            .action
            .as_ref()
            .map_or(("tau", &[]), |(name, arguments)| (&name.text, arguments));
        Ok(Rule {
            span,
            from: self.location(&written.from),
            to: self.location(&written.to),
            action: action.to_owned(),
            arguments: arguments
                .iter()
                .map(|expr| scope.argument(expr, self.any_symbol))
                .collect::<Result<_>>()?,
            guard: written
                .guard
                .as_ref()
                .map_or(Ok(Condition::TRUE), |expr| scope.condition(expr))?,
            weight: written.weight.as_deref().map(|written| weight(scope, written)).transpose()?,
            assignments: written
                .assignments
                .iter()
                .map(|(target, value)| assignment(scope, target, value))
                .collect::<Result<_>>()?,
        })
    }

    fn state(&mut self, scope: &mut Scope<'_>, name: &Name, written: &[Attribute]) -> Result<()> {
        let location: usize = self.location(name);
        let attributes: &mut Attributes = &mut self.instance.locations.attributes[location];
        attributes.span = name.span;
        for attribute in written {
            if !matches!(attribute, Attribute::Labels(..))
                && !matches!(self.instance.presence, FeatureExpr::Const(_))
            {
                return Err(scope
                    .error(
                        name.span,
                        "a state's player, priority and target cannot depend on the product",
                    )
                    .hint("give them in a process that every product has"));
            }
            match attribute {
                Attribute::Target => attributes.target = true,
                Attribute::Player(expr) => {
                    let number: i64 = scope.integer(expr)?;
                    let Some(owner) = Player::BOTH
                        .into_iter()
                        .find(|player| i64::from(player.number()) == number)
                    else {
                        return Err(scope
                            .error(expr.span, format!("there is no player {number}"))
                            .hint("the players are 1 and 2"));
                    };
                    once(scope, &mut attributes.owner, owner, "this state's player", expr.span)?;
                }
                Attribute::Priority(expr) => {
                    let priority: i64 = scope.integer(expr)?;
                    if !(0..PRIORITY_BOUND).contains(&priority) {
                        return Err(scope
                            .error(expr.span, format!("{priority} is no priority"))
                            .hint(format!("priorities go from 0 to {}", PRIORITY_BOUND - 1)));
                    }
                    once(
                        scope,
                        &mut attributes.priority,
                        priority as u32,
                        "this state's priority",
                        expr.span,
                    )?;
                }
                Attribute::Labels(labels, guard) => {
                    let guard: FeatureExpr = guard
                        .as_ref()
                        .map_or(Ok(FeatureExpr::TRUE), |expr| scope.feature_expr(expr))?;
                    attributes
                        .labels
                        .extend(labels.iter().map(|label| (label.text.clone(), guard.clone())));
                }
            }
        }
        if self.instance.presence == FeatureExpr::FALSE {
            (attributes.owner, attributes.priority, attributes.target) = (None, None, false);
        }
        Ok(())
    }
}

fn declare(scope: &mut Scope<'_>, item: &Item, overrides: &[ConstantOverride]) -> Result<()> {
    match &item.kind {
        ItemKind::Const(name, expr) => {
            let (mut value, mut of): (i64, Type) = scope.constant(expr)?;
            if let Some(given) = overrides.iter().rfind(|given| given.name == name.text) {
                let expr: Expr = fts_grammar::parse_expression(&given.value)?;
                (value, of) = scope.with_source(&given.value, |scope| {
                    let (value, found): (i64, Type) = scope.constant(&expr)?;
                    if !matches!((&found, &of), (Type::Symbol(_), Type::Symbol(_))) {
                        scope.expect(&found, &of, expr.span)?;
                    }
                    Result::Ok((value, found))
                })?;
            }
            scope.declare(name, Entity::Constant(value, of))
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

/// Sets `slot`, unless an earlier statement said something else.
fn once<T: Copy + PartialEq>(
    scope: &Scope<'_>,
    slot: &mut Option<T>,
    value: T,
    what: &str,
    span: Span,
) -> Result<()> {
    match slot.replace(value) {
        Some(earlier) if earlier != value => {
            Err(scope.error(span, format!("{what} is given twice")).hint("keep one of the two"))
        }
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

fn assignment(scope: &mut Scope<'_>, target: &Expr, value: &Expr) -> Result<Assignment> {
    let place: Place = scope.place(target.span.to(value.span));
    let (target, variable): (Term, std::sync::Arc<Variable>) = scope.target(target)?;
    Ok(Assignment {
        target,
        value: scope.value_of(value, &variable.domain.value_type())?,
        variable,
        place,
    })
}
