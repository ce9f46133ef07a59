//! The words for what goes wrong at run time.

use fts_base::{Diagnostic, Place};

use crate::{Declarations, Fault, SlotId, Variable};

impl Fault {
    pub fn place(&self) -> &Place {
        match self {
            Fault::DivisionByZero(place)
            | Fault::Overflow(place)
            | Fault::BadIndex { place, .. }
            | Fault::OutOfRange { place, .. }
            | Fault::Conflict { place, .. } => place,
        }
    }

    pub fn diagnose(&self, declarations: &Declarations) -> Diagnostic {
        let element = |variable: &Variable, slot: SlotId| -> String {
            variable.name.clone()
                + &declarations.spell_subscripts(variable, slot.index(), |datum| datum.to_string())
        };
        Diagnostic::error(match self {
            Fault::DivisionByZero(_) => "division by zero".to_owned(),
            Fault::Overflow(_) => "the result does not fit a 64-bit integer".to_owned(),
            Fault::BadIndex { variable, dimension, index, .. } => {
                format!(
                    "the index into `{}` is {}",
                    variable.name,
                    declarations.spell_misfit(*index, &variable.dimensions[*dimension])
                )
            }
            Fault::OutOfRange { variable, slot, value, .. } => {
                format!(
                    "`{}` would become {}",
                    element(variable, *slot),
                    declarations.spell_misfit(*value, &variable.domain)
                )
            }
            Fault::Conflict { variable, slot, writers: [first, second], .. } if first == second => {
                format!("this transition assigns `{}` twice", element(variable, *slot))
            }
            Fault::Conflict { variable, slot, writers: [first, second], .. } => {
                format!(
                    "`{first}` and `{second}` both write `{}` in one joint step",
                    element(variable, *slot)
                )
            }
        })
        .at(self.place().clone())
    }
}
