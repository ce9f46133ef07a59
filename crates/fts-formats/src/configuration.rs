//! One product: FeatureIDE's two kinds of configuration, or a list of names.

use fts_base::text::{split_quoted, unquote};
use fts_base::{Diagnostic, OrderedMap, Result, Source, Span};
use fts_features::{FeatureId, FeatureModel, Literal};

use crate::Format;
use crate::xml::{self, Element};

/// The features that are decided. A file has one name on a line; a list has commas between them.
pub fn read_configuration(
    source: &Source,
    features: &FeatureModel,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Literal>> {
    if source.text().trim_start().starts_with('<') {
        return read_xml(source, features, warnings);
    }
    let mut decided: Vec<Literal> = Vec::new();
    for line in source.text().lines().map(str::trim).filter(|line| !line.starts_with('#')) {
        // A name may have commas or spaces of its own.
        if let Some(feature) = features.find(line) {
            decided.push(Literal { feature, present: true });
            continue;
        }
        let mut rest: &str =
            line.strip_prefix('{').and_then(|inside| inside.strip_suffix('}')).unwrap_or(line);
        loop {
            rest = rest.trim_start_matches([',', ' ', '\t']);
            if rest.is_empty() {
                break;
            }
            let quoted: Option<(&str, &str)> = split_quoted(rest);
            let written: &str;
            (written, rest) =
                quoted.unwrap_or_else(|| rest.split_at(rest.find(',').unwrap_or(rest.len())));
            let name: String =
                if quoted.is_some() { unquote(written) } else { written.trim_end().to_owned() };
            let feature: FeatureId =
                features.resolve(&name, source.place(source.span_of(written)))?;
            decided.push(Literal { feature, present: true });
        }
    }
    Ok(decided)
}

fn read_xml(
    source: &Source,
    features: &FeatureModel,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Literal>> {
    let document: roxmltree::Document<'_> = xml::parse(source, warnings)?;
    let root: Element<'_> = Element::root(source, &document);
    if root.name() != "configuration" {
        return Err(crate::misplaced(Format::of(source.text(), ""), source, "a configuration"));
    }
    let mut decided: OrderedMap<FeatureId, bool> = OrderedMap::default();
    for element in root.children() {
        if element.name() != "feature" {
            return Err(element.unknown("`<feature>`"));
        }
        let (name, span): (&str, Span) = element.required("name")?;
        let feature: FeatureId = features.resolve(name, source.place(span))?;
        let mut choices: Vec<bool> = Vec::from_iter(decided.get(&feature).copied());
        for (value, span) in
            ["automatic", "manual"].into_iter().filter_map(|kind| element.attribute(kind))
        {
            match value {
                "selected" | "unselected" => choices.push(value == "selected"),
                "undefined" => {}
                _ => {
                    return Err(source
                        .error(span, format!("`{value}` is no selection"))
                        .hint("write `selected`, `unselected` or `undefined`"));
                }
            }
        }
        if choices.contains(&true) && choices.contains(&false) {
            return Err(element
                .error(format!("`{name}` is both selected and unselected"))
                .hint("save the configuration again in FeatureIDE"));
        }
        decided.extend(choices.first().map(|&present| (feature, present)));
    }
    Ok(decided.into_iter().map(|(feature, present)| Literal { feature, present }).collect())
}
