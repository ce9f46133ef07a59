//! The syntax tree of a `.mu` or `.mcf` file.

use crate::expression::{Binding, Expr, Name, Quantifier};
use crate::node::{Node, Parsed, Tree, refuse, tallest};

#[derive(Debug)]
pub struct Property {
    pub name: Option<Name>,
    pub formula: Formula,
}

pub type Formula = Node<FormulaKind>;

#[derive(Debug)]
pub enum FormulaKind {
    Bool(bool),
    Variable(Name),
    /// `{EXPR}`.
    Condition(Expr),
    /// mCRL2's `val(EXPR)`, which may bound a quantifier.
    Val(Expr),
    /// `@name`, or `@Process(arguments).name`.
    Location(Option<(Name, Vec<Expr>)>, Name),
    Parenthesised(Box<Formula>),
    Not(Box<Formula>),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Implies(Box<[Formula; 2]>),
    Modal(Quantifier, Box<Regular>, Box<Formula>),
    Fixpoint(Fixpoint, Name, Box<Formula>),
    Quantified(Quantifier, Binding, Box<Formula>),
    Temporal(Quantifier, Tense, Box<Formula>),
    Until(Quantifier, Box<[Formula; 2]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fixpoint {
    Least,
    Greatest,
}

/// CTL's `X`, `F` and `G`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tense {
    Next,
    Finally,
    Globally,
}

/// A regular formula, or the action formula that is one of its atoms.
pub type Regular = Node<RegularKind>;

#[derive(Debug)]
pub enum RegularKind {
    Bool(bool),
    /// Without a list of arguments, the action matches with any.
    Action(Name, Option<Vec<Expr>>),
    Val(Expr),
    Not(Box<Regular>),
    And(Vec<Regular>),
    Or(Vec<Regular>),
    Implies(Box<[Regular; 2]>),
    Quantified(Quantifier, Binding, Box<Regular>),
    Sequence(Vec<Regular>),
    Choice(Vec<Regular>),
    Star(Box<Regular>),
    Plus(Box<Regular>),
}

impl FormulaKind {
    pub(crate) fn temporal(operator: &str, operand: Formula) -> FormulaKind {
        let paths: Quantifier = Quantifier::Forall.with_polarity(operator.starts_with('A'));
        let tense: Tense = match &operator[1..] {
            "X" => Tense::Next,
            "F" => Tense::Finally,
            _ => Tense::Globally,
        };
        FormulaKind::Temporal(paths, tense, Box::new(operand))
    }

    /// `A` and `U` are not keywords, since mCRL2 files use them as variables.
    pub(crate) fn until<'text>(
        paths: Name,
        holds: Formula,
        until: Name,
        goal: Formula,
    ) -> Parsed<'text, FormulaKind> {
        const FORM: &str = "write `A[f U g]` or `E[f U g]`";
        if !paths.is_word("A") && !paths.is_word("E") {
            return refuse(paths.span, "expected `A` or `E` before this `[`", FORM);
        }
        if !until.is_word("U") {
            return refuse(until.span, "expected `U`", FORM);
        }
        Ok(FormulaKind::Until(
            Quantifier::Forall.with_polarity(paths.is_word("A")),
            Box::new([holds, goal]),
        ))
    }

    pub(crate) fn applied<'text>(
        name: Name,
        mut arguments: Vec<Expr>,
    ) -> Parsed<'text, FormulaKind> {
        if name.is_word("val") && arguments.len() == 1 {
            return Ok(FormulaKind::Val(arguments.remove(0)));
        }
        refuse(
            name.span,
            "fixpoint parameters are not supported",
            "an action belongs in a modality, as in `<open(1)>true`, and a condition in `{…}`",
        )
    }
}

impl RegularKind {
    pub(crate) fn action(name: Name, arguments: Option<Vec<Expr>>) -> RegularKind {
        match arguments {
            Some(mut only) if name.is_word("val") && only.len() == 1 => {
                RegularKind::Val(only.remove(0))
            }
            _ => RegularKind::Action(name, arguments),
        }
    }
}

impl Tree for FormulaKind {
    fn tallest_child(&self) -> u32 {
        match self {
            Self::Bool(_)
            | Self::Variable(_)
            | Self::Condition(_)
            | Self::Val(_)
            | Self::Location(..) => 0,
            Self::Parenthesised(inner)
            | Self::Not(inner)
            | Self::Modal(_, _, inner)
            | Self::Fixpoint(_, _, inner)
            | Self::Quantified(_, _, inner)
            | Self::Temporal(_, _, inner) => inner.height,
            Self::And(operands) | Self::Or(operands) => tallest(operands),
            Self::Implies(pair) | Self::Until(_, pair) => tallest(pair.as_slice()),
        }
    }

    fn operands(&mut self) -> Option<&mut Vec<Formula>> {
        match self {
            Self::And(operands) | Self::Or(operands) => Some(operands),
            _ => None,
        }
    }
}

impl Tree for RegularKind {
    fn tallest_child(&self) -> u32 {
        match self {
            Self::Bool(_) | Self::Action(..) | Self::Val(_) => 0,
            Self::Not(inner)
            | Self::Quantified(_, _, inner)
            | Self::Star(inner)
            | Self::Plus(inner) => inner.height,
            Self::And(parts) | Self::Or(parts) | Self::Sequence(parts) | Self::Choice(parts) => {
                tallest(parts)
            }
            Self::Implies(pair) => tallest(pair.as_slice()),
        }
    }

    fn operands(&mut self) -> Option<&mut Vec<Regular>> {
        match self {
            Self::And(parts) | Self::Or(parts) | Self::Sequence(parts) | Self::Choice(parts) => {
                Some(parts)
            }
            _ => None,
        }
    }
}
