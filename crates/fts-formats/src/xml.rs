//! What the XML readers share.

use fts_base::{Diagnostic, Result, Source, Span, limits};
use roxmltree::{Document, Node, ParsingOptions, TextPos};

pub(crate) fn parse(source: &Source) -> Result<Document<'_>> {
    // roxmltree recurses once for each open element.
    let mut depth: usize = 0;
    for tag in tags(source.text()) {
        depth = if tag.starts_with('/') {
            depth.saturating_sub(1)
        } else {
            depth + usize::from(!tag.ends_with('/'))
        };
        limits::NESTING
            .check(depth)
            .map_err(|error| error.at(source.place(source.span_of(tag))))?;
    }
    // Blank lines before the declaration are not XML, but editors leave them.
    let text: &str = source.text().trim_start();
    Document::parse_with_options(text, ParsingOptions::default()).map_err(|error| {
        let TextPos { row, col } = error.pos();
        let line: &str = text.lines().nth(row as usize - 1).unwrap_or(&text[text.len()..]);
        let at: &str = &line
            [line.char_indices().nth(col as usize - 1).map_or(line.len(), |(offset, _)| offset)..];
        let reason: String = error.to_string();
        source
            .error_at(&at[..0], "this is not well-formed XML")
            .hint(reason.split(" at ").next().unwrap_or_default())
    })
}

/// The name of the first element, without its prefix.
pub(crate) fn root_name(text: &str) -> &str {
    let name: &str = tags(text)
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
            let end: usize = text.find(|letter: char| {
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

    /// An element that is not understood might matter, so it is never passed over.
    pub(crate) fn unknown(self, expected: &str) -> Diagnostic {
        self.error(format!("`<{}>` is not supported here", self.name()))
            .hint(format!("expected {expected}"))
    }

    fn located(self, range: std::ops::Range<usize>) -> Span {
        self.source.span_of(&self.node.document().input_text()[range])
    }
}
