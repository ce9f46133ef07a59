//! Likely mistakes in a formula, and the parts of mCRL2's language that are not read.

use super::{ARGUMENT_ORDER, Mend, Situation, mend};
use crate::lexer::Language;
use crate::token::{Context, OWN_STATEMENTS, Token};

impl Situation<'_> {
    pub(super) fn mend_formula(&self, found: &str) -> Option<Mend> {
        self.model_in_formula()
            .or_else(|| self.wrong_logic(found))
            .or_else(|| self.misplaced_statement(found))
            .or_else(|| self.unsupported_data(found))
            .or_else(|| self.misspelled_formula(found))
    }

    fn model_in_formula(&self) -> Option<Mend> {
        let text = self.source.text();
        let is_model = text.contains("initial") && text.contains("->");
        let statement = if self.before.len() == 1 { self.first(0) } else { self.next(0) };
        match self.first(0) {
            "features" | "initial" | "des" | "digraph" | "process" => {
                mend("this is a model, not a formula", ARGUMENT_ORDER)
            }
            first
                if is_model
                    && (matches!(first, "const" | "define" | "var" | "type" | "sync")
                        || self.first(1) == "->") =>
            {
                mend("this is a model, not a formula", ARGUMENT_ORDER)
            }
            _ if statement == "type" => mend(
                format!("a file of formulas cannot have a `{statement}`"),
                "move it into the model; a formula can use everything that the model declares",
            ),
            _ => None,
        }
    }

    fn unsupported_data(&self, found: &str) -> Option<Mend> {
        const COLLECTIONS: [&str; 5] = ["List", "Set", "Bag", "FSet", "FBag"];
        const VALUES: &str = "compare with each value, as in `i == 2 || i == 3`, or quote the whole label: \"a([1])\"";
        let in_data = self.context() == Some(Context::Data);
        let in_states = self.context() == Some(Context::States);
        let has_collection_sort = self.before.windows(3).any(|run| {
            matches!((run[0].token, run[1].token, run[2].token), (Token::Fixed(":"), Token::Word(sort), Token::Fixed("(")) if COLLECTIONS.contains(&sort))
        });
        let in_set_literal = self
            .before
            .iter()
            .any(|lexed| lexed.token == Token::Fixed("{") && lexed.context == Context::Data);
        let is_list_operator = matches!(
            (self.back(1), found, self.next(1)),
            (_, "[" | "{" | "#" | "in", _)
                | (_, "|", ">")
                | ("<", "|", _)
                | ("+", "+", _)
                | (".", _, _)
        );
        if has_collection_sort && self.expects("..")
            || in_set_literal
            || in_data && is_list_operator && !matches!(self.back(2), "forall" | "exists")
        {
            return mend("lists, sets and bags are not supported", VALUES);
        }
        let is_quantitative = match found {
            "+" | "*" | "-" | "+-" => !self.expects("..") && !self.expects("a number"),
            _ => matches!(self.back(1), "sup" | "inf" | "sum"),
        };
        if in_states && is_quantitative && !self.after_name()
            || in_states && matches!(self.back(1), "sup" | "inf" | "sum")
        {
            return mend(
                "quantitative formulas are not supported",
                "a formula is true or false here: `+`, `-`, `*`, `sup`, `inf` and `sum` do not join formulas",
            );
        }
        match found {
            "whr" if in_data => {
                mend("`whr` is not supported", "write the value in place of its name")
            }
            _ if self.back(1) == "lambda" || self.back(2) == "lambda" => {
                mend("`lambda` is not supported", "functions cannot be values here")
            }
            "@" if !self.expects("@") && matches!(self.back(1), "weak" | "strong") => {
                mend("fairness is about steps, not states", "name the actions that lead there")
            }
            "@" if !self.expects("@") => {
                mend("time (`@`) is not supported", "remove the time stamp")
            }
            _ => None,
        }
    }

    fn misspelled_formula(&self, found: &str) -> Option<Mend> {
        let outside_data =
            matches!(self.context(), Some(Context::States | Context::Actions | Context::Linear));
        match (self.back(1), found) {
            (_, "<=>") if self.context() != Some(Context::Linear) => mend(
                "`<=>` joins expressions and LTL, but not state formulas",
                "write `(f => g) && (g => f)`, or put features in `{…}`",
            ),
            (_, "<" | "<=" | ">" | ">=" | "==" | "!=" | "+" | "-" | "*")
                if outside_data
                    && self.after_name()
                    && !matches!(self.back(2), "mu" | "nu" | ":") =>
            {
                mend(
                    "a condition on data cannot stand bare in a formula",
                    format!("write `val({0} {found} …)` or `{{{0} {found} …}}`", self.back(1)),
                )
            }
            (_, ")" | ",") if self.expects("=") && self.context() == Some(Context::Data) => {
                mend("this parameter has no initial value", "write it as in `nu X(n: Nat = 0). …`")
            }
            (variable, _) if matches!(self.back(2), "mu" | "nu") && self.expects(".") => {
                mend("missing `.`", format!("write `{} {variable}. …`", self.back(2)))
            }
            (name, _)
                if matches!(self.back(2), "property" | "ltl" | "expect") && self.expects(":") =>
            {
                mend("missing `:`", format!("write `{} {name}: …;`", self.back(2)))
            }
            (name, ".") if matches!(self.back(2), "forall" | "exists") => mend(
                format!("`{name}` has no type"),
                format!("write `{} {name} : 1..3 . …`", self.back(2)),
            ),
            ("]" | ">", "" | ";" | ")" | "&&" | "||") if self.expects("{") => mend(
                "a modality needs a formula after it",
                "write `<a>true` for a step that is possible, and `[a]false` for one that is not",
            ),
            (_, "," | ";")
                if self.context() == Some(Context::Actions)
                    && self.expects("infix +")
                    && !self.next(1).is_empty()
                    && self.next(1) != "property" =>
            {
                mend(
                    format!("`{found}` does not join actions"),
                    "write `a . b` for one after the other, and `a || b` for either",
                )
            }
            _ => None,
        }
    }

    fn misplaced_statement(&self, found: &str) -> Option<Mend> {
        let gap = self.source.text().get(self.before.last()?.span.end()..self.span.start())?;
        let comment = gap.lines().next().unwrap_or("").trim();
        if comment.starts_with('%')
            && comment.ends_with(';')
            && (found.is_empty() || self.starts_statement(found))
        {
            return mend(
                "missing `;`: the one after `%` is in a comment",
                "write `mod` for the remainder, or put the `;` before the comment",
            );
        } else if self.before[0].token == Token::Word("fair") && self.expects("infix +") {
            return mend("`fair` is not repeated here", "start with `weak` or `strong`");
        }
        let is_in_loop = self.expects("fair") && self.expects("}");
        match (self.back(1), found) {
            (_, "property" | "ltl") if is_in_loop => mend(
                "a `for` holds only `fair` lines",
                format!("write `{found} NAME: forall i : TYPE . …;`"),
            ),
            (subject, ";" | "")
                if self.back(2) == "fair"
                    || self.before.len() == 1 && self.expects("true") && !self.expects("{") =>
            {
                match subject {
                    "weak" | "strong" => mend(
                        "this does not say what is fair",
                        format!("write `{subject} ACTIONS` or `{subject} processes`"),
                    ),
                    _ => mend(
                        "fairness is `weak` or `strong`",
                        format!("write `weak {subject}` or `strong {subject}`"),
                    ),
                }
            }
            _ => None,
        }
    }

    pub(super) fn starts_statement(&self, found: &str) -> bool {
        self.language == Language::Formula
            && (found == "property" || OWN_STATEMENTS.contains(&found))
    }

    fn after_name(&self) -> bool {
        self.before.last().is_some_and(|lexed| matches!(lexed.token, Token::Word(_)))
    }
}
