//! An operator of LTL in a state formula, and the other way round.

use fts_base::{Diagnostic, Source, Span};

use super::{Mend, Situation, mend};
use crate::token::{Context, Lexed, Token, spells_tenses};

const LTL_LINE: &str = "for LTL, write the line as `ltl NAME: …;`, or use `--ltl`";
const PROPERTY_LINE: &str = "write the line as `property NAME: …;`, or use `--expr`";

/// The error for `G(f)` in a state formula, which the grammar takes for a variable with arguments.
pub fn linear_in_state_formula(source: &Source, span: Span, operator: &str) -> Diagnostic {
    let Mend { message, hint } = needs_paths(operator);
    source.error(span, message).hint(hint)
}

/// Whether the error says only that a state formula has an operator of LTL.
pub(crate) fn points_to_ltl(error: &Diagnostic) -> bool {
    error.hint_text().is_some_and(|hint| hint.starts_with(LTL_LINE))
}

fn needs_paths(operator: &str) -> Mend {
    let first = &operator[..1];
    Mend {
        message: format!("`{operator}` is LTL, and needs a path quantifier here"),
        hint: format!(
            "{LTL_LINE}\nfor CTL, write `A{first} f` for all paths, or `E{first} f` for some"
        ),
    }
}

impl Situation<'_> {
    pub(super) fn wrong_logic(&self, found: &str) -> Option<Mend> {
        match self.ahead.first().or(self.before.last())?.context {
            Context::Linear => self.branching_in_linear(found),
            context => self.linear_in_branching(found, context),
        }
    }

    fn branching_in_linear(&self, found: &str) -> Option<Mend> {
        let is_ctl = matches!(self.ahead.first()?.token, Token::Temporal(_));
        let (operator, own): (String, String) = match (self.back(1), found) {
            _ if is_ctl => (format!("`{found}` is CTL"), format!("write `{}`", &found[1..])),
            (paths @ ("A" | "E"), "[") => {
                (format!("`{paths}[…]` is CTL"), "write `f U g`".to_owned())
            }
            ("mu" | "nu", _) => {
                ("a fixpoint is the μ-calculus".to_owned(), "write `F`, `G` or `U`".to_owned())
            }
            ("[" | "<", _) if !self.expects("->") => (
                "a modality is the μ-calculus".to_owned(),
                "write the action by itself, as in `a => X f`".to_owned(),
            ),
            ("<", _) => {
                return mend(
                    "a condition on data cannot stand bare in a formula",
                    "put it in `{…}`",
                );
            }
            _ => return None,
        };
        mend(format!("{operator}, not LTL"), format!("{PROPERTY_LINE}\nto stay in LTL, {own}"))
    }

    fn linear_in_branching(&self, found: &str, context: Context) -> Option<Mend> {
        let operator: &str = match (self.back(1), found) {
            ("[", "]") => "G",
            ("<", ">") if context == Context::Actions => "F",
            (_, "U" | "W" | "R") if context != Context::Actions && !self.expects("a name") => {
                let until = if found == "W" { "W" } else { "U" };
                return mend(
                    format!(
                        "`{found}` is LTL, and needs a path quantifier and square brackets here"
                    ),
                    format!("{LTL_LINE}\nfor CTL, write `A[f {until} g]` or `E[f {until} g]`"),
                );
            }
            _ => self.bare_temporal_operator()?,
        };
        Some(needs_paths(operator))
    }

    /// LTL's `G`, `F` or `X` before an operand, unless it is a fixpoint variable.
    fn bare_temporal_operator(&self) -> Option<&str> {
        let start = self.before.iter().rposition(|lexed| lexed.token == Token::Fixed(";"));
        let tokens: Vec<&Lexed<'_>> =
            self.before[start.unwrap_or(0)..].iter().chain(self.ahead.first()).collect();
        let is_bound = |operator: &str| -> bool {
            tokens.windows(2).any(|pair| {
                matches!(pair[0].token, Token::Fixed("mu" | "nu"))
                    && pair[1].token == Token::Word(operator)
            })
        };
        let applied = tokens.windows(2).filter_map(|pair| match (pair[0].token, pair[1].token) {
            (
                Token::Word(word),
                Token::Word(_) | Token::Fixed("(" | "<" | "{" | "@" | "!" | "true" | "false"),
            ) if pair[0].context == Context::States => Some(word),
            _ => None,
        });
        let mut operators = applied.filter(|word| spells_tenses(word)).take(8);
        operators.find(|operator| !is_bound(operator))
    }
}
