//! The steps that a program can take from one state, for all products at once.

use std::collections::hash_map::Entry;

use bigdecimal::BigDecimal;
use fts_base::{FxHashMap, IndexVec, Interner, Result, Span, StateId, define_index_type, limits};
use fts_data::{Action, Condition, Fault, SlotId, Term};
use fts_features::{BddSets, Family, FeatureExpr, SetId, Sets};
use smallvec::SmallVec;

use crate::alphabet::Alphabets;
use crate::packing::Packed;
use crate::program::{Program, Roundings, Rule};
use crate::{ActionId, Weight, WeightId};

define_index_type! { pub(crate) struct RuleId = u32; }

type Arguments = SmallVec<[i64; 4]>;
/// The next participant of a joint step, with the guard and the offers of the earlier ones.
type PartialStep = (usize, SetId, SmallVec<[Offer; 4]>);

/// The label of an explored transition, with the rules that it comes from.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Firing {
    pub(crate) action: ActionId,
    pub(crate) guard: SetId,
    pub(crate) weight: WeightId,
    pub(crate) rules: SmallVec<[RuleId; 4]>,
}

/// What one state can do.
#[derive(Default)]
pub(crate) struct Successors {
    pub(crate) firings: Vec<Firing>,
    /// The packed target of each firing, one after the other.
    pub(crate) targets: Vec<u64>,
    pub(crate) faults: Vec<(Fault, SetId)>,
}

pub(crate) struct Stepper<'a> {
    program: &'a Program,
    sets: &'a BddSets,
    /// The valid products.
    universe: SetId,
    pub(crate) rules: IndexVec<RuleId, Prepared<'a>>,
    /// For each process and location, the rules that leave it.
    leaving: Vec<Vec<Vec<RuleId>>>,
    presence: Vec<SetId>,
    alphabets: Alphabets<'a>,
    pub(crate) actions: Interner<Action>,
    pub(crate) weights: Interner<Weight>,
    pub(crate) roundings: Roundings,
    pub(crate) participants: FxHashMap<ActionId, std::rc::Rc<[usize]>>,
    /// A rule's action and weight, by the values of its arguments and of its amount.
    labels: FxHashMap<(RuleId, Arguments), (ActionId, WeightId)>,
    sums: FxHashMap<(WeightId, WeightId), WeightId>,
    values: Vec<i64>,
}

pub(crate) struct Prepared<'a> {
    pub(crate) rule: &'a Rule,
    pub(crate) process: usize,
    guard: Condition<SetId>,
    joint: bool,
    /// Whether its weight has a division.
    divides: bool,
}

/// A rule that is enabled for some products.
#[derive(Clone, Copy)]
struct Offer {
    action: ActionId,
    rule: RuleId,
    guard: SetId,
    weight: WeightId,
}

impl<'a> Stepper<'a> {
    pub(crate) fn new(
        program: &'a Program,
        family: &Family,
        sets: &'a BddSets,
        universe: SetId,
        packed: &Packed,
    ) -> Stepper<'a> {
        let set_of = |expr: &FeatureExpr| -> SetId { sets.intern(&family.set_of(expr)) };
        let mut rules: IndexVec<RuleId, Prepared<'a>> = IndexVec::new();
        let mut leaving: Vec<Vec<Vec<RuleId>>> = Vec::new();
        let mut actions: Interner<Action> = Interner::default();
        for (process, written) in program.processes.iter().enumerate() {
            leaving.push(vec![Vec::new(); written.instance.locations.names.len()]);
            for rule in &written.rules {
                let joint: bool = program.joint.contains(&rule.action);
                leaving[process][rule.from].push(rules.push(Prepared {
                    rule,
                    process,
                    guard: rule.guard.with_sets(&set_of),
                    joint,
                    divides: rule.computed_weight().is_some_and(Term::divides),
                }));
                // A formula may name an action that is never taken without earning a warning.
                if rule.arguments.iter().all(|(term, _)| term.as_const().is_some()) {
                    actions.extend(rule.action(&program.declarations, &|_| 0).ok());
                }
            }
        }
        Stepper {
            program,
            sets,
            universe,
            rules,
            leaving,
            presence: program
                .processes
                .iter()
                .map(|process| set_of(&process.instance.presence))
                .collect(),
            alphabets: Alphabets::new(program, packed),
            roundings: Roundings::default(),
            actions,
            weights: [Weight::default()].into_iter().collect(),
            participants: FxHashMap::default(),
            labels: FxHashMap::default(),
            sums: FxHashMap::default(),
            values: Vec::new(),
        }
    }

    /// The place to show for a firing: its first rule with a feature in the guard.
    pub(crate) fn span(&self, firing: &Firing) -> Span {
        let rules = || firing.rules.iter().map(|&rule| self.rules[rule].rule);
        rules()
            .find(|rule| !rule.guard.feature_parts().is_empty())
            .or(rules().next())
            .map_or(Span::default(), |rule| rule.span)
    }

    /// The guard of a firing in the words of its rules, where the variables have the values of `read`.
    pub(crate) fn written_guard(
        &self,
        firing: &Firing,
        read: &impl Fn(SlotId) -> i64,
    ) -> FeatureExpr {
        let presence = |process: usize| -> FeatureExpr {
            self.program.processes[process].instance.presence.clone()
        };
        let rules = || firing.rules.iter().map(|&rule| &self.rules[rule]);
        let absent = self
            .participants
            .get(&firing.action)
            .into_iter()
            .flat_map(|participants| participants.iter())
            .filter(|&&process| rules().all(|prepared| prepared.process != process));
        FeatureExpr::all(
            rules()
                .flat_map(|prepared| {
                    [presence(prepared.process), prepared.rule.guard.residual(read)]
                })
                .chain(absent.map(|&process| !presence(process))),
        )
    }

    /// The rules of a firing that have a weight, each with it unless it depends on the state.
    pub(crate) fn weighted_rules(&self, firing: &Firing) -> Vec<(Span, Option<BigDecimal>)> {
        let weighted = firing
            .rules
            .iter()
            .map(|&rule| self.rules[rule].rule)
            .filter(|rule| rule.weight.is_some());
        let fixed = |rule: &Rule| -> Option<BigDecimal> {
            Some(rule.weight(rule.computed_weight().map_or(Some(0), Term::as_const)?).value)
        };
        weighted.map(|rule| (rule.span, fixed(rule))).collect()
    }

    /// Appends what `state` can do to `out`.
    pub(crate) fn successors(
        &mut self,
        packed: &Packed,
        state: StateId,
        out: &mut Successors,
    ) -> Result<()> {
        self.values.clear();
        self.values.extend((0..packed.slot_count()).map(|slot| packed.get(state, slot)));
        let mut waiting: SmallVec<[Offer; 16]> = SmallVec::new();
        for process in 0..self.leaving.len() {
            let location: usize = self.values[self.location_slot(process)] as usize;
            for index in 0..self.leaving[process][location].len() {
                match self.offer(self.leaving[process][location][index], &mut out.faults) {
                    Some(offer) if self.rules[offer.rule].joint => waiting.push(offer),
                    Some(offer) => self.fire(packed, state, &[offer], offer.guard, out),
                    None => {}
                }
            }
        }
        waiting.sort_by_key(|offer| offer.action);
        for offers in waiting.chunk_by(|left, right| left.action == right.action) {
            let action: ActionId = offers[0].action;
            let participants: std::rc::Rc<[usize]> = match self.participants.entry(action) {
                Entry::Occupied(known) => known.get().clone(),
                Entry::Vacant(unknown) => unknown
                    .insert(
                        self.alphabets.participants(packed, &self.actions[action.index()])?.into(),
                    )
                    .clone(),
            };
            self.join(packed, state, offers, &participants, out)?;
        }
        Ok(())
    }

    fn location_slot(&self, process: usize) -> usize {
        self.program.declarations.slot_count() + process
    }

    fn is_possible(&self, products: SetId) -> bool {
        !self.sets.is_empty(self.sets.and(products, self.universe))
    }

    fn offer(&mut self, id: RuleId, faults: &mut Vec<(Fault, SetId)>) -> Option<Offer> {
        let prepared: &Prepared<'a> = &self.rules[id];
        let read = |slot: SlotId| -> i64 { self.values[slot.index()] };
        let guard: SetId =
            prepared.guard.evaluate(self.sets, self.presence[prepared.process], &read, faults);
        if !self.is_possible(guard) {
            return None;
        }
        if prepared.divides {
            self.roundings.note(prepared.rule, &read);
        }
        let (action, weight): (ActionId, WeightId) =
            self.label(id).map_err(|fault| faults.push((*fault, guard))).ok()?;
        Some(Offer { action, rule: id, guard, weight })
    }

    fn label(&mut self, id: RuleId) -> std::result::Result<(ActionId, WeightId), Box<Fault>> {
        let rule: &Rule = self.rules[id].rule;
        let read = |slot: SlotId| -> i64 { self.values[slot.index()] };
        let amount: i64 = rule.amount(&read)?;
        let mut key: (RuleId, Arguments) = (id, smallvec::smallvec![amount]);
        for (argument, _) in &rule.arguments {
            key.1.push(argument.evaluate(&read)?);
        }
        if let Some(&known) = self.labels.get(&key) {
            return Ok(known);
        }
        let action: ActionId = ActionId::new(
            self.actions.insert_full(rule.action(&self.program.declarations, &read)?).0,
        );
        let weight: WeightId = WeightId::new(self.weights.insert_full(rule.weight(amount)).0);
        self.labels.insert(key, (action, weight));
        Ok((action, weight))
    }

    /// Fires every way in which each participant either takes one of its offers or is absent.
    fn join(
        &mut self,
        packed: &Packed,
        state: StateId,
        offers: &[Offer],
        participants: &[usize],
        out: &mut Successors,
    ) -> Result<()> {
        let mut partial: SmallVec<[PartialStep; 4]> =
            smallvec::smallvec![(0, self.sets.all(), SmallVec::new())];
        while let Some((next, guard, chosen)) = partial.pop() {
            if !self.is_possible(guard) {
                continue;
            }
            let Some(&process) = participants.get(next) else {
                if !chosen.is_empty() {
                    self.fire(packed, state, &chosen, guard, out);
                    limits::BRANCHING.check(out.firings.len() + out.faults.len())?;
                }
                continue;
            };
            partial.push((
                next + 1,
                self.sets.minus(guard, self.presence[process]),
                chosen.clone(),
            ));
            for &offer in
                offers.iter().rev().filter(|offer| self.rules[offer.rule].process == process)
            {
                partial.push((
                    next + 1,
                    self.sets.and(guard, offer.guard),
                    chosen.iter().copied().chain([offer]).collect(),
                ));
            }
        }
        Ok(())
    }

    fn fire(
        &mut self,
        packed: &Packed,
        state: StateId,
        offers: &[Offer],
        guard: SetId,
        out: &mut Successors,
    ) {
        let start: usize = out.targets.len();
        out.targets.extend_from_slice(packed.state(state));
        if let Err(fault) = self.assign(packed, offers, &mut out.targets[start..]) {
            out.targets.truncate(start);
            return out.faults.push((*fault, guard));
        }
        let weight: WeightId =
            offers[1..].iter().fold(offers[0].weight, |sum, offer| self.add(sum, offer.weight));
        out.firings.push(Firing {
            action: offers[0].action,
            guard,
            weight,
            rules: offers.iter().map(|offer| offer.rule).collect(),
        });
    }

    fn assign(
        &self,
        packed: &Packed,
        offers: &[Offer],
        target: &mut [u64],
    ) -> std::result::Result<(), Box<Fault>> {
        let read = |slot: SlotId| -> i64 { self.values[slot.index()] };
        let mut written: SmallVec<[(SlotId, usize); 8]> = SmallVec::new();
        for offer in offers {
            let Prepared { rule, process, .. } = self.rules[offer.rule];
            packed.set(target, self.location_slot(process), rule.to as i64);
            for assignment in &rule.assignments {
                let (slot, value): (SlotId, i64) =
                    (assignment.target.locate(&read)?, assignment.value.evaluate(&read)?);
                let parts = || (assignment.place.clone(), assignment.variable.clone());
                if let Some(&(_, earlier)) = written.iter().find(|(other, _)| *other == slot) {
                    let (place, variable) = parts();
                    let name = |process: usize| -> String {
                        self.program.processes[process]
                            .instance
                            .name
                            .clone()
                            .unwrap_or_else(|| "the model".to_owned())
                    };
                    return Err(Box::new(Fault::Conflict {
                        place,
                        variable,
                        slot,
                        writers: [name(earlier), name(process)],
                    }));
                }
                if packed.set(target, slot.index(), value).is_none() {
                    let (place, variable) = parts();
                    return Err(Box::new(Fault::OutOfRange { place, variable, slot, value }));
                }
                written.push((slot, process));
            }
        }
        Ok(())
    }

    fn add(&mut self, left: WeightId, right: WeightId) -> WeightId {
        if left == WeightId::ZERO || right == WeightId::ZERO {
            return left.max(right);
        }
        *self.sums.entry((left, right)).or_insert_with(|| {
            let sum: Weight = self.weights[left.index()].plus(&self.weights[right.index()]);
            WeightId::new(self.weights.insert_full(sum).0)
        })
    }
}
