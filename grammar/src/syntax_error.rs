//! Turns a parse failure into a message that names the likely cause and its mend.

use fts_base::text::{RESERVED, joined, shortened};
use fts_base::{Diagnostic, Source, Span, limits};
use lalrpop_util::ParseError;

use crate::lexer::{Language, Token, Tokens};
use crate::node::Failure;

pub(crate) fn explain(
    source: &Source,
    language: Language,
    error: ParseError<usize, Token<'_>, Failure>,
) -> Diagnostic {
    let end: usize = source.text().len();
    let (span, expected): (Span, Vec<String>) = match error {
        ParseError::User { error: Failure::TooDeep(span) } => {
            return limits::NESTING.exceeded().at(source.place(span));
        }
        ParseError::User { error: Failure::Refused { span, message, hint } } => {
            return source.error(span, message).hint(hint);
        }
        ParseError::UnrecognizedToken { token: (start, _, stop), expected } => {
            (Span::new(start, stop), expected)
        }
        ParseError::UnrecognizedEof { expected, .. } => (Span::new(end, end), expected),
        ParseError::ExtraToken { token: (start, _, stop) } => (Span::new(start, stop), Vec::new()),
        ParseError::InvalidToken { location } => (Span::new(location, location), Vec::new()),
    };
    let before: Vec<Span> = Tokens::new(source.text(), language)
        .flatten()
        .map(|(start, _, stop)| Span::new(start, stop))
        .take_while(|token| token.start() < span.start())
        .collect();
    let expected: Vec<&str> = expected.iter().map(|name| name.trim_matches('"')).collect();
    Situation { source, language, span, before, expected }.diagnose()
}

struct Situation<'a> {
    source: &'a Source,
    language: Language,
    /// The token that does not fit; empty at the end of the text.
    span: Span,
    before: Vec<Span>,
    expected: Vec<&'a str>,
}

impl Situation<'_> {
    fn diagnose(&self) -> Diagnostic {
        let found: &str = self.source.slice(self.span);
        let Some(&previous) = self.before.last().or((!found.is_empty()).then_some(&self.span))
        else {
            let (what, example): (&str, &str) = match self.language {
                Language::Formula => ("formula", "[true*]<true>true"),
                Language::Model | Language::Expression => ("expression", "euro && !dollar"),
            };
            return Diagnostic::error(format!(
                "`{}` is empty: it holds no {what}",
                self.source.name()
            ))
            .hint(format!("write one, such as `{example}`"));
        };
        if let Some((message, hint)) = self.other_file().or_else(|| self.near_miss(found)) {
            return self.source.error(self.span, message).hint(hint);
        }
        let gap: &str = self.source.text().get(previous.end()..self.span.start()).unwrap_or("");
        let inside_property: bool = self.language == Language::Model || self.first(0) == "property";
        if self.expects(";")
            && inside_property
            && (gap.contains('\n') || matches!(found, "" | "}" | "property"))
        {
            return self
                .source
                .error(Span::new(previous.end(), previous.end()), "missing `;`")
                .hint("end the statement with `;`");
        }
        let hint: String = self.misused_keyword(found).unwrap_or_else(|| self.expectation());
        match found {
            "" => self.source.error(previous, "the text ends too early, after this").hint(hint),
            _ => self
                .source
                .error(self.span, format!("unexpected `{}`", shortened(found, 40)))
                .hint(hint),
        }
    }

    fn expects(&self, terminal: &str) -> bool {
        self.expected.contains(&terminal)
    }

    fn first(&self, index: usize) -> &str {
        self.source.slice(self.before.get(index).copied().unwrap_or(self.span))
    }

    /// The token `distance` places before the one that does not fit.
    fn back(&self, distance: usize) -> &str {
        self.before
            .len()
            .checked_sub(distance)
            .map_or("", |index| self.source.slice(self.before[index]))
    }

    /// A model where a formula belongs, or the other way round.
    fn other_file(&self) -> Option<(String, String)> {
        const ORDER: &str = "the model comes first: `fts-mc check MODEL --formula FILE`";
        let message: &str = match self.language {
            Language::Model
                if crate::formula_parser::PropertiesParser::new()
                    .parse(self.source, Tokens::new(self.source.text(), Language::Formula))
                    .is_ok()
                    && self.before.len() < 2
                    && self.source.text().contains(['<', '[', '@', '{']) =>
            {
                "this is a formula, not a model"
            }
            Language::Formula
                if matches!(
                    self.first(0),
                    "features" | "initial" | "des" | "digraph" | "const" | "process"
                ) || self.first(1) == "->" && self.source.text().contains("initial") =>
            {
                "this is a model, not a formula"
            }
            _ => return None,
        };
        Some((message.to_owned(), ORDER.to_owned()))
    }

    fn near_miss(&self, found: &str) -> Option<(String, String)> {
        let formula: bool = self.language == Language::Formula;
        let operator = |right: &str| -> Option<(String, String)> {
            Some((format!("`{found}` is not an operator here"), format!("write `{right}`")))
        };
        let after_number: bool = self.back(1).parse::<u64>().is_ok();
        let (message, hint): (&str, &str) = match found {
            "“" | "”" | "„" | "‘" | "’" | "«" | "»" => {
                ("this is a typographic quote", "write names in straight double quotes: \"…\"")
            }
            "'" | "`" => ("this is a single quote", "write names in straight double quotes: \"…\""),
            "\"" => ("this quote is not closed on its line", "add the closing `\"`"),
            "/*" => ("this comment is never closed", "add the closing `*/`"),
            "–" | "—" => {
                ("this is a typographic dash", "write a plain `-`, and `->` for an arrow")
            }
            "|" if formula && (self.expects("]") || self.expects(">")) => (
                "multi-actions are not supported",
                "write `||` for either action, or the whole label in quotes: \"a|b\"",
            ),
            "&" | "and" if self.expects("&&") => return operator("&&"),
            "|" | "or" if self.expects("||") => return operator("||"),
            "~" => return operator("!"),
            "=" if self.expects(":=") => return operator(":="),
            "=" if self.expects("==") => return operator("=="),
            "mod" if self.expects("%") => return operator("%"),
            "div" if self.expects("/") => return operator("/"),
            "->" if self.language != Language::Model => return operator("=>"),
            "-" | "=>" if self.expects("->") => return operator("->"),
            "<=>" if formula => (
                "`<=>` joins expressions only, not formulas",
                "write `(f => g) && (g => f)`, or put features in `{…}`",
            ),
            "#" | "%" if !formula && self.expects("a name") => {
                ("this does not start a comment", "comments are `// …` and `/* … */`")
            }
            "," if after_number && matches!(self.back(2), "weight" | "+-" | "-") => {
                ("this looks like a decimal comma", "write a decimal point: `1.5`")
            }
            "U" if formula && !self.expects("U") => (
                "`U` needs a path quantifier and square brackets",
                "write `A[f U g]` or `E[f U g]`",
            ),
            "@" if formula && !self.expects("@") => {
                ("time (`@`) is not supported", "remove the time stamp")
            }
            "(" if matches!(self.back(2), "mu" | "nu") => (
                "fixpoint parameters are not supported",
                "use one fixpoint for each value, or a quantifier",
            ),
            "(" if matches!(self.back(1), "List" | "Set" | "Bag") => {
                ("unbounded data is not supported", "quantify over a range such as `1..5`")
            }
            "in" if formula => {
                ("lists and sets are not supported", "compare with each value: `i == 2 || i == 3`")
            }
            _ if formula
                && self.before.len() == 1
                && matches!(
                    self.back(1),
                    "sort" | "cons" | "map" | "var" | "eqn" | "act" | "form"
                ) =>
            {
                ("mCRL2's data and action declarations are not supported", "keep the formula alone")
            }
            _ if self.back(1) == "not" => ("`not` is not an operator here", "write `!`"),
            _ => return None,
        };
        Some((message.to_owned(), hint.to_owned()))
    }

    fn misused_keyword(&self, found: &str) -> Option<String> {
        let is_keyword = |word: &str| -> bool {
            RESERVED.contains(&word)
                || self.language == Language::Formula && matches!(word, "mu" | "nu")
        };
        let keyword: &str = match self.back(1) {
            _ if is_keyword(found) && self.expects("a name") => found,
            quantifier @ ("forall" | "exists") => quantifier,
            _ => return None,
        };
        Some(format!("`{keyword}` is a keyword; to use it as a name, write \"{keyword}\""))
    }

    fn expectation(&self) -> String {
        let takes_name: bool = self.expects("a name");
        let mut options: Vec<String> = Vec::new();
        for &terminal in &self.expected {
            let is_word: bool = terminal.chars().all(char::is_alphabetic);
            let option: String = match terminal {
                "a name" => terminal.to_owned(),
                "a number" | "a decimal" | "a quoted name" if takes_name => continue,
                "infix +" => "`+`".to_owned(),
                _ if is_word && takes_name => continue,
                _ if terminal.starts_with("a ") => terminal.to_owned(),
                _ => format!("`{terminal}`"),
            };
            if !options.contains(&option) {
                options.push(option);
            }
        }
        match options.split_last() {
            None => "expected the end of the text".to_owned(),
            Some((only, [])) => format!("expected {only}"),
            Some((last, others)) => format!("expected {} or {last}", joined(others, ", ")),
        }
    }
}
