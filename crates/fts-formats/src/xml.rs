//! What the XML readers share.

use fts_base::{Diagnostic, Result, Source, Span, limits};
use roxmltree::{Document, Node, ParsingOptions, TextPos};

pub(crate) fn parse<'a>(
    source: &'a Source,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Document<'a>> {
    // Blank lines before the declaration are not XML, but editors leave them.
    let (doctype, text) = split_doctype(source.text().trim_start());
    if let Some(start) = doctype.find("<!ATTLIST") {
        warnings.push(
            source
                .error_at(&doctype[start..][.."<!ATTLIST".len()], "`<!ATTLIST>` is not applied")
                .hint("other tools add the default values that it declares; write them on the elements")
                .into_warning(),
        );
    }
    // roxmltree recurses once for each open element.
    let mut depth: usize = 0;
    for tag in tags(text) {
        depth = if tag.starts_with('/') {
            depth.saturating_sub(1)
        } else {
            depth + usize::from(!tag.ends_with('/'))
        };
        limits::NESTING
            .check(depth)
            .map_err(|error| error.at(source.place(source.span_of(tag))))?;
    }
    Document::parse_with_options(text, ParsingOptions::default()).map_err(|error| {
        let TextPos { row, col } = error.pos();
        let line = text.lines().nth(row as usize - 1).unwrap_or(&text[text.len()..]);
        let at = &line
            [line.char_indices().nth(col as usize - 1).map_or(line.len(), |(offset, _)| offset)..];
        if let roxmltree::Error::UnknownEntityReference(name, _) = &error {
            return source
                .error_at(&at[..0], format!("the entity `&{name};` is not expanded"))
                .hint("write its text in its place, or `&amp;` for an ampersand");
        }
        let reason = error.to_string();
        source
            .error_at(&at[..0], "this is not well-formed XML")
            .hint(reason.split(" at ").next().unwrap_or_default())
    })
}

/// The `<!DOCTYPE>`, which may be empty, and the text to parse. The parser never sees the former,
/// so it expands no entity.
fn split_doctype(text: &str) -> (&str, &str) {
    let mut start = text;
    while let Some(after) = after_comment(start) {
        start = after.trim_start();
    }
    let mut rest = start.strip_prefix("<!DOCTYPE").unwrap_or_default();
    let mut is_in_subset = false;
    while let Some(first) = rest.chars().next() {
        let after = &rest[first.len_utf8()..];
        rest = match first {
            '>' if !is_in_subset => return (&start[..start.len() - after.len()], after),
            '"' | '\'' => after.split_once(first).map_or("", |(_, after)| after),
            '<' if after.starts_with('?') || after.starts_with("!--") => {
                after_comment(rest).unwrap_or_default()
            }
            _ => after,
        };
        is_in_subset = first == '[' || is_in_subset && first != ']';
    }
    ("", text)
}

/// What follows the comment or the processing instruction at the start of `text`.
fn after_comment(text: &str) -> Option<&str> {
    [("<!--", "-->"), ("<?", "?>")]
        .into_iter()
        .find_map(|(start, end)| Some(text.strip_prefix(start)?.split_once(end)?.1))
}

/// The name of the first element, without its prefix.
pub(crate) fn root_name(text: &str) -> &str {
    let name = tags(split_doctype(text).1)
        .next()
        .and_then(|tag| tag.split([' ', '\t', '\n', '/']).next())
        .unwrap_or_default();
    name.rsplit(':').next().unwrap_or(name)
}

/// What stands between the brackets of each start and end tag.
fn tags(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        loop {
            text = text.split_once('<')?.1;
            let skipped = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>"), ("!", ">")]
                .into_iter()
                .find(|(start, _)| text.starts_with(start));
            if let Some((start, end)) = skipped {
                text = text[start.len()..].split_once(end)?.1;
                continue;
            }
            let mut quote: Option<char> = None;
            let end = text.find(|letter: char| {
                if quote.is_none_or(|open| open == letter) && matches!(letter, '"' | '\'') {
                    quote = quote.xor(Some(letter));
                }
                letter == '>' && quote.is_none()
            })?;
            return Some(&text[..end]);
        }
    })
}

/// An element with the file that it is in.
#[derive(Clone, Copy)]
pub(crate) struct Element<'a> {
    pub(crate) source: &'a Source,
    node: Node<'a, 'a>,
}

impl<'a> Element<'a> {
    pub(crate) fn root(source: &'a Source, document: &'a Document<'a>) -> Element<'a> {
        Element { source, node: document.root_element() }
    }

    /// Without its prefix.
    pub(crate) fn name(self) -> &'a str {
        self.node.tag_name().name()
    }

    pub(crate) fn children(self) -> impl Iterator<Item = Element<'a>> {
        self.node.children().filter(Node::is_element).map(move |node| Element { node, ..self })
    }

    pub(crate) fn text(self) -> String {
        self.node.children().filter(Node::is_text).filter_map(|node| node.text()).collect()
    }

    /// The lines of its text, without comments, each with its place.
    pub(crate) fn lines(self) -> Vec<(String, Span)> {
        let mut lines: Vec<(String, Span)> = Vec::new();
        for node in self.node.children().filter(Node::is_text) {
            let (text, whole) = (node.text().unwrap_or_default(), self.located(node.range()));
            let written = self.source.slice(whole);
            let mut places = written.split('\n').map(|line| self.source.span_of(line.trim()));
            for (index, line) in text.split('\n').enumerate() {
                // An escaped line break leaves the text with more lines than the file.
                let span = places.next().unwrap_or(whole);
                match lines.last_mut().filter(|_| index == 0) {
                    Some((begun, start)) => {
                        begun.push_str(line);
                        *start = start.to(span);
                    }
                    None => lines.push((line.to_owned(), span)),
                }
            }
        }
        lines.retain(|(line, _)| !line.trim().is_empty());
        lines
    }

    pub(crate) fn span(self) -> Span {
        self.located(self.node.range())
    }

    /// The name, the value and the value's place of each attribute.
    pub(crate) fn attributes(self) -> impl Iterator<Item = (&'a str, &'a str, Span)> {
        self.node.attributes().map(move |attribute| {
            (attribute.name(), attribute.value(), self.located(attribute.range()))
        })
    }

    pub(crate) fn attribute(self, name: &str) -> Option<(&'a str, Span)> {
        self.attributes()
            .find(|attribute| attribute.0 == name)
            .map(|(_, value, span)| (value, span))
    }

    pub(crate) fn required(self, name: &str) -> Result<(&'a str, Span)> {
        self.attribute(name).ok_or_else(|| {
            self.error(format!("`<{}>` has no `{name}`", self.name()))
                .hint(format!("add `{name}=\"…\"`"))
        })
    }

    pub(crate) fn error(self, message: impl Into<String>) -> Diagnostic {
        self.source.error(self.span(), message)
    }

    /// For an element that the format's own tool passes over too.
    pub(crate) fn skipped(self, expected: &str) -> Diagnostic {
        self.error(format!("`<{}>` is not known here, and is skipped", self.name()))
            .hint(format!("expected {expected}"))
            .into_warning()
    }

    pub(crate) fn unknown(self, expected: &str) -> Diagnostic {
        self.error(format!("`<{}>` is not supported here", self.name()))
            .hint(format!("expected {expected}"))
    }

    fn located(self, range: std::ops::Range<usize>) -> Span {
        self.source.span_of(&self.node.document().input_text()[range])
    }
}
