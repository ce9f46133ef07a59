//! Input text and positions in it.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

const NO_BREAK_SPACES: [char; 3] = ['\u{a0}', '\u{2007}', '\u{202f}'];
/// A byte-order mark left inside joined files, a zero-width space, and DOS's end-of-file mark.
const INVISIBLE: [char; 3] = ['\u{feff}', '\u{200b}', '\u{1a}'];

/// A named input, decoded and with `\n` as its only line ending. Clones share the text.
#[derive(Clone)]
pub struct Source(Arc<Contents>);

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    start: u32,
    end: u32,
}

/// A span together with its source.
#[derive(Clone, Debug)]
pub struct Place {
    pub source: Source,
    pub span: Span,
}

struct Contents {
    name: String,
    text: String,
}

impl Source {
    /// Text that is already decoded, such as a command-line argument.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Source {
        Source(Arc::new(Contents { name: name.into(), text: normalise(text.into()) }))
    }

    pub fn name(&self) -> &str {
        &self.0.name
    }

    pub fn text(&self) -> &str {
        &self.0.text
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.text()[span.range()]
    }

    /// The span of `part`, which is a slice of this source's text.
    pub fn span_of(&self, part: &str) -> Span {
        let start = part.as_ptr().addr() - self.text().as_ptr().addr();
        Span::new(start, start + part.len())
    }

    pub fn place(&self, span: Span) -> Place {
        Place { source: self.clone(), span }
    }

    /// The line and column, from 1, of each span, in one pass over the text.
    pub fn positions(&self, spans: &[Span]) -> Vec<(usize, usize)> {
        let mut order: Vec<usize> = (0..spans.len()).collect();
        order.sort_unstable_by_key(|&index| spans[index]);
        let mut positions: Vec<(usize, usize)> = vec![(1, 1); spans.len()];
        let (mut offset, mut line, mut column): (usize, usize, usize) = (0, 1, 1);
        for index in order {
            let start = self.text().floor_char_boundary(spans[index].start());
            let mut passed = &self.text()[offset..start];
            if let Some(last_break) = passed.rfind('\n') {
                line += memchr::memchr_iter(b'\n', passed.as_bytes()).count();
                column = 1;
                passed = &passed[last_break + 1..];
            }
            column += passed.chars().count();
            offset = start;
            positions[index] = (line, column);
        }
        positions
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

impl Span {
    /// Offsets fit 32 bits because of [`INPUT_BYTES`](crate::limits::INPUT_BYTES).
    pub fn new(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end as u32 }
    }

    pub fn start(self) -> usize {
        self.start as usize
    }

    pub fn end(self) -> usize {
        self.end as usize
    }

    pub fn range(self) -> Range<usize> {
        self.start()..self.end()
    }

    /// From the start of `self` to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }
}

impl From<Range<usize>> for Span {
    fn from(range: Range<usize>) -> Span {
        Span::new(range.start, range.end)
    }
}

impl Place {
    pub fn line_and_column(&self) -> (usize, usize) {
        self.source.positions(&[self.span])[0]
    }
}

/// Gives every line ending and every space one spelling, so that no parser has to care.
pub(crate) fn normalise(mut text: String) -> String {
    // Every character replaced below starts with one of these bytes; most files have none.
    let bytes = text.as_bytes();
    if memchr::memchr2(b'\r', 0x1a, bytes).is_none() && bytes.is_ascii() {
        return text;
    }
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    text.replace(NO_BREAK_SPACES, " ").replace(INVISIBLE, "")
}
