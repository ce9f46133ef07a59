//! A run that is taken step by step, with the products that can follow it.

mod prompt;
mod replay;
mod walk;

pub(super) use prompt::converse;
pub(super) use replay::replay;
pub(super) use walk::Walk;
