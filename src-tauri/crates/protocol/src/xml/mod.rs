//! The XML that all four protocols share: elements with attributes and either children or text.

mod element;
mod input;
mod read;
mod write;

pub(crate) use element::{Element, quoted, server_says};
pub(crate) use read::{Dialect, Reader};
pub(crate) use write::Writer;
