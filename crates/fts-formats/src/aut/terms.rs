//! Sets of products as terms: `tt`, `ff` and `node(FEATURE, THEN, ELSE)`.

use fts_base::text::{split_quoted, unquote};
use fts_base::{Diagnostic, FxHashSet, Place, Result, Source, limits};
use fts_data::Action;
use fts_features::{FeatureExpr, FeatureId, FeatureModel};

pub(crate) fn starts_with_guard(text: &str) -> bool {
    let text = text.trim_start();
    let is_end = |rest: &str| -> bool {
        rest.trim_start().chars().next().is_none_or(|next| ",)".contains(next))
    };
    text.strip_prefix("tt").or(text.strip_prefix("ff")).is_some_and(is_end)
        || text.strip_prefix("node").is_some_and(|rest| rest.trim_start().starts_with('('))
}

/// The names on the first line, and the valid products as a term after it.
pub(crate) fn read_fd(source: &Source, features: &mut FeatureModel) -> Result<()> {
    let text = source.text().trim();
    let (mut names, products): (&str, &str) = match text.split_once('\n') {
        Some(lines) => lines,
        None if starts_with_guard(text) => (&text[..0], text),
        None => {
            return Err(source
                .error_at(text, "the line of valid products is missing")
                .hint("add a second line, such as `tt` for all products"));
        }
    };
    let mut seen: FxHashSet<FeatureId> = FxHashSet::default();
    while !names.trim().is_empty() {
        let mut terms = Terms { source, rest: names, features };
        let (name, place) = terms.name()?;
        if !terms.rest.trim().is_empty() {
            terms.expect(",")?;
        }
        names = terms.rest;
        if !seen.insert(features.declare(&name, place.clone())?) {
            return Err(Diagnostic::error(format!("the feature `{name}` is listed twice"))
                .at(place)
                .hint("remove one"));
        }
    }
    features.close(source.name());
    let mut terms = Terms { source, rest: products, features };
    let valid = terms.term(0)?;
    if !terms.rest.is_empty() {
        return Err(source
            .error_at(terms.rest.trim(), "unexpected text after the valid products")
            .hint("a feature diagram has two lines"));
    }
    features.constrain(valid, source.place(source.span_of(products.trim())));
    Ok(())
}

/// The action and the guard of `label`, which is a slice of `source`.
pub(super) fn read_label(
    source: &Source,
    label: &str,
    features: &mut FeatureModel,
) -> Result<(Action, FeatureExpr)> {
    let Some(open) = label
        .match_indices('(')
        .map(|(index, _)| index)
        .find(|&index| starts_with_guard(&label[index + 1..]))
    else {
        return Ok((Action::from_label(label), FeatureExpr::TRUE));
    };
    let misplaced = || -> Diagnostic {
        source
            .error_at(label, "this label has a guard, but is not one action")
            .hint("a guard is the first argument of a single action; multi-actions cannot have one")
    };
    let name = label[..open].trim();
    if name.contains(['(', '|']) {
        // Deeper inside one action, such a term is plain data.
        return Action::split_term(label)
            .map(|_| (Action::from_label(label), FeatureExpr::TRUE))
            .ok_or_else(misplaced);
    }
    let mut terms = Terms { source, rest: &label[open + 1..], features };
    let guard = terms.term(0)?;
    if terms.rest.trim() == ")" {
        return Ok((Action::named(name), guard));
    }
    let arguments = format!("_({}", terms.rest.trim().strip_prefix(',').ok_or_else(misplaced)?);
    Ok((Action::from_parts(name, &Action::split_term(&arguments).ok_or_else(misplaced)?.1), guard))
}

struct Terms<'text, 'a> {
    source: &'a Source,
    rest: &'text str,
    features: &'a mut FeatureModel,
}

impl Terms<'_, '_> {
    fn term(&mut self, depth: usize) -> Result<FeatureExpr> {
        let (word, place) = self.name()?;
        limits::NESTING.check(depth).map_err(|error| error.at(place.clone()))?;
        match word.as_str() {
            "tt" | "ff" => return Ok(FeatureExpr::Const(word == "tt")),
            "node" => self.expect("(")?,
            _ => {
                return Err(Diagnostic::error(format!("`{word}` is no set of products"))
                    .at(place)
                    .hint("write `tt`, `ff` or `node(FEATURE, THEN, ELSE)`"));
            }
        }
        let (name, place) = self.name()?;
        let feature = FeatureExpr::Feature(self.features.mention(&name, place)?);
        self.expect(",")?;
        let then = self.term(depth + 1)?;
        self.expect(",")?;
        let otherwise = self.term(depth + 1)?;
        self.expect(")")?;
        Ok(match (then, otherwise) {
            (FeatureExpr::Const(true), rest) => FeatureExpr::any([feature, rest]),
            (rest, FeatureExpr::Const(true)) => feature.implies(rest),
            (then, otherwise) => FeatureExpr::any([
                FeatureExpr::all([feature.clone(), then]),
                FeatureExpr::all([!feature, otherwise]),
            ]),
        })
    }

    fn name(&mut self) -> Result<(String, Place)> {
        let text = self.rest.trim_start();
        let (written, rest) = split_quoted(text).unwrap_or_else(|| {
            text.split_at(text.find([',', '(', ')', '\n', '"', ';']).unwrap_or(text.len()))
        });
        let written = written.trim_end();
        if written.is_empty() {
            return Err(self
                .source
                .error_at(written, "expected a name")
                .hint("a set of products is `tt`, `ff` or `node(FEATURE, THEN, ELSE)`"));
        }
        self.rest = rest;
        let name = if written.starts_with('"') { unquote(written) } else { written.to_owned() };
        Ok((name, self.source.place(self.source.span_of(written))))
    }

    fn expect(&mut self, sign: &str) -> Result<()> {
        let text = self.rest.trim_start();
        self.rest = text.strip_prefix(sign).ok_or_else(|| {
            self.source.error_at(&text[..0], format!("expected `{sign}`")).hint(
                "names are separated by commas, \
                 and a set of products is `node(FEATURE, THEN, ELSE)`",
            )
        })?;
        Ok(())
    }
}
