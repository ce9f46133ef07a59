//! The last resort of `--timeout` and `--memory-limit`. An analysis stops by itself, but not inside
//! one long BDD operation or while it waits for a pipe. A thread of its own then ends the process,
//! at any time except while files are replaced.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::{Duration, Instant};

use fts_base::{Diagnostic, Result, limits};

use super::console::Console;
use super::exit::LIMIT_REACHED;
use crate::resources::Resources;

/// How long an analysis has to stop by itself.
const GRACE: Duration = Duration::from_millis(10);
/// How long the last message may wait for standard error, which can be a pipe that nobody reads.
const PATIENCE: Duration = Duration::from_millis(500);

#[derive(Clone)]
pub(super) struct Watchdog {
    start: Instant,
    resources: Resources,
    console: Console,
    is_stopped: Arc<Mutex<bool>>,
}

impl Watchdog {
    pub(super) fn start(resources: &Resources, console: &Console) -> Result<Watchdog> {
        report_failed_allocations_as_a_limit();
        let watchdog = Watchdog {
            start: Instant::now(),
            resources: resources.clone(),
            console: console.clone(),
            is_stopped: Arc::default(),
        };
        watchdog.check()?;
        if resources.need_watching() {
            let watcher = watchdog.clone();
            let watch = move || loop {
                std::thread::sleep(Resources::INTERVAL);
                if let Err(error) = watcher.check() {
                    std::thread::sleep(GRACE);
                    return watcher.end_process(&error);
                }
            };
            std::thread::Builder::new()
                .spawn(watch)
                .map_err(|error| limits::reached(format!("cannot start a thread: {error}")))?;
        }
        Ok(watchdog)
    }

    pub(super) fn check(&self) -> Result<()> {
        self.resources.check(self.start)
    }

    fn end_process(&self, error: &Diagnostic) {
        let is_stopped = self.lock();
        if *is_stopped {
            return;
        }
        let (shown, waiting) = mpsc::channel::<()>();
        let (console, message) = (self.console.clone(), error.clone());
        let show = move || {
            console.show_last(&message);
            drop(shown);
        };
        match std::thread::Builder::new().spawn(show) {
            Ok(_) => drop(waiting.recv_timeout(PATIENCE)),
            Err(_) => self.console.show_last(error),
        }
        std::process::exit(LIMIT_REACHED.into());
    }

    /// Runs `work` to its end, whatever the limits say.
    pub(super) fn hold<T>(&self, work: impl FnOnce() -> T) -> T {
        let _held = self.lock();
        work()
    }

    pub(super) fn stop(self) {
        *self.lock() = true;
    }

    fn lock(&self) -> MutexGuard<'_, bool> {
        self.is_stopped.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Under `ulimit -v` or `-d`, Rust prints which allocation failed and aborts.
#[cfg(unix)]
fn report_failed_allocations_as_a_limit() {
    use rustix::process::{Resource, getrlimit};
    if [Resource::As, Resource::Data].into_iter().any(|limit| getrlimit(limit).current.is_some()) {
        // Without the handler the run is the same, up to its exit code.
        let _ = signal_hook::flag::register_conditional_shutdown(
            signal_hook::consts::SIGABRT,
            LIMIT_REACHED.into(),
            Arc::new(true.into()),
        );
    }
}

#[cfg(not(unix))]
fn report_failed_allocations_as_a_limit() {}
