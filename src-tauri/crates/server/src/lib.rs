//! A publication server: RFC 8181 in, RRDP and a tree for rsync out.
//!
//! The database is the only truth. A query is acknowledged once it is committed there, together with a journal of
//! what it changed; one thread turns that journal into files, and can do so again after any crash.
//!
//! A [`Store`] is set up once and given publishers, also while it runs. [`Store::listen`] then serves it.
//!
//! ```
//! use holdmark_objects::{PrivateKey, Timestamp};
//! use holdmark_protocol::Identity;
//! use holdmark_protocol::setup::PublisherRequest;
//! use holdmark_server::{Bases, Quota, Settings, Store};
//!
//! let folder = tempfile::tempdir()?;
//! let new_identity = || Identity::create(&PrivateKey::generate()?, Timestamp::now());
//! let bases = Bases::new("rsync://rpki.example.net/repo", "https://rpki.example.net")?;
//! // A real server keeps its identity's key here, encrypted.
//! let store = Store::create(folder.path(), || Ok(Settings { bases, identity: new_identity()?, sealed_key: vec![] }))?;
//!
//! let request = PublisherRequest { publisher: "alice".parse()?, tag: None, identity: new_identity()? };
//! let (_, response) = store.add_publisher(&request, Quota::default(), false)?;
//! assert_eq!(response.sia_base.as_str(), "rsync://rpki.example.net/repo/alice/");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![deny(missing_docs)]

mod endpoint;
mod export;
mod failure;
mod harm;
mod http;
mod layout;
mod publishers;
mod query;
mod store;

pub use endpoint::Keys;
pub use harm::DEFAULT_MAX_OBJECT_BYTES;
pub use http::{Listening, RunOptions, Tls};
pub use layout::Bases;
pub use publishers::{Publisher, Quota};
pub use store::{Settings, Store};

/// Takes one line of the log. Foreign text in it has been made printable.
pub type Log = std::sync::Arc<dyn Fn(&str) + Send + Sync>;
