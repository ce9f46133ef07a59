//! From a ground formula to its graph. Regular formulas and CTL become fixpoints and junctions, none
//! of which copies an operand, and each binder gets its priority.

use fixedbitset::FixedBitSet;
use fts_base::{FxHashMap, IndexVec};
use fts_grammar::expression::Quantifier;
use fts_grammar::formula::Fixpoint;
use smallvec::{SmallVec, smallvec};

use crate::formula::{Actions, ActionsId, Formula, NodeId, Subformula};
use crate::ground::{BinderId, Ground, Path, System};
use crate::value::{Value, applied};

/// The model has `action_count` actions.
pub(crate) fn lower(ground: Ground, action_count: usize) -> Formula {
    let mut members = FixedBitSet::with_capacity(action_count);
    members.insert_range(..);
    let mut lowering = Lowering {
        formula: Formula::default(),
        free: IndexVec::new(),
        variables: FxHashMap::default(),
        any_action: Actions { members, text: "true".to_owned() },
        made_up: 0,
    };
    lowering.formula.root = Some(lowering.state(ground));
    lowering.formula
}

struct Lowering {
    formula: Formula,
    /// For each node, the binders whose variables occur free in it. An open binder has itself, or
    /// the first of its system, which stands for them all.
    free: IndexVec<NodeId, SmallVec<[NodeId; 2]>>,
    variables: FxHashMap<(BinderId, Vec<Value>), NodeId>,
    any_action: Actions,
    /// How many variables have been made up for regular formulas and CTL.
    made_up: usize,
}

impl Lowering {
    fn state(&mut self, ground: Ground) -> NodeId {
        match ground {
            Ground::Const(value) => self.add(Subformula::Const(value)),
            Ground::Atom(positive, atom) => {
                let atom = self.formula.atoms.push(atom);
                self.add(Subformula::Atom(positive, atom))
            }
            Ground::Junction(quantifier, operands) => {
                let operands: Vec<NodeId> =
                    operands.into_iter().map(|operand| self.state(operand)).collect();
                self.junction(quantifier, operands)
            }
            Ground::Modal(_, path, _) if path.doubt().is_some() => self.add(Subformula::Unknown),
            Ground::Modal(paths, path, next) => {
                let next = self.state(*next);
                self.regular(paths, path, next)
            }
            Ground::Until { paths, eventually, holds, goal } => {
                let holds = holds.map(|holds| self.state(*holds));
                let goal = self.state(*goal);
                self.until(paths, eventually, holds, goal)
            }
            Ground::Fixpoint(system) => self.system(*system),
            Ground::Variable(binder, arguments) => self.variables[&(binder, arguments)],
            Ground::Undecided(_) => self.add(Subformula::Unknown),
        }
    }

    fn system(&mut self, System { binder, greatest, variable, equations }: System) -> NodeId {
        let first = self.formula.nodes.next_idx();
        for arguments in equations.keys() {
            let node = self.open(greatest, Some(&applied(&variable, arguments)));
            self.free[node] = smallvec![first];
            self.variables.insert((binder, arguments.clone()), node);
        }
        let bodies: Vec<NodeId> = equations.into_values().map(|body| self.state(body)).collect();
        self.close(first, &bodies)
    }

    /// `mu X. goal || holds && next X`, or if not `eventually` its dual. Paths are maximal, so one
    /// that ends in a deadlock counts too.
    fn until(
        &mut self,
        paths: Quantifier,
        eventually: bool,
        holds: Option<NodeId>,
        goal: NodeId,
    ) -> NodeId {
        let all = Quantifier::Forall.with_polarity(eventually);
        let any = Quantifier::Exists.with_polarity(eventually);
        let binder = self.open(!eventually, None);
        let mut later: Vec<NodeId> =
            holds.into_iter().chain([self.modal(paths, self.any_action.clone(), binder)]).collect();
        if paths == all {
            let end = self.add(Subformula::Const(eventually));
            later.push(self.modal(any, self.any_action.clone(), end));
        }
        let later = self.junction(all, later);
        let body = self.junction(any, vec![goal, later]);
        self.close(binder, &[body])
    }

    /// `[path]next` or `<path>next`.
    fn regular(&mut self, paths: Quantifier, path: Path, next: NodeId) -> NodeId {
        match path {
            Path::Step(actions) => self.modal(paths, actions, next),
            Path::Sequence(parts) => {
                parts.into_iter().rev().fold(next, |next, part| self.regular(paths, part, next))
            }
            Path::Choice(parts) => {
                let options: Vec<NodeId> =
                    parts.into_iter().map(|part| self.regular(paths, part, next)).collect();
                self.junction(paths, options)
            }
            Path::Star(body) => {
                let binder = self.open(paths == Quantifier::Forall, None);
                let again = self.regular(paths, *body, binder);
                let body = self.junction(paths, vec![next, again]);
                self.close(binder, &[body])
            }
            Path::Plus(body) => {
                let binder = self.open(paths == Quantifier::Forall, None);
                let after = self.junction(paths, vec![next, binder]);
                let body = self.regular(paths, *body, after);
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
        let joined = operands
            .into_iter()
            .reduce(|left, right| self.add(Subformula::Junction(quantifier, [left, right])));
        joined.unwrap_or_else(|| self.add(Subformula::Const(quantifier == Quantifier::Forall)))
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
        self.formula.nodes.push(node)
    }

    /// A binder that is its own body until [`Lowering::close`], with the least priority of its parity.
    fn open(&mut self, greatest: bool, variable: Option<&str>) -> NodeId {
        self.made_up += usize::from(variable.is_none());
        self.add(Subformula::Fixpoint {
            kind: if greatest { Fixpoint::Greatest } else { Fixpoint::Least },
            variable: variable.map_or_else(|| format!("#{}", self.made_up), str::to_owned),
            priority: u32::from(!greatest),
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
        for &outer in &free {
            if let Subformula::Fixpoint { priority, .. } = &mut self.formula.nodes[outer] {
                *priority += least.saturating_sub(*priority).next_multiple_of(2);
            }
        }
        self.free[first] = free;
        first
    }
}
