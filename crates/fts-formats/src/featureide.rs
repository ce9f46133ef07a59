//! FeatureIDE's `model.xml`.

use fts_base::text::suggestion;
use fts_base::{Diagnostic, FxHashSet, Result, Source};
use fts_features::{FeatureExpr, FeatureId, FeatureModel};

use crate::xml::{self, Element};

/// These say nothing about which products are valid.
const DECORATIONS: [&str; 10] = [
    "description",
    "graphics",
    "property",
    "properties",
    "attribute",
    "tags",
    "calculations",
    "comments",
    "featureOrder",
    "colorSchemes",
];
const FLAGS: [&str; 3] = ["mandatory", "abstract", "hidden"];

pub(crate) fn read(
    source: &Source,
    features: &mut FeatureModel,
    warnings: &mut Vec<Diagnostic>,
) -> Result<()> {
    let document = xml::parse(source, warnings)?;
    let root = Element::root(source, &document);
    let mut seen: FxHashSet<FeatureId> = FxHashSet::default();
    let mut rules: Vec<Element<'_>> = Vec::new();
    for section in content(root) {
        match section.name() {
            "struct" => {
                for top in subfeatures(section, warnings) {
                    if !seen.is_empty() {
                        return Err(top
                            .error("the feature tree has a second root")
                            .hint("put both under one feature"));
                    }
                    let top_feature = feature(top, features, &mut seen, warnings)?;
                    features.constrain(FeatureExpr::Feature(top_feature), source.place(top.span()));
                }
            }
            "constraints" => rules.extend(content(section)),
            "imports" if section.children().next().is_none() => {}
            _ => warnings.push(section.skipped("`<struct>` or `<constraints>`")),
        }
    }
    if seen.is_empty() {
        return Err(root
            .error("the feature model has no features")
            .hint("they belong in `<struct>`"));
    }
    for rule in rules {
        if rule.name() != "rule" {
            warnings.push(rule.skipped("`<rule>`"));
        } else if content(rule).next().is_none() {
            let warning = rule.error("this rule has no constraint, and is skipped");
            warnings.push(warning.hint("give it one, or remove it").into_warning());
        } else {
            let [constraint] = exactly(rule, features, warnings)?;
            features.constrain(constraint, source.place(rule.span()));
        }
    }
    Ok(())
}

fn subfeatures<'a>(element: Element<'a>, warnings: &mut Vec<Diagnostic>) -> Vec<Element<'a>> {
    let (known, unknown): (Vec<Element<'a>>, Vec<Element<'a>>) = content(element)
        .partition(|child| matches!(child.name(), "and" | "or" | "alt" | "feature"));
    warnings.extend(
        unknown.iter().map(|child| child.skipped("`<and>`, `<or>`, `<alt>` or `<feature>`")),
    );
    known
}

/// A misspelt `mandatory="true"` leaves a feature optional, in FeatureIDE too.
fn unread_attributes(element: Element<'_>) -> impl Iterator<Item = Diagnostic> {
    element.attributes().filter_map(move |(name, value, span)| {
        let (message, hint): (String, String) = match (name, value) {
            ("name" | "coordinates", _) => return None,
            (_, "true" | "false") if FLAGS.contains(&name) => return None,
            _ if FLAGS.contains(&name) => (
                format!("`{name}=\"{value}\"` is read as `false`"),
                "write `true` or `false`, in lower case".to_owned(),
            ),
            _ => (
                format!("the attribute `{name}` is not known, and is skipped"),
                suggestion(name, "attribute", FLAGS),
            ),
        };
        Some(element.source.error(span, message).hint(hint).into_warning())
    })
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
    warnings: &mut Vec<Diagnostic>,
) -> Result<FeatureId> {
    warnings.extend(unread_attributes(element));
    let (name, span) = element.required("name")?;
    let place = element.source.place(span);
    let own = features.declare(name, place.clone())?;
    if !seen.insert(own) {
        return Err(element
            .source
            .error(span, format!("there are two features `{name}`"))
            .hint("rename one of the two"));
    }
    if is_set(element, "abstract") {
        features.mark_abstract(own);
    }
    let elements = subfeatures(element, warnings);
    let children: Vec<FeatureId> = elements
        .iter()
        .map(|&child| feature(child, features, seen, warnings))
        .collect::<Result<_>>()?;
    // In an `or` or an `alt` the `mandatory` flags mean nothing, even on an only child.
    match element.name() {
        "or" if !children.is_empty() => {
            features.constrain_group(own, &children, 1, children.len(), &place)
        }
        "alt" if !children.is_empty() => features.constrain_group(own, &children, 1, 1, &place),
        _ => {
            for (child, id) in elements.into_iter().zip(children) {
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

fn expression(
    element: Element<'_>,
    features: &FeatureModel,
    warnings: &mut Vec<Diagnostic>,
) -> Result<FeatureExpr> {
    Ok(match element.name() {
        "var" => {
            let name = element.text();
            FeatureExpr::Feature(features.find(&name).map_or_else(
                || features.resolve(name.trim(), element.source.place(element.span())),
                Ok,
            )?)
        }
        "conj" => FeatureExpr::all(operands(element, features, warnings)?),
        "disj" => FeatureExpr::any(operands(element, features, warnings)?),
        "atmost1" => FeatureExpr::between(0, 1, operands(element, features, warnings)?),
        "choose1" => {
            warnings.push(
                element
                    .error("`<choose1>` is read as \"exactly one\", but FeatureIDE skips it")
                    .hint("for both to agree, write `<conj>` of an `<atmost1>` and a `<disj>`")
                    .into_warning(),
            );
            FeatureExpr::between(1, 1, operands(element, features, warnings)?)
        }
        "not" => exactly(element, features, warnings).map(|[inner]| !inner)?,
        "imp" => exactly(element, features, warnings)
            .map(|[premise, conclusion]| premise.implies(conclusion))?,
        "eq" => exactly(element, features, warnings).map(|[left, right]| left.iff(right))?,
        _ => {
            return Err(element.unknown(
                "`<var>`, `<not>`, `<conj>`, `<disj>`, `<imp>`, `<eq>`, `<atmost1>` or `<choose1>`",
            ));
        }
    })
}

fn operands(
    element: Element<'_>,
    features: &FeatureModel,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<FeatureExpr>> {
    content(element).map(|child| expression(child, features, warnings)).collect()
}

fn exactly<const COUNT: usize>(
    element: Element<'_>,
    features: &FeatureModel,
    warnings: &mut Vec<Diagnostic>,
) -> Result<[FeatureExpr; COUNT]> {
    operands(element, features, warnings)?.try_into().map_err(|found: Vec<FeatureExpr>| {
        element
            .error(format!("`<{}>` has {} operands", element.name(), found.len()))
            .hint(format!("it takes exactly {COUNT}"))
    })
}
