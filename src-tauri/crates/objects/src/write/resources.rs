//! The canonical encoding of resources (RFC 3779 sections 2.2.3 and 3.2.3).

use der::asn1::{BitString, Null, OctetString};
use der::{Choice, Sequence};
use ipnet::IpNet;

use crate::resources::{Block, Family, Range};
use crate::{CertifiedResources, Result};

#[derive(Sequence)]
pub(super) struct AsIdentifiers {
    #[asn1(context_specific = "0")]
    numbers: AsChoice,
}

#[derive(Choice)]
enum AsChoice {
    Inherit(Null),
    Listed(Vec<AsItem>),
}

#[derive(Choice)]
enum AsItem {
    Single(u128),
    Range(Vec<u128>),
}

#[derive(Sequence)]
pub(super) struct AddressFamily {
    afi: OctetString,
    addresses: AddressChoice,
}

#[derive(Choice)]
enum AddressChoice {
    Inherit(Null),
    Listed(Vec<AddressItem>),
}

#[derive(Choice)]
enum AddressItem {
    Prefix(BitString),
    Range(Vec<BitString>),
}

pub(super) fn asns(resources: &CertifiedResources) -> Option<AsIdentifiers> {
    let item =
        |Range { first, last }| if first == last { AsItem::Single(first) } else { AsItem::Range(vec![first, last]) };
    let numbers = match &resources.asns {
        Block::Absent => return None,
        Block::Inherit => AsChoice::Inherit(Null),
        Block::Listed(ranges) => AsChoice::Listed(ranges.iter().map(item).collect()),
    };
    Some(AsIdentifiers { numbers })
}

pub(super) fn addresses(resources: &CertifiedResources) -> Result<Option<Vec<AddressFamily>>> {
    let mut families = Vec::new();
    for (family, block) in [(Family::V4, &resources.v4), (Family::V6, &resources.v6)] {
        let addresses = match block {
            Block::Absent => continue,
            Block::Inherit => AddressChoice::Inherit(Null),
            Block::Listed(ranges) => {
                AddressChoice::Listed(ranges.iter().map(|range| address_item(family, range)).collect::<Result<_>>()?)
            }
        };
        families.push(AddressFamily { afi: OctetString::new(family.afi())?, addresses });
    }
    Ok(Some(families).filter(|families| !families.is_empty()))
}

fn address_item(family: Family, range: Range) -> Result<AddressItem> {
    let width = family.width();
    Ok(match range.prefix_length(width) {
        Some(length) => AddressItem::Prefix(leading_bits(family, range.first, length)?),
        None => AddressItem::Range(vec![
            leading_bits(family, range.first, width.saturating_sub(range.first.trailing_zeros()))?,
            leading_bits(family, range.last, width.saturating_sub(range.last.trailing_ones()))?,
        ]),
    })
}

pub(super) fn prefix(prefix: IpNet) -> Result<BitString> {
    let (family, address) = Family::of(prefix.network());
    leading_bits(family, address, prefix.prefix_len().into())
}

fn leading_bits(family: Family, address: u128, count: u32) -> Result<BitString> {
    let kept = (address << (128 - family.width())) & !u128::MAX.checked_shr(count).unwrap_or(0);
    let size = count.div_ceil(8);
    Ok(BitString::new((size * 8 - count) as u8, &kept.to_be_bytes()[..size as usize])?)
}
