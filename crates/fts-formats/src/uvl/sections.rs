//! The sections of one UVL file.

use fts_base::text::suggestion;
use fts_base::{Diagnostic, Result, Source, Span};

use super::lines::{Line, SECTIONS, Token, Tokens, leaf, whole_reference};

const LEVELS: [&str; 3] = ["Boolean", "Arithmetic", "Type"];
const SUBLEVELS: [&str; 5] =
    ["*", "group-cardinality", "feature-cardinality", "aggregate-function", "string-constraints"];

/// One file, at one place in the tree.
pub(super) struct Unit<'a> {
    pub(super) source: &'a Source,
    /// The aliases that lead here, each followed by a dot.
    pub(super) prefix: String,
    pub(super) namespace: Option<String>,
    pub(super) imports: Vec<Import>,
    /// They may name features that come later.
    pub(super) constraints: Vec<&'a Tokens<'a>>,
}

pub(super) struct Import {
    pub(super) namespace: String,
    pub(super) alias: String,
    pub(super) span: Span,
    pub(super) is_used: bool,
}

impl Import {
    pub(super) fn path(&self) -> String {
        self.namespace.replace('.', "/") + ".uvl"
    }
}

/// Also returns the line of the root feature.
pub(super) fn read<'a>(
    source: &'a Source,
    sections: &'a [Line<'a>],
    prefix: String,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(Unit<'a>, &'a Line<'a>)> {
    let mut unit =
        Unit { source, prefix, namespace: None, imports: Vec::new(), constraints: Vec::new() };
    let mut roots: Vec<&Line<'_>> = Vec::new();
    let mut previous: Option<usize> = None;
    for section in sections {
        let keyword = source.slice(section.tokens[0].1);
        match section.tokens.as_slice() {
            [(Token::Word("namespace"), _), name @ ..] if section.children.is_empty() => {
                unit.namespace = Some(whole_reference(source, name, section)?)
            }
            [(Token::Word("include"), _)] => {
                for line in &section.children {
                    leaf(source, line)?;
                    warnings.extend(unknown_level(source, line.span()));
                }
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
                let hint = suggestion(keyword, "section", SECTIONS);
                return Err(source
                    .error(section.span(), "this starts no section of UVL")
                    .hint(format!("indent it if it belongs to the section above; else {hint}")));
            }
        }
        let position = SECTIONS.iter().position(|&known| known == keyword);
        if position <= std::mem::replace(&mut previous, position) {
            warnings.push(
                source
                    .error(section.span(), "this section is read, but UVL does not allow it here")
                    .hint(format!("each comes once, in the order `{}`", SECTIONS.join("`, `")))
                    .into_warning(),
            );
        }
    }
    match roots.as_slice() {
        [root] => Ok((unit, root)),
        [] => Err(source
            .error(Span::default(), "the feature model has no features")
            .hint("add a section `features` with a root feature")),
        [_, second, ..] => Err(source
            .error(second.span(), "the feature tree has a second root")
            .hint("put both under one feature")),
    }
}

fn unknown_level(source: &Source, span: Span) -> Option<Diagnostic> {
    let written = source.slice(span);
    let (level, sublevel) = written.split_once('.').unwrap_or((written, "*"));
    let hint = [(level.trim(), &LEVELS[..]), (sublevel.trim(), &SUBLEVELS[..])]
        .into_iter()
        .find(|(part, known)| !known.contains(part))
        .map(|(part, known)| suggestion(part, "level", known.iter().copied()))?;
    let message = format!("`{written}` is no language level of UVL, and is skipped");
    Some(source.error(span, message).hint(hint).into_warning())
}

impl Unit<'_> {
    fn import(&mut self, line: &Line<'_>) -> Result<()> {
        let tokens = leaf(self.source, line)?;
        let split =
            tokens.iter().position(|token| token.0 == Token::Word("as")).unwrap_or(tokens.len());
        let namespace = whole_reference(self.source, &tokens[..split], line)?;
        let alias = tokens
            .get(split + 1..)
            .map_or(Ok(namespace.clone()), |alias| whole_reference(self.source, alias, line))?;
        if self.imports.iter().any(|import| import.alias == alias) {
            return Err(self
                .source
                .error(line.span(), format!("two imports are called `{alias}`"))
                .hint("rename one with `as`"));
        }
        self.imports.push(Import { namespace, alias, span: line.span(), is_used: false });
        Ok(())
    }
}
