//! Takes the data out of a formula, and pushes its negations to the atoms.
//!
//! A quantifier over an infinite sort is first instantiated with [`Value::Other`]. Each comparison
//! of that with a value says "different" and makes the value a case, which gets an instance of its
//! own afterwards. So the first instance is exact for all values that are no case. What cannot be
//! answered for all of them at once is a doubt, and an error unless the formula around it decides.

mod actions;
mod bounds;
mod builtins;
mod claims;
mod data;
mod definitions;
mod fairness;
mod fixpoints;
mod linear;
mod occurrences;
mod patterns;
mod quantifiers;
mod refusals;
mod states;

use std::sync::Arc;

use fts_base::{Diagnostic, FxHashSet, IndexVec, Interner, OrderedMap, Result, Source, Span};
use fts_data::{Domain, Scope};
use fts_grammar::Wording;
use fts_grammar::expression::Name;
use fts_grammar::formula::{Definition, Fairness, Formula, Parameter};

use crate::alphabet::{Alphabet, Pattern};
use crate::formula::Constraint;
use crate::ground::{BinderId, Ground};
use crate::signature::Signature;
use crate::value::{OtherId, Value};

pub(crate) struct Setting<'a> {
    pub(crate) source: &'a Source,
    pub(crate) alphabet: &'a Alphabet<'a>,
    pub(crate) signature: &'a Signature<'a>,
    pub(crate) processes: usize,
    pub(crate) is_mcf: bool,
    pub(crate) is_linear: bool,
    /// Whether a sort that nothing declares has more values than the labels show.
    pub(crate) assumes_other_values: bool,
    /// Whether steps beyond a frontier may have actions that the alphabet lacks.
    pub(crate) may_lack_actions: bool,
    pub(crate) finds_occurrences: bool,
    /// Asks for claims.
    pub(crate) wording: Option<&'a Arc<Wording>>,
    /// The spans of an occurrence that is to be the constant which is hardest to satisfy.
    pub(crate) hardened: Option<&'a [Span]>,
}

/// A written part of a formula, with all its instances.
pub(crate) struct Occurrence {
    /// The uses of definitions that lead to it, and then its own.
    pub(crate) spans: Vec<Span>,
    pub(crate) is_atom: bool,
}

pub(crate) struct Grounded {
    pub(crate) ground: Ground,
    pub(crate) warnings: Vec<Diagnostic>,
    /// Says so, if assuming other values may have made a difference.
    pub(crate) assumption: Option<Diagnostic>,
    pub(crate) occurrences: Vec<Occurrence>,
}

pub(crate) fn ground<'a>(
    scope: Scope<'a>,
    setting: Setting<'a>,
    written: &'a Formula,
) -> Result<Grounded> {
    let mut grounding = Grounding::new(scope, setting);
    let ground = grounding.state(written, true)?;
    let Setting { may_lack_actions, is_linear, .. } = grounding.setting;
    if let Some(doubt) = ground.doubt().filter(|_| !may_lack_actions || is_linear) {
        return Err(grounding.refusal(doubt));
    }
    let warnings = grounding.take_warnings();
    let occurrences = grounding.occurrences.into_iter();
    let occurrences = occurrences.map(|(spans, is_atom)| Occurrence { spans, is_atom }).collect();
    Ok(Grounded { ground, warnings, assumption: grounding.assumption, occurrences })
}

pub(crate) fn constraints<'a>(
    scope: Scope<'a>,
    setting: Setting<'a>,
    written: &'a Fairness,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Constraint>> {
    let mut grounding = Grounding::new(scope, setting);
    let constraints = grounding.constraints(written)?;
    warnings.extend(grounding.take_warnings());
    Ok(constraints)
}

impl<'a> Grounding<'a> {
    fn new(scope: Scope<'a>, setting: Setting<'a>) -> Grounding<'a> {
        Grounding {
            scope,
            setting,
            bound: Vec::new(),
            others: IndexVec::new(),
            binders: Vec::new(),
            binder_count: 0,
            expanding: Vec::new(),
            quantifiers: 0,
            open: 0,
            skipping: false,
            visited: FxHashSet::default(),
            depth: 0,
            unmatched: OrderedMap::default(),
            warnings: OrderedMap::default(),
            assumption: None,
            occurrences: OrderedMap::default(),
        }
    }

    fn take_warnings(&mut self) -> Vec<Diagnostic> {
        let mut warnings = self.warnings_of_unmatched();
        warnings.extend(std::mem::take(&mut self.warnings).into_values());
        warnings
    }
}

struct Grounding<'a> {
    /// It has the same names bound as `bound`.
    scope: Scope<'a>,
    setting: Setting<'a>,
    /// The data variables, innermost last.
    bound: Vec<(&'a str, Value)>,
    others: IndexVec<OtherId, OtherValue>,
    /// The fixpoint variables, innermost last.
    binders: Vec<Binder<'a>>,
    binder_count: usize,
    /// The definitions being expanded, each with its use and the height of its body.
    expanding: Vec<(&'a Definition, Span, usize)>,
    /// How many quantifiers are being expanded.
    quantifiers: usize,
    /// How many of those range over labels, and how many fixpoints with parameters there are.
    /// Inside either, constants are folded and doubts can wait. Elsewhere the game is as written.
    open: usize,
    /// Whether the result is thrown away, and only errors and warnings count.
    skipping: bool,
    visited: FxHashSet<Span>,
    /// How deep the evaluation of data is, through constants too.
    depth: usize,
    /// For each action that is written, a form of it that matches nothing, if that is suspect.
    unmatched: OrderedMap<Span, Option<Pattern>>,
    warnings: OrderedMap<Span, Diagnostic>,
    assumption: Option<Diagnostic>,
    /// Each with whether it is an atom.
    occurrences: OrderedMap<Vec<Span>, bool>,
}

#[derive(Clone, PartialEq)]
enum Sort {
    Finite(Domain),
    /// An enumeration that the file declares.
    Listed(Vec<Value>),
    /// `Pos`, `Nat` or `Int`, with the least value.
    Whole(Option<i64>),
    Real,
    Undeclared,
}

/// What a [`Value::Other`] stands for: all of `sort` but the `cases`.
struct OtherValue {
    variable: Span,
    sort_span: Span,
    sort: Sort,
    cases: Interner<Value>,
}

struct Binder<'a> {
    name: &'a Name,
    id: BinderId,
    positive: bool,
    parameters: &'a [Parameter],
    sorts: Vec<Sort>,
    /// The first [`Value::Other`] that is bound inside it.
    inner_others: OtherId,
}
