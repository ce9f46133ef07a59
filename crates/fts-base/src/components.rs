//! Strongly connected components, by Tarjan's algorithm ("Depth-first search and linear graph
//! algorithms", 1972). The graph is read where it lies, and the search keeps its stack on the heap.

use index_vec::{IndexVec, define_index_type};

use crate::interrupt;

define_index_type! {
    /// A component's number. No edge leads to a higher one, so counting up goes bottom-up.
    pub struct ComponentId = u32;
}

/// The nodes `0..count` of a graph, grouped so that two are together if each reaches the other.
pub struct Components {
    homes: Vec<ComponentId>,
    /// Sorted by component.
    members: Vec<u32>,
    /// Where each component's members end.
    ends: IndexVec<ComponentId, u32>,
}

impl Components {
    pub fn of<Successors: Iterator<Item = usize>>(
        count: usize,
        successors: impl Fn(usize) -> Successors,
    ) -> Components {
        const UNSEEN: u32 = 0;
        const FINISHED: u32 = u32::MAX;
        let mut found = Components {
            homes: vec![ComponentId::new(0); count],
            members: Vec::with_capacity(count),
            ends: IndexVec::new(),
        };
        // The nodes without a component yet, in the order of their visit. A node's number is its
        // place here, counted from 1, and `lowest` has the least number that it is known to reach.
        let mut waiting: Vec<u32> = Vec::new();
        let mut lowest = vec![UNSEEN; count];
        let mut path: Vec<(usize, u32, Successors)> = Vec::new();
        for root in 0..count {
            let mut next = Some(root).filter(|&root| lowest[root] == UNSEEN);
            loop {
                if let Some(node) = next {
                    waiting.push(node as u32);
                    lowest[node] = waiting.len() as u32;
                    path.push((node, lowest[node], successors(node)));
                }
                let Some(&mut (node, number, ref mut rest)) = path.last_mut() else { break };
                next = rest.find(|&target| {
                    let is_new = lowest[target] == UNSEEN;
                    if !is_new {
                        lowest[node] = lowest[node].min(lowest[target]);
                    }
                    is_new
                });
                if next.is_some() {
                    continue;
                }
                path.pop();
                interrupt::checkpoint();
                if lowest[node] == number {
                    for member in waiting.drain(number as usize - 1..) {
                        (lowest[member as usize], found.homes[member as usize]) =
                            (FINISHED, found.ends.next_idx());
                        found.members.push(member);
                    }
                    found.ends.push(found.members.len() as u32);
                } else if let Some(&(parent, ..)) = path.last() {
                    lowest[parent] = lowest[parent].min(lowest[node]);
                }
            }
        }
        found
    }

    /// Bottom-up: each comes before those that reach it.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = ComponentId> + use<> {
        (0..self.ends.len()).map(ComponentId::new)
    }

    pub fn home(&self, node: usize) -> ComponentId {
        self.homes[node]
    }

    pub fn members(&self, component: ComponentId) -> impl Iterator<Item = usize> + Clone {
        let start = component.index().checked_sub(1).map_or(0, |before| self.ends[before]);
        self.members[start as usize..self.ends[component] as usize]
            .iter()
            .map(|&node| node as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn components_are_the_classes_of_mutual_reachability_bottom_up() {
        for seed in 0..500 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let count = rng.usize(1..12);
            let edges: Vec<Vec<usize>> = (0..count)
                .map(|_| (0..rng.usize(..3)).map(|_| rng.usize(..count)).collect())
                .collect();
            let mut reaches: Vec<u32> = (0..count).map(|node| 1 << node).collect();
            for node in (0..count * count).map(|step| step % count) {
                reaches[node] =
                    edges[node].iter().fold(reaches[node], |set, &target| set | reaches[target]);
            }
            let found = Components::of(count, |node| edges[node].iter().copied());
            for from in 0..count {
                let together: u32 = found.members(found.home(from)).map(|node| 1 << node).sum();
                let expected: u32 =
                    (0..count).filter(|&to| reaches[to] == reaches[from]).map(|to| 1 << to).sum();
                assert_eq!(together, expected, "seed {seed}");
                assert!(
                    edges[from].iter().all(|&to| found.home(to) <= found.home(from)),
                    "seed {seed}"
                );
            }
        }
    }

    #[test]
    fn a_long_ring_needs_no_call_stack() {
        let count = 1_000_000;
        assert_eq!(
            Components::of(count, |node| std::iter::once((node + 1) % count)).ids().count(),
            1
        );
    }
}
