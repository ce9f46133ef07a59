//! JSON that is indented near the top, with each step of evidence and each product on one line.

use std::io::{Result, Write};

use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};

/// Objects inside this many others are written on one line.
const INDENTED_OBJECTS: usize = 3;

pub(crate) fn to_string(value: &impl Serialize) -> String {
    let mut bytes: Vec<u8> = Vec::new();
    value
        .serialize(&mut Serializer::with_formatter(&mut bytes, Layout::default()))
        .expect("a report has only strings and numbers");
    bytes.push(b'\n');
    String::from_utf8(bytes).expect("JSON is UTF-8")
}

#[derive(Default)]
struct Layout {
    open: Vec<Bracket>,
    objects: usize,
}

struct Bracket {
    is_array: bool,
    on_one_line: bool,
    has_items: bool,
}

impl Layout {
    fn begin<W: Write + ?Sized>(&mut self, writer: &mut W, is_array: bool) -> Result<()> {
        let is_inner =
            self.open.last().is_some_and(|outer| outer.on_one_line || outer.is_array && is_array);
        self.objects += usize::from(!is_array);
        self.open.push(Bracket {
            is_array,
            on_one_line: is_inner || self.objects > INDENTED_OBJECTS,
            has_items: false,
        });
        writer.write_all(if is_array { b"[" } else { b"{" })
    }

    fn item<W: Write + ?Sized>(&mut self, writer: &mut W) -> Result<()> {
        let Some(bracket) = self.open.last_mut() else { return Ok(()) };
        match (std::mem::replace(&mut bracket.has_items, true), bracket.on_one_line) {
            (false, true) => Ok(()),
            (true, true) => writer.write_all(b", "),
            (false, false) => self.new_line(writer),
            (true, false) => writer.write_all(b",").and_then(|()| self.new_line(writer)),
        }
    }

    fn end<W: Write + ?Sized>(&mut self, writer: &mut W) -> Result<()> {
        let Some(bracket) = self.open.pop() else { return Ok(()) };
        self.objects -= usize::from(!bracket.is_array);
        if bracket.has_items && !bracket.on_one_line {
            self.new_line(writer)?;
        }
        writer.write_all(if bracket.is_array { b"]" } else { b"}" })
    }

    fn new_line<W: Write + ?Sized>(&self, writer: &mut W) -> Result<()> {
        writer.write_all(b"\n")?;
        self.open.iter().try_for_each(|_| writer.write_all(b"  "))
    }
}

impl Formatter for Layout {
    fn begin_array<W: Write + ?Sized>(&mut self, writer: &mut W) -> Result<()> {
        self.begin(writer, true)
    }

    fn begin_array_value<W: Write + ?Sized>(&mut self, writer: &mut W, _first: bool) -> Result<()> {
        self.item(writer)
    }

    fn end_array<W: Write + ?Sized>(&mut self, writer: &mut W) -> Result<()> {
        self.end(writer)
    }

    fn begin_object<W: Write + ?Sized>(&mut self, writer: &mut W) -> Result<()> {
        self.begin(writer, false)
    }

    fn begin_object_key<W: Write + ?Sized>(&mut self, writer: &mut W, _first: bool) -> Result<()> {
        self.item(writer)
    }

    fn begin_object_value<W: Write + ?Sized>(&mut self, writer: &mut W) -> Result<()> {
        writer.write_all(b": ")
    }

    fn end_object<W: Write + ?Sized>(&mut self, writer: &mut W) -> Result<()> {
        self.end(writer)
    }
}
