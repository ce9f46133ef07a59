//! The steps that a program can take from one state, for all products at once.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use fts_base::{Diagnostic, limits};
use fts_data::{Fault, SlotId};
use fts_features::{SetAlgebra, SetId};
use smallvec::{SmallVec, smallvec};

use crate::generator::{Generator, PreparedRule, RuleId};
use crate::workspace::{ActionId, Firing, FiringId, Successors, WeightId, Workspace};

impl Generator<'_> {
    /// Appends what `state` can do to `out`: each step that some valid product has there.
    pub fn successors(
        &self,
        state: &[u64],
        workspace: &mut Workspace,
        out: &mut Successors,
    ) -> Result<(), Diagnostic> {
        workspace.values.clear();
        workspace
            .values
            .extend((0..self.layout.slot_count()).map(|slot| self.layout.get(state, slot)));
        let earlier = out.firings.len() + out.faults.len();
        Expansion { generator: self, state, workspace, out, earlier }.run()
    }
}

struct Expansion<'a> {
    generator: &'a Generator<'a>,
    state: &'a [u64],
    workspace: &'a mut Workspace,
    out: &'a mut Successors,
    /// The steps and faults that `out` has from other states.
    earlier: usize,
}

/// A rule that is enabled for some products.
#[derive(Clone, Copy)]
struct Offer {
    action: ActionId,
    rule: RuleId,
    guard: SetId,
    weight: WeightId,
}

/// The next participant of a joint step, with the guard and the offers of the earlier ones.
type PartialStep = (usize, SetId, SmallVec<[Offer; 4]>);

impl Expansion<'_> {
    fn run(&mut self) -> Result<(), Diagnostic> {
        let generator = self.generator;
        let mut waiting: SmallVec<[Offer; 16]> = SmallVec::new();
        for (process, leaving) in generator.leaving.iter().enumerate() {
            for &rule in &leaving[self.workspace.values[generator.location_slot(process)] as usize]
            {
                match self.offer(rule) {
                    Some(offer) if generator.rules[rule].is_joint => waiting.push(offer),
                    Some(offer) => self.fire(&[offer], offer.guard),
                    None => {}
                }
            }
        }
        waiting.sort_by_key(|offer| offer.action);
        for offers in waiting.chunk_by(|left, right| left.action == right.action) {
            let action = offers[0].action;
            let participants = match self.workspace.participants.entry(action) {
                Entry::Occupied(known) => Arc::clone(known.get()),
                Entry::Vacant(unknown) => {
                    let found = generator.participants(&self.workspace.actions[action.index()])?;
                    Arc::clone(unknown.insert(found.into()))
                }
            };
            self.join(offers, &participants)?;
        }
        Ok(())
    }

    fn is_possible(&self, products: SetId) -> bool {
        let Workspace { sets, universe, .. } = &*self.workspace;
        !sets.is_empty(sets.and(products, *universe))
    }

    fn offer(&mut self, id: RuleId) -> Option<Offer> {
        let prepared = &self.generator.rules[id];
        let read = |slot: SlotId| self.workspace.values[slot.index()];
        let present = self.workspace.presence[prepared.process];
        let guard = self.workspace.guards[id].evaluate(
            &self.workspace.sets,
            present,
            &read,
            &mut self.out.faults,
        );
        if !self.is_possible(guard) {
            return None;
        }
        if prepared.divides {
            self.workspace.roundings.note(prepared.rule, &read);
        }
        let (action, weight) = match self.workspace.habits[id].label {
            Some(label) => label,
            None => {
                let label =
                    self.label(id).map_err(|fault| self.out.faults.push((*fault, guard))).ok()?;
                self.workspace.habits[id].label = prepared.has_fixed_label.then_some(label);
                label
            }
        };
        Some(Offer { action, rule: id, guard, weight })
    }

    fn label(&mut self, id: RuleId) -> Result<(ActionId, WeightId), Box<Fault>> {
        let rule = self.generator.rules[id].rule;
        let Workspace { values, labels, actions, weights, .. } = &mut *self.workspace;
        let read = |slot: SlotId| values[slot.index()];
        let amount = rule.amount(&read)?;
        let mut key = (id, smallvec![amount]);
        for (argument, _) in &rule.arguments {
            key.1.push(argument.evaluate(&read)?);
        }
        if let Some(&known) = labels.get(&key) {
            return Ok(known);
        }
        let action = ActionId::new(
            actions.insert_full(rule.action(&self.generator.program.declarations, &read)?).0,
        );
        let weight = WeightId::new(weights.insert_full(rule.weight(amount)).0);
        labels.insert(key, (action, weight));
        Ok((action, weight))
    }

    /// Fires every way in which each participant either takes one of its offers or is absent.
    fn join(&mut self, offers: &[Offer], participants: &[usize]) -> Result<(), Diagnostic> {
        let mut partial: SmallVec<[PartialStep; 4]> =
            smallvec![(0, self.workspace.sets.all(), SmallVec::new())];
        while let Some((next, guard, chosen)) = partial.pop() {
            if !self.is_possible(guard) {
                continue;
            }
            let Some(&process) = participants.get(next) else {
                if !chosen.is_empty() {
                    self.fire(&chosen, guard);
                    limits::BRANCHING
                        .check(self.out.firings.len() + self.out.faults.len() - self.earlier)?;
                }
                continue;
            };
            let Workspace { sets, presence, .. } = &*self.workspace;
            partial.push((next + 1, sets.minus(guard, presence[process]), chosen.clone()));
            for &offer in offers
                .iter()
                .rev()
                .filter(|offer| self.generator.rules[offer.rule].process == process)
            {
                partial.push((
                    next + 1,
                    sets.and(guard, offer.guard),
                    chosen.iter().copied().chain([offer]).collect(),
                ));
            }
        }
        Ok(())
    }

    fn fire(&mut self, offers: &[Offer], guard: SetId) {
        let start = self.out.targets.len();
        self.out.targets.extend_from_slice(self.state);
        if let Err(fault) = self.update(offers, start) {
            self.out.targets.truncate(start);
            return self.out.faults.push((*fault, guard));
        }
        let weight =
            offers[1..].iter().fold(offers[0].weight, |sum, offer| self.add(sum, offer.weight));
        let Workspace { habits, firings, .. } = &mut *self.workspace;
        let (action, habit) = (offers[0].action, &mut habits[offers[0].rule].firing);
        let firing = match *habit {
            Some((label, firing)) if offers.len() == 1 && label == (action, guard, weight) => {
                firing
            }
            _ => {
                let rules = offers.iter().map(|offer| offer.rule).collect();
                let firing =
                    FiringId::new(firings.insert_full(Firing { action, guard, weight, rules }).0);
                if offers.len() == 1 {
                    *habit = Some(((action, guard, weight), firing));
                }
                firing
            }
        };
        self.out.firings.push(firing);
    }

    /// Applies the updates of `offers` to the target that begins at `start`.
    fn update(&mut self, offers: &[Offer], start: usize) -> Result<(), Box<Fault>> {
        let (generator, target) = (self.generator, &mut self.out.targets[start..]);
        let read = |slot: SlotId| self.workspace.values[slot.index()];
        let mut written: SmallVec<[(SlotId, usize); 8]> = SmallVec::new();
        for offer in offers {
            let PreparedRule { rule, process, .. } = generator.rules[offer.rule];
            generator.layout.set(target, generator.location_slot(process), rule.update.to as i64);
            for assignment in &rule.update.assignments {
                let (slot, value) =
                    (assignment.target.locate(&read)?, assignment.value.evaluate(&read)?);
                let parts = || (assignment.place.clone(), assignment.variable.clone());
                if let Some(&(_, earlier)) = written.iter().find(|(other, _)| *other == slot) {
                    let (place, variable) = parts();
                    let name = |process: usize| {
                        generator.program.processes[process]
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
                if generator.layout.set(target, slot.index(), value).is_none() {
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
        let Workspace { sums, weights, .. } = &mut *self.workspace;
        *sums.entry((left, right)).or_insert_with(|| {
            let sum = weights[left.index()].plus(&weights[right.index()]);
            WeightId::new(weights.insert_full(sum).0)
        })
    }
}
