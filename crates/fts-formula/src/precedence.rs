//! Finds the places where mCRL2 would end a binder earlier than fts-mc does.

use fts_base::text::shortened;
use fts_base::{Diagnostic, Source, Span};
use fts_grammar::formula::{Formula, FormulaKind, Regular, RegularKind};
use fts_grammar::formula_on_one_line;

pub(crate) fn warn_of_other_readings(
    source: &Source,
    formula: &Formula,
    warnings: &mut Vec<Diagnostic>,
) {
    visit(source, Part::State(formula), &mut Vec::new(), warnings);
}

#[derive(Clone, Copy)]
enum Part<'a> {
    State(&'a Formula),
    Action(&'a Regular),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binds {
    /// Parentheses, atoms, and whatever else a binder cannot reach out of.
    Closed,
    Binder,
    Implies,
    Or,
    And,
    Prefix,
}

impl<'a> Part<'a> {
    fn span(self) -> Span {
        match self {
            Part::State(formula) => formula.span,
            Part::Action(regular) => regular.span,
        }
    }

    fn shape(self) -> (Binds, Vec<Part<'a>>) {
        let states =
            |parts: &'a [Formula]| -> Vec<Part<'a>> { parts.iter().map(Part::State).collect() };
        let actions =
            |parts: &'a [Regular]| -> Vec<Part<'a>> { parts.iter().map(Part::Action).collect() };
        let (binds, parts): (Binds, Vec<Part<'a>>) = match self {
            Part::State(formula) => match &formula.kind {
                FormulaKind::Fixpoint(_, _, body) | FormulaKind::Quantified(_, _, body) => {
                    (Binds::Binder, vec![Part::State(body)])
                }
                FormulaKind::Implies(pair) => (Binds::Implies, states(pair.as_slice())),
                FormulaKind::Or(operands) => (Binds::Or, states(operands)),
                FormulaKind::And(operands) => (Binds::And, states(operands)),
                FormulaKind::Not(inner) => (Binds::Prefix, vec![Part::State(inner)]),
                FormulaKind::Modal(_, path, inner) => {
                    (Binds::Prefix, vec![Part::Action(path), Part::State(inner)])
                }
                FormulaKind::Parenthesised(inner) | FormulaKind::Temporal(_, _, inner) => {
                    (Binds::Closed, vec![Part::State(inner)])
                }
                _ => (Binds::Closed, Vec::new()),
            },
            Part::Action(regular) => match &regular.kind {
                RegularKind::Quantified(_, _, body) => (Binds::Binder, vec![Part::Action(body)]),
                RegularKind::Implies(pair) => (Binds::Implies, actions(pair.as_slice())),
                RegularKind::Or(operands) => (Binds::Or, actions(operands)),
                RegularKind::And(operands) => (Binds::And, actions(operands)),
                RegularKind::Not(inner) => (Binds::Prefix, vec![Part::Action(inner)]),
                RegularKind::Sequence(parts) | RegularKind::Choice(parts) => {
                    (Binds::Closed, actions(parts))
                }
                RegularKind::Star(inner) | RegularKind::Plus(inner) => {
                    (Binds::Closed, vec![Part::Action(inner)])
                }
                _ => (Binds::Closed, Vec::new()),
            },
        };
        (binds, parts)
    }
}

/// `around` has the operators whose last operand this part ends, outermost first, with their starts.
fn visit(
    source: &Source,
    part: Part<'_>,
    around: &mut Vec<(Binds, usize)>,
    warnings: &mut Vec<Diagnostic>,
) {
    let (binds, parts): (Binds, Vec<Part<'_>>) = part.shape();
    let Some((&last, others)) = parts.split_last() else { return };
    // An action formula's parentheses are only in its span.
    let enclosed: bool = binds == Binds::Closed || last.span().end() < part.span().end();
    let mut fresh: Vec<(Binds, usize)> = Vec::new();
    let around: &mut Vec<(Binds, usize)> = if enclosed { &mut fresh } else { around };

    if let [outer @ .., (Binds::Binder, binder)] = around.as_slice()
        && let (Binds::Implies | Binds::Or | Binds::And, Some(first)) = (binds, others.first())
        && let Some(&(_, start)) = outer.iter().find(|&&(operator, _)| operator > binds)
    {
        let piece = |from: usize, to: usize| -> String {
            shortened(&formula_on_one_line(&source.text()[from..to]), 80)
        };
        let (cut, end): (usize, usize) = (first.span().end(), part.span().end());
        warnings.push(
            source
                .error(Span::new(*binder, end), "mCRL2 ends this binder earlier than fts-mc does")
                .hint(format!(
                    "fts-mc reads `{} ({})`\nmCRL2 reads `({}) {}`\nadd parentheses to say which you mean",
                    piece(start, *binder), piece(*binder, end), piece(start, cut), piece(cut, end),
                ))
                .into_warning(),
        );
        around.clear();
    }
    others.iter().for_each(|&other| visit(source, other, &mut Vec::new(), warnings));
    if binds != Binds::Closed {
        around.push((binds, part.span().start()));
    }
    visit(source, last, around, warnings);
}
