//! The vertices of a subgame, by priority.

use std::rc::Rc;

use fts_features::SetAlgebra;
use fts_game::{Moves, Vertex};

/// The end of a shared list. Its vertices that are no longer open do not count.
pub(super) struct Subgame {
    list: Rc<Vec<Vertex>>,
    start: usize,
    /// How often line 7 has led to it.
    pub(super) rounds: u32,
}

impl Subgame {
    pub(super) fn of<S: SetAlgebra>(
        game: &impl Moves<S>,
        vertices: impl Iterator<Item = Vertex>,
    ) -> Subgame {
        let list = sorted(vertices.collect(), &|vertex| game.priority(vertex));
        Subgame { list: Rc::new(list), start: 0, rounds: 0 }
    }

    #[inline]
    pub(super) fn vertices(&self) -> &[Vertex] {
        &self.list[self.start..]
    }

    pub(super) fn skip(&mut self, count: usize) {
        self.start += count;
    }

    pub(super) fn after(&self, count: usize) -> Subgame {
        Subgame { list: Rc::clone(&self.list), start: self.start + count, rounds: 0 }
    }

    /// Its `open` vertices, which are those that pass `is_open`.
    pub(super) fn next_round<S: SetAlgebra>(
        self,
        game: &impl Moves<S>,
        mut open: Vec<Vertex>,
        is_open: impl Fn(Vertex) -> bool,
    ) -> Subgame {
        const WORTH_A_SCAN: usize = 16;
        if open.len() * WORTH_A_SCAN >= self.vertices().len() {
            open.clear();
            open.extend(self.vertices().iter().copied().filter(|&vertex| is_open(vertex)));
        } else {
            open = sorted(open, &|vertex| game.priority(vertex));
        }
        Subgame { list: Rc::new(open), start: 0, rounds: self.rounds.saturating_add(1) }
    }
}

/// A stable sort, by counting where priorities are few.
fn sorted(mut vertices: Vec<Vertex>, priority: &dyn Fn(Vertex) -> u32) -> Vec<Vertex> {
    let highest = vertices.iter().map(|&vertex| priority(vertex)).max().unwrap_or(0) as usize;
    if highest > 2 * vertices.len() {
        vertices.sort_by_key(|&vertex| priority(vertex));
        return vertices;
    }
    let mut starts: Vec<u32> = vec![0; highest + 2];
    vertices.iter().for_each(|&vertex| starts[priority(vertex) as usize + 1] += 1);
    (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
    let mut sorted = vertices.clone();
    for vertex in vertices {
        let start = &mut starts[priority(vertex) as usize];
        sorted[*start as usize] = vertex;
        *start += 1;
    }
    sorted
}
