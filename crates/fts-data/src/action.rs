//! Actions with their arguments.

use std::fmt;
use std::sync::Arc;

use fts_base::text::joined;

/// A value that means the same outside the model that it comes from.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Datum {
    Bool(bool),
    Int(i64),
    /// A member of an enumeration, or any other term of an imported label.
    Symbol(Arc<str>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Action {
    pub name: String,
    pub arguments: Vec<Datum>,
}

impl Action {
    /// An action without arguments.
    pub fn named(name: impl Into<String>) -> Action {
        Action { name: name.into(), arguments: Vec::new() }
    }

    pub fn tau() -> Action {
        Action::named("tau")
    }

    /// Reads a label of another tool. One that is not a term becomes a name.
    pub fn from_label(label: &str) -> Action {
        match Action::split_term(label) {
            Some((name, arguments)) => Action::from_parts(name, &arguments),
            None => Action::named(label),
        }
    }

    pub fn from_parts(name: &str, arguments: &[&str]) -> Action {
        Action {
            name: name.to_owned(),
            arguments: arguments.iter().map(|text| Datum::from_text(text)).collect(),
        }
    }

    /// The name and the arguments of `name(a, b)`, as slices of `label`.
    pub fn split_term(label: &str) -> Option<(&str, Vec<&str>)> {
        let (name, inside): (&str, &str) = label.trim().strip_suffix(')')?.split_once('(')?;
        let name: &str = name.trim_end();
        if name.is_empty()
            || !name.chars().all(|letter| letter.is_alphanumeric() || "_'".contains(letter))
        {
            return None;
        }
        let mut arguments: Vec<&str> = Vec::new();
        let (mut depth, mut start): (usize, usize) = (0, 0);
        for (index, letter) in inside.char_indices() {
            match letter {
                '(' | '[' | '{' => depth += 1,
                ')' | ']' | '}' => depth = depth.checked_sub(1)?,
                ',' if depth == 0 => {
                    arguments.push(inside[std::mem::replace(&mut start, index + 1)..index].trim())
                }
                _ => {}
            }
        }
        arguments.push(inside[start..].trim());
        (depth == 0 && !arguments.contains(&"")).then_some((name, arguments))
    }
}

impl Datum {
    fn from_text(text: &str) -> Datum {
        let symbol = |_| -> Datum { Datum::Symbol(text.into()) };
        text.parse()
            .map(Datum::Int)
            .or_else(|_| text.parse().map(Datum::Bool))
            .unwrap_or_else(symbol)
    }
}

impl fmt::Display for Datum {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Datum::Bool(value) => value.fmt(formatter),
            Datum::Int(value) => value.fmt(formatter),
            Datum::Symbol(name) => name.fmt(formatter),
        }
    }
}

impl fmt::Display for Action {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.arguments.as_slice() {
            [] => formatter.write_str(&self.name),
            arguments => write!(formatter, "{}({})", self.name, joined(arguments, ", ")),
        }
    }
}
