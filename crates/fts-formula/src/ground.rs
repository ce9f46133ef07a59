//! A formula without data and without negations: quantifiers are junctions, action formulas are
//! sets, and a fixpoint has one equation for each value of its parameters.

use std::sync::Arc;

use fts_base::{OrderedMap, define_index_type};
use fts_grammar::expression::Quantifier;
use fts_ltl::Waiting;

use crate::claim::Claim;
use crate::formula::{Actions, Atom};
use crate::value::{Doubt, Value};

define_index_type! { pub(crate) struct BinderId = u32; }

pub(crate) enum Ground {
    Const(bool),
    /// An atom if the flag is true, else its negation.
    Atom(bool, Atom),
    Junction(Quantifier, Vec<Ground>),
    Modal(Quantifier, Path, Box<Ground>),
    Until(Until),
    /// In LTL, that the next step has one of these actions if the flag is true, and else that it has not.
    Action(bool, Actions),
    Next(Box<Ground>),
    Waiting(Waiting, Box<[Ground; 2]>),
    Fixpoint(Box<System>),
    Variable(BinderId, Vec<Value>),
    Undecided(Doubt),
    /// The same as its operand, which is none of a constant, a variable and a doubt.
    Written(Arc<Claim>, Box<Ground>),
}

/// `goal || holds && next` as a fixpoint, or if not `goal_suffices` its dual.
pub(crate) struct Until {
    pub(crate) paths: Quantifier,
    pub(crate) goal_suffices: bool,
    pub(crate) is_least: bool,
    pub(crate) holds: Option<Box<Ground>>,
    pub(crate) goal: Box<Ground>,
}

pub(crate) struct System {
    pub(crate) binder: BinderId,
    pub(crate) greatest: bool,
    pub(crate) variable: String,
    /// The first is for the initial values.
    pub(crate) equations: OrderedMap<Vec<Value>, Ground>,
}

pub(crate) enum Path {
    Step(Actions),
    Sequence(Vec<Path>),
    Choice(Vec<Path>),
    Star(Box<Path>),
    Plus(Box<Path>),
    Undecided(Doubt),
}

impl Until {
    /// Whether one endless path can decide it. Any finite path can go on fairly, so only then does
    /// fairness matter.
    pub(crate) fn is_decided_by_a_cycle(&self) -> bool {
        self.is_least == (self.paths == Quantifier::Forall)
    }
}

impl Ground {
    pub(crate) fn bare(&self) -> &Ground {
        if let Ground::Written(_, inner) = self { inner } else { self }
    }

    pub(crate) fn depends_on_fairness(&self) -> bool {
        let mut depends = false;
        self.walk(&mut |part| {
            depends |= matches!(part, Ground::Until(until) if until.is_decided_by_a_cycle())
        });
        depends
    }

    /// Whether it is no constant, and yet has neither an atom nor a free variable.
    pub(crate) fn has_only_modalities(&self) -> bool {
        let (mut binders, mut has_more): (Vec<BinderId>, bool) = Default::default();
        self.walk(&mut |part| match part {
            Ground::Fixpoint(system) => binders.push(system.binder),
            Ground::Variable(binder, _) => has_more |= !binders.contains(binder),
            Ground::Atom(..) | Ground::Action(..) => has_more = true,
            _ => {}
        });
        !has_more && !matches!(self, Ground::Const(_))
    }

    pub(crate) fn is(&self, value: bool) -> bool {
        matches!(self, Ground::Const(own) if *own == value)
    }

    /// Calls `visit` on this and on every subformula, from the left.
    pub(crate) fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Ground)) {
        visit(self);
        match self {
            Ground::Const(_)
            | Ground::Atom(..)
            | Ground::Action(..)
            | Ground::Variable(..)
            | Ground::Undecided(_) => {}
            Ground::Junction(_, operands) => {
                operands.iter().for_each(|operand| operand.walk(visit))
            }
            Ground::Modal(_, _, next) | Ground::Next(next) | Ground::Written(_, next) => {
                next.walk(visit)
            }
            Ground::Waiting(_, pair) => pair.iter().for_each(|operand| operand.walk(visit)),
            Ground::Until(Until { holds, goal, .. }) => {
                holds.iter().chain([goal]).for_each(|operand| operand.walk(visit))
            }
            Ground::Fixpoint(system) => system.equations.values().for_each(|body| body.walk(visit)),
        }
    }

    pub(crate) fn doubt(&self) -> Option<Doubt> {
        let mut first: Option<Doubt> = None;
        self.walk(&mut |part| match part {
            Ground::Undecided(doubt) => first = first.or(Some(*doubt)),
            Ground::Modal(_, path, _) => first = first.or_else(|| path.doubt()),
            _ => {}
        });
        first
    }
}

impl Path {
    /// Whether it needs an action that the model does not have.
    pub(crate) fn is_impossible(&self) -> bool {
        match self {
            Path::Step(actions) => actions.members.is_clear(),
            Path::Sequence(parts) => parts.iter().any(Path::is_impossible),
            Path::Choice(parts) => parts.iter().all(Path::is_impossible),
            Path::Plus(body) => body.is_impossible(),
            Path::Star(_) | Path::Undecided(_) => false,
        }
    }

    pub(crate) fn doubt(&self) -> Option<Doubt> {
        match self {
            Path::Step(_) => None,
            Path::Sequence(parts) | Path::Choice(parts) => parts.iter().find_map(Path::doubt),
            Path::Star(body) | Path::Plus(body) => body.doubt(),
            Path::Undecided(doubt) => Some(*doubt),
        }
    }
}
