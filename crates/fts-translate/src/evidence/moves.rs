//! A solved game from the side of the player whose win is to be shown.

use std::cell::RefCell;

use fts_base::{EdgeId, FxHashMap, IndexVec, Player, index_vec};
use fts_features::{BddSets, Family, SetAlgebra, SetId};
use fts_game::{Layer, LayerId, Move, Plan, Position, Regions};
use num_bigint::BigUint;

pub(super) struct Winner<'a> {
    pub(super) sets: &'a BddSets,
    pub(super) plan: &'a Plan,
    pub(super) player: Player,
    pub(super) family: &'a Family,
    regions: &'a [Box<dyn Regions>],
    /// The layers that he can only win by what is true of the state itself, so that no step shows it.
    local: IndexVec<LayerId, bool>,
    /// The layers from which the loser has at most one way on, and it is no step.
    pub(super) linear: IndexVec<LayerId, bool>,
    /// Whether a run may pass by the loser's ways out of a block. It is then no whole proof.
    pub(super) passes_exits: bool,
    counts: RefCell<FxHashMap<SetId, BigUint>>,
    sizes: RefCell<FxHashMap<SetId, BigUint>>,
}

/// A move with the products that have it.
#[derive(Clone, Copy)]
pub(super) struct Arrow {
    pub(super) target: Position,
    pub(super) edge: Option<EdgeId>,
    pub(super) products: SetId,
}

impl<'a> Winner<'a> {
    pub(super) fn new(
        family: &'a Family,
        sets: &'a BddSets,
        plan: &'a Plan,
        regions: &'a [Box<dyn Regions>],
        player: Player,
    ) -> Winner<'a> {
        let layers = &plan.game.layers;
        let mut local: IndexVec<LayerId, bool> = index_vec![false; layers.len()];
        let mut linear: IndexVec<LayerId, bool> = index_vec![false; layers.len()];
        for (id, block) in plan.blocks.iter_enumerated() {
            let is_inside = |layer: LayerId| -> bool { plan.homes[layer].0 == id };
            // A step of the loser to where he has won at once matters only by being absent.
            let is_hidden = |layer: &Layer, step: &Move| -> bool {
                match *step {
                    Move::Win(_) => true,
                    Move::Stay(target) => local[target] || is_inside(target),
                    Move::Step(_, target) => {
                        layer.owner != player
                            && layers[target].moves.is_empty()
                            && layers[target].owner == player
                    }
                }
            };
            let members = || block.layers.iter().map(|&layer| &layers[layer]);
            let is_local =
                members().all(|layer| layer.moves.iter().all(|step| is_hidden(layer, step)));
            let is_linear = members().all(|layer| {
                let visible = |step: &&Move| -> bool {
                    !is_hidden(layer, step) || step.target().is_some_and(is_inside)
                };
                let ways: Vec<&Move> = layer.moves.iter().filter(visible).collect();
                layer.targets().all(|target| is_inside(target) || linear[target])
                    && (layer.owner == player || matches!(ways[..], [] | [Move::Stay(_)]))
            });
            for &layer in &block.layers {
                (local[layer], linear[layer]) = (is_local, is_local || is_linear);
            }
        }
        Winner {
            sets,
            plan,
            player,
            family,
            regions,
            local,
            linear,
            passes_exits: false,
            counts: RefCell::default(),
            sizes: RefCell::default(),
        }
    }

    /// The products in which he wins `position`.
    pub(super) fn region(&self, position: Position) -> SetId {
        let won = self
            .regions
            .iter()
            .fold(BddSets::EMPTY, |won, slice| self.sets.or(won, slice.won(self.sets, position)));
        if self.player == Player::One { won } else { self.sets.minus(self.sets.all(), won) }
    }

    /// The solver's winning moves, for the products in which it has one.
    pub(super) fn choices(&self, position: Position) -> Vec<(Position, SetId)> {
        self.regions.iter().flat_map(|slice| slice.choices(self.sets, position)).collect()
    }

    pub(super) fn owns(&self, position: Position) -> bool {
        self.plan.game.layers[position.layer].owner == self.player
    }

    /// Whether he takes some steps, and the loser none that evidence would have to show.
    pub(super) fn chooses_every_step(&self) -> bool {
        let layers = &self.plan.game.layers;
        let is_shown = |layer: &Layer| -> bool {
            let is_absent = |target: LayerId| -> bool {
                layer.owner != self.player && layers[target].moves.is_empty()
            };
            layer
                .moves
                .iter()
                .any(|step| matches!(*step, Move::Step(_, target) if !is_absent(target)))
        };
        layers.iter().any(is_shown)
            && layers.iter().all(|layer| layer.owner == self.player || !is_shown(layer))
    }

    /// Whether a play that he wins can take steps for ever.
    pub(super) fn can_win_by_cycling(&self) -> bool {
        self.plan
            .blocks
            .iter()
            .any(|block| block.cycles.can_favour(self.player) && !self.local[block.layers[0]])
    }

    /// The moves from `position` that evidence has to follow, for `products`, which he wins there:
    /// any one of his own, or all of the loser's. Returns the products that need none.
    pub(super) fn arrows(
        &self,
        position: Position,
        products: SetId,
        arrows: &mut Vec<Arrow>,
    ) -> SetId {
        arrows.clear();
        if self.local[position.layer] {
            return products;
        }
        let (sets, game, owns) = (self.sets, &self.plan.game, self.owns(position));
        let mut finished = BddSets::EMPTY;
        let mut add = |target: Position, edge: Option<EdgeId>, having: SetId| {
            let products = if owns && !sets.is_empty(having) {
                sets.and(having, self.region(target))
            } else {
                having
            };
            arrows.extend((!sets.is_empty(products)).then_some(Arrow { target, edge, products }));
        };
        for &step in &game.layers[position.layer].moves {
            match step {
                Move::Win(condition) if owns => sets.add(
                    &mut finished,
                    sets.guard(game.conditions[condition].get(position.state.index())),
                ),
                Move::Win(_) => {}
                Move::Stay(layer) if self.local[layer] => {
                    sets.add(&mut finished, self.region(Position { layer, ..position }))
                }
                Move::Stay(layer) => add(Position { layer, ..position }, None, products),
                Move::Step(filter, layer) => {
                    for (edge, link) in game
                        .graph
                        .outgoing(position.state)
                        .filter(|(_, link)| game.filters[filter][link.label])
                    {
                        add(
                            Position { layer, state: link.state },
                            Some(edge),
                            sets.and(products, sets.guard(game.label_guards[link.label])),
                        );
                    }
                }
            }
        }
        if owns {
            sets.and(products, finished)
        } else {
            arrows.iter().fold(products, |rest, arrow| sets.minus(rest, arrow.products))
        }
    }

    /// Like [`Winner::arrows`], but without the products in which the loser has a choice, so that
    /// any path along the arrows is a whole proof.
    pub(super) fn single_arrows(
        &self,
        position: Position,
        products: SetId,
        arrows: &mut Vec<Arrow>,
    ) -> SetId {
        let finished = self.arrows(position, products, arrows);
        let is_inside = |arrow: &Arrow| {
            self.plan.homes[arrow.target.layer].0 == self.plan.homes[position.layer].0
        };
        if self.passes_exits && !self.owns(position) && arrows.iter().any(is_inside) {
            arrows.retain(is_inside);
        }
        if !self.owns(position) && arrows.len() > 1 {
            let (mut once, mut twice) = (BddSets::EMPTY, BddSets::EMPTY);
            for arrow in arrows.iter() {
                self.sets.add(&mut twice, self.sets.and(once, arrow.products));
                self.sets.add(&mut once, arrow.products);
            }
            arrows.iter_mut().for_each(|arrow| self.sets.remove(&mut arrow.products, twice));
            arrows.retain(|arrow| !self.sets.is_empty(arrow.products));
        }
        finished
    }

    /// The first of the options with the most products. Empty ones do not count.
    pub(super) fn largest<T>(
        &self,
        options: impl IntoIterator<Item = (T, SetId)>,
    ) -> Option<(T, SetId)> {
        let present = options.into_iter().filter(|&(_, products)| !self.sets.is_empty(products));
        present.reduce(|best, next| {
            if next.1 != best.1 && self.count(next.1) > self.count(best.1) { next } else { best }
        })
    }

    /// The larger of the products outside and inside `part`.
    pub(super) fn larger_side(&self, products: SetId, part: SetId) -> SetId {
        let sides = [((), self.sets.minus(products, part)), ((), self.sets.and(products, part))];
        self.largest(sides).map_or(products, |((), side)| side)
    }

    /// Those of `products` without a move of the loser, whose evidence is smaller, unless those
    /// `having` it are more than twice as many.
    pub(super) fn simpler_side(&self, products: SetId, having: SetId) -> SetId {
        let (lacking, having) =
            (self.sets.minus(products, having), self.sets.and(products, having));
        if self.sets.is_empty(lacking) || self.sets.is_empty(having) {
            return products;
        }
        if self.count(having) > self.count(lacking) * 2_u8 { having } else { lacking }
    }

    /// It may take much longer than the estimate that [`Winner::largest`] goes by.
    pub(super) fn size(&self, products: SetId) -> BigUint {
        let size = || self.family.size(&self.sets.lift(products));
        self.sizes.borrow_mut().entry(products).or_insert_with(size).clone()
    }

    fn count(&self, products: SetId) -> BigUint {
        self.counts
            .borrow_mut()
            .entry(products)
            .or_insert_with(|| self.family.weight(&self.sets.lift(products)))
            .clone()
    }
}
