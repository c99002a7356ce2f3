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

/// Counted after inflating, so that a small gzip cannot exhaust memory.
const MAX_CCR_BYTES: usize = 1 << 30;

/// A state that is `None` was not recorded, which is not the same as empty.
///
/// Decoded lists are sorted and unique. Lists to be encoded may be in any order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Ccr {
    /// By the validator's own clock.
    pub produced_at: Timestamp,
    /// The manifests that were accepted, by hash.
    pub manifests: Option<Vec<ManifestInstance>>,
    /// What all valid ROAs say, under whichever anchor.
    pub payloads: Option<Vec<Payload>>,
    /// One entry for each customer, with the providers of all its ASPAs.
    pub aspas: Option<Vec<Providers>>,
    /// The keys of the trust anchors that were used.
    pub anchors: Option<Vec<KeyId>>,
    /// The keys of valid BGPsec router certificates.
    pub router_keys: Option<Vec<RouterKey>>,
}

/// One issue of a manifest, which stands for the whole state of its publication point.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ManifestInstance {
    /// Of the whole file, as is `size`.
    pub hash: Digest,
    /// In bytes; a CCR that gives fewer than 1,000 is refused.
    pub size: u32,
    /// The key of the CA.
    pub issuer: KeyId,
    /// Comparable only with other numbers of the same issuer.
    pub number: Number,
    /// Absent only in layout G0.
    pub this_update: Option<Timestamp>,
    /// The SIA of the manifest's EE certificate, in its order.
    pub locations: Vec<Location>,
    /// The keys of the CA's valid children.
    pub subordinates: Vec<KeyId>,
}

/// One entry of a manifest's SIA.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Location {
    /// As written. It is not checked to be a usable address, and is never contacted.
    pub uri: String,
    /// The encoded identifier of an access method other than `signedObject`.
    other_method: Option<Box<[u8]>>,
}

impl Location {
    /// A location with the usual access method, which is the only kind that Holdmark writes.
    pub fn signed_object(uri: impl Into<String>) -> Self {
        Self { uri: uri.into(), other_method: None }
    }
}

/// A key that may sign BGPsec updates for one AS (RFC 8210 section 5.10).
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct RouterKey {
    /// A key that serves several AS numbers has one entry for each.
    pub asn: u32,
    /// As stated in the file: it is not compared with `spki`.
    pub id: KeyId,
    /// The DER SubjectPublicKeyInfo.
    pub spki: Vec<u8>,
}

/// G4 and G5 differ only in the order of payloads, so a G4 file in which that does not show is taken for G5.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, TS)]
pub enum Layout {
    /// A private content type, and manifests without their time.
    G0,
    /// Adds each manifest's time.
    G1,
    /// Another private content type; adds subordinates.
    G2,
    /// IANA's content type, with the content still inside an OCTET STRING.
    G3,
    /// Without that wrapper. Payloads of one address are listed longest prefix first.
    G4,
    /// The layout that is written: payloads of one address are listed shortest prefix first.
    G5,
}

impl Layout {
    /// Who wrote this layout, for people.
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
    /// Each manifest that the validator accepted.
    Manifests = 1,
    /// The prefixes and origins of all valid ROAs.
    Payloads,
    /// Each customer's providers, merged over its valid ASPAs.
    Aspas,
    /// The keys of the trust anchors that it started from.
    Anchors,
    /// The keys of all valid BGPsec certificates.
    RouterKeys,
}

impl State {
    /// In the order in which a file must hold them.
    pub const ALL: [Self; 5] = [Self::Manifests, Self::Payloads, Self::Aspas, Self::Anchors, Self::RouterKeys];

    /// For the middle of a sentence.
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
    /// In today's order, whatever the order in the file was.
    pub ccr: Ccr,
    /// Told from the content, since most layouts share an identifier with another.
    pub layout: Layout,
    /// Of each state that is present, as checked. Equal content can hash differently in two layouts.
    pub hashes: Vec<(State, Digest)>,
    /// Present exactly when the manifest state is.
    pub most_recent_update: Option<Timestamp>,
    /// What is odd but leaves the content certain.
    pub warnings: Vec<Problem>,
}
