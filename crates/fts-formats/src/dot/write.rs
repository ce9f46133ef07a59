//! Writes DOT that Graphviz draws, and that FTS4VMC and fts-mc read.

use std::collections::hash_map::Entry;
use std::fmt::Write;

use fts_base::text::{in_quotes, printable};
use fts_base::{
    Diagnostic, FxHashMap, FxHashSet, IndexVec, LabelId, Player, Result, StateId, limits,
};
use fts_data::Action;
use fts_features::{Family, FeatureExpr, FeatureId, FeatureModel};
use fts_model::View;
use itertools::Itertools;

use super::SILENT;
use crate::boolean::Symbol;
use crate::guards::word_symbol;

/// What the guards call each feature.
type Words = IndexVec<FeatureId, String>;

pub fn write_dot(view: &View<'_>) -> Result<String> {
    let is_game = view.model.is_game();
    let words = words(view.family.features());
    // FTS4VMC fails on a graph without the attribute `name`.
    let mut text = "digraph model {\n  name=\"model\";\n".to_owned();
    if let Some(features) = view.features().filter(|features| !features.is_empty()) {
        let _ = writeln!(text, "  features={};", string(&features.names().map(name).join(", ")));
        let renamed: Vec<String> = (words.iter().zip(features.names()))
            .filter(|(word, own)| word != own)
            .map(|(word, own)| format!("{word}, {}", in_quotes(own)))
            .collect();
        if !renamed.is_empty() {
            let _ = writeln!(text, "  fts_names={};", string(&renamed.join(", ")));
        }
        let valid = FeatureExpr::all(view.constraints().cloned());
        let _ = writeln!(text, "  FM={};", string(&spell(view.family, &words, &valid, false)?));
    }
    let _ = if is_game {
        writeln!(text, "  parity={};", view.model.parity.name())
    } else {
        writeln!(text, "  rankdir=LR;")
    };
    let names: Vec<String> =
        view.states.iter().map(|&state| string(&view.model.state_name(state))).collect();
    for (&state, name) in view.states.iter().zip(&names) {
        let _ = writeln!(text, "  {name}{};", attributes(view, state, name, is_game));
    }
    let mut labels: FxHashMap<LabelId, String> = FxHashMap::default();
    for (_, edge) in &view.edges {
        if let Entry::Vacant(entry) = labels.entry(edge.label) {
            entry.insert(edge_attributes(view, &words, edge.label)?);
        }
        let _ = writeln!(
            text,
            "  {} -> {} [{}];",
            names[view.number(edge.source)],
            names[view.number(edge.target)],
            labels[&edge.label]
        );
    }
    Ok(text + "}\n")
}

/// With its backslashes doubled, no text can become one of Graphviz's escapes such as `\N`.
pub(crate) fn string(text: &str) -> String {
    format!("\"{}\"", printable(text).replace('\\', "\\\\").replace('"', "\\\""))
}

fn name(text: &str) -> String {
    let is_bare =
        !text.is_empty() && text.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
    if is_bare && matches!(word_symbol(text), Symbol::Name(_)) {
        text.to_owned()
    } else {
        in_quotes(text)
    }
}

/// FTS4VMC has no quoted names, and its solver takes a number for one of its own variables.
fn words(features: &FeatureModel) -> Words {
    let is_part = |letter: char| -> bool { letter.is_ascii_alphanumeric() || letter == '_' };
    let is_word = |text: &str| -> bool {
        text.chars().all(is_part)
            && !text.chars().all(|letter| letter.is_ascii_digit())
            && matches!(word_symbol(text), Symbol::Name(_))
    };
    let mut taken: FxHashSet<String> = features.names().map(str::to_owned).collect();
    let word = |(index, own): (usize, &str)| -> String {
        if is_word(own) {
            return own.to_owned();
        }
        let mut word = own.replace(|letter| !is_part(letter), "_");
        if !is_word(&word) {
            word.insert(0, '_');
        }
        while !taken.insert(word.clone()) {
            word = format!("{word}_{index}");
        }
        word
    };
    features.names().enumerate().map(word).collect()
}

fn attributes(view: &View<'_>, state: StateId, quoted_name: &str, is_game: bool) -> String {
    let role = view.model.role(state);
    let mut attributes: Vec<String> = Vec::new();
    if state == view.model.graph.initial() {
        attributes.push("initial=True, style=bold".to_owned());
    }
    if is_game {
        let shape = if role.owner == Player::One { "diamond" } else { "box" };
        let caption = &quoted_name[..quoted_name.len() - 1];
        attributes.push(format!(
            "player={}, priority={priority}, shape={shape}, label={caption}\\n{priority}\"",
            role.owner.number(),
            priority = role.priority
        ));
    }
    if role.target {
        attributes.push("goal=True, peripheries=2".to_owned());
    }
    let labels: Vec<String> = view
        .labels(state)
        .into_iter()
        .filter(|(_, guard)| *guard == FeatureExpr::TRUE)
        .map(|(label, _)| name(&label))
        .collect();
    if !labels.is_empty() {
        attributes.push(format!("labels={}", string(&labels.join(", "))));
    }
    if attributes.is_empty() { String::new() } else { format!(" [{}]", attributes.join(", ")) }
}

/// FTS4VMC splits a label at every `|`, and takes two parts.
fn edge_attributes(view: &View<'_>, words: &Words, label: LabelId) -> Result<String> {
    let (action, weight) = (view.model.action(label), view.model.weight(label));
    let bare = action.to_string();
    let is_safe = !["", SILENT].contains(&bare.as_str())
        && bare.trim() == bare
        && printable(&bare) == bare
        && !bare.contains(['|', '"']);
    let action = match action.arguments.as_slice() {
        _ if is_safe && Action::from_label(&bare) == *action => bare,
        [] => in_quotes(&action.name).replace('|', "\\u{7c}"),
        _ => {
            return Err(Diagnostic::error(format!(
                "the action `{action}` cannot be written as a DOT label"
            ))
            .hint("rename it, or write `--to fts`"));
        }
    };
    let guard = spell(view.family, words, &view.guard(label), false)?;
    let mut attributes = format!("label={}", string(&format!("{action} | {guard}")));
    if !weight.is_zero() {
        let _ = write!(attributes, ", fts_weight=\"{weight}\", xlabel=\"{weight}\"");
    }
    Ok(attributes)
}

/// In FTS4VMC's words, where every nested operator gets parentheses.
fn spell(family: &Family, words: &Words, expr: &FeatureExpr, nested: bool) -> Result<String> {
    let (operands, operator): (&[FeatureExpr], &str) = match expr {
        FeatureExpr::Const(value) => return Ok((if *value { "True" } else { "False" }).to_owned()),
        FeatureExpr::Feature(id) => return Ok(words[*id].clone()),
        FeatureExpr::Not(inner) => {
            return Ok(format!("not {}", spell(family, words, inner, true)?));
        }
        FeatureExpr::Between { .. } => {
            let plain = family.describe_exactly(&family.set_of(expr));
            return spell(
                family,
                words,
                &plain.ok_or_else(|| limits::EXPRESSION_NAMES.exceeded())?,
                nested,
            );
        }
        FeatureExpr::And(operands) => (operands, " and "),
        FeatureExpr::Or(operands) => (operands, " or "),
        FeatureExpr::Iff(pair) => (pair.as_slice(), " <=> "),
    };
    let parts: Vec<String> = operands
        .iter()
        .map(|operand| spell(family, words, operand, true))
        .collect::<Result<_>>()?;
    let text = parts.join(operator);
    Ok(if nested { format!("({text})") } else { text })
}
