//! A labelled directed graph in compressed rows, shared by a model and its games.

use std::sync::OnceLock;

use index_vec::{IndexVec, define_index_type, index_vec};

use crate::components::Components;

define_index_type! {
    /// A state of a model, or a vertex of a stored game.
    pub struct StateId = u32;
}
define_index_type! {
    /// Edges are numbered by source, and within one source in the order given.
    pub struct EdgeId = u32;
}
define_index_type! {
    /// An index into a table that the graph's owner keeps, such as actions with their guards.
    pub struct LabelId = u32;
}

/// A transition with both of its ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    pub source: StateId,
    pub label: LabelId,
    pub target: StateId,
}

/// An edge as seen from one of its ends: `state` is the other end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    pub state: StateId,
    pub label: LabelId,
}

/// States with their edges in compressed rows. Predecessors are worked out when first asked for.
#[derive(Debug)]
pub struct Graph {
    initial: StateId,
    forward: Rows,
    backward: OnceLock<Rows>,
    incoming_ids: OnceLock<Vec<EdgeId>>,
    order: OnceLock<Option<Order>>,
}

/// The states with successors before predecessors, as far as cycles allow.
#[derive(Debug)]
pub(crate) struct Order {
    pub(crate) states: Vec<StateId>,
    pub(crate) positions: IndexVec<StateId, u32>,
}

#[derive(Debug)]
struct Rows {
    starts: Vec<u32>,
    links: Vec<Link>,
}

impl Graph {
    /// A graph from edges in any order. `carried` has one item per edge, or none, and is put in
    /// the order of the edge ids.
    pub fn new<T: Copy>(
        states: usize,
        initial: StateId,
        edges: impl Iterator<Item = Edge> + Clone,
        carried: &mut Vec<T>,
    ) -> Graph {
        let starts = row_starts(states, edges.clone().map(|edge| edge.source));
        let mut next = starts.clone();
        let mut links: Vec<Link> =
            vec![Link { state: initial, label: LabelId::from_raw(0) }; starts[states] as usize];
        let mut sorted = carried.clone();
        edges.enumerate().for_each(|(index, edge)| {
            let slot = next[edge.source.index()] as usize;
            next[edge.source.index()] += 1;
            links[slot] = Link { state: edge.target, label: edge.label };
            if let Some(&item) = carried.get(index) {
                sorted[slot] = item;
            }
        });
        *carried = sorted;
        Graph::from_rows(initial, starts, links)
    }

    /// A graph in which state `s` has the edges `links[starts[s]..starts[s + 1]]`.
    pub fn from_rows(initial: StateId, starts: Vec<u32>, links: Vec<Link>) -> Graph {
        Graph {
            initial,
            forward: Rows { starts, links },
            backward: OnceLock::new(),
            incoming_ids: OnceLock::new(),
            order: OnceLock::new(),
        }
    }

    pub fn initial(&self) -> StateId {
        self.initial
    }

    pub fn state_count(&self) -> usize {
        self.forward.starts.len() - 1
    }

    pub fn edge_count(&self) -> usize {
        self.forward.links.len()
    }

    pub fn states(&self) -> impl DoubleEndedIterator<Item = StateId> + Clone + use<> {
        (0..self.state_count() as u32).map(StateId::from_raw)
    }

    #[inline]
    pub fn successors(&self, state: StateId) -> &[Link] {
        &self.forward.links[self.forward.range(state)]
    }

    /// The reverse graph is built by the first call.
    #[inline]
    pub fn predecessors(&self, state: StateId) -> &[Link] {
        let rows = self.backward();
        &rows.links[rows.range(state)]
    }

    #[inline]
    pub fn outgoing(&self, state: StateId) -> impl Iterator<Item = (EdgeId, Link)> + Clone {
        self.forward
            .range(state)
            .map(|index| EdgeId::from_raw(index as u32))
            .zip(self.successors(state).iter().copied())
    }

    #[inline]
    pub fn incoming(&self, state: StateId) -> impl Iterator<Item = (EdgeId, Link)> {
        let ids = self.incoming_ids.get_or_init(|| {
            self.by_target(&self.backward().starts, EdgeId::from_raw(0), |id, _| id)
        });
        ids[self.backward().range(state)]
            .iter()
            .copied()
            .zip(self.predecessors(state).iter().copied())
    }

    /// The components of the part of the graph whose edges pass `keep`, numbered like states.
    pub fn components(&self, keep: impl Fn(StateId, Link) -> bool) -> Components {
        let keep = &keep;
        Components::of(self.state_count(), |node| {
            let source = StateId::new(node);
            self.successors(source)
                .iter()
                .filter(move |&&link| keep(source, link))
                .map(|link| link.state.index())
        })
    }

    pub fn edges(&self) -> impl Iterator<Item = (EdgeId, Edge)> {
        self.states().flat_map(move |source| {
            self.outgoing(source)
                .map(move |(id, link)| (id, Edge { source, label: link.label, target: link.state }))
        })
    }

    pub fn label(&self, id: EdgeId) -> LabelId {
        self.forward.links[id.index()].label
    }

    /// Takes a binary search, since edges do not store their source.
    pub fn edge(&self, id: EdgeId) -> Edge {
        let row = self.forward.starts.partition_point(|&start| start <= id.raw()) - 1;
        let link = self.forward.links[id.index()];
        Edge { source: StateId::new(row), label: link.label, target: link.state }
    }

    /// `None` if the states are numbered in the order in which a search finds them. Counting down
    /// then meets successors first, and reads memory in sequence too.
    pub(crate) fn order(&self) -> Option<&Order> {
        self.order
            .get_or_init(|| (!self.is_numbered_by_search()).then(|| self.postorder()))
            .as_ref()
    }

    fn is_numbered_by_search(&self) -> bool {
        let mut is_found: IndexVec<StateId, bool> = index_vec![false; self.state_count()];
        self.states().all(|state| {
            let was_found = is_found[state] || state == 0;
            self.successors(state).iter().for_each(|link| is_found[link.state] = true);
            was_found
        })
    }

    fn postorder(&self) -> Order {
        let mut states: Vec<StateId> = Vec::with_capacity(self.state_count());
        let mut positions: IndexVec<StateId, u32> = index_vec![0; self.state_count()];
        let mut seen: IndexVec<StateId, bool> = index_vec![false; self.state_count()];
        let mut stack: Vec<(StateId, std::slice::Iter<'_, Link>)> = Vec::new();
        for root in std::iter::once(self.initial).chain(self.states()) {
            if !std::mem::replace(&mut seen[root], true) {
                stack.push((root, self.successors(root).iter()));
            }
            while let Some((state, links)) = stack.last_mut() {
                if let Some(link) = links.find(|link| !seen[link.state]) {
                    seen[link.state] = true;
                    stack.push((link.state, self.successors(link.state).iter()));
                } else {
                    positions[*state] = states.len() as u32;
                    states.push(*state);
                    stack.pop();
                }
            }
        }
        Order { states, positions }
    }

    #[inline]
    fn backward(&self) -> &Rows {
        self.backward.get_or_init(|| {
            let starts =
                row_starts(self.state_count(), self.forward.links.iter().map(|link| link.state));
            let filler = Link { state: self.initial, label: LabelId::from_raw(0) };
            let links = self.by_target(&starts, filler, |_, link| link);
            Rows { starts, links }
        })
    }

    /// One item per edge, sorted by target and then by source.
    fn by_target<T: Copy>(
        &self,
        starts: &[u32],
        filler: T,
        item: impl Fn(EdgeId, Link) -> T,
    ) -> Vec<T> {
        let mut next = starts.to_vec();
        let mut items: Vec<T> = vec![filler; self.edge_count()];
        for source in self.states() {
            for (id, link) in self.outgoing(source) {
                let slot = &mut next[link.state.index()];
                items[*slot as usize] = item(id, Link { state: source, label: link.label });
                *slot += 1;
            }
        }
        items
    }
}

impl Rows {
    #[inline]
    fn range(&self, state: StateId) -> std::ops::Range<usize> {
        self.starts[state.index()] as usize..self.starts[state.index() + 1] as usize
    }
}

fn row_starts(states: usize, rows: impl Iterator<Item = StateId>) -> Vec<u32> {
    let mut starts: Vec<u32> = vec![0; states + 1];
    rows.for_each(|row| starts[row.index() + 1] += 1);
    for index in 1..starts.len() {
        starts[index] += starts[index - 1];
    }
    starts
}
