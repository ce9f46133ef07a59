//! The pipelines, from a loaded model to what is reported. The library and the command line share them.

pub(crate) mod check;
pub(crate) mod solve;

use fts_features::Encoding;
use fts_report::Stat;

use crate::journal::Journal;

fn record_encoding(encoding: &Encoding<'_>, journal: &mut Journal) {
    journal
        .stats
        .push(("sets", Stat::Word(if encoding.class_count().is_some() { "bits" } else { "bdd" })));
    journal.stats.extend(encoding.class_count().map(|classes| ("classes", Stat::Count(classes))));
}
