//! `--expect`: which products should satisfy the properties, and the complaint if others do.

use fts_base::{Diagnostic, Result, Source};
use fts_features::{Family, ProductSet};
use fts_model::describe_products;
use fts_report::Verdict;

use crate::load::feature_expression;

pub(super) fn expectation(text: &str, family: &Family) -> Result<ProductSet> {
    match text {
        "all" => Ok(family.all()),
        "none" => Ok(family.none()),
        _ => {
            Ok(family
                .set_of(&feature_expression(&Source::new("--expect", text), family.features())?))
        }
    }
}

pub(super) fn mismatch(
    verdict: &Verdict,
    expected: &ProductSet,
    family: &Family,
) -> Option<Diagnostic> {
    let sides: [(&str, ProductSet); 2] = [
        ("violated", expected.minus(&verdict.satisfied)),
        ("satisfied", verdict.satisfied.minus(expected)),
    ];
    let surprises = sides.iter().filter(|(_, products)| !family.is_empty(products));
    let lines: Vec<String> = surprises
        .map(|(word, products)| {
            format!("unexpectedly {word} by {}", describe_products(family, products))
        })
        .collect();
    (!lines.is_empty()).then(|| {
        Diagnostic::error(format!("`{}` does not meet `--expect`", verdict.name))
            .hint(lines.join("\n"))
    })
}
