//! A publication server: RFC 8181 in, RRDP and a tree for rsync out.
//!
//! The database is the only truth. A query is acknowledged once it is committed there, together with a journal of
//! what it changed; one thread turns that journal into files, and can do so again after any crash.

mod endpoint;
mod export;
mod failure;
mod http;
mod layout;
mod publishers;
mod query;
mod store;

pub use endpoint::Keys;
pub use http::{Listening, RunOptions, Tls};
pub use layout::Bases;
pub use publishers::{Publisher, Quota};
pub use store::{Settings, Store};

/// Takes one line of the log. Foreign text in it has been made printable.
pub type Log = std::sync::Arc<dyn Fn(&str) + Send + Sync>;
