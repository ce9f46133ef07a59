//! Sets of products as one table of BDD nodes, so that the page can test any product.

use fts_base::{FxHashMap, Interner, OrderedMap};
use fts_features::{Family, FeatureId, ProductSet};
use serde_json::{Value, json};

use crate::Report;

const MOST_NODES: usize = 30_000;
/// A larger family's picker shows only the features that the report depends on.
const MOST_FEATURES_IN_FULL: usize = 40;

/// The features that the picker may come to offer.
pub(super) fn pickable(report: &Report<'_>) -> Vec<FeatureId> {
    let shown = report.family.shown();
    if shown.len() <= MOST_FEATURES_IN_FULL { shown } else { report.relevant.to_vec() }
}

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
        let mut offered = self.family.shown();
        if offered.len() > MOST_FEATURES_IN_FULL {
            offered.retain(|feature| used.contains(&feature.index()));
        }
        let valid = self.family.project(offered.iter().copied());
        let entry = |&feature: &FeatureId| -> Value {
            json!({"id": feature.index(), "name": features.name(feature)})
        };
        let Some(valid) = self.add(&valid).filter(|_| self.nodes.len() < MOST_NODES) else {
            return Value::Null;
        };
        let needed = self.nodes.len();
        let additions = self.additions(&offered);
        if additions.is_none() {
            self.nodes.truncate(needed);
        }
        let is_hidden = |feature: &FeatureId| -> bool {
            !features.is_helper(*feature) && offered.binary_search(feature).is_err()
        };
        json!({
            "features": offered.iter().map(entry).collect::<Value>(),
            "hidden": features.ids().filter(is_hidden).count(),
            "nodes": self.nodes,
            "valid": valid,
            "additions": additions,
        })
    }

    /// Sets of choices, each with the other features that it takes to make valid products of them.
    fn additions(&mut self, offered: &[FeatureId]) -> Option<Vec<(usize, Vec<&'a str>)>> {
        let features = self.family.features();
        let mut additions: OrderedMap<usize, Vec<&str>> = OrderedMap::default();
        for (feature, choices) in self.family.completion(offered).additions {
            if !features.is_helper(feature) {
                additions.entry(self.add(&choices)?).or_default().push(features.name(feature));
            }
        }
        Some(additions.into_iter().collect())
    }
}
