//! Couvreur's tableau ("On-the-fly verification of linear temporal logic", 1999). A state is a
//! conjunction of formulas. It expands into terms: the letters now, the formulas for the next
//! position, and the untils that were put off, each of which is an acceptance set.
//!
//! ```text
//! a U b  =  b  ||  a && X (a U b), pending        a R b  =  b && (a || X (a R b))
//! ```
//!
//! The conjuncts `G F a` of a state are met one at a time, so n of them give n + 1 terms and not 2ⁿ.

use std::rc::Rc;

use fts_base::{FxHashMap, Interner, OrderedMap, Result, interrupt, limits};
use fts_features::{BddSets, SetAlgebra, SetId};
use itertools::Itertools;

use crate::StateId;
use crate::draft::{Draft, DraftState, Edge, is_subset};
use crate::formulas::{FormulaId, Formulas, Node};

/// Longer lists of terms are not compared pairwise.
const MOST_COMPARED: usize = 512;

/// The lists are sorted.
#[derive(Clone)]
struct Term {
    letters: SetId,
    next: Vec<FormulaId>,
    pending: Vec<FormulaId>,
}

struct Tableau<'a> {
    formulas: &'a Formulas<'a>,
    expansions: FxHashMap<FormulaId, Rc<[Term]>>,
    /// In all expansions together.
    kept_terms: usize,
}

pub(crate) fn automaton<'a>(formulas: &'a Formulas<'a>, root: FormulaId) -> Result<Draft<'a>> {
    let mut tableau = Tableau { formulas, expansions: FxHashMap::default(), kept_terms: 0 };
    let mut known: Interner<Vec<FormulaId>> =
        [tableau.essential(formulas.operands(true, root))].into_iter().collect();
    let mut draft = Draft { sets: formulas.sets, states: Default::default() };
    let mut edge_count: usize = 0;
    while let Some(conjuncts) = known.get_index(draft.states.len()).cloned() {
        let edge = |Term { letters, next, pending }: Term| Edge {
            letters,
            pending: pending.into_iter().map(FormulaId::raw).collect(),
            target: StateId::new(known.insert_full(next).0),
        };
        let edges: Vec<Edge> = tableau.state(&conjuncts)?.into_iter().map(edge).collect();
        edge_count += edges.len();
        limits::AUTOMATON_STATES.check(known.len())?;
        limits::AUTOMATON_EDGES.check(edge_count)?;
        let at_rest = conjuncts.iter().fold(BddSets::ALL, |letters, &conjunct| {
            formulas.sets.and(letters, formulas.traits[conjunct].at_rest)
        });
        draft.states.push(DraftState { edges, at_rest });
    }
    Ok(draft)
}

fn later(next: Vec<FormulaId>, pending: Vec<FormulaId>) -> Term {
    Term { letters: BddSets::ALL, next, pending }
}

impl Tableau<'_> {
    fn state(&mut self, conjuncts: &[FormulaId]) -> Result<Vec<Term>> {
        let (recurring, others): (Vec<FormulaId>, Vec<FormulaId>) =
            conjuncts.iter().partition(|&&conjunct| self.formulas.recurring(conjunct).is_some());
        limits::ACCEPTANCE_SETS.check(recurring.len())?;
        let mut terms: Vec<Term> = vec![later(recurring.clone(), recurring.clone())];
        for (&met, goal) in
            recurring.iter().filter_map(|it| Some((it, self.formulas.recurring(*it)?)))
        {
            let rest = recurring.iter().copied().filter(|&other| other != met).collect();
            let meeting = self.expand(goal)?;
            terms.extend(self.product(&meeting, &[later(recurring.clone(), rest)])?);
        }
        let others = self.conjunction(&others)?;
        self.product(&terms, &others)
    }

    fn conjunction(&mut self, conjuncts: &[FormulaId]) -> Result<Vec<Term>> {
        conjuncts.iter().try_fold(vec![later(Vec::new(), Vec::new())], |terms, &conjunct| {
            let more = self.expand(conjunct)?;
            self.product(&terms, &more)
        })
    }

    fn expand(&mut self, formula: FormulaId) -> Result<Rc<[Term]>> {
        if let Some(known) = self.expansions.get(&formula) {
            return Ok(Rc::clone(known));
        }
        let formulas = self.formulas;
        let terms: Vec<Term> = match *formulas.node(formula) {
            // It can as well start one position later, among the conjuncts of a state.
            _ if formulas.recurring(formula).is_some() => vec![later(vec![formula], Vec::new())],
            Node::Now(letters) => vec![Term { letters, next: Vec::new(), pending: Vec::new() }],
            Node::Next(operand) => vec![later(formulas.operands(true, operand), Vec::new())],
            Node::Junction(true, ref operands) => self.conjunction(operands)?,
            Node::Junction(false, ref operands) => {
                let parts = operands.iter().map(|&operand| self.expand(operand));
                parts.collect::<Result<Vec<Rc<[Term]>>>>()?.concat()
            }
            Node::Wait(true, [left, right]) => {
                let (holding, reached) = (self.expand(left)?, self.expand(right)?);
                let waiting = self.product(&holding, &[later(vec![formula], vec![formula])])?;
                [&reached[..], &waiting].concat()
            }
            Node::Wait(false, [left, right]) => {
                let (released, holding) = (self.expand(left)?, self.expand(right)?);
                let ways = [&released[..], &[later(vec![formula], Vec::new())]].concat();
                self.product(&holding, &ways)?
            }
        };
        let terms: Rc<[Term]> = self.tidied(terms).into();
        self.kept_terms += terms.len();
        limits::AUTOMATON_EDGES.check(self.kept_terms / 10)?;
        self.expansions.insert(formula, Rc::clone(&terms));
        Ok(terms)
    }

    fn product(&self, left: &[Term], right: &[Term]) -> Result<Vec<Term>> {
        let union = |first: &[FormulaId], second: &[FormulaId]| -> Vec<FormulaId> {
            first.iter().merge(second).dedup().copied().collect()
        };
        let mut terms: Vec<Term> = Vec::new();
        for first in left {
            interrupt::checkpoint();
            for second in right {
                let letters = self.formulas.sets.and(first.letters, second.letters);
                if letters != BddSets::EMPTY {
                    let next = self.essential(union(&first.next, &second.next));
                    terms.push(Term {
                        letters,
                        next,
                        pending: union(&first.pending, &second.pending),
                    });
                }
            }
            limits::AUTOMATON_EDGES.check(terms.len())?;
        }
        Ok(self.tidied(terms))
    }

    /// Joins terms that differ only in their letters, and leaves each letter to the least demanding.
    fn tidied(&self, terms: Vec<Term>) -> Vec<Term> {
        let sets = self.formulas.sets;
        let mut joined: OrderedMap<[Vec<FormulaId>; 2], SetId> = OrderedMap::default();
        for Term { letters, next, pending } in terms {
            sets.add(joined.entry([next, pending]).or_insert(BddSets::EMPTY), letters);
        }
        let rivals = if joined.len() <= MOST_COMPARED { joined.len() } else { 0 };
        let term = |(own, &letters): (&[Vec<FormulaId>; 2], &SetId)| -> Option<Term> {
            let easier = joined.iter().take(rivals).filter(|(other, _)| {
                *other != own && is_subset(&other[0], &own[0]) && is_subset(&other[1], &own[1])
            });
            let letters = easier.fold(letters, |rest, (_, &taken)| sets.minus(rest, taken));
            let [next, pending] = own.clone();
            (letters != BddSets::EMPTY).then_some(Term { letters, next, pending })
        };
        joined.iter().filter_map(term).collect()
    }

    /// Without the conjuncts that another expands anyway. Mere implication would not do: `G X F a`
    /// implies `F a`, but never makes it pending.
    fn essential(&self, mut conjuncts: Vec<FormulaId>) -> Vec<FormulaId> {
        let mut expanded: Vec<FormulaId> = Vec::new();
        let mut waiting: Vec<FormulaId> = conjuncts.clone();
        while let Some(formula) = waiting.pop() {
            if let Node::Wait(false, [_, right]) = *self.formulas.node(formula) {
                for part in self.formulas.operands(true, right) {
                    if self.formulas.recurring(part).is_none() && !expanded.contains(&part) {
                        expanded.push(part);
                        waiting.push(part);
                    }
                }
            }
        }
        conjuncts.retain(|conjunct| !expanded.contains(conjunct));
        conjuncts
    }
}
