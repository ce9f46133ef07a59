//! A featured game with every state and transition stored.

use std::sync::Arc;

use fts_base::{Graph, IndexVec, LabelId, Player, StateId};
use fts_features::{GuardId, Guards};

/// The paper's featured game structure: states with owners, and transitions with guards. An
/// [`Objective`] says which of the targets, weights and priorities count.
#[derive(Clone)]
pub struct Arena {
    pub graph: Arc<Graph>,
    pub guards: Guards,
    pub label_guards: IndexVec<LabelId, GuardId>,
    /// In the solver's unit. Empty for an objective without weights.
    pub weights: IndexVec<LabelId, i128>,
    pub owners: IndexVec<StateId, Player>,
    /// Solvers read these as min-parity.
    pub priorities: IndexVec<StateId, u32>,
    pub targets: IndexVec<StateId, bool>,
}

/// What player 1 wants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Objective {
    /// To reach a target.
    Reach,
    /// To reach a target at the least sum of weights.
    MinReach,
    /// The greatest discounted sum.
    Discounted {
        /// The discount, times 2^128.
        factor: u128,
        /// By how much a state's value may miss its equation.
        slack: i128,
        /// Whether a play may end: it is then worth 0 if player 1 is stuck, else infinitely much.
        ends: bool,
    },
    /// The least credit with which the sum of weights never drops below zero.
    Energy,
    /// The greatest long-run average.
    MeanPayoff,
    /// An even least priority among those seen infinitely often.
    Parity,
}

impl Objective {
    /// Whether a play ends in a target.
    pub fn has_targets(self) -> bool {
        matches!(self, Objective::Reach | Objective::MinReach)
    }

    /// Whether a play that ends has no value.
    pub fn needs_infinite_plays(self) -> bool {
        matches!(self, Objective::Discounted { ends: false, .. } | Objective::MeanPayoff)
    }
}
