//! What solving a game gives, before it is reported.

use fts_base::{IndexVec, StateId};
use fts_features::{Family, ProductSet};
use fts_report::{Choice, Solved, TraceRound};
use fts_values::Value;

/// The distinct values in ascending order, each with its products.
pub(crate) type Values = Vec<(Value, ProductSet)>;
pub(super) type StateNames<'a> = &'a (dyn Fn(StateId) -> String + Sync);

#[derive(Default)]
pub(crate) struct Answer {
    pub(super) title: String,
    pub(super) objective: &'static str,
    pub(crate) values: Values,
    pub(crate) states: Option<IndexVec<StateId, Values>>,
    pub(crate) strategy: Option<Vec<Choice>>,
    pub(super) verified: bool,
    pub(super) rounds: Option<Vec<Vec<(StateId, Values)>>>,
}

impl Answer {
    /// The products in which player 1 wins.
    pub(crate) fn won(&self, family: &Family) -> ProductSet {
        self.values
            .iter()
            .find(|(value, _)| *value == Value::Win)
            .map_or_else(|| family.none(), |(_, products)| products.clone())
    }

    pub(crate) fn trace(&self, name: StateNames<'_>) -> Option<Vec<TraceRound>> {
        let round = |round: &Vec<(StateId, Values)>| -> TraceRound {
            round.iter().map(|(state, values)| (name(*state), spelled(values))).collect()
        };
        self.rounds.as_ref().map(|rounds| rounds.iter().map(round).collect())
    }

    pub(crate) fn report(self, name: StateNames<'_>) -> Solved {
        Solved {
            trace: self.trace(name),
            title: self.title,
            objective: self.objective,
            values: spelled(&self.values),
            states: self.states.map(|states| states.iter().map(spelled).collect()),
            strategy: self.strategy,
            verified: self.verified,
        }
    }
}

fn spelled(values: &Values) -> fts_report::ReportedValues {
    values.iter().map(|(value, products)| (value.to_string(), products.clone())).collect()
}
