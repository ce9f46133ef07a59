//! The threads that every analysis runs on.

use std::num::NonZeroUsize;
use std::sync::OnceLock;

use fts_base::{Result, limits};
use rayon::{ThreadPool, ThreadPoolBuilder};

/// Room for the deepest nesting and the most features that the limits allow. Only what is used is
/// ever touched.
const STACK_BYTES: usize = 64 << 20;
/// Each thread takes address space for its stack and its heap, and little work is left for more.
const MOST_DEFAULT_THREADS: usize = 8;

/// Runs `work` on a large stack, and turns a limit reached inside it into an error.
pub(crate) fn run<T: Send>(
    threads: Option<NonZeroUsize>,
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    static SHARED: OnceLock<Result<ThreadPool>> = OnceLock::new();
    let cores = || -> usize { std::thread::available_parallelism().map_or(1, NonZeroUsize::get) };
    match threads {
        Some(threads) => build(threads.get())?.install(|| limits::catch(work)),
        None => SHARED
            .get_or_init(|| build(cores().min(MOST_DEFAULT_THREADS)))
            .as_ref()
            .map_err(Clone::clone)?
            .install(|| limits::catch(work)),
    }
}

fn build(threads: usize) -> Result<ThreadPool> {
    ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build().map_err(|error| {
        limits::reached(format!("cannot start {threads} threads: {error}"))
            .hint("use fewer with `--threads`")
    })
}
