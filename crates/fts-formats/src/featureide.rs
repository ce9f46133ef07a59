//! FeatureIDE's `model.xml`.

use fts_base::{FxHashSet, Place, Result, Source, Span};
use fts_features::{FeatureExpr, FeatureId, FeatureModel};

use crate::xml::{self, Element};

/// These say nothing about which products are valid.
const DECORATIONS: [&str; 9] = [
    "description",
    "graphics",
    "property",
    "properties",
    "attribute",
    "tags",
    "calculations",
    "comments",
    "featureOrder",
];

pub(crate) fn read(source: &Source, features: &mut FeatureModel) -> Result<()> {
    let document: roxmltree::Document<'_> = xml::parse(source)?;
    let root: Element<'_> = Element::root(source, &document);
    let mut seen: FxHashSet<FeatureId> = FxHashSet::default();
    let mut rules: Vec<Element<'_>> = Vec::new();
    for section in content(root) {
        match section.name() {
            "struct" => {
                for top in content(section) {
                    if !seen.is_empty() {
                        return Err(top
                            .error("the feature tree has a second root")
                            .hint("put both under one feature"));
                    }
                    let top_feature: FeatureId = feature(top, features, &mut seen)?;
                    features.constrain(FeatureExpr::Feature(top_feature), source.place(top.span()));
                }
            }
            "constraints" => rules.extend(content(section)),
            _ if section.name() == "imports" && section.children().next().is_none() => {}
            _ => return Err(section.unknown("`<struct>` or `<constraints>`")),
        }
    }
    if seen.is_empty() {
        return Err(root
            .error("the feature model has no features")
            .hint("they belong in `<struct>`"));
    }
    for rule in rules {
        if rule.name() != "rule" {
            return Err(rule.unknown("`<rule>`"));
        }
        let [constraint]: [FeatureExpr; 1] = exactly(rule, features)?;
        features.constrain(constraint, source.place(rule.span()));
    }
    Ok(())
}

fn content(element: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    element.children().filter(|child| !DECORATIONS.contains(&child.name()))
}

fn is_set(element: Element<'_>, flag: &str) -> bool {
    element.attribute(flag).is_some_and(|(value, _)| value == "true")
}

fn feature(
    element: Element<'_>,
    features: &mut FeatureModel,
    seen: &mut FxHashSet<FeatureId>,
) -> Result<FeatureId> {
    if !matches!(element.name(), "and" | "or" | "alt" | "feature") {
        return Err(element.unknown("`<and>`, `<or>`, `<alt>` or `<feature>`"));
    }
    let (name, span): (&str, Span) = element.required("name")?;
    let place: Place = element.source.place(span);
    let own: FeatureId = features.declare(name, place.clone())?;
    if !seen.insert(own) {
        return Err(element
            .source
            .error(span, format!("there are two features `{name}`"))
            .hint("rename one of the two"));
    }
    if is_set(element, "abstract") {
        features.mark_abstract(own);
    }
    let children: Vec<FeatureId> =
        content(element).map(|child| feature(child, features, seen)).collect::<Result<_>>()?;
    // In an `or` or an `alt` the `mandatory` flags mean nothing, even on an only child.
    match element.name() {
        "or" if !children.is_empty() => {
            features.constrain_group(own, &children, 1, children.len(), &place)
        }
        "alt" if !children.is_empty() => features.constrain_group(own, &children, 1, 1, &place),
        _ => {
            for (child, id) in content(element).zip(children) {
                features.constrain_group(
                    own,
                    &[id],
                    usize::from(is_set(child, "mandatory")),
                    1,
                    &element.source.place(child.span()),
                );
            }
        }
    }
    Ok(own)
}

fn expression(element: Element<'_>, features: &FeatureModel) -> Result<FeatureExpr> {
    Ok(match element.name() {
        "var" => {
            let name: String = element.text();
            FeatureExpr::Feature(features.find(&name).map_or_else(
                || features.resolve(name.trim(), element.source.place(element.span())),
                Ok,
            )?)
        }
        "conj" => FeatureExpr::all(operands(element, features)?),
        "disj" => FeatureExpr::any(operands(element, features)?),
        "atmost1" => FeatureExpr::between(0, 1, operands(element, features)?),
        "choose1" => FeatureExpr::between(1, 1, operands(element, features)?),
        "not" => exactly(element, features).map(|[inner]| !inner)?,
        "imp" => {
            exactly(element, features).map(|[premise, conclusion]| premise.implies(conclusion))?
        }
        "eq" => exactly(element, features).map(|[left, right]| left.iff(right))?,
        _ => {
            return Err(element.unknown(
                "`<var>`, `<not>`, `<conj>`, `<disj>`, `<imp>`, `<eq>`, `<atmost1>` or `<choose1>`",
            ));
        }
    })
}

fn operands(element: Element<'_>, features: &FeatureModel) -> Result<Vec<FeatureExpr>> {
    content(element).map(|child| expression(child, features)).collect()
}

fn exactly<const COUNT: usize>(
    element: Element<'_>,
    features: &FeatureModel,
) -> Result<[FeatureExpr; COUNT]> {
    operands(element, features)?.try_into().map_err(|found: Vec<FeatureExpr>| {
        element
            .error(format!("`<{}>` has {} operands", element.name(), found.len()))
            .hint(format!("it takes exactly {COUNT}"))
    })
}
