//! What one caller of a generator remembers, and the steps in its terms.

use std::sync::Arc;

use fts_base::{FxHashMap, IndexVec, Interner, define_index_type};
use fts_data::{Action, Condition, Fault, SlotId};
use fts_features::{BddSets, FeatureExpr, SetId};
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
    pub firings: Vec<Firing>,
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
    pub roundings: Roundings,
    /// The processes that take part in each joint action that was offered.
    pub participants: FxHashMap<ActionId, Arc<[usize]>>,
    pub(crate) guards: IndexVec<RuleId, Condition<SetId>>,
    /// For each process, the products that have it.
    pub(crate) presence: Vec<SetId>,
    pub(crate) labels: FxHashMap<(RuleId, LabelValues), (ActionId, WeightId)>,
    pub(crate) sums: FxHashMap<(WeightId, WeightId), WeightId>,
    /// The state at hand, unpacked.
    pub(crate) values: Vec<i64>,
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
            roundings: Roundings::default(),
            participants: FxHashMap::default(),
            guards: rules.iter().map(|prepared| prepared.rule.guard.with_sets(&set_of)).collect(),
            presence: program
                .processes
                .iter()
                .map(|process| set_of(&process.instance.presence))
                .collect(),
            labels: FxHashMap::default(),
            sums: FxHashMap::default(),
            values: Vec::new(),
            sets,
        }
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
