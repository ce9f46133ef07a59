//! A formula in positive normal form, as a graph: a variable is an edge back to its binder.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use fts_base::text::shortened;
use fts_base::{Diagnostic, FxHashMap, IndexVec, Interner, Place, define_index_type};
use fts_data::Condition;
use fts_features::{FeatureExpr, FeatureId};
use fts_grammar::expression::Quantifier;
use fts_grammar::formula::Fixpoint;
use fts_ltl::Marks;

use crate::claim::Claim;

define_index_type! {
    /// A subformula.
    pub struct NodeId = u32;
}
define_index_type! {
    /// An atom, which has no operands and speaks of states.
    pub struct AtomId = u32;
}
define_index_type! {
    /// A set of actions in a modality.
    pub struct ActionsId = u32;
}

/// A closed formula, whose subformulas become the layers of a game.
#[derive(Default)]
pub struct Formula {
    pub nodes: IndexVec<NodeId, Subformula>,
    pub atoms: IndexVec<AtomId, Atom>,
    /// In the order of their ids.
    pub actions: Interner<Actions>,
    /// What the cycles through a binder with `pending` have to meet.
    pub fairness: Vec<Constraint>,
    /// The closed subformulas that were written, if the context asks for them.
    pub claims: FxHashMap<NodeId, Arc<Claim>>,
    /// For some disjunctions, the operand that says most about why all fail.
    pub leads: FxHashMap<NodeId, NodeId>,
    /// About the actions and the data that it names. They matter only if the formula is used.
    pub warnings: Vec<Diagnostic>,
    pub(crate) root: Option<NodeId>,
}

/// How much of a subformula is shown.
pub(crate) const SHOWN_CHARACTERS: usize = 60;

/// The meaning of an action formula.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Actions {
    /// By the place of the action in the model.
    pub members: FixedBitSet,
    /// If given, only the steps in which this instance moves.
    pub process: Option<usize>,
    pub(crate) text: String,
}

/// One assumption of fairness.
#[derive(Clone)]
pub struct Constraint {
    pub is_strong: bool,
    pub actions: Actions,
}

/// One operator, with its operands.
#[derive(Clone, Debug)]
pub enum Subformula {
    Const(bool),
    /// It depends on the data of actions that a part of a model does not have yet.
    Unknown,
    /// An atom if the flag is true, else its negation.
    Atom(bool, AtomId),
    /// A conjunction if the quantifier is `Forall`.
    Junction(Quantifier, [NodeId; 2]),
    /// A box if the quantifier is `Forall`.
    Modal(Quantifier, ActionsId, NodeId),
    /// `priority` is for a max-parity game.
    Fixpoint {
        kind: Fixpoint,
        variable: String,
        priority: u32,
        /// If given, the priority counts only for a cycle that is fair, and on which each of these
        /// acceptance sets is missing from some binder's.
        pending: Option<Marks>,
        body: NodeId,
    },
}

/// A test on the current state.
#[derive(Clone)]
pub enum Atom {
    /// `@name`, with the instance in front if one was given.
    Location(String, Place),
    /// `{text}`.
    Condition(Condition, String),
}

impl Actions {
    /// All of a model's `count` actions.
    pub(crate) fn any(count: usize) -> Actions {
        let mut members = FixedBitSet::with_capacity(count);
        members.insert_range(..);
        Actions { members, process: None, text: "true".to_owned() }
    }
}

impl Constraint {
    pub(crate) fn spelled(&self) -> String {
        let strength = if self.is_strong { "strong" } else { "weak" };
        let subject = if self.actions.process.is_some() { "processes" } else { &self.actions.text };
        format!("{strength} {subject}")
    }
}

impl Atom {
    /// In LTL, two that are spelled alike are the same.
    pub fn spelled(&self) -> String {
        match self {
            Atom::Location(name, _) => format!("@{name}"),
            Atom::Condition(_, text) => format!("{{{text}}}"),
        }
    }
}

impl Formula {
    pub(crate) fn has_pending(&self) -> bool {
        self.nodes.iter().any(|node| matches!(node, Subformula::Fixpoint { pending: Some(_), .. }))
    }

    pub fn root(&self) -> NodeId {
        self.root.expect("lowering sets the root")
    }

    /// The features that its atoms mention, with repeats.
    pub fn features(&self) -> impl Iterator<Item = FeatureId> {
        let parts = self.atoms.iter().flat_map(|atom| match atom {
            Atom::Condition(condition, _) => condition.feature_parts(),
            Atom::Location(..) => Vec::new(),
        });
        parts.flat_map(FeatureExpr::features)
    }

    /// How it combines features, for the variable order: within each atom, and across a few.
    pub fn shapes(&self) -> Vec<FeatureExpr> {
        const FEW: usize = 4;
        let shape = |atom: &Atom| match atom {
            Atom::Condition(condition, _) => condition.shape(),
            Atom::Location(..) => FeatureExpr::TRUE,
        };
        let mut shapes: Vec<FeatureExpr> = self.atoms.iter().map(shape).collect();
        // An operand comes before its operator, unless it is a binder.
        let mut below: IndexVec<NodeId, Vec<FeatureId>> = IndexVec::new();
        let mut joined: Vec<FeatureExpr> = Vec::new();
        for node in &self.nodes {
            let mut features = match *node {
                Subformula::Atom(_, atom) => shapes[atom.index()].features(),
                Subformula::Junction(_, [left, right]) => {
                    [&below[left][..], &below[right]].concat()
                }
                Subformula::Modal(_, _, next) => below[next].clone(),
                Subformula::Const(_) | Subformula::Unknown | Subformula::Fixpoint { .. } => {
                    Vec::new()
                }
            };
            features.sort_unstable();
            features.dedup();
            features.truncate(FEW + 1);
            if matches!(node, Subformula::Junction(..)) && (2..=FEW).contains(&features.len()) {
                joined.push(FeatureExpr::Or(
                    features.iter().copied().map(FeatureExpr::Feature).collect(),
                ));
            }
            below.push(features);
        }
        shapes.push(FeatureExpr::Or(joined));
        shapes
    }

    /// A short name for a subformula. A binder below the top is shown as its variable.
    pub fn spell(&self, node: NodeId) -> String {
        const DEPTH: usize = 6;
        match &self.nodes[node] {
            Subformula::Fixpoint { kind, variable, .. } => {
                format!("{} {variable}", if *kind == Fixpoint::Least { "mu" } else { "nu" })
            }
            _ => shortened(&self.spell_within(node, None, DEPTH), SHOWN_CHARACTERS),
        }
    }

    /// `bare` is the junction that needs no parentheses here; at the top, none does.
    fn spell_within(&self, node: NodeId, bare: Option<Option<Quantifier>>, depth: usize) -> String {
        match &self.nodes[node] {
            Subformula::Const(value) => value.to_string(),
            Subformula::Unknown => "?".to_owned(),
            Subformula::Fixpoint { variable, .. } => variable.clone(),
            Subformula::Atom(positive, atom) => {
                format!("{}{}", if *positive { "" } else { "!" }, self.atoms[*atom].spelled())
            }
            _ if depth == 0 => "…".to_owned(),
            Subformula::Modal(quantifier, actions, next) => {
                let (open, close) =
                    if *quantifier == Quantifier::Forall { ('[', ']') } else { ('<', '>') };
                format!(
                    "{open}{}{close}{}",
                    self.actions[actions.index()].text,
                    self.spell_within(*next, Some(None), depth - 1)
                )
            }
            Subformula::Junction(quantifier, [left, right]) => {
                let left = self.spell_within(*left, Some(Some(*quantifier)), depth - 1);
                let right = self.spell_within(*right, Some(None), depth - 1);
                let text = format!(
                    "{left} {} {right}",
                    if *quantifier == Quantifier::Forall { "&&" } else { "||" }
                );
                if bare.is_none_or(|bare| bare == Some(*quantifier)) {
                    text
                } else {
                    format!("({text})")
                }
            }
        }
    }
}
