//! The Canonical Cache Representation: what a validator held at one moment (draft-ietf-sidrops-rpki-ccr-11).
//!
//! The last of its six layouts is written, and all are read.

mod decode;
mod encode;
mod states;
#[cfg(test)]
mod tests;
mod writer;

use serde::Serialize;
use ts_rs::TS;

use crate::{Digest, KeyId, Number, Payload, Problem, Providers, Timestamp};

/// After inflating.
const MAX_CCR_BYTES: usize = 1 << 30;

/// A state that is `None` was not recorded, which is not the same as empty.
///
/// Decoded lists are sorted and unique. Lists to be encoded may be in any order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Ccr {
    pub produced_at: Timestamp,
    pub manifests: Option<Vec<ManifestInstance>>,
    pub payloads: Option<Vec<Payload>>,
    pub aspas: Option<Vec<Providers>>,
    pub anchors: Option<Vec<KeyId>>,
    pub router_keys: Option<Vec<RouterKey>>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ManifestInstance {
    /// Of the whole file, as is `size`.
    pub hash: Digest,
    pub size: u32,
    /// The key of the CA.
    pub issuer: KeyId,
    pub number: Number,
    /// Absent only in layout G0.
    pub this_update: Option<Timestamp>,
    /// The SIA of the manifest's EE certificate, in its order.
    pub locations: Vec<Location>,
    /// The keys of the CA's valid children.
    pub subordinates: Vec<KeyId>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Location {
    pub uri: String,
    /// The encoded identifier of an access method other than `signedObject`.
    other_method: Option<Box<[u8]>>,
}

impl Location {
    pub fn signed_object(uri: impl Into<String>) -> Self {
        Self { uri: uri.into(), other_method: None }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct RouterKey {
    pub asn: u32,
    pub id: KeyId,
    pub spki: Vec<u8>,
}

/// G4 and G5 differ only in the order of payloads, so a G4 file in which that does not show is taken for G5.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, TS)]
pub enum Layout {
    G0,
    G1,
    G2,
    G3,
    G4,
    G5,
}

impl Layout {
    pub fn drafts(self) -> &'static str {
        match self {
            Self::G0 => "draft-spaghetti-00 and -01",
            Self::G1 => "draft-spaghetti-03, rpki-client 9.6",
            Self::G2 => "draft-spaghetti-04 and draft-ietf-00",
            Self::G3 => "draft-ietf-01",
            Self::G4 => "draft-ietf-02, rpki-client 9.7",
            Self::G5 => "draft-ietf-03 to -11, rpki-client 9.8",
        }
    }
}

/// In the order of their tags, from `[1]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "snake_case")]
#[ts(rename = "CcrState")]
pub enum State {
    Manifests = 1,
    Payloads,
    Aspas,
    Anchors,
    RouterKeys,
}

impl State {
    pub const ALL: [Self; 5] = [Self::Manifests, Self::Payloads, Self::Aspas, Self::Anchors, Self::RouterKeys];

    pub fn name(self) -> &'static str {
        match self {
            Self::Manifests => "manifest state",
            Self::Payloads => "ROA payload state",
            Self::Aspas => "ASPA payload state",
            Self::Anchors => "trust anchor state",
            Self::RouterKeys => "router key state",
        }
    }
}

/// A CCR that has passed every check, with what its file said beyond the content.
#[derive(Clone, Debug)]
pub struct DecodedCcr {
    pub ccr: Ccr,
    pub layout: Layout,
    pub hashes: Vec<(State, Digest)>,
    pub most_recent_update: Option<Timestamp>,
    pub warnings: Vec<Problem>,
}
