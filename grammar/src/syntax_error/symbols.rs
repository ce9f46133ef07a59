//! Symbols and operators that other languages spell differently.

use super::{Mend, Situation, mend};
use crate::lexer::Language;
use crate::token::Context;

impl Situation<'_> {
    pub(super) fn mend_symbol(&self, found: &str) -> Option<Mend> {
        let operator = |right: &str| -> Option<Mend> {
            mend(format!("`{found}` is not an operator here"), format!("write `{right}`"))
        };
        let in_data = matches!(self.context(), Some(Context::Data | Context::Expression));
        let after_number = self.back(1).parse::<u64>().is_ok();
        match found {
            "“" | "”" | "„" | "‘" | "’" | "«" | "»" => {
                mend("this is a typographic quote", "write names in straight double quotes: \"…\"")
            }
            "'" | "`" => {
                mend("this is a single quote", "write names in straight double quotes: \"…\"")
            }
            "\"" => mend("this quote is not closed on its line", "add the closing `\"`"),
            "/*" => mend("this comment is never closed", "add the closing `*/`"),
            "–" | "—" => {
                mend("this is a typographic dash", "write a plain `-`, and `->` for an arrow")
            }
            "&" | "and" | "AND" if self.expects("&&") => operator("&&"),
            "|" | "or" | "OR" if self.expects("||") => operator("||"),
            "implies" if self.expects("=>") => operator("=>"),
            "xor" | "^" if in_data && self.expects("!=") => mend(
                format!("`{found}` is not an operator here"),
                "write `!=` for the exclusive or, and `*` for a power",
            ),
            "~" => operator("!"),
            "=" | "<" | ">"
                if in_data && self.back(1) == "=" || found == "=" && self.back(1) == "==" =>
            {
                mend(
                    "this comparison is misspelled",
                    "the comparisons are `==`, `!=`, `<`, `<=`, `>` and `>=`",
                )
            }
            ">" if in_data && self.back(1) == "<" => {
                mend("`<>` is not an operator here", "write `!=`")
            }
            "->" if self.back(1) == "<" => mend("`<->` is not an operator here", "write `<=>`"),
            "=" if self.expects(":=") => operator(":="),
            ":=" | "==" if self.expects("=") => operator("="),
            "=" if self.expects("==") => operator("=="),
            "mod" if self.expects("%") => operator("%"),
            "div" if self.expects("/") => operator("/"),
            "->" if self.language != Language::Model => operator("=>"),
            "-" | "=>" if self.expects("->") => operator("->"),
            "<" | "<=" | ">" | ">=" | "==" | "!=" if in_data && self.expects("&&") => mend(
                "comparisons cannot be chained",
                "join them with `&&`, as in `0 <= n && n < 2`, or add parentheses",
            ),
            "#" | "%" if self.language != Language::Formula && self.expects("a name") => {
                mend("this does not start a comment", "comments are `// …` and `/* … */`")
            }
            "," if after_number && matches!(self.back(2), "weight" | "+-" | "-") => {
                mend("this looks like a decimal comma", "write a decimal point: `1.5`")
            }
            "in" if matches!(self.back(2), "for" | "forall" | "exists") => {
                mend("`in` does not bind a name", "write `i : 1..3`")
            }
            _ if self.back(1) == "not" => mend("`not` is not an operator here", "write `!`"),
            _ => None,
        }
    }
}
