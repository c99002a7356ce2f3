//! The holder's question: is my network all right? A [`Picture`] gathers what CAs, announcements, letters, reviews and
//! the schedule say, with no network, and ends as a [`Status`]. What the user has put to rest is in the [`Ledger`].
//!
//! Internal: only Holdmark's own crates may depend on this one, and any release may change it.

#![deny(missing_docs)]

mod announcements;
mod finding;
mod ledger;
mod metrics;
mod picture;
mod status;

pub use finding::{Finding, Severity, Subject, SubjectKind};
pub use ledger::{Acknowledgement, Ledger};
pub use picture::Picture;
pub use status::{Acknowledged, AnnouncementTally, CaLine, Status};

/// Each of this crate's faults that has an action.
pub const ACTIONABLE: &[holdmark_objects::Fault] = &[
    announcements::INVALID,
    announcements::NO_DUMP,
    announcements::UNPROTECTED,
    announcements::UNWATCHED,
    ledger::UNKNOWN,
    picture::NO_SCHEDULE,
    picture::REVIEW,
    picture::UNCHECKED,
];
