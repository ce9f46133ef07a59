//! A model with its templates and loops expanded, before exploration.

use std::sync::Arc;

use bigdecimal::{BigDecimal, Signed};
use fts_base::{Interner, Parity, Place, Source, Span};
use fts_data::{Action, Condition, Datum, Declarations, Fault, SlotId, Term, Type, Variable};
use fts_features::FeatureExpr;

use crate::locations::Instance;
use crate::weight::Weight;

/// Processes that run side by side.
pub struct Program {
    pub source: Source,
    pub declarations: Declarations,
    pub parity: Parity,
    /// The names of the actions that are taken jointly.
    pub joint: Interner<String>,
    pub processes: Vec<Process>,
}

/// One instance, with its behaviour. Locations are numbered by their place in the instance.
pub struct Process {
    pub instance: Instance,
    pub initial: usize,
    pub rules: Vec<Rule>,
}

/// A written transition in one instance.
pub struct Rule {
    pub span: Span,
    /// All that follows its two locations.
    pub label_span: Span,
    pub guard_span: Option<Span>,
    pub from: usize,
    pub action: String,
    pub arguments: Vec<(Term, Type)>,
    pub guard: Condition,
    pub weight: Option<Box<WeightRule>>,
    pub update: Update,
}

/// A process that takes part in a step, with the place of its rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mover {
    pub process: usize,
    pub rule: usize,
}

/// How a rule's weight follows from the state.
pub struct WeightRule {
    pub value: Amount,
    pub tolerance: BigDecimal,
    pub percent: bool,
}

/// The value of a weight.
pub enum Amount {
    Fixed(BigDecimal),
    Computed(Term),
}

/// What taking a rule does. It stands apart from when and at what price the rule can be taken, so
/// that a rule with chance in it can have several.
pub struct Update {
    pub to: usize,
    /// They happen at once, and read the old values.
    pub assignments: Vec<Assignment>,
}

/// `target := value`.
pub struct Assignment {
    pub target: Term,
    pub variable: Arc<Variable>,
    pub value: Term,
    pub place: Place,
}

impl Program {
    /// Every guard, as far as it speaks of features.
    pub fn feature_parts(&self) -> Vec<&FeatureExpr> {
        let mut parts: Vec<&FeatureExpr> = Vec::new();
        for process in &self.processes {
            parts.push(&process.instance.presence);
            parts.extend(process.rules.iter().flat_map(|rule| rule.guard.feature_parts()));
        }
        parts
    }
}

impl Rule {
    pub fn action(
        &self,
        declarations: &Declarations,
        read: &impl Fn(SlotId) -> i64,
    ) -> Result<Action, Box<Fault>> {
        let datum = |(term, of): &(Term, Type)| -> Result<Datum, Box<Fault>> {
            Ok(declarations.datum(term.evaluate(read)?, of))
        };
        Ok(Action {
            name: self.action.clone(),
            arguments: self.arguments.iter().map(datum).collect::<Result<_, _>>()?,
        })
    }

    /// The part of the weight that depends on the state, for [`Rule::weight`].
    pub fn amount(&self, read: &impl Fn(SlotId) -> i64) -> Result<i64, Box<Fault>> {
        self.computed_weight().map_or(Ok(0), |term| term.evaluate(read))
    }

    pub fn computed_weight(&self) -> Option<&Term> {
        match &self.weight.as_deref()?.value {
            Amount::Computed(term) => Some(term),
            Amount::Fixed(_) => None,
        }
    }

    pub fn weight(&self, amount: i64) -> Weight {
        let Some(rule) = &self.weight else {
            return Weight::default();
        };
        let value = match &rule.value {
            Amount::Fixed(value) => value.clone(),
            Amount::Computed(_) => amount.into(),
        };
        let hundredth = BigDecimal::new(1.into(), 2);
        let tolerance = if rule.percent {
            Signed::abs(&value) * &rule.tolerance * hundredth
        } else {
            rule.tolerance.clone()
        };
        Weight { value, tolerance }
    }
}
