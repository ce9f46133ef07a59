//! DIMACS CNF, with `c N name` comments.

use std::collections::BTreeMap;

use fts_base::text::counted;
use fts_base::{Diagnostic, FxHashSet, Result, Source, Span, limits};
use fts_features::{FeatureExpr, FeatureId, FeatureModel, Literal};

#[derive(Default)]
struct Contents<'a> {
    /// The line, and the numbers of variables and of clauses in it.
    header: Option<(&'a str, u64, u64)>,
    /// Each variable that is named or used, with its name and its place.
    variables: BTreeMap<u64, (Option<&'a str>, Span)>,
    clauses: Vec<(Vec<i64>, Span)>,
}

pub(crate) fn read(
    source: &Source,
    features: &mut FeatureModel,
    warnings: &mut Vec<Diagnostic>,
) -> Result<()> {
    let Contents { header, mut variables, clauses } = scan(source, warnings)?;
    let Some((line, announced_variables, announced_clauses)) = header else {
        return Err(source
            .error(Span::default(), "the DIMACS header is missing")
            .hint("add `p cnf VARIABLES CLAUSES` before the clauses"));
    };
    // Prose may start with a number too.
    let used: FxHashSet<u64> = clauses
        .iter()
        .flat_map(|(clause, _)| clause)
        .map(|literal| literal.unsigned_abs())
        .collect();
    variables.retain(|number, (name, _)| {
        *number <= announced_variables
            || used.contains(number)
            || name.is_none_or(|name| !name.contains(' '))
    });
    // Unless the names list the variables, the header is the only sign of one that no clause constrains.
    if variables.is_empty() || variables.values().any(|(name, _)| name.is_none()) {
        limits::FEATURES
            .check(announced_variables as usize)
            .map_err(|error| error.at(source.place(source.span_of(line))))?;
        for number in 1..=announced_variables {
            variables.entry(number).or_insert((None, source.span_of(line)));
        }
    }
    if (announced_variables, announced_clauses) != (variables.len() as u64, clauses.len() as u64) {
        let found: String = format!(
            "{} and {}",
            counted(variables.len(), "variable"),
            counted(clauses.len(), "clause")
        );
        warnings.push(
            source
                .error_at(line, format!("the header's counts are off: the file has {found}"))
                .hint("what the file has is used")
                .into_warning(),
        );
    }
    let mut ids: BTreeMap<u64, FeatureId> = BTreeMap::new();
    let mut seen: FxHashSet<FeatureId> = FxHashSet::default();
    for (number, (name, span)) in variables {
        let name: String = name.map_or_else(|| number.to_string(), str::to_owned);
        let feature: FeatureId = features.declare(&name, source.place(span))?;
        if !seen.insert(feature) {
            return Err(source
                .error(span, format!("two variables are named `{name}`"))
                .hint("rename one of the two"));
        }
        ids.insert(number, feature);
    }
    for (clause, span) in clauses {
        let literals = clause.iter().map(|literal| {
            Literal { feature: ids[&literal.unsigned_abs()], present: *literal > 0 }.into()
        });
        features.constrain(FeatureExpr::any(literals), source.place(span));
    }
    Ok(())
}

fn scan<'a>(source: &'a Source, warnings: &mut Vec<Diagnostic>) -> Result<Contents<'a>> {
    let mut contents: Contents<'a> = Contents::default();
    let mut open: Option<(Vec<i64>, Span)> = None;
    // Some benchmark files end with a line `%` and a stray 0.
    for line in source.text().lines().map(str::trim).take_while(|&line| line != "%") {
        if let Some(comment) = line.strip_prefix('c') {
            let Some((number, name)) = comment.trim_start().split_once(char::is_whitespace) else {
                continue;
            };
            let (Ok(number @ 1..), name) =
                (number.trim_end_matches('$').parse::<u64>(), name.trim())
            else {
                continue;
            };
            if let Some((Some(earlier), _)) = contents
                .variables
                .insert(number, (Some(name), source.span_of(name)))
                .filter(|known| known.0 != Some(name))
            {
                return Err(source
                    .error_at(name, format!("variable {number} is already named `{earlier}`"))
                    .hint("keep one name; start other comments with a word"));
            }
        } else if line.starts_with('p') {
            let words: Vec<&str> = line.split_whitespace().collect();
            contents.header = match (words.as_slice(), contents.header) {
                (["p", "cnf", variables, clauses], None) => variables
                    .parse()
                    .ok()
                    .zip(clauses.parse().ok())
                    .map(|(variables, clauses)| (line, variables, clauses)),
                _ => None,
            };
            contents.header.ok_or_else(|| {
                source
                    .error_at(line, "this is no DIMACS header")
                    .hint("a file has one line `p cnf VARIABLES CLAUSES`")
            })?;
        } else {
            for word in line.split_whitespace() {
                let literal: i64 = word.parse().map_err(|_| {
                    source
                        .error_at(word, format!("`{word}` is no literal"))
                        .hint("a clause is numbers that end with 0, such as `-1 2 0`")
                })?;
                let (mut clause, span): (Vec<i64>, Span) =
                    open.take().unwrap_or((Vec::new(), source.span_of(word)));
                if literal == 0 {
                    contents.clauses.push((clause, span.to(source.span_of(word))));
                } else {
                    contents
                        .variables
                        .entry(literal.unsigned_abs())
                        .or_insert((None, source.span_of(word)));
                    clause.push(literal);
                    open = Some((clause, span));
                }
            }
        }
    }
    if let Some((clause, span)) = open {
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
