//! Ends an analysis from within, by unwinding.
//!
//! Two things can stop the innermost loop of a solver: the BDD store is full, or someone outside
//! wants the analysis to end. Unwinding keeps a `Result` out of every operation on sets. All other
//! limits and errors are returned.

use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use crate::{Diagnostic, DiagnosticKind, Result};

/// How many signals are raised. While none is, a checkpoint costs one load.
static RAISED: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static OBEYED: RefCell<Option<StopSignal>> = const { RefCell::new(None) };
}

/// Tells the threads of one analysis to stop. Clones share it.
#[derive(Clone, Default)]
pub struct StopSignal(Arc<Reason>);

#[derive(Default)]
struct Reason(OnceLock<Diagnostic>);

impl StopSignal {
    /// Makes the current thread stop for this signal.
    pub fn obey(&self) {
        OBEYED.set(Some(self.clone()));
    }

    /// Each thread that obeys ends with the first `reason` at its next [`checkpoint`].
    pub fn raise(&self, reason: Diagnostic) {
        if self.0.0.set(reason).is_ok() {
            RAISED.fetch_add(1, Ordering::Relaxed);
        }
    }
}

impl Drop for Reason {
    fn drop(&mut self) {
        if self.0.get().is_some() {
            RAISED.fetch_sub(1, Ordering::Relaxed);
        }
    }
}

/// Every loop that can run for long passes one of these.
#[inline]
pub fn checkpoint() {
    if RAISED.load(Ordering::Relaxed) != 0 {
        stop_if_told();
    }
}

#[cold]
fn stop_if_told() {
    if let Some(reason) = OBEYED.with_borrow(|signal| signal.as_ref()?.0.0.get().cloned()) {
        abandon(reason)
    }
}

/// Unwinds to the nearest [`catch`], without the panic hook.
pub fn abandon(reason: Diagnostic) -> ! {
    panic::resume_unwind(Box::new(reason))
}

/// Runs `work` and turns an [`abandon`] or a panic inside it into an error.
pub fn catch<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        Err(payload.downcast::<Diagnostic>().map_or_else(|other| fault(&*other), |reason| *reason))
    })
}

fn fault(panic: &(dyn std::any::Any + Send)) -> Diagnostic {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
    Diagnostic::new(DiagnosticKind::Internal, format!("internal error: {text}"))
        .hint("this is a fault in fts-mc; please report it with the input")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_comes_back_as_an_error() {
        let error = catch::<()>(|| panic!("out of {}", "luck")).unwrap_err();
        assert_eq!(error.kind(), DiagnosticKind::Internal);
        assert_eq!(error.message(), "internal error: out of luck");
    }

    #[test]
    fn a_signal_stops_only_the_threads_that_obey_it() {
        let signal = StopSignal::default();
        signal.raise(Diagnostic::error("enough"));
        let outcomes = [true, false].map(|obeys| {
            let work = || {
                obeys.then(|| signal.obey());
                catch(|| Ok::<(), Diagnostic>(()).inspect(|()| checkpoint()))
                    .map_err(|error| error.to_string())
            };
            std::thread::scope(|scope| scope.spawn(work).join().unwrap())
        });
        assert_eq!(outcomes, [Err("enough".to_owned()), Ok(())]);
    }
}
