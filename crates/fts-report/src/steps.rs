//! What a step changes, in words.

use fts_base::Span;
use fts_base::text::{listed, shortened};
use fts_features::{Family, FeatureExpr};
use fts_model::Change;
use itertools::Itertools;

const SHOWN_ITEMS: usize = 12;
const SHOWN_CHARACTERS: usize = 200;

/// For each of `changes`, the lines of its transitions. They are all of one file, which is read once.
pub(crate) fn lines_of<'a>(changes: impl Iterator<Item = &'a Change> + Clone) -> Vec<Vec<usize>> {
    let mut places = changes.clone().flat_map(|change| &change.places).peekable();
    let source = places.peek().map(|place| &place.source);
    let spans: Vec<Span> = places.map(|place| place.span).collect();
    let mut positions = source.map_or(Vec::new(), |source| source.positions(&spans)).into_iter();
    let lines = |change: &Change| {
        positions.by_ref().take(change.places.len()).map(|it| it.0).unique().collect()
    };
    changes.map(lines).collect()
}

pub(crate) fn assignments(change: &Change) -> String {
    listed(change.assignments.iter().map(|(name, value)| format!("{name}={value}")), SHOWN_ITEMS)
}

/// Empty if it needs no feature.
pub(crate) fn guard(family: &Family, change: &Change) -> String {
    if change.guard == FeatureExpr::TRUE {
        return String::new();
    }
    let short = family.describe_exactly(&family.set_of(&change.guard));
    match short
        .filter(|short| short.length() < change.guard.length())
        .as_ref()
        .unwrap_or(&change.guard)
    {
        &FeatureExpr::TRUE => String::new(),
        guard => shortened(&family.features().spell(guard), SHOWN_CHARACTERS),
    }
}

/// The action, where it leads, the new values, the guard and the line.
pub(crate) fn cells(family: &Family, change: &Change, lines: &[usize]) -> Vec<String> {
    let prefixed = |prefix: &str, text: String| {
        if text.is_empty() { text } else { format!("{prefix} {text}") }
    };
    vec![
        change.action.clone(),
        prefixed("→", listed(change.moves.iter().map(|it| it.name.clone()), SHOWN_ITEMS)),
        assignments(change),
        prefixed("if", guard(family, change)),
        prefixed(
            if lines.len() == 1 { "line" } else { "lines" },
            listed(lines.iter().map(usize::to_string), SHOWN_ITEMS),
        ),
    ]
}
