//! Sets of AS numbers and IP addresses (RFC 3779).

mod decode;
mod parse;
mod ranges;

use std::fmt;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

pub(crate) use decode::{read_addresses, read_asns, read_exact_addresses, read_family, read_prefix};
use ipnet::IpNet;
pub use parse::{parse_asn, parse_prefix};
pub(crate) use ranges::{Range, Ranges};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Family {
    V4,
    V6,
}

impl Family {
    pub(crate) fn width(self) -> u32 {
        match self {
            Self::V4 => 32,
            Self::V6 => 128,
        }
    }

    pub(crate) fn afi(self) -> [u8; 2] {
        match self {
            Self::V4 => [0, 1],
            Self::V6 => [0, 2],
        }
    }

    pub(crate) fn of(address: IpAddr) -> (Self, u128) {
        match address {
            IpAddr::V4(address) => (Self::V4, address.to_bits().into()),
            IpAddr::V6(address) => (Self::V6, address.to_bits()),
        }
    }

    pub(crate) fn address(self, bits: u128) -> IpAddr {
        match self {
            Self::V4 => Ipv4Addr::from_bits(bits as u32).into(),
            Self::V6 => Ipv6Addr::from_bits(bits).into(),
        }
    }

    pub(crate) fn range_of(prefix: IpNet) -> (Self, Range) {
        let (family, first) = Self::of(prefix.network());
        (family, Range { first, last: Self::of(prefix.broadcast()).1 })
    }

    /// The fewest prefixes that make up the range.
    fn prefixes(self, Range { first, last }: Range) -> impl Iterator<Item = IpNet> {
        let mut next = Some(first);
        std::iter::from_fn(move || {
            let first = next.filter(|first| *first <= last)?;
            let fitting = (last - first).checked_add(1).map_or(128, u128::ilog2);
            let host_bits = first.trailing_zeros().min(fitting);
            next = 1_u128.checked_shl(host_bits).and_then(|size| first.checked_add(size));
            IpNet::new(self.address(first), (self.width() - host_bits) as u8).ok()
        })
    }

    fn show(self, range: Range) -> String {
        match range.prefix_length(self.width()) {
            Some(length) => format!("{}/{length}", self.address(range.first)),
            None => format!("{}-{}", self.address(range.first), self.address(range.last)),
        }
    }
}

fn show_asns(range: Range) -> String {
    if range.first == range.last { format!("AS{}", range.first) } else { format!("AS{}-AS{}", range.first, range.last) }
}

/// Always canonical: sorted and merged. In JSON it is a list of strings.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Resources {
    pub(crate) asns: Ranges,
    pub(crate) v4: Ranges,
    pub(crate) v6: Ranges,
}

impl Resources {
    /// Every AS number and every address, as a trust anchor holds.
    pub fn everything() -> Self {
        let up_to = |last| Ranges::merged(vec![Range { first: 0, last }]);
        Self { asns: up_to(u32::MAX.into()), v4: up_to(u32::MAX.into()), v6: up_to(u128::MAX) }
    }

    /// Internal: that one number.
    #[doc(hidden)]
    pub fn from_asn(asn: u32) -> Self {
        Self { asns: Ranges::merged(vec![Range::single(asn.into())]), ..Self::default() }
    }

    /// Host bits are ignored.
    pub fn from_prefix(prefix: IpNet) -> Self {
        Self::from_prefixes([prefix])
    }

    /// In any order; overlapping and adjacent prefixes are merged.
    pub fn from_prefixes(prefixes: impl IntoIterator<Item = IpNet>) -> Self {
        let (mut v4, mut v6) = (Vec::new(), Vec::new());
        for (family, range) in prefixes.into_iter().map(Family::range_of) {
            (if family == Family::V4 { &mut v4 } else { &mut v6 }).push(range);
        }
        Self { asns: Ranges::default(), v4: Ranges::merged(v4), v6: Ranges::merged(v6) }
    }

    /// True only if there is no resource of any kind.
    pub fn is_empty(&self) -> bool {
        !self.has_asns() && !self.has_addresses()
    }

    /// Whether all of `other` is in this set. Every set contains the empty one.
    pub fn contains(&self, other: &Self) -> bool {
        self.asns.contains(&other.asns) && self.v4.contains(&other.v4) && self.v6.contains(&other.v6)
    }

    /// Alone or inside a range.
    pub fn contains_asn(&self, asn: u32) -> bool {
        self.asns.covers(Range::single(asn.into()))
    }

    pub(crate) fn sole_asn(&self) -> Option<u32> {
        let range = self.asns.iter().next().filter(|range| range.first == range.last && self.asns.len() == 1)?;
        range.first.try_into().ok()
    }

    /// Whether every address of the prefix is in this set.
    pub fn contains_prefix(&self, prefix: IpNet) -> bool {
        match Family::range_of(prefix) {
            (Family::V4, range) => self.v4.covers(range),
            (Family::V6, range) => self.v6.covers(range),
        }
    }

    /// Whether any address of the prefix is in this set.
    pub fn overlaps_prefix(&self, prefix: IpNet) -> bool {
        match Family::range_of(prefix) {
            (Family::V4, range) => self.v4.overlaps(range),
            (Family::V6, range) => self.v6.overlaps(range),
        }
    }

    /// Whether there is at least one AS number.
    pub fn has_asns(&self) -> bool {
        !self.asns.is_empty()
    }

    /// Whether there is at least one address of either family.
    pub fn has_addresses(&self) -> bool {
        !self.v4.is_empty() || !self.v6.is_empty()
    }

    /// Internal: without the AS numbers.
    #[doc(hidden)]
    #[must_use]
    pub fn addresses(&self) -> Self {
        Self { asns: Ranges::default(), ..self.clone() }
    }

    /// Internal: without the addresses.
    #[doc(hidden)]
    #[must_use]
    pub fn asns(&self) -> Self {
        Self { asns: self.asns.clone(), ..Self::default() }
    }

    /// Internal: the ends of each range of AS numbers, of IPv4 and of IPv6, which are far quicker to read than text.
    #[doc(hidden)]
    pub fn to_ends(&self) -> [Vec<(u128, u128)>; 3] {
        [&self.asns, &self.v4, &self.v6].map(|kind| kind.iter().map(|range| (range.first, range.last)).collect())
    }

    /// Internal: only for what [`Resources::to_ends`] gave.
    #[doc(hidden)]
    pub fn from_ends(ends: &[Vec<(u128, u128)>; 3]) -> Self {
        let ranges = |kind: &Vec<_>| Ranges::merged(kind.iter().map(|&(first, last)| Range { first, last }).collect());
        let [asns, v4, v6] = ends.each_ref().map(ranges);
        Self { asns, v4, v6 }
    }

    fn combine(&self, other: &Self, operation: fn(&Ranges, &Ranges) -> Ranges) -> Self {
        Self {
            asns: operation(&self.asns, &other.asns),
            v4: operation(&self.v4, &other.v4),
            v6: operation(&self.v6, &other.v6),
        }
    }

    /// What is in either set, merged again.
    #[must_use]
    pub fn union(&self, other: &Self) -> Self {
        self.combine(other, Ranges::union)
    }

    /// What is in this set and not in `other`. Cutting a prefix may leave ranges.
    #[must_use]
    pub fn difference(&self, other: &Self) -> Self {
        self.combine(other, Ranges::difference)
    }

    /// What is in both sets.
    #[must_use]
    pub fn intersection(&self, other: &Self) -> Self {
        self.difference(&self.difference(other))
    }

    /// The fewest prefixes that make up the addresses, in order.
    pub fn prefixes(&self) -> Vec<IpNet> {
        let v4 = self.v4.iter().flat_map(|range| Family::V4.prefixes(range));
        v4.chain(self.v6.iter().flat_map(|range| Family::V6.prefixes(range))).collect()
    }

    /// One string for each block: `AS64496`, `AS64500-AS64511`, `192.0.2.0/24`, `192.0.2.5-192.0.2.77`.
    pub fn to_strings(&self) -> Vec<String> {
        self.blocks().collect()
    }

    fn blocks(&self) -> impl Iterator<Item = String> {
        let v4 = self.v4.iter().map(|range| Family::V4.show(range));
        self.asns.iter().map(show_asns).chain(v4).chain(self.v6.iter().map(|range| Family::V6.show(range)))
    }

    /// The first few blocks, for a message.
    pub fn summary(&self) -> String {
        let shown = self.blocks().take(6).collect::<Vec<_>>().join(", ");
        match self.asns.len() + self.v4.len() + self.v6.len() {
            0 => "nothing".into(),
            1..=6 => shown,
            count => format!("{shown} and {} more", count - 6),
        }
    }
}

impl fmt::Display for Resources {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_strings().join(", "))
    }
}

impl Serialize for Resources {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.blocks())
    }
}

impl<'de> Deserialize<'de> for Resources {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Vec::<String>::deserialize(deserializer)?.join(" ").parse().map_err(serde::de::Error::custom)
    }
}

/// What a certificate says of one kind of resource.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum Block {
    #[default]
    Absent,
    Inherit,
    Listed(Ranges),
}

impl Block {
    fn resolve(&self, inherited: &Ranges) -> Ranges {
        match self {
            Self::Absent => Ranges::default(),
            Self::Inherit => inherited.clone(),
            Self::Listed(ranges) => ranges.clone(),
        }
    }
}

/// A certificate's resources, where each kind may be "inherit".
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CertifiedResources {
    pub(crate) asns: Block,
    pub(crate) v4: Block,
    pub(crate) v6: Block,
}

impl CertifiedResources {
    pub(crate) fn inherit_all() -> Self {
        Self { asns: Block::Inherit, v4: Block::Inherit, v6: Block::Inherit }
    }

    /// Fills in what is inherited. The result is not checked against `issuer`.
    pub fn resolve(&self, issuer: &Resources) -> Resources {
        Resources {
            asns: self.asns.resolve(&issuer.asns),
            v4: self.v4.resolve(&issuer.v4),
            v6: self.v6.resolve(&issuer.v6),
        }
    }

    /// Leaves out what is inherited.
    pub fn listed(&self) -> Resources {
        self.resolve(&Resources::default())
    }

    /// Whether `issuer` holds all that is listed (RFC 6487 section 7.1).
    pub fn is_within(&self, issuer: &Resources) -> bool {
        let pairs = [(&self.asns, &issuer.asns), (&self.v4, &issuer.v4), (&self.v6, &issuer.v6)];
        pairs.iter().all(|(block, held)| !matches!(block, Block::Listed(ranges) if !held.contains(ranges)))
    }

    /// The kinds that are inherited, by name.
    pub fn inherited(&self) -> Vec<&'static str> {
        let kinds = [(&self.asns, "AS numbers"), (&self.v4, "IPv4"), (&self.v6, "IPv6")];
        kinds.iter().filter(|(block, _)| **block == Block::Inherit).map(|(_, name)| *name).collect()
    }

    pub(crate) fn has_asns(&self) -> bool {
        self.asns != Block::Absent
    }

    pub(crate) fn has_addresses(&self) -> bool {
        self.v4 != Block::Absent || self.v6 != Block::Absent
    }
}

impl From<&Resources> for CertifiedResources {
    fn from(resources: &Resources) -> Self {
        let block = |ranges: &Ranges| if ranges.is_empty() { Block::Absent } else { Block::Listed(ranges.clone()) };
        Self { asns: block(&resources.asns), v4: block(&resources.v4), v6: block(&resources.v6) }
    }
}
