//! The syntax tree of a `.mu` or `.mcf` file.

use crate::expression::{Binding, Expr, Name, Quantifier};
use crate::node::{Node, Parsed, Tree, refuse, tallest};

/// All that a file of formulas says.
#[derive(Debug)]
pub struct Specification {
    pub declarations: Vec<Declaration>,
    pub properties: Vec<Property>,
}

/// What the sections around mCRL2's `form` say about data.
#[derive(Debug)]
pub enum Declaration {
    Sort(Name),
    /// `sort NEW = OLD;`
    Alias(Name, Name),
    Constructor {
        name: Name,
        sort: Name,
        is_constant: bool,
    },
    Mapping(Name),
    /// `eqn NAME = VALUE;`
    Constant(Name, Expr),
}

/// Of a sort expression, only the name that it ends in matters.
#[derive(Clone, Debug)]
pub(crate) struct Sort {
    pub(crate) last: Name,
    pub(crate) is_name: bool,
}

/// A formula, with its name if it has one.
#[derive(Debug)]
pub struct Property {
    pub name: Option<Name>,
    pub formula: Formula,
}

/// A state formula.
pub type Formula = Node<FormulaKind>;

/// The operators of state formulas.
#[derive(Debug)]
pub enum FormulaKind {
    Bool(bool),
    /// With the values for its parameters.
    Variable(Name, Vec<Expr>),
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
    Fixpoint(Fixpoint, Name, Vec<Parameter>, Box<Formula>),
    Quantified(Quantifier, Binding, Box<Formula>),
    Temporal(Quantifier, Tense, Box<Formula>),
    Until(Quantifier, Box<[Formula; 2]>),
}

/// `name : of = initial`.
#[derive(Debug)]
pub struct Parameter {
    pub binding: Binding,
    pub initial: Expr,
}

/// `mu` or `nu`.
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

/// The operators on paths and on actions.
#[derive(Debug)]
pub enum RegularKind {
    Bool(bool),
    /// One action, or the parts of the multi-action `a|b`.
    Action(Vec<Action>),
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

/// `name`, or `name(arguments)`.
#[derive(Debug)]
pub struct Action {
    pub name: Name,
    pub arguments: Option<Vec<Expr>>,
}

impl Specification {
    pub(crate) fn of_one(declarations: Vec<Declaration>, formula: Formula) -> Specification {
        Specification { declarations, properties: vec![Property { name: None, formula }] }
    }
}

impl FormulaKind {
    pub(crate) fn temporal(operator: &str, operand: Formula) -> FormulaKind {
        let paths = Quantifier::Forall.with_polarity(operator.starts_with('A'));
        let tense = match &operator[1..] {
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

    pub(crate) fn applied(name: Name, mut arguments: Vec<Expr>) -> FormulaKind {
        if name.is_word("val") && arguments.len() == 1 {
            return FormulaKind::Val(arguments.remove(0));
        }
        FormulaKind::Variable(name, arguments)
    }
}

impl RegularKind {
    pub(crate) fn action(mut parts: Vec<Action>) -> RegularKind {
        match parts.as_mut_slice() {
            [Action { name, arguments: Some(only) }] if name.is_word("val") && only.len() == 1 => {
                RegularKind::Val(only.remove(0))
            }
            _ => RegularKind::Action(parts),
        }
    }
}

impl Tree for FormulaKind {
    fn tallest_child(&self) -> u32 {
        match self {
            Self::Bool(_)
            | Self::Variable(..)
            | Self::Condition(_)
            | Self::Val(_)
            | Self::Location(..) => 0,
            Self::Parenthesised(inner)
            | Self::Not(inner)
            | Self::Modal(_, _, inner)
            | Self::Fixpoint(_, _, _, inner)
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
