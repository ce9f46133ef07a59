//! A report for programs as a tree, which serde writes as JSON or as RON.

use fts_base::{EdgeId, FxHashMap, LabelId, Result, StateId};
use fts_model::{Absent, Model, Step};
use serde::ser::{Serialize, SerializeSeq, SerializeStruct, Serializer};

/// Most records are a set of products with further keys. serde would flatten those into maps,
/// which RON writes differently from structs, so the report is built as a tree.
pub(crate) enum Node<'a> {
    Text(String),
    /// `null` in JSON.
    Optional(Option<String>),
    Count(u64),
    Seconds(f64),
    Flag(bool),
    List(Vec<Node<'a>>),
    Record(Fields<'a>),
    /// Spelled out only while it is written, since evidence can have a million steps.
    Steps(&'a Model, &'a Absent, &'a [EdgeId]),
}

pub(crate) type Fields<'a> = Vec<(&'static str, Node<'a>)>;

impl Serialize for Node<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        match self {
            Node::Text(text) => text.serialize(serializer),
            Node::Optional(text) => text.serialize(serializer),
            Node::Count(count) => count.serialize(serializer),
            Node::Seconds(seconds) => seconds.serialize(serializer),
            Node::Flag(flag) => flag.serialize(serializer),
            Node::List(items) => items.serialize(serializer),
            Node::Steps(model, absent, edges) => serialize_steps(model, absent, edges, serializer),
            Node::Record(fields) => {
                let mut record = serializer.serialize_struct("Record", fields.len())?;
                fields.iter().try_for_each(|(key, value)| record.serialize_field(key, value))?;
                record.end()
            }
        }
    }
}

impl From<String> for Node<'_> {
    fn from(text: String) -> Self {
        Node::Text(text)
    }
}

impl From<&str> for Node<'_> {
    fn from(text: &str) -> Self {
        Node::Text(text.to_owned())
    }
}

impl From<usize> for Node<'_> {
    fn from(count: usize) -> Self {
        Node::Count(count as u64)
    }
}

impl<'a, T: Into<Node<'a>>> FromIterator<T> for Node<'a> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Node::List(items.into_iter().map(Into::into).collect())
    }
}

pub(crate) fn each<'a, T>(
    items: impl IntoIterator<Item = T>,
    record: impl Fn(T) -> Result<Fields<'a>>,
) -> Result<Node<'a>> {
    items.into_iter().map(|item| record(item).map(Node::Record)).collect()
}

pub(crate) fn step<'a>(step: Step) -> Fields<'a> {
    vec![("from", step.from.into()), ("action", step.action.into()), ("to", step.to.into())]
}

pub(crate) fn place_fields<'a>((file, line, column): (&str, usize, usize)) -> Fields<'a> {
    vec![("file", file.into()), ("line", line.into()), ("column", column.into())]
}

#[derive(serde::Serialize)]
struct WrittenStep<'a> {
    from: &'a str,
    action: &'a str,
    to: &'a str,
}

fn serialize_steps<S: Serializer>(
    model: &Model,
    absent: &Absent,
    edges: &[EdgeId],
    serializer: S,
) -> std::result::Result<S::Ok, S::Error> {
    let mut actions: FxHashMap<LabelId, String> = FxHashMap::default();
    let mut source: Option<(StateId, String)> = None;
    let mut list = serializer.serialize_seq(Some(edges.len()))?;
    for edge in edges.iter().map(|&edge| model.graph.edge(edge)) {
        source.take_if(|(state, _)| *state != edge.source);
        list.serialize_element(&WrittenStep {
            from: &source
                .get_or_insert_with(|| (edge.source, model.state_name_without(edge.source, absent)))
                .1,
            action: actions
                .entry(edge.label)
                .or_insert_with(|| model.action(edge.label).to_string()),
            to: &model.state_name_without(edge.target, absent),
        })?;
    }
    list.end()
}
