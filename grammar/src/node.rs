//! Tree nodes that know their height, so that the parser can refuse deep nesting as it goes.

use std::mem;

use fts_base::{Span, limits};
use lalrpop_util::ParseError;

use crate::token::Token;

/// A node of a syntax tree, with its place in the text.
#[derive(Clone, Debug)]
pub struct Node<Kind> {
    pub kind: Kind,
    pub span: Span,
    /// The levels of nesting from here down.
    pub height: u32,
}

/// What a grammar action can object to.
#[derive(Debug)]
pub(crate) enum Failure {
    TooDeep(Span),
    Refused { span: Span, message: &'static str, hint: &'static str },
}

pub(crate) type Parsed<'text, T> = Result<T, ParseError<usize, Token<'text>, Failure>>;

pub(crate) trait Tree: Sized {
    fn tallest_child(&self) -> u32;

    /// The operands of an associative operator, which are kept in one flat list.
    fn operands(&mut self) -> Option<&mut Vec<Node<Self>>> {
        None
    }
}

impl<Kind> Node<Kind> {
    pub(crate) fn spanning(self, start: usize, end: usize) -> Node<Kind> {
        Node { span: Span::new(start, end), ..self }
    }
}

pub(crate) fn tallest<Kind>(nodes: &[Node<Kind>]) -> u32 {
    nodes.iter().map(|node| node.height).max().unwrap_or(0)
}

pub(crate) fn node<'text, Kind: Tree>(
    kind: Kind,
    start: usize,
    end: usize,
) -> Parsed<'text, Node<Kind>> {
    within_limit(Node { height: kind.tallest_child() + 1, kind, span: Span::new(start, end) })
}

/// `left operator right`, appended to `left` if that is a chain of the same operator.
pub(crate) fn chain<'text, Kind: Tree>(
    operator: fn(Vec<Node<Kind>>) -> Kind,
    mut left: Node<Kind>,
    right: Node<Kind>,
) -> Parsed<'text, Node<Kind>> {
    let span = left.span.to(right.span);
    if mem::discriminant(&left.kind) == mem::discriminant(&operator(Vec::new()))
        && let Some(operands) = left.kind.operands()
    {
        let height = left.height.max(right.height + 1);
        operands.push(right);
        return within_limit(Node { kind: left.kind, span, height });
    }
    node(operator(vec![left, right]), span.start(), span.end())
}

pub(crate) fn refuse<'text, T>(
    span: Span,
    message: &'static str,
    hint: &'static str,
) -> Parsed<'text, T> {
    Err(ParseError::User { error: Failure::Refused { span, message, hint } })
}

fn within_limit<'text, Kind>(node: Node<Kind>) -> Parsed<'text, Node<Kind>> {
    if node.height as usize > limits::NESTING.most {
        return Err(ParseError::User { error: Failure::TooDeep(node.span) });
    }
    Ok(node)
}
