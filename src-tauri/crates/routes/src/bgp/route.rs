//! One prefix from one origin, with the ROAs that decide its state.

use std::fmt;

use holdmark_objects::text::some_of;
use holdmark_objects::{Payload, names_no_paths};
use ipnet::IpNet;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::{OriginState, RoaIndex};

/// One prefix may have any number of ROAs, and each of its announcements would repeat them.
const ROAS_NAMED: usize = 10;

/// One prefix of a ROA.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct NamedRoa {
    /// Without host bits.
    #[ts(type = "string")]
    pub prefix: IpNet,
    /// The longest prefix within it that may be announced.
    pub max_length: u8,
    /// Such as `AS64496`.
    pub asn: String,
}

impl From<&Payload> for NamedRoa {
    fn from(&Payload { asn, prefix, max_length }: &Payload) -> Self {
        Self { prefix, max_length, asn: format!("AS{asn}") }
    }
}

/// As a [`Payload`] is shown, which `roa add` and `roa remove` take back.
impl fmt::Display for NamedRoa {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{} => {}", self.prefix, self.max_length, self.asn)
    }
}

/// What ROAs say of a prefix from an origin, whether or not it is announced.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct OriginRoute {
    /// Exactly this one: a more specific may fare differently.
    #[ts(type = "string")]
    pub prefix: IpNet,
    /// Such as `AS64496`, or `{AS64500,AS64501}` for a set.
    pub origin: String,
    /// By RFC 6811.
    pub state: OriginState,
    /// The ROAs that make it valid or invalid: the most specific first, and at most ten.
    pub roas: Vec<NamedRoa>,
}

impl OriginRoute {
    /// `asn` is `None` for a set, which `origin` spells out.
    ///
    /// Internal: the routes need not be announced.
    #[doc(hidden)]
    pub fn new(index: &RoaIndex, prefix: IpNet, asn: Option<u32>, origin: String) -> Self {
        let state = index.state(prefix, asn);
        let named = |roas: &mut dyn Iterator<Item = &Payload>| roas.take(ROAS_NAMED).map(NamedRoa::from).collect();
        let roas = match state {
            OriginState::Valid => named(&mut index.allowing(prefix, asn)),
            OriginState::InvalidLength => named(&mut index.naming(prefix, asn)),
            OriginState::InvalidOrigin => named(&mut index.covering(prefix)),
            OriginState::NotFound | OriginState::Undetermined => Vec::new(),
        };
        Self { prefix, origin, state, roas }
    }

    /// Internal: "PREFIX from ORIGIN". The watch stores these words.
    #[doc(hidden)]
    pub fn name(&self) -> String {
        format!("{} from {}", self.prefix, self.origin)
    }

    /// Internal: one for each of `prefixes`, from the one AS.
    #[doc(hidden)]
    pub fn each(index: &RoaIndex, prefixes: &[IpNet], asn: u32) -> Vec<Self> {
        prefixes.iter().map(|prefix| Self::new(index, *prefix, Some(asn), format!("AS{asn}"))).collect()
    }

    /// Internal: the first prefixes whose state `is` such, in words. `None` if there is none.
    #[doc(hidden)]
    pub fn prefixes_that(routes: &[Self], is: fn(OriginState) -> bool) -> Option<String> {
        let prefixes = routes.iter().filter(|route| is(route.state)).map(|route| route.prefix);
        Some(some_of(prefixes)).filter(|words| !words.is_empty())
    }
}

names_no_paths!(NamedRoa);
