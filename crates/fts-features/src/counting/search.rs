//! The counting search: decide a variable both ways, propagate, split the rest into independent
//! parts, and remember each part. It is that of sharpSAT (Thurley, 2006), recorded as a circuit.

use std::cmp::Reverse;

use fts_base::{FxHashMap, IndexVec, interrupt};

use super::circuit::{Branch, Circuit, NodeId};
use super::parts::{Part, Splitter};
use crate::cnf::{Lit, Trail, Variable};

/// The stack has room for this many nested decisions.
const DEEPEST: usize = 20_000;
/// What a node costs beyond its propagation and its split, in the trail's steps.
const NODE_WORK: u64 = 200;

struct Search {
    trail: Trail,
    splitter: Splitter,
    depths: IndexVec<Variable, u32>,
    /// `None` for a part without solutions.
    known: FxHashMap<Box<[u8]>, Option<NodeId>>,
    circuit: Circuit,
    budget: u64,
}

struct GaveUp;

/// The solutions of the trail's constraints that have the `forced` literals, which those do not
/// mention. `None` if the trail's work exceeds `budget`.
pub(super) fn search(
    trail: Trail,
    forced: Vec<Lit>,
    depths: IndexVec<Variable, u32>,
    budget: u64,
) -> Option<Circuit> {
    let whole = Part::whole(&trail);
    let mut search = Search {
        splitter: Splitter::new(&trail),
        circuit: Circuit::new(depths.len()),
        known: FxHashMap::default(),
        trail,
        depths,
        budget,
    };
    let parts = search.parts(&whole, 0);
    let Search { mut circuit, trail, known, .. } = search;
    tracing::debug!(work = trail.work, parts = known.len(), size = circuit.size(), "searched");
    circuit.add(parts.ok()?.map(|parts| Branch { literals: forced, parts }));
    Some(circuit.finish())
}

impl Search {
    /// The nodes for what the trail leaves of `whole`, unless one has no solution.
    fn parts(&mut self, whole: &Part, depth: usize) -> Result<Option<Vec<NodeId>>, GaveUp> {
        let parts = self.splitter.split(whole, &mut self.trail);
        parts.iter().map(|part| self.node(part, depth)).collect()
    }

    fn node(&mut self, part: &Part, depth: usize) -> Result<Option<NodeId>, GaveUp> {
        let key = part.key();
        self.trail.work += key.len() as u64;
        if let Some(&known) = self.known.get(&key) {
            return Ok(known);
        }
        interrupt::checkpoint();
        self.trail.work += NODE_WORK;
        if self.trail.work > self.budget || depth > DEEPEST {
            return Err(GaveUp);
        }
        // Other parts have other variables, so the degrees are still those of this one's split.
        let decided = *part
            .variables
            .iter()
            .max_by_key(|&&at| (Reverse(self.depths[at]), self.splitter.degrees[at]))
            .expect("a part has variables");
        let before = self.trail.literals.len();
        let mut branches: [Option<Branch>; 2] = [None, None];
        for (branch, value) in branches.iter_mut().zip([false, true]) {
            if self.trail.assume(decided.is(value)) {
                let parts = self.parts(part, depth + 1)?;
                let literals = self.trail.literals[before..].to_vec();
                *branch = parts.map(|parts| Branch { literals, parts });
            }
            self.trail.go_back(before);
        }
        let has_solution = branches.iter().any(Option::is_some);
        let node = has_solution.then(|| self.circuit.add(branches.into_iter().flatten()));
        self.known.insert(key, node);
        Ok(node)
    }
}
