//! A featured parity game that is never stored: a few layers, each a copy of one graph.

use std::sync::Arc;

use fts_base::{
    FxHashMap, Graph, IndexVec, Interner, LabelId, Link, Parity, Player, Result, StateId,
    define_index_type, index_vec, limits,
};
use fts_features::{BddSets, GuardId, GuardTable, Guards, SetId};

use crate::{Arena, Fairness};

define_index_type! {
    /// One copy of the graph, which in model checking is a subformula.
    pub struct LayerId = u32;
}
define_index_type! {
    /// A set of labels.
    pub struct FilterId = u32;
}
define_index_type! {
    /// A guard for each state.
    pub struct ConditionId = u32;
}

/// A game whose vertices are a layer and a state.
#[derive(Clone)]
pub struct LayeredGame {
    pub graph: Arc<Graph>,
    pub guards: Arc<Guards>,
    pub label_guards: Arc<IndexVec<LabelId, GuardId>>,
    /// Sets of labels.
    pub filters: Arc<IndexVec<FilterId, IndexVec<LabelId, bool>>>,
    pub conditions: Arc<IndexVec<ConditionId, GuardTable>>,
    pub layers: IndexVec<LayerId, Layer>,
    /// It holds for the cycles through a layer with [`Layer::pending`].
    pub fairness: Arc<Fairness>,
    /// Layers without moves, which [`LayeredGame::with_frontier`] gives to the frontier's winner.
    pub unknown: Vec<LayerId>,
    /// The play starts in this layer, in the graph's initial state.
    pub root: LayerId,
    pub parity: Parity,
}

/// What all the vertices of a layer have in common.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Layer {
    pub owner: Player,
    pub priority: u32,
    /// If given, the player whom the priority favours makes all choices on the cycles through this
    /// layer. He wins a play on them only if it is fair, and if each of these bits is missing from
    /// some such layer that it visits infinitely often.
    pub pending: Option<u64>,
    pub moves: Vec<Move>,
}

/// A kind of move that every vertex of a layer has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Move {
    /// To the same state in another layer.
    Stay(LayerId),
    /// Along an edge whose label is in the filter, into a layer.
    Step(FilterId, LayerId),
    /// The owner wins at once, in the products that the condition gives for this state.
    Win(ConditionId),
}

/// A vertex of a layered game.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Position {
    pub layer: LayerId,
    pub state: StateId,
}

/// The solution of a layered game for some of the products, read one vertex at a time.
pub trait Regions: Send {
    /// The products in which player 1 wins.
    fn won(&self, sets: &BddSets, position: Position) -> SetId;

    /// Winning moves for the products in which the owner wins and needs to be told how: it is not
    /// enough to leave the block, or to stay in his region. May solve a block again.
    fn choices(&self, sets: &BddSets, position: Position) -> Vec<(Position, SetId)>;
}

/// The part of a layered game that the start reaches, stored.
pub struct Unfolded {
    /// Its priorities are in the convention of the layered game.
    pub arena: Arena,
    /// `Err` is the sink that a [`Move::Win`] of that player leads to.
    pub positions: IndexVec<StateId, std::result::Result<Position, Player>>,
    /// The label in the layered game's graph that an edge stands for, if it is a step.
    pub steps: IndexVec<LabelId, Option<LabelId>>,
}

impl Move {
    pub fn target(self) -> Option<LayerId> {
        match self {
            Move::Stay(layer) | Move::Step(_, layer) => Some(layer),
            Move::Win(_) => None,
        }
    }

    pub(crate) fn redirected(self, redirect: impl FnOnce(LayerId) -> LayerId) -> Move {
        match self {
            Move::Stay(layer) => Move::Stay(redirect(layer)),
            Move::Step(filter, layer) => Move::Step(filter, redirect(layer)),
            Move::Win(_) => self,
        }
    }
}

impl Layer {
    pub fn targets(&self) -> impl Iterator<Item = LayerId> {
        self.moves.iter().filter_map(|step| step.target())
    }
}

impl LayeredGame {
    pub fn start(&self) -> Position {
        Position { layer: self.root, state: self.graph.initial() }
    }

    /// The same game under the other convention, if it does not have this one.
    pub fn with_parity(mut self, parity: Parity) -> LayeredGame {
        if std::mem::replace(&mut self.parity, parity) != parity {
            let mirror = Parity::mirror(self.layers.iter().map(|layer| layer.priority));
            self.layers.iter_mut().for_each(|layer| layer.priority = mirror - layer.priority);
        }
        self
    }

    /// The game in which `winner` wins as soon as anyone has to take a step from a state from `first`
    /// on. Those have no edges, so his opponent is stuck there already.
    pub fn with_frontier(&self, first: StateId, winner: Player) -> LayeredGame {
        let guard = |state: StateId| if state < first { GuardId::FALSE } else { GuardId::TRUE };
        let guards: Vec<GuardId> = self.graph.states().map(guard).collect();
        let mut game = self.clone();
        let frontier = Arc::make_mut(&mut game.conditions).push(GuardTable::new(&guards));
        for layer in game.layers.iter_mut().filter(|layer| layer.owner == winner) {
            if layer.moves.iter().any(|step| matches!(step, Move::Step(..))) {
                layer.moves.push(Move::Win(frontier));
            }
        }
        for layer in std::mem::take(&mut game.unknown) {
            game.layers[layer].owner = winner.opponent();
        }
        game
    }

    /// An arena has only priorities, so no layer may have anything pending.
    pub fn unfold(&self) -> Result<Unfolded> {
        debug_assert!(self.layers.iter().all(|layer| layer.pending.is_none()));
        let mut positions: Interner<std::result::Result<Position, Player>> =
            [Ok(self.start())].into_iter().collect();
        let mut labels: FxHashMap<(GuardId, Option<LabelId>), LabelId> = FxHashMap::default();
        let (mut label_guards, mut steps): (
            IndexVec<LabelId, GuardId>,
            IndexVec<LabelId, Option<LabelId>>,
        ) = Default::default();
        let (mut starts, mut links): (Vec<u32>, Vec<Link>) = (vec![0], Vec::new());
        while let Some(&vertex) = positions.get_index(starts.len() - 1) {
            let mut add = |target: std::result::Result<Position, Player>,
                           guard: GuardId,
                           step: Option<LabelId>| {
                if guard != GuardId::FALSE {
                    let label = *labels.entry((guard, step)).or_insert_with(|| {
                        steps.push(step);
                        label_guards.push(guard)
                    });
                    links
                        .push(Link { state: StateId::new(positions.insert_full(target).0), label });
                }
            };
            if let Ok(Position { layer, state }) = vertex {
                for &step in &self.layers[layer].moves {
                    match step {
                        Move::Stay(layer) => {
                            add(Ok(Position { layer, state }), GuardId::TRUE, None)
                        }
                        Move::Win(condition) => add(
                            Err(self.layers[layer].owner),
                            self.conditions[condition].get(state.index()),
                            None,
                        ),
                        Move::Step(filter, layer) => {
                            for link in self
                                .graph
                                .successors(state)
                                .iter()
                                .filter(|link| self.filters[filter][link.label])
                            {
                                add(
                                    Ok(Position { layer, state: link.state }),
                                    self.label_guards[link.label],
                                    Some(link.label),
                                );
                            }
                        }
                    }
                }
            }
            limits::STORED_VERTICES.check(positions.len())?;
            limits::TRANSITIONS.check(links.len())?;
            starts.push(links.len() as u32);
        }
        let neutral = if self.parity == Parity::Max {
            0
        } else {
            Parity::mirror(self.layers.iter().map(|layer| layer.priority))
        };
        let arena = Arena {
            graph: Arc::new(Graph::from_rows(StateId::new(0), starts, links)),
            guards: Guards::clone(&self.guards),
            label_guards,
            weights: IndexVec::new(),
            owners: positions
                .iter()
                .map(|vertex| {
                    vertex.map_or_else(Player::opponent, |at| self.layers[at.layer].owner)
                })
                .collect(),
            priorities: positions
                .iter()
                .map(|vertex| vertex.map_or(neutral, |at| self.layers[at.layer].priority))
                .collect(),
            targets: index_vec![false; positions.len()],
        };
        Ok(Unfolded { arena, positions: positions.into_iter().collect(), steps })
    }
}
