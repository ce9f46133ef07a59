//! Solves a layered game block by block.

use std::cell::RefCell;
use std::sync::Arc;

use fts_base::{FxHashMap, IndexVec, LabelId, index_vec, interrupt};
use fts_features::{BddSets, ProductSet, SetAlgebra, SetId};
use fts_game::{BlockId, Choices, Moves, Plan, Position, Regions, Vertex};

use crate::block::{BlockGame, BlockRegions, constant, won_at};

/// The products in which player 1 wins from the start. Each block is freed once nothing needs it.
pub(crate) fn solve_start<S: SetAlgebra>(sets: &S, plan: &Plan) -> ProductSet {
    let solved = solve(sets, plan, &label_sets(sets, plan), false);
    sets.lift(won_at(plan, &solved, plan.game.root, plan.game.graph.initial()))
}

/// The winner of every vertex.
pub(crate) fn solve_everywhere<S: SetAlgebra>(sets: S, plan: &Arc<Plan>) -> Box<dyn Regions> {
    let guards = label_sets(&sets, plan);
    let solved = solve(&sets, plan, &guards, true);
    sets.end_budget();
    Box::new(LayeredSolution {
        sets,
        plan: Arc::clone(plan),
        guards,
        solved,
        lifted: RefCell::default(),
        choices: RefCell::default(),
    })
}

fn label_sets<S: SetAlgebra>(sets: &S, plan: &Plan) -> IndexVec<LabelId, S::Set> {
    plan.game.label_guards.iter().map(|&guard| sets.guard(guard)).collect()
}

fn solve<S: SetAlgebra>(
    sets: &S,
    plan: &Plan,
    guards: &IndexVec<LabelId, S::Set>,
    everywhere: bool,
) -> BlockRegions<S::Set> {
    let mut users: IndexVec<BlockId, usize> = index_vec![0; plan.blocks.len()];
    plan.blocks
        .indices()
        .flat_map(|block| plan.dependencies(block))
        .for_each(|needed| users[needed] += 1);
    let (root, layer) = plan.homes[plan.game.root];
    let start = Vertex { state: plan.game.graph.initial(), layer };

    let mut solved: BlockRegions<S::Set> = index_vec![Vec::new(); plan.blocks.len()];
    for batch in batches(plan) {
        let results = sets.map(&batch, |sets, &block| {
            interrupt::checkpoint();
            let focus = (block == root && !everywhere).then_some(start);
            constant(sets, plan, &plan.blocks[block]).unwrap_or_else(|| {
                BlockGame::new(sets, plan, guards, &solved, block).solve(focus, None)
            })
        });
        for (&block, won) in batch.iter().zip(results) {
            solved[block] = won;
            for needed in plan.dependencies(block).filter(|_| !everywhere) {
                users[needed] -= 1;
                if users[needed] == 0 {
                    solved[needed] = Vec::new();
                }
            }
        }
    }
    solved
}

/// The blocks in groups, each of which depends on earlier groups only. They follow a depth-first
/// order, deepest first, so that few solutions wait for their last use at a time.
fn batches(plan: &Plan) -> Vec<Vec<BlockId>> {
    const WINDOW: usize = 32;
    let mut heights: IndexVec<BlockId, usize> = IndexVec::new();
    for block in plan.blocks.indices() {
        heights.push(plan.dependencies(block).map(|needed| heights[needed] + 1).max().unwrap_or(0));
    }
    let mut order: Vec<BlockId> = Vec::new();
    let mut is_entered: IndexVec<BlockId, bool> = index_vec![false; plan.blocks.len()];
    let mut stack: Vec<(BlockId, bool)> = vec![(plan.homes[plan.game.root].0, false)];
    while let Some((block, is_left)) = stack.pop() {
        if is_left {
            order.push(block);
        } else if !std::mem::replace(&mut is_entered[block], true) {
            stack.push((block, true));
            let first = stack.len();
            stack.extend(plan.dependencies(block).map(|needed| (needed, false)));
            stack[first..].sort_by_key(|&(needed, _)| heights[needed]);
        }
    }
    let mut batches: Vec<Vec<BlockId>> = Vec::new();
    for window in order.chunks_mut(WINDOW) {
        window.sort_by_key(|&block| heights[block]);
        batches.extend(
            window.chunk_by(|&left, &right| heights[left] == heights[right]).map(<[_]>::to_vec),
        );
    }
    batches
}

struct LayeredSolution<S: SetAlgebra> {
    sets: S,
    plan: Arc<Plan>,
    guards: IndexVec<LabelId, S::Set>,
    solved: BlockRegions<S::Set>,
    /// Valid for the one [`BddSets`] that a reader passes.
    lifted: RefCell<FxHashMap<S::Set, SetId>>,
    /// Recorded only for the blocks that a reader asks about.
    choices: RefCell<FxHashMap<BlockId, Choices<S::Set>>>,
}

impl<S: SetAlgebra> LayeredSolution<S> {
    fn lift(&self, into: &BddSets, set: S::Set) -> SetId {
        *self.lifted.borrow_mut().entry(set).or_insert_with(|| into.intern(&self.sets.lift(set)))
    }
}

impl<S: SetAlgebra> Regions for LayeredSolution<S> {
    fn won(&self, sets: &BddSets, position: Position) -> SetId {
        self.lift(sets, won_at(&self.plan, &self.solved, position.layer, position.state))
    }

    fn choices(&self, sets: &BddSets, position: Position) -> Vec<(Position, SetId)> {
        let (block, layer) = self.plan.homes[position.layer];
        let layers = &self.plan.blocks[block].layers;
        let known = &mut self.choices.borrow_mut();
        let choices = known.entry(block).or_insert_with(|| {
            let game = BlockGame::new(&self.sets, &self.plan, &self.guards, &self.solved, block);
            let mut choices = Choices::new(game.vertex_count());
            game.solve(None, Some(&mut choices));
            choices
        });
        let chosen = choices.of(position.state.index() * layers.len() + layer as usize);
        chosen
            .iter()
            .map(|&(to, products)| {
                (
                    Position { layer: layers[to.layer as usize], state: to.state },
                    self.lift(sets, products),
                )
            })
            .collect()
    }
}
