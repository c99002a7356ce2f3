//! Route origin validation (RFC 6811), over payloads that may be incomplete.

use std::collections::{BTreeSet, HashMap};

use holdmark_objects::{Payload, Resources};
use ipnet::IpNet;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

/// What ROAs say of one announcement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum OriginState {
    /// A ROA allows it.
    Valid,
    /// ROAs cover the prefix, and none of them names this origin.
    InvalidOrigin,
    /// A covering ROA names this origin, but none allows so long a prefix.
    InvalidLength,
    /// No ROA covers the prefix.
    NotFound,
    /// A point that has failed could hold a ROA that changes the answer.
    Undetermined,
}

impl OriginState {
    /// Whether networks that validate drop the announcement.
    pub fn is_invalid(self) -> bool {
        matches!(self, Self::InvalidOrigin | Self::InvalidLength)
    }

    /// As in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Valid => "valid",
            Self::InvalidOrigin => "invalid-origin",
            Self::InvalidLength => "invalid-length",
            Self::NotFound => "not-found",
            Self::Undetermined => "undetermined",
        }
    }
}

/// Payloads by prefix, and the resources for which there may be more.
///
/// An origin of `None` is an AS set, which no ROA can match (RFC 6811 section 2).
#[derive(Clone, Debug, Default)]
pub struct RoaIndex {
    by_prefix: HashMap<IpNet, Vec<Payload>>,
    /// Of all prefixes. Only these are tried, which for IPv6 is far fewer than 129.
    lengths: BTreeSet<u8>,
    unknown: Vec<Resources>,
}

/// Duplicates count once.
impl FromIterator<Payload> for RoaIndex {
    fn from_iter<I: IntoIterator<Item = Payload>>(payloads: I) -> Self {
        let mut index = Self::default();
        for payload in payloads.into_iter().collect::<BTreeSet<_>>() {
            index.lengths.insert(payload.prefix.prefix_len());
            index.by_prefix.entry(payload.prefix).or_default().push(payload);
        }
        index
    }
}

impl RoaIndex {
    /// Adds what each CA holds whose point has failed.
    #[must_use]
    pub fn with_unknown(mut self, held: impl IntoIterator<Item = Resources>) -> Self {
        self.unknown.extend(held);
        self
    }

    /// In no order.
    pub fn payloads(&self) -> impl Iterator<Item = &Payload> {
        self.by_prefix.values().flatten()
    }

    /// Those whose prefix is this one or holds it, the most specific first.
    pub fn covering(&self, prefix: IpNet) -> impl Iterator<Item = &Payload> {
        let lengths = self.lengths.range(..=prefix.prefix_len()).rev();
        let holders = lengths.filter_map(move |length| IpNet::new(prefix.addr(), *length).ok());
        holders.filter_map(|holder| self.by_prefix.get(&holder.trunc())).flatten()
    }

    /// Those that cover the prefix and name the origin. AS0 names nobody (RFC 6483 section 4).
    pub fn naming(&self, prefix: IpNet, origin: Option<u32>) -> impl Iterator<Item = &Payload> {
        self.covering(prefix).filter(move |roa| roa.asn != 0 && Some(roa.asn) == origin)
    }

    /// Those that make the announcement valid.
    pub fn allowing(&self, prefix: IpNet, origin: Option<u32>) -> impl Iterator<Item = &Payload> {
        self.naming(prefix, origin).filter(move |roa| prefix.prefix_len() <= roa.max_length)
    }

    /// More ROAs can never undo `valid`, nor save an origin that none can name. Any other state they can change.
    pub fn state(&self, prefix: IpNet, origin: Option<u32>) -> OriginState {
        let is_covered = self.covering(prefix).next().is_some();
        if self.allowing(prefix, origin).next().is_some() {
            OriginState::Valid
        } else if is_covered && origin.is_none_or(|asn| asn == 0) {
            OriginState::InvalidOrigin
        } else if self.unknown.iter().any(|held| held.contains_prefix(prefix)) {
            OriginState::Undetermined
        } else if self.naming(prefix, origin).next().is_some() {
            OriginState::InvalidLength
        } else if is_covered {
            OriginState::InvalidOrigin
        } else {
            OriginState::NotFound
        }
    }
}
