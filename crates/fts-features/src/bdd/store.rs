//! The one store of BDD nodes, which all families of a process share.
//!
//! A store of OxiDD costs two threads and 1.5 GiB of address space, and it panics if it cannot have
//! them. Sharing is safe because a variable is only a position, which each family reads in its own way.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError, RwLock};
use std::{io, panic, thread};

use fts_base::text::grouped;
use fts_base::{Diagnostic, Result, limits};
use oxidd::bdd::BDDManagerRef;
use oxidd::{Manager, ManagerRef};

const NODE_BYTES: usize = 16;
const FEWEST_NODES: usize = 1 << 17;
const CACHE_ENTRIES: std::ops::RangeInclusive<usize> = 1 << 10..=1 << 19;
/// What OxiDD gives its worker, unless `OXIDD_STACK_SIZE` says otherwise.
const WORKER_STACK_BYTES: usize = 1 << 30;
const COLLECTOR_STACK_BYTES: usize = 2 << 20;
/// How many nodes of dropped families may lie around, beyond as many as are in use.
const TOLERATED_NODES: usize = 500_000;

static STORE: Mutex<Option<Store>> = Mutex::new(None);
static HAS_ONE_FAMILY: AtomicBool = AtomicBool::new(false);

/// A handle on the store.
#[derive(Clone)]
pub(crate) struct Diagrams(pub(super) BDDManagerRef);

struct Store {
    diagrams: Diagrams,
    capacity: usize,
    variables: usize,
    /// The number of nodes that the last collection between two families left.
    survivors: usize,
}

/// Lets the first family decide the size of the cache. OxiDD writes all of it at start-up, which
/// takes longer than the analysis of a small family.
pub fn expect_one_family() {
    HAS_ONE_FAMILY.store(true, Ordering::Relaxed);
}

pub(super) fn with_variables(variables: usize) -> Result<Diagrams> {
    let mut slot = lock();
    let store = match &mut *slot {
        Some(store) => store,
        empty => empty.insert(Store::start(variables)?),
    };
    if variables > store.variables {
        let more = (variables - store.variables) as u32;
        store.diagrams.0.with_manager_exclusive(|manager| manager.add_vars(more));
        store.variables = variables;
    }
    if store.diagrams.node_count() > 2 * store.survivors + TOLERATED_NODES {
        store.diagrams.collect_garbage();
        store.survivors = store.diagrams.node_count();
    }
    Ok(store.diagrams.clone())
}

pub(super) fn is_full() -> Diagnostic {
    match lock().as_ref().map(|store| store.capacity) {
        Some(capacity) if capacity < limits::BDD_NODES.most => limits::reached(format!(
            "the memory has room for only {} BDD nodes",
            grouped(capacity)
        ))
        .hint("raise the system's limit on memory, or fix some features with `--products EXPR`"),
        _ => limits::BDD_NODES.exceeded(),
    }
}

fn lock() -> MutexGuard<'static, Option<Store>> {
    STORE.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Diagrams {
    pub(crate) fn node_count(&self) -> usize {
        self.0.with_manager_shared(|manager| manager.approx_num_inner_nodes())
    }

    pub(crate) fn collect_garbage(&self) {
        // Exclusive access waits for OxiDD's background collector, during which `gc` does nothing.
        self.0.with_manager_exclusive(|manager| manager.gc());
    }
}

impl Store {
    fn start(variables: usize) -> Result<Store> {
        let refused = |reason: &dyn std::fmt::Display| -> Diagnostic {
            limits::reached(format!("no memory or no thread is left for the BDDs: {reason}")).hint(
                "raise the system's limits (`ulimit -u`, `-v`, `-d`), or use fewer `--threads`",
            )
        };
        let capacity = affordable_nodes().map_err(|error| refused(&error))?;
        let cache = if HAS_ONE_FAMILY.load(Ordering::Relaxed) {
            (variables * 256).clamp(*CACHE_ENTRIES.start(), *CACHE_ENTRIES.end())
        } else {
            *CACHE_ENTRIES.end()
        };
        // Another thread can still take what the trial found free.
        let manager = panic::catch_unwind(|| oxidd::bdd::new_manager(capacity, cache, 1))
            .map_err(|_| refused(&"a thread did not start"))?;
        tracing::debug!(capacity, cache, "started the store of BDD nodes");
        Ok(Store { diagrams: Diagrams(manager), capacity, variables: 0, survivors: 0 })
    }
}

/// Starts threads like OxiDD's on trial, and finds how many nodes fit beside them into half of the
/// memory that the process may have.
fn affordable_nodes() -> io::Result<usize> {
    let worker: Option<usize> =
        std::env::var("OXIDD_STACK_SIZE").ok().and_then(|bytes| bytes.parse().ok());
    let trial = RwLock::new(());
    thread::scope(|scope| {
        let running = trial.write();
        let start = |bytes: usize| {
            thread::Builder::new().stack_size(bytes).spawn_scoped(scope, || drop(trial.read()))
        };
        let threads = [start(worker.unwrap_or(WORKER_STACK_BYTES))?, start(COLLECTOR_STACK_BYTES)?];
        let fits = |nodes: &usize| {
            let mut room: Vec<u8> = Vec::new();
            let is_there = room.try_reserve_exact(2 * nodes * NODE_BYTES).is_ok();
            // An allocation that nothing uses could be optimised away.
            std::hint::black_box(&room);
            is_there
        };
        let nodes = std::iter::successors(Some(limits::BDD_NODES.most), |nodes| Some(nodes / 2))
            .take_while(|&nodes| nodes >= FEWEST_NODES)
            .find(fits);
        drop(running);
        // Joining gives the stacks back, which the end of the scope would not wait for.
        threads.into_iter().for_each(|thread| drop(thread.join()));
        nodes.ok_or_else(|| io::ErrorKind::OutOfMemory.into())
    })
}
