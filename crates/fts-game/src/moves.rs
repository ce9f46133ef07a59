//! What an attractor needs to know of a game, whether it is stored or implicit.

use fts_base::{Graph, Player, StateId};
use fts_features::SetAlgebra;
use smallvec::SmallVec;

/// A state of the graph, in one of the game's [`Moves::depth`] copies of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Vertex {
    pub state: StateId,
    pub layer: u32,
}

/// A min-parity game, or the unsolved part of one: a move may also be an exit to a vertex whose
/// winner is known.
pub trait Moves<S: SetAlgebra> {
    fn graph(&self) -> &Graph;
    fn depth(&self) -> usize;
    fn owner(&self, vertex: Vertex) -> Player;
    fn priority(&self, vertex: Vertex) -> u32;

    /// Visits each move that is no exit, with its guard, for as long as `visit` returns true.
    fn all_successors(&self, vertex: Vertex, visit: impl FnMut(Vertex, S::Set) -> bool) -> bool;

    fn each_predecessor(&self, vertex: Vertex, visit: impl FnMut(Vertex, S::Set));

    /// Those of `products` in which the owner has no exit that he wins.
    fn without_exit(&self, vertex: Vertex, products: S::Set) -> S::Set;

    /// The vertices of one state are neighbours, since they are used together.
    #[inline]
    fn index(&self, vertex: Vertex) -> usize {
        vertex.state.index() * self.depth() + vertex.layer as usize
    }

    fn vertex_count(&self) -> usize {
        self.graph().state_count() * self.depth()
    }

    /// In the order of [`Moves::index`].
    fn vertices(&self) -> impl DoubleEndedIterator<Item = Vertex> {
        let depth = self.depth() as u32;
        self.graph()
            .states()
            .flat_map(move |state| (0..depth).map(move |layer| Vertex { state, layer }))
    }

    /// Those of `products` that have no move from `vertex` into `region`.
    #[inline]
    fn without_move_into(
        &self,
        sets: &S,
        vertex: Vertex,
        mut products: S::Set,
        region: &[S::Set],
    ) -> S::Set {
        self.all_successors(vertex, |target, guard| {
            sets.remove(&mut products, sets.and(guard, region[self.index(target)]));
            !sets.is_empty(products)
        });
        products
    }
}

/// For each vertex, where its owner goes in which products.
pub struct Choices<Set>(Vec<SmallVec<[(Vertex, Set); 1]>>);

impl<Set: Copy> Choices<Set> {
    pub fn new(vertices: usize) -> Choices<Set> {
        Choices(vec![SmallVec::new(); vertices])
    }

    pub fn of(&self, index: usize) -> &[(Vertex, Set)] {
        &self.0[index]
    }

    /// Replaces what `products` chose before.
    pub fn choose<S: SetAlgebra<Set = Set>>(
        &mut self,
        sets: &S,
        index: usize,
        target: Vertex,
        mut products: Set,
    ) {
        let chosen = &mut self.0[index];
        let moved = products;
        chosen.retain(|(other, set)| {
            if *other == target {
                sets.add(&mut products, *set);
            }
            sets.remove(set, moved);
            *other != target && !sets.is_empty(*set)
        });
        chosen.push((target, products));
    }

    /// Lets each of `products` choose its first move from `vertex` into `region`.
    pub fn choose_within<S: SetAlgebra<Set = Set>>(
        &mut self,
        sets: &S,
        game: &impl Moves<S>,
        vertex: Vertex,
        mut products: Set,
        region: &[Set],
    ) {
        game.all_successors(vertex, |target, guard| {
            let taking = sets.and(sets.and(products, guard), region[game.index(target)]);
            if !sets.is_empty(taking) {
                self.choose(sets, game.index(vertex), target, taking);
                sets.remove(&mut products, taking);
            }
            !sets.is_empty(products)
        });
    }
}
