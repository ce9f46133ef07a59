//! A `.fts` file with its templates and loops expanded, before exploration.

use std::sync::Arc;

use bigdecimal::{BigDecimal, Signed};
use fts_base::{
    Diagnostic, Interner, LabelId, OrderedMap, Parity, Place, Result, Source, Span, StateId,
};
use fts_data::{Action, Condition, Datum, Declarations, Fault, SlotId, Term, Type, Variable};
use fts_features::{FeatureExpr, Guard};

use crate::states::Instance;
use crate::{Exploration, Model, ModelBuilder, Weight};

/// A model that has been read. Exploring it needs the family, which needs every file's features.
pub struct Draft(Contents);

enum Contents {
    Flat(Box<Model>),
    Program(Box<Program>),
}

pub(crate) struct Program {
    pub(crate) source: Source,
    pub(crate) declarations: Declarations,
    pub(crate) parity: Parity,
    /// The names of the actions that are taken jointly.
    pub(crate) joint: Interner<String>,
    pub(crate) processes: Vec<Process>,
}

pub(crate) struct Process {
    pub(crate) instance: Instance,
    pub(crate) initial: usize,
    pub(crate) rules: Vec<Rule>,
}

/// A written transition in one instance.
pub(crate) struct Rule {
    pub(crate) span: Span,
    pub(crate) from: usize,
    pub(crate) to: usize,
    pub(crate) action: String,
    pub(crate) arguments: Vec<(Term, Type)>,
    pub(crate) guard: Condition,
    pub(crate) weight: Option<Box<WeightRule>>,
    pub(crate) assignments: Vec<Assignment>,
}

pub(crate) struct WeightRule {
    pub(crate) value: Amount,
    pub(crate) tolerance: BigDecimal,
    pub(crate) percent: bool,
}

pub(crate) enum Amount {
    Fixed(BigDecimal),
    Computed(Term),
}

pub(crate) struct Assignment {
    pub(crate) target: Term,
    pub(crate) variable: Arc<Variable>,
    pub(crate) value: Term,
    pub(crate) place: Place,
}

/// The divisions that have rounded a weight, once each.
#[derive(Default)]
pub(crate) struct Roundings(OrderedMap<Span, Diagnostic>);

impl Roundings {
    pub(crate) fn note(&mut self, rule: &Rule, read: &impl Fn(SlotId) -> i64) {
        let Some(term) = rule.computed_weight() else { return };
        if let (Some(place), Ok(weight)) = (term.rounding(read), term.evaluate(read)) {
            self.0.entry(place.span).or_insert_with(|| {
                Diagnostic::error(format!("this division drops its remainder, and a weight becomes {weight}"))
                    .at(place.clone())
                    .hint("multiply all weights by the divisor, or write `(a - a % b) / b` if rounding is meant")
                    .into_warning()
            });
        }
    }

    pub(crate) fn into_warnings(self) -> impl Iterator<Item = Diagnostic> {
        self.0.into_values()
    }
}

impl Draft {
    /// Every guard, as far as it speaks of features.
    pub fn guards(&self) -> Vec<&FeatureExpr> {
        match &self.0 {
            Contents::Flat(model) => model
                .guards
                .iter()
                .filter_map(|guard| match guard {
                    Guard::Written(expr) => Some(expr),
                    Guard::Computed(_) => None,
                })
                .collect(),
            Contents::Program(program) => program.feature_parts(),
        }
    }

    /// The flat model. For processes, that is what some product reaches.
    pub fn finish(
        self,
        exploration: &Exploration<'_>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Model> {
        match self.0 {
            Contents::Flat(model) => Ok(*model),
            Contents::Program(program) => crate::explore::explore(&program, exploration, warnings),
        }
    }
}

impl From<Model> for Draft {
    fn from(model: Model) -> Draft {
        Draft(Contents::Flat(Box::new(model)))
    }
}

impl Program {
    pub(crate) fn feature_parts(&self) -> Vec<&FeatureExpr> {
        let mut parts: Vec<&FeatureExpr> = Vec::new();
        for process in &self.processes {
            parts.push(&process.instance.presence);
            parts.extend(process.rules.iter().flat_map(|rule| rule.guard.feature_parts()));
        }
        parts
    }

    /// A file without processes and variables is taken as it stands, unreachable states included.
    pub(crate) fn into_draft(mut self, warnings: &mut Vec<Diagnostic>) -> Result<Draft> {
        let is_flat: bool = self.declarations.slot_count() == 0
            && matches!(self.processes.as_slice(), [only] if only.instance.name.is_none());
        let mut builder: ModelBuilder = ModelBuilder::new(Some(&self.source));
        if !is_flat || self.add_transitions(&mut builder).is_none() {
            return Ok(Draft(Contents::Program(Box::new(self))));
        }
        let process: Process = self.processes.remove(0);
        let mut roundings: Roundings = Roundings::default();
        process.rules.iter().for_each(|rule| roundings.note(rule, &|_| 0));
        warnings.extend(roundings.into_warnings());
        builder.parity = self.parity;
        builder.states = process.instance.locations;
        Ok(Model {
            declarations: self.declarations,
            ..builder.finish(StateId::new(process.initial))?
        }
        .into())
    }

    /// `None` if an expression faults: exploration then finds out whether any product gets there.
    fn add_transitions(&self, builder: &mut ModelBuilder) -> Option<()> {
        for rule in &self.processes[0].rules {
            let action: Action = rule.action(&self.declarations, &|_| 0).ok()?;
            let weight: Weight = rule.weight(rule.amount(&|_| 0).ok()?);
            let label: LabelId = builder.label(action, rule.guard.as_features()?, weight);
            builder.transition(StateId::new(rule.from), label, StateId::new(rule.to), rule.span);
        }
        Some(())
    }
}

impl Rule {
    pub(crate) fn action(
        &self,
        declarations: &Declarations,
        read: &impl Fn(SlotId) -> i64,
    ) -> std::result::Result<Action, Box<Fault>> {
        let datum = |(term, of): &(Term, Type)| -> std::result::Result<Datum, Box<Fault>> {
            Ok(declarations.datum(term.evaluate(read)?, of))
        };
        Ok(Action {
            name: self.action.clone(),
            arguments: self.arguments.iter().map(datum).collect::<std::result::Result<_, _>>()?,
        })
    }

    /// The part of the weight that depends on the state, for [`Rule::weight`].
    pub(crate) fn amount(
        &self,
        read: &impl Fn(SlotId) -> i64,
    ) -> std::result::Result<i64, Box<Fault>> {
        self.computed_weight().map_or(Ok(0), |term| term.evaluate(read))
    }

    pub(crate) fn computed_weight(&self) -> Option<&Term> {
        match &self.weight.as_deref()?.value {
            Amount::Computed(term) => Some(term),
            Amount::Fixed(_) => None,
        }
    }

    pub(crate) fn weight(&self, amount: i64) -> Weight {
        let Some(rule) = &self.weight else {
            return Weight::default();
        };
        let value: BigDecimal = match &rule.value {
            Amount::Fixed(value) => value.clone(),
            Amount::Computed(_) => amount.into(),
        };
        let hundredth: BigDecimal = BigDecimal::new(1.into(), 2);
        let tolerance: BigDecimal = if rule.percent {
            Signed::abs(&value) * &rule.tolerance * hundredth
        } else {
            rule.tolerance.clone()
        };
        Weight { value, tolerance }
    }
}
