//! The game whose discounted value is the bisimulation distance.
//!
//! Player 1 moves in either model. Player 2 answers in the other with the same action, and pays the
//! difference of the weights.

use std::sync::Arc;

use bigdecimal::BigDecimal;
use fts_base::{
    FxHashMap, Graph, IndexVec, Interner, LabelId, Link, Player, Result, StateId, index_vec, limits,
};
use fts_data::Action;
use fts_features::{GuardId, Guards};
use fts_game::Arena;
use fts_model::Model;

/// The discounted game whose value is the bisimulation distance (Section 1 of the paper).
pub struct DistanceGame<'a> {
    /// It has no weights yet.
    pub arena: Arena,
    pub weights: Vec<BigDecimal>,
    models: [&'a Model; 2],
    vertices: Interner<Vertex>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Vertex {
    states: [StateId; 2],
    /// The side on which player 1 has moved and the label that she took, until player 2 answers.
    challenge: Option<(usize, LabelId)>,
}

/// Between two models, or without `other` between the lowest and the highest weights of one.
pub fn distance_game<'a>(model: &'a Model, other: Option<&'a Model>) -> Result<DistanceGame<'a>> {
    let models = [model, other.unwrap_or(model)];
    let weight = |side: usize, label: LabelId| -> BigDecimal {
        let weight = models[side].weight(label);
        match (other, side) {
            (Some(_), _) => weight.value.clone(),
            (None, 0) => weight.lowest(),
            (None, _) => weight.highest(),
        }
    };
    let mut actions: Interner<Vec<Action>> = Interner::default();
    let action_ids: [IndexVec<LabelId, usize>; 2] = models.map(|model| {
        model
            .labels
            .indices()
            .map(|label| actions.insert_full(model.action(label).parts()).0)
            .collect()
    });

    let mut guards = Guards::default();
    let (mut label_guards, mut weights): (IndexVec<LabelId, GuardId>, Vec<BigDecimal>) =
        Default::default();
    let mut labels: FxHashMap<(usize, LabelId, Option<LabelId>), LabelId> = FxHashMap::default();
    let mut vertices: Interner<Vertex> =
        [Vertex { states: models.map(|model| model.graph.initial()), challenge: None }]
            .into_iter()
            .collect();
    let (mut starts, mut links): (Vec<u32>, Vec<Link>) = (vec![0], Vec::new());
    while let Some(&Vertex { states, challenge }) = vertices.get_index(starts.len() - 1) {
        for side in (0..2).filter(|&side| challenge.is_none_or(|(moved, _)| moved != side)) {
            let answered = challenge.map(|(_, label)| label);
            for link in models[side].graph.successors(states[side]) {
                if answered.is_some_and(|label| {
                    action_ids[1 - side][label] != action_ids[side][link.label]
                }) {
                    continue;
                }
                let label = *labels.entry((side, link.label, answered)).or_insert_with(|| {
                    weights.push(
                        answered
                            .map(|label| (weight(1 - side, label) - weight(side, link.label)).abs())
                            .unwrap_or_default(),
                    );
                    label_guards.push(
                        guards.intern(
                            models[side].guards[models[side].labels[link.label].guard].clone(),
                        ),
                    )
                });
                let mut next =
                    Vertex { states, challenge: answered.is_none().then_some((side, link.label)) };
                next.states[side] = link.state;
                links.push(Link { state: StateId::new(vertices.insert_full(next).0), label });
            }
        }
        limits::STORED_VERTICES.check(vertices.len())?;
        limits::TRANSITIONS.check(links.len())?;
        starts.push(links.len() as u32);
    }
    let arena = Arena {
        graph: Arc::new(Graph::from_rows(StateId::new(0), starts, links)),
        guards,
        label_guards,
        weights: IndexVec::new(),
        owners: vertices
            .iter()
            .map(|vertex| if vertex.challenge.is_some() { Player::Two } else { Player::One })
            .collect(),
        priorities: index_vec![0; vertices.len()],
        targets: index_vec![false; vertices.len()],
    };
    Ok(DistanceGame { arena, weights, models, vertices })
}

impl DistanceGame<'_> {
    /// `(s1, s0)`, or `(s1, s0, ins, 1)` while the move `ins` in the first model awaits its answer.
    pub fn vertex_name(&self, vertex: StateId) -> String {
        let Vertex { states, challenge } = self.vertices[vertex.index()];
        let pending = challenge.map_or(String::new(), |(side, label)| {
            format!(", {}, {}", self.models[side].action(label), side + 1)
        });
        format!(
            "({}, {}{pending})",
            self.models[0].state_name(states[0]),
            self.models[1].state_name(states[1])
        )
    }
}
