//! Exit codes.

use fts_base::{Diagnostic, DiagnosticKind};

pub(super) const NOT_AS_EXPECTED: u8 = 1;
pub(super) const BAD_INPUT: u8 = 2;
pub(super) const LIMIT_REACHED: u8 = 3;
/// As after a panic.
pub(super) const INTERNAL_FAULT: u8 = 101;

pub(super) fn exit_code(error: &Diagnostic) -> u8 {
    match error.kind() {
        DiagnosticKind::Limit | DiagnosticKind::Cancelled => LIMIT_REACHED,
        DiagnosticKind::Verification => NOT_AS_EXPECTED,
        DiagnosticKind::Internal => INTERNAL_FAULT,
        DiagnosticKind::Input | DiagnosticKind::Warning => BAD_INPUT,
    }
}
