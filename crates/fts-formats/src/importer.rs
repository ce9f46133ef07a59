//! How a reader gets at the files that its own file names.

use fts_base::{Place, Result, Source};

/// Opens the file at a path relative to the file that a place is in.
pub type Importer<'a> = dyn FnMut(&str, &Place) -> Result<Source> + 'a;
