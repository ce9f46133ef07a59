//! A stored game to solve, slice by slice.

use fts_base::{Result, StateId};
use fts_features::{Partition, ProductSet, SetAlgebra};

use crate::{Arena, Objective, Request, Score, Solution, verify};

/// A game, and what to keep of its solution.
pub struct Job<'a> {
    pub arena: &'a Arena,
    pub objective: Objective,
    pub request: Request,
    /// Whether the values of every state are kept, and not only those of the initial one.
    pub keeps_all_states: bool,
    pub keeps_strategy: bool,
    /// Asks for the verifier, and says for its message where some products went wrong.
    pub verifier: Option<&'a Describe<'a>>,
}

/// Words for a state and a set of products.
pub type Describe<'a> = dyn Fn(StateId, &ProductSet) -> String + Sync + 'a;

/// Scores, each with its products.
pub type Scores = Vec<(Score, ProductSet)>;

/// What is kept of one slice's solution, in the form that other stages read.
#[derive(Default)]
pub struct SolvedSlice {
    /// Of every state, or of the initial one alone.
    pub values: Vec<Scores>,
    /// For each edge, the products that take it.
    pub strategy: Vec<ProductSet>,
    pub rounds: Vec<Vec<(StateId, Scores)>>,
}

impl Job<'_> {
    pub fn finish<S: SetAlgebra>(
        &self,
        sets: &S,
        solution: &Solution<S::Set>,
    ) -> Result<SolvedSlice> {
        sets.end_budget();
        if sets.has_given_up() {
            return Ok(SolvedSlice::default());
        }
        if let Some(describe) = self.verifier {
            verify(sets, self.arena, self.objective, solution, describe)?;
        }
        let kept = self
            .arena
            .graph
            .states()
            .filter(|&state| self.keeps_all_states || state == self.arena.graph.initial());
        Ok(SolvedSlice {
            values: kept.map(|state| lifted(sets, &solution.values[state])).collect(),
            strategy: solution
                .strategy
                .iter()
                .flatten()
                .filter(|_| self.keeps_strategy)
                .map(|&set| sets.lift(set))
                .collect(),
            rounds: solution
                .rounds
                .iter()
                .map(|round| {
                    round
                        .iter()
                        .map(|(state, partition)| (*state, lifted(sets, partition)))
                        .collect()
                })
                .collect(),
        })
    }
}

pub fn lifted<S: SetAlgebra>(sets: &S, partition: &Partition<Score, S::Set>) -> Scores {
    partition.entries().iter().map(|(score, set)| (score.clone(), sets.lift(*set))).collect()
}
