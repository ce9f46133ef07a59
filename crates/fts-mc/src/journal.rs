//! What a run has met besides its result.

use std::path::PathBuf;
use std::time::Instant;

use fts_base::Diagnostic;
use fts_features::{FeatureId, Tally};
use fts_report::{Stat, Stats};

use crate::resources::{Observer, Resources};

#[derive(Default)]
pub(crate) struct Journal {
    pub(crate) warnings: Vec<Diagnostic>,
    /// Every file that was read, so that none is overwritten.
    pub(crate) files: Vec<PathBuf>,
    /// The features that completed the chosen product, if that was asked for.
    pub(crate) added: Option<Vec<FeatureId>>,
    pub(crate) stats: Stats,
    /// Whether the statistics will be shown, so that those are worth having which take work.
    pub(crate) is_reported: bool,
    pub(crate) tally: Tally,
    pub(crate) observer: Observer,
    pub(crate) has_read_standard_input: bool,
}

impl Journal {
    pub(crate) fn new(resources: &Resources) -> Journal {
        Journal { observer: resources.observer.clone(), ..Journal::default() }
    }

    pub(crate) fn count(&mut self, key: &'static str, count: usize) {
        self.stats.push((key, Stat::Count(count)));
    }

    /// Runs one phase and records its time.
    pub(crate) fn timed<T>(
        &mut self,
        key: &'static str,
        phase: impl FnOnce(&mut Journal) -> T,
    ) -> T {
        let _span =
            tracing::debug_span!("phase", name = key.trim_end_matches("_seconds")).entered();
        let start = Instant::now();
        let result = phase(self);
        tracing::debug!(elapsed = ?start.elapsed(), "done");
        self.stats.push((key, Stat::Time(start.elapsed())));
        result
    }
}
