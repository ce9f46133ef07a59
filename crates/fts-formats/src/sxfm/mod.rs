//! SPLOT's SXFM: an indented tree and clauses, as text inside XML.

mod tree;

use fts_base::text::suggestion;
use fts_base::{Diagnostic, FxHashMap, FxHashSet, OrderedMap, Result, Source, Span};
use fts_features::{FeatureExpr, FeatureId, FeatureModel, Literal};

use crate::xml::{self, Element};
use tree::Node;

/// The features that a clause means by a word.
type Ids = OrderedMap<String, Vec<FeatureId>>;

pub(crate) fn read(
    source: &Source,
    features: &mut FeatureModel,
    warnings: &mut Vec<Diagnostic>,
) -> Result<()> {
    let document = xml::parse(source, warnings)?;
    let root = Element::root(source, &document);
    let mut lines: Vec<(String, Span)> = Vec::new();
    let mut clauses: Vec<(String, Span)> = Vec::new();
    for section in root.children().filter(|section| section.name() != "meta") {
        match (section.name(), section.children().next()) {
            ("feature_tree" | "constraints", Some(inner)) => {
                return Err(inner.unknown("lines of text"));
            }
            ("feature_tree", None) => lines.extend(section.lines()),
            ("constraints", None) => clauses.extend(section.lines()),
            _ => return Err(section.unknown("`<meta>`, `<feature_tree>` or `<constraints>`")),
        }
    }
    let tree = tree::parse(source, &lines, warnings)?;
    let Some(top) = tree.nodes.first() else {
        return Err(root
            .error("the feature model has no features")
            .hint("they belong in `<feature_tree>`, the first as `:r NAME`"));
    };
    let declared = declare(source, &tree.nodes, features, warnings)?;
    features.constrain(FeatureExpr::Feature(declared[0]), source.place(top.span));
    for group in &tree.groups {
        let members: Vec<FeatureId> =
            group.members.iter().map(|&member| declared[member]).collect();
        let parent = declared[group.parent];
        features.constrain_group(
            parent,
            &members,
            group.least,
            group.most,
            &source.place(group.span),
        );
    }
    let ids = ids(&tree.nodes, &declared);
    for (id, meant) in &ids {
        meant.iter().for_each(|&feature| features.add_alias(id, feature));
    }
    for (text, span) in &clauses {
        features.constrain(clause(source, text, *span, &ids)?, source.place(*span));
    }
    Ok(())
}

/// Only ids are unique in SPLOT. As in FeatureIDE, the second `A` becomes `A_1`.
fn declare(
    source: &Source,
    nodes: &[Node<'_>],
    features: &mut FeatureModel,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<FeatureId>> {
    let written: FxHashSet<&str> = nodes.iter().map(|node| node.name).collect();
    let mut suffixes: FxHashMap<&str, usize> = FxHashMap::default();
    let mut declared: Vec<FeatureId> = Vec::new();
    for &Node { name, span, .. } in nodes {
        let mut unique = name.to_owned();
        if let Some(suffix) = suffixes.get_mut(name) {
            while written.contains(unique.as_str()) {
                *suffix += 1;
                unique = format!("{name}_{suffix}");
            }
            warnings.push(
                source
                    .error(
                        span,
                        format!("this is another feature `{name}`, so it is called `{unique}`"),
                    )
                    .hint(format!("`{name}` means the first one; rename one of them to be sure"))
                    .into_warning(),
            );
        }
        suffixes.entry(name).or_default();
        declared.push(features.declare(&unique, source.place(span))?);
    }
    Ok(declared)
}

/// A name serves where no id is spelt the same, first for a feature that has no id. FeatureIDE puts
/// `_` for the spaces in both.
fn ids(nodes: &[Node<'_>], declared: &[FeatureId]) -> Ids {
    let by = |key: for<'a> fn(&Node<'a>) -> Option<&'a str>| -> Ids {
        let mut ids = Ids::default();
        for (node, &feature) in nodes.iter().zip(declared) {
            if let Some(key) = key(node) {
                ids.entry(without_spaces(key)).or_default().push(feature);
            }
        }
        ids
    };
    let mut ids = by(|node| Some(node.name));
    ids.extend(by(|node| node.id.is_none().then_some(node.name)));
    ids.extend(by(|node| node.id));
    ids
}

fn without_spaces(text: &str) -> String {
    text.split_whitespace().collect::<Vec<&str>>().join("_")
}

/// `label: ~a or b`. SPLOT's generator writes `(~a)`.
fn clause(source: &Source, text: &str, span: Span, ids: &Ids) -> Result<FeatureExpr> {
    let error =
        |message: String, hint: &str| -> Diagnostic { source.error(span, message).hint(hint) };
    let words: Vec<&str> =
        text.split_once(':').map_or(text, |(_, body)| body).split_whitespace().collect();
    let literal = |words: &[&str]| -> Result<FeatureExpr> {
        let written = words.join(" ");
        let written: &str = (written.strip_prefix('('))
            .and_then(|rest| rest.strip_suffix(')'))
            .filter(|_| !ids.contains_key(&without_spaces(&written)))
            .map_or(&written, str::trim);
        let id = without_spaces(written.strip_prefix('~').unwrap_or(written));
        match ids.get(&id).map(Vec::as_slice) {
            Some(&[feature]) => Ok(Literal { feature, present: !written.starts_with('~') }.into()),
            Some(_) => Err(error(
                format!("several features are called `{id}`"),
                "give each an id of its own, as in `:o NAME(ID)`, and use that",
            )),
            None if words.len() != 1 || id.contains(['(', ')', '~']) => Err(error(
                "this constraint is no clause".to_owned(),
                "write `LABEL: ~a or b`, with one clause on each line",
            )),
            None => Err(error(
                format!("no feature has the id `{id}`"),
                &suggestion(&id, "id", ids.keys().map(String::as_str)),
            )),
        }
    };
    let literals = words.split(|&word| word == "or" || word == "OR").map(literal);
    literals.collect::<Result<Vec<FeatureExpr>>>().map(FeatureExpr::any)
}
