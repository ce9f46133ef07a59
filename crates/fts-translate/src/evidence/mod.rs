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
mod reasons;
mod run;
mod shortest;

use std::cmp::Reverse;

use fts_base::{EdgeId, Player};
use fts_features::{BddSets, Family, ProductSet, SetAlgebra, SetId};
use fts_game::{Plan, Regions};

use moves::Winner;
pub use reasons::{Reason, Refutation};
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
        self.largest_first(&winner, most, |left| {
            let (products, edges, run) = proof::prove(&winner, left);
            (products, Evidence { products: self.sets.lift(products), edges, run })
        })
    }

    /// The same for the reasons why a formula fails. The plan has to be that of `refutation`.
    pub fn reasons<'g>(
        &self,
        refutation: &'g Refutation<'_>,
        most: usize,
    ) -> (Vec<(ProductSet, Reason<'g>)>, ProductSet) {
        let mut winner = self.winner(Player::Two);
        winner.passes_exits = true;
        let reasoner = reasons::Reasoner::new(refutation, &winner);
        self.largest_first(&winner, most, |left| {
            let (products, reason) = reasoner.reason(left);
            (products, (self.sets.lift(products), reason))
        })
    }

    /// `find` takes the products that are left, and returns some of them.
    fn largest_first<T>(
        &self,
        winner: &Winner<'_>,
        most: usize,
        find: impl Fn(SetId) -> (SetId, T),
    ) -> (Vec<T>, ProductSet) {
        let mut left = winner.region(self.plan.game.start());
        let mut groups: Vec<(SetId, T)> = Vec::new();
        while groups.len() < most && !self.sets.is_empty(left) {
            groups.push(find(left));
            self.sets.remove(&mut left, groups[groups.len() - 1].0);
        }
        groups.sort_by_cached_key(|&(products, _)| Reverse(winner.size(products)));
        (groups.into_iter().map(|(_, group)| group).collect(), self.sets.lift(left))
    }

    fn winner(&self, player: Player) -> Winner<'_> {
        Winner::new(self.family, &self.sets, self.plan, self.regions, player)
    }
}
