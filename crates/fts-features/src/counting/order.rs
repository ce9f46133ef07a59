//! Which variables to decide first, so that the formula falls apart soon.
//!
//! Eliminating the vertices of the constraint graph one by one gives a tree decomposition. Once the
//! variables at its root are decided, its subtrees are independent.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fts_base::{FxHashSet, IndexVec, interrupt};

use crate::cnf::{Constraints, Lit, Variable};

/// A longer constraint is a vertex of its own, rather than an edge between each two of its variables.
const LONGEST_CLIQUE: usize = 30;
const MOST_STEPS: usize = 60_000_000;

type Vertex = usize;
type Graph = Vec<FxHashSet<Vertex>>;

pub(super) struct Decomposition {
    /// How far below the root each variable is. Those that separate together have one depth, so
    /// that the search can choose among them.
    pub(super) depths: IndexVec<Variable, u32>,
    /// The most vertices that connect a subtree with the rest. A search meets at most 2 to this
    /// power of parts for each variable.
    pub(super) width: usize,
}

impl Decomposition {
    /// `None` if the graph is too dense.
    pub(super) fn new(constraints: &Constraints) -> Option<Decomposition> {
        let eliminated = eliminate(graph(constraints))?;
        let mut places: Vec<usize> = vec![0; eliminated.len()];
        let mut depths: Vec<u32> = vec![0; eliminated.len()];
        for (place, (vertex, around)) in eliminated.iter().enumerate().rev() {
            places[*vertex] = place;
            if let Some(&parent) = around.iter().min_by_key(|&&other| places[other]) {
                let is_beside = around.len() == eliminated[places[parent]].1.len() + 1;
                depths[*vertex] = depths[parent] + u32::from(!is_beside);
            }
        }
        depths.truncate(constraints.variables);
        let width = eliminated.iter().map(|(_, around)| around.len()).max().unwrap_or(0);
        Some(Decomposition { depths: depths.into(), width })
    }
}

fn graph(constraints: &Constraints) -> Graph {
    let mut graph: Graph = vec![FxHashSet::default(); constraints.variables];
    let pairs = constraints.pairs.iter().map(<[Lit; 2]>::as_slice);
    for members in pairs.chain(constraints.clauses.iter()).chain(constraints.groups.iter()) {
        let members = members.iter().map(|member| member.variable().index());
        if members.len() > LONGEST_CLIQUE {
            let hub = graph.len();
            members.clone().for_each(|member| graph[member].extend([hub]));
            graph.push(members.collect());
        } else {
            for member in members.clone() {
                graph[member].extend(members.clone().filter(|&other| other != member));
            }
        }
    }
    graph
}

/// The vertices, each with the neighbours that it has when it is the one with the fewest. On
/// published feature models, going by the fewest new edges takes longer and is no better.
fn eliminate(mut graph: Graph) -> Option<Vec<(Vertex, Vec<Vertex>)>> {
    let mut queue: BinaryHeap<Reverse<(usize, Vertex)>> =
        graph.iter().map(FxHashSet::len).zip(0..).map(Reverse).collect();
    let mut is_gone: Vec<bool> = vec![false; graph.len()];
    let mut eliminated: Vec<(Vertex, Vec<Vertex>)> = Vec::new();
    let mut steps = MOST_STEPS;
    while let Some(Reverse((degree, vertex))) = queue.pop() {
        if degree != graph[vertex].len() || std::mem::replace(&mut is_gone[vertex], true) {
            continue;
        }
        interrupt::checkpoint();
        steps = steps.checked_sub(degree * degree)?;
        let around = Vec::from_iter(std::mem::take(&mut graph[vertex]));
        for &one in &around {
            graph[one].remove(&vertex);
            graph[one].extend(around.iter().filter(|&&other| other != one));
            queue.push(Reverse((graph[one].len(), one)));
        }
        eliminated.push((vertex, around));
    }
    Some(eliminated)
}
