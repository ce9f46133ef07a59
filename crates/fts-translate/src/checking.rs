//! The model-checking game of ter Beek, van Loo, de Vink and Willemse: a vertex is a state and a
//! subformula, and player 1 wins it in the products where the state satisfies the subformula.

use std::sync::Arc;

use fts_base::text::suggestion;
use fts_base::{
    Diagnostic, IndexVec, Interner, LabelId, Parity, Place, Player, Result, StateId, index_vec,
    limits,
};
use fts_features::{Family, GuardId, GuardTable};
use fts_formula::{Actions, Atom, Constraint, Formula, NodeId, Quantifier, Subformula};
use fts_game::{ConditionId, Fairness, FilterId, Layer, LayerId, LayeredGame, Move};
use fts_model::{Label, Model};

/// A max-parity game whose layers are numbered like the formula's nodes.
pub fn translate(
    model: &Model,
    family: &Family,
    formula: &Formula,
    warnings: &mut Vec<Diagnostic>,
) -> Result<LayeredGame> {
    limits::VERTICES.check(model.graph.state_count().saturating_mul(formula.nodes.len()))?;
    warnings.extend(formula.warnings.iter().cloned());

    // Equal filters and conditions get one id, so that equal subformulas can be shared.
    let mut filters: Interner<IndexVec<LabelId, bool>> = Interner::default();
    let labels_of = |actions: &Actions| -> IndexVec<LabelId, bool> {
        let passes = |(id, label): (LabelId, &Label)| -> bool {
            actions.members[label.action.index()]
                && actions.process.is_none_or(|process| model.moves(process, id))
        };
        model.labels.iter_enumerated().map(passes).collect()
    };
    let filter_ids: Vec<FilterId> = (formula.actions.iter())
        .map(|actions| FilterId::new(filters.insert_full(labels_of(actions)).0))
        .collect();
    let mut fairness = Fairness::default();
    for Constraint { is_strong, actions } in &formula.fairness {
        fairness.add(*is_strong, &labels_of(actions));
    }
    let mut guards = model.guards.clone();
    let mut conditions: Interner<GuardTable> = Interner::default();
    let mut condition_ids: Vec<ConditionId> = Vec::new();
    for atom in &formula.atoms {
        let holding = match atom {
            Atom::Location(name, place) => model
                .locate(name, &mut guards)
                .map_or_else(|| nowhere(model, name, place, warnings), Ok)?,
            Atom::Condition(condition, _) => match condition.as_features() {
                Some(expr) => index_vec![guards.intern(expr); model.graph.state_count()],
                None => model.evaluate(condition, family, &mut guards)?,
            },
        };
        condition_ids
            .push(ConditionId::new(conditions.insert_full(GuardTable::new(&holding.raw)).0));
    }

    let layer_of = |node: NodeId| -> LayerId { LayerId::new(node.index()) };
    let chooser = |quantifier: Quantifier| -> Player {
        if quantifier == Quantifier::Exists { Player::One } else { Player::Two }
    };
    let layer = |node: &Subformula| -> Layer {
        let (owner, priority, moves): (Player, u32, Vec<Move>) = match node {
            Subformula::Const(value) => {
                (if *value { Player::Two } else { Player::One }, 0, Vec::new())
            }
            Subformula::Unknown => (Player::One, 0, Vec::new()),
            Subformula::Atom(positive, atom) => (
                if *positive { Player::One } else { Player::Two },
                0,
                vec![Move::Win(condition_ids[atom.index()])],
            ),
            Subformula::Junction(quantifier, operands) => (
                chooser(*quantifier),
                0,
                operands.map(|operand| Move::Stay(layer_of(operand))).into(),
            ),
            Subformula::Modal(quantifier, actions, next) => (
                chooser(*quantifier),
                0,
                vec![Move::Step(filter_ids[actions.index()], layer_of(*next))],
            ),
            Subformula::Fixpoint { priority, body, .. } => {
                (Player::Two, *priority, vec![Move::Stay(layer_of(*body))])
            }
        };
        let pending = if let Subformula::Fixpoint { pending, .. } = node { *pending } else { None };
        Layer { owner, priority, pending, moves }
    };
    Ok(LayeredGame {
        graph: Arc::clone(&model.graph),
        guards: Arc::new(guards),
        label_guards: Arc::new(model.labels.iter().map(|label| label.guard).collect()),
        filters: Arc::new(filters.into_iter().collect()),
        conditions: Arc::new(conditions.into_iter().collect()),
        layers: formula.nodes.iter().map(layer).collect(),
        fairness: Arc::new(fairness),
        unknown: formula
            .nodes
            .indices()
            .filter(|&node| matches!(formula.nodes[node], Subformula::Unknown))
            .map(layer_of)
            .collect(),
        root: layer_of(formula.root()),
        parity: Parity::Max,
    })
}

/// Processes declare their locations, so an unknown one is a mistake. A flat model may be a part of
/// another, such as evidence, that lacks the state.
fn nowhere(
    model: &Model,
    name: &str,
    place: &Place,
    warnings: &mut Vec<Diagnostic>,
) -> Result<IndexVec<StateId, GuardId>> {
    let known = model.location_names();
    let unknown = Diagnostic::error(format!("the model has no state, location or label `{name}`"))
        .at(place.clone())
        .hint(suggestion(name, "name", known.iter().map(String::as_str)));
    if model.has_processes() {
        return Err(unknown);
    }
    warnings.push(unknown.into_warning());
    Ok(index_vec![GuardId::FALSE; model.graph.state_count()])
}
