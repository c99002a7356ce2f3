//! How a review stands, for the window, the command line and an export.

use holdmark_objects::Timestamp;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::{CheckState, Checks, Decision};

/// How a review stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ReviewState {
    /// No answer has come.
    Waiting,
    /// Every answer that counts held at its last check. Read `practice` too.
    Valid,
    /// An accepted answer no longer holds or, without one, the last answer failed.
    Invalid,
    /// The last check could not be finished, or had only old data.
    Undetermined,
    /// It is no longer checked and takes no answer, but its record is kept.
    Closed,
}

impl ReviewState {
    /// The best outcome that it allows.
    pub(crate) fn badness(self) -> CheckState {
        match self {
            Self::Valid => CheckState::Yes,
            Self::Invalid => CheckState::No,
            _ => CheckState::Unknown,
        }
    }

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
    /// An answer came, and is checked from then on.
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
    /// The user accepted or rejected it.
    Decided,
    /// The user wrote a note, whose attachments are its evidence.
    Noted,
    /// The user made a new challenge.
    Asked,
    /// The user said that an accepted answer is not relied on.
    SetAside,
    /// ROAs have come to allow a prefix, or have ceased to.
    Roas,
    /// The challenge was looked for in the registry's records.
    Registration,
    /// The review was read from an export.
    Imported,
}

/// One line of a review's history.
#[derive(Clone, Debug, Serialize, Deserialize, TS)]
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
    /// It was read from an export, which anyone could have edited.
    #[serde(default)]
    pub imported: bool,
}

/// One of the answers that a review has accepted.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct AnswerRow {
    /// The event of its arrival, which has its evidence.
    pub id: i64,
    /// When it first came.
    #[ts(type = "string")]
    pub at: Timestamp,
    /// False once it has expired after a later one came, was revoked before a decision, or was set aside.
    pub counts: bool,
    /// As of its last check.
    pub state: ReviewState,
    /// Why, in a sentence.
    pub summary: String,
    /// Its own, without the routes.
    pub checks: Checks,
    /// The worst of `checks`.
    pub outcome: CheckState,
    /// The one that it signs, which may be an earlier one of the review.
    pub challenge: Option<String>,
    /// The end of its own certificate.
    #[ts(type = "string")]
    pub expires: Timestamp,
    /// What `verify --json` printed at its last check.
    #[ts(type = "VerifyAnswer | null")]
    pub report: Option<serde_json::Value>,
}

/// The line that a deleted review leaves. Its serialised keys are a stored format.
#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct Deletion {
    /// The review's, which is free again.
    pub name: String,
    /// What it asked to be covered.
    pub required: Vec<String>,
    /// The last that was made on it.
    pub decision: Option<Decision>,
    /// When it was opened.
    #[ts(type = "string")]
    pub opened_at: Timestamp,
    /// When it was deleted.
    #[ts(type = "string")]
    pub at: Timestamp,
    /// Who did it, as they named themselves.
    pub by: String,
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
    /// Whether the reviewer may act on it: the worst of its answers' checks, and unknown with none.
    pub outcome: CheckState,
    /// The message of the check that decides the outcome.
    pub reason: String,
    /// The reviewer's last.
    pub decision: Option<Decision>,
    /// What an answer must cover, in canonical form.
    pub required: Vec<String>,
    /// Such as `AS64496`.
    pub origin: Option<String>,
    /// The reviewer's own name, which a letter must have.
    pub party: Option<String>,
    /// The verdict rests on a practice anchor or a test bed, and proves nothing about real resources.
    pub practice: bool,
    /// An accepted answer has stopped holding, cannot be checked, is overdue or will soon expire, a ROA was withdrawn,
    /// or a check says no and nothing has been decided.
    pub needs_attention: bool,
    /// Why, in a sentence.
    pub attention: Option<String>,
    /// It was valid at its last check, but that was over a day ago.
    pub overdue: bool,
    /// When it was opened.
    #[ts(type = "string")]
    pub opened_at: Timestamp,
    /// When its history last grew by more than a refusal or a reminder.
    #[ts(type = "string")]
    pub changed_at: Timestamp,
    /// When the answers that count were last all verified on current data.
    #[ts(type = "string | null")]
    pub checked_at: Option<Timestamp>,
    /// When the last answer that counts expires. Null while none does.
    #[ts(type = "string | null")]
    pub expires: Option<Timestamp>,
}
