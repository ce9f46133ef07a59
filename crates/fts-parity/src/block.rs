//! One block of a layered game, as a game of its own whose exits lead to solved blocks.

use fts_base::{Graph, IndexVec, LabelId, Player, StateId, index_vec};
use fts_features::{GuardTable, SetAlgebra};
use fts_game::{
    Block, BlockId, Choices, Cycles, Fairness, Layer, LayerId, Move, Moves, Plan, Vertex,
    safe_region,
};
use smallvec::SmallVec;

use crate::fair::{self, Labelled};
use crate::zielonka;

/// For each solved block, the products in which player 1 wins, by [`Moves::index`].
pub(crate) type BlockRegions<Set> = IndexVec<BlockId, Vec<Set>>;

pub(crate) struct BlockGame<'a, S: SetAlgebra> {
    sets: &'a S,
    graph: &'a Graph,
    guards: &'a IndexVec<LabelId, S::Set>,
    cycles: Cycles,
    fairness: &'a Fairness,
    layers: Vec<LayerMoves<'a, S::Set>>,
}

struct LayerMoves<'a, Set> {
    owner: Player,
    priority: u32,
    pending: Option<u64>,
    forward: Inner<'a>,
    backward: Inner<'a>,
    conditions: Vec<&'a GuardTable>,
    stay_exits: Vec<Exit<'a, Set>>,
    /// By label, so that one pass over a state's edges serves any number of moves. Empty without any.
    step_exits: IndexVec<LabelId, SmallVec<[Exit<'a, Set>; 1]>>,
}

/// Moves within the block, to or from the layers given.
#[derive(Default)]
struct Inner<'a> {
    stays: Vec<u32>,
    steps: Vec<(&'a IndexVec<LabelId, bool>, u32)>,
}

/// A solved layer. One without moves has a single entry and a stride of zero.
#[derive(Clone, Copy)]
struct Exit<'a, Set> {
    won: &'a [Set],
    stride: usize,
}

/// The solution of a block whose only layer has no moves, which is the same in every state.
pub(crate) fn constant<S: SetAlgebra>(sets: &S, plan: &Plan, block: &Block) -> Option<Vec<S::Set>> {
    let layer = &plan.game.layers[block.layers[0]];
    layer
        .moves
        .is_empty()
        .then(|| vec![if layer.owner == Player::Two { sets.all() } else { S::EMPTY }])
}

/// The products in which player 1 wins a vertex of a solved block.
pub(crate) fn won_at<Set: Copy>(
    plan: &Plan,
    solved: &BlockRegions<Set>,
    layer: LayerId,
    state: StateId,
) -> Set {
    Exit::new(plan, solved, layer).won_at(state)
}

impl<'a, Set: Copy> Exit<'a, Set> {
    fn new(plan: &Plan, solved: &'a BlockRegions<Set>, layer: LayerId) -> Exit<'a, Set> {
        let (block, place) = plan.homes[layer];
        let stride = if plan.game.layers[layer].moves.is_empty() {
            0
        } else {
            plan.blocks[block].layers.len()
        };
        Exit { won: &solved[block][place as usize..], stride }
    }

    #[inline]
    fn won_at(self, state: StateId) -> Set {
        self.won[state.index() * self.stride]
    }
}

impl<'a, S: SetAlgebra> BlockGame<'a, S> {
    pub(crate) fn new(
        sets: &'a S,
        plan: &'a Plan,
        guards: &'a IndexVec<LabelId, S::Set>,
        solved: &'a BlockRegions<S::Set>,
        block: BlockId,
    ) -> BlockGame<'a, S> {
        let members = &plan.blocks[block].layers;
        let blank = |layer: &Layer| -> LayerMoves<'a, S::Set> {
            LayerMoves {
                owner: layer.owner,
                priority: layer.priority,
                pending: layer.pending,
                forward: Inner::default(),
                backward: Inner::default(),
                conditions: Vec::new(),
                stay_exits: Vec::new(),
                step_exits: IndexVec::new(),
            }
        };
        let mut layers: Vec<LayerMoves<'a, S::Set>> =
            members.iter().map(|&layer| blank(&plan.game.layers[layer])).collect();
        for (from, &layer) in members.iter().enumerate() {
            for &step in &plan.game.layers[layer].moves {
                let inside = step
                    .target()
                    .map(|target| plan.homes[target])
                    .filter(|home| home.0 == block)
                    .map(|home| home.1);
                match (step, inside) {
                    (Move::Win(condition), _) => {
                        layers[from].conditions.push(&plan.game.conditions[condition])
                    }
                    (Move::Stay(target), None) => {
                        layers[from].stay_exits.push(Exit::new(plan, solved, target))
                    }
                    (Move::Step(filter, target), None) => {
                        let exits = &mut layers[from].step_exits;
                        if exits.is_empty() {
                            *exits = index_vec![SmallVec::new(); guards.len()];
                        }
                        for (label, _) in plan.game.filters[filter]
                            .iter_enumerated()
                            .filter(|(_, passes)| **passes)
                        {
                            exits[label].push(Exit::new(plan, solved, target));
                        }
                    }
                    (Move::Stay(_), Some(to)) => {
                        layers[from].forward.stays.push(to);
                        layers[to as usize].backward.stays.push(from as u32);
                    }
                    (Move::Step(filter, _), Some(to)) => {
                        layers[from].forward.steps.push((&plan.game.filters[filter], to));
                        layers[to as usize]
                            .backward
                            .steps
                            .push((&plan.game.filters[filter], from as u32));
                    }
                }
            }
        }
        BlockGame {
            sets,
            graph: &plan.game.graph,
            guards,
            cycles: plan.blocks[block].cycles,
            fairness: &plan.game.fairness,
            layers,
        }
    }

    /// The products in which player 1 wins. With a `focus`, it may be right for that vertex alone.
    pub(crate) fn solve(
        &self,
        focus: Option<Vertex>,
        choices: Option<&mut Choices<S::Set>>,
    ) -> Vec<S::Set> {
        let (sets, all) = (self.sets, self.sets.all());
        match self.cycles {
            Cycles::None => {
                let won = |vertex: Vertex| -> S::Set {
                    let stuck = if focus.is_none_or(|focus| focus == vertex) {
                        self.without_exit(vertex, all)
                    } else {
                        all
                    };
                    if self.owner(vertex) == Player::Two { stuck } else { sets.minus(all, stuck) }
                };
                self.graph.states().map(|state| won(Vertex { state, layer: 0 })).collect()
            }
            // The player who wins every cycle wins unless the other one forces an end.
            Cycles::WonBy(player) => {
                let mut won = safe_region(sets, self, player.opponent(), focus, choices);
                if player == Player::Two {
                    won.iter_mut().for_each(|set| *set = sets.minus(all, *set));
                }
                won
            }
            Cycles::Mixed => zielonka::solve(sets, self, focus, choices),
            Cycles::FairFor(player) => fair::solve(sets, self, player),
        }
    }
}

impl<S: SetAlgebra> Labelled<S> for BlockGame<'_, S> {
    fn fairness(&self) -> &Fairness {
        self.fairness
    }

    #[inline]
    fn guard(&self, label: LabelId) -> S::Set {
        self.guards[label]
    }

    #[inline]
    fn pending(&self, layer: u32) -> Option<u64> {
        self.layers[layer as usize].pending
    }

    #[inline]
    fn steps(&self, layer: u32) -> &[(&IndexVec<LabelId, bool>, u32)] {
        &self.layers[layer as usize].forward.steps
    }
}

impl<S: SetAlgebra> Moves<S> for BlockGame<'_, S> {
    fn graph(&self) -> &Graph {
        self.graph
    }

    #[inline]
    fn depth(&self) -> usize {
        self.layers.len()
    }

    #[inline]
    fn owner(&self, vertex: Vertex) -> Player {
        self.layers[vertex.layer as usize].owner
    }

    #[inline]
    fn priority(&self, vertex: Vertex) -> u32 {
        self.layers[vertex.layer as usize].priority
    }

    #[inline]
    fn all_successors(
        &self,
        Vertex { state, layer }: Vertex,
        mut visit: impl FnMut(Vertex, S::Set) -> bool,
    ) -> bool {
        let inner = &self.layers[layer as usize].forward;
        inner.stays.iter().all(|&layer| visit(Vertex { state, layer }, self.sets.all()))
            && inner.steps.iter().all(|&(filter, layer)| {
                self.graph.successors(state).iter().all(|link| {
                    !filter[link.label]
                        || visit(Vertex { state: link.state, layer }, self.guards[link.label])
                })
            })
    }

    #[inline]
    fn each_predecessor(
        &self,
        Vertex { state, layer }: Vertex,
        mut visit: impl FnMut(Vertex, S::Set),
    ) {
        let inner = &self.layers[layer as usize].backward;
        for &layer in &inner.stays {
            visit(Vertex { state, layer }, self.sets.all());
        }
        for &(filter, layer) in &inner.steps {
            for link in self.graph.predecessors(state) {
                if filter[link.label] {
                    visit(Vertex { state: link.state, layer }, self.guards[link.label]);
                }
            }
        }
    }

    #[inline]
    fn without_exit(&self, Vertex { state, layer }: Vertex, mut products: S::Set) -> S::Set {
        let (sets, moves) = (self.sets, &self.layers[layer as usize]);
        let winning = |guard: S::Set, won: S::Set| -> S::Set {
            if moves.owner == Player::One { sets.and(guard, won) } else { sets.minus(guard, won) }
        };
        for condition in &moves.conditions {
            sets.remove(&mut products, sets.guard(condition.get(state.index())));
        }
        for exit in &moves.stay_exits {
            sets.remove(&mut products, winning(sets.all(), exit.won_at(state)));
        }
        for link in if moves.step_exits.is_empty() { &[] } else { self.graph.successors(state) } {
            if sets.is_empty(products) {
                break;
            }
            for exit in &moves.step_exits[link.label] {
                sets.remove(
                    &mut products,
                    winning(self.guards[link.label], exit.won_at(link.state)),
                );
            }
        }
        products
    }
}
