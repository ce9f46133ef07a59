//! Action formulas: sets of actions.

use std::fmt;

use fts_base::text::{in_quotes, joined};
use fts_data::{Action, Datum};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ActionFormula {
    Const(bool),
    Pattern(Pattern),
    Not(Box<ActionFormula>),
    /// A conjunction if the flag is true.
    Junction(bool, Vec<ActionFormula>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Pattern {
    /// `open`, with any arguments.
    Name(String),
    /// `move(_, up)`, where `None` is the wildcard.
    Call(String, Vec<Option<Datum>>),
    /// `"any text"`: a whole label.
    Label(String),
}

impl ActionFormula {
    pub fn matches(&self, action: &Action) -> bool {
        match self {
            ActionFormula::Const(value) => *value,
            ActionFormula::Pattern(pattern) => pattern.matches(action),
            ActionFormula::Not(inner) => !inner.matches(action),
            ActionFormula::Junction(true, operands) => {
                operands.iter().all(|operand| operand.matches(action))
            }
            ActionFormula::Junction(false, operands) => {
                operands.iter().any(|operand| operand.matches(action))
            }
        }
    }
}

impl Pattern {
    pub fn matches(&self, action: &Action) -> bool {
        match self {
            Pattern::Name(name) => action.name == *name,
            Pattern::Call(name, wanted) => {
                action.name == *name
                    && wanted.len() == action.arguments.len()
                    && wanted.iter().zip(&action.arguments).all(|(wanted, found)| {
                        wanted.as_ref().is_none_or(|wanted| same_datum(wanted, found))
                    })
            }
            Pattern::Label(text) if action.arguments.is_empty() => action.name == *text,
            Pattern::Label(text) => same_but_for_spaces(text, &action.to_string()),
        }
    }
}

/// Tools differ in where they put spaces inside a term.
fn same_datum(wanted: &Datum, found: &Datum) -> bool {
    match (wanted, found) {
        (Datum::Symbol(wanted), Datum::Symbol(found)) if wanted.contains(['(', '[', '{']) => {
            same_but_for_spaces(wanted, found)
        }
        _ => wanted == found,
    }
}

fn same_but_for_spaces(left: &str, right: &str) -> bool {
    left.bytes().filter(|&byte| byte != b' ').eq(right.bytes().filter(|&byte| byte != b' '))
}

impl fmt::Display for Pattern {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Pattern::Name(name) => formatter.write_str(name),
            Pattern::Label(text) => formatter.write_str(&in_quotes(text)),
            Pattern::Call(name, arguments) => {
                let shown = arguments
                    .iter()
                    .map(|argument| argument.as_ref().map_or("_".to_owned(), Datum::to_string));
                write!(formatter, "{name}({})", joined(shown, ", "))
            }
        }
    }
}

impl fmt::Display for ActionFormula {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            ActionFormula::Const(value) => value.fmt(formatter),
            ActionFormula::Pattern(pattern) => pattern.fmt(formatter),
            ActionFormula::Not(inner) => write!(formatter, "!{inner}"),
            ActionFormula::Junction(neutral, operands) if operands.is_empty() => {
                neutral.fmt(formatter)
            }
            ActionFormula::Junction(neutral, operands) => {
                write!(formatter, "({})", joined(operands, if *neutral { " && " } else { " || " }))
            }
        }
    }
}
