//! Finds further syntax errors: the statement with the error is blanked, and the text parsed again.

use fts_base::{Diagnostic, Errors, Result, Source};

use crate::lexer::Tokens;
use crate::token::{Lexed, Token};

/// `first`, with the errors that `parse` finds in the other statements. `tokens` reads the text of
/// `source`. `parse` gets a text with the same offsets.
pub(crate) fn with_later_errors(
    source: &Source,
    first: Diagnostic,
    tokens: impl for<'text> Fn(&'text str) -> Tokens<'text>,
    parse: impl Fn(&str) -> Result<()>,
) -> Diagnostic {
    let mut text = source.text().to_owned();
    let mut errors = Errors::default();
    let mut error = first.clone();
    loop {
        let statement = error
            .place()
            .and_then(|place| statement_at(tokens(&text), place.span.start(), place.span.end()));
        if let Err(all) = errors.note::<()>(Err(error)) {
            return all;
        }
        let Some((start, end)) = statement else { break };
        // The line breaks inside go too; messages take their lines from the source.
        text.replace_range(start..end, &" ".repeat(end - start));
        match parse(&text) {
            Err(next) if next.place().is_some_and(|place| place.span.start() >= end) => {
                error = next
            }
            _ => break,
        }
    }
    errors.finish().err().unwrap_or(first)
}

/// The statement that has an error from `start` to `end`, if it is clear where that ends. An empty
/// error is a missing `;`.
fn statement_at<'text>(tokens: Tokens<'text>, start: usize, end: usize) -> Option<(usize, usize)> {
    let mut first: Option<Lexed<'text>> = None;
    for lexed in tokens {
        if start == end && lexed.span.start() >= start {
            return Some((first?.span.start(), start));
        }
        let opening = *first.get_or_insert(lexed);
        let is_header = matches!(opening.token, Token::Fixed("process" | "for"));
        let has_error = lexed.span.end() > start;
        match lexed.token {
            Token::Fixed(";") if has_error && !is_header => {
                return Some((opening.span.start(), lexed.span.end()));
            }
            Token::Fixed("{" | "}" | ";") if has_error && is_header => return None,
            // What follows a stray brace or quote is anybody's guess.
            Token::Fixed("{" | "}" | "\"" | "/*") if lexed.span.start() == start => return None,
            Token::Fixed(";") => first = None,
            Token::Fixed("{") if is_header => first = None,
            Token::Fixed("}") if opening.span == lexed.span => first = None,
            _ => {}
        }
    }
    None
}
