//! Variables of clauses, and their literals.

use std::ops::Not;

use fts_base::define_index_type;

use crate::{FeatureId, Literal};

define_index_type! {
    /// The features come first, under their own numbers. The rest are helpers of the encoding.
    pub(crate) struct Variable = u32;
}

/// A variable or its negation. The two are neighbours in order and in [`Lit::index`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Lit(u32);

impl Variable {
    pub(crate) fn of(feature: FeatureId) -> Variable {
        Variable::from_raw_unchecked(feature.raw())
    }

    #[inline]
    pub(crate) fn is(self, value: bool) -> Lit {
        Lit(self.raw() << 1 | u32::from(value))
    }
}

impl Lit {
    #[inline]
    pub(crate) fn variable(self) -> Variable {
        Variable::from_raw_unchecked(self.0 >> 1)
    }

    /// The value that it asks of its variable.
    #[inline]
    pub(crate) fn value(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Lit {
    type Output = Lit;

    #[inline]
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

impl From<Literal> for Lit {
    fn from(literal: Literal) -> Lit {
        Variable::of(literal.feature).is(literal.present)
    }
}
