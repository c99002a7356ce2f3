//! One method on [`Service`] for each thing a user does, returning a report.
//!
//! The window and the command line are both thin layers over this crate, so they show the same reports.

mod anchors;
mod archive;
pub mod ca;
pub mod ccr;
pub mod dates;
mod evidence;
mod hashing;
mod input;
pub mod inspect;
mod lookups;
pub mod message;
mod output;
pub mod server;
mod service;
mod sources;
pub mod validate;
pub mod verify;

pub use anchors::{AddAnchorRequest, AnchorList, AnchorRow};
pub use holdmark_fetch::{Job, Progress, Task, Unit};
pub use holdmark_objects::text::printable;
pub use holdmark_objects::{Fault, Problem, ProblemKind, Resources, Result, Timestamp};
pub use holdmark_validator::FileStatus;
pub use service::{Options, PassphraseRequest, Service};
pub use sources::{CacheStatus, SourceOptions};
