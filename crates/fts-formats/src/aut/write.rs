//! Writes `.aut` and `.fd`.

use std::collections::hash_map::Entry;
use std::fmt::Write;

use fts_base::text::{in_quotes, shortened};
use fts_base::{Diagnostic, FxHashMap, FxHashSet, LabelId, Result, Source, limits};
use fts_features::{Family, FeatureExpr, FeatureId, FeatureModel, ProductSet};
use fts_model::View;
use itertools::Itertools;

use super::terms::{read_label, starts_with_guard};

pub fn write_aut(view: &View<'_>) -> Result<String> {
    let initial = view.number(view.model.graph.initial());
    let mut text = format!("des ({initial},{},{})\n", view.edges.len(), view.states.len());
    let mut labels: FxHashMap<LabelId, String> = FxHashMap::default();
    let mut features = FeatureModel::default();
    for (_, edge) in &view.edges {
        if let Entry::Vacant(entry) = labels.entry(edge.label) {
            entry.insert(label(view, edge.label, &mut features)?);
        }
        let _ = writeln!(
            text,
            "({},\"{}\",{})",
            view.number(edge.source),
            labels[&edge.label],
            view.number(edge.target)
        );
    }
    Ok(text)
}

/// The warning for a label that only reads back here: mCRL2 ends one at its first `"`.
pub fn unportable_label(view: &View<'_>) -> Option<Diagnostic> {
    let mut seen: FxHashSet<LabelId> = FxHashSet::default();
    let mut features = FeatureModel::default();
    let text = (view.edges.iter())
        .filter(|(_, edge)| seen.insert(edge.label))
        .map_while(|(_, edge)| label(view, edge.label, &mut features).ok())
        .find(|text| text.contains('"'))?;
    let message =
        format!("mCRL2 cannot load this file: the label `{}` has a `\"`", shortened(&text, 80));
    let hint = "fts-mc reads it back; for mCRL2, take the quotes out of the action, \
                      and name the features with letters, digits and `_`";
    Some(Diagnostic::error(message).hint(hint).into_warning())
}

pub fn write_fd(family: &Family) -> Result<String> {
    let names = family.features().ids().map(|feature| name(family, feature)).join(",");
    let (whole, valid) = family.as_one_diagram()?;
    Ok(format!("{names}\n{}\n", term(&whole, &valid)?))
}

/// The format has no escapes, so the label is read back to see that it means the same.
fn label(view: &View<'_>, label: LabelId, scratch: &mut FeatureModel) -> Result<String> {
    let (action, guard) = (view.model.action(label), view.guard(label));
    let mut arguments: Vec<String> = action.arguments.iter().map(ToString::to_string).collect();
    if guard != FeatureExpr::TRUE || arguments.first().is_some_and(|first| starts_with_guard(first))
    {
        arguments.insert(0, term(view.family, &view.family.set_of(&guard))?);
    }
    let text = if arguments.is_empty() {
        action.name.clone()
    } else {
        format!("{}({})", action.name, arguments.join(", "))
    };
    let source = Source::new("", text.as_str());
    match read_label(&source, source.text(), scratch) {
        Ok((read, _)) if read == *action && !text.contains('\n') => Ok(text),
        _ => Err(Diagnostic::error(format!(
            "the action `{action}` cannot be written as an Aldebaran label"
        ))
        .hint("rename it, or write `--to fts`")),
    }
}

fn name(family: &Family, feature: FeatureId) -> String {
    let name = family.features().name(feature);
    let is_bare = !name.is_empty()
        && name.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
        && !starts_with_guard(name);
    if is_bare { name.to_owned() } else { in_quotes(name) }
}

fn term(family: &Family, set: &ProductSet) -> Result<String> {
    enum Part {
        Set(ProductSet, usize),
        Text(&'static str),
    }
    let mut text = String::new();
    let mut nodes: usize = 0;
    let mut stack: Vec<Part> = vec![Part::Set(set.clone(), 0)];
    while let Some(part) = stack.pop() {
        match part {
            Part::Text(sign) => text.push_str(sign),
            Part::Set(set, depth) => match family.decision(&set) {
                None => text.push_str(if set.is_false() { "ff" } else { "tt" }),
                Some((feature, [without, with])) => {
                    nodes += 1;
                    limits::WRITTEN_GUARD.check(nodes)?;
                    limits::NESTING.check(depth + 1)?;
                    let _ = write!(text, "node({}, ", name(family, feature));
                    stack.extend([
                        Part::Text(")"),
                        Part::Set(without, depth + 1),
                        Part::Text(", "),
                        Part::Set(with, depth + 1),
                    ]);
                }
            },
        }
    }
    Ok(text)
}

#[test]
fn a_quote_in_a_label_is_not_portable() -> Result<()> {
    for (label, is_portable) in [
        ("pay(node(Card, tt, ff), 1)", true),
        ("SEND !\"text\"", false),
        ("pay(node(\"Gift card\", tt, ff))", false),
    ] {
        let source = Source::new("m.aut", format!("des (0,1,1)\n(0,\"{label}\",0)"));
        let mut features = FeatureModel::default();
        let model = super::read(&source, &mut features, false, &mut Vec::new())?;
        let family = Family::new(features, std::iter::empty())?;
        let warning = unportable_label(&View::whole(&model, &family).unwrap());
        assert_eq!(warning.is_none(), is_portable, "{label}");
    }
    Ok(())
}
