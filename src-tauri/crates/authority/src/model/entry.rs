//! A line of history, which is committed with the change that it tells of.

use holdmark_objects::Timestamp;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

/// Each kind is trimmed on its own, so that routine cannot push out what matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum HistoryKind {
    /// Something that the user decided, or that a sync got done.
    Event,
    /// A server's failure when it first appears, and every sync that could not run.
    Problem,
    /// A request that changes something at a server.
    Exchange,
    /// A request that only lists.
    Check,
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub at: Timestamp,
    pub kind: HistoryKind,
    pub message: String,
    pub request: Option<Vec<u8>>,
    pub reply: Option<Vec<u8>>,
}

impl Entry {
    pub(crate) fn event(at: Timestamp, message: String) -> Self {
        Self { at, kind: HistoryKind::Event, message, request: None, reply: None }
    }
}

/// One line of a CA's history.
#[derive(Clone, Debug, Serialize, TS)]
pub struct HistoryItem {
    /// Rises with every entry, and is never used again. [`Session::messages`](crate::Session::messages) takes it.
    #[ts(type = "number")]
    pub id: i64,
    /// By this computer's clock, so it may run backwards where the id does not.
    #[ts(type = "string")]
    pub at: Timestamp,
    /// Decides how long it is kept.
    pub kind: HistoryKind,
    /// A whole sentence. It may quote a server, and so is foreign text.
    pub message: String,
    /// Whether the signed messages are still kept.
    pub has_messages: bool,
}
