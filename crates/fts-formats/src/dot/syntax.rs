//! The DOT language, reduced to nodes and edges with their attributes.

use fts_base::{Diagnostic, OrderedMap, Result, Source, Span, limits};

#[derive(Clone)]
pub(super) struct Id {
    pub(super) text: String,
    pub(super) span: Span,
    pub(super) is_quoted: bool,
}

pub(super) type Attributes = OrderedMap<String, Id>;

#[derive(Default)]
pub(super) struct Digraph {
    pub(super) attributes: Attributes,
    /// In the order of their first mention.
    pub(super) nodes: OrderedMap<String, (Span, Attributes)>,
    pub(super) edges: Vec<([Id; 2], Attributes)>,
    pub(super) oddities: Vec<(Oddity, Span)>,
}

/// Good DOT that FTS4VMC does not read as Graphviz does.
#[derive(Clone, Copy)]
pub(super) enum Oddity {
    EdgeInSubgraph,
    DefaultInitial,
    DefaultLabel,
    FeatureModelInList,
    Port,
    QuotedAndBare,
}

pub(super) fn parse(source: &Source) -> Result<Digraph> {
    let mut parser = Parser { source, rest: source.text(), graph: Digraph::default() };
    parser.skip()?;
    if !parser.keyword("digraph")? {
        return Err(parser.expected("`digraph`; undirected and strict graphs are not supported"));
    }
    parser.block(Defaults::default(), 0)?;
    if parser.rest.is_empty() {
        Ok(parser.graph)
    } else {
        Err(parser.expected("the end of the file after one graph"))
    }
}

#[derive(Clone, Default)]
struct Defaults {
    node: Attributes,
    edge: Attributes,
}

/// `rest` never starts with a space or a comment.
struct Parser<'a> {
    source: &'a Source,
    rest: &'a str,
    graph: Digraph,
}

impl<'a> Parser<'a> {
    /// An optional name, then statements in braces.
    fn block(&mut self, mut defaults: Defaults, depth: usize) -> Result<()> {
        limits::NESTING
            .check(depth)
            .map_err(|error| error.at(self.source.place(self.source.span_of(self.word()))))?;
        if !self.rest.starts_with('{') {
            self.id()?;
        }
        self.expect("{")?;
        while !self.sign("}")? {
            if self.keyword("subgraph")? || self.rest.starts_with('{') {
                self.block(defaults.clone(), depth + 1)?;
            } else if self.keyword("node")? {
                self.listed(&mut defaults.node, "initial", Oddity::DefaultInitial)?;
            } else if self.keyword("edge")? {
                self.listed(&mut defaults.edge, "label", Oddity::DefaultLabel)?;
            } else if self.keyword("graph")? {
                let mut attributes = Attributes::default();
                self.listed(&mut attributes, "FM", Oddity::FeatureModelInList)?;
                for (key, value) in attributes {
                    self.graph_attribute(key, value, depth)?;
                }
            } else if !self.sign(";")? {
                self.statement(&defaults, depth)?;
            }
        }
        Ok(())
    }

    /// Adds the attributes after `node`, `edge` or `graph`, where FTS4VMC does not look for `key`.
    fn listed(&mut self, attributes: &mut Attributes, key: &str, oddity: Oddity) -> Result<()> {
        let mut listed = Attributes::default();
        self.attributes(&mut listed)?;
        self.graph.oddities.extend(
            listed
                .get(key)
                .filter(|value| !value.text.is_empty())
                .map(|value| (oddity, value.span)),
        );
        attributes.extend(listed);
        Ok(())
    }

    /// A subgraph's attributes are its own, and say only how it is drawn.
    fn graph_attribute(&mut self, key: String, value: Id, depth: usize) -> Result<()> {
        if depth == 0 {
            self.graph.attributes.insert(key, value);
        } else if ["FM", "features", "parity"].contains(&key.as_str()) {
            return Err(self
                .source
                .error(value.span, format!("a subgraph cannot have its own `{key}`"))
                .hint("give it once, for the whole graph"));
        }
        Ok(())
    }

    fn statement(&mut self, defaults: &Defaults, depth: usize) -> Result<()> {
        let first = self.id()?;
        if self.sign("=")? {
            let value = self.id()?;
            return self.graph_attribute(first.text, value, depth);
        }
        let mut chain: Vec<Id> = vec![first];
        loop {
            // A port says only where an edge is drawn.
            while self.sign(":")? {
                let port = self.id()?;
                self.graph.oddities.push((Oddity::Port, port.span));
            }
            if !self.sign("->")? {
                break;
            }
            chain.push(self.id()?);
        }
        for node in &chain {
            let (first, _) = self
                .graph
                .nodes
                .entry(node.text.clone())
                .or_insert_with(|| (node.span, defaults.node.clone()));
            if self.source.slice(*first).starts_with('"') != node.is_quoted {
                self.graph.oddities.push((Oddity::QuotedAndBare, node.span));
            }
        }
        if let ([from, .., to], 1..) = (chain.as_slice(), depth) {
            self.graph.oddities.push((Oddity::EdgeInSubgraph, from.span.to(to.span)));
        }
        let mut attributes =
            if chain.len() > 1 { defaults.edge.clone() } else { Attributes::default() };
        self.attributes(&mut attributes)?;
        match chain.as_slice() {
            [node] => self.graph.nodes[&node.text].1.extend(attributes),
            _ => self.graph.edges.extend(
                chain
                    .windows(2)
                    .map(|ends| ([ends[0].clone(), ends[1].clone()], attributes.clone())),
            ),
        }
        Ok(())
    }

    fn attributes(&mut self, attributes: &mut Attributes) -> Result<()> {
        while self.sign("[")? {
            while !self.sign("]")? {
                let key = self.id()?;
                let value = if self.sign("=")? {
                    self.id()?
                } else {
                    Id { text: "true".to_owned(), span: key.span, is_quoted: false }
                };
                attributes.insert(key.text, value);
                let _separated = self.sign(",")? || self.sign(";")?;
            }
        }
        Ok(())
    }

    fn id(&mut self) -> Result<Id> {
        let mut text = String::new();
        let start = self.rest;
        let mut length = self.word().len();
        if self.rest.starts_with('"') {
            loop {
                let (quoted, after) = fts_base::text::split_quoted(self.rest)
                    .ok_or_else(|| self.expected("a string that is closed"))?;
                text.push_str(&unescape(&quoted[1..quoted.len() - 1]));
                length = start.len() - after.len();
                self.advance(quoted.len())?;
                if !self.sign("+")? {
                    break;
                }
            }
        } else if length > 0 {
            text.push_str(&start[..length]);
            self.advance(length)?;
        } else {
            return Err(self.expected(
                "a name or a string in straight double quotes; \
                 HTML labels and subgraphs as ends of an edge are not supported",
            ));
        }
        Ok(Id {
            text,
            span: self.source.span_of(&start[..length]),
            is_quoted: start.starts_with('"'),
        })
    }

    /// The bare name or number that comes next, which may be empty.
    fn word(&self) -> &'a str {
        let sign = usize::from(self.rest.strip_prefix('-').is_some_and(|rest| {
            rest.starts_with(|next: char| next.is_ascii_digit() || next == '.')
        }));
        let is_part =
            |letter: char| -> bool { letter.is_alphanumeric() || letter == '_' || letter == '.' };
        &self.rest[..self.rest[sign..]
            .find(|letter| !is_part(letter))
            .map_or(self.rest.len(), |length| sign + length)]
    }

    fn keyword(&mut self, keyword: &str) -> Result<bool> {
        let found = self.word().eq_ignore_ascii_case(keyword);
        self.advance(if found { keyword.len() } else { 0 }).map(|()| found)
    }

    fn sign(&mut self, sign: &str) -> Result<bool> {
        let found = self.rest.starts_with(sign);
        self.advance(if found { sign.len() } else { 0 }).map(|()| found)
    }

    fn expect(&mut self, sign: &str) -> Result<()> {
        if self.sign(sign)? { Ok(()) } else { Err(self.expected(&format!("`{sign}`"))) }
    }

    fn advance(&mut self, length: usize) -> Result<()> {
        self.rest = &self.rest[length..];
        self.skip()
    }

    fn skip(&mut self) -> Result<()> {
        loop {
            self.rest = self.rest.trim_start();
            if self.rest.starts_with('#') || self.rest.starts_with("//") {
                self.rest = &self.rest[self.rest.find('\n').unwrap_or(self.rest.len())..];
            } else if let Some(comment) = self.rest.strip_prefix("/*") {
                self.rest = comment
                    .split_once("*/")
                    .ok_or_else(|| self.expected("a comment that is closed"))?
                    .1;
            } else {
                return Ok(());
            }
        }
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let found =
            &self.rest[..self.word().len().max(self.rest.chars().next().map_or(0, char::len_utf8))];
        let message = if found.is_empty() {
            "the graph ends too early".to_owned()
        } else {
            format!("unexpected `{found}`")
        };
        self.source.error_at(found, message).hint(format!("expected {what}"))
    }
}

/// Graphviz's escapes for a quote, a backslash and a continued line.
fn unescape(text: &str) -> String {
    text.split("\\\\")
        .map(|part| part.replace("\\\"", "\"").replace("\\\n", ""))
        .collect::<Vec<String>>()
        .join("\\")
}
