//! `--baseline`: which products satisfied each property in an earlier report.

use fts_base::{Diagnostic, FxHashMap, Result};
use fts_features::{FeatureExpr, FeatureModel};
use fts_formula::Property;

use super::stored_report::StoredReport;
use crate::journal::Journal;

/// For each property, if `report` has it. Several of one name are matched in their order.
pub(super) fn satisfied_before(
    report: &StoredReport,
    properties: &[Property],
    features: &FeatureModel,
    journal: &mut Journal,
) -> Result<Vec<Option<FeatureExpr>>> {
    let mut earlier: FxHashMap<&str, usize> = FxHashMap::default();
    let mut found: Vec<Option<FeatureExpr>> = Vec::new();
    for Property { name, .. } in properties {
        let turn = *earlier.entry(name).and_modify(|count| *count += 1).or_default();
        let result = report.results.iter().filter(|result| result.0 == *name).nth(turn);
        found.push(
            result.map(|it| report.products(&it.1["satisfied"], features, journal)).transpose()?,
        );
    }
    if found.iter().all(Option::is_none) {
        let warning = Diagnostic::error(format!("`{}` has none of these properties", report.file))
            .hint("they are matched by name, so nothing is compared");
        journal.warnings.push(warning.into_warning());
    }
    Ok(found)
}
