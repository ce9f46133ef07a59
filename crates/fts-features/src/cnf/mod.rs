//! A feature model as clauses, for the SAT solver and the counter.

mod encode;
mod lists;
mod literal;
mod trail;

pub(crate) use encode::{Cnf, Groups};
pub(crate) use lists::Lists;
pub(crate) use literal::{Lit, Variable};
pub(crate) use trail::{Constraints, Trail};
