//! Feature expressions in other tools' syntax, once they are split into symbols.

use fts_base::{Diagnostic, Result, Source, Span, limits};
use fts_features::FeatureExpr;

/// The hint for what a Boolean feature model cannot say.
pub(crate) const ONLY_BOOLEAN: &str =
    "fts-mc needs a Boolean feature model; express this with features and groups, or remove it";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Symbol {
    Name(String),
    Const(bool),
    Not,
    Open,
    Close,
    Infix(Infix),
}

/// From the loosest to the tightest. All group to the left, as in UVL's grammar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Infix {
    Iff,
    Implies,
    Or,
    Xor,
    And,
}

pub(crate) type Resolver<'a> = dyn FnMut(&str, Span) -> Result<FeatureExpr> + 'a;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Precedence {
    /// The order of [`Infix`], as in UVL and FTS4VMC.
    Usual,
    /// As in VIBeS.
    AndLevelWithOr,
}

/// `whole` is marked if the expression ends too early.
pub(crate) fn parse(
    source: &Source,
    symbols: &[(Symbol, Span)],
    whole: Span,
    precedence: Precedence,
    resolve: &mut Resolver<'_>,
) -> Result<FeatureExpr> {
    let mut parser = Parser { source, symbols, whole, precedence, resolve };
    let expr = parser.above(None, 0)?;
    match parser.symbols.first() {
        Some(_) => Err(parser.expected("an operator")),
        None => Ok(expr),
    }
}

/// The operator or parenthesis at the start of `text`, and what follows it.
pub(crate) fn sign(text: &str) -> Option<(Symbol, &str)> {
    let signs = [
        ("<=>", Symbol::Infix(Infix::Iff)),
        ("=>", Symbol::Infix(Infix::Implies)),
        ("&&", Symbol::Infix(Infix::And)),
        ("&", Symbol::Infix(Infix::And)),
        ("||", Symbol::Infix(Infix::Or)),
        ("|", Symbol::Infix(Infix::Or)),
        ("!", Symbol::Not),
        ("(", Symbol::Open),
        (")", Symbol::Close),
    ];
    signs.into_iter().find_map(|(spelling, symbol)| Some((symbol, text.strip_prefix(spelling)?)))
}

struct Parser<'a, 'r> {
    source: &'a Source,
    symbols: &'a [(Symbol, Span)],
    whole: Span,
    precedence: Precedence,
    resolve: &'a mut Resolver<'r>,
}

impl Parser<'_, '_> {
    /// An expression whose operators all bind tighter than `floor`.
    fn above(&mut self, floor: Option<Infix>, depth: usize) -> Result<FeatureExpr> {
        let mut left = self.operand(depth)?;
        while let Some(&(Symbol::Infix(operator), _)) = self
            .symbols
            .first()
            .filter(|(next, _)| matches!(next, Symbol::Infix(operator) if Some(self.level(*operator)) > floor))
        {
            let mut operands: Vec<FeatureExpr> = vec![left];
            while self.eat(&Symbol::Infix(operator)) {
                operands.push(self.above(Some(self.level(operator)), depth + 1)?);
            }
            left = match operator {
                Infix::And | Infix::Or => {
                    // On one level, each change of operator nests what came before.
                    if self.precedence == Precedence::AndLevelWithOr {
                        self.within_limit(operands[0].depth())?;
                    }
                    FeatureExpr::junction(operator == Infix::And, operands)
                }
                _ => {
                    self.within_limit(operands.len())?;
                    let join = |left: FeatureExpr, right: FeatureExpr| -> FeatureExpr {
                        match operator {
                            Infix::Implies => left.implies(right),
                            Infix::Xor => !left.iff(right),
                            _ => left.iff(right),
                        }
                    };
                    let chain =
                        operands.into_iter().reduce(join).unwrap_or(FeatureExpr::TRUE);
                    self.within_limit(chain.depth())?;
                    chain
                }
            };
        }
        Ok(left)
    }

    fn level(&self, operator: Infix) -> Infix {
        match (self.precedence, operator) {
            (Precedence::AndLevelWithOr, Infix::And) => Infix::Or,
            _ => operator,
        }
    }

    fn operand(&mut self, depth: usize) -> Result<FeatureExpr> {
        self.within_limit(depth)?;
        let Some((
            (symbol @ (Symbol::Name(_) | Symbol::Const(_) | Symbol::Not | Symbol::Open), span),
            rest,
        )) = self.symbols.split_first()
        else {
            return Err(self.expected("a feature"));
        };
        self.symbols = rest;
        match symbol {
            Symbol::Name(name) => (self.resolve)(name, *span),
            Symbol::Const(value) => Ok(FeatureExpr::Const(*value)),
            Symbol::Not => Ok(!self.operand(depth + 1)?),
            _ => {
                let inner = self.above(None, depth + 1)?;
                if self.eat(&Symbol::Close) { Ok(inner) } else { Err(self.expected("`)`")) }
            }
        }
    }

    fn eat(&mut self, wanted: &Symbol) -> bool {
        let found = self.symbols.first().is_some_and(|(symbol, _)| symbol == wanted);
        self.symbols = &self.symbols[usize::from(found)..];
        found
    }

    fn within_limit(&self, depth: usize) -> Result<()> {
        limits::NESTING.check(depth).map_err(|error| error.at(self.source.place(self.whole)))
    }

    fn expected(&self, what: &str) -> Diagnostic {
        match self.symbols.first() {
            Some((_, span)) => {
                self.source.error(*span, "this does not fit in the feature expression")
            }
            None => self.source.error(self.whole, "this feature expression ends too early"),
        }
        .hint(format!("expected {what}"))
    }
}
