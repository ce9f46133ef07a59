//! All solutions as a decision-DNNF: the record of a counting search, which answers further
//! questions in one pass.

use fts_base::{IndexVec, define_index_type, index_vec, interrupt};
use num_bigint::BigUint;

use crate::cnf::{Lists, Lit, Variable};
use crate::share::Share;

define_index_type! {
    /// A part of the formula, as it is under some assignment. It comes after its own parts.
    pub(crate) struct NodeId = u32;
}

/// A node is a choice between branches that exclude each other. A branch is some literals and some
/// nodes, no two with a variable in common. Every node has a solution, except perhaps the last,
/// which is the root.
#[derive(Default)]
pub(crate) struct Circuit {
    pub(super) variables: usize,
    branches: IndexVec<NodeId, std::ops::Range<u32>>,
    literals: Lists<Lit>,
    parts: Lists<NodeId>,
    shares: IndexVec<NodeId, Share>,
}

#[derive(Default)]
pub(super) struct Branch {
    pub(super) literals: Vec<Lit>,
    pub(super) parts: Vec<NodeId>,
}

impl Circuit {
    pub(super) fn new(variables: usize) -> Circuit {
        Circuit { variables, ..Circuit::default() }
    }

    pub(super) fn add(&mut self, branches: impl IntoIterator<Item = Branch>) -> NodeId {
        let first = self.literals.len() as u32;
        for branch in branches {
            self.literals.push(branch.literals);
            self.parts.push(branch.parts);
        }
        self.branches.push(first..self.literals.len() as u32)
    }

    /// Counts, which a search that gives up is spared.
    pub(super) fn finish(mut self) -> Circuit {
        for node in self.nodes() {
            interrupt::checkpoint();
            let mut sum = Share::default();
            self.branches(node).for_each(|branch| sum += &self.product(branch));
            self.shares.push(sum);
        }
        self
    }

    pub(super) fn nodes(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        (0..self.branches.len()).map(NodeId::new)
    }

    pub(super) fn root(&self) -> NodeId {
        self.branches.last_idx()
    }

    pub(super) fn size(&self) -> usize {
        self.literals.len() + self.literals.total() + self.parts.total()
    }

    pub(super) fn branches(&self, node: NodeId) -> impl Iterator<Item = (&[Lit], &[NodeId])> {
        self.branches[node]
            .clone()
            .map(|at| (&self.literals[at as usize], &self.parts[at as usize]))
    }

    pub(super) fn share(&self, node: NodeId) -> &Share {
        &self.shares[node]
    }

    pub(crate) fn count(&self) -> BigUint {
        self.share(self.root()).count(self.variables)
    }

    /// For each of the first `variables`, the number of solutions in which it is true.
    pub(super) fn count_each(&self, variables: usize) -> Vec<BigUint> {
        // The share of the ways from the root to each node, and of the solutions that name a literal.
        let mut arriving: IndexVec<NodeId, Option<Share>> = index_vec![None; self.branches.len()];
        let mut naming: Vec<Share> = vec![Share::default(); 2 * variables];
        arriving[self.root()] = Some(Share::of_literals(0));
        for node in self.nodes().rev() {
            interrupt::checkpoint();
            let Some(above) = arriving[node].take() else { continue };
            for (literals, parts) in self.branches(node) {
                let mut through = self.product((literals, parts));
                through *= &above;
                for literal in literals.iter().filter(|literal| literal.index() < 2 * variables) {
                    naming[literal.index()] += &through;
                }
                for &part in parts {
                    *arriving[part].get_or_insert_default() += &through.without(self.share(part));
                }
            }
        }
        // A variable that a solution does not name is free, and true in half of those.
        let all = self.count();
        let named = |literal: Lit| naming[literal.index()].count(self.variables);
        let having = |variable: Variable| {
            (&all + named(variable.is(true)) - named(variable.is(false))) >> 1_u8
        };
        (0..variables).map(Variable::new).map(having).collect()
    }

    /// Gives `visit` each way through the circuit: literals with which every assignment is a solution.
    pub(crate) fn each_cube(&self, visit: &mut impl FnMut(&[Lit])) {
        // A branch to take, with the literals before it and the nodes that are still to come.
        let mut waiting: Vec<(usize, usize, Vec<NodeId>)> = Vec::new();
        let mut cube: Vec<Lit> = Vec::new();
        let mut open: Vec<NodeId> = vec![self.root()];
        loop {
            interrupt::checkpoint();
            match open.pop() {
                Some(node) => waiting.extend(
                    self.branches[node].clone().map(|at| (at as usize, cube.len(), open.clone())),
                ),
                None => visit(&cube),
            }
            let Some((branch, length, rest)) = waiting.pop() else { return };
            cube.truncate(length);
            cube.extend(&self.literals[branch]);
            open = rest;
            open.extend(&self.parts[branch]);
        }
    }

    fn product(&self, (literals, parts): (&[Lit], &[NodeId])) -> Share {
        let mut product = Share::of_literals(literals.len());
        parts.iter().for_each(|&part| product *= self.share(part));
        product
    }
}
