//! Questions that a SAT solver answers, however large the feature model is.
//!
//! Each starts a solver of its own, so no answer depends on what was asked before.

mod backbone;
mod completion;
mod conflicts;
mod small;
mod solver;

pub(crate) use backbone::backbone;
pub use completion::Completion;
pub(crate) use conflicts::{contradiction, fewest_broken};
pub(crate) use small::small_product;
pub(crate) use solver::Solver;
