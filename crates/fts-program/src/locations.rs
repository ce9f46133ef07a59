//! The locations of a process, and what is said about each.

use fts_base::{Interner, Player, Span};
use fts_features::FeatureExpr;

/// What `state` lines say of a state, or of a location of a process.
#[derive(Clone, Debug, Default)]
pub struct Attributes {
    pub owner: Option<Player>,
    pub priority: Option<u32>,
    pub target: bool,
    /// Each with the products in which it holds.
    pub labels: Vec<(String, FeatureExpr)>,
    /// The `state` line, or else the first mention.
    pub span: Span,
    /// In a `.fts` file, whether it has a `state` line.
    pub is_declared: bool,
    /// In a `.fts` file, whether a written transition leaves it.
    pub is_left: bool,
}

/// The states of a flat model, or the locations of one process.
#[derive(Clone, Default)]
pub struct Locations {
    pub names: Interner<String>,
    pub attributes: Vec<Attributes>,
}

/// One instance of a process. The transitions outside any process are one without a name.
#[derive(Clone)]
pub struct Instance {
    pub name: Option<String>,
    /// Each parameter, with its value as it is written.
    pub arguments: Vec<(String, String)>,
    pub presence: FeatureExpr,
    pub locations: Locations,
}

impl Locations {
    pub fn intern(&mut self, name: &str, span: Span) -> usize {
        self.names.get_index_of(name).unwrap_or_else(|| {
            self.attributes.push(Attributes { span, ..Attributes::default() });
            self.names.insert_full(name.to_owned()).0
        })
    }
}

impl Instance {
    /// `Worker(0).busy`.
    pub fn qualified(&self, name: &str) -> String {
        self.name.as_ref().map_or_else(|| name.to_owned(), |instance| format!("{instance}.{name}"))
    }
}
