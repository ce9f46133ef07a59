//! Counts the solutions of a circuit that are in a set.
//!
//! The set goes through the circuit, and each literal on the way leaves a cofactor of it. A node
//! turns one cofactor into several, each with a share of the node's solutions. Nodes that have no
//! feature of the set are only a factor.

use std::rc::Rc;

use fts_base::{FxHashMap, IndexVec, Interner, OrderedMap, define_index_type, interrupt};
use num_bigint::BigUint;

use super::circuit::{Circuit, NodeId};
use crate::ProductSet;
use crate::bdd::Level;
use crate::cnf::{Lit, Variable};
use crate::compile::Compiler;
use crate::share::Share;

/// The count gives up after this many operations on shares.
const MOST_STEPS: usize = 50_000_000;

/// Some of the set's features, with a bit for each in the variable order.
type Mask = u128;
type Outcomes = OrderedMap<CofactorId, Share>;

define_index_type! {
    /// What is left of the set.
    struct CofactorId = u32;
}

struct Walk<'a> {
    circuit: &'a Circuit,
    levels: Vec<Level>,
    compiler: &'a Compiler,
    bits: IndexVec<Variable, Option<u8>>,
    masks: IndexVec<NodeId, Mask>,
    cofactors: Interner<ProductSet>,
    supports: IndexVec<CofactorId, Mask>,
    /// `None` for the empty set.
    assumed: FxHashMap<(CofactorId, u8, bool), Option<CofactorId>>,
    known: FxHashMap<(NodeId, CofactorId), Rc<Outcomes>>,
    steps: usize,
}

/// `None` if the set has too many features or too many cofactors.
pub(super) fn count_within(
    circuit: &Circuit,
    set: &ProductSet,
    compiler: &Compiler,
) -> Option<BigUint> {
    let mut walk = Walk::new(circuit, set.support(), compiler)?;
    let whole = walk.intern(set.clone());
    let outcomes = Outcomes::from_iter(whole.map(|whole| (whole, Share::of_literals(0))));
    let outcomes = walk.through(circuit.root(), outcomes)?;
    let outcomes = walk.free(!walk.masks[circuit.root()], outcomes)?;
    Some(outcomes.values().map(|share| share.count(circuit.variables)).sum())
}

impl<'a> Walk<'a> {
    fn new(circuit: &'a Circuit, levels: Vec<Level>, compiler: &'a Compiler) -> Option<Walk<'a>> {
        (levels.len() <= Mask::BITS as usize).then_some(())?;
        let mut bits: IndexVec<Variable, Option<u8>> = vec![None; circuit.variables].into();
        for (&level, bit) in levels.iter().zip(0..) {
            bits[Variable::of(compiler.features[level])] = Some(bit);
        }
        let mut walk = Walk {
            circuit,
            levels,
            compiler,
            bits,
            masks: IndexVec::new(),
            cofactors: Interner::default(),
            supports: IndexVec::new(),
            assumed: FxHashMap::default(),
            known: FxHashMap::default(),
            steps: 0,
        };
        for node in circuit.nodes() {
            let mask = circuit.branches(node).fold(0, |mask, branch| mask | walk.mask(branch));
            walk.masks.push(mask);
        }
        Some(walk)
    }

    fn mask(&self, (literals, parts): (&[Lit], &[NodeId])) -> Mask {
        let named = literals.iter().filter_map(|literal| self.bits[literal.variable()]);
        let below = parts.iter().map(|&part| self.masks[part]);
        named.map(|bit| 1 << bit).chain(below).fold(0, |mask, more| mask | more)
    }

    fn through(&mut self, node: NodeId, before: Outcomes) -> Option<Outcomes> {
        let mut after = Outcomes::default();
        for (cofactor, share) in before {
            for (&rest, factor) in self.outcomes(node, cofactor)?.iter() {
                let mut share = share.clone();
                share *= factor;
                self.add(&mut after, Some(rest), &share)?;
            }
        }
        Some(after)
    }

    fn outcomes(&mut self, node: NodeId, cofactor: CofactorId) -> Option<Rc<Outcomes>> {
        let circuit = self.circuit;
        let support = self.supports[cofactor];
        if self.masks[node] & support == 0 {
            return Some(Rc::new(Outcomes::from_iter([(cofactor, circuit.share(node).clone())])));
        } else if let Some(known) = self.known.get(&(node, cofactor)) {
            return Some(Rc::clone(known));
        }
        interrupt::checkpoint();
        let mut all = Outcomes::default();
        for (literals, parts) in circuit.branches(node) {
            let rest = literals.iter().try_fold(cofactor, |rest, literal| {
                let bit = self.bits[literal.variable()];
                bit.map_or(Some(rest), |bit| self.assume(rest, bit, literal.value()))
            });
            let Some(rest) = rest else { continue };
            let mut share = Share::of_literals(literals.len());
            let mut concerned: Vec<NodeId> = Vec::new();
            for &part in parts {
                if self.masks[part] & support == 0 {
                    share *= circuit.share(part);
                } else {
                    concerned.push(part);
                }
            }
            self.steps += parts.len() + literals.len() / 16;
            // In the variable order, the cofactors are the set's own nodes.
            concerned.sort_by_key(|&part| (self.masks[part] & support).trailing_zeros());
            let mut free = self.masks[node] & !self.mask((literals, parts));
            let mut outcomes = Outcomes::from_iter([(rest, share)]);
            for part in concerned {
                let earlier = (1 << (self.masks[part] & support).trailing_zeros()) - 1;
                outcomes = self.free(free & earlier, outcomes)?;
                outcomes = self.through(part, outcomes)?;
                free &= !earlier;
            }
            for (rest, share) in self.free(free, outcomes)? {
                self.add(&mut all, Some(rest), &share)?;
            }
        }
        Some(Rc::clone(self.known.entry((node, cofactor)).or_insert(Rc::new(all))))
    }

    /// Takes the features of `mask` both ways, since no constraint is left on them.
    fn free(&mut self, mask: Mask, mut outcomes: Outcomes) -> Option<Outcomes> {
        let mut mask = mask & outcomes.keys().fold(0, |all, &rest| all | self.supports[rest]);
        while mask != 0 {
            let bit = mask.trailing_zeros() as u8;
            mask &= mask - 1;
            for (cofactor, share) in std::mem::take(&mut outcomes) {
                let half = share.halved();
                for value in [false, true] {
                    let rest = self.assume(cofactor, bit, value);
                    self.add(&mut outcomes, rest, &half)?;
                }
            }
        }
        Some(outcomes)
    }

    fn add(&mut self, to: &mut Outcomes, rest: Option<CofactorId>, share: &Share) -> Option<()> {
        if let Some(rest) = rest {
            *to.entry(rest).or_default() += share;
        }
        self.steps += 1;
        (self.steps <= MOST_STEPS).then_some(())
    }

    fn assume(&mut self, cofactor: CofactorId, bit: u8, value: bool) -> Option<CofactorId> {
        if self.supports[cofactor] >> bit & 1 == 0 {
            return Some(cofactor);
        } else if let Some(&known) = self.assumed.get(&(cofactor, bit, value)) {
            return known;
        }
        let variable = self.compiler.diagrams.variable(self.levels[usize::from(bit)]);
        let set = &self.cofactors[cofactor.index()];
        let side = if value { set.and(&variable) } else { set.minus(&variable) };
        let rest = self.intern(side.forget(&variable));
        self.assumed.insert((cofactor, bit, value), rest);
        rest
    }

    fn intern(&mut self, set: ProductSet) -> Option<CofactorId> {
        if set.is_false() {
            return None;
        }
        let (index, is_new) = self.cofactors.insert_full(set.clone());
        if is_new {
            let mut support: Mask = 0;
            for (level, _) in set.nodes() {
                support |= 1 << self.levels.partition_point(|&earlier| earlier < level);
                self.steps += 1;
            }
            self.supports.push(support);
        }
        Some(CofactorId::new(index))
    }
}
