//! A JSON report of an earlier `check`, read back.

use std::path::Path;

use fts_base::text::shortened;
use fts_base::{Diagnostic, Result, Source, Span};
use fts_features::{FeatureExpr, FeatureId, FeatureModel};
use serde_json::Value;

use crate::Input;
use crate::journal::Journal;
use crate::load::feature_expression;

pub(super) struct StoredReport {
    pub(super) file: String,
    /// As the report has them.
    features: FeatureModel,
    /// The size of its family, in decimal.
    count: Option<String>,
    pub(super) results: Vec<(String, Value)>,
}

impl StoredReport {
    pub(super) fn read(path: &Path, journal: &mut Journal) -> Result<StoredReport> {
        let source = Input::argument(path).read(journal)?;
        let file = source.name().to_owned();
        let mut report: Value = serde_json::from_str(source.text())
            .map_err(|error| foreign(&file, &error.to_string()))?;
        if report["version"] != 1 {
            return Err(foreign(&file, "its `version` is not 1"));
        }
        let mut features = FeatureModel::default();
        let names =
            report["features"].as_array().ok_or_else(|| foreign(&file, "it has no `features`"))?;
        for name in names {
            let name = name.as_str().ok_or_else(|| foreign(&file, "a feature is no string"))?;
            let declared = features.declare(name, source.place(Span::default()));
            declared.map_err(|error| foreign(&file, error.message()))?;
        }
        let Value::Array(results) = report["results"].take() else {
            return Err(foreign(&file, "it has no `results`"));
        };
        let named = |result: Value| -> Result<(String, Value)> {
            let name =
                result["name"].as_str().ok_or_else(|| foreign(&file, "a result has no `name`"))?;
            Ok((name.to_owned(), result))
        };
        let results = results.into_iter().map(named).collect::<Result<_>>()?;
        let count = report["family"]["count"].as_str().map(str::to_owned);
        Ok(StoredReport { file, features, count, results })
    }

    /// The size of its family, if that has just these features.
    pub(super) fn count_over(&self, names: Vec<&str>) -> Option<&str> {
        let is_same = names.len() == self.features.len()
            && names.iter().all(|name| self.features.find(name).is_some());
        self.count.as_deref().filter(|_| is_same)
    }

    pub(super) fn foreign(&self, why: &str) -> Diagnostic {
        foreign(&self.file, why)
    }

    /// The expression of a set, over today's features. One that is gone counts as absent.
    pub(super) fn products(
        &self,
        set: &Value,
        today: &FeatureModel,
        journal: &mut Journal,
    ) -> Result<FeatureExpr> {
        let text = match set.get("expression") {
            Some(Value::String(text)) => text,
            Some(Value::Null) => {
                return Err(Diagnostic::error(format!(
                    "a set in `{}` was too large for an expression",
                    self.file
                ))
                .hint("restrict the family with `--products EXPR`, in both runs"));
            }
            _ => return Err(self.foreign("a set has no `expression`")),
        };
        let stored = feature_expression(&Source::new("expression", text), &self.features).map_err(
            |error| self.foreign(&format!("in `{}`: {}", shortened(text, 60), error.message())),
        )?;
        let current = |feature: FeatureId| today.find(self.features.name(feature));
        for gone in stored.features().into_iter().filter(|&feature| current(feature).is_none()) {
            let message = format!(
                "the feature `{}` of `{}` is gone, and counts as absent",
                self.features.name(gone),
                self.file
            );
            if journal.warnings.iter().all(|earlier| earlier.message() != message) {
                let hint = "if it was renamed, rename it in that file too";
                journal.warnings.push(Diagnostic::error(message).hint(hint).into_warning());
            }
        }
        Ok(stored.substituted(&|it| current(it).map_or(FeatureExpr::FALSE, FeatureExpr::Feature)))
    }
}

fn foreign(file: &str, why: &str) -> Diagnostic {
    Diagnostic::error(format!("`{file}` is not a JSON report of `fts-mc check`: {why}"))
        .hint("write one with `fts-mc check … --format json -o FILE`")
}
