//! The choice of how sets of products are held while a game is solved.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use fts_base::Result;
use tracing::debug;

use crate::bit_sets::{BitSets, Word};
use crate::budget::{Budget, ClassFinder};
use crate::{BddSets, Class, Family, Guards, SetAlgebra, parallel};

/// So many classes are counted for the statistics even if no solver needs them.
const COUNTED_CLASSES: usize = 4_096;
/// On wide vectors, one class of so many moves takes about three units of a [`Budget`].
const MOVES_PER_WORK: usize = 1_000;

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

/// How many games each representation has solved.
#[derive(Clone, Copy, Default)]
pub struct Usage {
    pub bits: usize,
    pub bdd: usize,
    /// The attempts on BDDs after which bit vectors took over.
    pub given_up: usize,
}

/// Adds up the usage of some encodings. Clones share it.
#[derive(Clone, Default)]
pub struct Tally(Arc<Mutex<Usage>>);

/// A family in a chosen representation, cut into slices that are solved independently.
pub struct Encoding<'a> {
    family: &'a Family,
    guards: &'a Guards,
    sets: Sets,
    tally: Tally,
}

enum Sets {
    Auto(Arc<ClassFinder>),
    /// With the most classes in a slice.
    Bits(Arc<[Class]>, usize),
    Bdd,
}

impl Tally {
    pub fn usage(&self) -> Usage {
        *self.lock()
    }

    fn lock(&self) -> MutexGuard<'_, Usage> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<'a> Encoding<'a> {
    pub fn new(
        family: &'a Family,
        guards: &'a Guards,
        representation: Representation,
        tally: &Tally,
    ) -> Result<Encoding<'a>> {
        let sets = match representation {
            Representation::Auto => Sets::Auto(Arc::new(ClassFinder::new(family, guards))),
            Representation::Bits => Sets::Bits(family.classes(guards)?.into(), usize::MAX),
            Representation::OneByOne => Sets::Bits(family.classes(guards)?.into(), 1),
            Representation::Bdd => Sets::Bdd,
        };
        Ok(Encoding { family, guards, sets, tally: tally.clone() })
    }

    pub fn tally(&self) -> &Tally {
        &self.tally
    }

    /// The number of classes, if they are few or have been found.
    pub fn class_count(&self) -> Option<usize> {
        match &self.sets {
            Sets::Auto(finder) => {
                finder.known().or_else(|| finder.within(COUNTED_CLASSES)).map(|all| all.len())
            }
            Sets::Bits(classes, _) => Some(classes.len()),
            Sets::Bdd => None,
        }
    }

    /// Runs `task` on each slice, in the narrowest word that holds it. A pass over its game visits
    /// so many `moves`.
    ///
    /// Most models have few distinct sets, whose 4-byte numbers then beat 64-byte vectors severalfold.
    /// So `auto` tries BDDs as soon as the classes outgrow a machine word.
    pub fn run<T: Task>(&self, task: &T, moves: usize) -> Vec<T::Output> {
        let on_bits = |slice: &[Class]| match slice.len() {
            0..=8 => task.run(self.bits::<u8>(slice)),
            9..=32 => task.run(self.bits::<u32>(slice)),
            33..=64 => task.run(self.bits::<u64>(slice)),
            65..=256 => task.run(self.bits::<[u64; 4]>(slice)),
            _ => task.run(self.bits::<[u64; 8]>(slice)),
        };
        self.slices(task, [<u64 as Word>::BITS, <[u64; 8]>::BITS], moves / MOVES_PER_WORK, on_bits)
    }

    /// Runs `task` on slices of one machine word. This suits partitions into many values, where
    /// most of a wide set would be zeros. `work` is what BDDs may spend for each class.
    pub fn run_narrow<T: Task>(&self, task: &T, work: usize) -> Vec<T::Output> {
        let word = <u64 as Word>::BITS;
        self.slices(task, [4 * word, word], work, |slice| task.run(self.bits::<u64>(slice)))
    }

    /// Up to `few` classes, `auto` does not try BDDs. The cut depends on the family alone, so that
    /// no result depends on the number of threads.
    fn slices<T: Task>(
        &self,
        task: &T,
        [few, widest]: [usize; 2],
        work: usize,
        on_bits: impl Fn(&[Class]) -> T::Output + Send + Sync,
    ) -> Vec<T::Output> {
        let (known, budget, widest) = match &self.sets {
            Sets::Auto(finder) => {
                (finder.within(few), Some(Budget::new(finder, few, work)), widest)
            }
            Sets::Bits(classes, most) => (Some(Arc::clone(classes)), None, widest.min(*most)),
            Sets::Bdd => (None, None, widest),
        };
        let classes = match known.map_or_else(|| self.on_bdds(task, budget), Err) {
            Ok(output) => return vec![output],
            Err(classes) => classes,
        };
        let slices = classes.len().div_ceil(widest);
        debug!(classes = classes.len(), slices, "solving on bit vectors");
        self.tally.lock().bits += 1;
        let slices: Vec<&[Class]> = classes.chunks(classes.len().div_ceil(slices)).collect();
        parallel::map(slices.len(), |index| on_bits(slices[index]))
    }

    /// The classes to go on with, if the BDDs give up.
    fn on_bdds<T: Task>(
        &self,
        task: &T,
        budget: Option<Budget>,
    ) -> std::result::Result<T::Output, Arc<[Class]>> {
        debug!("solving on BDDs");
        let outcome = budget.as_ref().map(|budget| Arc::clone(&budget.outcome));
        let sets = BddSets::new(self.family, self.guards);
        let output = task.run(budget.into_iter().fold(sets, BddSets::on));
        let usage = &mut *self.tally.lock();
        match outcome.and_then(|outcome| outcome.get().cloned()) {
            Some(classes) => {
                usage.given_up += 1;
                Err(classes)
            }
            None => {
                usage.bdd += 1;
                Ok(output)
            }
        }
    }

    fn bits<W: Word>(&self, slice: &[Class]) -> BitSets<W> {
        BitSets::new(self.family, self.guards, slice)
    }
}
