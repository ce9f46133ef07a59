//! The lines of a DIMACS file.

use std::collections::BTreeMap;

use fts_base::{Diagnostic, FxHashMap, Result, Source, Span};

#[derive(Clone, Copy)]
pub(super) struct Header<'a> {
    pub(super) line: &'a str,
    pub(super) variables: u64,
    pub(super) clauses: u64,
}

#[derive(Default)]
pub(super) struct Contents<'a> {
    pub(super) header: Option<Header<'a>>,
    /// What follows each number that starts a comment: a name, or prose.
    pub(super) comments: BTreeMap<u64, Vec<&'a str>>,
    pub(super) first_uses: FxHashMap<u64, Span>,
    pub(super) clauses: Vec<(Vec<i64>, Span)>,
    /// The clause whose 0 is still to come.
    open: Option<(Vec<i64>, Span)>,
}

pub(super) fn scan<'a>(source: &'a Source, warnings: &mut Vec<Diagnostic>) -> Result<Contents<'a>> {
    let mut contents = Contents::default();
    // Some benchmark files end with a line `%` and a stray 0.
    for line in source.text().lines().map(str::trim).take_while(|&line| line != "%") {
        if let Some((message, hint)) = counting_directive(line) {
            warnings.push(source.error_at(line, message).hint(hint).into_warning());
        } else if let Some(comment) = line.strip_prefix('c') {
            if let Some((number, text)) = comment.trim_start().split_once(char::is_whitespace)
                && let Ok(number @ 1..) = number.trim_end_matches('$').parse::<u64>()
            {
                contents.comments.entry(number).or_default().push(text.trim());
            }
        } else if line.starts_with('p') {
            contents.read_header(source, line, warnings)?;
        } else {
            line.split_whitespace().try_for_each(|word| contents.read_literal(source, word))?;
        }
    }
    if let Some((clause, span)) = contents.open.take() {
        warnings.push(
            source
                .error(span, "the last clause does not end with 0")
                .hint("the file may be cut short; the clause is used as it stands")
                .into_warning(),
        );
        contents.clauses.push((clause, span));
    }
    Ok(contents)
}

impl<'a> Contents<'a> {
    fn read_header(
        &mut self,
        source: &Source,
        line: &'a str,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<()> {
        let words: Vec<&str> = line.split_whitespace().collect();
        let (["p", "cnf", variables, clauses, literals @ ..], None) =
            (words.as_slice(), self.header)
        else {
            return Err(no_header(source, line));
        };
        let (variables, clauses): (u64, u64) = variables
            .parse()
            .ok()
            .zip(clauses.parse().ok())
            .ok_or_else(|| no_header(source, line))?;
        self.header = Some(Header { line, variables, clauses });
        literals.iter().try_for_each(|word| self.read_literal(source, word))?;
        if let Some(last) = literals.last().filter(|_| self.open.is_some()) {
            warnings.push(
                source
                    .error_at(last, format!("`{last}` is read as a literal of the next clause"))
                    .hint("a header has two numbers; remove this one if it is a third")
                    .into_warning(),
            );
        }
        Ok(())
    }

    fn read_literal(&mut self, source: &Source, word: &str) -> Result<()> {
        let literal: i64 = word.parse().map_err(|_| {
            source
                .error_at(word, format!("`{word}` is no literal"))
                .hint("a clause is numbers that end with 0, such as `-1 2 0`")
        })?;
        let here = source.span_of(word);
        let (mut clause, span): (Vec<i64>, Span) = self.open.take().unwrap_or((Vec::new(), here));
        if literal == 0 {
            self.clauses.push((clause, span.to(here)));
        } else {
            self.first_uses.entry(literal.unsigned_abs()).or_insert(here);
            clause.push(literal);
            self.open = Some((clause, span));
        }
        Ok(())
    }
}

fn no_header(source: &Source, line: &str) -> Diagnostic {
    source
        .error_at(line, "this is no DIMACS header")
        .hint("a file has one line `p cnf VARIABLES CLAUSES`")
}

/// The warning for a line that makes a model counter count something other than the products.
fn counting_directive(line: &str) -> Option<(String, &'static str)> {
    const PROJECTION: &str = "a model counter tells products apart by the listed variables alone; \
                              here every variable is a feature, and counts";
    const WEIGHTS: &str = "a model counter adds up weights; here every product counts once";
    let mut words = line.split_whitespace();
    let is_number = |word: &str| -> bool { word.parse::<i64>().is_ok() };
    let (directive, hint): (&str, &str) = match [words.next()?, words.next()?, words.next()?] {
        ["c", "p", "show"] => ("c p show", PROJECTION),
        ["c", "ind", first] if is_number(first) => ("c ind", PROJECTION),
        ["vp", first, _] if is_number(first) => ("vp", PROJECTION),
        ["c", "p", "weight"] => ("c p weight", WEIGHTS),
        ["c", "weights", first] if first.parse::<f64>().is_ok() => ("c weights", WEIGHTS),
        ["w", first, _] if is_number(first) => ("w", WEIGHTS),
        _ => return None,
    };
    Some((format!("`{directive}` is not applied"), hint))
}
