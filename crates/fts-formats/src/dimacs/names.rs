//! What the variables of a DIMACS file are called.

use std::collections::BTreeMap;
use std::path::Path;

use fts_base::text::counted;
use fts_base::{Diagnostic, OrderedMap, Place, Result, Source};
use fts_features::{FeatureId, FeatureModel};

use crate::Importer;

/// The tools that translate Kconfig write one of these after an option's name.
const KCONFIG_TYPES: [&str; 10] = [
    "bool",
    "boolean",
    "tristate",
    "nonbool",
    "string",
    "int",
    "hex",
    "choice_bool",
    "bool_choice",
    "hidden_bool",
];

pub(super) struct Variable {
    pub(super) name: Option<String>,
    alias: Option<String>,
    place: Place,
}

impl Variable {
    /// `name` is a slice of `source`.
    pub(super) fn named(source: &Source, name: &str) -> Variable {
        Variable {
            name: Some(name.to_owned()),
            alias: kconfig_option(name).map(str::to_owned),
            place: source.place(source.span_of(name)),
        }
    }

    pub(super) fn unnamed(place: Place) -> Variable {
        Variable { name: None, alias: None, place }
    }
}

fn kconfig_option(name: &str) -> Option<&str> {
    let mut words = name.split_whitespace();
    let (option, kind) = words.next().zip(words.next())?;
    (option.starts_with("CONFIG_") || KCONFIG_TYPES.contains(&kind)).then_some(option)
}

/// Whether this cannot be taken for prose.
pub(super) fn is_plain(name: &str) -> bool {
    !name.contains(char::is_whitespace) || kconfig_option(name).is_some()
}

/// The first of a variable's `comments`, or the first that is no prose.
pub(super) fn choose<'a>(
    source: &Source,
    number: u64,
    comments: &[&'a str],
    warnings: &mut Vec<Diagnostic>,
) -> &'a str {
    let first = comments[0];
    let chosen = comments.iter().copied().find(|name| is_plain(name)).unwrap_or(first);
    if let Some(other) =
        comments.iter().find(|&&other| other != chosen && (other == first || is_plain(other)))
    {
        warnings.push(
            source
                .error_at(other, format!("variable {number} is called `{chosen}`, not `{other}`"))
                .hint("keep one name, and start other comments with a word; FeatureIDE takes the first")
                .into_warning(),
        );
    }
    chosen
}

/// TVL's parser writes the names into a second file, which VIBeS reads: `NUMBER [NAME]` on each line.
/// Returns whether it is there and fits.
pub(super) fn apply_map(
    variables: &mut BTreeMap<u64, Variable>,
    header: &Place,
    importer: &mut Importer<'_>,
    warnings: &mut Vec<Diagnostic>,
) -> bool {
    let own = Path::new(header.source.name());
    // Without an extension it is a stream, which has nothing beside it.
    let Some(stem) = own.extension().filter(|&extension| extension != "map").and(own.file_stem())
    else {
        return false;
    };
    // Most files have none, and VIBeS gives the same extension to binary files.
    let Ok(map) = importer(&format!("{}.map", stem.to_string_lossy()), header) else {
        return false;
    };
    let mut named: BTreeMap<u64, &str> = BTreeMap::new();
    for line in map.text().lines().map(str::trim).filter(|line| !line.is_empty()) {
        let (number, name) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let (message, hint) = match number.parse::<u64>() {
            Ok(_) if name.is_empty() => continue,
            Ok(number) if !variables.contains_key(&number) => (
                format!("`{}` has no variable {number}", own.display()),
                "no name is taken from this file, which seems to belong to another",
            ),
            Ok(number) if named.insert(number, name.trim_start()).is_none() => continue,
            Ok(number) => {
                (format!("variable {number} is named twice"), "no name is taken from this file")
            }
            Err(_) => {
                ("this line is not `NUMBER NAME`".to_owned(), "no name is taken from this file")
            }
        };
        warnings.push(map.error_at(line, message).hint(hint).into_warning());
        return false;
    }
    for (number, name) in named {
        let former = variables.remove(&number).and_then(|variable| variable.name);
        let alias = former.or_else(|| Some(number.to_string()));
        variables.insert(number, Variable { alias, ..Variable::named(&map, name) });
    }
    true
}

/// A variable without a name of its own is called by its number.
pub(super) fn declare(
    variables: BTreeMap<u64, Variable>,
    features: &mut FeatureModel,
    warnings: &mut Vec<Diagnostic>,
) -> Result<BTreeMap<u64, FeatureId>> {
    let mut bearers: OrderedMap<&str, Vec<u64>> = OrderedMap::default();
    let mut numbered: Vec<u64> = Vec::new();
    for (&number, variable) in &variables {
        match &variable.name {
            Some(name) => bearers.entry(name).or_default().push(number),
            None => numbered.push(number),
        }
    }
    let mut withdraw = |name: &str, numbers: &[u64], count: usize| {
        let message = format!("{} are named `{name}`", counted(count, "variable"));
        let last = numbers[numbers.len() - 1];
        warnings.push(
            Diagnostic::error(message)
                .at(variables[&last].place.clone())
                .hint(format!("each is called by its number instead, this one `{last}`"))
                .into_warning(),
        );
    };
    bearers.retain(|name, numbers| {
        if numbers.len() > 1 {
            withdraw(name, numbers, numbers.len());
            numbered.extend(numbers.iter());
        }
        numbers.len() == 1
    });
    // A name may itself be the number that another variable goes by.
    while let Some(number) = numbered.pop() {
        if let Some((name, numbers)) = bearers.swap_remove_entry(number.to_string().as_str()) {
            withdraw(name, &numbers, 2);
            numbered.extend(numbers);
        }
    }
    let mut ids: BTreeMap<u64, FeatureId> = BTreeMap::new();
    for (&number, variable) in &variables {
        let name = variable.name.clone().filter(|name| bearers.contains_key(name.as_str()));
        let name = name.unwrap_or_else(|| number.to_string());
        ids.insert(number, features.declare(&name, variable.place.clone())?);
    }
    let has_names = variables.values().any(|variable| variable.name.is_some());
    for (number, variable) in &variables {
        if has_names && variable.name.is_none() {
            features.mark_helper(ids[number]);
        }
        let withdrawn = variable.name.iter().filter(|name| !bearers.contains_key(name.as_str()));
        for alias in withdrawn.chain(&variable.alias) {
            features.add_alias(alias, ids[number]);
        }
    }
    Ok(ids)
}
