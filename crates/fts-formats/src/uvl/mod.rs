//! The Universal Variability Language, as far as it is Boolean.

mod lines;

use fts_base::text::suggestion;
use fts_base::{Diagnostic, FxHashSet, Place, Result, Source, Span, limits};
use fts_features::{FeatureExpr, FeatureId, FeatureModel};

use crate::Importer;
use crate::boolean::{self, Symbol};
use lines::{Line, Token, Tokens, span_of};

const SECTIONS: [&str; 5] = ["namespace", "include", "imports", "features", "constraints"];
const GROUPS: [&str; 4] = ["mandatory", "optional", "or", "alternative"];
const ONLY_BOOLEAN: &str =
    "fts-mc needs a Boolean feature model; express this with features and groups, or remove it";

pub(crate) fn read(
    source: &Source,
    features: &mut FeatureModel,
    importer: &mut Importer<'_>,
) -> Result<()> {
    let mut reader: Reader<'_, '_> =
        Reader { features, importer, seen: FxHashSet::default(), importing: Vec::new(), depth: 0 };
    let (root, place): (FeatureId, Place) = reader.file(source, String::new())?;
    features.constrain(FeatureExpr::Feature(root), place);
    Ok(())
}

struct Reader<'a, 'i> {
    features: &'a mut FeatureModel,
    importer: &'a mut Importer<'i>,
    seen: FxHashSet<FeatureId>,
    /// The files being read, outermost first.
    importing: Vec<String>,
    depth: usize,
}

/// One file, at one place in the tree.
struct Unit<'a> {
    source: &'a Source,
    /// The aliases that lead here, each followed by a dot.
    prefix: String,
    namespace: Option<String>,
    /// Each alias with the path of its file.
    imports: Vec<(String, String, Span)>,
    /// They may name features that come later.
    constraints: Vec<&'a Tokens<'a>>,
}

impl Reader<'_, '_> {
    /// Returns the root.
    fn file(&mut self, source: &Source, prefix: String) -> Result<(FeatureId, Place)> {
        let sections: Vec<Line<'_>> = lines::tree(source)?;
        let mut unit: Unit<'_> =
            Unit { source, prefix, namespace: None, imports: Vec::new(), constraints: Vec::new() };
        let mut roots: Vec<&Line<'_>> = Vec::new();
        for section in &sections {
            match section.tokens.as_slice() {
                [(Token::Word("namespace"), _), name @ ..] if section.children.is_empty() => {
                    unit.namespace = Some(whole_reference(source, name, section)?)
                }
                [(Token::Word("include"), _)] => {
                    section.children.iter().try_for_each(|line| leaf(source, line).map(drop))?
                }
                [(Token::Word("imports"), _)] => {
                    section.children.iter().try_for_each(|line| unit.import(line))?
                }
                [(Token::Word("features"), _)] => roots.extend(&section.children),
                [(Token::Word("constraints"), _)] => {
                    for line in &section.children {
                        unit.constraints.push(leaf(source, line)?);
                    }
                }
                _ => {
                    let hint: String =
                        suggestion(source.slice(section.tokens[0].1), "section", SECTIONS);
                    return Err(source
                        .error(section.span(), "this starts no section of UVL")
                        .hint(format!(
                            "indent it if it belongs to the section above; else {hint}"
                        )));
                }
            }
        }
        let root: &Line<'_> = match roots.as_slice() {
            [root] => root,
            [] => {
                return Err(source
                    .error(Span::default(), "the feature model has no features")
                    .hint("add a section `features` with a root feature"));
            }
            [_, second, ..] => {
                return Err(source
                    .error(second.span(), "the feature tree has a second root")
                    .hint("put both under one feature"));
            }
        };
        self.importing.push(source.name().to_owned());
        let feature: FeatureId = self.feature(&mut unit, root)?;
        self.importing.pop();
        for tokens in &unit.constraints {
            let constraint: FeatureExpr = self.constraint(&unit, tokens)?;
            self.features.constrain(constraint, source.place(span_of(tokens)));
        }
        Ok((feature, source.place(root.span())))
    }

    fn feature<'a>(&mut self, unit: &mut Unit<'a>, line: &'a Line<'a>) -> Result<FeatureId> {
        let source: &Source = unit.source;
        limits::NESTING.check(self.depth).map_err(|error| error.at(source.place(line.span())))?;
        let tokens: &Tokens<'_> = match line.tokens.as_slice() {
            [(Token::Word("Boolean"), _), (Token::Word(_) | Token::Quoted(_), _), ..] => {
                &line.tokens[1..]
            }
            [
                (Token::Word(kind @ ("Integer" | "Real" | "String")), _),
                (Token::Word(_) | Token::Quoted(_), span),
                ..,
            ] => {
                return Err(source
                    .error(
                        line.span(),
                        format!(
                            "typed features are not supported: `{}` has the type {kind}",
                            source.slice(*span)
                        ),
                    )
                    .hint(ONLY_BOOLEAN));
            }
            [(Token::Word(word), span)] if GROUPS.contains(word) => {
                return Err(source
                    .error(*span, format!("the group `{word}` stands where a feature belongs"))
                    .hint("a group goes under a feature; check the indentation"));
            }
            all => all,
        };
        let (name, rest): (String, &Tokens<'_>) = reference(tokens).ok_or_else(|| {
            source
                .error(line.span(), "expected a feature")
                .hint("write a name, in double quotes if it has signs")
        })?;
        self.depth += 1;
        let own: FeatureId =
            self.declare(unit, &name, span_of(&tokens[..tokens.len() - rest.len()]))?;
        match rest {
            [] => {}
            [(Token::Word("cardinality"), _), ..] => {
                return Err(source
                    .error(
                        span_of(rest),
                        format!("feature cardinalities are not supported: `{name}` has one"),
                    )
                    .hint(ONLY_BOOLEAN));
            }
            [(Token::Sign("{"), _), attributes @ .., (Token::Sign("}"), _)] => {
                self.attributes(unit, own, attributes)?
            }
            _ => {
                return Err(source.error(span_of(rest), "unexpected text after the feature").hint(
                    "put a name with spaces or signs in double quotes, and attributes in `{…}`",
                ));
            }
        }
        for group in &line.children {
            let (least, most): (usize, usize) = cardinality(source, group)?;
            let children: Vec<FeatureId> = group
                .children
                .iter()
                .map(|child| self.feature(unit, child))
                .collect::<Result<_>>()?;
            self.features.constrain_group(own, &children, least, most, &source.place(group.span()));
        }
        self.depth -= 1;
        Ok(own)
    }

    /// A name behind an import's alias stands for the whole tree of that file.
    fn declare(&mut self, unit: &Unit<'_>, name: &str, span: Span) -> Result<FeatureId> {
        let qualified: String = format!("{}{name}", unit.prefix);
        let is_behind = |alias: &str| -> bool {
            name.strip_prefix(alias).is_some_and(|rest| rest.starts_with('.'))
        };
        if let Some((alias, path, import)) = unit
            .imports
            .iter()
            .filter(|import| is_behind(&import.0))
            .max_by_key(|import| import.0.len())
        {
            let imported: Source = (self.importer)(path, &unit.source.place(*import))?;
            if self.importing.iter().any(|outer| outer == imported.name()) {
                return Err(unit
                    .source
                    .error(*import, "this import goes round in a circle")
                    .hint("a feature model cannot contain itself"));
            }
            let (root, _): (FeatureId, Place) =
                self.file(&imported, format!("{}{alias}.", unit.prefix))?;
            if self.features.name(root) != qualified {
                let hint: String =
                    format!("write `{}`", &self.features.name(root)[unit.prefix.len()..]);
                return Err(unit
                    .source
                    .error(span, format!("`{name}` is not the root of the imported model"))
                    .hint(hint));
            }
            return Ok(root);
        }
        let feature: FeatureId = self.features.declare(&qualified, unit.source.place(span))?;
        if self.seen.insert(feature) {
            Ok(feature)
        } else {
            Err(unit
                .source
                .error(span, format!("there are two features `{name}`"))
                .hint("rename one of the two"))
        }
    }

    fn attributes<'a>(
        &mut self,
        unit: &mut Unit<'a>,
        feature: FeatureId,
        tokens: &'a Tokens<'a>,
    ) -> Result<()> {
        for attribute in comma_separated(tokens) {
            match attribute {
                [(Token::Word("abstract"), _)]
                | [(Token::Word("abstract"), _), (Token::Word("true"), _)] => {
                    self.features.mark_abstract(feature)
                }
                [(Token::Word("constraint"), _), constraint @ ..] if !constraint.is_empty() => {
                    unit.constraints.push(constraint)
                }
                [
                    (Token::Word("constraints"), _),
                    (Token::Sign("["), _),
                    list @ ..,
                    (Token::Sign("]"), _),
                ] => unit.constraints.extend(comma_separated(list)),
                [_, (Token::Sign("{"), _), nested @ .., (Token::Sign("}"), _)]
                    if !nested.iter().any(|token| token.0 == Token::Sign("{")) =>
                {
                    self.attributes(unit, feature, nested)?;
                }
                // Skipping a misplaced constraint would let invalid products in.
                _ => {
                    if let Some((_, span)) = attribute.iter().find(|token| {
                        matches!(
                            token.0,
                            Token::Word("constraint" | "constraints") | Token::Logic(_)
                        )
                    }) {
                        return Err(unit
                            .source
                            .error(*span, "this constraint is not where one can stand")
                            .hint(
                                "write `{constraint A => B}` or `{constraints [A => B, !C]}`, \
                             with commas between attributes",
                            ));
                    }
                }
            }
        }
        Ok(())
    }

    fn constraint(&self, unit: &Unit<'_>, tokens: &Tokens<'_>) -> Result<FeatureExpr> {
        let source: &Source = unit.source;
        let mut symbols: Vec<(Symbol, Span)> = Vec::new();
        let mut rest: &Tokens<'_> = tokens;
        while let Some(((token, span), after)) = rest.split_first() {
            let is_call: bool = matches!(
                (token, after),
                (
                    Token::Word("sum" | "avg" | "len" | "floor" | "ceil"),
                    [(Token::Logic(Symbol::Open), _), ..]
                )
            );
            let (symbol, after): (Symbol, &Tokens<'_>) = match (token, reference(rest)) {
                (Token::Logic(symbol), _) => (symbol.clone(), after),
                (Token::Word(value @ ("true" | "false")), _) => {
                    (Symbol::Const(*value == "true"), after)
                }
                (_, Some((name, after))) if !is_call => (Symbol::Name(name), after),
                (Token::Sign(sign), _) if !"+-*/<>=!".contains(sign) => {
                    return Err(source
                        .error(*span, format!("unexpected `{sign}` in a constraint"))
                        .hint("use `!`, `&`, `|`, `=>`, `<=>` and parentheses"));
                }
                _ => {
                    return Err(source
                        .error(
                            *span,
                            format!(
                                "arithmetic constraints are not supported: this one uses `{}`",
                                source.slice(*span)
                            ),
                        )
                        .hint(ONLY_BOOLEAN));
                }
            };
            symbols.push((symbol, span_of(&rest[..rest.len() - after.len()])));
            rest = after;
        }
        boolean::parse(source, &symbols, span_of(tokens), &mut |name, span| {
            let without_namespace: Option<&str> = unit
                .namespace
                .as_ref()
                .and_then(|namespace| name.strip_prefix(namespace)?.strip_prefix('.'));
            let find = |name: &str| -> Option<FeatureId> {
                self.features
                    .find(&format!("{}{name}", unit.prefix))
                    .filter(|feature| self.seen.contains(feature))
            };
            let feature: Option<FeatureId> = find(name).or_else(|| find(without_namespace?));
            feature.map(FeatureExpr::Feature).ok_or_else(|| {
                self.features.unknown(&format!("{}{name}", unit.prefix)).at(source.place(span))
            })
        })
    }
}

impl Unit<'_> {
    fn import(&mut self, line: &Line<'_>) -> Result<()> {
        let tokens: &Tokens<'_> = leaf(self.source, line)?;
        let split: usize =
            tokens.iter().position(|token| token.0 == Token::Word("as")).unwrap_or(tokens.len());
        let namespace: String = whole_reference(self.source, &tokens[..split], line)?;
        let alias: String = tokens
            .get(split + 1..)
            .map_or(Ok(namespace.clone()), |alias| whole_reference(self.source, alias, line))?;
        if self.imports.iter().any(|import| import.0 == alias) {
            return Err(self
                .source
                .error(line.span(), format!("two imports are called `{alias}`"))
                .hint("rename one with `as`"));
        }
        self.imports.push((alias, namespace.replace('.', "/") + ".uvl", line.span()));
        Ok(())
    }
}

fn leaf<'a>(source: &Source, line: &'a Line<'a>) -> Result<&'a Tokens<'a>> {
    match line.children.first() {
        Some(child) => Err(source
            .error(child.span(), "this line is indented too far")
            .hint("align it with the line above; to continue that line, put both in parentheses")),
        None => Ok(&line.tokens),
    }
}

/// Names joined by dots at the start of `tokens`, and what follows.
fn reference<'t, 'a>(mut tokens: &'t Tokens<'a>) -> Option<(String, &'t Tokens<'a>)> {
    let mut name: String = String::new();
    loop {
        let [(Token::Word(part) | Token::Quoted(part), _), rest @ ..] = tokens else { return None };
        name.push_str(part);
        let [(Token::Sign("."), _), more @ ..] = rest else { return Some((name, rest)) };
        name.push('.');
        tokens = more;
    }
}

fn whole_reference(source: &Source, tokens: &Tokens<'_>, line: &Line<'_>) -> Result<String> {
    match reference(tokens) {
        Some((name, [])) => Ok(name),
        _ => Err(source
            .error(line.span(), "expected one name here")
            .hint("write a name such as `shop.payment`")),
    }
}

fn comma_separated<'t, 'a>(tokens: &'t Tokens<'a>) -> impl Iterator<Item = &'t Tokens<'a>> {
    let mut depth: isize = 0;
    let is_separator = move |(token, _): &(Token<'_>, Span)| -> bool {
        depth += isize::from(matches!(token, Token::Sign("{" | "[") | Token::Logic(Symbol::Open)));
        depth -= isize::from(matches!(token, Token::Sign("}" | "]") | Token::Logic(Symbol::Close)));
        depth == 0 && *token == Token::Sign(",")
    };
    tokens.split(is_separator).filter(|part| !part.is_empty())
}

/// How many of a group's features go with their parent, at least and at most.
fn cardinality(source: &Source, group: &Line<'_>) -> Result<(usize, usize)> {
    let size: usize = group.children.len();
    let kinds: Vec<&Token<'_>> = group.tokens.iter().map(|token| &token.0).collect();
    let bounds: Option<(usize, usize)> = match kinds.as_slice() {
        [Token::Word("mandatory")] => Some((size, size)),
        [Token::Word("optional")] => Some((0, size)),
        [Token::Word("or")] => Some((1, size)),
        [Token::Word("alternative")] => Some((1, 1)),
        [Token::Sign("["), Token::Word(exactly), Token::Sign("]")] => {
            exactly.parse().ok().map(|count| (count, count))
        }
        [
            Token::Sign("["),
            Token::Word(least),
            Token::Sign(".."),
            Token::Sign("*"),
            Token::Sign("]"),
        ] => least.parse().ok().map(|least| (least, usize::MAX)),
        [
            Token::Sign("["),
            Token::Word(least),
            Token::Sign(".."),
            Token::Word(most),
            Token::Sign("]"),
        ] => least.parse().ok().zip(most.parse().ok()),
        _ => None,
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
