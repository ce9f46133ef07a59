//! Evidence that is one run.

use fts_base::EdgeId;

/// A stem, and a cycle that is then repeated for ever.
#[derive(Default)]
pub struct Run {
    pub stem: Vec<EdgeId>,
    /// Empty for a finite run.
    pub cycle: Vec<EdgeId>,
}
