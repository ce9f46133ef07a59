//! Family-based exploration: each state is expanded once, for all products, and only when some
//! valid product reaches it.

use std::collections::VecDeque;
use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Arc;

use fts_base::{
    Diagnostic, FxBuildHasher, FxHashMap, FxHashSet, Graph, IndexVec, Interner, LabelId, Link,
    Result, StateId, index_vec, limits,
};
use fts_data::{Domain, Fault};
use fts_features::{BddSets, Family, FeatureExpr, Guard, GuardId, Guards, SetId, Sets};
use hashbrown::HashTable;

use crate::alphabet::possible_actions;
use crate::faults::diagnose;
use crate::model::{Origins, Unexplored};
use crate::packing::Packed;
use crate::program::Program;
use crate::states::States;
use crate::step::{Firing, Stepper, Successors};
use crate::unexplored::unexplored;
use crate::{Label, Model};

/// Told the numbers of states and transitions so far, now and then.
pub type Progress<'a> = &'a (dyn Fn(usize, usize) + Sync);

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
    let &Exploration { family, is_restricted, progress } = exploration;
    // Guards stay as they are written, free of the feature model; only what is reached depends on it.
    let sets: BddSets = BddSets::within(family, family.all());
    let universe: SetId = sets.intern(
        &family.project(program.feature_parts().into_iter().flat_map(FeatureExpr::features)),
    );
    let variables = || program.declarations.variables();
    let packed: Packed = Packed::new(
        variables().flat_map(|variable| variable.slots().map(|_| variable.domain.clone())).chain(
            program
                .processes
                .iter()
                .map(|process| Domain::Range(0, process.instance.locations.names.len() as i64 - 1)),
        ),
    );
    let mut first: Vec<u64> = packed.blank();
    let locations = program.processes.iter().map(|process| process.initial as i64);
    for (slot, value) in variables()
        .flat_map(|variable| variable.initial.iter().copied())
        .chain(locations)
        .enumerate()
    {
        packed.set(&mut first, slot, value);
    }

    let mut explorer: Explorer<'_> = Explorer {
        stepper: Stepper::new(program, family, &sets, universe, &packed),
        sets: &sets,
        packed,
        index: HashTable::new(),
        states: IndexVec::new(),
        expanded: Vec::new(),
        links: Vec::new(),
        firings: Interner::default(),
        faults: Vec::new(),
    };
    let initial: StateId = explorer.intern(&first)?;
    explorer.run(initial, universe, progress)?;
    if is_restricted {
        explorer.stepper.actions.extend(possible_actions(program, &explorer.packed));
    }
    warnings.extend(std::mem::take(&mut explorer.stepper.roundings).into_warnings());
    explorer.into_model(program, family)
}

struct Explorer<'a> {
    stepper: Stepper<'a>,
    sets: &'a BddSets,
    packed: Packed,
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
        let hash: u64 = FxBuildHasher.hash_one(words);
        if let Some(&known) = self.index.find(hash, |&state| self.packed.state(state) == words) {
            return Ok(known);
        }
        limits::STATES.check(self.states.len() + 1)?;
        limits::STATE_BYTES.check((self.states.len() + 1) * size_of_val(words))?;
        let state: StateId =
            self.states.push(State { reach: BddSets::EMPTY, queued: false, row: None });
        self.packed.push(words);
        self.index
            .insert_unique(hash, state, |&state| FxBuildHasher.hash_one(self.packed.state(state)));
        Ok(state)
    }

    /// When more products reach a state, they follow its stored transitions.
    fn run(&mut self, initial: StateId, universe: SetId, progress: Progress<'_>) -> Result<()> {
        let mut successors: Successors = Successors::default();
        let mut queue: VecDeque<StateId> = VecDeque::from([initial]);
        self.states[initial].reach = universe;
        while let Some(state) = queue.pop_front() {
            self.states[state].queued = false;
            if self.states[state].row.is_none() {
                self.expand(state, &mut successors)?;
                if self.expanded.len().is_multiple_of(STATES_PER_REPORT) {
                    progress(self.expanded.len(), self.links.len());
                }
            }
            for link in &self.links[self.row(state)] {
                let arriving: SetId =
                    self.sets.and(self.states[state].reach, self.firings[link.label.index()].guard);
                let target: &mut State = &mut self.states[link.state];
                let reach: SetId = self.sets.or(target.reach, arriving);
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
        self.stepper.successors(&self.packed, state, successors)?;
        let start: u32 = self.links.len() as u32;
        let width: usize = self.packed.state(state).len();
        for (firing, words) in successors.firings.drain(..).zip(successors.targets.chunks(width)) {
            let target: StateId = self.intern(words)?;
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

    fn into_model(self, program: &Program, family: &Family) -> Result<Model> {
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
            let before: usize = links.len();
            for link in &self.links[self.row(state)] {
                if !self.sets.is_empty(
                    self.sets.and(self.states[state].reach, self.firings[link.label.index()].guard),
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
        let mut guards: Guards = Guards::default();
        let mut spelled: FxHashMap<SetId, GuardId> = FxHashMap::default();
        let mut labels: IndexVec<LabelId, Label> = IndexVec::new();
        for (firing, &source) in taken.iter().zip(&first_sources) {
            let written = || -> FeatureExpr {
                self.stepper.written_guard(firing, &|slot| self.packed.get(source, slot.index()))
            };
            let guard: GuardId = *spelled.entry(firing.guard).or_insert_with(|| {
                guards.intern(Guard::computed(family, self.sets.lift(firing.guard), written()))
            });
            labels.push(Label { action: firing.action, guard, weight: firing.weight });
        }
        let faults: Vec<(StateId, &Fault, SetId)> = self
            .faults
            .iter()
            .map(|(state, fault, products)| {
                (number[*state], fault, self.sets.and(*products, self.states[*state].reach))
            })
            .filter(|&(_, _, products)| !self.sets.is_empty(products))
            .collect();
        let model: Model = Model {
            graph: Arc::new(Graph::from_rows(StateId::new(0), starts, links)),
            labels,
            guards,
            parity: program.parity,
            declarations: program.declarations.clone(),
            unexplored: Unexplored { blocked, ..unexplored(program, &self.stepper, &taken) },
            origins: Some(Origins {
                source: program.source.clone(),
                spans: taken.iter().map(|firing| self.stepper.span(firing)).collect(),
                weights: taken.iter().map(|firing| self.stepper.weighted_rules(firing)).collect(),
            }),
            actions: self.stepper.actions,
            weights: self.stepper.weights,
            states: States::Explored(
                program.processes.iter().map(|process| process.instance.clone()).collect(),
                self.packed.select(&self.expanded),
            ),
        };
        if faults.is_empty() {
            return Ok(model);
        }
        let label_sets: IndexVec<LabelId, SetId> =
            taken.iter().map(|firing| firing.guard).collect();
        Err(diagnose(&model, family, self.sets, &label_sets, &faults))
    }
}
