//! Reads `.aut`. Pieces of the file are read in parallel, nothing is allocated for a line, and each
//! distinct label is parsed once.

use fts_base::text::counted;
use fts_base::{
    Diagnostic, Edge, FxHashMap, Graph, LabelId, Result, Source, Span, StateId, limits,
};
use fts_features::FeatureModel;
use fts_model::{Model, ModelBuilder, Weight};
use rayon::prelude::*;

use super::terms::read_label;

const PIECE_BYTES: usize = 1 << 20;
const LINE_FORM: &str = "a transition is `(FROM, \"LABEL\", TO)`";

struct Header<'a> {
    text: &'a str,
    initial: u32,
    transitions: u64,
    states: u64,
}

/// Its edges refer to its own labels.
#[derive(Default)]
struct Piece<'a> {
    edges: Vec<Edge>,
    spans: Vec<Span>,
    labels: Vec<&'a str>,
}

pub(crate) fn read(
    source: &Source,
    features: &mut FeatureModel,
    keep_places: bool,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Model> {
    let text = source.text().trim_start();
    let (first_line, body) = text.split_at(text.find('\n').unwrap_or(text.len()));
    let header = header(source, first_line.trim_end())?;
    let pieces: Vec<Result<Piece<'_>>> =
        cut(body).par_iter().map(|text| piece(source, text, header.states, keep_places)).collect();
    let mut pieces: Vec<Piece<'_>> = pieces.into_iter().collect::<Result<_>>()?;

    let found: usize = pieces.iter().map(|piece| piece.edges.len()).sum();
    limits::TRANSITIONS.check(found)?;
    if found as u64 != header.transitions {
        return Err(source
            .error_at(
                header.text,
                format!(
                    "the header announces {}, but the file has {found}",
                    counted(header.transitions, "transition")
                ),
            )
            .hint("the file may be cut short; if it is whole, correct the header"));
    }
    let had_features = features.is_closed() || !features.is_empty();
    let mut builder = ModelBuilder::new(keep_places.then_some(source));
    let mut known: FxHashMap<&str, LabelId> = FxHashMap::default();
    for piece in &mut pieces {
        let mut ids: Vec<LabelId> = Vec::with_capacity(piece.labels.len());
        for &label in &piece.labels {
            if !known.contains_key(label) {
                let (action, guard) = read_label(source, label, features)?;
                known.insert(label, builder.label(action, guard, Weight::default()));
            }
            ids.push(known[label]);
        }
        piece.edges.iter_mut().for_each(|edge| edge.label = ids[edge.label.index()]);
    }
    if !had_features && !features.is_empty() {
        warnings.push(
            Diagnostic::error(format!(
                "`{}` has guards but no feature model, so every combination of features counts",
                source.name()
            ))
            .hint("give its feature diagram with `--features FILE.fd`")
            .into_warning(),
        );
    }

    let mut spans: Vec<Span> =
        pieces.iter().flat_map(|piece| piece.spans.iter().copied()).collect();
    let edges = pieces.iter().flat_map(|piece| piece.edges.iter().copied());
    // A header may announce any number of states; far more than the transitions touch are not stored.
    if header.states <= 2 * found as u64 + 1024 {
        limits::STATES.check(header.states as usize)?;
        let graph = Graph::new(
            header.states as usize,
            StateId::from_raw(header.initial),
            edges,
            &mut spans,
        );
        return Ok(builder.finish_numbered(graph, spans));
    }
    let initial = builder.state(&header.initial.to_string(), source.span_of(header.text));
    for (index, edge) in edges.enumerate() {
        let span = spans.get(index).copied().unwrap_or_default();
        let [from, to] =
            [edge.source, edge.target].map(|state| builder.state(&state.raw().to_string(), span));
        builder.transition(from, edge.label, to, span);
    }
    builder.finish(initial)
}

fn header<'a>(source: &Source, text: &'a str) -> Result<Header<'a>> {
    let inside = text
        .strip_prefix("des")
        .and_then(|rest| rest.trim_start().strip_prefix('(')?.strip_suffix(')'));
    let fields: Vec<&str> = inside.unwrap_or_default().split(',').map(str::trim).collect();
    if fields[0].contains('/') {
        return Err(probabilistic(source, fields[0]));
    }
    let numbers: Option<Vec<u64>> = fields.iter().map(|field| number(field)).collect();
    let Some(&[initial, transitions, states]) = numbers.as_deref() else {
        return Err(source
            .error_at(text, "this is no Aldebaran header")
            .hint("the first line is `des (INITIAL, TRANSITIONS, STATES)`"));
    };
    if states >= u64::from(u32::MAX) {
        return Err(limits::STATES.exceeded().at(source.place(source.span_of(fields[2]))));
    }
    Ok(Header {
        text,
        initial: state(source, fields[0], states).map(|_| initial as u32)?,
        transitions,
        states,
    })
}

/// Pieces that end at line ends. They do not depend on the number of threads.
fn cut(mut text: &str) -> Vec<&str> {
    let mut pieces: Vec<&str> = Vec::new();
    while !text.is_empty() {
        let line_end =
            text.as_bytes().get(PIECE_BYTES..).and_then(|rest| memchr::memchr(b'\n', rest));
        let piece: &str;
        (piece, text) = text.split_at(line_end.map_or(text.len(), |offset| PIECE_BYTES + offset));
        pieces.push(piece);
    }
    pieces
}

fn piece<'a>(source: &Source, text: &'a str, states: u64, keep_places: bool) -> Result<Piece<'a>> {
    let mut piece = Piece::default();
    piece.edges.reserve_exact(memchr::memchr_iter(b'\n', text.as_bytes()).count() + 1);
    let mut ids: FxHashMap<&[u8], LabelId> = FxHashMap::default();
    let mut start: usize = 0;
    for end in memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]) {
        let line = &text[std::mem::replace(&mut start, end + 1)..end];
        let (from, label, to): (StateId, &str, StateId) = match tight_line(line, states) {
            Some(parts) => parts,
            None if line.trim().is_empty() => continue,
            None => any_line(source, line.trim(), states)?,
        };
        let label = *ids.entry(label.as_bytes()).or_insert_with(|| {
            piece.labels.push(label);
            LabelId::new(piece.labels.len() - 1)
        });
        piece.edges.push(Edge { source: from, label, target: to });
        if keep_places {
            piece.spans.push(source.span_of(line.trim()));
        }
    }
    Ok(piece)
}

/// `(1,"label",2)` without spaces, which is what tools write and most of the reading time.
#[inline]
fn tight_line(line: &str, states: u64) -> Option<(StateId, &str, StateId)> {
    const MOST_DIGITS: usize = 10;
    let [b'(', inside @ .., b')'] = line.as_bytes() else {
        return None;
    };
    let digit =
        |byte: &u8| -> Option<u64> { byte.is_ascii_digit().then(|| u64::from(byte - b'0')) };
    let (from, before): (u64, usize) = inside
        .iter()
        .take(MOST_DIGITS)
        .map_while(digit)
        .fold((0, 0), |(value, length), next| (value * 10 + next, length + 1));
    let (to, unit, after): (u64, u64, usize) = inside
        .iter()
        .rev()
        .take(MOST_DIGITS)
        .map_while(digit)
        .fold((0, 1, 0), |(value, unit, length), next| {
            (value + next * unit, unit * 10, length + 1)
        });
    let is_tight = before > 0
        && unit > 1
        && from.max(to) < states
        && matches!(inside.get(before..inside.len() - after)?, [b',', b'"', _, .., b'"', b',']);
    is_tight.then(|| {
        (
            StateId::from_raw(from as u32),
            &line[before + 3..line.len() - after - 3],
            StateId::from_raw(to as u32),
        )
    })
}

fn any_line<'a>(
    source: &Source,
    line: &'a str,
    states: u64,
) -> Result<(StateId, &'a str, StateId)> {
    let malformed =
        || -> Diagnostic { source.error_at(line, "this is no transition").hint(LINE_FORM) };
    let inside =
        line.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).ok_or_else(malformed)?;
    let (from, rest) = inside.split_once(',').ok_or_else(malformed)?;
    let (label, to) = rest.rsplit_once(',').ok_or_else(malformed)?;
    let label = match label.trim().strip_prefix('"') {
        Some(quoted) => quoted.strip_suffix('"').ok_or_else(malformed)?,
        None => Some(label.trim())
            .filter(|bare| !bare.is_empty() && !bare.starts_with(['“', '”', '„']))
            .ok_or_else(malformed)?,
    };
    Ok((state(source, from.trim(), states)?, label, state(source, to.trim(), states)?))
}

fn number(text: &str) -> Option<u64> {
    (!text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit()))
        .then(|| text.parse().unwrap_or(u64::MAX))
}

fn state(source: &Source, text: &str, states: u64) -> Result<StateId> {
    match number(text) {
        Some(state) if state < states => Ok(StateId::from_raw(state as u32)),
        Some(_) => Err(source
            .error_at(text, format!("there is no state {text}"))
            .hint(format!("the header announces {}, numbered from 0", counted(states, "state")))),
        None if text.contains('/') => Err(probabilistic(source, text)),
        None => Err(source.error_at(text, "expected the number of a state").hint(LINE_FORM)),
    }
}

fn probabilistic(source: &Source, distribution: &str) -> Diagnostic {
    source
        .error_at(distribution, "probabilistic transition systems are not supported")
        .hint("this is a distribution over states, where one state belongs")
}
