//! A featured parity game in RON, for programs that would rather not parse `.fts`.

use std::collections::hash_map::Entry;

use fts_base::{
    Diagnostic, DiagnosticKind, FxHashMap, LabelId, Parity, Player, Result, Source, Span, StateId,
    limits,
};
use fts_data::{Action, Declarations, Scope};
use fts_features::{FeatureExpr, FeatureModel};
use fts_model::{Attributes, Model, ModelBuilder, View, Weight};
use serde::{Deserialize, Serialize};

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Game {
    version: u32,
    features: Vec<String>,
    constraints: Vec<String>,
    parity: Convention,
    initial: usize,
    vertices: Vec<Vertex>,
}

#[derive(Serialize, Deserialize)]
enum Convention {
    Min,
    Max,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Vertex {
    name: String,
    player: u8,
    priority: u32,
    edges: Vec<Edge>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Edge {
    to: usize,
    action: String,
    guard: String,
}

pub fn write_ron(view: &View<'_>) -> String {
    let vertex = |&state: &StateId| -> Vertex {
        let role = view.model.role(state);
        Vertex {
            name: view.model.state_name(state),
            player: role.owner.number(),
            priority: role.priority,
            edges: Vec::new(),
        }
    };
    let mut game = Game {
        version: VERSION,
        features: view
            .features()
            .into_iter()
            .flat_map(FeatureModel::names)
            .map(str::to_owned)
            .collect(),
        constraints: view
            .constraints()
            .map(|constraint| view.family.features().spell(constraint))
            .collect(),
        parity: if view.model.parity == Parity::Min { Convention::Min } else { Convention::Max },
        initial: view.number(view.model.graph.initial()),
        vertices: view.states.iter().map(vertex).collect(),
    };
    for (_, edge) in &view.edges {
        let guard = view.spell_guard(edge.label).unwrap_or_else(|| "true".to_owned());
        game.vertices[view.number(edge.source)].edges.push(Edge {
            to: view.number(edge.target),
            action: view.model.action(edge.label).to_string(),
            guard,
        });
    }
    let style = ron::ser::PrettyConfig::new().depth_limit(2).new_line("\n");
    ron::ser::to_string_pretty(&game, style).expect("a game has only strings and numbers") + "\n"
}

pub(crate) fn read(source: &Source, features: &mut FeatureModel) -> Result<Model> {
    let game: Game = ron::from_str(source.text()).map_err(|error| {
        let line = source
            .text()
            .lines()
            .nth(error.span.start.line.saturating_sub(1))
            .unwrap_or(&source.text()[..0]);
        source.error_at(line.trim(), "this is no game in RON").hint(error.code.to_string())
    })?;
    // The parser keeps no places, so an error points at the first occurrence of the text.
    let near = |text: &str| -> Span {
        source
            .text()
            .find(text)
            .map_or(Span::default(), |start| Span::new(start, start + text.len()))
    };
    let invalid = |text: String, message: &str| -> Diagnostic {
        source
            .error(near(&text), format!("`{text}` {message}"))
            .hint("`fts-mc translate --to ron` writes a valid game")
    };
    if game.version != VERSION {
        return Err(invalid(
            format!("version: {}", game.version),
            "is not known to this release of fts-mc",
        ));
    }
    for name in &game.features {
        features.mention(name, source.place(Span::default()))?;
    }
    let expression = |text: &str, features: &FeatureModel| -> Result<FeatureExpr> {
        let inner = Source::new(source.name(), text);
        let parsed = fts_grammar::parse_expression(&inner);
        parsed
            .and_then(|expr| {
                Scope::new(Declarations::default(), features, &inner, limits::PROGRAM_SIZE)
                    .feature_expr(&expr)
            })
            .map_err(|error| {
                if error.kind() == DiagnosticKind::Input {
                    error.at(source.place(near(text)))
                } else {
                    error
                }
            })
    };
    for text in &game.constraints {
        let constraint = expression(text, features)?;
        features.constrain(constraint, source.place(Span::default()));
    }
    let state = |field: &str, index: usize| -> Result<StateId> {
        if index < game.vertices.len() {
            Ok(StateId::new(index))
        } else {
            Err(invalid(format!("{field}: {index}"), "is no vertex"))
        }
    };
    let mut builder = ModelBuilder::new(None);
    builder.parity = if matches!(game.parity, Convention::Min) { Parity::Min } else { Parity::Max };
    let mut labels: FxHashMap<(&str, &str), LabelId> = FxHashMap::default();
    for (index, vertex) in game.vertices.iter().enumerate() {
        let from = builder.state(&vertex.name, Span::default());
        if from != index {
            return Err(invalid(vertex.name.clone(), "is the name of two vertices"));
        }
        let owner = Player::BOTH.into_iter().find(|player| player.number() == vertex.player);
        let owner = owner
            .ok_or_else(|| invalid(format!("player: {}", vertex.player), "is neither 1 nor 2"))?;
        if i32::try_from(vertex.priority).is_err() {
            return Err(invalid(format!("priority: {}", vertex.priority), "is too large"));
        }
        *builder.attributes(from) = Attributes {
            owner: Some(owner),
            priority: Some(vertex.priority),
            ..Attributes::default()
        };
        for edge in &vertex.edges {
            let key: (&str, &str) = (&edge.action, &edge.guard);
            if let Entry::Vacant(entry) = labels.entry(key) {
                entry.insert(builder.label(
                    Action::from_label(&edge.action),
                    expression(&edge.guard, features)?,
                    Weight::default(),
                ));
            }
            builder.transition(from, labels[&key], state("to", edge.to)?, Span::default());
        }
    }
    builder.finish(state("initial", game.initial)?)
}
