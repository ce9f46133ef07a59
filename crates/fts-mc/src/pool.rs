//! The threads that every analysis runs on.

use std::num::NonZeroUsize;
use std::sync::{Mutex, OnceLock, mpsc};
use std::time::{Duration, Instant};

use fts_base::interrupt::{self, StopSignal};
use fts_base::{Result, limits};
use rayon::{ThreadBuilder, ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

use crate::resources::Resources;

/// Room for the deepest nesting and the most features that the limits allow. Only what is used is
/// ever touched.
const STACK_BYTES: usize = 64 << 20;
/// Each thread takes address space for its stack and its heap, and little work is left for more.
const MOST_DEFAULT_THREADS: usize = 8;
pub(crate) const MOST_THREADS: usize = 256;

/// Runs `work` on a large stack, and turns an interruption into an error. No result depends on the
/// number of threads, so fewer do if the system refuses some.
pub(crate) fn run<T: Send>(
    resources: &Resources,
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    if resources.threads.is_none() && !resources.need_watching() {
        return shared()?.install(|| interrupt::catch(work));
    }
    let start = Instant::now();
    resources.check(start)?;
    // A call that can be stopped has threads of its own, so that no other call stops with it.
    let signal = StopSignal::default();
    let obedient = |thread: ThreadBuilder| {
        signal.obey();
        thread.run();
    };
    let mut work = Some(work);
    let threads =
        resources.threads.map_or_else(default_threads, |threads| threads.get().min(MOST_THREADS));
    // A scoped pool waits for its threads to end, so that calls in a row do not pile them up.
    with_most_of(threads, |builder| {
        builder.build_scoped(obedient, |pool| {
            let work = work.take().expect("only a pool that has started gets here");
            let (sender, receiver) = mpsc::channel();
            pool.in_place_scope(|scope| {
                scope.spawn(move |_| drop(sender.send(interrupt::catch(work))));
                // The caller's thread has nothing else to do, so it keeps watch.
                let interval =
                    if resources.need_watching() { Resources::INTERVAL } else { Duration::MAX };
                loop {
                    if let Ok(result) = receiver.recv_timeout(interval) {
                        return result;
                    }
                    resources.check(start).unwrap_or_else(|reason| signal.raise(reason));
                }
            })
        })
    })?
}

fn default_threads() -> usize {
    std::thread::available_parallelism().map_or(1, NonZeroUsize::get).min(MOST_DEFAULT_THREADS)
}

fn shared() -> Result<&'static ThreadPool> {
    static SHARED: OnceLock<ThreadPool> = OnceLock::new();
    static STARTING: Mutex<()> = Mutex::new(());
    let _alone = STARTING.lock();
    if let Some(pool) = SHARED.get() {
        return Ok(pool);
    }
    let pool = with_most_of(default_threads(), ThreadPoolBuilder::build)?;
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
