//! What is kept of each checklist that was signed here.

use holdmark_objects::{KeyId, Number, Resources, Timestamp};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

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
    /// A check has read it on the published CRL.
    #[serde(default)]
    pub is_seen_revoked: bool,
    #[serde(default)]
    pub label: Option<String>,
    /// Of its DER. Zero in a record of an earlier release, until a check fills it in.
    #[serde(default)]
    pub bytes: usize,
    /// Who signed it. Earlier releases did not say.
    #[serde(default)]
    pub by: Option<String>,
    /// None for a letter.
    #[serde(default)]
    pub choices: Option<Choices>,
}

/// What was chosen for one checklist, to be proposed for the next.
#[derive(Clone, Debug, Default, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct Choices {
    /// As they were typed.
    pub resources: String,
    /// A span such as `30d`. A date is not kept, since it would pass.
    pub expires: Option<String>,
    /// The files were listed without their names.
    pub nameless: bool,
}
