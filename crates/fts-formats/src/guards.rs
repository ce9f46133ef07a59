//! The feature expressions in the attributes of FTS4VMC's and VIBeS's files. Either may use the
//! other's spelling.

use fts_base::text::{shortened, split_quoted, unquote};
use fts_base::{Diagnostic, FxHashMap, Result, Source, Span};
use fts_features::{FeatureExpr, FeatureId, FeatureModel};

use crate::boolean::{self, Infix, Precedence, Symbol, sign};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tool {
    Fts4vmc,
    Vibes,
}

pub(crate) struct GuardReader<'a> {
    source: &'a Source,
    tool: Tool,
    pub(crate) features: &'a mut FeatureModel,
    warnings: &'a mut Vec<Diagnostic>,
    /// The feature that a word stands for, where the tool cannot spell its name.
    pub(crate) renamed: FxHashMap<String, String>,
    /// A text that repeats is read, and warned of, once.
    known: FxHashMap<String, FeatureExpr>,
}

impl<'a> GuardReader<'a> {
    pub(crate) fn new(
        source: &'a Source,
        tool: Tool,
        features: &'a mut FeatureModel,
        warnings: &'a mut Vec<Diagnostic>,
    ) -> GuardReader<'a> {
        GuardReader {
            source,
            tool,
            features,
            warnings,
            renamed: FxHashMap::default(),
            known: FxHashMap::default(),
        }
    }

    /// `text` stands in the attribute at `span`.
    pub(crate) fn read(&mut self, text: &str, span: Span) -> Result<FeatureExpr> {
        if let Some(known) = self.known.get(text) {
            return Ok(known.clone());
        }
        let mut words = split(self.source, text, span)?;
        words.iter_mut().for_each(|word| self.settle_constant(word));
        let usual = self.parse(&words, span, Precedence::Usual)?;
        let guard = match self.tool {
            Tool::Vibes => self.as_in_vibes(&words, span, usual)?,
            Tool::Fts4vmc => {
                if let Some(word) = chained_implication(&words) {
                    let message = format!(
                        "FTS4VMC refuses a chain of `=>`; this one is read as `{}`",
                        self.shown(&usual)
                    );
                    self.warn(word.span, message, "it groups to the left; add parentheses");
                }
                usual
            }
        };
        self.known.insert(text.to_owned(), guard.clone());
        Ok(guard)
    }

    fn parse(
        &mut self,
        words: &[Word<'_>],
        span: Span,
        precedence: Precedence,
    ) -> Result<FeatureExpr> {
        let symbols: Vec<(Symbol, Span)> =
            words.iter().map(|word| (word.symbol.clone(), word.span)).collect();
        boolean::parse(self.source, &symbols, span, precedence, &mut |name, span| {
            let name = self.renamed.get(name).map_or(name, String::as_str);
            self.features.mention(name, self.source.place(span)).map(FeatureExpr::Feature)
        })
    }

    /// Each tool has one spelling of the constants, and takes the others for features.
    fn settle_constant(&mut self, word: &mut Word<'_>) {
        let (tool, spellings) = match self.tool {
            Tool::Fts4vmc => ("FTS4VMC", ["False", "True"]),
            Tool::Vibes => ("VIBeS", ["false", "true"]),
        };
        let (Symbol::Const(value), written) = (&word.symbol, word.written) else { return };
        let own = spellings[usize::from(*value)];
        if written != own && self.features.find(written).is_some() {
            word.symbol = Symbol::Name(written.to_owned());
        } else if written != own {
            let message =
                format!("`{written}` is read as a constant, but to {tool} it is a feature");
            self.warn(word.span, message, format!("write `{own}`, or declare the feature"));
        }
    }

    fn as_in_vibes(
        &mut self,
        words: &[Word<'_>],
        span: Span,
        usual: FeatureExpr,
    ) -> Result<FeatureExpr> {
        if let Some(word) = words.iter().find(|word| !is_vibes(word)) {
            let message = format!(
                "VIBeS cannot read `{}`; the guard is read as `{}`",
                word.written,
                self.shown(&usual)
            );
            let hint = "VIBeS has `!`, `&&`, `||`, parentheses, and names of ASCII letters, \
                              digits and `_`; there `&&` binds no tighter than `||`";
            self.warn(word.span, message, hint);
            return Ok(usual);
        }
        let own = self.parse(words, span, Precedence::AndLevelWithOr)?;
        if may_differ(&own, &usual) {
            let message = format!(
                "this guard is read as in VIBeS, `{}`, and not as `{}`",
                self.shown(&own),
                self.shown(&usual)
            );
            self.warn(
                span,
                message,
                "there `&&` and `||` bind alike, from the left; add parentheses",
            );
        }
        Ok(own)
    }

    fn shown(&self, guard: &FeatureExpr) -> String {
        shortened(&self.features.spell(guard), 200)
    }

    pub(crate) fn warn(&mut self, span: Span, message: impl Into<String>, hint: impl Into<String>) {
        self.warnings.push(self.source.error(span, message).hint(hint).into_warning());
    }
}

struct Word<'a> {
    symbol: Symbol,
    written: &'a str,
    span: Span,
}

fn is_vibes(word: &Word<'_>) -> bool {
    match word.symbol {
        Symbol::Name(_) | Symbol::Const(_) => {
            word.written.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
                && word.written.is_ascii()
        }
        _ => ["!", "&&", "||", "(", ")"].contains(&word.written),
    }
}

/// The second `=>` of `a => b => c`.
fn chained_implication<'w, 'a>(words: &'w [Word<'a>]) -> Option<&'w Word<'a>> {
    let (mut has_one, mut outer): (bool, Vec<bool>) = (false, Vec::new());
    words.iter().find(|word| {
        match word.symbol {
            Symbol::Infix(Infix::Implies) => return std::mem::replace(&mut has_one, true),
            Symbol::Infix(Infix::Iff) => has_one = false,
            Symbol::Open => outer.push(std::mem::take(&mut has_one)),
            Symbol::Close => has_one = outer.pop().unwrap_or(false),
            _ => {}
        }
        false
    })
}

/// By truth table, if that is small. The two come from one text.
fn may_differ(left: &FeatureExpr, right: &FeatureExpr) -> bool {
    const COMPARED_FEATURES: usize = 10;
    let named = FeatureExpr::Iff(Box::new([left.clone(), right.clone()])).features();
    let differs_at = |row: usize| -> bool {
        let has = |feature: FeatureId| -> bool {
            named.binary_search(&feature).is_ok_and(|column| row >> column & 1 == 1)
        };
        left.holds(&has) != right.holds(&has)
    };
    left != right && (named.len() > COMPARED_FEATURES || (0..1 << named.len()).any(differs_at))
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

fn split<'a>(source: &Source, text: &'a str, span: Span) -> Result<Vec<Word<'a>>> {
    // Escapes shift the offsets; then the whole attribute is marked.
    let base = source.slice(span).find(text).map(|offset| span.start() + offset);
    let mut words: Vec<Word<'_>> = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let (word, after_word) = rest.split_at(
            rest.find(|letter: char| !letter.is_alphanumeric() && letter != '_')
                .unwrap_or(rest.len()),
        );
        let found = sign(rest)
            .or_else(|| {
                split_quoted(rest).map(|(name, after)| (Symbol::Name(unquote(name)), after))
            })
            .or_else(|| (!word.is_empty()).then(|| (word_symbol(word), after_word)));
        let after = found.as_ref().map_or(&rest[first.len_utf8()..], |found| found.1);
        let at = base.map_or(span, |base| {
            Span::new(base + text.len() - rest.len(), base + text.len() - after.len())
        });
        let Some((symbol, _)) = found else {
            return Err(source.error(at, format!("unexpected `{first}` in a feature expression"))
                .hint("use names, parentheses and `not`, `and`, `xor`, `or`, `=>`, `<=>` (or `!`, `&&`, `||`)"));
        };
        words.push(Word { symbol, written: &rest[..rest.len() - after.len()], span: at });
        rest = after.trim_start();
    }
    Ok(words)
}
