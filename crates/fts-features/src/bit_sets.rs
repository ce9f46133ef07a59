//! Sets of products as bit vectors, with one bit for each class.

use std::fmt::Debug;
use std::hash::Hash;
use std::sync::{Mutex, PoisonError};

use fts_base::{FxHashMap, IndexVec, OrderedMap, Result};

use crate::{Class, Family, FeatureId, Guard, GuardId, Guards, ProductSet, SetAlgebra, parallel};

pub(crate) trait Word: Copy + Eq + Hash + Debug + Send + Sync + 'static {
    const BITS: usize;
    const ZERO: Self;

    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn is_zero(self) -> bool;
    fn bit(index: usize) -> Self;
    /// Bits `64 * index` and up.
    fn limb(self, index: usize) -> u64;
}

pub(crate) struct BitSets<W> {
    none: ProductSet,
    classes: Vec<Class>,
    all: W,
    guards: IndexVec<GuardId, W>,
    /// The union of the classes that the bits select, counted from the given class.
    unions: Mutex<FxHashMap<(usize, u64), ProductSet>>,
}

/// The classes on which each node of a BDD holds, and those that have each feature.
struct Nodes<'a, W> {
    family: &'a Family,
    all: W,
    known: OrderedMap<ProductSet, W>,
    columns: FxHashMap<FeatureId, W>,
}

impl<W: Word> Nodes<'_, W> {
    fn bits(&mut self, set: &ProductSet, having: &dyn Fn(FeatureId) -> W) -> W {
        if let Some(&known) = self.known.get(set) {
            return known;
        }
        let Some((feature, [without, with])) = self.family.decision(set) else {
            return if set.is_false() { W::ZERO } else { self.all };
        };
        let column = *self.columns.entry(feature).or_insert_with(|| having(feature));
        let bits =
            self.bits(&with, having).and(column).or(self.bits(&without, having).minus(column));
        self.known.insert(set.clone(), bits);
        bits
    }
}

impl<W: Word> BitSets<W> {
    pub(crate) fn new(family: &Family, guards: &Guards, classes: &[Class]) -> BitSets<W> {
        let select = |wanted: &dyn Fn(&Class) -> bool| -> W {
            (0..classes.len())
                .filter(|&index| wanted(&classes[index]))
                .map(W::bit)
                .fold(W::ZERO, W::or)
        };
        let all = select(&|_| true);
        // A set is evaluated for all classes at once, node by node.
        let mut nodes =
            Nodes { family, all, known: OrderedMap::default(), columns: FxHashMap::default() };
        let bits = |guard: &Guard| -> W {
            match guard {
                Guard::Written(_) => select(&|class| class.satisfies(guard)),
                Guard::Computed(_) => nodes.bits(&guard.set(family), &|feature| {
                    select(&|class| class.sample_has(feature))
                }),
            }
        };
        BitSets {
            none: family.none(),
            classes: classes.to_vec(),
            all,
            guards: guards.iter().map(bits).collect(),
            unions: Mutex::default(),
        }
    }

    /// Halves are remembered, since the sets of one solution share most of them.
    fn union(
        &self,
        known: &mut FxHashMap<(usize, u64), ProductSet>,
        first: usize,
        bits: u64,
    ) -> ProductSet {
        if bits.count_ones() <= 1 {
            let only = bits.checked_ilog2().map(|index| &self.classes[first + index as usize]);
            return only.map_or(&self.none, |class| &class.products).clone();
        }
        if let Some(union) = known.get(&(first, bits)) {
            return union.clone();
        }
        let half: usize = 1 << bits.ilog2().ilog2();
        let low = self.union(known, first, bits & ((1 << half) - 1));
        let union = low.or(&self.union(known, first + half, bits >> half));
        known.insert((first, bits), union.clone());
        union
    }
}

impl<W: Word> SetAlgebra for BitSets<W> {
    type Set = W;
    const EMPTY: W = W::ZERO;
    const LISTS_CLASSES: bool = true;

    #[inline]
    fn all(&self) -> W {
        self.all
    }

    #[inline]
    fn guard(&self, guard: GuardId) -> W {
        self.guards[guard]
    }

    #[inline]
    fn and(&self, left: W, right: W) -> W {
        left.and(right)
    }

    #[inline]
    fn or(&self, left: W, right: W) -> W {
        left.or(right)
    }

    #[inline]
    fn minus(&self, left: W, right: W) -> W {
        left.minus(right)
    }

    #[inline]
    fn is_empty(&self, set: W) -> bool {
        set.is_zero()
    }

    fn has_one_class(&self) -> bool {
        self.classes.len() == 1
    }

    fn lift(&self, set: W) -> ProductSet {
        let mut known = self.unions.lock().unwrap_or_else(PoisonError::into_inner);
        (0..W::BITS.div_ceil(64)).fold(self.none.clone(), |union, limb| {
            union.or(&self.union(&mut known, limb * 64, set.limb(limb)))
        })
    }

    fn classes(&self, _guards: &Guards) -> Result<Vec<(W, Class)>> {
        Ok((0..).map(W::bit).take(self.classes.len()).zip(self.classes.iter().cloned()).collect())
    }

    fn map<T: Sync, R: Send>(&self, items: &[T], work: impl Fn(&Self, &T) -> R + Sync) -> Vec<R> {
        parallel::map(items.len(), |index| work(self, &items[index]))
    }
}

macro_rules! machine_word {
    ($($word:ty),*) => {$(
        impl Word for $word {
            const BITS: usize = <$word>::BITS as usize;
            const ZERO: $word = 0;

            #[inline]
            fn and(self, other: $word) -> $word {
                self & other
            }

            #[inline]
            fn or(self, other: $word) -> $word {
                self | other
            }

            #[inline]
            fn minus(self, other: $word) -> $word {
                self & !other
            }

            #[inline]
            fn is_zero(self) -> bool {
                self == 0
            }

            fn bit(index: usize) -> $word {
                1 << index
            }

            fn limb(self, _index: usize) -> u64 {
                self.into()
            }
        }
    )*};
}

machine_word!(u8, u32, u64);

/// The compiler turns these loops into the vector instructions that every target has.
impl<const LIMBS: usize> Word for [u64; LIMBS] {
    const BITS: usize = 64 * LIMBS;
    const ZERO: Self = [0; LIMBS];

    #[inline]
    fn and(self, other: Self) -> Self {
        std::array::from_fn(|limb| self[limb] & other[limb])
    }

    #[inline]
    fn or(self, other: Self) -> Self {
        std::array::from_fn(|limb| self[limb] | other[limb])
    }

    #[inline]
    fn minus(self, other: Self) -> Self {
        std::array::from_fn(|limb| self[limb] & !other[limb])
    }

    #[inline]
    fn is_zero(self) -> bool {
        self.iter().fold(0, |any, limb| any | limb) == 0
    }

    fn bit(index: usize) -> Self {
        std::array::from_fn(|limb| u64::from(limb == index / 64) << (index % 64))
    }

    fn limb(self, index: usize) -> u64 {
        self[index]
    }
}
