//! The vertices whose predecessors an attractor has yet to look at.

use std::collections::{BinaryHeap, VecDeque};

use fts_base::{Graph, StateId, Worklist, interrupt};
use fts_features::SetAlgebra;

use crate::{Moves, Vertex};

/// Up to so many layers, looking at all flags of a state costs less than a heap of them.
const FEW_LAYERS: usize = 128;

pub enum Frontier<'a> {
    /// With one class of products a vertex changes once, so the order is free.
    Queue(VecDeque<Vertex>),
    Sweeps(Sweeps<'a>),
}

impl<'a> Frontier<'a> {
    pub fn new<S: SetAlgebra>(sets: &S, game: &'a impl Moves<S>) -> Frontier<'a> {
        Frontier::with_order(sets, game, Worklist::backward)
    }

    /// For a search that looks at successors instead.
    pub fn forward<S: SetAlgebra>(sets: &S, game: &'a impl Moves<S>) -> Frontier<'a> {
        Frontier::with_order(sets, game, Worklist::forward)
    }

    fn with_order<S: SetAlgebra>(
        sets: &S,
        game: &'a impl Moves<S>,
        worklist: fn(&'a Graph) -> Worklist<'a>,
    ) -> Frontier<'a> {
        match sets.has_one_class() {
            true => Frontier::Queue(VecDeque::new()),
            false => Frontier::Sweeps(Sweeps::new(game, worklist(game.graph()))),
        }
    }

    #[inline]
    pub fn push(&mut self, vertex: Vertex) {
        match self {
            Frontier::Queue(queue) => queue.push_back(vertex),
            Frontier::Sweeps(sweeps) => sweeps.push(vertex),
        }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<Vertex> {
        match self {
            Frontier::Queue(queue) => queue.pop_front().inspect(|_| interrupt::checkpoint()),
            Frontier::Sweeps(sweeps) => sweeps.pop(),
        }
    }
}

/// A worklist of vertices, swept in the order of their states.
pub struct Sweeps<'a> {
    states: Worklist<'a>,
    depth: usize,
    /// One flag for each vertex; none is needed if a state has only one.
    waiting: Vec<bool>,
    current: Option<StateId>,
    /// The waiting layers of the current state, if there are many layers.
    layers: BinaryHeap<u32>,
}

impl<'a> Sweeps<'a> {
    fn new<S: SetAlgebra>(game: &impl Moves<S>, states: Worklist<'a>) -> Sweeps<'a> {
        let flags = if game.depth() == 1 { 0 } else { game.vertex_count() };
        Sweeps {
            states,
            depth: game.depth(),
            waiting: vec![false; flags],
            current: None,
            layers: BinaryHeap::new(),
        }
    }

    #[inline]
    fn push(&mut self, vertex: Vertex) {
        let index = vertex.state.index() * self.depth + vertex.layer as usize;
        let was_waiting = self.depth > 1 && std::mem::replace(&mut self.waiting[index], true);
        if self.current != Some(vertex.state) {
            self.states.push(vertex.state);
        } else if self.depth > FEW_LAYERS && !was_waiting {
            self.layers.push(vertex.layer);
        }
    }

    #[inline]
    fn pop(&mut self) -> Option<Vertex> {
        if self.depth == 1 {
            return Some(Vertex { state: self.states.pop()?, layer: 0 });
        } else if self.depth > FEW_LAYERS {
            return self.pop_among_many();
        }
        loop {
            if let Some(state) = self.current {
                let flags = &mut self.waiting[state.index() * self.depth..][..self.depth];
                if let Some(layer) = flags.iter().rposition(|&waiting| waiting) {
                    flags[layer] = false;
                    return Some(Vertex { state, layer: layer as u32 });
                }
            }
            self.current = self.states.pop();
            self.current?;
        }
    }

    #[inline(never)]
    fn pop_among_many(&mut self) -> Option<Vertex> {
        loop {
            if let (Some(state), Some(layer)) = (self.current, self.layers.pop()) {
                interrupt::checkpoint();
                self.waiting[state.index() * self.depth + layer as usize] = false;
                return Some(Vertex { state, layer });
            }
            self.current = self.states.pop();
            let flags = &self.waiting[self.current?.index() * self.depth..][..self.depth];
            self.layers
                .extend((0..).zip(flags).filter_map(|(layer, &waits)| waits.then_some(layer)));
        }
    }
}
