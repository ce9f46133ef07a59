//! Guards: the products that have a transition.

use std::hash::{Hash, Hasher};
use std::ops::Index;

use fts_base::{Interner, Result, define_index_type, limits};

use crate::{Family, FeatureExpr, FeatureId, ProductSet};

define_index_type! {
    /// A guard among the [`Guards`] of a model or a game.
    pub struct GuardId = u32;
}

/// The paper's γ of one transition.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Guard {
    /// As a file has it.
    Written(FeatureExpr),
    /// As exploration found it. It becomes an expression only if it is written out.
    Computed(ComputedGuard),
}

/// A set of products as a guard. Two are equal if their sets are.
#[derive(Clone)]
pub struct ComputedGuard {
    family: Family,
    set: ProductSet,
    residual: FeatureExpr,
}

/// The distinct guards of a model or a game.
#[derive(Clone)]
pub struct Guards(Interner<Guard>);

impl Guard {
    /// `residual` is what the text that gave `set` says of features. Some sets, such as those that
    /// count features, have no other short expression.
    pub fn computed(family: &Family, set: ProductSet, residual: FeatureExpr) -> Guard {
        if set.top().is_none() {
            return Guard::Written(FeatureExpr::Const(set.is_true()));
        }
        Guard::Computed(ComputedGuard { family: family.clone(), set, residual })
    }

    pub fn as_written(&self) -> Option<&FeatureExpr> {
        match self {
            Guard::Written(expr) => Some(expr),
            Guard::Computed(_) => None,
        }
    }

    /// Whether the product that has the features for which `has` is true has the transition.
    pub fn holds(&self, has: &impl Fn(FeatureId) -> bool) -> bool {
        match self {
            Guard::Written(expr) => expr.holds(has),
            Guard::Computed(guard) => guard.family.compiler().holds(&guard.set, has),
        }
    }

    pub fn features(&self) -> Vec<FeatureId> {
        match self {
            Guard::Written(expr) => expr.features(),
            Guard::Computed(guard) => guard.family.features_of(&guard.set),
        }
    }

    pub fn set(&self, family: &Family) -> ProductSet {
        match self {
            Guard::Written(expr) => family.set_of(expr),
            Guard::Computed(guard) => family.adopt(&guard.family, &guard.set),
        }
    }

    /// An expression for exactly this guard, whatever the feature model says.
    pub fn expression(&self) -> Result<FeatureExpr> {
        match self {
            Guard::Written(expr) => Ok(expr.clone()),
            Guard::Computed(ComputedGuard { family, set, residual }) => family
                .describe_exactly(set)
                .or_else(|| (family.set_of(residual) == *set).then(|| residual.clone()))
                .ok_or_else(|| limits::EXPRESSION_NAMES.exceeded()),
        }
    }

    /// About the number of names in its expression.
    pub(crate) fn length(&self) -> usize {
        match self {
            Guard::Written(expr) => expr.length(),
            Guard::Computed(guard) => guard.set.nodes().count(),
        }
    }
}

impl From<FeatureExpr> for Guard {
    fn from(expr: FeatureExpr) -> Guard {
        Guard::Written(expr)
    }
}

impl PartialEq for ComputedGuard {
    fn eq(&self, other: &ComputedGuard) -> bool {
        self.set == other.set && self.family.is_same(&other.family)
    }
}

impl Eq for ComputedGuard {}

impl Hash for ComputedGuard {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.set.hash(hasher);
    }
}

impl GuardId {
    pub const TRUE: GuardId = GuardId::from_raw_unchecked(0);
    pub const FALSE: GuardId = GuardId::from_raw_unchecked(1);
}

impl Guards {
    pub fn intern(&mut self, guard: impl Into<Guard>) -> GuardId {
        GuardId::new(self.0.insert_full(guard.into()).0)
    }

    /// In the order of their ids.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Guard> + Clone {
        self.0.iter()
    }

    /// With repeats.
    pub fn features(&self) -> impl Iterator<Item = FeatureId> {
        self.iter().flat_map(Guard::features)
    }
}

impl Default for Guards {
    fn default() -> Guards {
        Guards([FeatureExpr::TRUE, FeatureExpr::FALSE].into_iter().map(Guard::Written).collect())
    }
}

impl Index<GuardId> for Guards {
    type Output = Guard;

    fn index(&self, guard: GuardId) -> &Guard {
        &self.0[guard.index()]
    }
}
