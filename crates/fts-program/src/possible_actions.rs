//! The labels that a program's transitions can carry, whatever is reached.

use std::cell::RefCell;

use fts_base::Interner;
use fts_data::{Action, Datum, SlotId, Term, Type};

use crate::layout::Layout;
use crate::program::Program;

/// The labels that the types of its variables allow each transition, as far as they are few, and
/// whether those are all.
pub fn possible_actions(program: &Program, layout: &Layout) -> (Vec<Action>, bool) {
    const MOST: usize = 100_000;
    let mut evaluations_left = MOST;
    let mut actions: Vec<Action> = Vec::new();
    let mut are_all = true;
    for rule in program.processes.iter().flat_map(|process| &process.rules) {
        let room = MOST.saturating_sub(actions.len());
        let lists = rule.arguments.iter().try_fold(vec![Vec::new()], |lists, argument| {
            let values = possible_values(program, layout, argument, &mut evaluations_left)?;
            let longer = lists.iter().flat_map(|list| {
                values
                    .iter()
                    .map(move |value| [list.as_slice(), std::slice::from_ref(value)].concat())
            });
            (lists.len() * values.len() <= room).then(|| longer.collect())
        });
        are_all &= lists.is_some();
        actions.extend(
            lists
                .into_iter()
                .flatten()
                .map(|arguments| Action { name: rule.action.clone(), arguments }),
        );
    }
    (actions, are_all)
}

/// Tries every value of each variable that an evaluation reads, like an odometer. `a[i]` so reads
/// two slots at a time, however long the array is.
fn possible_values(
    program: &Program,
    layout: &Layout,
    (term, of): &(Term, Type),
    evaluations_left: &mut usize,
) -> Option<Interner<Datum>> {
    let mut values: Interner<Datum> = Interner::default();
    let wheels: RefCell<Vec<(SlotId, usize)>> = RefCell::default();
    let size = |slot: SlotId| -> usize { layout.domain(slot.index()).size() };
    let read = |slot: SlotId| -> i64 {
        let known = wheels.borrow().iter().find(|wheel| wheel.0 == slot).map(|wheel| wheel.1);
        wheels.borrow_mut().extend(known.is_none().then_some((slot, 0)));
        layout.domain(slot.index()).value(known.unwrap_or(0) as u64)
    };
    loop {
        values.extend(term.evaluate(&read).ok().map(|value| program.declarations.datum(value, of)));
        let wheels = &mut wheels.borrow_mut();
        let to_come = wheels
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
