//! Family-based exploration: each state is expanded once, for all products, and only when some
//! valid product reaches it.

use std::collections::VecDeque;
use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Arc;

use fts_base::{
    Diagnostic, EdgeId, FxBuildHasher, FxHashMap, FxHashSet, Graph, IndexVec, Interner, LabelId,
    Link, OrderedMap, Result, Span, StateId, index_vec, limits,
};
use fts_data::{Domain, Fault};
use fts_features::{BddSets, Family, FeatureExpr, GuardId, Guards, SetId, Sets};
use hashbrown::HashTable;

use crate::model::{Origins, Unexplored};
use crate::packing::Packed;
use crate::program::Program;
use crate::states::{Instance, States};
use crate::step::{Firing, RuleId, Stepper, Successors};
use crate::{Label, Model, Step, Subject, describe_products};

/// Told the numbers of states and transitions so far, now and then.
pub type Progress<'a> = &'a (dyn Fn(usize, usize) + Sync);

const STATES_PER_REPORT: usize = 1 << 13;
/// A longer run to an error is shown with its middle left out.
const SHOWN_STEPS: usize = 60;

pub(crate) fn explore(program: &Program, family: &Family, progress: Progress<'_>) -> Result<Model> {
    // Guards stay as they are written, free of the feature model; only what is reached depends on it.
    let sets: BddSets = BddSets::within(family, family.all());
    let universe: SetId = sets.intern(&family.universe(program.feature_parts().into_iter()));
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
        stepper: Stepper::new(program, family, &sets, universe, &packed)?,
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
        for firing in &taken {
            let guard: GuardId = *spelled
                .entry(firing.guard)
                .or_insert_with(|| guards.intern(exact_guard(family, self.sets, firing.guard)));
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

/// A guard for exactly this set, whatever the feature model says.
pub(crate) fn exact_guard(family: &Family, sets: &BddSets, set: SetId) -> FeatureExpr {
    family
        .describe_exactly(&sets.lift(set))
        .unwrap_or_else(|| limits::abandon(limits::EXPRESSION_NAMES.exceeded()))
}

/// A written transition or location counts as explored if any of its instances is.
fn unexplored(program: &Program, stepper: &Stepper<'_>, taken: &[&Firing]) -> Unexplored {
    let fired: FxHashSet<RuleId> =
        taken.iter().flat_map(|firing| firing.rules.iter().copied()).collect();
    let location = |process: usize, at: usize| -> (String, Span) {
        let instance: &Instance = &program.processes[process].instance;
        (instance.qualified(&instance.locations.names[at]), instance.locations.attributes[at].span)
    };
    let mut parts: OrderedMap<Span, Option<Subject>> = OrderedMap::default();
    let mut owners: FxHashMap<Span, Vec<FeatureExpr>> = FxHashMap::default();
    for (id, prepared) in stepper.rules.iter_enumerated() {
        let ((from, from_span), (to, to_span)): ((String, Span), (String, Span)) = (
            location(prepared.process, prepared.rule.from),
            location(prepared.process, prepared.rule.to),
        );
        parts.entry(from_span).or_insert_with(|| Some(Subject::State(from.clone())));
        parts.entry(to_span).or_insert_with(|| Some(Subject::State(to.clone())));
        parts.entry(prepared.rule.span).or_insert(Some(Subject::Transition(Step {
            from,
            action: prepared.rule.action.clone(),
            to,
        })));
        if fired.contains(&id) {
            parts.extend([(prepared.rule.span, None), (to_span, None)]);
        } else {
            let presence: FeatureExpr =
                program.processes[prepared.process].instance.presence.clone();
            let guard: Option<FeatureExpr> = prepared.rule.guard.as_features();
            owners
                .entry(prepared.rule.span)
                .or_default()
                .push(FeatureExpr::all(guard.into_iter().chain([presence])));
        }
    }
    parts.extend(
        program
            .processes
            .iter()
            .enumerate()
            .map(|(index, process)| (location(index, process.initial).1, None)),
    );
    Unexplored {
        parts: parts.into_iter().filter_map(|(span, subject)| Some((subject?, span))).collect(),
        owners,
        blocked: FxHashSet::default(),
        plain: stepper
            .rules
            .iter()
            .filter(|prepared| prepared.rule.guard.feature_parts().is_empty())
            .map(|prepared| prepared.rule.span)
            .collect(),
        features: program.feature_parts().into_iter().flat_map(FeatureExpr::features).collect(),
    }
}

/// The fault that the shortest run leads to, with every product that meets a fault at its place.
fn diagnose(
    model: &Model,
    family: &Family,
    sets: &BddSets,
    guards: &IndexVec<LabelId, SetId>,
    faults: &[(StateId, &Fault, SetId)],
) -> Diagnostic {
    let mut by_state: FxHashMap<StateId, Vec<(&Fault, SetId)>> = FxHashMap::default();
    faults.iter().for_each(|&(state, fault, products)| {
        by_state.entry(state).or_default().push((fault, products))
    });
    let (run, fault, on_run): (Vec<EdgeId>, &Fault, SetId) =
        crate::reach::shortest_run(&model.graph, sets, guards, |state, arriving| {
            let mut met = by_state
                .get(&state)?
                .iter()
                .map(|&(fault, products)| (fault, sets.and(products, arriving)));
            met.find(|&(_, products)| !sets.is_empty(products))
        })
        .expect("a fault counts only for products that reach its state");
    let affected: SetId = faults
        .iter()
        .filter(|(_, other, _)| other.place().span == fault.place().span)
        .fold(BddSets::EMPTY, |union, &(_, _, products)| sets.or(union, products));

    let mut lines: Vec<String> =
        vec![format!("this happens in {}", describe_products(family, &sets.lift(affected)))];
    let whose: String = if on_run == affected {
        String::new()
    } else {
        format!(", in {}", describe_products(family, &sets.lift(on_run)))
    };
    lines.push(format!("a shortest run that leads there{whose}:"));
    lines.push(format!("  {}", model.state_name(model.graph.initial())));
    for (index, &edge) in run.iter().enumerate() {
        if index < SHOWN_STEPS / 2 || run.len() - index <= SHOWN_STEPS / 2 {
            let step: Step = model.step(edge);
            lines.push(format!("  --{}--> {}", step.action, step.to));
        } else if index == SHOWN_STEPS / 2 {
            lines.push(format!("  … {} more steps …", run.len() - SHOWN_STEPS));
        }
    }
    fault.diagnose(&model.declarations).hint(lines.join("\n"))
}
