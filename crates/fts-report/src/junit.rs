//! Verdicts as test cases, in the XML that JUnit's Ant task made common.

use std::fmt::Write;

use itertools::Itertools;

use crate::svg::escaped;

/// One property.
pub struct TestCase<'a> {
    pub name: &'a str,
    /// Why it fails, if it does.
    pub failures: Vec<String>,
    /// Its part of the text report.
    pub report: String,
}

/// `suite` is usually the model's file.
pub fn junit(suite: &str, cases: &[TestCase<'_>]) -> String {
    let failed = cases.iter().filter(|case| !case.failures.is_empty()).count();
    let totals = format!(r#"tests="{}" failures="{failed}" errors="0""#, cases.len());
    let suite = escaped(suite);
    let mut xml = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"fts-mc\" {totals}>\n  \
         <testsuite name=\"{suite}\" {totals} skipped=\"0\">\n"
    );
    for TestCase { name, failures, report } in cases {
        let report = report.lines().map(escaped).join("\n");
        let body = match failures.is_empty() {
            true => format!("<system-out>{report}</system-out>"),
            false => format!(
                r#"<failure message="{}">{report}</failure>"#,
                escaped(&failures.join("; "))
            ),
        };
        let _ = writeln!(
            xml,
            "    <testcase classname=\"{suite}\" name=\"{}\">\n      {body}\n    </testcase>",
            escaped(name)
        );
    }
    xml + "  </testsuite>\n</testsuites>\n"
}
