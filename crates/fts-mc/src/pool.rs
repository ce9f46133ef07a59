//! The threads that every analysis runs on.

use std::num::NonZeroUsize;
use std::sync::{Mutex, OnceLock};

use fts_base::{Result, limits};
use rayon::{ThreadBuilder, ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

/// Room for the deepest nesting and the most features that the limits allow. Only what is used is
/// ever touched.
const STACK_BYTES: usize = 64 << 20;
/// Each thread takes address space for its stack and its heap, and little work is left for more.
const MOST_DEFAULT_THREADS: usize = 8;
pub(crate) const MOST_THREADS: usize = 256;

/// Runs `work` on a large stack, and turns a limit reached inside it into an error. No result depends
/// on the number of threads, so fewer do if the system refuses some.
pub(crate) fn run<T: Send>(
    threads: Option<NonZeroUsize>,
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    let Some(threads) = threads else {
        return shared()?.install(|| limits::catch(work));
    };
    let mut work: Option<_> = Some(work);
    // A scoped pool waits for its threads to end, so that calls in a row do not pile them up.
    with_most_of(threads.get().min(MOST_THREADS), |builder| {
        builder.build_scoped(ThreadBuilder::run, |pool| {
            let work = work.take().expect("only a pool that has started gets here");
            pool.install(|| limits::catch(work))
        })
    })?
}

fn shared() -> Result<&'static ThreadPool> {
    static SHARED: OnceLock<ThreadPool> = OnceLock::new();
    static STARTING: Mutex<()> = Mutex::new(());
    let _alone = STARTING.lock();
    if let Some(pool) = SHARED.get() {
        return Ok(pool);
    }
    let cores: usize = std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
    let pool: ThreadPool = with_most_of(cores.min(MOST_DEFAULT_THREADS), ThreadPoolBuilder::build)?;
    Ok(SHARED.get_or_init(|| pool))
}

fn with_most_of<T>(
    mut threads: usize,
    mut start: impl FnMut(ThreadPoolBuilder) -> std::result::Result<T, ThreadPoolBuildError>,
) -> Result<T> {
    loop {
        match start(ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES)) {
            Ok(started) => return Ok(started),
            Err(_) if threads > 1 => threads /= 2,
            Err(error) => {
                return Err(limits::reached(format!("no memory or no thread is left: {error}"))
                    .hint("raise the system's limits (`ulimit -u`, `-v`, `-d`)"));
            }
        }
    }
}
