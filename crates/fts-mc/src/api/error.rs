//! Errors and warnings.

use std::fmt;

use fts_base::{Diagnostic, DiagnosticKind};

/// An error or a warning. It displays as `file:line:column: message`.
#[derive(Clone, Debug)]
pub struct Error(pub(crate) Diagnostic);

/// What an [`Error`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The analysis went on, but its result may not mean what was intended.
    Warning,
    /// Bad input, or options that do not go together.
    Input,
    /// A limit on size, time or memory was reached.
    Limit,
    /// The verifier rejected a solution, which is a fault in fts-mc.
    Verification,
    /// Any other fault in fts-mc.
    Internal,
    /// A [`Cancellation`](crate::Cancellation) ended the call.
    Cancelled,
}

impl Error {
    /// What it is about.
    pub fn kind(&self) -> ErrorKind {
        match self.0.kind() {
            DiagnosticKind::Warning => ErrorKind::Warning,
            DiagnosticKind::Input => ErrorKind::Input,
            DiagnosticKind::Limit => ErrorKind::Limit,
            DiagnosticKind::Cancelled => ErrorKind::Cancelled,
            DiagnosticKind::Verification => ErrorKind::Verification,
            DiagnosticKind::Internal => ErrorKind::Internal,
        }
    }

    /// The message alone. Its wording may change between releases.
    pub fn message(&self) -> &str {
        self.0.message()
    }

    /// How to mend it.
    pub fn hint(&self) -> Option<&str> {
        self.0.hint_text()
    }

    /// The file, and the line and column counted from 1.
    pub fn location(&self) -> Option<(&str, usize, usize)> {
        self.0.place().map(|place| {
            let (line, column) = place.line_and_column();
            (place.source.name(), line, column)
        })
    }

    /// Further errors in the same file, which one call has found as well.
    pub fn others(&self) -> Vec<Error> {
        self.0.others().iter().cloned().map(Error).collect()
    }

    /// Several lines for a terminal, with the marked text and the hint, and without colour. The
    /// [others](Error::others) follow.
    pub fn render(&self) -> String {
        self.0.render(false)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl std::error::Error for Error {}
