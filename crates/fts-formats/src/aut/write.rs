//! Writes `.aut` and `.fd`.

use std::collections::hash_map::Entry;
use std::fmt::Write;

use fts_base::text::{in_quotes, joined};
use fts_base::{Diagnostic, FxHashMap, LabelId, Result, Source, limits};
use fts_data::Action;
use fts_features::{Family, FeatureExpr, FeatureId, FeatureModel, ProductSet};
use fts_model::View;

use super::terms::{read_label, starts_with_guard};

pub fn write_aut(view: &View<'_>) -> Result<String> {
    let initial: usize = view.number(view.model.graph.initial());
    let mut text: String = format!("des ({initial},{},{})\n", view.edges.len(), view.states.len());
    let mut labels: FxHashMap<LabelId, String> = FxHashMap::default();
    let mut features: FeatureModel = FeatureModel::default();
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

pub fn write_fd(family: &Family) -> Result<String> {
    let names: String = joined(family.features().ids().map(|feature| name(family, feature)), ",");
    Ok(format!("{names}\n{}\n", term(family, &family.project(family.features().ids()))?))
}

/// The format has no escapes, so the label is read back to see that it means the same.
fn label(view: &View<'_>, label: LabelId, scratch: &mut FeatureModel) -> Result<String> {
    let (action, guard): (&Action, FeatureExpr) = (view.model.action(label), view.guard(label));
    let mut arguments: Vec<String> = action.arguments.iter().map(ToString::to_string).collect();
    if guard != FeatureExpr::TRUE || arguments.first().is_some_and(|first| starts_with_guard(first))
    {
        arguments.insert(0, term(view.family, &view.family.set_of(&guard))?);
    }
    let text: String = if arguments.is_empty() {
        action.name.clone()
    } else {
        format!("{}({})", action.name, arguments.join(", "))
    };
    let source: Source = Source::new("", text.as_str());
    match read_label(&source, source.text(), scratch) {
        Ok((read, _)) if read == *action && !text.contains('\n') => Ok(text),
        _ => Err(Diagnostic::error(format!(
            "the action `{action}` cannot be written as an Aldebaran label"
        ))
        .hint("rename it, or write `--to fts`")),
    }
}

fn name(family: &Family, feature: FeatureId) -> String {
    let name: &str = family.features().name(feature);
    let is_bare: bool = !name.is_empty()
        && name.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
        && !starts_with_guard(name);
    if is_bare { name.to_owned() } else { in_quotes(name) }
}

fn term(family: &Family, set: &ProductSet) -> Result<String> {
    enum Part {
        Set(ProductSet, usize),
        Text(&'static str),
    }
    let mut text: String = String::new();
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
