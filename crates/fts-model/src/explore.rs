//! Family-based exploration: each state is expanded once, for all products, and only when some
//! valid product reaches it.

use std::collections::VecDeque;
use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Arc;

use bigdecimal::BigDecimal;
use fts_base::{
    Diagnostic, FxBuildHasher, FxHashMap, FxHashSet, Graph, IndexVec, Interner, LabelId, Link,
    Result, Span, StateId, index_vec, interrupt, limits,
};
use fts_data::{Fault, Term};
use fts_features::{BddSets, Family, Guard, GuardId, Guards, SetAlgebra, SetId};
use fts_program::{Firing, Generator, Program, Rule, Successors, Workspace, possible_actions};
use hashbrown::HashTable;

use crate::faults::diagnose;
use crate::model::{Label, Model, Origins, Unexplored};
use crate::states::States;
use crate::store::StateStore;
use crate::unexplored::unexplored;

/// Told the numbers of states and transitions so far, now and then.
pub type Progress<'a> = &'a (dyn Fn(usize, usize) + Sync);

/// What exploring a program depends on.
pub struct Exploration<'a> {
    pub family: &'a Family,
    /// Whether the user has left products out, which may have other actions.
    pub is_restricted: bool,
    pub progress: Progress<'a>,
}

const STATES_PER_REPORT: usize = 1 << 13;

pub(crate) fn explore(
    program: &Program,
    exploration: &Exploration<'_>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Model> {
    let generator = Generator::new(program, exploration.family);
    let mut explorer = Explorer {
        generator: &generator,
        workspace: Workspace::new(&generator),
        store: StateStore::new(generator.layout.clone()),
        index: HashTable::new(),
        states: IndexVec::new(),
        expanded: Vec::new(),
        links: Vec::new(),
        firings: Interner::default(),
        faults: Vec::new(),
    };
    explorer.run(exploration.progress)?;
    tracing::debug!(
        states = explorer.expanded.len(),
        transitions = explorer.links.len(),
        rules = generator.rules.len(),
        "explored"
    );
    if exploration.is_restricted {
        explorer.workspace.actions.extend(possible_actions(program, &generator.layout));
    }
    warnings.extend(std::mem::take(&mut explorer.workspace.roundings).into_warnings());
    explorer.into_model()
}

struct Explorer<'a> {
    generator: &'a Generator<'a>,
    workspace: Workspace,
    store: StateStore,
    index: HashTable<StateId>,
    states: IndexVec<StateId, State>,
    /// In the order of expansion, which becomes the model's numbering.
    expanded: Vec<StateId>,
    links: Vec<Link>,
    firings: Interner<Firing>,
    faults: Vec<(StateId, Fault, SetId)>,
}

struct State {
    reach: SetId,
    queued: bool,
    /// Its part of the links, once it is expanded.
    row: Option<Range<u32>>,
}

impl Explorer<'_> {
    fn intern(&mut self, words: &[u64]) -> Result<StateId> {
        let hash = FxBuildHasher.hash_one(words);
        if let Some(&known) = self.index.find(hash, |&state| self.store.state(state) == words) {
            return Ok(known);
        }
        limits::STATES.check(self.states.len() + 1)?;
        limits::STATE_BYTES.check((self.states.len() + 1) * size_of_val(words))?;
        let state = self.states.push(State { reach: BddSets::EMPTY, queued: false, row: None });
        self.store.push(words);
        self.index
            .insert_unique(hash, state, |&state| FxBuildHasher.hash_one(self.store.state(state)));
        Ok(state)
    }

    /// When more products reach a state, they follow its stored transitions.
    fn run(&mut self, progress: Progress<'_>) -> Result<()> {
        let initial = self.intern(&self.generator.initial_state())?;
        let mut successors = Successors::default();
        let mut queue = VecDeque::from([initial]);
        self.states[initial].reach = self.workspace.universe;
        while let Some(state) = queue.pop_front() {
            interrupt::checkpoint();
            self.states[state].queued = false;
            if self.states[state].row.is_none() {
                self.expand(state, &mut successors)?;
                if self.expanded.len().is_multiple_of(STATES_PER_REPORT) {
                    progress(self.expanded.len(), self.links.len());
                }
            }
            for link in &self.links[self.row(state)] {
                let arriving = self
                    .workspace
                    .sets
                    .and(self.states[state].reach, self.firings[link.label.index()].guard);
                let target = &mut self.states[link.state];
                let reach = self.workspace.sets.or(target.reach, arriving);
                if std::mem::replace(&mut target.reach, reach) != reach
                    && !std::mem::replace(&mut target.queued, true)
                {
                    queue.push_back(link.state);
                }
            }
        }
        Ok(())
    }

    fn row(&self, state: StateId) -> Range<usize> {
        self.states[state].row.as_ref().map_or(0..0, |row| row.start as usize..row.end as usize)
    }

    fn expand(&mut self, state: StateId, successors: &mut Successors) -> Result<()> {
        self.generator.successors(self.store.state(state), &mut self.workspace, successors)?;
        let start = self.links.len() as u32;
        let width = self.store.state(state).len();
        for (firing, words) in successors.firings.drain(..).zip(successors.targets.chunks(width)) {
            let target = self.intern(words)?;
            self.links.push(Link {
                state: target,
                label: LabelId::new(self.firings.insert_full(firing).0),
            });
        }
        successors.targets.clear();
        limits::TRANSITIONS.check(self.links.len())?;
        self.faults
            .extend(successors.faults.drain(..).map(|(fault, products)| (state, fault, products)));
        self.states[state].row = Some(start..self.links.len() as u32);
        self.expanded.push(state);
        Ok(())
    }

    fn into_model(self) -> Result<Model> {
        let (generator, sets) = (self.generator, &self.workspace.sets);
        let (program, family) = (generator.program, generator.family);
        let mut number: IndexVec<StateId, StateId> = index_vec![StateId::new(0); self.states.len()];
        for (index, &state) in self.expanded.iter().enumerate() {
            number[state] = StateId::new(index);
        }
        let mut taken: Interner<LabelId> = Interner::default();
        let mut first_sources: Vec<StateId> = Vec::new();
        let mut starts: Vec<u32> = vec![0];
        let mut links: Vec<Link> = Vec::with_capacity(self.links.len());
        let mut blocked: FxHashSet<StateId> = FxHashSet::default();
        for &state in &self.expanded {
            let before = links.len();
            for link in &self.links[self.row(state)] {
                if !sets.is_empty(
                    sets.and(self.states[state].reach, self.firings[link.label.index()].guard),
                ) {
                    links.push(Link {
                        state: number[link.state],
                        label: LabelId::new(taken.insert_full(link.label).0),
                    });
                    first_sources.resize(taken.len(), state);
                }
            }
            blocked.extend(
                (links.len() == before && !self.row(state).is_empty()).then_some(number[state]),
            );
            starts.push(links.len() as u32);
        }
        let taken: Vec<&Firing> = taken.iter().map(|label| &self.firings[label.index()]).collect();
        let mut guards = Guards::default();
        let mut spelled: FxHashMap<SetId, GuardId> = FxHashMap::default();
        let mut labels: IndexVec<LabelId, Label> = IndexVec::new();
        for (firing, &source) in taken.iter().zip(&first_sources) {
            let guard = *spelled.entry(firing.guard).or_insert_with(|| {
                let residual =
                    self.workspace.residual_guard(generator, firing, self.store.state(source));
                guards.intern(Guard::computed(family, sets.lift(firing.guard), residual))
            });
            labels.push(Label { action: firing.action, guard, weight: firing.weight });
        }
        let faults: Vec<(StateId, &Fault, SetId)> = self
            .faults
            .iter()
            .map(|(state, fault, products)| {
                (number[*state], fault, sets.and(*products, self.states[*state].reach))
            })
            .filter(|&(_, _, products)| !sets.is_empty(products))
            .collect();
        let model = Model {
            graph: Arc::new(Graph::from_rows(StateId::new(0), starts, links)),
            labels,
            guards,
            parity: program.parity,
            declarations: program.declarations.clone(),
            unexplored: Unexplored { blocked, ..unexplored(generator, &self.workspace, &taken) },
            origins: Some(Origins {
                source: program.source.clone(),
                spans: taken.iter().map(|firing| shown_span(generator, firing)).collect(),
                weights: taken.iter().map(|firing| weighted_rules(generator, firing)).collect(),
            }),
            actions: self.workspace.actions,
            weights: self.workspace.weights,
            states: States::Explored(
                program.processes.iter().map(|process| process.instance.clone()).collect(),
                self.store.select(&self.expanded),
            ),
        };
        if faults.is_empty() {
            return Ok(model);
        }
        let label_sets: IndexVec<LabelId, SetId> =
            taken.iter().map(|firing| firing.guard).collect();
        Err(diagnose(&model, family, sets, &label_sets, &faults))
    }
}

/// The place to show for a firing: its first rule with a feature in the guard.
fn shown_span(generator: &Generator<'_>, firing: &Firing) -> Span {
    let rules = || firing.rules.iter().map(|&rule| generator.rules[rule].rule);
    rules()
        .find(|rule| !rule.guard.feature_parts().is_empty())
        .or(rules().next())
        .map_or(Span::default(), |rule| rule.span)
}

/// The rules of a firing that have a weight, each with it unless it depends on the state.
fn weighted_rules(generator: &Generator<'_>, firing: &Firing) -> Vec<(Span, Option<BigDecimal>)> {
    let weighted = firing
        .rules
        .iter()
        .map(|&rule| generator.rules[rule].rule)
        .filter(|rule| rule.weight.is_some());
    let fixed = |rule: &Rule| {
        Some(rule.weight(rule.computed_weight().map_or(Some(0), Term::as_const)?).value)
    };
    weighted.map(|rule| (rule.span, fixed(rule))).collect()
}
