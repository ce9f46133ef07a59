//! Between models and stored games.

use std::sync::Arc;

use fts_base::{IndexVec, LabelId, Parity, Player, Result, Span, StateId};
use fts_data::Action;
use fts_formula::{Formula, NodeId};
use fts_game::{Arena, Unfolded};
use fts_model::{Model, ModelBuilder, Role, Weight};

/// The game that a model's `state` lines describe, as a min-parity game without weights.
pub fn arena_of(model: &Model) -> Arena {
    let roles: IndexVec<StateId, Role> =
        model.graph.states().map(|state| model.role(state)).collect();
    let mirror = Parity::mirror(roles.iter().map(|role| role.priority));
    Arena {
        graph: Arc::clone(&model.graph),
        guards: model.guards.clone(),
        label_guards: model.labels.iter().map(|label| label.guard).collect(),
        weights: IndexVec::new(),
        owners: roles.iter().map(|role| role.owner).collect(),
        priorities: roles
            .iter()
            .map(
                |role| {
                    if model.parity == Parity::Max { mirror - role.priority } else { role.priority }
                },
            )
            .collect(),
        targets: roles.iter().map(|role| role.target).collect(),
    }
}

/// A model-checking game as a model, with vertices named like `(s0, <ins>Y)`. It has the same
/// numbering of states and edges as `game`.
pub fn game_as_model(
    model: &Model,
    formula: &Formula,
    game: &Unfolded,
    parity: Parity,
) -> Result<Model> {
    // Equal subformulas in different places are told apart by primes, or by a number if they are many.
    let mut uses: fts_base::FxHashMap<String, usize> = fts_base::FxHashMap::default();
    let mut distinct = |text: String| -> String {
        let earlier = *uses.entry(text.clone()).and_modify(|count| *count += 1).or_default();
        if earlier <= 3 { text + &"′".repeat(earlier) } else { format!("{text} ′{earlier}") }
    };
    let subformulas: IndexVec<NodeId, String> =
        formula.nodes.indices().map(|node| distinct(formula.spell(node))).collect();

    let mut builder = ModelBuilder::new(None);
    builder.parity = parity;
    for (vertex, position) in game.positions.iter_enumerated() {
        let mut name = match position {
            Ok(at) => {
                format!("({}, {})", model.state_name(at.state), subformulas[at.layer.index()])
            }
            Err(winner) => (*winner == Player::One).to_string(),
        };
        while builder.state(&name, Span::default()) != vertex {
            name.push('′');
        }
        let attributes = builder.attributes(vertex);
        (attributes.owner, attributes.priority) =
            (Some(game.arena.owners[vertex]), Some(game.arena.priorities[vertex]));
    }
    let labels: IndexVec<LabelId, LabelId> = game
        .steps
        .iter()
        .zip(&game.arena.label_guards)
        .map(|(step, &guard)| {
            builder.label(
                step.map_or_else(Action::tau, |label| model.action(label).clone()),
                game.arena.guards[guard].clone(),
                Weight::default(),
            )
        })
        .collect();
    for (_, edge) in game.arena.graph.edges() {
        builder.transition(edge.source, labels[edge.label], edge.target, Span::default());
    }
    builder.finish(game.arena.graph.initial())
}
