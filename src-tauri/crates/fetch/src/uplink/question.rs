//! Asks the user before a large snapshot.

use std::collections::HashSet;
use std::sync::{Arc, Mutex};

use holdmark_objects::{KeyId, Problem, Result};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::lock;

/// A download of 10 MiB or more that the user may not want.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct SnapshotQuestion {
    /// Why it is needed, in whole sentences.
    pub message: String,
    /// The server of the snapshot.
    pub host: String,
    /// Null if the server does not say. It is then over 10 MiB.
    pub bytes: Option<u64>,
    /// Set if rsync is blocked and a relay would do instead. The answer is then remembered, unless it is to decline.
    pub offers_relay: bool,
    /// The relay in the settings, if there is one.
    pub relay: Option<String>,
    /// Why the last answer could not be taken.
    pub refusal: Option<Problem>,
}

/// What the user says to a [`SnapshotQuestion`].
#[derive(Clone, Debug, Deserialize, TS)]
#[serde(tag = "choice", content = "relay", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SnapshotAnswer {
    /// Fetch what this trust anchor needs.
    Download,
    /// The same for every other anchor, until the action ends.
    DownloadAll,
    /// Make a quick check through the relay at this address.
    Relay(String),
    /// Fetch no large snapshot that would need a question, until the action ends.
    Decline,
}

type Ask = dyn Fn(&SnapshotQuestion) -> Result<SnapshotAnswer> + Send + Sync;

/// Someone to ask, and what they have said during one action.
#[derive(Clone)]
pub struct Asker {
    pub(crate) ask: Arc<Ask>,
    /// Held while a question is open, so that there is one at a time.
    pub(crate) said: Arc<Mutex<Said>>,
}

#[derive(Default)]
pub(crate) struct Said {
    /// The trust anchors whose snapshots are to be expected.
    pub(crate) allowed: HashSet<KeyId>,
    /// Those of them that the user has agreed to.
    pub(crate) agreed: HashSet<KeyId>,
    /// The answer for all others, once there is one.
    pub(crate) for_all: Option<bool>,
}

impl Asker {
    /// `ask` is called from any thread, and may wait.
    pub fn new(ask: impl Fn(&SnapshotQuestion) -> Result<SnapshotAnswer> + Send + Sync + 'static) -> Self {
        Self { ask: Arc::new(ask), said: Arc::default() }
    }

    /// For the anchor that a checklist points to.
    pub(crate) fn expect(&self, anchor: KeyId) {
        lock(&self.said).allowed.insert(anchor);
    }
}
