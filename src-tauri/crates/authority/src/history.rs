//! What a CA has done, in sentences, with the signed messages behind them.

use holdmark_objects::{Action, Fault, Result};

use crate::Session;
use crate::model::HistoryItem;

pub(crate) const GONE: Fault =
    Fault::refused("history.no-messages", "Choose a recent exchange from `holdmark ca log --all`.")
        .action(Action::ChooseExchange);

/// A signed request, and the reply if one came.
pub type Messages = (Vec<u8>, Option<Vec<u8>>);

impl Session<'_> {
    /// Oldest first, and no more than trimming has left.
    pub fn history(&self, name: &str) -> Result<Vec<HistoryItem>> {
        self.store.history(&self.load(name)?.name)
    }

    /// As sent and received, for an operator who asks. Fails once they have been trimmed.
    pub fn messages(&self, name: &str, id: i64) -> Result<Messages> {
        let found = self.store.exchange(&self.load(name)?.name, id)?;
        found.ok_or_else(|| GONE.because(format!("No signed messages are kept for entry {id}.")))
    }
}
