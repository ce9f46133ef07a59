//! From a ground formula to its graph. Regular formulas and CTL become fixpoints and junctions, none
//! of which copies an operand, and each binder gets its priority.

mod automaton;
mod runs;

use std::sync::Arc;

use fts_base::{FxHashMap, IndexVec};
use fts_grammar::expression::Quantifier;
use fts_grammar::formula::Fixpoint;
use itertools::Itertools;
use smallvec::{SmallVec, smallvec};

use crate::formula::{Actions, ActionsId, Constraint, Formula, NodeId, Subformula};
use crate::ground::{BinderId, Ground, Path, System, Until};
use crate::linear::Negation;
use crate::value::{Value, applied};
use runs::{Runs, Step};

/// All that the graph of a property is made from.
pub(crate) struct Meaning {
    pub(crate) logic: Logic,
    pub(crate) fairness: Vec<Constraint>,
    pub(crate) action_count: usize,
    pub(crate) may_lack_actions: bool,
}

pub(crate) enum Logic {
    Branching(Ground),
    Linear(Ground, Negation),
}

/// How a graph says which cycles are fair and accepting.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    /// It leaves that to the solver's search.
    Search,
    /// By further binders, so that its game is a plain parity game.
    Priorities,
}

impl Meaning {
    pub(crate) fn negation(&self) -> Option<&Negation> {
        if let Logic::Linear(_, negation) = &self.logic { Some(negation) } else { None }
    }

    pub(crate) fn lowered(&self, style: Style) -> Formula {
        let mut lowering = Lowering {
            fairness: &self.fairness,
            style,
            formula: Formula::default(),
            free: IndexVec::new(),
            has_steps: IndexVec::new(),
            variables: FxHashMap::default(),
            any_action: Actions::any(self.action_count),
            made_up: 0,
        };
        let root = match &self.logic {
            Logic::Branching(ground) => lowering.state(ground),
            Logic::Linear(_, negation) => lowering.no_run_of(negation, self.may_lack_actions),
        };
        let fairness = if style == Style::Search { self.fairness.clone() } else { Vec::new() };
        Formula { root: Some(root), fairness, ..lowering.formula }
    }
}

struct Lowering<'a> {
    fairness: &'a [Constraint],
    style: Style,
    formula: Formula,
    /// For each node, the binders whose variables occur free in it. An open binder has itself, or
    /// the first of its system, which stands for them all.
    free: IndexVec<NodeId, SmallVec<[NodeId; 2]>>,
    /// For each node, whether it looks beyond the state at hand.
    has_steps: IndexVec<NodeId, bool>,
    variables: FxHashMap<(BinderId, Vec<Value>), NodeId>,
    any_action: Actions,
    /// How many variables have been made up for regular formulas and CTL.
    made_up: usize,
}

impl Lowering<'_> {
    fn state(&mut self, ground: &Ground) -> NodeId {
        match ground {
            Ground::Const(value) => self.add(Subformula::Const(*value)),
            Ground::Atom(positive, atom) => {
                let atom = self.formula.atoms.push(atom.clone());
                self.add(Subformula::Atom(*positive, atom))
            }
            Ground::Junction(quantifier, operands) => {
                let operands: Vec<NodeId> =
                    operands.iter().map(|operand| self.state(operand)).collect();
                self.junction(*quantifier, operands)
            }
            Ground::Modal(_, path, _) if path.doubt().is_some() => self.add(Subformula::Unknown),
            Ground::Modal(paths, path, next) => {
                let next = self.state(next);
                self.regular(*paths, path, next)
            }
            Ground::Until(until) => {
                let holds = until.holds.as_ref().map(|holds| self.state(holds));
                let goal = self.state(&until.goal);
                if until.is_decided_by_a_cycle() && !self.fairness.is_empty() {
                    self.fair_until(until, holds, goal)
                } else {
                    self.until(until, holds, goal)
                }
            }
            Ground::Fixpoint(system) => self.system(system),
            Ground::Variable(binder, arguments) => self.variables[&(*binder, arguments.clone())],
            Ground::Undecided(_) => self.add(Subformula::Unknown),
            Ground::Written(claim, inner) => {
                let node = self.state(inner);
                if self.free[node].is_empty() {
                    self.formula.claims.insert(node, Arc::clone(claim));
                }
                if let Subformula::Junction(_, [_, conclusion]) = self.formula.nodes[node]
                    && claim.is_implication
                {
                    self.formula.leads.insert(node, conclusion);
                }
                node
            }
            Ground::Action(..) | Ground::Next(_) | Ground::Waiting(..) => {
                unreachable!("LTL is lowered as an automaton")
            }
        }
    }

    fn system(&mut self, System { binder, greatest, variable, equations }: &System) -> NodeId {
        let first = self.formula.nodes.next_idx();
        for arguments in equations.keys() {
            let node = self.open(*greatest, Some(&applied(variable, arguments)));
            self.free[node] = smallvec![first];
            self.variables.insert((*binder, arguments.clone()), node);
        }
        let bodies: Vec<NodeId> = equations.values().map(|body| self.state(body)).collect();
        self.close(first, &bodies)
    }

    /// Paths are maximal, so one that ends in a deadlock counts too.
    fn until(&mut self, until: &Until, holds: Option<NodeId>, goal: NodeId) -> NodeId {
        let all = Quantifier::Forall.with_polarity(until.goal_suffices);
        let binder = self.open(!until.is_least, None);
        let mut next: Vec<NodeId> = vec![self.modal(until.paths, self.any_action.clone(), binder)];
        if until.is_decided_by_a_cycle() {
            next.push(self.none_of(until.paths, self.any_action.clone()));
        }
        if until.paths != all {
            next = vec![self.junction(until.paths, next)];
        }
        let later = self.junction(all, holds.into_iter().chain(next).collect());
        let body = self.junction(all.with_polarity(false), vec![goal, later]);
        self.close(binder, &[body])
    }

    /// The same, on fair paths.
    fn fair_until(&mut self, until: &Until, holds: Option<NodeId>, goal: NodeId) -> NodeId {
        let (any, all) = (until.paths, until.paths.with_polarity(false));
        let deadlock = self.none_of(any, self.any_action.clone());
        let (condition, end): (Option<NodeId>, NodeId) = if until.goal_suffices == until.is_least {
            let way_out = self.junction(any, holds.into_iter().chain([deadlock]).collect());
            (Some(goal), self.junction(all, vec![goal, way_out]))
        } else {
            let stop = self.junction(all, holds.into_iter().chain([deadlock]).collect());
            (holds, self.junction(any, vec![goal, stop]))
        };
        let step = Step { condition, actions: self.any_action.clone(), pending: 0, target: 0 };
        self.made_up += 1;
        self.runs(&Runs {
            chooser: any,
            variables: vec![format!("#{}", self.made_up)],
            ends: vec![end],
            steps: vec![vec![step]],
            marks: Some(0),
        })[0]
    }

    /// `[actions]false` for a `chooser` who wants a run to exist, and else its negation.
    fn none_of(&mut self, chooser: Quantifier, actions: Actions) -> NodeId {
        let end = self.add(Subformula::Const(chooser == Quantifier::Forall));
        self.modal(chooser.with_polarity(false), actions, end)
    }

    /// `[path]next` or `<path>next`.
    fn regular(&mut self, paths: Quantifier, path: &Path, next: NodeId) -> NodeId {
        match path {
            Path::Step(actions) => self.modal(paths, actions.clone(), next),
            Path::Sequence(parts) => {
                parts.iter().rev().fold(next, |next, part| self.regular(paths, part, next))
            }
            Path::Choice(parts) => {
                let options: Vec<NodeId> =
                    parts.iter().map(|part| self.regular(paths, part, next)).collect();
                self.junction(paths, options)
            }
            Path::Star(body) => {
                let binder = self.open(paths == Quantifier::Forall, None);
                let again = self.regular(paths, body, binder);
                let body = self.junction(paths, vec![next, again]);
                self.close(binder, &[body])
            }
            Path::Plus(body) => {
                let binder = self.open(paths == Quantifier::Forall, None);
                let after = self.junction(paths, vec![next, binder]);
                let body = self.regular(paths, body, after);
                self.close(binder, &[body])
            }
            Path::Undecided(_) => unreachable!("a path with a doubt is unknown as a whole"),
        }
    }

    fn modal(&mut self, paths: Quantifier, actions: Actions, next: NodeId) -> NodeId {
        let actions = ActionsId::new(self.formula.actions.insert_full(actions).0);
        self.add(Subformula::Modal(paths, actions, next))
    }

    /// Grouped to the left, as in the paper's figure.
    fn junction(&mut self, quantifier: Quantifier, operands: Vec<NodeId>) -> NodeId {
        let lead = self.lead(&operands).filter(|_| quantifier == Quantifier::Exists);
        let joined = operands
            .into_iter()
            .reduce(|left, right| self.add(Subformula::Junction(quantifier, [left, right])));
        self.formula.leads.extend(joined.zip(lead));
        joined.unwrap_or_else(|| self.add(Subformula::Const(quantifier == Quantifier::Forall)))
    }

    /// Of several operands, the only one with a free variable, or else the only one with a step.
    fn lead(&self, operands: &[NodeId]) -> Option<NodeId> {
        let is_open = |operand: NodeId| !self.free[operand].is_empty();
        let has_open = operands.iter().copied().any(is_open);
        let leading =
            |&operand: &NodeId| if has_open { is_open(operand) } else { self.has_steps[operand] };
        operands.iter().copied().filter(leading).exactly_one().ok().filter(|_| operands.len() > 1)
    }

    fn add(&mut self, node: Subformula) -> NodeId {
        let mut free = match &node {
            Subformula::Junction(_, operands) => {
                operands.iter().flat_map(|&operand| self.free[operand].iter().copied()).collect()
            }
            Subformula::Modal(_, _, next) => self.free[*next].clone(),
            Subformula::Fixpoint { body, .. } => smallvec![*body],
            Subformula::Const(_) | Subformula::Unknown | Subformula::Atom(..) => SmallVec::new(),
        };
        free.sort_unstable();
        free.dedup();
        self.free.push(free);
        self.has_steps.push(match node {
            Subformula::Junction(_, [left, right]) => self.has_steps[left] || self.has_steps[right],
            _ => matches!(node, Subformula::Modal(..) | Subformula::Fixpoint { .. }),
        });
        self.formula.nodes.push(node)
    }

    /// A binder that is its own body until [`Lowering::close`], with the least priority of its parity.
    fn open(&mut self, greatest: bool, variable: Option<&str>) -> NodeId {
        self.made_up += usize::from(variable.is_none());
        self.add(Subformula::Fixpoint {
            kind: if greatest { Fixpoint::Greatest } else { Fixpoint::Least },
            variable: variable.map_or_else(|| format!("#{}", self.made_up), str::to_owned),
            priority: u32::from(!greatest),
            pending: None,
            body: self.formula.nodes.next_idx(),
        })
    }

    /// Closes the binders from `first` on, which share one priority, and raises each binder whose
    /// variable is free in them to at least that. Priorities from the alternation depth would let an
    /// inner `mu` outrank the `nu` around it.
    fn close(&mut self, first: NodeId, bodies: &[NodeId]) -> NodeId {
        let mut free: SmallVec<[NodeId; 2]> = bodies
            .iter()
            .flat_map(|&body| self.free[body].iter().copied())
            .filter(|&outer| outer != first)
            .collect();
        free.sort_unstable();
        free.dedup();
        let Subformula::Fixpoint { priority: least, .. } = self.formula.nodes[first] else {
            unreachable!("only a binder is closed")
        };
        for (offset, &own) in bodies.iter().enumerate() {
            if let Subformula::Fixpoint { priority, body, .. } =
                &mut self.formula.nodes[first + offset]
            {
                (*priority, *body) = (least, own);
            }
        }
        self.raise(&free, least);
        self.free[first] = free;
        first
    }

    /// Each keeps its parity.
    fn raise(&mut self, binders: &[NodeId], least: u32) {
        for &outer in binders {
            if let Subformula::Fixpoint { priority, .. } = &mut self.formula.nodes[outer] {
                *priority += least.saturating_sub(*priority).next_multiple_of(2);
            }
        }
    }
}
