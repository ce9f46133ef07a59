//! What a solver is asked for, and what it returns.

use std::sync::Arc;

use fts_base::{EdgeId, IndexVec, StateId};
use fts_features::Partition;

/// The states that one round of the iteration changed, with their new partitions. The first round
/// has every state.
pub type Round<Set> = Vec<(StateId, Partition<Score, Set>)>;

/// The value of a state for one product, in the solver's unit.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Score {
    /// For player 1.
    Win,
    Lose,
    Number(i128),
    /// In lowest terms. These are ordered by their parts, not by their size.
    Ratio(i128, u32),
    /// A small progress measure. Only a trace has these.
    Measure(Arc<[u32]>),
    Infinite,
}

/// Which algorithm solves a game.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// The fastest algorithm for the objective.
    Fastest,
    /// The paper's fixed-point iteration over guard partitions.
    Attractor,
}

/// What a solver is to compute besides the values, and how.
#[derive(Clone, Copy, Debug)]
pub struct Request {
    pub method: Method,
    pub strategy: bool,
    /// Whether the values of the initial state are enough. A solver may then leave out the others.
    pub initial_only: bool,
    /// Whether to record each round of [`Method::Attractor`].
    pub trace: bool,
}

/// The value of each state, for each product.
pub struct Solution<Set> {
    /// Where plays have to be infinite, a product that can get stuck from a state has no value there.
    pub values: IndexVec<StateId, Partition<Score, Set>>,
    /// For each edge, the products that take it. Each player has one choice wherever a product has
    /// a value and a move, outside the targets. `None` unless it was requested.
    pub strategy: Option<IndexVec<EdgeId, Set>>,
    pub rounds: Vec<Round<Set>>,
}
