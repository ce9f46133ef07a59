//! A UVL feature's attributes, of which only `abstract` and constraints have a meaning.

use fts_base::{Diagnostic, Result, Source, Span, limits};

use super::lines::{Token, Tokens, span_of};
use super::sections::Unit;
use crate::boolean::Symbol;

/// Adds the constraints among the attributes in `list`, and returns whether the feature is abstract.
pub(super) fn read<'a>(
    unit: &mut Unit<'a>,
    list: &'a Tokens<'a>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<bool> {
    let mut checker = Checker { source: unit.source, warnings };
    let mut is_abstract = false;
    for attribute in checker.items(list) {
        match (attribute, constraints(attribute)) {
            (_, Some(Constraints::One(constraint))) => unit.constraints.push(constraint),
            (_, Some(Constraints::List(list))) => unit.constraints.extend(checker.items(list)),
            (
                [(Token::Word("abstract") | Token::Quoted("abstract"), _)]
                | [
                    (Token::Word("abstract") | Token::Quoted("abstract"), _),
                    (Token::Word("true"), _),
                ],
                None,
            ) => is_abstract = true,
            _ => checker.attribute(attribute, 0)?,
        }
    }
    Ok(is_abstract)
}

enum Constraints<'a> {
    One(&'a Tokens<'a>),
    List(&'a Tokens<'a>),
}

fn constraints<'a>(attribute: &'a Tokens<'a>) -> Option<Constraints<'a>> {
    match attribute {
        [(Token::Word("constraint"), _), rest @ ..] if !rest.is_empty() => {
            Some(Constraints::One(rest))
        }
        [(Token::Word("constraints"), _), rest @ ..] => inside(rest, "[").map(Constraints::List),
        _ => None,
    }
}

fn depth_change(token: &Token<'_>) -> isize {
    match token {
        Token::Sign("{" | "[") | Token::Logic(Symbol::Open) => 1,
        Token::Sign("}" | "]") | Token::Logic(Symbol::Close) => -1,
        _ => 0,
    }
}

/// The inside of `tokens`, if they are one pair of brackets that starts with `opening`.
fn inside<'a>(tokens: &'a Tokens<'a>, opening: &str) -> Option<&'a Tokens<'a>> {
    let [(Token::Sign(first), _), inner @ .., (Token::Sign(last), _)] = tokens else { return None };
    let mut depth: isize = 0;
    let stays_open = |(token, _): &(Token<'_>, Span)| -> bool {
        depth += depth_change(token);
        depth >= 0
    };
    (*first == opening
        && matches!((*first, *last), ("{", "}") | ("[", "]"))
        && inner.iter().all(stays_open))
    .then_some(inner)
}

/// Goes through the attributes that are skipped, to find what was meant to be read.
struct Checker<'a> {
    source: &'a Source,
    warnings: &'a mut Vec<Diagnostic>,
}

impl Checker<'_> {
    fn items<'a>(&mut self, list: &'a Tokens<'a>) -> Vec<&'a Tokens<'a>> {
        let mut depth: isize = 0;
        let is_separator = |(token, _): &(Token<'_>, Span)| -> bool {
            depth += depth_change(token);
            depth == 0 && *token == Token::Sign(",")
        };
        let mut items: Vec<&Tokens<'_>> = list.split(is_separator).collect();
        if !list.is_empty() && items.iter().any(|item| item.is_empty()) {
            self.warn(list, "this list has a comma too many", "UVL's own parser refuses it");
        }
        items.retain(|item| !item.is_empty());
        items
    }

    fn attribute(&mut self, attribute: &Tokens<'_>, depth: usize) -> Result<()> {
        match attribute {
            _ if constraints(attribute).is_some() => {
                let hint = "as in UVL's own tools, only a feature's own attributes constrain it; \
                                  move it there, or to the section `constraints`";
                self.warn(attribute, "a constraint inside another attribute is not applied", hint);
                Ok(())
            }
            [(Token::Word("constraint" | "constraints"), _), ..] => self.invalid(attribute),
            [(Token::Word(_) | Token::Quoted(_), _)] => Ok(()),
            [(Token::Word(_) | Token::Quoted(_), _), value @ ..] => self.value(value, depth),
            _ => self.invalid(attribute),
        }
    }

    fn value(&mut self, value: &Tokens<'_>, depth: usize) -> Result<()> {
        limits::NESTING
            .check(depth)
            .map_err(|error| error.at(self.source.place(span_of(value))))?;
        if let Some(list) = inside(value, "{") {
            self.items(list).iter().try_for_each(|item| self.attribute(item, depth + 1))
        } else if let Some(list) = inside(value, "[") {
            self.items(list).iter().try_for_each(|item| self.value(item, depth + 1))
        } else if matches!(value, [(Token::Text | Token::Word("true" | "false"), _)])
            || is_number(self.source.slice(span_of(value)))
        {
            Ok(())
        } else {
            self.invalid(value)
        }
    }

    fn invalid(&mut self, tokens: &Tokens<'_>) -> Result<()> {
        // Skipping a misplaced constraint would let invalid products in.
        if let Some((_, span)) = tokens.iter().find(|token| {
            matches!(token.0, Token::Word("constraint" | "constraints") | Token::Logic(_))
        }) {
            return Err(self
                .source
                .error(*span, "this constraint is not where one can stand")
                .hint(
                    "write `{constraint A => B}` or `{constraints [A => B, !C]}`, \
                 with commas between attributes",
                ));
        }
        let hint = "put commas between attributes; a value is a number, `true`, `false`, \
                          text in single quotes, `[…]` or `{…}`";
        self.warn(tokens, "this is no attribute's value in UVL, and is skipped", hint);
        Ok(())
    }

    fn warn(&mut self, tokens: &Tokens<'_>, message: &str, hint: &str) {
        self.warnings.push(self.source.error(span_of(tokens), message).hint(hint).into_warning());
    }
}

fn is_number(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.') && text.parse::<f64>().is_ok()
}
