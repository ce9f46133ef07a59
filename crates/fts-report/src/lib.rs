//! Reports as text, JSON, RON and HTML, and drawings as SVG. This crate knows no solver.
//!
//! Names come from the user's files. Every format here escapes them in its own way.
//!
//! This crate is internal to `fts-mc` and has no stable interface.

mod document;
#[cfg(feature = "drawing")]
mod drawing;
#[cfg(feature = "drawing")]
mod html;
mod json;
mod outcome;
mod products;
#[cfg(feature = "drawing")]
mod svg;
mod text;

pub use outcome::{
    Body, Choice, Explanation, Group, Partition, Playable, Report, Solved, Stat, Stats, TraceRound,
    Verdict,
};
#[cfg(feature = "drawing")]
pub use svg::draw;
