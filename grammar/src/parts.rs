//! Parses texts that are less than a file: an argument, or the body of a definition.

use fts_base::{Diagnostic, Result, Source, Span};

use crate::formula::{Fairness, Formula, Readings, Text};
use crate::formula_parser::TextParser;
use crate::lexer::{Language, Tokens};
use crate::syntax_error;
use crate::token::{Context, Token};

/// What follows `fair`, as all of `source`.
pub fn parse_fairness(source: &Source) -> Result<Fairness> {
    let tokens = Tokens::after_fair(source.text());
    match parse(source, "as fair", tokens)? {
        Text::Fairness(fairness) => Ok(fairness),
        _ => unreachable!("the first token decides what is read"),
    }
}

pub(crate) fn parse_linear(source: &Source, part: Span) -> Result<Formula> {
    match parse(source, "as ltl", Tokens::of_part(source.text(), part, Context::Linear))? {
        Text::Formula(formula) => Ok(formula),
        _ => unreachable!("the first token decides what is read"),
    }
}

/// If `body` fits no language, the error is that of the one which it fits longest.
pub(crate) fn readings(source: &Source, body: Span) -> Result<Readings> {
    let mut readings = Readings::default();
    let mut errors: Vec<Diagnostic> = Vec::new();
    let languages = [
        ("as data", Context::Expression),
        ("as path", Context::Actions),
        ("as ltl", Context::Linear),
        ("as state", Context::States),
    ];
    for (marker, context) in languages {
        match parse(source, marker, Tokens::of_part(source.text(), body, context)) {
            Ok(Text::Formula(formula)) if context == Context::Linear => {
                readings.linear = Some(formula)
            }
            Ok(Text::Formula(formula)) => readings.state = Some(formula),
            Ok(Text::Path(path)) => readings.path = Some(path),
            Ok(Text::Data(expr)) => readings.data = Some(expr),
            Ok(Text::File(_) | Text::Fairness(_)) => {}
            Err(error) => errors.push(error),
        }
    }
    let fits_none = errors.len() == languages.len();
    errors.retain(|error| !syntax_error::points_to_ltl(error));
    let furthest = errors.into_iter().max_by_key(|error| error.place().map(|at| at.span.start()));
    furthest.filter(|_| fits_none).map_or(Ok(readings), Err)
}

fn parse<'a>(source: &'a Source, marker: &'static str, tokens: Tokens<'a>) -> Result<Text> {
    let lexed = tokens.clone().map(|lexed| lexed.for_parser());
    TextParser::new()
        .parse(source, [(0, Token::Fixed(marker), 0)].into_iter().chain(lexed).map(Ok))
        .map_err(|error| syntax_error::explain(source, Language::Formula, tokens, error))
}
