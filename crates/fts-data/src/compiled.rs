//! An expression as the compiler holds it, before it is known to be a value or a condition.

use std::sync::Arc;

use fts_base::Place;
use fts_features::FeatureExpr;

use crate::{Condition, Term, Type, Variable};

/// The names that are not global.
#[derive(Clone, Debug, Default)]
pub(crate) struct Frame {
    pub(crate) instance: Option<String>,
    /// Innermost last.
    pub(crate) bindings: Vec<(String, Compiled)>,
}

#[derive(Clone, Debug)]
pub(crate) enum Compiled {
    Value(Term, Type),
    /// A Boolean that depends on the product.
    Guard(Condition),
    /// An array that still lacks an index, with those it has.
    Array(Arc<Variable>, Vec<(Term, Place)>),
}

impl Compiled {
    pub(crate) fn measure(&self) -> (usize, usize) {
        match self {
            Compiled::Value(term, _) => term.measure(),
            Compiled::Guard(condition) => condition.measure(),
            Compiled::Array(variable, indices) => {
                Term::Element(Arc::clone(variable), indices.clone()).measure()
            }
        }
    }

    pub(crate) fn element(variable: Arc<Variable>, indices: Vec<(Term, Place)>) -> Compiled {
        if indices.len() < variable.dimensions.len() {
            return Compiled::Array(variable, indices);
        }
        let of = variable.domain.value_type();
        Compiled::Value(Term::Element(variable, indices).folded(), of)
    }
}

impl From<Condition> for Compiled {
    fn from(condition: Condition) -> Compiled {
        match condition {
            Condition::Data(term) => Compiled::Value(term, Type::Bool),
            Condition::Features(FeatureExpr::Const(value)) => {
                Compiled::Value(Term::Const(value.into()), Type::Bool)
            }
            other => Compiled::Guard(other),
        }
    }
}
