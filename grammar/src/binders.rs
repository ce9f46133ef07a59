//! Where mCRL2 ends a binder: at the first operator that is looser than one which the binder is an
//! operand of. The grammar extends binders as far as possible, so they get parentheses here.

use fts_base::text::shortened;
use fts_base::{Diagnostic, FxHashMap, Source, Span};

use crate::token::{Context, Lexed, Token, on_one_line};

/// `tokens` with parentheses that end each binder where mCRL2 does. If that leaves a variable
/// unbound, mCRL2 would refuse the text, and it is read as a `.mu` file is.
pub(crate) fn end_as_mcrl2<'text>(
    source: &Source,
    tokens: Vec<Lexed<'text>>,
    warnings: &mut Vec<Diagnostic>,
) -> Vec<Lexed<'text>> {
    let mut scan = Scan { brackets: vec![Bracket::default()], ..Scan::default() };
    (0..tokens.len()).for_each(|index| scan.read(&tokens, index));
    warnings.extend(scan.cuts.iter().map(|cut| cut.warning(source, &tokens, scan.unbinds)));
    if scan.unbinds {
        return tokens;
    }
    let mut parentheses: FxHashMap<usize, &str> = FxHashMap::default();
    for cut in &scan.cuts {
        parentheses.extend([(cut.binder, "("), (cut.operator, ")")]);
    }
    let mut enclosed: Vec<Lexed<'text>> = Vec::new();
    for (index, &lexed) in tokens.iter().enumerate() {
        if let Some(&parenthesis) = parentheses.get(&index) {
            let at =
                if parenthesis == "(" { lexed.span.start() } else { tokens[index - 1].span.end() };
            enclosed.push(Lexed {
                token: Token::Fixed(parenthesis),
                span: Span::new(at, at),
                ..lexed
            });
        }
        enclosed.push(lexed);
    }
    enclosed
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Strength {
    /// Of no operator, and of those that mCRL2 does not have.
    #[default]
    Loosest,
    Implies,
    Or,
    And,
    Prefix,
}

/// An operator whose last operand is still being read. A binder is as strong as the one before it.
struct Pending<'text> {
    strength: Strength,
    /// The place of a binder among the tokens, and what it binds.
    binder: Option<(usize, Vec<&'text str>)>,
}

#[derive(Default)]
struct Bracket<'text> {
    pending: Vec<Pending<'text>>,
    /// Whether this is between a binder's keyword and its `.`.
    in_header: bool,
    /// The variables of the binders that mCRL2 has ended and the grammar would not have.
    orphans: Vec<&'text str>,
}

/// A binder, and the operator that ends it, as places among the tokens.
struct Cut {
    binder: usize,
    operator: usize,
}

#[derive(Default)]
struct Scan<'text> {
    brackets: Vec<Bracket<'text>>,
    /// For each name, how many binders have it, and how often it is an orphan.
    uses: FxHashMap<&'text str, (usize, usize)>,
    cuts: Vec<Cut>,
    unbinds: bool,
}

impl<'text> Scan<'text> {
    fn read(&mut self, tokens: &[Lexed<'text>], index: usize) {
        let Lexed { token, context, .. } = tokens[index];
        let next = tokens.get(index + 1);
        let in_header = self.innermost().in_header;
        match (token, context) {
            (Token::Fixed("[" | "<"), Context::States) => {
                if next.is_some_and(|next| next.context == Context::Actions) {
                    self.push(Strength::Prefix, None);
                }
                self.brackets.push(Bracket::default());
            }
            (Token::Fixed("(" | "[" | "{"), _) => self.brackets.push(Bracket::default()),
            (Token::Fixed(")" | "]" | "}"), _) | (Token::Fixed(">"), Context::Actions) => {
                self.end_all();
                if self.brackets.len() > 1 {
                    self.brackets.pop();
                }
            }
            (Token::Word(name), _) => {
                let after_fixpoint =
                    in_header && matches!(tokens[index - 1].token, Token::Fixed("mu" | "nu"));
                let following = next.map(|next| next.token);
                if after_fixpoint
                    || following == Some(Token::Fixed(":"))
                    || in_header && following == Some(Token::Fixed(","))
                {
                    self.declare(name);
                } else {
                    self.unbinds |= matches!(self.uses.get(name), Some((0, 1..)));
                }
            }
            (Token::Fixed("."), _) if in_header => self.innermost().in_header = false,
            (_, Context::Expression) => {}
            _ if in_header => {}
            (Token::Fixed("mu" | "nu" | "forall" | "exists"), _) => {
                let strength =
                    self.innermost().pending.last().map(|outer| outer.strength).unwrap_or_default();
                self.push(strength, Some((index, Vec::new())));
                self.innermost().in_header = true;
            }
            (Token::Fixed("!"), _) => self.push(Strength::Prefix, None),
            (Token::Temporal(_), _) => self.push(Strength::Loosest, None),
            (Token::Fixed("&&"), _) => self.infix(Strength::And, index),
            (Token::Fixed("||"), _) => self.infix(Strength::Or, index),
            (Token::Fixed("=>"), _) => self.infix(Strength::Implies, index),
            (Token::Fixed(";" | ","), _)
            | (Token::Fixed("." | "*" | "+") | Token::InfixPlus, Context::Actions) => {
                self.end_all()
            }
            _ => {}
        }
    }

    fn innermost(&mut self) -> &mut Bracket<'text> {
        self.brackets.last_mut().expect("the outermost bracket is never closed")
    }

    fn push(&mut self, strength: Strength, binder: Option<(usize, Vec<&'text str>)>) {
        self.innermost().pending.push(Pending { strength, binder });
    }

    /// The parameters of a fixpoint stand one bracket deeper than its header.
    fn declare(&mut self, name: &'text str) {
        let header = self.brackets.iter_mut().rev().take(2).find(|bracket| bracket.in_header);
        if let Some(Pending { binder: Some((_, names)), .. }) =
            header.and_then(|bracket| bracket.pending.last_mut())
        {
            names.push(name);
            self.uses.entry(name).or_default().0 += 1;
        }
    }

    fn infix(&mut self, strength: Strength, operator: usize) {
        let mut outermost: Option<usize> = None;
        while let Some(ended) =
            self.innermost().pending.pop_if(|pending| pending.strength > strength)
        {
            let Some((binder, names)) = ended.binder else { continue };
            outermost = Some(binder);
            for name in names {
                let (binders, orphans) = self.uses.entry(name).or_default();
                (*binders, *orphans) = (*binders - 1, *orphans + 1);
                self.innermost().orphans.push(name);
            }
        }
        self.cuts.extend(outermost.map(|binder| Cut { binder, operator }));
        self.push(strength, None);
    }

    fn end_all(&mut self) {
        let Bracket { pending, orphans, .. } = std::mem::take(self.innermost());
        for name in
            pending.into_iter().filter_map(|pending| pending.binder).flat_map(|(_, names)| names)
        {
            self.uses.entry(name).or_default().0 -= 1;
        }
        for name in orphans {
            self.uses.entry(name).or_default().1 -= 1;
        }
    }
}

impl Cut {
    fn warning(&self, source: &Source, tokens: &[Lexed<'_>], is_ignored: bool) -> Diagnostic {
        const SHOWN: usize = 60;
        let binder = &tokens[self.binder..self.operator.min(self.binder + SHOWN)];
        let binder = shortened(&on_one_line(source.text(), binder), SHOWN);
        let operator = source.slice(tokens[self.operator].span);
        let (early, late) =
            (format!("`({binder}) {operator} …`"), format!("`({binder} {operator} …)`"));
        let (message, readings) = if is_ignored {
            (
                "mCRL2 ends this binder earlier than fts-mc does".to_owned(),
                format!(
                    "fts-mc reads {late}\nmCRL2 reads {early}, and then finds a variable of this file unbound"
                ),
            )
        } else {
            (
                format!("this binder ends before `{operator}`, as it does in mCRL2"),
                format!("it is read as {early}\nin a `.mu` file it is {late}"),
            )
        };
        source
            .error(tokens[self.binder].span.to(tokens[self.operator].span), message)
            .hint(format!("{readings}\nadd parentheses to say which you mean"))
            .into_warning()
    }
}
