//! The one place where bytes become text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::source::normalise;
use crate::{Diagnostic, Result, Source, Span, limits};

/// How much of a file's start is searched for signs of its encoding.
const SNIFFED_BYTES: usize = 512;

impl Source {
    /// The bytes of a file, in any encoding that people save text in.
    pub fn decode(name: &str, bytes: Vec<u8>, warnings: &mut Vec<Diagnostic>) -> Result<Source> {
        let text = decode(name, bytes, warnings)?;
        limits::INPUT_BYTES.check(text.len())?;
        Ok(Source::new(name, text))
    }
}

fn decode(name: &str, bytes: Vec<u8>, warnings: &mut Vec<Diagnostic>) -> Result<String> {
    let head = &bytes[..bytes.len().min(SNIFFED_BYTES)];
    if let Some((kind, mend)) = binary_kind(head) {
        return Err(Diagnostic::error(format!("`{name}` is {kind}, not text")).hint(mend));
    }
    if let Some((encoding, mark)) = Encoding::for_bom(head).or_else(|| unmarked_utf16(head)) {
        return decode_as(name, encoding, &bytes[mark..]);
    }
    if head.contains(&0) {
        return Err(Diagnostic::error(format!("`{name}` is a binary file, not text"))
            .hint("save it as plain text in UTF-8"));
    }
    let declared = declared_in_xml(head);
    let invalid = match String::from_utf8(bytes) {
        Ok(text) => return Ok(text),
        Err(invalid) => invalid,
    };
    if let Some(encoding) = declared {
        return decode_as(name, encoding, invalid.as_bytes());
    }
    let offset = invalid.utf8_error().valid_up_to();
    if invalid.as_bytes().utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) {
        // Part of it is UTF-8, so reading all of it in a code page would garble names.
        return decode_as(name, UTF_8, invalid.as_bytes());
    }
    let text = decode_as(name, WINDOWS_1252, invalid.as_bytes())?;
    let before = normalise(text[..offset].to_owned()).len();
    warnings.push(
        Source::new(name, text.clone())
            .error(Span::new(before, before + 1), "this file is not UTF-8; read as Windows-1252")
            .hint("if the marked character looks wrong, save the file as UTF-8")
            .into_warning(),
    );
    Ok(text)
}

fn decode_as(name: &str, encoding: &'static Encoding, bytes: &[u8]) -> Result<String> {
    let (text, damaged) = encoding.decode_without_bom_handling(bytes);
    if !damaged {
        return Ok(text.into_owned());
    }
    let source = Source::new(name, text);
    let offset = source.text().find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
    Err(source
        .error(Span::new(offset, offset + 1), format!("this is not valid {}", encoding.name()))
        .hint("the file mixes encodings or is damaged; retype the character and save as UTF-8"))
}

fn binary_kind(head: &[u8]) -> Option<(&'static str, &'static str)> {
    match head {
        [0xfd, b'7', b'z', b'X', b'Z', ..] => Some(("an xz archive", "unpack it with `xz -dk`")),
        [0x1f, 0x8b, ..] => Some(("a gzip archive", "unpack it with `gzip -dk`")),
        [b'P', b'K', 3, 4, ..] => Some(("a zip archive or an office document", "save as text")),
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Some(("UTF-32", "save it as UTF-8")),
        _ => None,
    }
}

/// Mostly-ASCII text in UTF-16 has a zero in every other byte.
fn unmarked_utf16(head: &[u8]) -> Option<(&'static Encoding, usize)> {
    let zeros =
        |side: usize| -> usize { head.chunks_exact(2).filter(|pair| pair[side] == 0).count() };
    let most = head.len() / 4;
    match (zeros(0), zeros(1)) {
        (0, odd) if odd > most => Some((UTF_16LE, 0)),
        (even, 0) if even > most => Some((UTF_16BE, 0)),
        _ => None,
    }
}

fn declared_in_xml(head: &[u8]) -> Option<&'static Encoding> {
    let prolog = head.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let rest = &prolog[memchr::memmem::find(prolog, b"encoding")?..];
    let label = rest.split(|&byte| byte == b'"' || byte == b'\'').nth(1)?;
    Encoding::for_label(label).filter(|encoding| ![UTF_8, UTF_16LE, UTF_16BE].contains(encoding))
}
