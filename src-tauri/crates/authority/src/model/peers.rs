//! The servers that a delegated CA talks to, as their set-up XML described them (RFC 8183).

use std::collections::BTreeMap;

use holdmark_objects::{HttpsUri, KeyId, RsyncUri, Timestamp};
use serde::{Deserialize, Serialize};

use super::{Key, encoding};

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
}

impl Repository {
    /// A key's directory lies directly under the base.
    pub(crate) fn hosts(&self, key: &Key) -> bool {
        key.directory.as_str().strip_prefix(self.base.as_str()).is_some_and(|rest| rest.matches('/').count() == 1)
    }
}
