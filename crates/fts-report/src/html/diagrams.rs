//! Sets of products as one table of BDD nodes, so that the page can test any product.

use fts_base::{FxHashMap, Interner};
use fts_features::{Family, FeatureId, ProductSet};
use serde_json::{Value, json};

const MOST_NODES: usize = 30_000;
/// A larger family's picker shows only the features that the report depends on.
const MOST_FEATURES_IN_FULL: usize = 40;

pub(super) struct NodeTable<'a> {
    family: &'a Family,
    /// A feature and the nodes for its absence and its presence. Nodes 0 and 1 are the constants.
    nodes: Vec<[usize; 3]>,
    ids: FxHashMap<ProductSet, usize>,
}

impl<'a> NodeTable<'a> {
    pub(super) fn new(family: &'a Family) -> NodeTable<'a> {
        NodeTable { family, nodes: vec![[0; 3]; 2], ids: FxHashMap::default() }
    }

    /// `None` once the table is full; the page then does without a picker.
    pub(super) fn add(&mut self, set: &ProductSet) -> Option<usize> {
        let Some((feature, [without, with])) = self.family.decision(set) else {
            return Some(usize::from(!set.is_false()));
        };
        if let Some(&known) = self.ids.get(set) {
            return Some(known);
        }
        let node = [feature.index(), self.add(&without)?, self.add(&with)?];
        (self.nodes.len() < MOST_NODES).then(|| {
            self.ids.insert(set.clone(), self.nodes.len());
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }

    /// The nodes, the features to offer and the valid choices of those, or `null` if they do not fit.
    pub(super) fn finish(mut self) -> Value {
        let features = self.family.features();
        let used: Interner<usize> = self.nodes[2..].iter().map(|node| node[0]).collect();
        let offered: Vec<FeatureId> = features
            .ids()
            .filter(|feature| {
                features.len() <= MOST_FEATURES_IN_FULL || used.contains(&feature.index())
            })
            .collect();
        let valid = self.family.project(offered.iter().copied());
        let entry = |&feature: &FeatureId| -> Value {
            json!({"id": feature.index(), "name": features.name(feature)})
        };
        match self.add(&valid).filter(|_| self.nodes.len() < MOST_NODES) {
            None => Value::Null,
            Some(valid) => json!({
                "features": offered.iter().map(entry).collect::<Value>(),
                "hidden": features.len() - offered.len(),
                "nodes": self.nodes,
                "valid": valid,
            }),
        }
    }
}
