//! One product: FeatureIDE's kinds of configuration, or a list of names.

use fts_base::text::{in_quotes, split_quoted, unquote};
use fts_base::{Diagnostic, OrderedMap, Result, Source, Span};
use fts_features::{FeatureId, FeatureModel, Literal};

use crate::xml::{self, Element};
use crate::{Format, repeats};

/// What a configuration says of the features.
pub struct Selection {
    pub decided: Vec<Literal>,
    /// Whether the other features are undefined, rather than absent.
    pub is_partial: bool,
}

/// Where a configuration is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Written {
    /// It has no comments, and a name that is no feature is a typing mistake.
    AsArgument,
    /// It may be older than the feature model.
    InFile,
}

pub fn read_configuration(
    source: &Source,
    written: Written,
    features: &FeatureModel,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Selection> {
    let text = source.text().trim();
    let is_partial = text.starts_with('<') && !starts_with_feature(text, features);
    repeats::thinned(warnings, |warnings| {
        let mut reader =
            Reader { source, features, warnings, named: OrderedMap::default(), stale: Vec::new() };
        if is_partial {
            reader.xml()?;
        } else {
            text.lines().try_for_each(|line| reader.line(line.trim(), written))?;
        }
        Ok(Selection { decided: reader.finish()?, is_partial })
    })
}

struct Reader<'a> {
    source: &'a Source,
    features: &'a FeatureModel,
    warnings: &'a mut Vec<Diagnostic>,
    /// Whether each is selected, unless it is undefined.
    named: OrderedMap<FeatureId, Option<bool>>,
    /// The names that are no features.
    stale: Vec<(String, Span)>,
}

impl Reader<'_> {
    fn line(&mut self, line: &str, written: Written) -> Result<()> {
        // FeatureIDE writes no commas, so someone typed such a line.
        let is_list = written == Written::AsArgument || line.contains(',');
        if line.starts_with('#') && written == Written::InFile {
            if !starts_with_feature(line, self.features) {
                return Ok(());
            } else if !is_list {
                let hint = format!("to select the feature, write {}", in_quotes(line));
                self.warn(line, "this line is a comment, as in FeatureIDE", hint);
                return Ok(());
            }
        }
        for (name, span) in self.names(line) {
            match self.features.resolve(&name, self.source.place(span)) {
                Ok(feature) => drop(self.named.insert(feature, Some(true))),
                Err(error) if is_list => return Err(error),
                Err(_) => self.stale.push((name, span)),
            }
        }
        Ok(())
    }

    /// Commas or spaces stand between names, but a name may have both of its own.
    fn names(&mut self, line: &str) -> Vec<(String, Span)> {
        let features = self.features;
        let is_feature = |name: &str| -> bool { features.find(name).is_some() };
        if is_feature(line) {
            if line.contains(' ') && line.split_whitespace().all(is_feature) {
                let hint = "FeatureIDE reads each word as one; write the name in double \
                                  quotes, or each word on a line of its own";
                self.warn(line, format!("`{line}` is read as one feature"), hint);
            }
            return vec![(line.to_owned(), self.source.span_of(line))];
        }
        let mut names: Vec<(String, Span)> = Vec::new();
        let mut rest =
            line.strip_prefix('{').and_then(|inside| inside.strip_suffix('}')).unwrap_or(line);
        loop {
            rest = rest.trim_start_matches(|letter: char| letter == ',' || letter.is_whitespace());
            if rest.is_empty() {
                return names;
            }
            if let Some((quoted, after)) = split_quoted(rest) {
                names.push((unquote(quoted), self.source.span_of(quoted)));
                rest = after;
                continue;
            }
            let mut item = rest[..rest.find(',').unwrap_or(rest.len())].trim_end();
            if !is_feature(item) {
                item = item[..item.find(" \"").unwrap_or(item.len())].trim_end();
            }
            rest = &rest[item.len()..];
            let parts = if !is_feature(item) && item.split_whitespace().any(is_feature) {
                item.split_whitespace().collect()
            } else {
                vec![item]
            };
            names.extend(parts.iter().map(|&part| (part.to_owned(), self.source.span_of(part))));
        }
    }

    fn xml(&mut self) -> Result<()> {
        let source = self.source;
        let document = xml::parse(source, self.warnings)?;
        let root = Element::root(source, &document);
        let format = Format::of(source.text(), "");
        if format != Format::Configuration {
            return Err(crate::misplaced(format, source, "a configuration"));
        }
        for element in root.children() {
            if element.name() != "feature" {
                self.warnings.push(element.skipped("`<feature>`"));
                continue;
            }
            let (name, span) = element.required("name")?;
            match self.features.find(name) {
                Some(feature) => {
                    let choice = self.named.entry(feature).or_default();
                    *choice = selection(element, name, *choice)?;
                }
                None => self.stale.push((name.to_owned(), span)),
            }
        }
        Ok(())
    }

    /// A configuration that shares no name with the feature model belongs to another.
    fn finish(self) -> Result<Vec<Literal>> {
        // Finding the nearest name takes a pass over all features.
        const SUGGESTED: usize = 10;
        for (index, (name, span)) in self.stale.iter().enumerate() {
            let unknown = (index < SUGGESTED)
                .then(|| self.features.unknown(name).at(self.source.place(*span)));
            if let Some(error) = unknown.as_ref().filter(|_| self.named.is_empty()) {
                return Err(error.clone());
            }
            let hint = unknown.as_ref().and_then(Diagnostic::hint_text).unwrap_or_default();
            let message = format!("`{name}` is no feature of the model, and is left out");
            self.warnings.push(self.source.error(*span, message).hint(hint).into_warning());
        }
        let literal = |(feature, choice): (FeatureId, Option<bool>)| -> Option<Literal> {
            Some(Literal { feature, present: choice? })
        };
        Ok(self.named.into_iter().filter_map(literal).collect())
    }

    fn warn(&mut self, part: &str, message: impl Into<String>, hint: impl Into<String>) {
        self.warnings.push(self.source.error_at(part, message).hint(hint).into_warning());
    }
}

fn starts_with_feature(list: &str, features: &FeatureModel) -> bool {
    let mut firsts = list.split([',', '\n']).take(1).chain(list.split_whitespace().take(1));
    firsts.any(|first| features.find(first.trim_end()).is_some())
}

/// Whether `element` or an `earlier` one selects the feature.
fn selection(element: Element<'_>, name: &str, earlier: Option<bool>) -> Result<Option<bool>> {
    let mut choice = earlier;
    for (value, span) in
        ["automatic", "manual"].into_iter().filter_map(|key| element.attribute(key))
    {
        let present = match value {
            "undefined" => continue,
            "selected" | "unselected" => value == "selected",
            _ => {
                return Err(element
                    .source
                    .error(span, format!("`{value}` is no selection"))
                    .hint("write `selected`, `unselected` or `undefined`"));
            }
        };
        if choice.replace(present) == Some(!present) {
            return Err(element
                .error(format!("`{name}` is both selected and unselected"))
                .hint("save the configuration again in FeatureIDE"));
        }
    }
    Ok(choice)
}
