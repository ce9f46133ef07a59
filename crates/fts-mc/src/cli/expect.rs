//! `--expect`: which products should satisfy the properties, and the complaint if others do.

use fts_base::{Diagnostic, Result, Source};
use fts_features::{Family, FeatureExpr, ProductSet};
use fts_model::describe_products;
use fts_report::Verdict;

use crate::load::feature_expression;

pub(super) fn expectation(text: &str, family: &Family) -> Result<FeatureExpr> {
    match text {
        "all" => Ok(FeatureExpr::TRUE),
        "none" => Ok(FeatureExpr::FALSE),
        _ => feature_expression(&Source::new("--expect", text), family.features()),
    }
}

/// How the products that satisfy every property differ from the `expected` ones.
pub(super) fn mismatches(
    verdicts: &[Verdict],
    expected: &ProductSet,
    family: &Family,
) -> Vec<Diagnostic> {
    let complaint = |subject: String, word: &str, products: ProductSet| -> Option<Diagnostic> {
        (!family.is_empty(&products)).then(|| {
            Diagnostic::error(format!("{subject} does not meet `--expect`"))
                .hint(format!("unexpectedly {word} by {}", describe_products(family, &products)))
        })
    };
    let name = |verdict: &Verdict| -> String { format!("`{}`", verdict.name) };
    let satisfying =
        verdicts.iter().fold(family.all(), |common, verdict| common.and(&verdict.satisfied));
    let whole = if let [only] = verdicts {
        name(only)
    } else {
        "the conjunction of the properties".to_owned()
    };
    verdicts
        .iter()
        .filter_map(|verdict| {
            complaint(name(verdict), "violated", expected.minus(&verdict.satisfied))
        })
        .chain(complaint(whole, "satisfied", satisfying.minus(expected)))
        .collect()
}
