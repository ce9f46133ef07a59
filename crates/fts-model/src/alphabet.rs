//! Which instances take part in a joint action.

use std::cell::RefCell;

use fts_base::{FxHashMap, FxHashSet, Result, Span, limits};
use fts_data::{Action, Datum, SlotId, Term, Type};

use crate::packing::Packed;
use crate::program::Program;

/// For each joint action's name, the labels that each instance's transitions can carry.
pub(crate) struct Alphabets<'a>(FxHashMap<&'a str, Vec<Pattern>>);

struct Pattern {
    process: usize,
    /// The values that each argument can have.
    arguments: Vec<FxHashSet<Datum>>,
}

impl<'a> Alphabets<'a> {
    pub(crate) fn new(program: &'a Program, packed: &Packed) -> Result<Alphabets<'a>> {
        let mut patterns: FxHashMap<&str, Vec<Pattern>> = FxHashMap::default();
        let mut evaluations: usize = 0;
        for (process, written) in program.processes.iter().enumerate() {
            for rule in written.rules.iter().filter(|rule| program.joint.contains(&rule.action)) {
                let values = |argument: &(Term, Type)| -> Result<FxHashSet<Datum>> {
                    possible_values(program, packed, argument, rule.span, &mut evaluations)
                };
                let arguments: Vec<FxHashSet<Datum>> =
                    rule.arguments.iter().map(values).collect::<Result<_>>()?;
                patterns.entry(&rule.action).or_default().push(Pattern { process, arguments });
            }
        }
        Ok(Alphabets(patterns))
    }

    /// In order, and once each.
    pub(crate) fn participants(&self, action: &Action) -> Vec<usize> {
        let carries = |pattern: &&Pattern| -> bool {
            pattern.arguments.len() == action.arguments.len()
                && pattern
                    .arguments
                    .iter()
                    .zip(&action.arguments)
                    .all(|(values, value)| values.contains(value))
        };
        let mut processes: Vec<usize> = self
            .0
            .get(action.name.as_str())
            .into_iter()
            .flatten()
            .filter(carries)
            .map(|pattern| pattern.process)
            .collect();
        processes.dedup();
        processes
    }
}

/// Tries every value of each variable that an evaluation reads, like an odometer. `a[i]` so reads
/// two slots at a time, however long the array is.
fn possible_values(
    program: &Program,
    packed: &Packed,
    (term, of): &(Term, Type),
    span: Span,
    evaluations: &mut usize,
) -> Result<FxHashSet<Datum>> {
    let mut values: FxHashSet<Datum> = FxHashSet::default();
    let wheels: RefCell<Vec<(SlotId, usize)>> = RefCell::default();
    let read = |slot: SlotId| -> i64 {
        let known: Option<usize> =
            wheels.borrow().iter().find(|wheel| wheel.0 == slot).map(|wheel| wheel.1);
        wheels.borrow_mut().extend(known.is_none().then_some((slot, 0)));
        packed.domain(slot.index()).value(known.unwrap_or(0) as u64)
    };
    loop {
        *evaluations += 1;
        limits::PROGRAM_SIZE
            .check(*evaluations)
            .map_err(|error| error.at(program.source.place(span)))?;
        values.extend(term.evaluate(&read).ok().map(|value| program.declarations.datum(value, of)));
        let wheels: &mut Vec<(SlotId, usize)> = &mut wheels.borrow_mut();
        while wheels
            .pop_if(|(slot, position)| *position + 1 == packed.domain(slot.index()).size())
            .is_some()
        {}
        match wheels.last_mut() {
            Some((_, position)) => *position += 1,
            None => return Ok(values),
        }
    }
}
