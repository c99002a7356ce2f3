//! One method on [`Service`] for each thing a user does, returning a report.
//!
//! The window and the command line are both thin layers over this crate, so they show the same reports. Each action
//! has a folder, which turns a request into calls on the crates below and their results into a report.
//!
//! ```
//! use holdmark_service::verify::{Content, Given, Saving, Verdict, Verification};
//! use holdmark_service::{Job, Options, Service};
//!
//! let folder = tempfile::tempdir()?;
//! let service = Service::new(Options { home: Some(folder.path().into()), ..Options::default() })?;
//! let verification = Verification::of(Given::new(Content::Bytes(b"Not a checklist.".into())));
//! let report = service.verify_checklist(&verification, &Saving::default(), &Job::default())?.report;
//! assert_eq!((report.verdict, &*report.problems[0].code), (Verdict::Invalid, "checklist.unrecognised"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![deny(missing_docs)]

mod anchors;
pub mod bgp;
pub mod ca;
mod cache;
pub mod ccr;
mod compat;
pub mod dates;
pub mod inspect;
mod paths;
pub mod review;
pub mod server;
mod service;
pub mod validate;
pub mod verify;
pub mod watch;

pub use anchors::{AddAnchorRequest, AnchorList, AnchorRow};
pub use cache::{CacheStatus, SourceOptions};
pub use holdmark_fetch::{Job, Progress, Task, Unit};
use holdmark_formats::{archive, input};
pub use holdmark_objects::escape::xml_text;
pub use holdmark_objects::text::printable;
pub use holdmark_objects::{Fault, Problem, ProblemKind, Resources, Result, Timestamp};
use holdmark_system::files as output;
pub use holdmark_validator::{FileStatus, blames_clock};
pub use inspect::message;
pub use paths::{NamesPaths, Paths};
use service::hashing;
pub use service::{Options, PassphraseRequest, Service};
