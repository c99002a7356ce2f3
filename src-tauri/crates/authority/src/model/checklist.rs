//! What is kept of each checklist that was signed here.

use holdmark_objects::{KeyId, Number, Resources, Timestamp};
use serde::{Deserialize, Serialize};

use super::{CaKind, encoding};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Record {
    #[serde(with = "encoding")]
    pub serial: Number,
    #[serde(with = "encoding")]
    pub key: KeyId,
    pub ca: String,
    pub kind: CaKind,
    pub resources: Resources,
    pub names: Vec<String>,
    pub entries: usize,
    pub signed_at: Timestamp,
    pub expires_at: Timestamp,
    pub revoked_at: Option<Timestamp>,
    /// Its key has left this computer without ending, so what becomes of it is not known here.
    #[serde(default)]
    pub elsewhere: bool,
}
