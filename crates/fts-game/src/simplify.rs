//! Makes a layered game small, and cuts it into blocks that can be solved bottom-up.
//!
//! All of this looks at the layers alone, so its cost does not depend on the graph.

use fts_base::{
    Components, FxHashMap, IndexVec, Interner, Parity, Player, define_index_type, index_vec,
};
use itertools::Itertools;

use crate::{Layer, LayerId, LayeredGame, Move};

define_index_type! {
    /// A strongly connected group of layers.
    pub struct BlockId = u32;
}

/// A layer needs the solutions of all its exits at once, so a long conjunction stays a chain.
const MOST_FUSED_MOVES: usize = 32;

/// A min-parity game with the same winner at the start, and an order in which to solve it.
pub struct Plan {
    pub game: LayeredGame,
    /// Each block comes after those that it has moves to.
    pub blocks: IndexVec<BlockId, Block>,
    /// For each layer, its block and its place among that block's layers.
    pub homes: IndexVec<LayerId, (BlockId, u32)>,
}

/// Layers that can all reach each other.
pub struct Block {
    pub layers: Vec<LayerId>,
    pub cycles: Cycles,
}

/// Who wins a play that stays in a block for ever.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cycles {
    None,
    WonBy(Player),
    Mixed,
    /// He makes all choices, and wins if the play is fair and leaves nothing pending.
    FairFor(Player),
}

impl Plan {
    pub fn new(game: &LayeredGame) -> Plan {
        Plan::keeping(game, &mut [])
    }

    /// Each of the `wanted` layers is replaced by one of the plan that has the same winners.
    pub fn keeping(game: &LayeredGame, wanted: &mut [LayerId]) -> Plan {
        let mut game = game.clone().with_parity(Parity::Min);
        share(&mut game, wanted);
        fuse(&mut game, wanted);
        let mut homes: IndexVec<LayerId, (BlockId, u32)> =
            index_vec![(BlockId::new(0), 0); game.layers.len()];
        let mut blocks: IndexVec<BlockId, Block> = IndexVec::new();
        for layers in blocks_of(&game, &game.layers.indices().collect::<Vec<LayerId>>()) {
            (0..)
                .zip(&layers)
                .for_each(|(place, &layer)| homes[layer] = (blocks.next_idx(), place));
            blocks.push(Block { cycles: cycles(&game, &layers), layers });
        }
        Plan { game, blocks, homes }
    }

    pub fn block_of(&self, layer: LayerId) -> &Block {
        &self.blocks[self.homes[layer].0]
    }

    /// The other blocks that `block` has moves to, with repeats.
    pub fn dependencies(&self, block: BlockId) -> impl Iterator<Item = BlockId> {
        let targets =
            self.blocks[block].layers.iter().flat_map(|&layer| self.game.layers[layer].targets());
        targets.map(|layer| self.homes[layer].0).filter(move |&other| other != block)
    }
}

impl Cycles {
    /// Whether he can choose a cycle that he wins.
    pub fn can_favour(self, player: Player) -> bool {
        [Cycles::Mixed, Cycles::WonBy(player), Cycles::FairFor(player)].contains(&self)
    }
}

/// The strongly connected parts of `among`, bottom-up, each in ascending order.
fn blocks_of(game: &LayeredGame, among: &[LayerId]) -> Vec<Vec<LayerId>> {
    let found = Components::of(among.len(), |from| {
        game.layers[among[from]].targets().filter_map(|target| among.binary_search(&target).ok())
    });
    found
        .ids()
        .map(|block| found.members(block).sorted().map(|node| among[node]).collect())
        .collect()
}

fn is_cyclic(game: &LayeredGame, block: &[LayerId]) -> bool {
    block.len() > 1 || game.layers[block[0]].targets().any(|target| target == block[0])
}

/// The most significant priority decides some cycle; any other cycle avoids it.
fn cycles(game: &LayeredGame, block: &[LayerId]) -> Cycles {
    let mut members = block.iter().map(|&layer| &game.layers[layer]);
    if let Some(marked) = members.find(|layer| layer.pending.is_some()) {
        return Cycles::FairFor(Player::favoured_by(marked.priority));
    }
    let mut found = Cycles::None;
    let mut parts: Vec<Vec<LayerId>> = vec![block.to_vec()];
    while let Some(mut part) = parts.pop() {
        let Some(top) = part
            .iter()
            .map(|&layer| game.layers[layer].priority)
            .min()
            .filter(|_| is_cyclic(game, &part))
        else {
            continue;
        };
        if found.can_favour(Player::favoured_by(top).opponent()) {
            return Cycles::Mixed;
        }
        found = Cycles::WonBy(Player::favoured_by(top));
        part.retain(|&layer| game.layers[layer].priority != top);
        parts.extend(blocks_of(game, &part));
    }
    found
}

/// Keeps one of several equal blocks, and skips layers that only pass the play on.
fn share(game: &mut LayeredGame, wanted: &mut [LayerId]) {
    let neutral = Parity::mirror(game.layers.iter().map(|layer| layer.priority));
    let count = game.layers.len();
    let mut kept: IndexVec<LayerId, LayerId> = game.layers.indices().collect();
    let mut known: FxHashMap<Vec<Layer>, Vec<LayerId>> = FxHashMap::default();
    for block in blocks_of(game, kept.clone().as_raw_slice()) {
        if !is_cyclic(game, &block) {
            (game.layers[block[0]].priority, game.layers[block[0]].pending) = (neutral, None);
            if let [Move::Stay(next)] = game.layers[block[0]].moves[..] {
                kept[block[0]] = kept[next];
                continue;
            }
        }
        // In the shape, a layer of the block itself is numbered after all real layers.
        let relative = |target: LayerId| -> LayerId {
            block.binary_search(&target).map_or(kept[target], |place| LayerId::new(count + place))
        };
        let shape = |layer: &Layer| -> Layer {
            Layer {
                moves: layer.moves.iter().map(|step| step.redirected(relative)).collect(),
                ..*layer
            }
        };
        let first: &[LayerId] = known
            .entry(block.iter().map(|&layer| shape(&game.layers[layer])).collect())
            .or_insert_with(|| block.clone());
        block.iter().zip(first).for_each(|(&layer, &same)| kept[layer] = same);
    }
    for layer in &mut game.layers {
        let distinct: Interner<Move> =
            layer.moves.iter().map(|step| step.redirected(|target| kept[target])).collect();
        layer.moves = distinct.into_iter().collect();
    }
    wanted.iter_mut().for_each(|layer| *layer = kept[*layer]);
    game.root = kept[game.root];
}

/// Merges a layer into its only predecessor where one player can make both choices at once and
/// its priority never decides a play. Drops what the start cannot reach.
fn fuse(game: &mut LayeredGame, wanted: &mut [LayerId]) {
    let mut uses: IndexVec<LayerId, u32> = index_vec![0; game.layers.len()];
    let mut stack: Vec<LayerId> = [&[game.root], &*wanted].concat();
    while let Some(layer) = stack.pop() {
        uses[layer] += 1;
        if uses[layer] == 1 {
            stack.extend(game.layers[layer].targets());
        }
    }
    let mut kept: Interner<LayerId> = [game.root].into_iter().collect();
    wanted.iter_mut().for_each(|layer| *layer = LayerId::new(kept.insert_full(*layer).0));
    let mut fused: IndexVec<LayerId, Layer> = IndexVec::new();
    while let Some(&next) = kept.get_index(fused.len()) {
        let Layer { mut owner, priority, pending, .. } = game.layers[next];
        let mut waiting: Vec<Move> = game.layers[next].moves.iter().rev().copied().collect();
        let mut moves: Interner<Move> = Interner::default();
        while let Some(step) = waiting.pop() {
            if let Move::Stay(target) = step
                && uses[target] == 1
                && moves.len() + waiting.len() < MOST_FUSED_MOVES
                && game.layers[target].priority >= priority
                && game.layers[target].pending.is_none()
            {
                let inner = &game.layers[target];
                if waiting.is_empty() && moves.is_empty() {
                    owner = inner.owner;
                }
                if owner == inner.owner || matches!(inner.moves[..], [Move::Stay(_)]) {
                    waiting.extend(inner.moves.iter().rev());
                    continue;
                }
            }
            moves.insert(step.redirected(|target| LayerId::new(kept.insert_full(target).0)));
        }
        fused.push(Layer { owner, priority, pending, moves: moves.into_iter().collect() });
    }
    (game.layers, game.root) = (fused, LayerId::new(0));
}
