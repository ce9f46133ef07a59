//! The choice of how sets of products are held while a game is solved.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use fts_base::Result;
use tracing::debug;

use crate::bit_sets::{BitSets, Word};
use crate::{BddSets, Class, Family, Guards, SetAlgebra, parallel};

/// Beyond this many classes, `auto` takes BDDs.
const AUTO_CLASSES: usize = 4_096;
/// `auto` also takes BDDs if finding the classes would need more operations than this.
const AUTO_STEPS: usize = 1_000_000;

/// Work that can run on any representation.
pub trait Task: Sync {
    type Output: Send;

    fn run<S: SetAlgebra>(&self, sets: S) -> Self::Output;
}

/// How sets of products are held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Representation {
    Auto,
    Bits,
    Bdd,
    /// One class at a time: the product-by-product baseline.
    OneByOne,
}

/// A family in a chosen representation, cut into slices that are solved independently.
pub struct Encoding<'a> {
    family: &'a Family,
    guards: &'a Guards,
    /// `None` with BDDs.
    classes: Option<Vec<Class>>,
    representation: Representation,
}

impl<'a> Encoding<'a> {
    pub fn new(
        family: &'a Family,
        guards: &'a Guards,
        representation: Representation,
    ) -> Result<Encoding<'a>> {
        let classes = match representation {
            Representation::Auto => family.classes_within(guards, AUTO_CLASSES, AUTO_STEPS),
            Representation::Bits | Representation::OneByOne => Some(family.classes(guards)?),
            Representation::Bdd => None,
        };
        Ok(Encoding { family, guards, classes, representation })
    }

    /// The number of classes, if the sets are bit vectors.
    pub fn class_count(&self) -> Option<usize> {
        self.classes.as_ref().map(Vec::len)
    }

    /// Runs `task` on each slice, in the narrowest word that holds it.
    pub fn run<T: Task>(&self, task: &T) -> Vec<T::Output> {
        self.slices(task, <[u64; 8]>::BITS, |slice| match slice.len() {
            0..=8 => task.run(self.bits::<u8>(slice)),
            9..=32 => task.run(self.bits::<u32>(slice)),
            33..=64 => task.run(self.bits::<u64>(slice)),
            65..=256 => task.run(self.bits::<[u64; 4]>(slice)),
            _ => task.run(self.bits::<[u64; 8]>(slice)),
        })
    }

    /// Like [`Encoding::run`], but where `auto` would need wide vectors it first tries interned sets.
    ///
    /// Most models have few distinct sets, and their 4-byte numbers then beat 64-byte vectors
    /// severalfold. The attempt is given up after `misses` operations on new pairs of sets.
    pub fn run_interning<T: Task>(&self, task: &T, misses: usize) -> Vec<T::Output> {
        if self.representation == Representation::Auto
            && self.class_count() > Some(<u64 as Word>::BITS)
        {
            let sets = BddSets::new(self.family, self.guards);
            let misses_left = Arc::clone(&sets.misses_left);
            misses_left.store(misses, Ordering::Relaxed);
            let output = task.run(sets);
            // The output may keep the sets, and then uses them without a budget.
            if misses_left.swap(usize::MAX, Ordering::Relaxed) > 0 {
                debug!("solved on interned sets");
                return vec![output];
            }
            debug!(misses, "interned sets gave up");
        }
        self.run(task)
    }

    /// Runs `task` on slices of one machine word. This suits partitions into many values, where
    /// most of a wide set would be zeros.
    pub fn run_narrow<T: Task>(&self, task: &T) -> Vec<T::Output> {
        self.slices(task, <u64 as Word>::BITS, |slice| task.run(self.bits::<u64>(slice)))
    }

    /// The cut depends on the family alone, so that no result depends on the number of threads.
    fn slices<T: Task>(
        &self,
        task: &T,
        widest: usize,
        run: impl Fn(&[Class]) -> T::Output + Send + Sync,
    ) -> Vec<T::Output> {
        let Some(classes) = &self.classes else {
            debug!("solving on BDDs");
            return vec![task.run(BddSets::new(self.family, self.guards))];
        };
        let slices = if self.representation == Representation::OneByOne {
            classes.len()
        } else {
            classes.len().div_ceil(widest)
        };
        debug!(classes = classes.len(), slices, "solving on bit vectors");
        let slices: Vec<&[Class]> = classes.chunks(classes.len().div_ceil(slices)).collect();
        parallel::map(slices.len(), |index| run(slices[index]))
    }

    fn bits<W: Word>(&self, slice: &[Class]) -> BitSets<W> {
        BitSets::new(self.family, self.guards, slice)
    }
}
