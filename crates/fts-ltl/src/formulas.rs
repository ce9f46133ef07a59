//! Formulas as a graph in which equal subformulas are one node.

use std::cell::RefCell;

use fts_base::{FxHashMap, IndexVec, Interner, define_index_type, interrupt};
use fts_features::{BddSets, Family, SetAlgebra, SetId};
use itertools::Itertools;

use crate::{Ltl, Waiting};

define_index_type! { pub(crate) struct FormulaId = u32; }

pub(crate) const FALSE: FormulaId = FormulaId::from_raw_unchecked(0);
pub(crate) const TRUE: FormulaId = FormulaId::from_raw_unchecked(1);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Now(SetId),
    /// A conjunction if the flag is true. Its operands are sorted, and none is of its own kind.
    Junction(bool, Vec<FormulaId>),
    Next(FormulaId),
    /// Until if the flag is true, else release.
    Wait(bool, [FormulaId; 2]),
}

#[derive(Clone, Copy)]
pub(crate) struct Traits {
    /// `f` is the same as `F f`.
    pub(crate) is_eventual: bool,
    /// `f` is the same as `G f`.
    pub(crate) is_universal: bool,
    /// The letters that satisfy it if they are repeated for ever.
    pub(crate) at_rest: SetId,
}

pub(crate) struct Formulas<'a> {
    pub(crate) sets: &'a BddSets,
    nodes: Interner<Node>,
    pub(crate) traits: IndexVec<FormulaId, Traits>,
    implications: RefCell<FxHashMap<[FormulaId; 2], bool>>,
}

pub(crate) fn constant(value: bool) -> FormulaId {
    if value { TRUE } else { FALSE }
}

impl Traits {
    /// Whether `F` changes nothing if `is_until`, and else whether `G` does not.
    pub(crate) fn absorbs(self, is_until: bool) -> bool {
        if is_until { self.is_eventual } else { self.is_universal }
    }

    /// Whether no finite part of a word matters.
    pub(crate) fn ignores_prefixes(self) -> bool {
        self.is_eventual && self.is_universal
    }
}

impl<'a> Formulas<'a> {
    pub(crate) fn new(sets: &'a BddSets) -> Formulas<'a> {
        let mut formulas = Formulas {
            sets,
            nodes: Interner::default(),
            traits: IndexVec::new(),
            implications: RefCell::default(),
        };
        formulas.intern(Node::Now(BddSets::EMPTY));
        formulas.intern(Node::Now(BddSets::ALL));
        formulas
    }

    pub(crate) fn read(&mut self, formula: &Ltl, alphabet: &Family) -> FormulaId {
        let mut read = |operand: &Ltl| self.read(operand, alphabet);
        match formula {
            Ltl::Now(letters) => {
                self.intern(Node::Now(self.sets.intern(&alphabet.set_of(letters))))
            }
            Ltl::Junction(neutral, operands) => {
                let operands: Vec<FormulaId> = operands.iter().map(read).collect();
                self.junction(*neutral, operands)
            }
            Ltl::Next(operand) => {
                let operand = read(operand);
                self.next(operand)
            }
            Ltl::Binary(waiting, pair) => {
                let [left, right] = pair.each_ref().map(read);
                match waiting {
                    Waiting::Until => self.wait(true, left, right),
                    Waiting::Release => self.wait(false, left, right),
                    Waiting::WeakUntil | Waiting::StrongRelease => {
                        let is_strong = *waiting == Waiting::StrongRelease;
                        let joined = self.junction(is_strong, vec![left, right]);
                        self.wait(is_strong, right, joined)
                    }
                }
            }
        }
    }

    pub(crate) fn node(&self, formula: FormulaId) -> &Node {
        &self.nodes[formula.index()]
    }

    /// `node` as it is, without rewriting.
    pub(crate) fn intern(&mut self, node: Node) -> FormulaId {
        interrupt::checkpoint();
        let traits = self.traits_of(&node);
        let (index, is_new) = self.nodes.insert_full(node);
        self.traits.extend(is_new.then_some(traits));
        FormulaId::new(index)
    }

    fn traits_of(&self, node: &Node) -> Traits {
        match *node {
            Node::Now(letters) => {
                let is_constant = letters == BddSets::EMPTY || letters == BddSets::ALL;
                Traits { is_eventual: is_constant, is_universal: is_constant, at_rest: letters }
            }
            Node::Junction(neutral, ref operands) => {
                let parts = || operands.iter().map(|&operand| self.traits[operand]);
                Traits {
                    is_eventual: parts().all(|part| part.is_eventual),
                    is_universal: parts().all(|part| part.is_universal),
                    at_rest: self.joined(neutral, parts().map(|part| part.at_rest)),
                }
            }
            Node::Next(operand) => self.traits[operand],
            Node::Wait(true, [TRUE, right]) => Traits { is_eventual: true, ..self.traits[right] },
            Node::Wait(false, [FALSE, right]) => {
                Traits { is_universal: true, ..self.traits[right] }
            }
            Node::Wait(_, [_, right]) => self.traits[right],
        }
    }

    /// As a balanced tree, since one operand after the other would build ever longer BDDs.
    pub(crate) fn joined(&self, neutral: bool, operands: impl Iterator<Item = SetId>) -> SetId {
        let join = if neutral { BddSets::and } else { BddSets::or };
        let whole = operands.tree_reduce(|left, right| join(self.sets, left, right));
        whole.unwrap_or(self.traits[constant(neutral)].at_rest)
    }

    /// What `formula` is the conjunction of if `neutral`, and else the disjunction.
    pub(crate) fn operands(&self, neutral: bool, formula: FormulaId) -> Vec<FormulaId> {
        match self.node(formula) {
            Node::Junction(own, operands) if *own == neutral => operands.clone(),
            _ if formula == constant(neutral) => Vec::new(),
            _ => vec![formula],
        }
    }

    /// `f`, if `formula` is `F f` and `is_until`, or `G f` and not.
    pub(crate) fn under(&self, is_until: bool, formula: FormulaId) -> Option<FormulaId> {
        match *self.node(formula) {
            Node::Wait(own, [left, right]) if own == is_until && left == constant(own) => {
                Some(right)
            }
            _ => None,
        }
    }

    /// `f`, if `formula` is `G F f`.
    pub(crate) fn recurring(&self, formula: FormulaId) -> Option<FormulaId> {
        self.under(true, self.under(false, formula)?)
    }

    /// Whether the shapes alone show it, as in Somenzi and Bloem, "Efficient Büchi automata from LTL
    /// formulae" (2000).
    pub(crate) fn implies(&self, premise: FormulaId, conclusion: FormulaId) -> bool {
        if premise == conclusion || premise == FALSE || conclusion == TRUE {
            return true;
        } else if let Some(&known) = self.implications.borrow().get(&[premise, conclusion]) {
            return known;
        }
        interrupt::checkpoint();
        let (from, to) =
            (|part| self.implies(part, conclusion), |part| self.implies(premise, part));
        let holds = match (self.node(premise), self.node(conclusion)) {
            (&Node::Now(some), &Node::Now(more)) => self.sets.is_empty(self.sets.minus(some, more)),
            (&Node::Next(first), &Node::Next(second)) => self.implies(first, second),
            (&Node::Wait(own, [a, b]), &Node::Wait(other, [c, d])) if own == other => {
                self.implies(a, c) && self.implies(b, d)
            }
            _ => false,
        } || match *self.node(conclusion) {
            Node::Junction(true, ref parts) => parts.iter().copied().all(to),
            Node::Junction(false, ref parts) => parts.iter().copied().any(to),
            Node::Wait(true, [_, right]) => to(right),
            Node::Wait(false, [left, right]) => {
                to(right) && (self.traits[premise].is_universal || to(left))
            }
            Node::Next(operand) => self.traits[premise].is_universal && to(operand),
            Node::Now(_) => false,
        } || match *self.node(premise) {
            Node::Junction(true, ref parts) => parts.iter().copied().any(from),
            Node::Junction(false, ref parts) => parts.iter().copied().all(from),
            Node::Wait(false, [_, right]) => from(right),
            Node::Wait(true, [left, right]) => {
                from(right) && (self.traits[conclusion].is_eventual || from(left))
            }
            Node::Next(operand) => self.traits[conclusion].is_eventual && from(operand),
            Node::Now(_) => false,
        };
        self.implications.borrow_mut().insert([premise, conclusion], holds);
        holds
    }
}
