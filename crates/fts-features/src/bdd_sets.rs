//! Sets of products as interned BDDs.
//!
//! Every operation on an OxiDD function takes a lock, and every clone touches two atomics. A game
//! has few distinct sets, so they are numbered and the operations on the numbers are remembered.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use fts_base::{IndexVec, Interner, Result, define_index_type};

use crate::budget::{Budget, Outcome, WORK_PER_OPERATION};
use crate::{Class, Family, GuardId, Guards, ProductSet, SetAlgebra};

define_index_type! {
    /// A set of products among those of one [`BddSets`].
    pub struct SetId = u32;
}

/// Every set is within the universe, so two sets are equal exactly if their ids are.
pub struct BddSets {
    family: Family,
    guards: IndexVec<GuardId, SetId>,
    sets: RefCell<Interner<ProductSet>>,
    /// Direct-mapped. An entry of zeros matches nothing, because the empty set is never looked up.
    memo: Box<[Cell<Entry>]>,
    /// With the number of nodes of each set, which is what an operation on it costs.
    budget: RefCell<Option<(Budget, Vec<usize>)>>,
    outcome: Arc<Outcome>,
}

#[derive(Clone, Copy, Default)]
struct Entry {
    operands: u64,
    operation: u32,
    result: u32,
}

#[derive(Clone, Copy)]
enum Operation {
    And,
    Or,
    Minus,
}

impl BddSets {
    pub const ALL: SetId = SetId::from_raw_unchecked(1);

    /// Over the valid products, as far as `guards` tell them apart.
    pub fn new(family: &Family, guards: &Guards) -> BddSets {
        let mut sets = BddSets::within(family, family.project(guards.features()));
        sets.guards = guards.iter().map(|guard| sets.intern(&guard.set(family))).collect();
        sets
    }

    /// Over `universe`, which is not empty, and without guards.
    pub fn within(family: &Family, universe: ProductSet) -> BddSets {
        let entries: usize = 1 << (2 * family.features().len()).clamp(4, 16);
        BddSets {
            family: family.clone(),
            guards: IndexVec::new(),
            sets: RefCell::new([family.none(), universe].into_iter().collect()),
            memo: vec![Cell::default(); entries].into(),
            budget: RefCell::default(),
            outcome: Arc::default(),
        }
    }

    /// Sets that [give up](SetAlgebra::has_given_up) when `budget` says so.
    pub(crate) fn on(self, budget: Budget) -> BddSets {
        BddSets {
            outcome: Arc::clone(&budget.outcome),
            budget: Some((budget, Vec::new())).into(),
            ..self
        }
    }

    fn pay_for(&self, operands: [SetId; 2]) {
        let slot = &mut *self.budget.borrow_mut();
        let Some((budget, sizes)) = slot else { return };
        sizes.extend(self.sets.borrow()[sizes.len()..].iter().map(ProductSet::node_count));
        let nodes: usize = operands.iter().map(|operand| sizes[operand.index()]).sum();
        if !budget.spend(WORK_PER_OPERATION + nodes) {
            *slot = None;
        }
    }

    /// The part of `set` that is in the universe.
    pub fn intern(&self, set: &ProductSet) -> SetId {
        self.number(set.and(&self.lift(BddSets::ALL)))
    }

    fn number(&self, set: ProductSet) -> SetId {
        SetId::new(self.sets.borrow_mut().insert_full(set).0)
    }

    #[inline]
    fn apply(&self, operation: Operation, left: SetId, right: SetId) -> SetId {
        let operands = u64::from(left.raw()) << 32 | u64::from(right.raw());
        let hash = (operands ^ (operation as u64) << 29).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 48;
        let slot = &self.memo[hash as usize & (self.memo.len() - 1)];
        let entry = slot.get();
        if entry.operands == operands && entry.operation == operation as u32 {
            return SetId::from_raw_unchecked(entry.result);
        }
        let result = self.compute(operation, left, right);
        slot.set(Entry { operands, operation: operation as u32, result: result.raw() });
        result
    }

    #[inline(never)]
    fn compute(&self, operation: Operation, left: SetId, right: SetId) -> SetId {
        if self.has_given_up() {
            return BddSets::EMPTY;
        }
        self.pay_for([left, right]);
        let result = {
            let sets = &self.sets.borrow();
            let (left, right) = (&sets[left.index()], &sets[right.index()]);
            match operation {
                Operation::And => left.and(right),
                Operation::Or => left.or(right),
                Operation::Minus => left.minus(right),
            }
        };
        self.number(result)
    }
}

impl SetAlgebra for BddSets {
    type Set = SetId;
    const EMPTY: SetId = SetId::from_raw_unchecked(0);
    const LISTS_CLASSES: bool = false;

    #[inline]
    fn all(&self) -> SetId {
        BddSets::ALL
    }

    #[inline]
    fn guard(&self, guard: GuardId) -> SetId {
        self.guards[guard]
    }

    #[inline]
    fn and(&self, left: SetId, right: SetId) -> SetId {
        match (left.min(right), left.max(right)) {
            (Self::EMPTY, _) => Self::EMPTY,
            (low, high) if low == Self::ALL || low == high => high,
            (low, high) => self.apply(Operation::And, low, high),
        }
    }

    #[inline]
    fn or(&self, left: SetId, right: SetId) -> SetId {
        match (left.min(right), left.max(right)) {
            (Self::ALL, _) => Self::ALL,
            (low, high) if low == Self::EMPTY || low == high => high,
            (low, high) => self.apply(Operation::Or, low, high),
        }
    }

    #[inline]
    fn minus(&self, left: SetId, right: SetId) -> SetId {
        match (left, right) {
            (_, Self::EMPTY) => left,
            (Self::EMPTY, _) | (_, Self::ALL) => Self::EMPTY,
            _ if left == right => Self::EMPTY,
            _ => self.apply(Operation::Minus, left, right),
        }
    }

    #[inline]
    fn has_given_up(&self) -> bool {
        self.outcome.get().is_some()
    }

    fn end_budget(&self) {
        self.budget.take();
    }

    fn lift(&self, set: SetId) -> ProductSet {
        self.sets.borrow()[set.index()].clone()
    }

    fn classes(&self, guards: &Guards) -> Result<Vec<(SetId, Class)>> {
        Ok(self
            .family
            .classes(guards)?
            .into_iter()
            .map(|class| (self.intern(&class.products), class))
            .collect())
    }
}
