//! The report for programs, as JSON or RON. `docs/reports.md` describes its keys.

use std::cell::Cell;

use fts_base::{EdgeId, FxHashMap, LabelId, Result, StateId};
use fts_features::ProductSet;
use fts_model::{Absent, Finding, Model, Step, Subject};
use serde::ser::{Serialize, SerializeSeq, SerializeStruct, Serializer};

use crate::outcome::{lint_lists, lint_places};
use crate::products::Namer;
use crate::{
    Body, Choice, Explanation, Group, IdlePart, Report, ReportedValues, Solved, Stat, TraceRound,
    Vacuity, Verdict,
};

const VERSION: u64 = 1;
/// An example for each of more unused features would take a search each, and fill gigabytes.
const MOST_UNUSED_EXAMPLES: usize = 2_000;

impl Report<'_> {
    pub fn to_json(&self) -> Result<String> {
        Ok(crate::json::to_string(&self.document()?))
    }

    pub fn to_ron(&self) -> Result<String> {
        let style = ron::ser::PrettyConfig::new().depth_limit(5).new_line("\n");
        Ok(ron::ser::to_string_pretty(&self.document()?, style)
            .expect("a report has only strings and numbers")
            + "\n")
    }

    fn document(&self) -> Result<Node<'_>> {
        let writer =
            Writer { namer: Namer::new(self), list: self.list, examples: self.examples.into() };
        let mut fields: Fields<'_> = vec![
            ("version", Node::Count(VERSION)),
            ("features", writer.namer.names(&self.family.shown()).into_iter().collect()),
            ("family", Node::Record(writer.set(&self.family.all())?)),
        ];
        fields.extend(
            self.added.map(|added| ("added", writer.namer.names(added).into_iter().collect())),
        );
        match self.body {
            Body::Products => {}
            Body::Check(model, verdicts) => {
                fields.push(("results", each(verdicts, |verdict| writer.verdict(model, verdict))?))
            }
            Body::Solve(model, solved) => fields.extend(writer.solved(model, solved)?),
            Body::Lint(findings) => {
                for (key, _, list) in lint_lists(findings) {
                    let are_many = key == "unused_features" && list.len() > MOST_UNUSED_EXAMPLES;
                    writer.examples.set(self.examples && !are_many);
                    fields.push((
                        key,
                        each(list.iter().zip(lint_places(list)), |(finding, place)| {
                            writer.finding(finding, place)
                        })?,
                    ));
                }
            }
        }
        let stat = |stat: &Stat| -> Node<'_> {
            match stat {
                Stat::Count(count) => (*count).into(),
                Stat::Time(time) => Node::Seconds(time.as_micros() as f64 / 1e6),
                Stat::Word(word) => (*word).into(),
            }
        };
        fields.extend(self.stats.map(|stats| {
            ("stats", Node::Record(stats.iter().map(|(key, value)| (*key, stat(value))).collect()))
        }));
        Ok(Node::Record(fields))
    }
}

/// Most records are a set of products with further keys. serde would flatten those into maps,
/// which RON writes differently from structs, so the report is built as a tree.
enum Node<'a> {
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

type Fields<'a> = Vec<(&'static str, Node<'a>)>;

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

fn each<'a, T>(
    items: impl IntoIterator<Item = T>,
    record: impl Fn(T) -> Result<Fields<'a>>,
) -> Result<Node<'a>> {
    items.into_iter().map(|item| record(item).map(Node::Record)).collect()
}

fn step<'a>(step: Step) -> Fields<'a> {
    vec![("from", step.from.into()), ("action", step.action.into()), ("to", step.to.into())]
}

fn place_fields<'a>((file, line, column): (&str, usize, usize)) -> Fields<'a> {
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

struct Writer<'a> {
    namer: Namer<'a>,
    list: bool,
    examples: Cell<bool>,
}

impl<'a> Writer<'a> {
    fn set(&self, set: &ProductSet) -> Result<Fields<'a>> {
        let described = &self.namer.describe(set);
        let mut fields: Fields<'a> = vec![
            (
                "count",
                described
                    .count
                    .as_ref()
                    .map_or(Node::Optional(None), |count| count.to_string().into()),
            ),
            ("expression", Node::Optional(described.expression.clone())),
        ];
        if self.list {
            fields.push((
                "products",
                self.namer.list(set)?.into_iter().map(Node::from_iter).collect(),
            ));
        }
        if self.examples.get()
            && let Some(example) = self.namer.example(set)
        {
            fields.push(("example", self.namer.names(&example).into_iter().collect()));
        }
        Ok(fields)
    }

    fn set_with(
        &self,
        set: &ProductSet,
        more: impl IntoIterator<Item = (&'static str, Node<'a>)>,
    ) -> Result<Fields<'a>> {
        Ok(self.set(set)?.into_iter().chain(more).collect())
    }

    fn verdict(&self, model: &'a Model, verdict: &'a Verdict) -> Result<Fields<'a>> {
        let mut fields: Fields<'a> = vec![
            ("name", verdict.name.as_str().into()),
            ("formula", verdict.formula.as_str().into()),
            ("satisfied", Node::Record(self.set(&verdict.satisfied)?)),
            ("violated", Node::Record(self.set(&verdict.satisfied.complement())?)),
        ];
        if !verdict.fairness.is_empty() {
            fields.push(("fairness", verdict.fairness.iter().cloned().collect()));
        }
        if let Some(Vacuity { vacuous, parts }) = &verdict.vacuity {
            fields.push(("vacuous", Node::Record(self.set(vacuous)?)));
            for (key, is_atom) in [("vacuous_parts", true), ("unmet_premises", false)] {
                let listed = parts.iter().filter(|part| part.is_atom == is_atom);
                fields.push((key, each(listed, |part| self.idle_part(part))?));
            }
        }
        if let Some(explanation) = &verdict.explanation {
            fields.extend(self.explanation(model, explanation)?);
        }
        fields.extend(self.trace(verdict.trace.as_deref())?);
        Ok(fields)
    }

    fn idle_part(&self, part: &IdlePart) -> Result<Fields<'a>> {
        let (line, column) = part.place.line_and_column();
        let place = place_fields((part.place.source.name(), line, column));
        self.set_with(
            &part.products,
            [("part", part.text.as_str().into())].into_iter().chain(place),
        )
    }

    fn explanation(&self, model: &'a Model, explanation: &'a Explanation) -> Result<Fields<'a>> {
        let group = |group: &'a Group| -> Result<Fields<'a>> {
            let run = group.run.iter().flat_map(|[stem, cycle]| {
                [
                    ("stem", Node::Steps(model, &group.absent, stem)),
                    ("loop", Node::Steps(model, &group.absent, cycle)),
                ]
            });
            self.set_with(
                &group.products,
                [
                    ("verdict", group.verdict().into()),
                    ("transitions", Node::Steps(model, &group.absent, &group.edges)),
                ]
                .into_iter()
                .chain(run)
                .chain(group.stays_in_deadlock.then_some(("deadlock", Node::Flag(true)))),
            )
        };
        let blame: Fields<'a> = vec![
            (
                "combinations",
                explanation
                    .blame
                    .combinations
                    .iter()
                    .map(|literals| self.namer.combination(literals))
                    .collect(),
            ),
            ("complete", Node::Flag(explanation.blame.complete)),
            (
                "irrelevant_features",
                self.namer.names(&explanation.blame.irrelevant).into_iter().collect(),
            ),
        ];
        let left: Fields<'a> = vec![
            ("violated", Node::Record(self.set(&explanation.violations_left)?)),
            ("satisfied", Node::Record(self.set(&explanation.witnesses_left)?)),
        ];
        Ok(vec![
            ("evidence", each(&explanation.groups, group)?),
            ("unexplained", Node::Record(left)),
            ("blame", Node::Record(blame)),
        ])
    }

    fn values(&self, partition: &ReportedValues) -> Result<Node<'a>> {
        each(partition, |(value, products)| {
            self.set_with(products, [("value", value.as_str().into())])
        })
    }

    fn state(&self, name: String, partition: &ReportedValues) -> Result<Fields<'a>> {
        Ok(vec![("name", name.into()), ("values", self.values(partition)?)])
    }

    fn solved(&self, model: &Model, solved: &Solved) -> Result<Fields<'a>> {
        let mut fields: Fields<'a> =
            vec![("objective", solved.objective.into()), ("values", self.values(&solved.values)?)];
        if let Some(states) = &solved.states {
            fields.push((
                "states",
                each(states.iter_enumerated(), |(state, partition)| {
                    self.state(model.state_name(state), partition)
                })?,
            ));
        }
        let choice = |choice: &Choice| -> Result<Fields<'a>> {
            let edge = model.graph.edge(choice.edge);
            let source = edge.source;
            let more = [
                ("player", usize::from(model.role(source).owner.number()).into()),
                ("weight", fts_model::spell_decimal(&model.weight(edge.label).value).into()),
            ];
            self.set_with(&choice.products, step(model.step(choice.edge)).into_iter().chain(more))
        };
        if let Some(strategy) = &solved.strategy {
            fields.push(("strategy", each(strategy, choice)?));
        }
        fields.extend(solved.verified.then_some(("verified", Node::Flag(true))));
        fields.extend(self.trace(solved.trace.as_deref())?);
        Ok(fields)
    }

    fn trace(&self, rounds: Option<&[TraceRound]>) -> Result<Option<(&'static str, Node<'a>)>> {
        let round = |round: &TraceRound| -> Result<Node<'a>> {
            each(round, |(name, partition)| self.state(name.clone(), partition))
        };
        rounds
            .map(|rounds| Ok(("trace", rounds.iter().map(round).collect::<Result<Node<'a>>>()?)))
            .transpose()
    }

    fn finding(
        &self,
        finding: &Finding,
        place: Option<(&str, usize, usize)>,
    ) -> Result<Fields<'a>> {
        let subject = match &finding.subject {
            Subject::Transition(transition) => step(transition.clone()),
            Subject::State(name) | Subject::Feature(name) => vec![("name", name.as_str().into())],
        };
        let place = place.into_iter().flat_map(place_fields);
        self.set_with(&finding.products, subject.into_iter().chain(place))
    }
}
