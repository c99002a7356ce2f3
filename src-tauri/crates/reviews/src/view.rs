//! How a review stands, for the window, the command line and an export.

use holdmark_objects::Timestamp;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

/// How a review stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ReviewState {
    /// No answer has come.
    Waiting,
    /// The accepted answer held at its last check. Read `practice` too.
    Valid,
    /// The accepted answer no longer holds or, without one, the last answer failed.
    Invalid,
    /// The last check could not be finished, or had only old data.
    Undetermined,
    /// It is no longer checked and takes no answer, but its record is kept.
    Closed,
}

impl ReviewState {
    /// As in JSON.
    pub fn word(self) -> &'static str {
        match self {
            Self::Waiting => "waiting",
            Self::Valid => "valid",
            Self::Invalid => "invalid",
            Self::Undetermined => "undetermined",
            Self::Closed => "closed",
        }
    }
}

/// What happened to a review.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ReviewEventKind {
    /// Always the first.
    Opened,
    /// An answer came, and is the one that is checked from then on.
    Accepted,
    /// An answer came, and was not accepted.
    Refused,
    /// A check gave another verdict than the one before, or found a revocation.
    Changed,
    /// The accepted answer will soon expire.
    Expiring,
    /// No check has been finished for days.
    Unchecked,
    /// By the user.
    Closed,
    /// By the user.
    Reopened,
}

/// One line of a review's history.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct ReviewEvent {
    /// Rises with time, over all reviews.
    pub id: i64,
    /// By this computer's clock.
    #[ts(type = "string")]
    pub at: Timestamp,
    /// For programs; `message` says it in words.
    pub kind: ReviewEventKind,
    /// The state in which it left the review.
    pub state: ReviewState,
    /// Whole sentences, which may quote a file's name and so are foreign text.
    pub message: String,
    /// The name of the evidence zip that was kept of it.
    pub evidence: Option<String>,
}

/// A review in a list.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct ReviewRow {
    /// The reviewer's own, such as a ticket's number.
    pub name: String,
    /// As of `checked_at`.
    pub state: ReviewState,
    /// Why, in a sentence.
    pub summary: String,
    /// What an answer must cover, in canonical form.
    pub required: Vec<String>,
    /// Such as `AS64496`.
    pub origin: Option<String>,
    /// The verdict rests on a practice anchor or a test bed, and proves nothing about real resources.
    pub practice: bool,
    /// The accepted answer has stopped holding, cannot be checked, is overdue, or will soon expire.
    pub needs_attention: bool,
    /// It was valid at its last check, but that was over a day ago.
    pub overdue: bool,
    /// When the challenge was made.
    #[ts(type = "string")]
    pub opened_at: Timestamp,
    /// When the state or the accepted answer last changed.
    #[ts(type = "string")]
    pub changed_at: Timestamp,
    /// When the answer that counts was last verified on current data.
    #[ts(type = "string | null")]
    pub checked_at: Option<Timestamp>,
    /// When the accepted checklist expires. Null while none is accepted.
    #[ts(type = "string | null")]
    pub expires: Option<Timestamp>,
}
