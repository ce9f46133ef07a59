//! The queue of every fixed-point computation.

use std::ops::Range;

use crate::graph::Order;
use crate::{Graph, StateId, interrupt};

/// Empty, in such a way that widening it to a group gives just that group.
const NO_GROUPS: Range<usize> = Range { start: usize::MAX, end: 0 };

/// A set of states that hands them out in repeated sweeps over the graph.
///
/// Sweeping with the flow of information lets the changes for many products travel together. A
/// first-in, first-out queue would send each on its own.
pub struct Worklist<'a> {
    order: Option<&'a Order>,
    /// Whether a sweep counts down through the order.
    descending: bool,
    last: usize,
    words: Vec<u64>,
    /// One bit per word that is not zero, so that a sweep over few states is quick.
    occupied: Vec<u64>,
    /// No entry of `occupied` is set outside these, so that a few neighbours cost little.
    groups: Range<usize>,
    cursor: usize,
}

impl<'a> Worklist<'a> {
    /// For information that flows from successors to predecessors.
    pub fn backward(graph: &'a Graph) -> Worklist<'a> {
        Worklist::new(graph, true)
    }

    /// For information that flows along the edges.
    pub fn forward(graph: &'a Graph) -> Worklist<'a> {
        Worklist::new(graph, false)
    }

    fn new(graph: &'a Graph, backward: bool) -> Worklist<'a> {
        let order = graph.order();
        let words = graph.state_count().div_ceil(64);
        Worklist {
            order,
            descending: backward == order.is_none(),
            last: graph.state_count() - 1,
            words: vec![0; words],
            occupied: vec![0; words.div_ceil(64)],
            groups: NO_GROUPS,
            cursor: 0,
        }
    }

    #[inline]
    pub fn push(&mut self, state: StateId) {
        let position =
            self.turned(self.order.map_or(state.raw(), |order| order.positions[state]) as usize);
        if self.words[position / 64] == 0 {
            let group = position / 4096;
            self.occupied[group] |= 1 << (position / 64 % 64);
            self.groups = self.groups.start.min(group)..self.groups.end.max(group + 1);
        }
        self.words[position / 64] |= 1 << (position % 64);
    }

    pub fn push_all(&mut self) {
        (0..=self.last).for_each(|index| self.push(StateId::new(index)));
    }

    /// The next state, in a new sweep if this one is over.
    #[inline]
    pub fn pop(&mut self) -> Option<StateId> {
        self.pop_in_sweep().or_else(|| self.pop_in_sweep())
    }

    /// The next state of this sweep. After `None` a new sweep starts.
    #[inline]
    pub fn pop_in_sweep(&mut self) -> Option<StateId> {
        let Some(position) = self.next_position() else {
            interrupt::checkpoint();
            if self.cursor == 0 {
                self.groups = NO_GROUPS;
            }
            self.cursor = 0;
            return None;
        };
        self.cursor = position + 1;
        self.words[position / 64] &= !(1 << (position % 64));
        if self.words[position / 64] == 0 {
            interrupt::checkpoint();
            self.occupied[position / 4096] &= !(1 << (position / 64 % 64));
        }
        let index = self.turned(position);
        Some(self.order.map_or(StateId::from_raw(index as u32), |order| order.states[index]))
    }

    #[inline]
    fn next_position(&self) -> Option<usize> {
        let word = self.cursor / 64;
        let ahead = self.words.get(word)? >> (self.cursor % 64);
        if ahead != 0 {
            return Some(self.cursor + ahead.trailing_zeros() as usize);
        }
        let mut group = (word + 1) / 64;
        let mut candidates = self.occupied.get(group)? & (u64::MAX << ((word + 1) % 64));
        while candidates == 0 {
            group = Some((group + 1).max(self.groups.start)).filter(|&at| at < self.groups.end)?;
            candidates = self.occupied[group];
        }
        let found = group * 64 + candidates.trailing_zeros() as usize;
        Some(found * 64 + self.words[found].trailing_zeros() as usize)
    }

    #[inline]
    fn turned(&self, index: usize) -> usize {
        if self.descending { self.last - index } else { index }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Edge, LabelId};

    #[test]
    fn a_backward_sweep_meets_a_chain_end_first_however_it_is_numbered() {
        let count = 10_000;
        for step in [1, 7_919] {
            let chain: Vec<_> =
                (0..count).map(|index| StateId::new(index * step % count)).collect();
            let edges: Vec<_> = chain
                .windows(2)
                .map(|pair| Edge { source: pair[0], label: LabelId::new(0), target: pair[1] })
                .collect();
            let graph = Graph::new::<()>(count, chain[0], edges.into_iter(), &mut vec![]);
            let mut worklist = Worklist::backward(&graph);
            worklist.push_all();
            let mut popped: Vec<_> = std::iter::from_fn(|| worklist.pop()).collect();
            popped.reverse();
            assert_eq!(popped, chain);
        }
    }
}
