//! "No fair run is accepted", for the automaton of an LTL formula's negation.
//!
//! A step has one action, so the letters of a transition fall apart into sets of actions, each with
//! a condition on the state. In a deadlock the letter never changes again, and the automaton says
//! at once whether it accepts that.

use fixedbitset::FixedBitSet;
use fts_base::text::shortened;
use fts_base::{FxHashMap, IndexVec, OrderedMap, index_vec, interrupt};
use fts_grammar::expression::Quantifier::{self, Exists, Forall};
use fts_ltl::{Component, Letters, Proposition, StateId, Transition};

use super::Lowering;
use super::runs::{Runs, Step};
use crate::formula::{Actions, AtomId, NodeId, SHOWN_CHARACTERS, Subformula};
use crate::linear::{Negation, Test};

struct Equations<'a, 'b> {
    lowering: &'a mut Lowering<'b>,
    negation: &'a Negation,
    may_lack_actions: bool,
    /// The actions, by the propositions that they make true.
    classes: OrderedMap<Vec<Proposition>, Vec<usize>>,
    atoms: FxHashMap<Proposition, AtomId>,
    unless: FxHashMap<Letters, NodeId>,
    can_move: NodeId,
    /// For each state of the components so far, that no run from it is accepted.
    rejects: IndexVec<StateId, NodeId>,
}

impl Lowering<'_> {
    pub(super) fn no_run_of(&mut self, negation: &Negation, may_lack_actions: bool) -> NodeId {
        let mut signatures: Vec<Vec<Proposition>> = vec![Vec::new(); self.any_action.members.len()];
        let mut atoms: FxHashMap<Proposition, AtomId> = FxHashMap::default();
        for (proposition, test) in negation.tests.iter_enumerated() {
            match test {
                Test::State(atom) => {
                    _ = atoms.insert(proposition, self.formula.atoms.push(atom.clone()))
                }
                Test::Step(actions) => {
                    actions.members.ones().for_each(|action| signatures[action].push(proposition))
                }
            }
        }
        let mut classes: OrderedMap<Vec<Proposition>, Vec<usize>> = OrderedMap::default();
        for (action, signature) in signatures.into_iter().enumerate() {
            classes.entry(signature).or_default().push(action);
        }
        let never = self.add(Subformula::Const(false));
        let mut equations = Equations {
            can_move: self.none_of(Forall, self.any_action.clone()),
            rejects: index_vec![never; negation.automaton.states.len()],
            unless: FxHashMap::default(),
            lowering: self,
            negation,
            may_lack_actions,
            classes,
            atoms,
        };
        for component in &negation.automaton.components {
            if !negation.automaton.is_sink(component.states[0]) {
                equations.add(component);
            }
        }
        equations.rejects[0]
    }
}

impl Equations<'_, '_> {
    fn add(&mut self, Component { states, marks }: &Component) {
        let (ends, steps) = states.iter().map(|&state| self.state(state, states)).unzip();
        let variables = states.iter().map(|state| format!("q{}", state.index())).collect();
        let runs = Runs { chooser: Forall, variables, ends, steps, marks: *marks };
        for (&state, node) in states.iter().zip(self.lowering.runs(&runs)) {
            self.rejects[state] = node;
        }
    }

    /// What leaves `component`, and the steps within it.
    fn state(&mut self, state: StateId, component: &[StateId]) -> (NodeId, Vec<Step>) {
        let automaton = &self.negation.automaton;
        let (mut ends, mut steps): (Vec<NodeId>, Vec<Step>) = Default::default();
        for Transition { letters, pending, target } in &automaton.states[state].transitions {
            interrupt::checkpoint();
            let mut cases = self.cases(letters);
            if automaton.is_sink(*target) {
                // Where any step would do, a counterexample is one step shorter without it.
                let at_once = self.whatever_follows(letters, &cases);
                cases.shift_remove(&at_once);
                ends.extend((at_once != Letters::FALSE).then(|| self.unless(&at_once)));
            }
            cases.shift_remove(&Letters::FALSE);
            for (condition, members) in cases {
                let actions =
                    Actions { text: self.spelled(letters, &members), members, process: None };
                let condition = (condition != Letters::TRUE).then(|| self.unless(&condition));
                match component.binary_search(target) {
                    Ok(target) => {
                        steps.push(Step { condition, actions, pending: *pending, target })
                    }
                    Err(_) => {
                        let modal = self.lowering.modal(Forall, actions, self.rejects[*target]);
                        let either = condition.into_iter().chain([modal]).collect();
                        ends.push(self.lowering.junction(Exists, either));
                    }
                }
            }
        }
        let at_rest = self.given(&automaton.states[state].at_rest, &[]);
        if at_rest != Letters::FALSE {
            let condition = (at_rest != Letters::TRUE).then(|| self.unless(&at_rest));
            let either = condition.into_iter().chain([self.can_move]).collect();
            ends.push(self.lowering.junction(Exists, either));
        }
        // Beyond a frontier, a new action may take a transition that no known one does.
        if self.may_lack_actions && !automaton.states[state].transitions.is_empty() {
            let mut unknown = self.lowering.any_action.clone();
            unknown.members.clear();
            ends.push(self.lowering.none_of(Exists, unknown));
        }
        (self.lowering.junction(Forall, ends), steps)
    }

    /// What `letters` ask of the state, at a step that makes just these propositions true.
    fn given(&self, letters: &Letters, signature: &[Proposition]) -> Letters {
        letters.assuming(&|proposition| {
            (!self.atoms.contains_key(&proposition))
                .then(|| signature.binary_search(&proposition).is_ok())
        })
    }

    /// Each condition on the state, with its actions.
    fn cases(&self, letters: &Letters) -> OrderedMap<Letters, FixedBitSet> {
        let none = || FixedBitSet::with_capacity(self.lowering.any_action.members.len());
        let mut cases: OrderedMap<Letters, FixedBitSet> = OrderedMap::default();
        for (signature, actions) in &self.classes {
            let members = cases.entry(self.given(letters, signature)).or_insert_with(none);
            members.extend(actions.iter().copied());
        }
        cases
    }

    /// The condition under which `letters` hold at every step, and in a deadlock.
    fn whatever_follows(
        &self,
        letters: &Letters,
        cases: &OrderedMap<Letters, FixedBitSet>,
    ) -> Letters {
        let at_rest = self.given(letters, &[]);
        if self.may_lack_actions && at_rest != *letters {
            return Letters::FALSE;
        }
        let others = cases.keys().filter(|&case| *case != at_rest).cloned();
        Letters::all(others.chain([at_rest.clone()]))
    }

    /// `members` are among the actions that `letters` allow.
    fn spelled(&self, letters: &Letters, members: &FixedBitSet) -> String {
        let (mut named, mut others): (Vec<(Letters, bool)>, FixedBitSet) =
            (Vec::new(), members.clone());
        for proposition in letters.features() {
            if let Test::Step(actions) = &self.negation.tests[proposition] {
                named.push((Letters::Feature(proposition), !actions.members.is_disjoint(members)));
                others.difference_with(&actions.members);
            }
        }
        let is_closed = others.is_clear();
        let listed = named.into_iter().filter(|named| named.1 == is_closed);
        let listed = listed.map(|(name, _)| if is_closed { name } else { !name });
        let text = Letters::junction(!is_closed, listed.take(SHOWN_CHARACTERS))
            .spelled(&|proposition| self.negation.names[proposition].clone());
        shortened(&text, SHOWN_CHARACTERS)
    }

    /// The negation of a condition on the state.
    fn unless(&mut self, condition: &Letters) -> NodeId {
        if let Some(&known) = self.unless.get(condition) {
            return known;
        }
        let node = self.condition(condition, false);
        self.unless.insert(condition.clone(), node);
        node
    }

    fn condition(&mut self, condition: &Letters, positive: bool) -> NodeId {
        let (quantifier, operands): (Quantifier, &[Letters]) = match condition {
            Letters::Const(value) => {
                return self.lowering.add(Subformula::Const(*value == positive));
            }
            Letters::Feature(proposition) => {
                return self.lowering.add(Subformula::Atom(positive, self.atoms[proposition]));
            }
            Letters::Not(inner) => return self.condition(inner, !positive),
            Letters::And(operands) => (Forall, operands),
            Letters::Or(operands) => (Exists, operands),
            Letters::Iff(_) | Letters::Between { .. } => {
                unreachable!("a cover has no such operator")
            }
        };
        let operands = operands.iter().map(|operand| self.condition(operand, positive)).collect();
        self.lowering.junction(quantifier.with_polarity(positive), operands)
    }
}
