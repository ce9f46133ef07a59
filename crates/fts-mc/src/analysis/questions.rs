//! The properties that a check is asked about.

use fts_base::text::suggestion;
use fts_base::{Diagnostic, Result, Source, limits};
use fts_data::Action;
use fts_formula::{Context, Property};

use crate::input::Input;
use crate::journal::Journal;
use crate::load::Loaded;

/// Formula files that have been read. What they mean depends on the model's actions.
pub(crate) struct Questions {
    files: Vec<(Input, Source)>,
    /// The names of the properties to keep; none keeps all.
    chosen: Vec<String>,
}

impl Questions {
    pub(crate) fn read(
        inputs: Vec<Input>,
        chosen: &[String],
        journal: &mut Journal,
    ) -> Result<Questions> {
        let files =
            inputs.into_iter().map(|input| input.read(journal).map(|source| (input, source)));
        Ok(Questions { files: files.collect::<Result<_>>()?, chosen: chosen.to_vec() })
    }

    /// In order.
    pub(crate) fn properties(
        &self,
        loaded: &Loaded,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Vec<Property>> {
        let mut properties: Vec<Property> = Vec::new();
        let actions: Vec<&Action> = loaded.model.actions().collect();
        for (input, source) in &self.files {
            let context = Context {
                features: loaded.family.features(),
                declarations: &loaded.model.declarations,
                actions: &actions,
                may_lack_actions: loaded.model.frontier().is_some_and(|it| !it.has_all_actions),
                default_name: &input.stem(),
                is_mcf: input.extension() == "mcf",
            };
            properties.extend(fts_formula::read_properties(source, &context, warnings)?);
        }
        limits::RELEVANT_FEATURES.check(loaded.relevant(&properties).len())?;
        let names = || properties.iter().map(|property| property.name.as_str());
        if let Some(name) = self.chosen.iter().find(|name| names().all(|known| known != *name)) {
            return Err(Diagnostic::error(format!("there is no property `{name}`"))
                .hint(suggestion(name, "property", names())));
        }
        properties
            .retain(|property| self.chosen.is_empty() || self.chosen.contains(&property.name));
        Ok(properties)
    }
}
