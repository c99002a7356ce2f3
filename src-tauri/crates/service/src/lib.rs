//! One method on [`Service`] for each thing a user does, returning a report.
//!
//! The window and the command line are both thin layers over this crate, so they show the same reports. It holds no
//! rule of its own: each method joins the crates below. Their requests and reports are public here, and only here are
//! those of the internal crates promised to last.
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

mod actions;
mod anchors;
pub mod bgp;
pub mod ca;
mod cache;
pub mod ccr;
mod compat;
pub mod dates;
pub mod inspect;
pub mod keys;
pub mod lookup;
pub mod network;
mod paths;
pub mod review;
pub mod server;
mod service;
pub mod status;
pub mod validate;
pub mod verify;
pub mod watch;

pub use anchors::AddAnchorRequest;
#[expect(deprecated, reason = "a released name")]
pub use compat::message;
pub use holdmark_fetch::anchors::{AnchorList, AnchorRow};
pub use holdmark_fetch::stock::{CacheStatus, SourceOptions};
pub use holdmark_objects::escape::xml_text;
pub use holdmark_objects::text::printable;
pub use holdmark_objects::{Fault, Problem, ProblemKind, Resources, Result, Timestamp};
pub use holdmark_system::job::{Job, Progress, Task, Unit};
pub use holdmark_validator::{FileStatus, blames_clock};
pub use service::{Options, PassphraseRequest, Service};
#[doc(hidden)]
pub use {
    actions::actions,
    holdmark_objects::Action,
    holdmark_objects::paths::{NamesPaths, Paths},
    holdmark_objects::text::some_of,
};
