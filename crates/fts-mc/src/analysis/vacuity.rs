//! Properties that hold for the wrong reason, as in Kupferman and Vardi, "Vacuity detection in
//! temporal model checking" (2003): a part does not matter if the property holds even with the
//! hardest constant in its place.

use fts_base::Result;
use fts_features::ProductSet;
use fts_formula::{Part, Property};
use fts_report::{IdlePart, Vacuity};
use rayon::prelude::*;

use super::start::satisfying;
use crate::Options;
use crate::load::Loaded;

pub(super) fn vacuity(
    loaded: &Loaded,
    property: &Property,
    satisfied: &ProductSet,
    options: &Options,
) -> Result<Vacuity> {
    let idle = |part: &Part| -> Result<IdlePart> {
        let products = satisfying(loaded, &part.hardened.formula, options)?.and(satisfied);
        Ok(IdlePart {
            text: part.text.clone(),
            place: part.place.clone(),
            is_atom: part.is_atom,
            products,
        })
    };
    let asked: &[Part] = if loaded.family.is_empty(satisfied) { &[] } else { &property.parts };
    let parts: Vec<Result<IdlePart>> = asked.par_iter().map(idle).collect();
    let mut parts: Vec<IdlePart> = parts.into_iter().collect::<Result<_>>()?;
    parts.retain(|part| !loaded.family.is_empty(&part.products));
    let atoms = parts.iter().filter(|part| part.is_atom);
    Ok(Vacuity {
        vacuous: atoms.fold(loaded.family.none(), |all, part| all.or(&part.products)),
        parts,
    })
}
