//! The lines of an SXFM feature tree.

use fts_base::text::counted;
use fts_base::{Diagnostic, Result, Source, Span};

use crate::indentation::indentation;

#[derive(Default)]
pub(super) struct Tree<'a> {
    /// The root comes first.
    pub(super) nodes: Vec<Node<'a>>,
    pub(super) groups: Vec<Group>,
}

pub(super) struct Node<'a> {
    pub(super) name: &'a str,
    pub(super) id: Option<&'a str>,
    pub(super) span: Span,
}

/// A mandatory or an optional feature is a group of one. The numbers are positions among the nodes.
pub(super) struct Group {
    pub(super) parent: usize,
    pub(super) members: Vec<usize>,
    pub(super) least: usize,
    pub(super) most: usize,
    pub(super) span: Span,
}

#[derive(Clone, Copy)]
enum Item {
    Node(usize),
    Group(usize),
}

/// A line that later ones may be below.
struct Open {
    item: Item,
    indent: usize,
    children_indent: Option<usize>,
}

pub(super) fn parse<'a>(
    source: &Source,
    lines: &'a [(String, Span)],
    warnings: &mut Vec<Diagnostic>,
) -> Result<Tree<'a>> {
    let mut tree = Tree::default();
    let mut open: Vec<Open> = Vec::new();
    for &(ref line, span) in lines {
        // As in FeatureIDE, the root's indentation is ignored.
        let indent = if open.is_empty() { 0 } else { indentation(line) };
        while open.pop_if(|outer| outer.indent >= indent).is_some() {}
        if open
            .last_mut()
            .is_some_and(|above| *above.children_indent.get_or_insert(indent) != indent)
        {
            warnings.push(
                source
                    .error(span, "this line is indented unlike the others below its parent")
                    .hint("its parent is the last line that is indented less; use one tab for each level")
                    .into_warning(),
            );
        }
        let above = open.last().map(|above| above.item);
        let item = tree.add(source, line.trim(), span, above, warnings)?;
        open.push(Open { item, indent, children_indent: None });
    }
    match tree.groups.iter().find(|group| group.least > group.members.len().min(group.most)) {
        Some(group) => Err(source
            .error(
                group.span,
                format!(
                    "no choice among {} fits this group",
                    counted(group.members.len(), "feature")
                ),
            )
            .hint("write the lower bound first, and indent enough lines `: NAME` under it")),
        None => Ok(tree),
    }
}

impl<'a> Tree<'a> {
    fn add(
        &mut self,
        source: &Source,
        line: &'a str,
        span: Span,
        above: Option<Item>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Item> {
        let error =
            |message: &str, hint: &str| -> Diagnostic { source.error(span, message).hint(hint) };
        let (marker, rest) = line.split_at(
            line.find(|letter: char| letter.is_whitespace() || "([".contains(letter))
                .unwrap_or(line.len()),
        );
        let own = self.nodes.len();
        match (marker, above) {
            (":r", None) if own == 0 => {}
            (":r", _) => {
                return Err(error(
                    "the feature tree has a second root",
                    "put both under one feature",
                ));
            }
            (":m" | ":o" | ":g" | ":", None) => {
                return Err(error(
                    "this line has no parent",
                    "the tree starts with `:r NAME`, and every other line is indented",
                ));
            }
            (":g", Some(Item::Node(parent))) => {
                let (least, most): (usize, usize) = bounds(rest).ok_or_else(|| {
                    error("this group has no cardinality", "write `:g [1,1]` or `:g [1,*]`")
                })?;
                self.groups.push(Group { parent, members: Vec::new(), least, most, span });
                return Ok(Item::Group(self.groups.len() - 1));
            }
            (":g", Some(Item::Group(_))) => {
                return Err(error(
                    "a group stands directly in another",
                    "put a feature between them",
                ));
            }
            (":m" | ":o" | ":", Some(Item::Group(group))) => {
                if marker != ":" {
                    let message = "this feature is read as a member of the group, like the others";
                    warnings
                        .push(error(message, "write `: NAME`, or indent it less").into_warning());
                }
                self.groups[group].members.push(own);
            }
            (":m" | ":o" | ":", Some(Item::Node(parent))) => {
                if marker == ":" {
                    let message = "this feature is in no group, and is read as mandatory";
                    warnings.push(
                        error(message, "write `:m`, or indent it under a `:g`").into_warning(),
                    );
                }
                let least = usize::from(marker != ":o");
                self.groups.push(Group { parent, members: vec![own], least, most: 1, span });
            }
            _ => {
                return Err(error(
                    "this is no line of a feature tree",
                    "start it with `:r`, `:m`, `:o`, `:g` or `:`, and a space",
                ));
            }
        }
        let (name, id) = name_and_id(rest.trim())
            .ok_or_else(|| error("this feature has no name", "write `NAME` or `NAME(ID)`"))?;
        self.nodes.push(Node { name, id, span });
        Ok(Item::Node(own))
    }
}

/// `NAME(ID)`, where the name may have parentheses too. An id alone is the name too.
fn name_and_id(text: &str) -> Option<(&str, Option<&str>)> {
    let (name, id) =
        text.strip_suffix(')').and_then(|text| text.rsplit_once('(')).unwrap_or((text, ""));
    match (name.trim(), id.trim()) {
        ("", "") => None,
        (name, "") => Some((name, None)),
        ("", id) => Some((id, Some(id))),
        (name, id) => Some((name, Some(id))),
    }
}

/// `[1,2]` at the end of `text`. SPLOT writes `*` or -1 for no upper bound.
fn bounds(text: &str) -> Option<(usize, usize)> {
    let (least, most) = text.strip_suffix(']')?.rsplit_once('[')?.1.split_once(',')?;
    let most = match most.trim() {
        "*" | "-1" => usize::MAX,
        number => number.parse().ok()?,
    };
    Some((least.trim().parse().ok()?, most))
}
