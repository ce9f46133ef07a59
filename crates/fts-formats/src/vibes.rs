//! The XML of VIBeS.

use fts_base::text::suggestion;
use fts_base::{Diagnostic, LabelId, Result, Source, StateId};
use fts_data::Action;
use fts_features::{FeatureExpr, FeatureModel};
use fts_model::{Model, ModelBuilder, Weight};

use crate::guards::{GuardReader, Tool};
use crate::xml::{self, Element};

pub(crate) fn read(
    source: &Source,
    features: &mut FeatureModel,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Model> {
    let document = xml::parse(source, warnings)?;
    let root = Element::root(source, &document);
    if !matches!(root.name(), "fts" | "ts" | "lts") {
        return Err(root.unknown(
            "VIBeS's `<fts>`, FeatureIDE's `<featureModel>` or SPLOT's `<feature_model>`",
        ));
    }
    let mut builder = ModelBuilder::new(Some(source));
    let mut start: Option<Element<'_>> = None;
    let mut states: Vec<(StateId, Element<'_>)> = Vec::new();
    for section in root.children() {
        match section.name() {
            "start" if start.is_none() => start = Some(section),
            "states" => {
                for state in section.children() {
                    if state.name() != "state" {
                        return Err(state.unknown("`<state>`"));
                    }
                    let (name, span) = state.required("id")?;
                    states.push((builder.state(name, span), state));
                }
            }
            _ => return Err(section.unknown("one `<start>`, and `<states>`")),
        }
    }
    let mut guards = GuardReader::new(source, Tool::Vibes, features, warnings);
    for &(from, state) in &states {
        for transition in state.children() {
            let label = label(transition, &mut builder, &mut guards)?;
            let (target, span) = transition.required("target")?;
            let to = builder.state(target, span);
            builder.transition(from, label, to, transition.span());
        }
    }
    let start = start.ok_or_else(|| {
        root.error("the model has no initial state").hint("add `<start>STATE</start>`")
    })?;
    let name = start.text();
    let initial = builder.find_state(name.trim()).ok_or_else(|| {
        let known = states.iter().filter_map(|(_, state)| Some(state.attribute("id")?.0));
        start.error(format!("there is no state `{}`", name.trim())).hint(suggestion(
            name.trim(),
            "state",
            known,
        ))
    })?;
    builder.finish(initial)
}

fn label(
    transition: Element<'_>,
    builder: &mut ModelBuilder,
    guards: &mut GuardReader<'_>,
) -> Result<LabelId> {
    if let Some(stray) =
        (transition.name() != "transition").then_some(transition).or(transition.children().next())
    {
        return Err(stray.unknown("`<transition action=\"…\" fexpression=\"…\" target=\"…\"/>`"));
    }
    let (mut action, mut guard) = (Action::tau(), FeatureExpr::TRUE);
    for (name, value, span) in transition.attributes() {
        match name {
            "action" | "fexpression" if value.trim().is_empty() => {}
            "action" => action = Action::from_label(value.trim()),
            "fexpression" => guard = guards.read(value, span)?,
            "target" => {}
            _ => {
                let hint = suggestion(name, "attribute", ["action", "fexpression", "target"]);
                return Err(transition
                    .source
                    .error(span, format!("the attribute `{name}` is not supported"))
                    .hint(hint));
            }
        }
    }
    Ok(builder.label(action, guard, Weight::default()))
}
