//! Evidence: the part of a model that decides a verdict, for a group of products that share it.
//!
//! Evidence holds the steps that the winner of the game takes, and all those that the loser could
//! take against him. On that part alone the winner still has his strategy and the loser has gained
//! no move, so the verdict is the same.

mod fair;
mod hops;
mod lasso;
mod moves;
mod proof;
mod run;
mod shortest;

use fts_base::{EdgeId, Player};
use fts_features::{BddSets, Family, ProductSet, SetAlgebra};
use fts_game::{Plan, Regions};

use moves::Winner;
pub use run::Run;

/// A part of the model, and the products whose verdict it decides.
pub struct Evidence {
    pub products: ProductSet,
    /// Once each, in the order in which a reader meets them.
    pub edges: Vec<EdgeId>,
    /// The same edges, if they are one run.
    pub run: Option<Run>,
}

/// Finds evidence in a solved model-checking game.
pub struct Explainer<'a> {
    family: &'a Family,
    plan: &'a Plan,
    /// The slices of one solution.
    regions: &'a [Box<dyn Regions>],
    sets: BddSets,
}

impl<'a> Explainer<'a> {
    pub fn new(
        family: &'a Family,
        plan: &'a Plan,
        regions: &'a [Box<dyn Regions>],
    ) -> Explainer<'a> {
        Explainer { family, plan, regions, sets: BddSets::new(family, &plan.game.guards) }
    }

    /// The products in which player 1 wins from the start.
    pub fn satisfied(&self) -> ProductSet {
        self.sets.lift(self.winner(Player::One).region(self.plan.game.start()))
    }

    /// Whether the formula asks for runs to exist, so that a witness says more than the whole model.
    pub fn is_existential(&self) -> bool {
        self.winner(Player::One).chooses_every_step()
    }

    /// At most `most` groups of the products that `player` wins, and the products left over.
    pub fn explain(&self, player: Player, most: usize) -> (Vec<Evidence>, ProductSet) {
        let winner = self.winner(player);
        let mut left = winner.region(self.plan.game.start());
        let mut groups: Vec<Evidence> = Vec::new();
        while groups.len() < most && !self.sets.is_empty(left) {
            let (products, edges, run) = proof::prove(&winner, left);
            self.sets.remove(&mut left, products);
            groups.push(Evidence { products: self.sets.lift(products), edges, run });
        }
        (groups, self.sets.lift(left))
    }

    fn winner(&self, player: Player) -> Winner<'_> {
        Winner::new(self.family, &self.sets, self.plan, self.regions, player)
    }
}
