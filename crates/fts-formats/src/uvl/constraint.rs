//! UVL's Boolean constraints.

use fts_base::{Diagnostic, Result, Source, Span};
use fts_features::{FeatureExpr, FeatureId};

use super::Reader;
use super::lines::{Token, Tokens, reference, span_of};
use super::sections::Unit;
use super::tree::behind;
use crate::boolean::{self, ONLY_BOOLEAN, Precedence, Symbol};

/// Operators of other languages, each with UVL's.
const FOREIGN_OPERATORS: [(&str, &str); 13] = [
    ("<->", "<=>"),
    ("<-->", "<=>"),
    ("<==>", "<=>"),
    ("->", "=>"),
    ("-->", "=>"),
    ("==>", "=>"),
    ("~", "!"),
    ("and", "&"),
    ("or", "|"),
    ("implies", "=>"),
    ("requires", "=>"),
    ("excludes", "=> !"),
    ("iff", "<=>"),
];

impl Reader<'_, '_> {
    pub(super) fn constraint(
        &mut self,
        unit: &Unit<'_>,
        tokens: &Tokens<'_>,
    ) -> Result<FeatureExpr> {
        let source = unit.source;
        let mut symbols: Vec<(Symbol, Span)> = Vec::new();
        let mut rest = tokens;
        while let Some(((token, span), after)) = rest.split_first() {
            let is_call = matches!(
                (token, after),
                (
                    Token::Word("sum" | "avg" | "len" | "floor" | "ceil"),
                    [(Token::Logic(Symbol::Open), _), ..]
                )
            );
            let follows_operand =
                matches!(symbols.last(), Some((Symbol::Name(_) | Symbol::Close, _)));
            if (follows_operand || matches!(token, Token::Sign(_)))
                && let Some(error) = foreign_operator(source, token, *span)
            {
                return Err(error);
            }
            let (symbol, after) = match (token, reference(rest)) {
                (Token::Logic(symbol), _) => (symbol.clone(), after),
                (Token::Word(value @ ("true" | "false")), _) => {
                    (Symbol::Const(*value == "true"), after)
                }
                (_, Some((name, after))) if !is_call => (Symbol::Name(name), after),
                _ => return Err(unsupported(source, token, *span)),
            };
            self.warnings.extend(self.doubt(unit, *span));
            symbols.push((symbol, span_of(&rest[..rest.len() - after.len()])));
            rest = after;
        }
        boolean::parse(source, &symbols, span_of(tokens), Precedence::Usual, &mut |name, span| {
            self.find(unit, name).map(FeatureExpr::Feature).ok_or_else(|| {
                self.features.unknown(&format!("{}{name}", unit.prefix)).at(source.place(span))
            })
        })
    }

    fn find(&self, unit: &Unit<'_>, name: &str) -> Option<FeatureId> {
        let find = |name: &str| -> Option<FeatureId> {
            self.features
                .find(&format!("{}{name}", unit.prefix))
                .filter(|feature| self.seen.contains(feature))
        };
        find(name).or_else(|| find(behind(unit.namespace.as_ref()?, name)?))
    }

    /// The warning for a token that is read, but not as UVL's own parser would.
    fn doubt(&self, unit: &Unit<'_>, span: Span) -> Option<Diagnostic> {
        let (message, hint): (String, String) = match unit.source.slice(span) {
            word @ ("true" | "false") if self.find(unit, word).is_some() => (
                format!("`{word}` is read as the constant, not as the feature of that name"),
                format!("for the feature, write `\"{word}\"`"),
            ),
            sign @ ("&&" | "||") => (
                format!("`{sign}` is read as `{}`, but UVL's own parser refuses it", &sign[..1]),
                format!("write `{}`", &sign[..1]),
            ),
            _ => return None,
        };
        Some(unit.source.error(span, message).hint(hint).into_warning())
    }
}

fn foreign_operator(source: &Source, token: &Token<'_>, span: Span) -> Option<Diagnostic> {
    let rest = &source.text()[span.start()..];
    let &(foreign, own) = FOREIGN_OPERATORS.iter().find(|(foreign, _)| match token {
        Token::Word(word) => word == foreign,
        _ => rest.starts_with(foreign),
    })?;
    Some(
        source
            .error_at(&rest[..foreign.len()], format!("`{foreign}` is no operator of UVL"))
            .hint(format!("write `{own}`")),
    )
}

fn unsupported(source: &Source, token: &Token<'_>, span: Span) -> Diagnostic {
    let written = source.slice(span);
    if matches!(token, Token::Sign(sign) if !"+-*/<>=!".contains(sign)) {
        return source
            .error(span, format!("unexpected `{written}` in a constraint"))
            .hint("use `!`, `&`, `|`, `=>`, `<=>` and parentheses");
    }
    // A comparison of two characters is two tokens.
    let written = (source.text().get(span.start()..span.start() + 2))
        .filter(|pair| ["==", "!=", "<=", ">="].contains(pair))
        .unwrap_or(written);
    let hint = match written {
        "=" | "==" => format!("for two features that go together, write `<=>`; {ONLY_BOOLEAN}"),
        _ => ONLY_BOOLEAN.to_owned(),
    };
    let message = format!("arithmetic constraints are not supported: this one uses `{written}`");
    source.error_at(written, message).hint(hint)
}
