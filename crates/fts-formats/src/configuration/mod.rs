//! One product, as FeatureIDE stores it.

mod read;
mod write;

pub use read::{Selection, Written, read_configuration};
pub use write::write_configuration;
