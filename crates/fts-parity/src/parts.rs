//! The strongly connected components of a subgame, by the moves that some product has within it.

use fts_base::{Components, FxHashMap};
use fts_features::SetAlgebra;
use fts_game::{Moves, Vertex};

/// `vertices` are those where `open` is not empty. Nodes are places among them.
pub(crate) fn components<S: SetAlgebra>(
    sets: &S,
    game: &impl Moves<S>,
    open: &[S::Set],
    vertices: &[Vertex],
) -> Components {
    let nodes = Numbering::new(game.vertex_count(), vertices.iter().map(|&at| game.index(at)));
    let (mut starts, mut targets): (Vec<usize>, Vec<u32>) = (vec![0], Vec::new());
    for &source in vertices {
        let products = open[game.index(source)];
        game.all_successors(source, |target, guard| {
            let index = game.index(target);
            if !sets.is_empty(sets.and(sets.and(products, open[index]), guard)) {
                targets.push(nodes.of(index));
            }
            true
        });
        starts.push(targets.len());
    }
    components_of(&starts, &targets)
}

fn components_of(starts: &[usize], targets: &[u32]) -> Components {
    Components::of(starts.len() - 1, |node| {
        targets[starts[node]..starts[node + 1]].iter().map(|&target| target as usize)
    })
}

/// The places of some vertices in a list.
enum Numbering {
    Dense(Vec<u32>),
    Sparse(FxHashMap<usize, u32>),
}

impl Numbering {
    fn new(total: usize, indices: impl ExactSizeIterator<Item = usize>) -> Numbering {
        if indices.len() < total / 16 {
            return Numbering::Sparse(indices.zip(0..).collect());
        }
        let mut places: Vec<u32> = vec![0; total];
        indices.zip(0..).for_each(|(index, place)| places[index] = place);
        Numbering::Dense(places)
    }

    #[inline]
    fn of(&self, index: usize) -> u32 {
        match self {
            Numbering::Dense(places) => places[index],
            // Sets that have given up may say that a vertex is open which is not.
            Numbering::Sparse(places) => places.get(&index).copied().unwrap_or(0),
        }
    }
}
