//! Reports as text, JSON, RON and HTML, and drawings as SVG. This crate knows no solver.
//!
//! Names come from the user's files. Every format here escapes them in its own way.
//!
//! This crate is internal to `fts-mc` and has no stable interface.

mod document;
mod drawing;
mod html;
mod json;
mod outcome;
mod products;
mod svg;
mod text;

pub use drawing::draw;
pub use outcome::{
    Body, Choice, Explanation, Group, Partition, Playable, Report, Solved, Stat, Stats, TraceRound,
    Verdict,
};
