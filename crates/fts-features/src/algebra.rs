//! The interface that solvers compute on.

use std::fmt::Debug;
use std::hash::Hash;

use fts_base::Result;

use crate::{Class, GuardId, Guards, ProductSet};

/// A Boolean algebra of sets of products, with the guards of one game in it.
pub trait SetAlgebra: Send + 'static {
    type Set: Copy + Eq + Hash + Debug + Send + Sync;
    const EMPTY: Self::Set;
    /// Whether the classes are few enough to take one at a time.
    const LISTS_CLASSES: bool;

    fn all(&self) -> Self::Set;
    fn guard(&self, guard: GuardId) -> Self::Set;
    fn and(&self, left: Self::Set, right: Self::Set) -> Self::Set;
    fn or(&self, left: Self::Set, right: Self::Set) -> Self::Set;
    fn minus(&self, left: Self::Set, right: Self::Set) -> Self::Set;

    /// The same products, in the form that other stages read.
    fn lift(&self, set: Self::Set) -> ProductSet;

    /// Each class of products on its own. With BDDs this enumerates them, so it can hit a limit.
    fn classes(&self, guards: &Guards) -> Result<Vec<(Self::Set, Class)>>;

    /// Whether every set is known to be empty or all.
    fn has_one_class(&self) -> bool {
        false
    }

    /// Whether the operations have used up their budget. They then return anything, and whatever
    /// is computed is thrown away, so a loop that waits for a fixed point has to ask this.
    #[inline]
    fn has_given_up(&self) -> bool {
        false
    }

    /// Sets that have not given up by now never will.
    fn end_budget(&self) {}

    /// Runs `work` on every item, on several threads if the representation can be shared.
    fn map<T: Sync, R: Send>(&self, items: &[T], work: impl Fn(&Self, &T) -> R + Sync) -> Vec<R> {
        items.iter().map(|item| work(self, item)).collect()
    }

    #[inline]
    fn is_empty(&self, set: Self::Set) -> bool {
        set == Self::EMPTY
    }

    /// Adds `more` to `set`.
    #[inline]
    fn add(&self, set: &mut Self::Set, more: Self::Set) {
        *set = self.or(*set, more);
    }

    /// Takes `less` out of `set`.
    #[inline]
    fn remove(&self, set: &mut Self::Set, less: Self::Set) {
        *set = self.minus(*set, less);
    }
}
