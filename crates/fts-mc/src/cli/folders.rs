//! The files of `--write-evidence` and `--write-examples`, each with its name.

use fts_base::text::quoted;
use fts_base::{FxHashMap, FxHashSet, Result};
use fts_features::{Family, ProductSet};
use fts_model::Model;
use fts_report::Verdict;

use crate::analysis::explanation::evidence_as_fts;

pub(super) type Files = Vec<(String, String)>;

/// A model for each group of evidence: `NAME-1.fts` and so on.
pub(super) fn evidence(model: &Model, family: &Family, verdicts: &[Verdict]) -> Result<Files> {
    let mut files = Files::new();
    let mut numbers: FxHashMap<String, usize> = FxHashMap::default();
    for verdict in verdicts {
        let stem = stem(&verdict.name);
        for group in verdict.explanation.iter().flat_map(|explanation| &explanation.groups) {
            let number = numbers.entry(stem.to_lowercase()).or_default();
            *number += 1;
            let claim = format!(
                "// Every product of this model {} {}.\n",
                if group.satisfied { "satisfies" } else { "violates" },
                quoted(&verdict.name)
            );
            files.push((
                format!("{stem}-{number}.fts"),
                claim + &evidence_as_fts(model, family, group)?,
            ));
        }
    }
    Ok(files)
}

/// A configuration from each set that has one: `NAME.xml`, or `NAME-2.xml` if that is taken.
pub(super) fn examples<'a>(
    family: &Family,
    sets: impl IntoIterator<Item = (&'a str, ProductSet)>,
) -> Result<Files> {
    let mut files = Files::new();
    // Some file systems do not tell letter case apart.
    let mut taken: FxHashSet<String> = FxHashSet::default();
    for (name, set) in sets {
        let stem = stem(name);
        let mut name = format!("{stem}.xml");
        for number in 2_usize.. {
            if taken.insert(name.to_lowercase()) {
                break;
            }
            name = format!("{stem}-{number}.xml");
        }
        if let Some(product) = family.example(&set) {
            files.push((name, fts_formats::write_configuration(family.features(), &product)?));
        }
    }
    Ok(files)
}

/// A property's name cannot lead out of the folder.
fn stem(name: &str) -> String {
    let harmless =
        |letter: char| if letter.is_alphanumeric() || letter == '-' { letter } else { '_' };
    name.chars().take(50).map(harmless).collect()
}
