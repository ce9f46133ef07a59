//! Takes the run of a reason in a stored report, and its loop once.

use fts_base::text::{counted, suggestion};
use fts_base::{Diagnostic, Result};
use serde_json::Value;

use super::Walk;
use crate::cli::stored_report::StoredReport;
use crate::journal::Journal;

/// It keeps to the products of the reason. `number` counts from 1.
pub(in crate::cli) fn replay(
    walk: &mut Walk<'_>,
    report: &StoredReport,
    property: Option<&str>,
    number: usize,
    journal: &mut Journal,
) -> Result<()> {
    let (reason, family) = (chosen(report, property, number)?, walk.stepper.family);
    walk.candidates = family.set_of(&report.products(reason, family.features(), journal)?);
    if family.is_empty(&walk.candidates) {
        return Err(Diagnostic::error("none of the reason's products is in this family")
            .hint("give the feature model and the products of the check that wrote the report"));
    }
    for part in ["run", "loop"] {
        let steps = reason[part].as_array().ok_or_else(|| report.foreign("a reason has no run"))?;
        for step in steps {
            let texts = step["action"].as_str().zip(step["to"].as_str());
            let (action, to) = texts.ok_or_else(|| report.foreign("a step is incomplete"))?;
            let mut offers = walk.offers()?;
            let found = offers.iter().position(|offer| {
                offer.change.action == action
                    && is_same_state(&walk.stepper.name(&offer.target, &offer.products), to)
            });
            let Some(found) = found else {
                let problem =
                    format!("the report's `{action}` to `{to}` is not possible in this model");
                return Err(walk.refusal(&problem, action, &offers));
            };
            walk.take(offers.swap_remove(found))?;
        }
    }
    Ok(())
}

fn chosen<'a>(
    report: &'a StoredReport,
    property: Option<&str>,
    number: usize,
) -> Result<&'a Value> {
    let reasons = |result: &'a Value| result["reasons"].as_array().map_or(&[][..], Vec::as_slice);
    let (file, mut results) = (&report.file, report.results.iter());
    let (name, result) = match property {
        Some(wanted) => results.find(|result| result.0 == wanted).ok_or_else(|| {
            let known = report.results.iter().map(|result| result.0.as_str());
            Diagnostic::error(format!("`{file}` has no property `{wanted}`"))
                .hint(suggestion(wanted, "property", known))
        })?,
        None => results.find(|result| !reasons(&result.1).is_empty()).ok_or_else(|| {
            Diagnostic::error(format!("`{file}` has no reason"))
                .hint("only a violated property has one, under `--explain`")
        })?,
    };
    reasons(result).get(number - 1).ok_or_else(|| {
        let count = counted(reasons(result).len(), "reason");
        Diagnostic::error(format!("`{name}` has {count} in `{file}`, and so no reason {number}"))
            .hint("a violated property has reasons under `--explain`, and they count from 1")
    })
}

/// Which processes a name shows as absent depends on the products that it was written for.
fn is_same_state(own: &str, stored: &str) -> bool {
    let (own, stored): (Vec<&str>, Vec<&str>) =
        (own.split(", ").collect(), stored.split(", ").collect());
    let is_like = |absent: &str, present: &str| -> bool {
        absent
            .strip_suffix(" absent")
            .is_some_and(|process| present.starts_with(&format!("{process}.")))
    };
    own.len() == stored.len()
        && own
            .iter()
            .zip(stored)
            .all(|(own, it)| *own == it || is_like(own, it) || is_like(it, own))
}
