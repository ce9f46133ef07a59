//! The lexer, the grammars and the syntax trees of models and formulas.
//!
//! No tree is deeper than the nesting limit, so later stages may recurse over one.
//!
//! This crate is internal to `fts-mc` and has no stable interface.

pub mod expression;
pub mod formula;
mod lexer;
pub mod model;
mod node;
mod syntax_error;

use fts_base::{Result, Source};
use lalrpop_util::lalrpop_mod;

use crate::lexer::{Language, Tokens};
pub use crate::node::Node;

pub fn parse_model(source: &Source) -> Result<Vec<model::Item>> {
    model_parser::ModelParser::new()
        .parse(source, Tokens::new(source.text(), Language::Model))
        .map_err(|error| syntax_error::explain(source, Language::Model, error))
}

pub fn parse_expression(source: &Source) -> Result<expression::Expr> {
    model_parser::ExpressionParser::new()
        .parse(source, Tokens::new(source.text(), Language::Expression))
        .map_err(|error| syntax_error::explain(source, Language::Expression, error))
}

pub fn parse_properties(source: &Source) -> Result<Vec<formula::Property>> {
    formula_parser::PropertiesParser::new()
        .parse(source, Tokens::new(source.text(), Language::Formula))
        .map_err(|error| syntax_error::explain(source, Language::Formula, error))
}

lalrpop_mod!(
    #[allow(clippy::all, unreachable_pub, unused_imports)]
    model_parser,
    "/model.rs"
);
lalrpop_mod!(
    #[allow(clippy::all, unreachable_pub, unused_imports)]
    formula_parser,
    "/formula.rs"
);

/// The text of a formula without its comments and line breaks.
pub fn formula_on_one_line(text: &str) -> String {
    let mut line: String = String::with_capacity(text.len());
    let mut previous_end: usize = 0;
    for (start, _, end) in Tokens::new(text, Language::Formula).flatten() {
        if start > previous_end && !line.is_empty() {
            line.push(' ');
        }
        line.push_str(&text[start..end]);
        previous_end = end;
    }
    line
}
