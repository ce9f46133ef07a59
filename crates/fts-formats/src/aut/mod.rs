//! Aldebaran `.aut` files whose labels carry guards, and the `.fd` feature diagrams that go with them.

mod read;
mod terms;
mod write;

pub(crate) use read::read;
pub(crate) use terms::{read_fd, starts_with_guard};
pub use write::{unportable_label, write_aut, write_fd};
