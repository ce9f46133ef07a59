//! Feature expressions in other tools' syntax. UVL, FTS4VMC and VIBeS spell the operators
//! differently, and agree on their precedence: not, and, xor, or, implies, iff.

use fts_base::text::{split_quoted, unquote};
use fts_base::{Diagnostic, Result, Source, Span, limits};
use fts_features::{FeatureExpr, FeatureModel};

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

/// `whole` is marked if the expression ends too early.
pub(crate) fn parse(
    source: &Source,
    symbols: &[(Symbol, Span)],
    whole: Span,
    resolve: &mut Resolver<'_>,
) -> Result<FeatureExpr> {
    let mut parser: Parser<'_, '_> = Parser { source, symbols, whole, resolve };
    let expr: FeatureExpr = parser.above(None, 0)?;
    match parser.symbols.first() {
        Some(_) => Err(parser.expected("an operator")),
        None => Ok(expr),
    }
}

/// Reads a guard or a constraint that stands in the attribute at `span`, in the words of FTS4VMC or
/// in the signs of VIBeS.
pub(crate) fn parse_attribute(
    source: &Source,
    text: &str,
    span: Span,
    features: &mut FeatureModel,
) -> Result<FeatureExpr> {
    let symbols: Vec<(Symbol, Span)> = split(source, text, span)?;
    parse(source, &symbols, span, &mut |name, span| {
        features.mention(name, source.place(span)).map(FeatureExpr::Feature)
    })
}

pub(crate) fn word_symbol(word: &str) -> Symbol {
    match word {
        "not" => Symbol::Not,
        "and" => Symbol::Infix(Infix::And),
        "xor" => Symbol::Infix(Infix::Xor),
        "or" => Symbol::Infix(Infix::Or),
        "True" | "true" | "TRUE" => Symbol::Const(true),
        "False" | "false" | "FALSE" => Symbol::Const(false),
        _ => Symbol::Name(word.to_owned()),
    }
}

/// The operator or parenthesis at the start of `text`, and what follows it.
pub(crate) fn sign(text: &str) -> Option<(Symbol, &str)> {
    let signs: [(&str, Symbol); 9] = [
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

fn split(source: &Source, text: &str, span: Span) -> Result<Vec<(Symbol, Span)>> {
    // Escapes shift the offsets; then the whole attribute is marked.
    let base: Option<usize> = source.slice(span).find(text).map(|offset| span.start() + offset);
    let mut symbols: Vec<(Symbol, Span)> = Vec::new();
    let mut rest: &str = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let (word, after_word): (&str, &str) = rest.split_at(
            rest.find(|letter: char| !letter.is_alphanumeric() && letter != '_')
                .unwrap_or(rest.len()),
        );
        let found: Option<(Symbol, &str)> = sign(rest)
            .or_else(|| {
                split_quoted(rest).map(|(name, after)| (Symbol::Name(unquote(name)), after))
            })
            .or_else(|| (!word.is_empty()).then(|| (word_symbol(word), after_word)));
        let after: &str = found.as_ref().map_or(&rest[first.len_utf8()..], |found| found.1);
        let at: Span = base.map_or(span, |base| {
            Span::new(base + text.len() - rest.len(), base + text.len() - after.len())
        });
        let Some((symbol, _)) = found else {
            return Err(source.error(at, format!("unexpected `{first}` in a feature expression"))
                .hint("use names, parentheses and `not`, `and`, `xor`, `or`, `=>`, `<=>` (or `!`, `&&`, `||`)"));
        };
        symbols.push((symbol, at));
        rest = after.trim_start();
    }
    Ok(symbols)
}

struct Parser<'a, 'r> {
    source: &'a Source,
    symbols: &'a [(Symbol, Span)],
    whole: Span,
    resolve: &'a mut Resolver<'r>,
}

impl Parser<'_, '_> {
    /// An expression whose operators all bind tighter than `floor`.
    fn above(&mut self, floor: Option<Infix>, depth: usize) -> Result<FeatureExpr> {
        let mut left: FeatureExpr = self.operand(depth)?;
        while let Some(&(Symbol::Infix(operator), _)) = self
            .symbols
            .first()
            .filter(|(next, _)| matches!(next, Symbol::Infix(operator) if Some(*operator) > floor))
        {
            let mut operands: Vec<FeatureExpr> = vec![left];
            while self.eat(&Symbol::Infix(operator)) {
                operands.push(self.above(Some(operator), depth + 1)?);
            }
            left = match operator {
                Infix::And | Infix::Or => FeatureExpr::junction(operator == Infix::And, operands),
                _ => {
                    self.within_limit(operands.len())?;
                    let join = |left: FeatureExpr, right: FeatureExpr| -> FeatureExpr {
                        match operator {
                            Infix::Implies => left.implies(right),
                            Infix::Xor => !left.iff(right),
                            _ => left.iff(right),
                        }
                    };
                    let chain: FeatureExpr =
                        operands.into_iter().reduce(join).unwrap_or(FeatureExpr::TRUE);
                    self.within_limit(chain.depth())?;
                    chain
                }
            };
        }
        Ok(left)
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
                let inner: FeatureExpr = self.above(None, depth + 1)?;
                if self.eat(&Symbol::Close) { Ok(inner) } else { Err(self.expected("`)`")) }
            }
        }
    }

    fn eat(&mut self, wanted: &Symbol) -> bool {
        let found: bool = self.symbols.first().is_some_and(|(symbol, _)| symbol == wanted);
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
