//! Reads `.pg` and `.vpg`.

use fts_base::text::counted;
use fts_base::{Diagnostic, FxHashMap, LabelId, Parity, Player, Result, Source, Span, StateId};
use fts_data::Action;
use fts_features::{FeatureExpr, FeatureId, FeatureModel, Literal};
use fts_model::{Attributes, Model, ModelBuilder, Outline, Weight};

use super::regular::{self, Regular};

const VERTEX_FORM: &str = "a vertex is `ID PRIORITY OWNER SUCCESSOR,SUCCESSOR \"NAME\";`";

struct Vertex<'a> {
    id: u64,
    attributes: Attributes,
    successors: &'a str,
}

pub(crate) fn read(
    source: &Source,
    features: &mut FeatureModel,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Model> {
    let Some(Regular { graph, roles }) = regular::read(source.text()) else {
        return read_in_full(source, features, warnings);
    };
    let mut builder = ModelBuilder::new(Some(source));
    builder.parity = Parity::Max;
    builder.label(Action::tau(), FeatureExpr::TRUE, Weight::default());
    let reread = |source: &Source| -> Model {
        read_in_full(source, &mut FeatureModel::default(), &mut Vec::new())
            .expect("a regular file has no error")
    };
    Ok(builder.finish_outline(graph, Outline::new(roles, source, reread)))
}

pub(super) fn read_in_full(
    source: &Source,
    features: &mut FeatureModel,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Model> {
    let mut columns: Vec<FeatureId> = Vec::new();
    let (mut header, mut start): (Option<&str>, Option<&str>) = (None, None);
    let mut vertices: Vec<Vertex<'_>> = Vec::new();
    for statement in statements(source) {
        let statement = statement?;
        match word(statement) {
            ("confs", products)
                if vertices.is_empty() && header.is_none() && columns.is_empty() =>
            {
                columns = declare_columns(source, products, features)?;
                features.constrain(
                    cubes(source, products, &columns)?,
                    source.place(source.span_of(statement)),
                );
            }
            ("parity", count) if vertices.is_empty() && header.is_none() => header = Some(count),
            ("start", id) if start.is_none() => start = Some(id),
            _ => vertices.push(vertex(source, statement)?),
        }
    }
    vertices.sort_by_key(|vertex| vertex.id);
    if let Some([_, again]) = vertices.windows(2).find(|pair| pair[0].id == pair[1].id) {
        return Err(source
            .error(again.attributes.span, format!("vertex {} is defined twice", again.id))
            .hint("keep one of the two"));
    }
    let Some(highest) = vertices.last().map(|vertex| vertex.id) else {
        return Err(source.error(Span::default(), "the game has no vertices").hint(VERTEX_FORM));
    };
    if let Some(count) = header
        && ![vertices.len() as u64, highest, highest.saturating_add(1)]
            .contains(&number(source, count)?)
    {
        let found = format!("{} up to id {highest}", counted(vertices.len(), "vertex definition"));
        warnings.push(
            source
                .error_at(count, format!("the header is off: the file has {found}"))
                .hint("the file may be cut short")
                .into_warning(),
        );
    }

    let is_dense = highest == vertices.len() as u64 - 1;
    let find = |text: &str| -> Result<StateId> {
        let id = number(source, text)?;
        let index = if is_dense {
            (id <= highest).then_some(id as usize)
        } else {
            vertices.binary_search_by_key(&id, |vertex| vertex.id).ok()
        };
        index.map(StateId::new).ok_or_else(|| {
            source.error_at(text, format!("vertex {id} is not defined")).hint(VERTEX_FORM)
        })
    };
    let mut builder = ModelBuilder::new(Some(source));
    builder.parity = Parity::Max;
    let plain = builder.label(Action::tau(), FeatureExpr::TRUE, Weight::default());
    let mut labels: FxHashMap<&str, LabelId> = FxHashMap::default();
    for vertex in &vertices {
        let state = builder.state(&vertex.id.to_string(), vertex.attributes.span);
        *builder.attributes(state) = vertex.attributes.clone();
        for successor in
            vertex.successors.split(',').map(str::trim).filter(|successor| !successor.is_empty())
        {
            let (target, label): (&str, LabelId) = match successor.split_once('|') {
                None => (successor, plain),
                Some((target, products)) => {
                    if !labels.contains_key(products) {
                        labels.insert(
                            products,
                            builder.label(
                                Action::tau(),
                                cubes(source, products, &columns)?,
                                Weight::default(),
                            ),
                        );
                    }
                    (target.trim_end(), labels[products])
                }
            };
            builder.transition(state, label, find(target)?, source.span_of(successor));
        }
    }
    builder.finish(start.map_or(Ok(StateId::new(0)), find)?)
}

pub(crate) fn priority(source: &Source, text: &str, span: Span) -> Result<u32> {
    let fitting = text.parse::<i32>().ok().and_then(|priority| u32::try_from(priority).ok());
    fitting.ok_or_else(|| {
        source
            .error(span, format!("`{text}` is no priority"))
            .hint(format!("priorities go from 0 to {}", i32::MAX))
    })
}

/// What stands between the semicolons that are not in a name.
fn statements(source: &Source) -> impl Iterator<Item = Result<&str>> {
    let mut rest = source.text();
    std::iter::from_fn(move || {
        rest =
            Some(rest.trim_start_matches(|letter: char| letter == ';' || letter.is_whitespace()))
                .filter(|rest| !rest.is_empty())?;
        let mut in_name = false;
        let end = memchr::memchr2_iter(b';', b'"', rest.as_bytes()).find(|&index| {
            in_name ^= rest.as_bytes()[index] == b'"';
            rest.as_bytes()[index] == b';' && !in_name
        });
        let statement: &str;
        (statement, rest) = rest.split_at(end.unwrap_or(rest.len()));
        Some(end.map(|_| statement.trim_end()).ok_or_else(|| {
            source
                .error_at(statement, "missing `;`")
                .hint("the file may be cut short, or a quote is not closed")
        }))
    })
}

/// The first word, and the rest without spaces in front.
fn word(text: &str) -> (&str, &str) {
    let (first, rest) = text.split_at(text.find(char::is_whitespace).unwrap_or(text.len()));
    (first, rest.trim_start())
}

fn number(source: &Source, text: &str) -> Result<u64> {
    text.parse().map_err(|_| {
        let hint = if text.contains('\n') {
            "a `;` is missing at the end of this line"
        } else {
            VERTEX_FORM
        };
        source.error_at(text, "expected one number").hint(hint)
    })
}

fn vertex<'a>(source: &Source, statement: &'a str) -> Result<Vertex<'a>> {
    let (fields, name) = statement.split_at(statement.find('"').unwrap_or(statement.len()));
    let (id, rest) = word(fields);
    let (written_priority, rest) = word(rest);
    let (owner, successors) = word(rest);
    let number = number(source, id)?;
    let priority = priority(source, written_priority, source.span_of(written_priority))?;
    let owner = match owner {
        "0" => Player::One,
        "1" => Player::Two,
        _ => return Err(source.error_at(owner, "the owner has to be 0 or 1").hint(VERTEX_FORM)),
    };
    let label = name
        .strip_prefix('"')
        .and_then(|inside| inside.strip_suffix('"'))
        .filter(|inside| !inside.contains('"'));
    if label.is_none() && !name.is_empty() {
        return Err(source
            .error_at(name, "unexpected text after the name")
            .hint("a `;` may be missing"));
    }
    let labels = Vec::from_iter(
        label.filter(|&label| label != id).map(|label| (label.to_owned(), FeatureExpr::TRUE)),
    );
    Ok(Vertex {
        id: number,
        successors,
        attributes: Attributes {
            owner: Some(owner),
            priority: Some(priority),
            labels,
            span: source.span_of(id),
            ..Attributes::default()
        },
    })
}

/// The format has no names: its columns are those of a given feature model, or `f0`, `f1` and so on.
fn declare_columns(
    source: &Source,
    products: &str,
    features: &mut FeatureModel,
) -> Result<Vec<FeatureId>> {
    let width = products.split('+').next().map_or(0, |cube| cube.trim().len());
    if !features.is_closed() {
        return (0..width)
            .map(|column| {
                features.declare(&format!("f{column}"), source.place(source.span_of(products)))
            })
            .collect();
    }
    if width != features.len() {
        let message = format!(
            "the game has {}, but the feature model has {}",
            counted(width, "feature"),
            features.len()
        );
        return Err(source
            .error_at(products, message)
            .hint("they are matched by position, since a `.vpg` file has no names"));
    }
    Ok(features.ids().collect())
}

/// `1-0+01-`: cubes with one sign for each feature.
fn cubes(source: &Source, text: &str, columns: &[FeatureId]) -> Result<FeatureExpr> {
    let cube = |written: &str| -> Result<FeatureExpr> {
        if written.len() != columns.len() || !written.bytes().all(|sign| b"01-".contains(&sign)) {
            let hint = format!(
                "expected {} out of `0`, `1` and `-`, as in the line `confs …;`",
                counted(columns.len(), "sign")
            );
            return Err(source.error_at(written, "this is no set of products").hint(hint));
        }
        let fixed = written.bytes().zip(columns).filter(|&(sign, _)| sign != b'-');
        Ok(FeatureExpr::all(
            fixed.map(|(sign, &feature)| Literal { feature, present: sign == b'1' }.into()),
        ))
    };
    Ok(FeatureExpr::any(
        text.split('+').map(str::trim).map(cube).collect::<Result<Vec<FeatureExpr>>>()?,
    ))
}
