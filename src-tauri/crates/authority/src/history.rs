//! What a CA has done, in sentences, with the signed messages behind them.

use holdmark_objects::{Action, Fault, Result, Timestamp};
use serde::Serialize;
use ts_rs::TS;

use crate::Session;
use crate::model::HistoryKind;

pub(crate) const GONE: Fault =
    Fault::refused("history.no-messages", "Choose a recent exchange from `holdmark ca log --all`.")
        .action(Action::ChooseExchange);

/// A signed request, and the reply if one came.
pub type Messages = (Vec<u8>, Option<Vec<u8>>);

/// One line of a CA's history.
#[derive(Clone, Debug, Serialize, TS)]
pub struct HistoryItem {
    /// Rises with every entry, and is never used again. [`Session::messages`] takes it.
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

impl Session<'_> {
    /// Oldest first.
    pub fn history(&self, name: &str) -> Result<Vec<HistoryItem>> {
        self.store.history(&self.load(name)?.name)
    }

    /// As sent and received, for an operator who asks. Fails once they have been trimmed.
    pub fn messages(&self, name: &str, id: i64) -> Result<Messages> {
        let found = self.store.exchange(&self.load(name)?.name, id)?;
        found.ok_or_else(|| GONE.because(format!("No signed messages are kept for entry {id}.")))
    }
}
