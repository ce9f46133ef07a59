//! Guard partitions: a value for each product, with one entry for each distinct value.

use std::hash::Hash;

use fts_base::FxHashMap;
use smallvec::SmallVec;

use crate::SetAlgebra;

/// Up to this many pieces, sorting finds equal values sooner than hashing does.
const SORTED_WITHOUT_HASHING: usize = 16;

/// The paper's guard partition (Section 8): a function from products to values.
///
/// Its sets are disjoint and not empty, in ascending order of their distinct values. So two
/// partitions are equal exactly if they give every product the same value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Partition<Value, Set>(SmallVec<[(Value, Set); 1]>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Preference {
    Least,
    Greatest,
}

impl Preference {
    /// Orders the preferred value first.
    #[inline]
    pub fn compare<Value: Ord>(self, left: &Value, right: &Value) -> std::cmp::Ordering {
        match self {
            Preference::Least => left.cmp(right),
            Preference::Greatest => right.cmp(left),
        }
    }

    pub fn opposite(self) -> Preference {
        match self {
            Preference::Least => Preference::Greatest,
            Preference::Greatest => Preference::Least,
        }
    }
}

impl<Value, Set> Default for Partition<Value, Set> {
    fn default() -> Self {
        Partition(SmallVec::new())
    }
}

impl<Value: Ord + Clone, Set: Copy> Partition<Value, Set> {
    /// The same value for all of `products`.
    pub fn constant<S: SetAlgebra<Set = Set>>(sets: &S, value: Value, products: Set) -> Self {
        let mut partition: Self = Partition::default();
        partition.insert(sets, value, products);
        partition
    }

    /// The paper's `Reduce`: one entry for each value of `pieces`, which it empties.
    pub fn reduce<S: SetAlgebra<Set = Set>>(sets: &S, pieces: &mut Vec<(Value, Set)>) -> Self
    where
        Value: Hash,
    {
        pieces.retain(|&(_, products)| !sets.is_empty(products));
        if pieces.len() > SORTED_WITHOUT_HASHING {
            let mut merged: FxHashMap<Value, Set> =
                FxHashMap::with_capacity_and_hasher(pieces.len(), Default::default());
            for (value, products) in pieces.drain(..) {
                sets.add(merged.entry(value).or_insert(S::EMPTY), products);
            }
            pieces.extend(merged);
        }
        pieces.sort_unstable_by(|left, right| left.0.cmp(&right.0));
        let mut partition = Partition(SmallVec::with_capacity(pieces.len()));
        pieces.drain(..).for_each(|(value, products)| partition.insert(sets, value, products));
        partition
    }

    /// Gives `value` to `products`, which have none yet.
    #[inline]
    pub fn insert<S: SetAlgebra<Set = Set>>(&mut self, sets: &S, value: Value, products: Set) {
        if sets.is_empty(products) {
            return;
        }
        if self.0.last().is_none_or(|(last, _)| *last < value) {
            return self.0.push((value, products));
        }
        match self.0.binary_search_by(|(known, _)| known.cmp(&value)) {
            Ok(index) => sets.add(&mut self.0[index].1, products),
            Err(index) => self.0.insert(index, (value, products)),
        }
    }

    /// Takes the value of `products` away.
    pub fn remove<S: SetAlgebra<Set = Set>>(&mut self, sets: &S, products: Set) {
        self.0.retain(|(_, block)| {
            sets.remove(block, products);
            !sets.is_empty(*block)
        });
    }

    pub fn entries(&self) -> &[(Value, Set)] {
        &self.0
    }

    /// The entries cut down to `products`: the paper's late splitting.
    #[inline]
    pub fn within<'a, S: SetAlgebra<Set = Set>>(
        &'a self,
        sets: &'a S,
        products: Set,
    ) -> impl DoubleEndedIterator<Item = (&'a Value, Set)> {
        let entries: &[(Value, Set)] = if sets.is_empty(products) { &[] } else { &self.0 };
        entries
            .iter()
            .map(move |(value, block)| (value, sets.and(*block, products)))
            .filter(|&(_, part)| !sets.is_empty(part))
    }

    /// The products that have `value`.
    pub fn having<S: SetAlgebra<Set = Set>>(&self, value: &Value) -> Set {
        self.0
            .binary_search_by(|(known, _)| known.cmp(value))
            .map_or(S::EMPTY, |index| self.0[index].1)
    }

    /// The products whose value passes `test`.
    pub fn select<S: SetAlgebra<Set = Set>>(&self, sets: &S, test: impl Fn(&Value) -> bool) -> Set {
        self.0
            .iter()
            .filter(|(value, _)| test(value))
            .fold(S::EMPTY, |union, &(_, block)| sets.or(union, block))
    }

    pub fn map<S: SetAlgebra<Set = Set>, Other: Ord + Clone>(
        &self,
        sets: &S,
        convert: impl Fn(&Value) -> Other,
    ) -> Partition<Other, Set> {
        let mut mapped = Partition(SmallVec::with_capacity(self.0.len()));
        self.0.iter().for_each(|(value, block)| mapped.insert(sets, convert(value), *block));
        mapped
    }
}
