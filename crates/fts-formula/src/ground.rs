//! A formula without data and without negations: quantifiers are junctions, action formulas are
//! sets, and a fixpoint has one equation for each value of its parameters.

use fts_base::{OrderedMap, define_index_type};
use fts_grammar::expression::Quantifier;

use crate::formula::{Actions, Atom};
use crate::value::{Doubt, Value};

define_index_type! { pub(crate) struct BinderId = u32; }

pub(crate) enum Ground {
    Const(bool),
    /// An atom if the flag is true, else its negation.
    Atom(bool, Atom),
    Junction(Quantifier, Vec<Ground>),
    Modal(Quantifier, Path, Box<Ground>),
    /// CTL's until if `eventually`, else its dual.
    Until {
        paths: Quantifier,
        eventually: bool,
        holds: Option<Box<Ground>>,
        goal: Box<Ground>,
    },
    Fixpoint(Box<System>),
    Variable(BinderId, Vec<Value>),
    Undecided(Doubt),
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

impl Ground {
    pub(crate) fn is(&self, value: bool) -> bool {
        matches!(self, Ground::Const(own) if *own == value)
    }

    /// Calls `visit` on this and on every subformula, from the left.
    pub(crate) fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Ground)) {
        visit(self);
        match self {
            Ground::Const(_) | Ground::Atom(..) | Ground::Variable(..) | Ground::Undecided(_) => {}
            Ground::Junction(_, operands) => {
                operands.iter().for_each(|operand| operand.walk(visit))
            }
            Ground::Modal(_, _, next) => next.walk(visit),
            Ground::Until { holds, goal, .. } => {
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
