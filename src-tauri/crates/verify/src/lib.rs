//! Verifies a checklist and its files (RFC 9323 sections 5 to 7).
//!
//! This crate reads, gathers and reports. The verdict is [`holdmark_validator::judge`]'s alone. An [`Examination`] has
//! read what was given, and becomes [`Examined`] once it has been asked a [`Question`].
//!
//! Internal: only Holdmark's own crates may depend on this one, and any release may change it.

#![deny(missing_docs)]

mod arguments;
mod checks;
mod derive;
mod evidence;
mod examination;
mod fellows;
mod files;
mod finder;
mod gather;
mod grounds;
mod input;
mod kept;
mod letters;
mod mentions;
mod origin;
mod pdf_reader;
mod received;
mod report;
mod route;
mod showing;
mod signed;
mod supplied;
mod ticket;
mod world;

pub use arguments::{Dropped, holds_checklist, sort_dropped};
pub use examination::{Examination, Examined};
pub use fellows::adds_up;
pub use gather::Reading;
use grounds::Grounds;
use holdmark_validator::Verdict;
pub use input::{Content, Given, Question, QuestionText, Saving, Seeking, Verification};
pub use kept::learn_from_evidence;
pub use letters::addresses_in;
pub use mentions::{Mention, NotRead, Said, SignedLetter};
pub use origin::RoaScope;
pub use pdf_reader::act_as_pdf_reader;
pub use received::{checklist_in, read_checklist};
pub use report::{FileRow, LinkKind, OtherChecklist, PathLink, PointSummary, Requirement, VerifyAnswer, VerifyReport};
pub use showing::{LetterQuery, MarkKind, ShownLetter, Stretch, show_letter};
pub use signed::Signed;
pub use world::World;

/// Each of this crate's faults that has an action.
pub const ACTIONABLE: &[holdmark_objects::Fault] = &[
    derive::ASKED_MORE,
    derive::AS_OF,
    derive::OLD_DATA,
    derive::PATH_ONLY,
    origin::NO_PREFIX,
    route::NO_PRACTICE,
    route::PRACTICE,
];
