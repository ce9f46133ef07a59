//! The part of a model that is to be written or drawn.

use fts_base::{Edge, EdgeId, Interner, LabelId, StateId};
use fts_features::{Family, FeatureExpr, FeatureModel, Product};

use crate::Model;

pub struct View<'a> {
    pub model: &'a Model,
    pub family: &'a Family,
    /// Their positions here are the numbers that a numbered format gives them.
    pub states: Interner<StateId>,
    /// Sorted by source.
    pub edges: Vec<(EdgeId, Edge)>,
    /// Holds for the products that the view is about, besides the feature model.
    pub constraint: FeatureExpr,
    /// With a product, the view is a plain transition system without features.
    product: Option<Product>,
}

impl<'a> View<'a> {
    pub fn whole(model: &'a Model, family: &'a Family) -> View<'a> {
        let (states, edges): (Interner<StateId>, Vec<(EdgeId, Edge)>) =
            (model.graph.states().collect(), model.graph.edges().collect());
        View { model, family, states, edges, constraint: FeatureExpr::TRUE, product: None }
    }

    /// The initial state and `edges`, for the products that satisfy `constraint`.
    pub fn part(
        model: &'a Model,
        family: &'a Family,
        edges: &[EdgeId],
        constraint: FeatureExpr,
    ) -> View<'a> {
        let mut edges: Vec<(EdgeId, Edge)> =
            edges.iter().map(|&id| (id, model.graph.edge(id))).collect();
        let ends = edges.iter().flat_map(|(_, edge)| [edge.source, edge.target]);
        let states: Interner<StateId> =
            std::iter::once(model.graph.initial()).chain(ends).collect();
        edges.sort_by_key(|&(id, edge)| (states.get_index_of(&edge.source), id));
        edges.dedup();
        View { model, family, states, edges, constraint, product: None }
    }

    /// What one product reaches.
    pub fn projection(model: &'a Model, family: &'a Family, product: Product) -> View<'a> {
        let mut states: Interner<StateId> = [model.graph.initial()].into_iter().collect();
        let mut edges: Vec<(EdgeId, Edge)> = Vec::new();
        let mut next: usize = 0;
        while let Some(&source) = states.get_index(next) {
            for (id, link) in model.graph.outgoing(source) {
                if model.guards[model.labels[link.label].guard].holds(&|feature| product[feature]) {
                    states.insert(link.state);
                    edges.push((id, Edge { source, label: link.label, target: link.state }));
                }
            }
            next += 1;
        }
        // A game without any target would be refused, where this one is lost.
        let is_target = |state: &StateId| -> bool { model.role(*state).target };
        if model.declares_target() && !states.iter().any(is_target) {
            states.extend(model.graph.states().find(is_target));
        }
        View { model, family, states, edges, constraint: FeatureExpr::TRUE, product: Some(product) }
    }

    /// `None` for a plain transition system.
    pub fn features(&self) -> Option<&'a FeatureModel> {
        self.product.is_none().then(|| self.family.features())
    }

    /// Each feature of a plain transition system's product, with whether the product has it.
    pub(crate) fn fixed_features(&self) -> impl Iterator<Item = (&str, bool)> {
        self.family.features().names().zip(self.product.iter().flatten().copied())
    }

    /// The constraints that define the view's products.
    pub fn constraints(&self) -> impl Iterator<Item = &FeatureExpr> {
        let inherited = self
            .features()
            .into_iter()
            .flat_map(FeatureModel::constraints)
            .map(|(constraint, _)| constraint);
        inherited.chain((self.constraint != FeatureExpr::TRUE).then_some(&self.constraint))
    }

    pub fn number(&self, state: StateId) -> usize {
        self.states.get_index_of(&state).expect("a view has the ends of its edges")
    }

    pub fn guard(&self, label: LabelId) -> FeatureExpr {
        self.project(&self.model.guards[self.model.labels[label].guard])
    }

    /// The guard as text, unless it is `true`.
    pub fn spell_guard(&self, label: LabelId) -> Option<String> {
        Some(self.guard(label))
            .filter(|guard| *guard != FeatureExpr::TRUE)
            .map(|guard| self.family.features().spell(&guard))
    }

    /// The labels of `state`, each with the products in which it holds.
    pub fn labels(&self, state: StateId) -> Vec<(String, FeatureExpr)> {
        self.model
            .labels_of(state)
            .into_iter()
            .map(|(label, guard)| (label, self.project(&guard)))
            .collect()
    }

    fn project(&self, guard: &FeatureExpr) -> FeatureExpr {
        self.product.as_ref().map_or_else(
            || guard.clone(),
            |product| FeatureExpr::Const(guard.holds(&|feature| product[feature])),
        )
    }
}
