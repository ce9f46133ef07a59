//! `--timeout` and `--memory-limit`. A thread of its own watches the process, so the limits also hold
//! inside one long BDD operation. It may end the process at any time, except while files are replaced.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::{Duration, Instant};

use fts_base::{Diagnostic, Result, limits};

use super::LIMIT_REACHED;
use super::console::Console;

const INTERVAL: Duration = Duration::from_millis(2);
/// How long the last message may wait for standard error, which can be a pipe that nobody reads.
const PATIENCE: Duration = Duration::from_millis(500);

#[derive(Clone)]
pub(super) struct Watchdog {
    start: Instant,
    timeout: Option<Duration>,
    memory: Option<usize>,
    console: Console,
    is_stopped: Arc<Mutex<bool>>,
}

impl Watchdog {
    pub(super) fn start(
        timeout: Option<Duration>,
        memory: Option<usize>,
        console: &Console,
    ) -> Result<Watchdog> {
        report_failed_allocations_as_a_limit();
        if memory.is_some() && memory_stats::memory_stats().is_none() {
            return Err(Diagnostic::error("`--memory-limit` cannot measure memory on this system")
                .hint("use the system's own limits instead"));
        }
        let watchdog: Watchdog = Watchdog {
            start: Instant::now(),
            timeout,
            memory,
            console: console.clone(),
            is_stopped: Arc::default(),
        };
        if timeout.is_some() || memory.is_some() {
            let watcher: Watchdog = watchdog.clone();
            let watch = move || loop {
                std::thread::sleep(INTERVAL);
                watcher.look();
            };
            std::thread::Builder::new()
                .spawn::<_, ()>(watch)
                .map_err(|error| limits::reached(format!("cannot start a thread: {error}")))?;
        }
        Ok(watchdog)
    }

    /// Ends the process if it is past a limit.
    pub(super) fn look(&self) {
        let is_stopped: MutexGuard<'_, bool> = self.lock();
        if !*is_stopped && let Err(error) = self.check() {
            let (shown, waiting) = mpsc::channel::<()>();
            let (console, message): (Console, Diagnostic) = (self.console.clone(), error.clone());
            let show = move || {
                console.show(&message);
                drop(shown);
            };
            match std::thread::Builder::new().spawn(show) {
                Ok(_) => drop(waiting.recv_timeout(PATIENCE)),
                Err(_) => self.console.show(&error),
            }
            std::process::exit(LIMIT_REACHED.into());
        }
    }

    /// Runs `work` to its end, whatever the limits say.
    pub(super) fn hold<T>(&self, work: impl FnOnce() -> T) -> T {
        let _held: MutexGuard<'_, bool> = self.lock();
        work()
    }

    pub(super) fn stop(self) {
        *self.lock() = true;
    }

    fn lock(&self) -> MutexGuard<'_, bool> {
        self.is_stopped.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn check(&self) -> Result<()> {
        const SHRINK: &str = "restrict the family with `--products EXPR`, or use smaller constants";
        if let Some(timeout) = self.timeout.filter(|&timeout| self.start.elapsed() > timeout) {
            return Err(limits::reached(format!(
                "the time is up after {} s",
                timeout.as_secs_f64()
            ))
            .hint(format!("raise `--timeout`, {SHRINK}")));
        }
        match self.memory.filter(|&most| {
            memory_stats::memory_stats().is_some_and(|used| used.physical_mem > most)
        }) {
            Some(most) => Err(limits::reached(format!(
                "more than {:.1} MiB of memory",
                most as f64 / f64::from(1 << 20)
            ))
            .hint(format!("raise `--memory-limit`, {SHRINK}"))),
            None => Ok(()),
        }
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
