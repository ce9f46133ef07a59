//! UVL's tokens, grouped into a tree of lines by their indentation.

use fts_base::{Diagnostic, Result, Source, Span, limits};

use crate::boolean::{self, Symbol};
use crate::indentation::indentation;

/// In the order that UVL asks for.
pub(super) const SECTIONS: [&str; 5] =
    ["namespace", "include", "imports", "features", "constraints"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    Word(&'a str),
    /// In double quotes, which are not part of it.
    Quoted(&'a str),
    /// In single quotes.
    Text,
    Logic(Symbol),
    /// Any other character, or `..`.
    Sign(&'a str),
}

pub(super) type Tokens<'a> = [(Token<'a>, Span)];

/// A line that is not blank. Line breaks inside brackets do not end it.
pub(super) struct Line<'a> {
    pub(super) tokens: Vec<(Token<'a>, Span)>,
    pub(super) children: Vec<Line<'a>>,
    indent: usize,
}

impl Line<'_> {
    pub(super) fn span(&self) -> Span {
        span_of(&self.tokens)
    }
}

pub(super) fn span_of(tokens: &Tokens<'_>) -> Span {
    tokens.first().zip(tokens.last()).map_or(Span::default(), |(first, last)| first.1.to(last.1))
}

pub(super) fn leaf<'a>(source: &Source, line: &'a Line<'a>) -> Result<&'a Tokens<'a>> {
    match line.children.first() {
        Some(child) => Err(source
            .error(child.span(), "this line is indented too far")
            .hint("align it with the line above; to continue that line, put both in parentheses")),
        None => Ok(&line.tokens),
    }
}

/// Names joined by dots at the start of `tokens`, and what follows.
pub(super) fn reference<'t, 'a>(mut tokens: &'t Tokens<'a>) -> Option<(String, &'t Tokens<'a>)> {
    let mut name = String::new();
    loop {
        let [(Token::Word(part) | Token::Quoted(part), _), rest @ ..] = tokens else { return None };
        name.push_str(part);
        let [(Token::Sign("."), _), more @ ..] = rest else { return Some((name, rest)) };
        name.push('.');
        tokens = more;
    }
}

pub(super) fn whole_reference(
    source: &Source,
    tokens: &Tokens<'_>,
    line: &Line<'_>,
) -> Result<String> {
    match reference(tokens) {
        Some((name, [])) => Ok(name),
        _ => Err(source
            .error(line.span(), "expected one name here")
            .hint("write a name such as `shop.payment`")),
    }
}

pub(super) fn tree<'a>(
    source: &'a Source,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Line<'a>>> {
    let mut lines = lines(source, warnings)?;
    // UVL ignores the first line's indentation. A file that is indented as a whole keeps its shape.
    let is_section = |line: &&Line<'_>| -> bool {
        matches!(line.tokens[0].0, Token::Word(word) if SECTIONS.contains(&word))
    };
    let margin = lines.iter().skip(1).filter(is_section).map(|line| line.indent).min().unwrap_or(0);
    if let Some(first) = lines.first_mut() {
        first.indent = first.indent.min(margin);
    }
    let mut top: Vec<Line<'_>> = Vec::new();
    let mut open: Vec<Line<'_>> = Vec::new();
    for line in lines.into_iter().map(Some).chain([None]) {
        while let Some(done) =
            open.pop_if(|outer| line.as_ref().is_none_or(|line| outer.indent >= line.indent))
        {
            let siblings = open.last_mut().map_or(&mut top, |parent| &mut parent.children);
            if siblings.first().is_some_and(|first| first.indent != done.indent) {
                return Err(source
                    .error(done.span(), "this line's indentation matches no line above it")
                    .hint("indent with only tabs or only spaces, the same for each level"));
            }
            siblings.push(done);
        }
        if let Some(line) = line {
            limits::NESTING
                .check(open.len())
                .map_err(|error| error.at(source.place(line.span())))?;
            open.push(line);
        }
    }
    Ok(top)
}

fn lines<'a>(source: &'a Source, warnings: &mut Vec<Diagnostic>) -> Result<Vec<Line<'a>>> {
    let mut lines: Vec<Line<'_>> = Vec::new();
    let mut brackets: Vec<Span> = Vec::new();
    // The indentation of the current line, until its first token.
    let mut indent = Some(indentation(source.text()));
    let mut rest = source.text();
    let last_comment_end = rest.rfind("*/").unwrap_or(0);
    let mut is_after_comment = false;
    let mut swallowed: Option<Span> = None;
    while let Some(first) = rest.chars().next() {
        if first.is_whitespace() {
            rest = &rest[first.len_utf8()..];
            if first == '\n' && brackets.is_empty() {
                indent = Some(indentation(rest));
            }
        } else if rest.starts_with("//") {
            rest = &rest[rest.find('\n').unwrap_or(rest.len())..];
        } else if let Some(comment) = rest.strip_prefix("/*") {
            rest = comment
                .split_once("*/")
                .ok_or_else(|| {
                    source
                        .error_at(&rest[..2], "this comment is never closed")
                        .hint("add the closing `*/`")
                })?
                .1;
            is_after_comment = true;
        } else {
            let (token, after) = token(source, rest, first)?;
            let span = source.span_of(&rest[..rest.len() - after.len()]);
            if is_after_comment && span.start() < last_comment_end {
                swallowed.get_or_insert(span);
            }
            match first {
                '(' | '[' | '{' => brackets.push(span),
                ')' | ']' | '}' => drop(brackets.pop()),
                _ => {}
            }
            lines.extend(indent.take().map(|indent| Line {
                tokens: Vec::new(),
                children: Vec::new(),
                indent,
            }));
            if let Some(line) = lines.last_mut() {
                line.tokens.push((token, span));
            }
            rest = after;
        }
    }
    warnings.extend(swallowed.map(|span| {
        source
            .error(
                span,
                "this is read as part of the model, but to UVL's own parser it is a comment",
            )
            .hint("there a comment runs from the first `/*` to the last `*/` of the file; use `//`")
            .into_warning()
    }));
    match brackets.pop() {
        Some(span) => {
            Err(source.error(span, "this bracket is never closed").hint("add the closing one"))
        }
        None => Ok(lines),
    }
}

fn token<'a>(source: &Source, text: &'a str, first: char) -> Result<(Token<'a>, &'a str)> {
    if first == '"' || first == '\'' {
        let (inside, after) = text[1..]
            .split_once(first)
            .filter(|(inside, _)| !inside.contains('\n'))
            .ok_or_else(|| {
                source
                    .error_at(&text[..1], "this quote is not closed on its line")
                    .hint(format!("add the closing {first}"))
            })?;
        return Ok((if first == '"' { Token::Quoted(inside) } else { Token::Text }, after));
    }
    if matches!(first, '“' | '”' | '„' | '‘' | '’') {
        return Err(source
            .error_at(&text[..first.len_utf8()], "this is a typographic quote")
            .hint("write names in straight double quotes: \"…\""));
    }
    if first.is_alphanumeric() || first == '_' {
        let end = text
            .find(|letter: char| !letter.is_alphanumeric() && !"_#§%?\\';".contains(letter))
            .unwrap_or(text.len());
        return Ok((Token::Word(&text[..end]), &text[end..]));
    }
    if let Some((symbol, after)) = boolean::sign(text).filter(|_| !text.starts_with("!=")) {
        return Ok((Token::Logic(symbol), after));
    }
    let (sign, after) = text.split_at(if text.starts_with("..") { 2 } else { first.len_utf8() });
    Ok((Token::Sign(sign), after))
}
