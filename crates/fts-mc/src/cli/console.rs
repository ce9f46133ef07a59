//! Standard error: diagnostics and progress.

use std::io::{IsTerminal, Write};
use std::sync::{Arc, OnceLock};

use fts_base::Diagnostic;
use fts_base::text::grouped;
use indicatif::{ProgressBar, ProgressStyle};

use crate::input::Journal;

/// Clones share the progress line.
#[derive(Clone, Default)]
pub(super) struct Console {
    /// Made by the first report of progress, so that a short run shows none.
    progress: Arc<OnceLock<ProgressBar>>,
}

impl Console {
    pub(super) fn show(&self, diagnostic: &Diagnostic) {
        self.clear();
        let is_plain: bool = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
            || std::env::var_os("TERM").is_some_and(|term| term == "dumb");
        let rendered: String = diagnostic.render(std::io::stderr().is_terminal() && !is_plain);
        // With standard error closed there is nobody left to tell.
        let _ = std::io::stderr().write_all(rendered.as_bytes());
    }

    pub(super) fn show_warnings(&self, journal: &mut Journal) {
        self.clear();
        journal.warnings.drain(..).for_each(|warning| self.show(&warning));
    }

    /// indicatif draws only on a terminal.
    pub(super) fn explored(&self, states: usize, transitions: usize) {
        let bar: &ProgressBar = self.progress.get_or_init(|| {
            ProgressBar::new_spinner().with_style(
                ProgressStyle::with_template("{spinner} {elapsed} {msg}")
                    .unwrap_or_else(|_| ProgressStyle::default_spinner()),
            )
        });
        bar.set_message(format!(
            "exploring: {} states, {} transitions",
            grouped(states),
            grouped(transitions)
        ));
        bar.tick();
    }

    fn clear(&self) {
        if let Some(bar) = self.progress.get() {
            bar.finish_and_clear();
        }
    }
}
