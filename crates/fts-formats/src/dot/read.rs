//! From a DOT graph to a model.

use fts_base::text::{split_quoted, unquote};
use fts_base::{Diagnostic, Parity, Player, Result, Source, Span, StateId};
use fts_data::Action;
use fts_features::{FeatureExpr, FeatureModel};
use fts_model::{Model, ModelBuilder, Weight};

use super::syntax::{self, Attributes, Id, Oddity};
use super::{LEGEND, SILENT};
use crate::guards::{GuardReader, Tool};

pub(crate) fn read(
    source: &Source,
    features: &mut FeatureModel,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Model> {
    let graph = syntax::parse(source)?;
    let mut guards = GuardReader::new(source, Tool::Fts4vmc, features, warnings);
    for &(oddity, span) in &graph.oddities {
        let (message, hint) = difference(oddity);
        guards.warn(span, message, hint);
    }
    feature_model(source, &graph.attributes, &mut guards)?;
    let mut builder = ModelBuilder::new(Some(source));
    builder.parity =
        choice(source, &graph.attributes, "parity", [("min", Parity::Min), ("max", Parity::Max)])?
            .unwrap_or_default();
    let mut initial: Option<StateId> = None;
    for (name, (span, attributes)) in &graph.nodes {
        let is_initial = flag(source, attributes, "initial")?;
        if let Some(written) = attributes.get("initial").filter(|_| !is_initial) {
            let message = "this state is read as not initial, but to FTS4VMC any value marks it";
            guards.warn(written.span, message, "remove `initial` here");
        }
        if name == LEGEND
            && !is_initial
            && graph.edges.iter().all(|(ends, _)| ends.iter().all(|end| end.text != LEGEND))
        {
            continue;
        }
        let state = builder.state(name, *span);
        if is_initial && initial.replace(state).is_some() {
            return Err(source
                .error(attributes["initial"].span, "there is a second initial state")
                .hint("keep `initial=True` on one state"));
        }
        *builder.attributes(state) = fts_model::Attributes {
            owner: choice(source, attributes, "player", [("1", Player::One), ("2", Player::Two)])?,
            priority: attributes
                .get("priority")
                .map(|priority| crate::pgsolver::priority(source, &priority.text, priority.span))
                .transpose()?,
            target: flag(source, attributes, "goal")?,
            labels: attributes
                .get("labels")
                .into_iter()
                .flat_map(|listed| names(&listed.text))
                .map(|label| (label, FeatureExpr::TRUE))
                .collect(),
            span: *span,
            ..fts_model::Attributes::default()
        };
    }
    for ([from, to], attributes) in &graph.edges {
        let (action, guard, mut weight): (Action, FeatureExpr, Weight) =
            match attributes.get("label") {
                Some(written) => label(source, written, &mut guards)?,
                None => (Action::tau(), FeatureExpr::TRUE, Weight::default()),
            };
        if let Some(written) = attributes.get("fts_weight") {
            weight = Weight::parse(&written.text)
                .map_err(|error| error.at(source.place(written.span)))?;
        }
        let label = builder.label(action, guard, weight);
        let ends = [from, to].map(|end| builder.state(&end.text, end.span));
        builder.transition(ends[0], label, ends[1], from.span.to(to.span));
    }
    let first = graph.nodes.first().map_or(Span::default(), |(_, node)| node.0);
    builder.finish(initial.ok_or_else(|| {
        source
            .error(first, "the model has no initial state")
            .hint("mark one with `STATE [initial=True]`")
    })?)
}

/// The message and the hint of the warning.
fn difference(oddity: Oddity) -> (&'static str, &'static str) {
    match oddity {
        Oddity::EdgeInSubgraph => (
            "this edge is a transition, but FTS4VMC skips the edges of a subgraph",
            "move it out of the subgraph",
        ),
        Oddity::DefaultInitial => (
            "this default holds for the states that follow, but FTS4VMC ignores it",
            "write `initial=True` on the state itself",
        ),
        Oddity::DefaultLabel => (
            "this default holds for the edges that follow, but to FTS4VMC they are `tau | True`",
            "write the label on each edge",
        ),
        Oddity::FeatureModelInList => (
            "this feature model is applied, but FTS4VMC ignores it inside `graph […]`",
            "write `FM=\"…\";` as a statement of its own",
        ),
        Oddity::Port => (
            "this port is ignored, but to FTS4VMC a state with a port is another state",
            "remove it, or use the attributes `tailport` and `headport`",
        ),
        Oddity::QuotedAndBare => (
            "a name with and without quotes is read as one state, but to FTS4VMC it is two",
            "write it the same way each time",
        ),
    }
}

fn feature_model(source: &Source, graph: &Attributes, guards: &mut GuardReader<'_>) -> Result<()> {
    if let Some(listed) = graph.get("features") {
        for name in names(&listed.text) {
            guards.features.mention(&name, source.place(listed.span))?;
        }
    }
    if let Some(listed) = graph.get("fts_names") {
        let names = names(&listed.text);
        let (pairs, []) = names.as_chunks::<2>() else {
            return Err(source.error(listed.span, "`fts_names` has an odd number of names").hint(
                "list each word of the guards, and after it the feature that it stands for",
            ));
        };
        guards.renamed.extend(pairs.iter().cloned().map(<(String, String)>::from));
    }
    if let Some(written) = graph.get("FM").filter(|written| !written.text.trim().is_empty()) {
        if !written.is_quoted {
            let message = "this is read whole, but FTS4VMC drops its first and last letter";
            guards.warn(written.span, message, "write it in double quotes");
        }
        let constraint = guards.read(&written.text, written.span)?;
        guards.features.constrain(constraint, source.place(written.span));
    }
    Ok(())
}

/// `action | guard`, or `action | guard | weight`. An action in quotes is a name as it stands.
fn label(
    source: &Source,
    written: &Id,
    guards: &mut GuardReader<'_>,
) -> Result<(Action, FeatureExpr, Weight)> {
    let text = written.text.trim();
    let (action, rest): (Action, &str) =
        match (split_quoted(text), text.split_at(text.find('|').unwrap_or(text.len()))) {
            (Some((quoted, rest)), _) => (Action::named(unquote(quoted)), rest.trim_start()),
            (None, (bare, rest)) if ["", SILENT].contains(&bare.trim_end()) => {
                (Action::tau(), rest)
            }
            (None, (bare, rest)) => (Action::from_label(bare.trim_end()), rest),
        };
    let rest = rest.strip_prefix('|').or(rest.is_empty().then_some("True")).ok_or_else(|| {
        source
            .error(written.span, "unexpected text after the quoted action")
            .hint("a label is `action | guard`")
    })?;
    // In FTS4VMC a label has one `|`, so a number after another one cannot be part of the guard.
    let weighted = rest
        .rsplit_once(" | ")
        .and_then(|(guard, weight)| Some((guard, Weight::parse(weight).ok()?)));
    let (guard, weight): (&str, Weight) = weighted.unwrap_or((rest, Weight::default()));
    Ok((action, guards.read(guard, written.span)?, weight))
}

/// Names with commas between them.
fn names(mut text: &str) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    loop {
        text = text.trim_start_matches([',', ' ']);
        let (bare, rest) = text.split_at(text.find(',').unwrap_or(text.len()));
        let name: String;
        (name, text) = match split_quoted(text) {
            Some((quoted, rest)) => (unquote(quoted), rest),
            None if bare.is_empty() => return names,
            None => (bare.trim_end().to_owned(), rest),
        };
        names.push(name);
    }
}

fn flag(source: &Source, attributes: &Attributes, key: &str) -> Result<bool> {
    Ok(choice(source, attributes, key, [("True", true), ("False", false)])?.unwrap_or(false))
}

fn choice<T: Copy>(
    source: &Source,
    attributes: &Attributes,
    key: &str,
    options: [(&str, T); 2],
) -> Result<Option<T>> {
    let pick = |written: &Id| -> std::result::Result<T, Diagnostic> {
        options
            .iter()
            .find(|option| option.0.eq_ignore_ascii_case(&written.text))
            .map(|option| option.1)
            .ok_or_else(|| {
                source
                    .error(written.span, format!("`{}` is no value for `{key}`", written.text))
                    .hint(format!("write `{}` or `{}`", options[0].0, options[1].0))
            })
    };
    attributes.get(key).map(pick).transpose()
}
