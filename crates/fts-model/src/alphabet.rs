//! Which instances take part in a joint action, and which labels a transition can carry.

use std::cell::{Cell, RefCell};

use fts_base::{FxHashMap, Interner, OrderedMap, Result, limits};
use fts_data::{Action, Datum, Interval, SlotId, Term, Type};

use crate::packing::Packed;
use crate::program::{Program, Rule};

/// For each joint action's name, the labels that each instance's transitions can carry.
pub(crate) struct Alphabets<'a> {
    program: &'a Program,
    patterns: FxHashMap<&'a str, Vec<Pattern<'a>>>,
}

struct Pattern<'a> {
    process: usize,
    rule: &'a Rule,
    /// The values that each argument can have, unless they are too many to list.
    arguments: Vec<Option<Interner<Datum>>>,
}

impl<'a> Alphabets<'a> {
    pub(crate) fn new(program: &'a Program, packed: &Packed) -> Alphabets<'a> {
        let mut patterns: FxHashMap<&str, Vec<Pattern<'a>>> = FxHashMap::default();
        let mut evaluations_left: usize = limits::PROGRAM_SIZE.most;
        for (process, written) in program.processes.iter().enumerate() {
            for rule in written.rules.iter().filter(|rule| program.joint.contains(&rule.action)) {
                let values = |argument: &(Term, Type)| -> Option<Interner<Datum>> {
                    possible_values(program, packed, argument, &mut evaluations_left)
                };
                let arguments: Vec<Option<Interner<Datum>>> =
                    rule.arguments.iter().map(values).collect();
                patterns.entry(&rule.action).or_default().push(Pattern {
                    process,
                    rule,
                    arguments,
                });
            }
        }
        Alphabets { program, patterns }
    }

    /// In order, and once each.
    pub(crate) fn participants(&self, packed: &Packed, action: &Action) -> Result<Vec<usize>> {
        let mut processes: Vec<usize> = Vec::new();
        for pattern in self.patterns.get(action.name.as_str()).into_iter().flatten() {
            if processes.last() != Some(&pattern.process)
                && self.carries(packed, pattern, action)?
            {
                processes.push(pattern.process);
            }
        }
        Ok(processes)
    }

    fn carries(&self, packed: &Packed, pattern: &Pattern<'_>, action: &Action) -> Result<bool> {
        if pattern.arguments.len() != action.arguments.len() {
            return Ok(false);
        }
        for ((listed, (term, of)), datum) in
            pattern.arguments.iter().zip(&pattern.rule.arguments).zip(&action.arguments)
        {
            let can_be: bool = match (listed, self.program.declarations.value_of(datum, of)) {
                (Some(values), _) => values.contains(datum),
                (None, Some(value)) => can_be(packed, term, value)
                    .map_err(|error| error.at(self.program.source.place(pattern.rule.span)))?,
                (None, None) => false,
            };
            if !can_be {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// The labels that the types of its variables allow each transition, as far as they are few.
pub(crate) fn possible_actions(program: &Program, packed: &Packed) -> Vec<Action> {
    const MOST: usize = 100_000;
    let mut evaluations_left: usize = MOST;
    let mut actions: Vec<Action> = Vec::new();
    for rule in program.processes.iter().flat_map(|process| &process.rules) {
        let room: usize = MOST.saturating_sub(actions.len());
        let lists: Option<Vec<Vec<Datum>>> =
            rule.arguments.iter().try_fold(vec![Vec::new()], |lists, argument| {
                let values: Interner<Datum> =
                    possible_values(program, packed, argument, &mut evaluations_left)?;
                let longer = lists.iter().flat_map(|list| {
                    values
                        .iter()
                        .map(move |value| [list.as_slice(), std::slice::from_ref(value)].concat())
                });
                (lists.len() * values.len() <= room).then(|| longer.collect())
            });
        actions.extend(
            lists
                .into_iter()
                .flatten()
                .map(|arguments| Action { name: rule.action.clone(), arguments }),
        );
    }
    actions
}

/// Tries every value of each variable that an evaluation reads, like an odometer. `a[i]` so reads
/// two slots at a time, however long the array is.
fn possible_values(
    program: &Program,
    packed: &Packed,
    (term, of): &(Term, Type),
    evaluations_left: &mut usize,
) -> Option<Interner<Datum>> {
    let mut values: Interner<Datum> = Interner::default();
    let wheels: RefCell<Vec<(SlotId, usize)>> = RefCell::default();
    let size = |slot: SlotId| -> usize { packed.domain(slot.index()).size() };
    let read = |slot: SlotId| -> i64 {
        let known: Option<usize> =
            wheels.borrow().iter().find(|wheel| wheel.0 == slot).map(|wheel| wheel.1);
        wheels.borrow_mut().extend(known.is_none().then_some((slot, 0)));
        packed.domain(slot.index()).value(known.unwrap_or(0) as u64)
    };
    loop {
        values.extend(term.evaluate(&read).ok().map(|value| program.declarations.datum(value, of)));
        let wheels: &mut Vec<(SlotId, usize)> = &mut wheels.borrow_mut();
        let to_come: usize = wheels
            .iter()
            .map(|&(slot, position)| size(slot) - position)
            .fold(1, usize::saturating_mul);
        if !wheels.is_empty() && to_come > *evaluations_left {
            return None;
        }
        *evaluations_left = evaluations_left.saturating_sub(1);
        while wheels.pop_if(|(slot, position)| *position + 1 == size(*slot)).is_some() {}
        match wheels.last_mut() {
            Some((_, position)) => *position += 1,
            None => return Some(values),
        }
    }
}

/// Whether some values of the variables give `term` the value `wanted`. It halves their ranges,
/// and drops each half whose bounds rule the value out.
fn can_be(packed: &Packed, term: &Term, wanted: i64) -> Result<bool> {
    /// The first and the last position of each slot that has been narrowed.
    type Ranges = OrderedMap<SlotId, (u64, u64)>;
    let mut pending: Vec<Ranges> = vec![Ranges::default()];
    let mut tried: usize = 0;
    while let Some(ranges) = pending.pop() {
        tried += 1;
        limits::PROGRAM_SIZE.check(tried)?;
        let widest: Cell<Option<(u64, SlotId)>> = Cell::new(None);
        let range = |slot: SlotId| -> (u64, u64) {
            let (first, last): (u64, u64) = ranges
                .get(&slot)
                .copied()
                .unwrap_or((0, packed.domain(slot.index()).size() as u64 - 1));
            widest.set(widest.get().max((first < last).then_some((last - first, slot))));
            (first, last)
        };
        let bounds: Interval = term.bounds(&|slot| {
            let (first, last): (u64, u64) = range(slot);
            Interval::of_positions(packed.domain(slot.index()), first, last)
        });
        if !bounds.contains(wanted) {
            continue;
        }
        if term
            .evaluate(&|slot| packed.domain(slot.index()).value(range(slot).0))
            .is_ok_and(|value| value == wanted)
        {
            return Ok(true);
        }
        let Some((_, slot)) = widest.get() else { continue };
        let (first, last): (u64, u64) = range(slot);
        for half in [(first.midpoint(last) + 1, last), (first, first.midpoint(last))] {
            let mut narrowed: Ranges = ranges.clone();
            narrowed.insert(slot, half);
            pending.push(narrowed);
        }
    }
    Ok(false)
}
