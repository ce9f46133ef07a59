//! Tests of the whole product, through its library and its command line.

mod checking;
mod conformance;
mod distance;
mod evidence;
mod games;
mod oracle;
mod processes;
mod support;
mod theory;
