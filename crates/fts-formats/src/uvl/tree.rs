//! The features and groups of a UVL file.

use fts_base::{Diagnostic, Result, Source, limits};
use fts_features::FeatureId;

use super::lines::{Line, SECTIONS, Token, Tokens, reference, span_of};
use super::sections::{Import, Unit};
use super::{Reader, attributes};
use crate::boolean::ONLY_BOOLEAN;

const GROUPS: [&str; 4] = ["mandatory", "optional", "or", "alternative"];
/// A feature's type changes no product unless a constraint reads its value, which is refused.
const TYPES: [&str; 4] = ["Boolean", "Integer", "Real", "String"];
const OTHER_KEYWORDS: [&str; 12] = [
    "as",
    "constraint",
    "cardinality",
    "len",
    "sum",
    "avg",
    "floor",
    "ceil",
    "Type",
    "Arithmetic",
    "true",
    "false",
];

impl Reader<'_, '_> {
    pub(super) fn feature<'a>(
        &mut self,
        unit: &mut Unit<'a>,
        line: &'a Line<'a>,
        is_optional: bool,
    ) -> Result<FeatureId> {
        let source = unit.source;
        limits::NESTING.check(self.depth).map_err(|error| error.at(source.place(line.span())))?;
        let tokens = match line.tokens.as_slice() {
            [(Token::Word(kind), _), (Token::Word(_) | Token::Quoted(_), _), ..]
                if TYPES.contains(kind) =>
            {
                &line.tokens[1..]
            }
            [(Token::Word(word), span)] if GROUPS.contains(word) => {
                return Err(source
                    .error(*span, format!("the group `{word}` stands where a feature belongs"))
                    .hint("a group goes under a feature; check the indentation"));
            }
            all => all,
        };
        let (name, rest) = reference(tokens).ok_or_else(|| {
            source
                .error(line.span(), "expected a feature")
                .hint("write a name, in double quotes if it has signs")
        })?;
        self.depth += 1;
        let own = self.declare(unit, &name, &tokens[..tokens.len() - rest.len()])?;
        match after_cardinality(source, &name, rest, is_optional)? {
            [] => {}
            [(Token::Sign("{"), _), list @ .., (Token::Sign("}"), _)] => {
                if attributes::read(unit, list, self.warnings)? {
                    self.features.mark_abstract(own);
                }
            }
            rest => {
                return Err(source.error(span_of(rest), "unexpected text after the feature").hint(
                    "put a name with spaces or signs in double quotes, and attributes in `{…}`",
                ));
            }
        }
        for group in &line.children {
            let (least, most) = group_bounds(source, group)?;
            let children: Vec<FeatureId> = group
                .children
                .iter()
                .map(|child| self.feature(unit, child, least == 0))
                .collect::<Result<_>>()?;
            self.features.constrain_group(own, &children, least, most, &source.place(group.span()));
        }
        self.depth -= 1;
        Ok(own)
    }

    /// A name behind an import's alias stands for the whole tree of that file.
    fn declare(
        &mut self,
        unit: &mut Unit<'_>,
        name: &str,
        written: &Tokens<'_>,
    ) -> Result<FeatureId> {
        let (source, span) = (unit.source, span_of(written));
        let qualified = format!("{}{name}", unit.prefix);
        if let Some(import) = unit
            .imports
            .iter_mut()
            .filter(|import| behind(&import.alias, name).is_some())
            .max_by_key(|import| import.alias.len())
        {
            import.is_used = true;
            let root = self.submodel(source, import, &unit.prefix)?;
            if self.features.name(root) != qualified {
                let own = self.features.name(root);
                return Err(source
                    .error(span, format!("`{name}` is not the root of the imported model"))
                    .hint(format!("write `{}`", own.strip_prefix(&unit.prefix).unwrap_or(own))));
            }
            return Ok(root);
        }
        self.warnings.extend(doubtful_name(unit, name, written));
        let feature = self.features.declare(&qualified, source.place(span))?;
        if self.seen.insert(feature) {
            Ok(feature)
        } else {
            Err(source
                .error(span, format!("there are two features `{name}`"))
                .hint("rename one of the two"))
        }
    }

    /// Returns its root.
    fn submodel(&mut self, source: &Source, import: &Import, prefix: &str) -> Result<FeatureId> {
        let imported = (self.importer)(&import.path(), &source.place(import.span))?;
        if self.importing.iter().any(|outer| outer == imported.name()) {
            return Err(source
                .error(import.span, "this import goes round in a circle")
                .hint("a feature model cannot contain itself"));
        }
        let (root, _) = self.file(&imported, format!("{prefix}{}.", import.alias))?;
        Ok(root)
    }
}

/// What follows `prefix` and a dot in `name`.
pub(super) fn behind<'a>(prefix: &str, name: &'a str) -> Option<&'a str> {
    name.strip_prefix(prefix)?.strip_prefix('.')
}

/// The warning for the name of a plain feature that UVL's own parser does not read as one.
fn doubtful_name(unit: &Unit<'_>, name: &str, written: &Tokens<'_>) -> Option<Diagnostic> {
    let (message, hint): (String, String) = match written {
        [(Token::Word(word), _)] if needs_quotes(word) => (
            format!("UVL allows the name `{name}` only in double quotes"),
            format!("write `\"{name}\"`, here and in the constraints"),
        ),
        [_] => return None,
        _ => {
            let prefix = name.rsplit_once('.')?.0;
            let meant = unit.imports.iter().find_map(|import| {
                Some(format!("write `{}.{}`", import.alias, behind(&import.namespace, name)?))
            });
            (
                format!("`{name}` is read as a plain feature: no import is called `{prefix}`"),
                meant.unwrap_or_else(|| {
                    format!("to use that model, list `{prefix}` under `imports`")
                }),
            )
        }
    };
    Some(unit.source.error(span_of(written), message).hint(hint).into_warning())
}

fn needs_quotes(word: &str) -> bool {
    !word.starts_with(|first: char| first.is_ascii_alphabetic())
        || word.contains(|letter: char| !letter.is_ascii() && !"§äüöß".contains(letter))
        || [&SECTIONS[..], &GROUPS, &TYPES, &OTHER_KEYWORDS].iter().any(|list| list.contains(&word))
}

/// Skips a feature's cardinality if it says what the tree says already.
fn after_cardinality<'t, 'a>(
    source: &Source,
    name: &str,
    tokens: &'t Tokens<'a>,
    is_optional: bool,
) -> Result<&'t Tokens<'a>> {
    let [(Token::Word("cardinality"), _), rest @ ..] = tokens else { return Ok(tokens) };
    let length = rest.iter().position(|token| token.0 == Token::Sign("{")).unwrap_or(rest.len());
    match bounds(&rest[..length]) {
        Some((1, 1)) => Ok(&rest[length..]),
        Some((0, 1)) if is_optional => Ok(&rest[length..]),
        _ => Err(source
            .error(
                span_of(tokens),
                format!("feature cardinalities are not supported: `{name}` has one"),
            )
            .hint(ONLY_BOOLEAN)),
    }
}

/// `[1]`, `[1..2]` or `[1..*]`.
fn bounds(tokens: &Tokens<'_>) -> Option<(usize, usize)> {
    let [(Token::Sign("["), _), (Token::Word(least), _), rest @ .., (Token::Sign("]"), _)] = tokens
    else {
        return None;
    };
    let least: usize = least.parse().ok()?;
    match rest {
        [] => Some((least, least)),
        [(Token::Sign(".."), _), (Token::Sign("*"), _)] => Some((least, usize::MAX)),
        [(Token::Sign(".."), _), (Token::Word(most), _)] => Some((least, most.parse().ok()?)),
        _ => None,
    }
}

/// How many of a group's features go with their parent, at least and at most.
fn group_bounds(source: &Source, group: &Line<'_>) -> Result<(usize, usize)> {
    let size = group.children.len();
    let bounds = match group.tokens.as_slice() {
        [(Token::Word("mandatory"), _)] => Some((size, size)),
        [(Token::Word("optional"), _)] => Some((0, size)),
        [(Token::Word("or"), _)] => Some((1, size)),
        [(Token::Word("alternative"), _)] => Some((1, 1)),
        tokens => bounds(tokens),
    };
    let error = |message: &str, hint: &str| -> Diagnostic {
        source.error(group.span(), message).hint(hint)
    };
    match bounds {
        None => Err(error(
            "expected a group",
            "write `mandatory`, `optional`, `or`, `alternative`, or a cardinality such as `[1..2]`",
        )),
        Some(_) if size == 0 => Err(error("this group has no features", "indent them under it")),
        Some((least, most)) if least > most => {
            Err(error("this cardinality is empty", "write the lower bound first"))
        }
        Some(bounds) => Ok(bounds),
    }
}
