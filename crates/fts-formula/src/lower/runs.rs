//! "Some run is fair and accepting", or its negation, as equations. The comments speak of the first.
//!
//! For the solver's search, there is one equation for each state, and binders carry what is pending.
//! With priorities alone, it is the fixpoint of Emerson and Lei ("Efficient model checking in
//! fragments of the propositional mu-calculus", 1986), with one Y for each duty:
//!
//! ```text
//! mu R. end || <step>R || nu Z. all duties: mu Y. <a step that meets it>Z || <step>(Z && Y)
//! ```
//!
//! Any step from a state without its actions meets a weak constraint. Such a state has no duty to a
//! strong one.

use fts_base::OrderedMap;
use fts_grammar::expression::Quantifier;
use fts_grammar::formula::Fixpoint;
use fts_ltl::Marks;
use itertools::Itertools;
use smallvec::SmallVec;

use super::{Lowering, Style};
use crate::formula::{Actions, Constraint, NodeId, Subformula};

/// States of an automaton that can all reach each other.
pub(super) struct Runs {
    /// `Forall` for the negation. The conditions and ends are then negated too.
    pub(super) chooser: Quantifier,
    pub(super) variables: Vec<String>,
    /// For each state, what makes a further step needless.
    pub(super) ends: Vec<NodeId>,
    pub(super) steps: Vec<Vec<Step>>,
    /// `None` if no cycle accepts.
    pub(super) marks: Option<Marks>,
}

pub(super) struct Step {
    pub(super) condition: Option<NodeId>,
    pub(super) actions: Actions,
    pub(super) pending: Marks,
    pub(super) target: usize,
}

#[derive(Clone, Copy)]
enum Duty<'a> {
    /// One acceptance set.
    Mark(Marks),
    Fair(&'a Constraint),
}

impl Runs {
    /// The least that makes the chooser lose a cycle. One more makes him win it.
    fn losing_priority(&self) -> u32 {
        u32::from(self.chooser == Quantifier::Exists)
    }

    fn all(&self) -> Quantifier {
        self.chooser.with_polarity(false)
    }
}

impl Lowering<'_> {
    /// A node for each state.
    pub(super) fn runs(&mut self, runs: &Runs) -> Vec<NodeId> {
        let operands = runs.steps.iter().flatten().filter_map(|step| step.condition);
        let operands = operands.chain(runs.ends.iter().copied());
        let free: SmallVec<[NodeId; 2]> =
            operands.flat_map(|node| self.free[node].clone()).sorted().dedup().collect();
        let sets = runs.marks.map_or(0, Marks::count_ones);
        let is_fair = runs.marks.is_some() && !self.fairness.is_empty();
        // The search cannot take part in the iteration of a fixpoint around it.
        let searches = self.style == Style::Search && free.is_empty();
        let entries = if searches || !is_fair && sets <= 1 {
            self.marked(runs, searches && (is_fair || sets > 0))
        } else {
            self.nested(runs)
        };
        self.raise(&free, runs.losing_priority() + 1);
        entries.iter().for_each(|&entry| self.free[entry] = free.clone());
        entries
    }

    /// A step that meets an acceptance set leads to a binder that the chooser wins by.
    fn marked(&mut self, runs: &Runs, has_pending: bool) -> Vec<NodeId> {
        let gain = |step: &Step| -> Option<Marks> {
            runs.marks.filter(|&all| all == 0 || step.pending != all).map(|_| step.pending)
        };
        let mut gains: Vec<Vec<Option<Marks>>> = vec![Vec::new(); runs.ends.len()];
        runs.steps.iter().flatten().for_each(|step| gains[step.target].push(gain(step)));
        let binder = |this: &mut Self, variable: String, gain: Option<Marks>| -> NodeId {
            let priority = runs.losing_priority() + u32::from(gain.is_some());
            this.binder(variable, priority, gain.filter(|_| has_pending))
        };
        // If all steps to a state gain the same, its own binder can say so.
        let common = gains.iter().map(|all| all.iter().all_equal_value().ok().and_then(|it| *it));
        let common: Vec<Option<Marks>> = common.collect();
        let states: Vec<NodeId> = (runs.variables.iter().zip(&common))
            .map(|(variable, &gain)| binder(self, variable.clone(), gain))
            .collect();
        let mut marked: OrderedMap<(usize, Option<Marks>), NodeId> = OrderedMap::default();
        for (state, &entry) in states.iter().enumerate() {
            let mut options: Vec<NodeId> = vec![runs.ends[state]];
            for step in &runs.steps[state] {
                let next = match (step.target, gain(step)) {
                    (target, own) if own == common[target] => states[target],
                    (target, own) => *marked.entry((target, own)).or_insert_with(|| {
                        let node = binder(self, format!("{}✓", runs.variables[target]), own);
                        self.set_body(node, states[target]);
                        node
                    }),
                };
                options.push(self.step(runs, step, &step.actions, next));
            }
            let body = self.junction(runs.chooser, options);
            self.set_body(entry, body);
        }
        states
    }

    fn nested(&mut self, runs: &Runs) -> Vec<NodeId> {
        let all = runs.marks.unwrap_or(0);
        let marks = (0..Marks::BITS).map(|set| 1 << set & all).filter(|&mark| mark != 0);
        let duties: Vec<Duty<'_>> =
            marks.map(Duty::Mark).chain(self.fairness.iter().map(Duty::Fair)).collect();
        let reaching = self.binders(runs, "", runs.losing_priority());
        let staying = self.binders(runs, "∞", runs.losing_priority() + 1);
        let mut owed: Vec<Vec<NodeId>> = vec![Vec::new(); staying.len()];
        for (number, &duty) in duties.iter().enumerate() {
            let seeking = self.binders(runs, &format!("→{number}"), runs.losing_priority());
            for (state, owed) in owed.iter_mut().enumerate() {
                owed.push(self.duty(runs, duty, state, [&staying, &seeking]));
            }
        }
        for (state, owed) in owed.into_iter().enumerate() {
            let body = self.junction(runs.all(), owed);
            self.set_body(staying[state], body);
            let on = self.any_step(runs, state, &reaching);
            let body = self.junction(runs.chooser, vec![runs.ends[state], on, staying[state]]);
            self.set_body(reaching[state], body);
        }
        reaching
    }

    /// Writes the equation of `seeking[state]`, and returns what the duty asks of that state.
    fn duty(
        &mut self,
        runs: &Runs,
        duty: Duty<'_>,
        state: usize,
        [staying, seeking]: [&[NodeId]; 2],
    ) -> NodeId {
        let mut options: Vec<NodeId> = Vec::new();
        for step in &runs.steps[state] {
            let meeting = match duty {
                Duty::Mark(mark) => (step.pending & mark == 0).then(|| step.actions.clone()),
                Duty::Fair(Constraint { actions, .. }) => Some(Actions {
                    members: &actions.members & &step.actions.members,
                    process: actions.process,
                    text: format!("{} && {}", step.actions.text, actions.text),
                }),
            };
            let met = staying[step.target];
            options.extend(meeting.map(|actions| self.step(runs, step, &actions, met)));
            let later = self.junction(runs.all(), vec![met, seeking[step.target]]);
            options.push(self.step(runs, step, &step.actions, later));
        }
        let mut owed: Vec<NodeId> = vec![seeking[state]];
        if let Duty::Fair(Constraint { is_strong, actions }) = duty {
            let disabled = self.none_of(runs.chooser, actions.clone());
            let on = self.any_step(runs, state, staying);
            let excused = self.junction(runs.all(), vec![disabled, on]);
            if *is_strong { &mut owed } else { &mut options }.push(excused);
        }
        let body = self.junction(runs.chooser, options);
        self.set_body(seeking[state], body);
        self.junction(runs.chooser, owed)
    }

    fn any_step(&mut self, runs: &Runs, state: usize, targets: &[NodeId]) -> NodeId {
        let steps = runs.steps[state].iter();
        let options = steps.map(|step| self.step(runs, step, &step.actions, targets[step.target]));
        let options: Vec<NodeId> = options.collect();
        self.junction(runs.chooser, options)
    }

    fn step(&mut self, runs: &Runs, step: &Step, actions: &Actions, next: NodeId) -> NodeId {
        let modal = self.modal(runs.chooser, actions.clone(), next);
        self.junction(runs.all(), step.condition.into_iter().chain([modal]).collect())
    }

    fn binders(&mut self, runs: &Runs, suffix: &str, priority: u32) -> Vec<NodeId> {
        let variables = runs.variables.iter();
        variables
            .map(|variable| self.binder(format!("{variable}{suffix}"), priority, None))
            .collect()
    }

    /// Its priority is final, so its variable does not count as free anywhere.
    fn binder(&mut self, variable: String, priority: u32, pending: Option<Marks>) -> NodeId {
        let kind = if priority.is_multiple_of(2) { Fixpoint::Greatest } else { Fixpoint::Least };
        let body = self.formula.nodes.next_idx();
        self.free.push(SmallVec::new());
        self.has_steps.push(true);
        self.formula.nodes.push(Subformula::Fixpoint { kind, variable, priority, pending, body })
    }

    fn set_body(&mut self, binder: NodeId, own: NodeId) {
        if let Subformula::Fixpoint { body, .. } = &mut self.formula.nodes[binder] {
            *body = own;
        }
    }
}
