//! DIMACS CNF, with names in `c N name` comments or in a `.map` file.

mod names;
mod scan;

use std::collections::BTreeMap;

use fts_base::text::counted;
use fts_base::{Diagnostic, Result, Source, Span, limits};
use fts_features::{FeatureExpr, FeatureModel, Literal};

use crate::Importer;
use names::Variable;
use scan::{Contents, Header};

pub(crate) fn read(
    source: &Source,
    features: &mut FeatureModel,
    importer: &mut Importer<'_>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<()> {
    let contents = scan::scan(source, warnings)?;
    let header = contents.header.ok_or_else(|| {
        source
            .error(Span::default(), "the DIMACS header is missing")
            .hint("add `p cnf VARIABLES CLAUSES` before the clauses")
    })?;
    let header_place = source.place(source.span_of(header.line));
    let mut variables = variables(source, &contents, header, warnings)?;
    if variables.values().any(|variable| variable.name.is_none())
        && names::apply_map(&mut variables, &header_place, importer, warnings)
    {
        // TVL's parser numbers from 2, and its header counts the variables that there are.
        let exists = |number: &u64, variable: &Variable| -> bool {
            variable.name.is_some() || contents.first_uses.contains_key(number)
        };
        let count = variables.iter().filter(|(number, variable)| exists(number, variable)).count();
        if count as u64 == header.variables {
            variables.retain(|number, variable| exists(number, variable));
        }
    }
    if (header.variables, header.clauses) != (variables.len() as u64, contents.clauses.len() as u64)
    {
        let message = format!(
            "the header's counts are off: the file has {} and {}",
            counted(variables.len(), "variable"),
            counted(contents.clauses.len(), "clause")
        );
        warnings.push(
            source.error_at(header.line, message).hint("what the file has is used").into_warning(),
        );
    }
    let ids = names::declare(variables, features, warnings)?;
    for (clause, span) in contents.clauses {
        let literals = clause.iter().map(|literal| {
            Literal { feature: ids[&literal.unsigned_abs()], present: *literal > 0 }.into()
        });
        features.constrain(FeatureExpr::any(literals), source.place(span));
    }
    Ok(())
}

/// Each variable that is announced, used or named.
fn variables(
    source: &Source,
    contents: &Contents<'_>,
    header: Header<'_>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<BTreeMap<u64, Variable>> {
    let used = &contents.first_uses;
    let mut variables: BTreeMap<u64, Variable> = BTreeMap::new();
    for (&number, comments) in &contents.comments {
        let name = names::choose(source, number, comments, warnings);
        // Prose may start with a number too.
        if number <= header.variables || used.contains_key(&number) || names::is_plain(name) {
            variables.insert(number, Variable::named(source, name));
        }
    }
    let names_list_all =
        !variables.is_empty() && used.keys().all(|number| variables.contains_key(number));
    for (&number, &span) in used {
        variables.entry(number).or_insert_with(|| Variable::unnamed(source.place(span)));
    }
    let place = source.place(source.span_of(header.line));
    match limits::FEATURES.check(usize::try_from(header.variables).unwrap_or(usize::MAX)) {
        Ok(()) => {
            for number in 1..=header.variables {
                variables.entry(number).or_insert_with(|| Variable::unnamed(place.clone()));
            }
        }
        // Such a header is absurd, and gets the warning on its counts.
        Err(_) if names_list_all => {}
        Err(error) => return Err(error.at(place)),
    }
    Ok(variables)
}
