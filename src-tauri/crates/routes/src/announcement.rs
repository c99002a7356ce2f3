//! Routes as collectors saw them in BGP.

use std::collections::BTreeSet;
use std::fmt;

use ipnet::IpNet;
use serde::{Deserialize, Serialize};

use crate::OriginState;

/// RIPE NCC's own floor: what fewer peers see is mostly a leak.
pub const USUAL_MIN_PEERS: u16 = 5;

/// The end of an AS path.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Origin {
    /// The only kind that a ROA can name.
    As(u32),
    /// What aggregation left of several.
    Set(BTreeSet<u32>),
}

impl Origin {
    /// A set has none, even a set of one (RFC 6811 section 2).
    pub fn asn(&self) -> Option<u32> {
        match self {
            Self::As(asn) => Some(*asn),
            Self::Set(_) => None,
        }
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::As(asn) => write!(f, "AS{asn}"),
            Self::Set(all) => {
                write!(f, "{{{}}}", all.iter().map(|asn| format!("AS{asn}")).collect::<Vec<_>>().join(","))
            }
        }
    }
}

/// A prefix that was seen from an origin.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Announcement {
    /// Without host bits.
    pub prefix: IpNet,
    /// As the collectors saw it, which anyone on the path can forge.
    pub origin: Origin,
    /// How many of the collectors' peers saw it.
    pub peers: u16,
}

impl Announcement {
    /// Internal: for the readers of dumps, which clear the host bits first.
    #[doc(hidden)]
    pub fn new(prefix: IpNet, origin: Origin, peers: u16) -> Self {
        Self { prefix, origin, peers }
    }

    /// A route that few peers see is mostly a leak, unless its holder has authorised it.
    pub(crate) fn matters(&self, was: OriginState, min_peers: u16) -> bool {
        self.peers >= min_peers || was == OriginState::Valid
    }
}

/// A routing table, however it was read.
pub trait Announcements {
    /// Those that `keep` accepts by prefix and [`Origin::asn`]: sorted, and each once.
    fn select(&self, keep: impl Fn(IpNet, Option<u32>) -> bool) -> Vec<Announcement>;
}

/// An excerpt of a table, which [`Announcements::select`] has made.
impl Announcements for Vec<Announcement> {
    fn select(&self, keep: impl Fn(IpNet, Option<u32>) -> bool) -> Vec<Announcement> {
        self.iter().filter(|it| keep(it.prefix, it.origin.asn())).cloned().collect()
    }
}
