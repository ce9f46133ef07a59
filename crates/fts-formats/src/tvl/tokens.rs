//! TVL's tokens, with included files spliced in.

use fts_base::{Diagnostic, Place, Result, Source, limits};

use crate::Importer;

/// Longer ones come before their prefixes. Any other character is a sign too.
const SIGNS: [&str; 11] = ["<->", "<=>", "->", "<-", "=>", "&&", "||", "==", "!=", "<=", ">="];

/// A word, a number, a string with its quotes, or a sign. The last token of a model is empty.
pub(super) struct Token(pub(super) Place);

impl Token {
    pub(super) fn text(&self) -> &str {
        self.0.source.slice(self.0.span)
    }

    pub(super) fn is_word(&self) -> bool {
        self.text().starts_with(is_letter) && !self.is_number()
    }

    pub(super) fn is_number(&self) -> bool {
        !self.text().is_empty() && self.text().bytes().all(|byte| byte.is_ascii_digit())
    }

    pub(super) fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.0.clone())
    }

    /// From this token to `last`, if they are in one file.
    pub(super) fn to(&self, last: &Token) -> Place {
        let is_after = self.0.source.name() == last.0.source.name()
            && self.0.span.start() <= last.0.span.start();
        if is_after { self.0.source.place(self.0.span.to(last.0.span)) } else { self.0.clone() }
    }
}

fn is_letter(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_' || letter == '$'
}

pub(super) fn split(source: &Source, importer: &mut Importer<'_>) -> Result<Vec<Token>> {
    let mut lexer = Lexer { importer, tokens: Vec::new(), open: Vec::new(), included: 0 };
    lexer.file(source)?;
    let text = source.text().trim_end();
    lexer.tokens.push(Token(source.place(source.span_of(&text[text.len()..]))));
    Ok(lexer.tokens)
}

struct Lexer<'a, 'i> {
    importer: &'a mut Importer<'i>,
    tokens: Vec<Token>,
    /// The files being read, outermost first.
    open: Vec<Source>,
    /// The size of the included files, each as often as it is included.
    included: usize,
}

impl Lexer<'_, '_> {
    fn file(&mut self, source: &Source) -> Result<()> {
        self.open.push(source.clone());
        let mut rest = source.text().trim_start();
        while let Some(first) = rest.chars().next() {
            let closed_by = |opening: &str, closing: &str| -> Result<usize> {
                let length = rest[opening.len()..].find(closing).ok_or_else(|| {
                    source
                        .error_at(
                            &rest[..opening.len()],
                            format!("this `{opening}` is never closed"),
                        )
                        .hint(format!("add the closing `{closing}`"))
                })?;
                Ok(opening.len() + length + closing.len())
            };
            let length = match first {
                '/' if rest.starts_with("//") => rest.find('\n').unwrap_or(rest.len()),
                '/' if rest.starts_with("/*") => closed_by("/*", "*/")?,
                '"' => closed_by("\"", "\"")?,
                _ if is_letter(first) => {
                    rest.find(|letter| !is_letter(letter)).unwrap_or(rest.len())
                }
                _ => SIGNS
                    .iter()
                    .find(|&sign| rest.starts_with(sign))
                    .map_or(first.len_utf8(), |sign| sign.len()),
            };
            let written: &str;
            (written, rest) = rest.split_at(length);
            if written == "include" {
                rest = self.include(source, written, rest)?;
            } else if !written.starts_with("//") && !written.starts_with("/*") {
                self.tokens.push(Token(source.place(source.span_of(written))));
            }
            rest = rest.trim_start();
        }
        self.open.pop();
        Ok(())
    }

    /// Reads the `(FILE);` after the `keyword`, and returns what follows.
    fn include<'t>(&mut self, source: &Source, keyword: &str, rest: &'t str) -> Result<&'t str> {
        // Opening a file costs as much as reading this many bytes of it.
        const SIZE_OF_A_FILE: usize = 1_000;
        let (path, rest) = (rest.trim_start().strip_prefix('('))
            .and_then(|rest| rest.split_once(')'))
            .filter(|(path, _)| !path.contains('\n'))
            .ok_or_else(|| {
                source.error_at(keyword, "this names no file").hint("write `include(FILE);`")
            })?;
        let place = source.place(source.span_of(path));
        let file = (self.importer)(path.trim().trim_matches('"'), &place)?;
        // One file has many paths.
        if self.open.iter().any(|outer| outer.text() == file.text()) {
            return Err(Diagnostic::error("this include goes round in a circle")
                .at(place)
                .hint("a feature model cannot contain itself"));
        }
        self.included += file.text().len() + SIZE_OF_A_FILE;
        (limits::NESTING.check(self.open.len()).and(limits::PROGRAM_SIZE.check(self.included)))
            .map_err(|error| error.at(place))?;
        self.file(&file)?;
        Ok(rest.trim_start().strip_prefix(';').unwrap_or(rest))
    }
}

/// A position among tokens. It never moves past the last one, which ends what is being read.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a>(pub(super) &'a [Token]);

impl<'a> Cursor<'a> {
    pub(super) fn peek(&self) -> &'a Token {
        &self.0[0]
    }

    /// The text of the token that is `distance` ahead.
    pub(super) fn ahead(&self, distance: usize) -> &'a str {
        self.0.get(distance).map_or("", Token::text)
    }

    pub(super) fn is_at_end(&self) -> bool {
        self.0.len() == 1
    }

    pub(super) fn next(&mut self) -> &'a Token {
        let token = self.peek();
        self.0 = &self.0[usize::from(!self.is_at_end())..];
        token
    }

    pub(super) fn eat(&mut self, text: &str) -> bool {
        let found = self.ahead(0) == text;
        if found {
            self.next();
        }
        found
    }

    pub(super) fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub(super) fn word(&mut self, what: &str) -> Result<&'a Token> {
        if self.peek().is_word() { Ok(self.next()) } else { Err(self.expected(what)) }
    }

    /// Words with dots between them.
    pub(super) fn path(&mut self, what: &str) -> Result<Vec<&'a Token>> {
        let mut path: Vec<&Token> = vec![self.word(what)?];
        while self.eat(".") {
            path.push(self.word("a name")?);
        }
        Ok(path)
    }

    /// Moves past `end`, outside any braces, and returns the tokens up to and with it.
    pub(super) fn through(&mut self, end: &str) -> Result<Cursor<'a>> {
        let (start, mut depth): (&[Token], usize) = (self.0, 0);
        loop {
            match self.ahead(0) {
                _ if self.is_at_end() => return Err(self.expected(&format!("`{end}`"))),
                text if text == end && depth == 0 => break,
                "}" if depth == 0 => return Err(self.expected(&format!("`{end}`"))),
                "{" => depth += 1,
                "}" => depth -= 1,
                _ => {}
            }
            self.next();
        }
        self.next();
        Ok(Cursor(&start[..start.len() - self.0.len()]))
    }

    pub(super) fn has(&self, text: &str) -> bool {
        self.0.iter().any(|token| token.text() == text)
    }

    /// The place of all that is left.
    pub(super) fn place(&self) -> Place {
        self.peek().to(&self.0[self.0.len() - 1])
    }

    pub(super) fn expected(&self, what: &str) -> Diagnostic {
        let message = match self.ahead(0) {
            "" => "the feature model ends too early".to_owned(),
            found => format!("unexpected `{}`", fts_base::text::shortened(found, 40)),
        };
        self.peek().error(message).hint(format!("expected {what}"))
    }

    pub(super) fn within_limit(&self, depth: usize) -> Result<()> {
        limits::NESTING.check(depth).map_err(|error| error.at(self.peek().0.clone()))
    }
}
