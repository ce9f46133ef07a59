//! The written subformulas of a property, by which a reason says what fails.

use std::sync::Arc;

use fts_base::Span;
use fts_grammar::Wording;

/// One instance of a written subformula, or of its negation.
pub struct Claim {
    pub(crate) wording: Arc<Wording>,
    pub(crate) span: Span,
    pub(crate) positive: bool,
    /// Whether a `!` can stand before it without parentheses.
    pub(crate) is_atom: bool,
    pub(crate) is_implication: bool,
    /// The bound names with their values, innermost last.
    pub(crate) values: Vec<(String, String)>,
    pub gloss: Option<Gloss>,
}

/// What it comes to if a claim of a common form fails.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Gloss {
    /// No step with these actions can be reached.
    NeverAgain(String),
    /// No step has these actions.
    NotNow(String),
    /// Its goal cannot be reached.
    OutOfReach,
}

impl Claim {
    /// A formula that can be read again in the same file.
    pub fn text(&self) -> String {
        let value =
            |name: &str| self.values.iter().rfind(|it| it.0 == name).map(|it| it.1.as_str());
        let text = self.wording.spell(self.span, value);
        match (self.positive, self.is_atom) {
            (true, _) => text,
            (false, true) => format!("!{text}"),
            (false, false) => format!("!({text})"),
        }
    }
}
