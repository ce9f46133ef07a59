//! From TVL's tokens to its diagram.

use fts_base::{Diagnostic, FxHashSet, OrderedMap, Result, limits};

use super::diagram::{Attribute, Bound, Diagram, Group, Node, NodeId, ROOT, Type};
use super::tokens::{Cursor, Token};
use crate::boolean::ONLY_BOOLEAN;

const KEYWORDS: [&str; 10] =
    ["root", "this", "parent", "group", "opt", "shared", "data", "true", "false", "children"];
/// After a name, these continue an expression. Another word makes the first a type.
const INFIX_WORDS: [&str; 3] = ["requires", "excludes", "in"];

pub(super) fn parse<'a>(
    tokens: &'a [Token],
    warnings: &mut Vec<Diagnostic>,
) -> Result<Diagram<'a>> {
    let mut parser = Parser {
        cursor: Cursor(tokens),
        diagram: Diagram::default(),
        shared: Vec::new(),
        warnings,
    };
    while !parser.cursor.is_at_end() {
        parser.item()?;
    }
    if parser.diagram.nodes.is_empty() {
        return Err(parser.cursor.expected("`root NAME { … }`"));
    }
    for (parent, path) in std::mem::take(&mut parser.shared) {
        parser.share(parent, &path)?;
    }
    Ok(parser.diagram)
}

struct Parser<'a, 'w> {
    cursor: Cursor<'a>,
    diagram: Diagram<'a>,
    /// Each further parent, with the path to a child that may be declared later.
    shared: Vec<(NodeId, Vec<&'a Token>)>,
    warnings: &'w mut Vec<Diagnostic>,
}

impl<'a> Parser<'a, '_> {
    fn item(&mut self) -> Result<()> {
        match self.cursor.ahead(0) {
            "const" => {
                self.cursor.next();
                self.cursor.word("`bool`, `int` or `real`")?;
                let name = self.cursor.word("a name")?;
                let value = self.cursor.through(";")?;
                once(self.diagram.constants.insert(name.text(), value), name)
            }
            keyword @ ("bool" | "int" | "real" | "enum" | "struct") => {
                self.cursor.next();
                let name = self.cursor.word("a name")?;
                let kind = match (keyword, self.rest_of_declaration()?.is_at_end()) {
                    ("bool", true) => Type::Bool,
                    ("int" | "real", true) => Type::Unbounded,
                    _ => Type::Bounded,
                };
                once(self.diagram.types.insert(name.text(), kind), name)
            }
            _ => self.top_feature(),
        }
    }

    fn rest_of_declaration(&mut self) -> Result<Cursor<'a>> {
        let end = if self.cursor.eat("{") { "}" } else { ";" };
        self.cursor.through(end)
    }

    /// The root, or a block that extends a feature. That may start with `root` too.
    fn top_feature(&mut self) -> Result<()> {
        let is_marked =
            !["{", ".", "group"].contains(&self.cursor.ahead(1)) && self.cursor.eat("root");
        let node = if !self.diagram.nodes.is_empty() {
            let path = self.cursor.path("a feature, a type or a constant")?;
            if is_marked && !self.diagram.by_name.contains_key(path[0].text()) {
                return Err(path[0]
                    .error("the feature tree has a second root")
                    .hint("list it in a group above, so that this block extends it"));
            }
            self.diagram.node(&path, ROOT)?
        } else if is_marked {
            self.new_node(None, false)?
        } else {
            return Err(self.cursor.expected("`root NAME { … }`"));
        };
        if self.description(node, 0)? {
            Ok(())
        } else {
            Err(self
                .cursor
                .expected("`{` or `group`; a constraint stands in the braces of a feature"))
        }
    }

    fn new_node(&mut self, parent: Option<NodeId>, is_optional: bool) -> Result<NodeId> {
        if KEYWORDS.contains(&self.cursor.ahead(0)) {
            return Err(self.cursor.expected("a feature"));
        }
        let depth = parent.map_or(0, |parent| self.diagram.nodes[parent].depth + 1);
        self.cursor.within_limit(depth)?;
        let name = self.cursor.word("a feature")?;
        limits::FEATURES
            .check(self.diagram.nodes.len() + 1)
            .map_err(|error| error.at(name.0.clone()))?;
        if !name.text().starts_with(|first: char| first.is_ascii_uppercase()) {
            let message = format!(
                "`{}` is read as a feature, but TVL's own parser refuses the name",
                name.text()
            );
            self.warnings
                .push(name.error(message).hint("start it with a capital, A to Z").into_warning());
        }
        let node = self.diagram.nodes.push(Node {
            name,
            parents: Vec::from_iter(parent),
            depth,
            group: None,
            children: OrderedMap::default(),
            attributes: OrderedMap::default(),
        });
        self.diagram.by_name.entry(name.text()).or_default().push(node);
        if let Some(parent) = parent {
            once(
                self.diagram.nodes[parent].children.insert(name.text(), (node, is_optional)),
                name,
            )?;
        }
        Ok(node)
    }

    /// What may follow a feature's name: its group, or its body. Returns whether there is one.
    fn description(&mut self, node: NodeId, depth: usize) -> Result<bool> {
        match self.cursor.ahead(0) {
            "[" => return Err(self.cloned_feature()),
            "group" => self.group(node, depth)?,
            "{" => {
                self.cursor.next();
                while !self.cursor.eat("}") {
                    self.body_item(node, depth)?;
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn cloned_feature(&self) -> Diagnostic {
        self.cursor.peek().error("feature cardinalities are not supported").hint(ONLY_BOOLEAN)
    }

    fn body_item(&mut self, node: NodeId, depth: usize) -> Result<()> {
        let (first, second) = (self.cursor.peek(), self.cursor.ahead(1));
        let is_type = self.diagram.types.contains_key(first.text())
            || first.text().starts_with(char::is_lowercase) && !KEYWORDS.contains(&first.text());
        match first.text() {
            "" => Err(self.cursor.expected("`}`")),
            "group" => self.group(node, depth),
            "data" if second == "{" => {
                self.cursor.next();
                self.rest_of_declaration().map(drop)
            }
            _ if is_type
                && second.starts_with(char::is_alphabetic)
                && !INFIX_WORDS.contains(&second) =>
            {
                let (kind, name) = (self.cursor.next(), self.cursor.next());
                let attribute = Attribute { kind, name, body: self.rest_of_declaration()? };
                once(self.diagram.nodes[node].attributes.insert(second, attribute), name)
            }
            _ => {
                self.diagram.constraints.push((node, self.cursor.through(";")?));
                Ok(())
            }
        }
    }

    fn group(&mut self, parent: NodeId, depth: usize) -> Result<()> {
        self.cursor.within_limit(depth)?;
        let group = Group { keyword: self.cursor.next(), bounds: self.bounds()? };
        if self.diagram.nodes[parent].group.replace(group).is_some() {
            return Err(group
                .keyword
                .error(format!("`{}` has a second group", self.diagram.nodes[parent].name.text()))
                .hint("a feature has one; give each group a feature of its own"));
        }
        self.cursor.expect("{")?;
        loop {
            if self.cursor.eat("shared") {
                self.shared.push((parent, self.cursor.path("a feature")?));
            } else {
                let is_optional = self.cursor.eat("opt");
                if self.cursor.ahead(0) == "many" {
                    return Err(self.cloned_feature());
                }
                let child = self.new_node(Some(parent), is_optional)?;
                self.description(child, depth + 1)?;
            }
            if self.cursor.eat("}") {
                return Ok(());
            } else if !self.cursor.eat(",") {
                return Err(self.cursor.expected("`,` or `}`"));
            }
        }
    }

    fn bounds(&mut self) -> Result<[Bound<'a>; 2]> {
        let named = match self.cursor.ahead(0) {
            "allOf" | "allof" => [Bound::All, Bound::All],
            "oneOf" | "oneof" => [Bound::One, Bound::One],
            "someOf" | "someof" => [Bound::One, Bound::All],
            "[" => return Ok([self.bound("[", ".")?, self.bound(".", "]")?]),
            _ => {
                return Err(self
                    .cursor
                    .expected("`allOf`, `oneOf`, `someOf`, or bounds such as `[1..2]`"));
            }
        };
        self.cursor.next();
        Ok(named)
    }

    fn bound(&mut self, before: &str, after: &str) -> Result<Bound<'a>> {
        self.cursor.expect(before)?;
        let bound = if self.cursor.eat("*") {
            Bound::All
        } else if self.cursor.peek().is_number() {
            Bound::Written(self.cursor.next())
        } else {
            Bound::Written(self.cursor.word("a number, a constant or `*`")?)
        };
        self.cursor.expect(after).map(|()| bound)
    }

    fn share(&mut self, parent: NodeId, path: &[&'a Token]) -> Result<()> {
        let child = self.diagram.node(path, parent)?;
        let (mut seen, mut open): (FxHashSet<NodeId>, Vec<NodeId>) =
            (FxHashSet::default(), vec![parent]);
        while let Some(above) = open.pop() {
            if above == child {
                return Err(path[0]
                    .error("this feature would be below itself")
                    .hint("share a feature that is not above this group"));
            }
            open.extend(
                self.diagram.nodes[above].parents.iter().filter(|&&next| seen.insert(next)),
            );
        }
        self.diagram.nodes[child].parents.push(parent);
        let name = self.diagram.nodes[child].name.text();
        once(self.diagram.nodes[parent].children.insert(name, (child, false)), path[path.len() - 1])
    }
}

/// An error if `name` has replaced something.
fn once<T>(replaced: Option<T>, name: &Token) -> Result<()> {
    match replaced {
        None => Ok(()),
        Some(_) => Err(name
            .error(format!("`{}` is declared twice in one place", name.text()))
            .hint("rename one of the two")),
    }
}
