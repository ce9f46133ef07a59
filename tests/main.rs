//! Tests of the whole product, through its library and its command line.

mod checking;
mod compatibility;
mod conformance;
mod diagnostics;
mod dialects;
mod dimacs;
mod distance;
mod docs;
mod evidence;
mod examples;
mod feature_models;
mod featureide;
mod files;
mod formats;
mod games;
mod limits;
mod lint;
mod oracle;
mod output;
mod processes;
mod reports;
mod support;
mod sxfm;
mod theory;
mod tvl;
mod uvl;
