//! Reports as text, JSON, RON and HTML, and drawings as SVG. This crate knows no solver.
//!
//! Names come from the user's files. Every format here escapes them in its own way.
//!
//! | Module | Its job |
//! |---|---|
//! | `outcome`, `products`, `size` | what a [`Report`] holds, and its sets in words |
//! | `text` | for people |
//! | `document`, `json` | JSON and RON, for programs |
//! | `drawing`, `svg`, `html` | layout, pictures and the page, under the feature `drawing` |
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
mod size;
#[cfg(feature = "drawing")]
mod svg;
mod text;

pub use outcome::{
    Body, Choice, Explanation, Group, IdlePart, Playable, Report, ReportedValues, Solved, Stat,
    Stats, TraceRound, Vacuity, Verdict,
};
pub use products::describe_added;
#[cfg(feature = "drawing")]
pub use svg::draw;
