//! What a feature model says of a selection of features: what follows from it, and what it breaks.

use fts_base::{IndexVec, index_vec};

use crate::cnf::{Groups, Lit, Trail, Variable};
use crate::search::{Solver, contradiction, fewest_broken};
use crate::{FeatureExpr, FeatureId, FeatureModel, Literal, Product};

/// With more constraints still open, no better completion than the guess is looked for.
const MOST_OPEN_CONSTRAINTS: usize = 2_000;
const MOST_BROKEN_CONSTRAINTS: usize = 20;

/// For each feature, whether the product has it, if that is settled.
pub type Choices = IndexVec<FeatureId, Option<bool>>;

impl FeatureModel {
    pub fn allows(&self, product: &Product) -> bool {
        self.expressions().all(|constraint| constraint.holds(&|feature| product[feature]))
    }

    /// Whether some valid product agrees with `choices`.
    pub fn can_have(&self, choices: &Choices) -> bool {
        let given: Vec<Lit> = Literal::all_of(choices).map(Lit::from).collect();
        Solver::new(&self.clauses(Groups::AsClauses)).solve(&given)
    }

    /// The features that propagation finds to follow from `choices`. It passes over a choice that
    /// contradicts those before it.
    pub fn implied(&self, choices: &Choices) -> Product {
        let Some(mut trail) = Trail::of(&self.clauses(Groups::Kept)) else {
            return index_vec![false; self.len()];
        };
        for literal in Literal::all_of(choices) {
            trail.attempt(literal.into());
        }
        self.ids().map(|feature| trail.holds(Variable::of(feature).is(true))).collect()
    }

    /// The constraints that `choices` break each on its own, whatever the other features are.
    pub fn broken(&self, choices: &Choices) -> Vec<usize> {
        let rests = self.expressions().map(|expr| expr.assuming(&|feature| choices[feature]));
        rests.zip(0..).filter(|(rest, _)| *rest == FeatureExpr::FALSE).map(|(_, at)| at).collect()
    }

    /// Constraints that no product with `choices` meets together, of which none can be left out.
    pub fn contradiction(&self, choices: &Choices) -> Option<Vec<usize>> {
        let constraints: Vec<&FeatureExpr> = self.expressions().collect();
        contradiction(self.len(), &constraints, &Literal::all_of(choices).collect::<Vec<_>>())
    }

    /// The fewest constraints that a product with `choices` breaks. `guess` has the other features,
    /// unless there is a better way to choose them.
    pub fn fewest_broken(&self, choices: &Choices, guess: &Product) -> Vec<usize> {
        let mut broken: Vec<usize> = Vec::new();
        let (mut places, mut open): (Vec<usize>, Vec<FeatureExpr>) = (Vec::new(), Vec::new());
        for (place, expr) in self.expressions().enumerate() {
            match expr.assuming(&|feature| choices[feature]) {
                FeatureExpr::Const(holds) => broken.extend((!holds).then_some(place)),
                rest => {
                    places.push(place);
                    open.push(rest);
                }
            }
        }
        let guessed: Vec<usize> =
            (0..open.len()).filter(|&at| !open[at].holds(&|feature| guess[feature])).collect();
        let is_small =
            open.len() <= MOST_OPEN_CONSTRAINTS && guessed.len() <= MOST_BROKEN_CONSTRAINTS;
        let better = is_small.then(|| fewest_broken(self.len(), &open, guessed.len())).flatten();
        broken.extend(better.unwrap_or(guessed).into_iter().map(|at| places[at]));
        broken.sort_unstable();
        broken
    }
}

impl Literal {
    /// What `choices` settle.
    pub fn all_of(choices: &Choices) -> impl Iterator<Item = Literal> {
        let settled = choices.iter_enumerated();
        settled.filter_map(|(feature, &choice)| Some(Literal { feature, present: choice? }))
    }
}
