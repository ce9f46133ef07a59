//! What a TVL file declares, and what a dotted path in it leads to.

use fts_base::text::suggestion;
use fts_base::{Diagnostic, FxHashMap, IndexVec, OrderedMap, Result, define_index_type};

use super::tokens::{Cursor, Token};

define_index_type! { pub(super) struct NodeId = u32; }

pub(super) const ROOT: NodeId = NodeId::from_raw_unchecked(0);

/// Expressions are kept as tokens, since they may name what is declared later.
#[derive(Default)]
pub(super) struct Diagram<'a> {
    /// A node comes after its first parent.
    pub(super) nodes: IndexVec<NodeId, Node<'a>>,
    pub(super) by_name: OrderedMap<&'a str, Vec<NodeId>>,
    pub(super) constraints: Vec<(NodeId, Cursor<'a>)>,
    /// Each with its value.
    pub(super) constants: FxHashMap<&'a str, Cursor<'a>>,
    pub(super) types: FxHashMap<&'a str, Type>,
}

pub(super) struct Node<'a> {
    pub(super) name: &'a Token,
    /// Several if it is shared.
    pub(super) parents: Vec<NodeId>,
    pub(super) depth: usize,
    pub(super) group: Option<Group<'a>>,
    /// Each with whether it is `opt`.
    pub(super) children: OrderedMap<&'a str, (NodeId, bool)>,
    pub(super) attributes: OrderedMap<&'a str, Attribute<'a>>,
}

#[derive(Clone, Copy)]
pub(super) struct Group<'a> {
    pub(super) keyword: &'a Token,
    pub(super) bounds: [Bound<'a>; 2],
}

#[derive(Clone, Copy)]
pub(super) enum Bound<'a> {
    One,
    /// The number of children.
    All,
    /// A number or a constant.
    Written(&'a Token),
}

pub(super) struct Attribute<'a> {
    pub(super) kind: &'a Token,
    pub(super) name: &'a Token,
    /// What follows the name.
    pub(super) body: Cursor<'a>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Type {
    Bool,
    /// `int` or `real`.
    Unbounded,
    /// It may lack the value that an attribute is given.
    Bounded,
}

pub(super) enum Target<'a> {
    Node(NodeId),
    Attribute(NodeId, &'a str),
}

impl<'a> Diagram<'a> {
    pub(super) fn type_of(&self, kind: &Token) -> Result<Type> {
        match kind.text() {
            "bool" => Ok(Type::Bool),
            "int" | "real" | "enum" => Ok(Type::Unbounded),
            name => self.types.get(name).copied().ok_or_else(|| {
                let mut known: Vec<&str> = self.types.keys().copied().collect();
                known.sort_unstable();
                known.extend(["bool", "int", "real", "enum"]);
                kind.error(format!("unknown type `{name}`")).hint(suggestion(name, "type", known))
            }),
        }
    }

    /// The feature at the end of `path`, which is written inside the feature `this`.
    pub(super) fn node(&self, path: &[&'a Token], this: NodeId) -> Result<NodeId> {
        match self.target(path, this)? {
            Target::Node(node) => Ok(node),
            Target::Attribute(_, name) => {
                Err(path[0].error(format!("`{name}` is an attribute")).hint("name a feature here"))
            }
        }
    }

    pub(super) fn target(&self, path: &[&'a Token], this: NodeId) -> Result<Target<'a>> {
        let first = path[0];
        let (mut node, rest) = match first.text() {
            "root" => (ROOT, &path[1..]),
            "this" => (this, &path[1..]),
            name if name == "parent" || self.nodes[this].attributes.contains_key(name) => {
                (this, path)
            }
            _ => (self.named(first)?, &path[1..]),
        };
        for (index, step) in rest.iter().enumerate() {
            let (here, name) = (&self.nodes[node], step.text());
            node = match (here.children.get(name), here.parents.as_slice()) {
                (Some(&(child, _)), _) => child,
                (None, &[parent]) if name == "parent" => parent,
                _ if name == "parent" => {
                    return Err(step
                        .error(format!("`{}` has {} parents", here.name.text(), here.parents.len()))
                        .hint("name the feature that you mean"));
                }
                _ => return self.attribute(node, step, &rest[index + 1..]),
            };
        }
        Ok(Target::Node(node))
    }

    pub(super) fn attribute(
        &self,
        owner: NodeId,
        step: &'a Token,
        fields: &[&Token],
    ) -> Result<Target<'a>> {
        let (node, name) = (&self.nodes[owner], step.text());
        let attribute = node.attributes.get(name).ok_or_else(|| {
            let known = node.children.keys().chain(node.attributes.keys()).copied();
            step.error(format!("`{}` has no child or attribute `{name}`", node.name.text()))
                .hint(suggestion(name, "name", known))
        })?;
        match (self.type_of(attribute.kind)?, fields) {
            (Type::Bool, []) => Ok(Target::Attribute(owner, name)),
            (Type::Bool, [field, ..]) => {
                Err(field.error(format!("`{name}` has no fields")).hint("it is a `bool`"))
            }
            _ => Err(not_boolean(
                step,
                &format!("`{name}`, of the type `{}`", attribute.kind.text()),
            )),
        }
    }

    fn named(&self, token: &Token) -> Result<NodeId> {
        let name = token.text();
        match self.by_name.get(name).map(Vec::as_slice) {
            Some(&[node]) => Ok(node),
            Some(&[first, second, ..]) => {
                let [first, second] = [first, second].map(|node| self.full_name(node));
                Err(token
                    .error(format!("several features are called `{name}`"))
                    .hint(format!("write a path, such as `{first}` or `{second}`")))
            }
            _ => Err(token.error(format!("unknown feature `{name}`")).hint(suggestion(
                name,
                "feature",
                self.by_name.keys().copied(),
            ))),
        }
    }

    /// The path to `node` from the nearest feature whose name is its own.
    pub(super) fn full_name(&self, node: NodeId) -> String {
        let name = |node: NodeId| -> &str { self.nodes[node].name.text() };
        let above = |&node: &NodeId| -> Option<NodeId> {
            self.nodes[node].parents.first().copied().filter(|_| self.by_name[name(node)].len() > 1)
        };
        let mut path: Vec<&str> = std::iter::successors(Some(node), above).map(name).collect();
        path.reverse();
        path.join(".")
    }
}

pub(super) fn not_boolean(token: &Token, what: &str) -> Diagnostic {
    token
        .error(format!("only Boolean constraints are supported: this one uses {what}"))
        .hint(crate::boolean::ONLY_BOOLEAN)
}
