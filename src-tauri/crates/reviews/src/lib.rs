//! A reviewer's cases. Each asks for a proof with a fresh [`Challenge`], keeps the answers, and goes on checking them.
//!
//! All rules are in [`step`], which reads no clock and no disk. The [`Store`] only loads a [`Record`], and saves what
//! `step` made of it. Verdicts are [`holdmark_validator::judge`]'s, and so is the memory of revocations.
//!
//! Internal: only Holdmark's own crates may depend on this one, and any release may change it.
//!
//! ```
//! use holdmark_objects::Timestamp;
//! use holdmark_reviews::{Challenge, Input, Record, ReviewState, Terms, step};
//!
//! let now = Timestamp::now();
//! let review = Record::new("Ticket 1", Terms::new("192.0.2.0/24", None, None, Some(Challenge::new()?))?, now)?;
//! assert_eq!(review.state(now), ReviewState::Waiting);
//! assert_eq!(step(&review, Input::Close, now).review.state(now), ReviewState::Closed);
//! # Ok::<(), holdmark_objects::Problem>(())
//! ```

#![deny(missing_docs)]

mod accepted;
mod alerts;
mod answer;
mod case;
mod challenge;
mod check;
mod checks;
mod decision;
mod export;
mod finding;
mod import;
mod kept;
mod list;
mod message;
mod proofs;
mod record;
mod step;
mod store;
mod terms;
mod view;

pub use accepted::Accepted;
pub use answer::{Came, Taken};
pub use case::{Review, case, show_revocations, unknown};
pub use challenge::Challenge;
pub use check::{CheckReport, Checked, CheckedReview};
pub use checks::{Check, CheckName, CheckState, Checks};
pub use decision::{Decision, DecisionVerdict, parse_by};
pub use export::ExportReport;
pub use finding::{Currency, Finding};
pub use import::Import;
pub use kept::{Kept, KeptAnchor, KeptFellow, KeptObject};
pub use list::{ReviewList, ReviewOrder, ReviewQuery};
pub use message::{ReviewRequest, as_written, own_wording, read_review_request};
pub use proofs::{Proof, ProofKind, Registered, Registration, RoaFinding};
pub use record::Record;
pub use step::{Arrival, Input, NewEvent, Step, step};
pub use store::{Evidence, Owed, Records, Store, Writing};
pub use terms::{Terms, parse_party};
pub use view::{AnswerRow, Deletion, ReviewEvent, ReviewEventKind, ReviewRow, ReviewState};

/// Each of this crate's faults that has an action.
pub const ACTIONABLE: &[holdmark_objects::Fault] = &[case::UNKNOWN, finding::CHECK_FAILED];
