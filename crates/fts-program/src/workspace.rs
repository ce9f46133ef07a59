//! What one caller of a generator remembers, and the steps in its terms.

use std::sync::Arc;

use fts_base::{FxHashMap, IndexVec, Interner, define_index_type};
use fts_data::{Action, Condition, Fault, SlotId};
use fts_features::{BddSets, FeatureExpr, SetAlgebra, SetId};
use smallvec::SmallVec;

use crate::generator::{Generator, RuleId};
use crate::roundings::Roundings;
use crate::weight::Weight;

define_index_type! {
    /// An action among those of a workspace, or of a model.
    pub struct ActionId = u32;
}
define_index_type! {
    /// A weight among those of a workspace, or of a model.
    pub struct WeightId = u32;
}
define_index_type! {
    /// A firing among those of a workspace.
    pub struct FiringId = u32;
}

/// The amount of a rule's weight, and then the values of its arguments.
pub(crate) type LabelValues = SmallVec<[i64; 4]>;

/// The label of a step, with the rules that it comes from. Its ids are those of one [`Workspace`].
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Firing {
    pub action: ActionId,
    pub guard: SetId,
    pub weight: WeightId,
    pub rules: SmallVec<[RuleId; 4]>,
}

/// What one state can do.
#[derive(Default)]
pub struct Successors {
    pub firings: Vec<FiringId>,
    /// The packed target of each firing, one after the other.
    pub targets: Vec<u64>,
    pub faults: Vec<(Fault, SetId)>,
}

/// Numbers the actions, weights and sets of products that a generator's steps have.
pub struct Workspace {
    /// Over all assignments, so that guards stay free of the feature model.
    pub sets: BddSets,
    /// The valid products.
    pub universe: SetId,
    pub actions: Interner<Action>,
    pub weights: Interner<Weight>,
    pub firings: Interner<Firing>,
    pub roundings: Roundings,
    /// The processes that take part in each joint action that was offered.
    pub participants: FxHashMap<ActionId, Arc<[usize]>>,
    pub(crate) guards: IndexVec<RuleId, Condition<SetId>>,
    /// For each process, the products that have it.
    pub(crate) presence: Vec<SetId>,
    pub(crate) labels: FxHashMap<(RuleId, LabelValues), (ActionId, WeightId)>,
    /// Most rules always do the same, and this saves two lookups for each of their steps.
    pub(crate) habits: IndexVec<RuleId, Habit>,
    pub(crate) sums: FxHashMap<(WeightId, WeightId), WeightId>,
    /// The state at hand, unpacked.
    pub(crate) values: Vec<i64>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Habit {
    /// The rule's label, if that reads no variable.
    pub(crate) label: Option<(ActionId, WeightId)>,
    /// What it last offered on its own, and the firing for that.
    pub(crate) firing: Option<((ActionId, SetId, WeightId), FiringId)>,
}

impl Successors {
    pub fn clear(&mut self) {
        self.firings.clear();
        self.targets.clear();
        self.faults.clear();
    }
}

impl WeightId {
    pub const ZERO: WeightId = WeightId::from_raw_unchecked(0);
}

impl Workspace {
    pub fn new(generator: &Generator<'_>) -> Workspace {
        let Generator { program, family, rules, .. } = generator;
        let sets = BddSets::within(family, family.all());
        let set_of = |expr: &FeatureExpr| sets.intern(&family.set_of(expr));
        // A formula may name an action that is never taken without earning a warning.
        let constant_actions = rules
            .iter()
            .filter(|prepared| {
                prepared.rule.arguments.iter().all(|(term, _)| term.as_const().is_some())
            })
            .filter_map(|prepared| prepared.rule.action(&program.declarations, &|_| 0).ok());
        Workspace {
            universe: sets.intern(&generator.universe),
            actions: constant_actions.collect(),
            weights: [Weight::default()].into_iter().collect(),
            firings: Interner::default(),
            roundings: Roundings::default(),
            participants: FxHashMap::default(),
            guards: rules.iter().map(|prepared| prepared.rule.guard.with_sets(&set_of)).collect(),
            presence: program
                .processes
                .iter()
                .map(|process| set_of(&process.instance.presence))
                .collect(),
            labels: FxHashMap::default(),
            habits: rules.iter().map(|_| Habit::default()).collect(),
            sums: FxHashMap::default(),
            values: Vec::new(),
            sets,
        }
    }

    /// A firing of `other`, in the terms of this workspace.
    pub fn adopt(&mut self, other: &Workspace, firing: FiringId) -> FiringId {
        let Firing { action, guard, weight, ref rules } = other.firings[firing.index()];
        let firing = Firing {
            action: self.adopt_action(other, action),
            guard: self.sets.intern(&other.sets.lift(guard)),
            weight: WeightId::new(
                self.weights.insert_full(other.weights[weight.index()].clone()).0,
            ),
            rules: rules.clone(),
        };
        FiringId::new(self.firings.insert_full(firing).0)
    }

    /// Adds the actions, their participants and the roundings that `other` has met.
    pub fn learn_from(&mut self, other: &Workspace) {
        for action in (0..other.actions.len()).map(ActionId::new) {
            let own = self.adopt_action(other, action);
            self.participants.extend(other.participants.get(&action).map(|all| (own, all.clone())));
        }
        self.roundings.learn_from(&other.roundings);
    }

    fn adopt_action(&mut self, other: &Workspace, action: ActionId) -> ActionId {
        let action = &other.actions[action.index()];
        let known = self.actions.get_index_of(action);
        ActionId::new(known.unwrap_or_else(|| self.actions.insert_full(action.clone()).0))
    }

    /// The guard of a firing from `state`, in the words of its rules.
    pub fn residual_guard(
        &self,
        generator: &Generator<'_>,
        firing: &Firing,
        state: &[u64],
    ) -> FeatureExpr {
        let read = |slot: SlotId| generator.layout.get(state, slot.index());
        let presence =
            |process: usize| generator.program.processes[process].instance.presence.clone();
        let rules = || firing.rules.iter().map(|&rule| &generator.rules[rule]);
        let absent = self
            .participants
            .get(&firing.action)
            .into_iter()
            .flat_map(|participants| participants.iter())
            .filter(|&&process| rules().all(|prepared| prepared.process != process));
        FeatureExpr::all(
            rules()
                .flat_map(|prepared| {
                    [presence(prepared.process), prepared.rule.guard.residual(&read)]
                })
                .chain(absent.map(|&process| !presence(process))),
        )
    }
}
