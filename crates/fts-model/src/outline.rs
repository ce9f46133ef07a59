//! A large game of which only what solvers need has been read.

use std::sync::OnceLock;

use fts_base::{IndexVec, Source, StateId};

use crate::{Model, Role};

/// States that are named by their numbers, with their roles. Labels and places take most of the
/// time and memory of reading, so the file is read again if anyone asks for them.
pub struct Outline {
    pub(crate) roles: IndexVec<StateId, Role>,
    source: Source,
    reread: fn(&Source) -> Model,
    detailed: OnceLock<Box<Model>>,
}

impl Outline {
    /// `reread` gives the same states and edges, and no label of it depends on a feature.
    pub fn new(
        roles: IndexVec<StateId, Role>,
        source: &Source,
        reread: fn(&Source) -> Model,
    ) -> Outline {
        Outline { roles, source: source.clone(), reread, detailed: OnceLock::new() }
    }

    pub(crate) fn detailed(&self) -> &Model {
        self.detailed.get_or_init(|| Box::new((self.reread)(&self.source)))
    }
}
