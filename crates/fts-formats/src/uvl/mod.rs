//! The Universal Variability Language, as far as it is Boolean.

mod attributes;
mod constraint;
mod lines;
mod sections;
mod tree;

use fts_base::{Diagnostic, FxHashSet, Place, Result, Source};
use fts_features::{FeatureExpr, FeatureId, FeatureModel};

use crate::Importer;
use lines::span_of;

pub(crate) fn read(
    source: &Source,
    features: &mut FeatureModel,
    importer: &mut Importer<'_>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<()> {
    let mut reader = Reader {
        features,
        importer,
        warnings,
        seen: FxHashSet::default(),
        importing: Vec::new(),
        depth: 0,
    };
    let (root, place): (FeatureId, Place) = reader.file(source, String::new())?;
    features.constrain(FeatureExpr::Feature(root), place);
    Ok(())
}

struct Reader<'a, 'i> {
    features: &'a mut FeatureModel,
    importer: &'a mut Importer<'i>,
    warnings: &'a mut Vec<Diagnostic>,
    seen: FxHashSet<FeatureId>,
    /// The files being read, outermost first.
    importing: Vec<String>,
    depth: usize,
}

impl Reader<'_, '_> {
    /// Returns the root.
    fn file(&mut self, source: &Source, prefix: String) -> Result<(FeatureId, Place)> {
        let sections = lines::tree(source, self.warnings)?;
        let (mut unit, root) = sections::read(source, &sections, prefix, self.warnings)?;
        self.importing.push(source.name().to_owned());
        let feature = self.feature(&mut unit, root, false)?;
        self.importing.pop();
        for import in unit.imports.iter().filter(|import| !import.is_used) {
            let (name, alias) = (&import.namespace, &import.alias);
            let hint = match (self.importer)(&import.path(), &source.place(import.span)) {
                Ok(_) => {
                    format!("write its root in the tree as `{alias}.ROOT`, or remove the import")
                }
                Err(error) => format!("remove it, or mend this too: {}", error.message()),
            };
            let message = format!(
                "the import `{name}` is left out: no feature of the tree has the prefix `{alias}.`"
            );
            self.warnings.push(source.error(import.span, message).hint(hint).into_warning());
        }
        for tokens in &unit.constraints {
            let constraint = self.constraint(&unit, tokens)?;
            self.features.constrain(constraint, source.place(span_of(tokens)));
        }
        Ok((feature, source.place(root.span())))
    }
}
