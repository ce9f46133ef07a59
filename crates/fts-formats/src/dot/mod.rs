//! FTS4VMC's dialect of DOT, with a few more attributes for what it cannot say.

mod read;
mod syntax;
mod write;

pub(crate) use read::read;
pub(crate) use write::string;
pub use write::write_dot;

/// FTS4VMC shows the feature model in a node of this name, which is no state.
const LEGEND: &str = "FeatureModel";
/// FTS4VMC's way to write `tau`.
const SILENT: &str = "-";
