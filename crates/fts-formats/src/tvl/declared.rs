//! From the nodes of a diagram to features.

use fts_base::{FxHashMap, IndexVec};
use fts_features::{FeatureExpr, FeatureId};

use super::diagram::{NodeId, Target};

/// The features that a diagram has become. A `bool` attribute is one too.
#[derive(Default)]
pub(super) struct Declared<'a> {
    pub(super) nodes: IndexVec<NodeId, FeatureId>,
    pub(super) attributes: FxHashMap<(NodeId, &'a str), FeatureId>,
}

impl<'a> Declared<'a> {
    pub(super) fn expr(&self, target: &Target<'a>) -> FeatureExpr {
        FeatureExpr::Feature(match *target {
            Target::Node(node) => self.nodes[node],
            Target::Attribute(owner, name) => self.attributes[&(owner, name)],
        })
    }
}
