//! The servers that a delegated CA talks to, as their set-up XML described them (RFC 8183).

use std::collections::BTreeMap;

use holdmark_objects::{HttpsUri, KeyId, RsyncUri, Timestamp};
use serde::{Deserialize, Serialize};

use super::{Ca, Key, encoding};

/// Our own BPKI trust anchor.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Identity {
    #[serde(with = "encoding")]
    pub key: KeyId,
    #[serde(with = "encoding")]
    pub certificate: Vec<u8>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Peer {
    pub service_uri: String,
    /// What the server calls us.
    pub our_handle: String,
    #[serde(with = "encoding")]
    pub certificate: Vec<u8>,
    /// Signing times may not run backwards in either direction (RFC 6492 section 3.1.2).
    pub last_sent: Option<Timestamp>,
    pub last_received: Option<Timestamp>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Parent {
    /// Its handle, made unique among this CA's parents.
    pub name: String,
    pub handle: String,
    pub peer: Peer,
    /// It is kept only until it has revoked our keys.
    #[serde(default)]
    pub leaving: bool,
    /// Its response was given again, so a class whose key it no longer lists may start under a new one.
    #[serde(default)]
    pub enrolled_again: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Repository {
    pub peer: Peer,
    #[serde(with = "encoding")]
    pub base: RsyncUri,
    #[serde(with = "encoding")]
    pub notify: Option<HttpsUri>,
    /// Files of ours that should be gone, and since when. They are remembered for a while after they are, in case
    /// the server is restored from a backup.
    pub dropped: BTreeMap<String, Timestamp>,
    /// A change has been decided that the server is not known to have.
    pub pending: bool,
    /// Files under our base that this CA did not publish.
    pub unknown: Vec<String>,
    /// It may still have another copy's manifest for a key that we have had revoked.
    #[serde(default)]
    pub has_trace: bool,
    /// The most changes to try in one query, while a larger one has failed and the rest is not through.
    #[serde(default)]
    pub batch_size: Option<usize>,
}

impl Repository {
    pub(crate) fn hosts(&self, key: &Key) -> bool {
        self.has_directory(&key.directory)
    }

    /// A key's directory lies directly under the base.
    pub(crate) fn has_directory(&self, directory: &RsyncUri) -> bool {
        directory.as_str().strip_prefix(self.base.as_str()).is_some_and(|rest| rest.matches('/').count() == 1)
    }
}

impl Ca {
    pub(crate) fn repository_of(&self, key: &Key) -> Option<&Repository> {
        self.repositories.iter().find(|repository| repository.hosts(key))
    }

    /// Whether the CA has moved on from it, and wants no more of it than to withdraw.
    pub(crate) fn has_left(&self, repository: &Repository) -> bool {
        let is_last = self.repositories.last().is_some_and(|last| last.base == repository.base);
        !is_last && self.retired.is_none() && self.keys().all(|key| key.is_old() || !repository.hosts(key))
    }

    /// What the clock of the key's repository showed when it last answered. A practice key has none.
    pub(crate) fn repository_clock(&self, key: &Key) -> Option<Timestamp> {
        self.repository_of(key)?.peer.last_received
    }

    /// A time that has surely come, even if our clock is fast. Only what ended before it has expired.
    pub(crate) fn earliest_now(&self, key: &Key, now: Timestamp) -> Timestamp {
        self.repository_clock(key).map_or(now, |theirs| theirs.min(now))
    }

    /// A time that may have come, if our clock is slow. Only what begins after it is in the future.
    pub(crate) fn latest_now(&self, key: &Key, now: Timestamp) -> Timestamp {
        self.repository_clock(key).map_or(now, |theirs| theirs.max(now))
    }
}
