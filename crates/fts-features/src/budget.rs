//! How long BDDs may try before bit vectors take over.
//!
//! Nobody knows beforehand whether BDDs will be a hundred times faster or slower. So they get a part
//! of what bit vectors would cost. That depends on the number of classes, and finding those has a
//! price too, so they are looked for only as far as the BDDs' work has paid for it.

use std::sync::{Arc, OnceLock};

use fts_base::limits;

use crate::{Class, Family, Guards};

/// The unit of work is a visit to one BDD node. An operation costs this much before its first.
pub(crate) const WORK_PER_OPERATION: usize = 20;
/// A third of what finding a class and reading its results take.
const WORK_PER_CLASS: usize = 100;
/// The operations that finding the classes may take, for each that is allowed.
const STEPS_PER_CLASS: usize = 256;
const SIZES: usize = limits::CLASSES.most.ilog2() as usize + 1;

/// The classes of a game. An answer never depends on the questions before it.
pub(crate) struct ClassFinder {
    family: Family,
    guards: Guards,
    is_hopeless: OnceLock<bool>,
    /// For each power of two.
    found: [OnceLock<Option<Arc<[Class]>>>; SIZES],
}

pub(crate) struct Budget {
    finder: Arc<ClassFinder>,
    /// What the BDDs may spend for each class.
    allowance: usize,
    /// There are more than half as many classes.
    classes: usize,
    spent: usize,
    pub(crate) outcome: Arc<Outcome>,
}

/// The classes to go on with. It is set when the BDDs give up.
pub(crate) type Outcome = OnceLock<Arc<[Class]>>;

impl ClassFinder {
    pub(crate) fn new(family: &Family, guards: &Guards) -> ClassFinder {
        ClassFinder {
            family: family.clone(),
            guards: guards.clone(),
            is_hopeless: OnceLock::new(),
            found: Default::default(),
        }
    }

    fn is_hopeless(&self) -> bool {
        *self.is_hopeless.get_or_init(|| self.family.has_countless_classes(&self.guards))
    }

    pub(crate) fn known(&self) -> Option<Arc<[Class]>> {
        self.found.iter().find_map(|found| found.get()?.clone())
    }

    /// The classes, if there are at most `most`, a power of two, and they come quickly.
    pub(crate) fn within(&self, most: usize) -> Option<Arc<[Class]>> {
        let steps = most.max(4_096) * STEPS_PER_CLASS;
        let find = || self.family.classes_within(&self.guards, most, steps).map(Arc::from);
        self.found[most.ilog2() as usize].get_or_init(find).clone()
    }
}

impl Budget {
    /// For more than `classes`, on each of which bit vectors take three times `work` or more.
    pub(crate) fn new(finder: &Arc<ClassFinder>, classes: usize, work: usize) -> Budget {
        Budget {
            finder: Arc::clone(finder),
            allowance: WORK_PER_CLASS + work,
            classes: 2 * classes,
            spent: 0,
            outcome: Arc::default(),
        }
    }

    /// False once it is clear that bit vectors are no way out.
    pub(crate) fn spend(&mut self, work: usize) -> bool {
        self.spent += work;
        while self.spent > self.classes * self.allowance {
            if let Some(classes) = self.finder.within(self.classes) {
                self.outcome.get_or_init(|| classes);
                break;
            }
            self.classes *= 2;
            if self.classes > limits::CLASSES.most || self.finder.is_hopeless() {
                return false;
            }
        }
        true
    }
}
