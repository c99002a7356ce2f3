//! Reads the RFC 3779 encodings, and refuses any that is not the canonical one.

use ipnet::IpNet;

use super::{Block, Family, Range, Ranges, show_asns};
use crate::reader::{Reader, tag};
use crate::slips::Slips;
use crate::{Fault, Result};

const FAMILY: Fault = Fault::profile("resources.address-family", "RFC 3779 section 2.2.3.3");
const SAFI: Fault = Fault::profile("resources.safi", "RFC 6487 section 4.8.10");
const EMPTY: Fault = Fault::profile("resources.empty", "RFC 6487 sections 4.8.10 and 4.8.11");
const RDI: Fault = Fault::profile("resources.routing-domain", "RFC 6487 section 4.8.11");
const ADDRESS: Fault = Fault::profile("resources.address", "RFC 3779 sections 2.2.3.7 to 2.2.3.9");
const UNTRIMMED: Fault = Fault::slip("resources.untrimmed-range", "RFC 3779 section 2.2.3.9");
const ADDRESS_ORDER: Fault = Fault::profile("resources.not-canonical", "RFC 3779 section 2.2.3.6");
const AS_ORDER: Fault = Fault::profile("resources.not-canonical", "RFC 3779 section 3.2.3.4");

/// Reads an `ASIdentifiers` (RFC 3779 section 3.2.3).
pub(crate) fn read_asns(field: Reader<'_>) -> Result<Block> {
    let mut identifiers = field.last(tag::SEQUENCE, "AS resources")?;
    let choice = identifiers.optional(tag::field(0), "AS numbers")?;
    RDI.unless(!identifiers.at(tag::field(1)), "The AS resources hold routing domain identifiers.")?;
    identifiers.end("AS resources")?;
    read_block(choice.ok_or_else(|| EMPTY.because("The AS resources are empty."))?, AS_ORDER, read_as_range, show_asns)
}

fn read_as_range(items: &mut Reader<'_>) -> Result<Range> {
    let Some(mut ends) = items.optional(tag::SEQUENCE, "AS range")? else {
        return Ok(Range::single(items.u32("AS number")?.into()));
    };
    let range = Range { first: ends.u32("AS number")?.into(), last: ends.u32("AS number")?.into() };
    ends.end("AS range")?;
    AS_ORDER.unless(range.first < range.last, "An AS range does not end after it starts.")?;
    Ok(range)
}

/// IPAddrBlocks, as IPv4 and IPv6.
pub(crate) fn read_addresses(field: Reader<'_>, slips: &mut Slips) -> Result<(Block, Block)> {
    let mut families = field.last(tag::SEQUENCE, "IP resources")?;
    EMPTY.unless(!families.is_empty(), "The IP resources are empty.")?;
    let (mut v4, mut v6, mut previous) = (Block::Absent, Block::Absent, None);
    while !families.is_empty() {
        let mut fields = families.sequence("address family")?;
        let family = read_family(&mut fields)?;
        FAMILY.unless(previous < Some(family), "Each address family may appear once, IPv4 before IPv6.")?;
        previous = Some(family);
        let block =
            read_block(fields, ADDRESS_ORDER, |items| read_range(items, family, slips), |range| family.show(range))?;
        *(if family == Family::V4 { &mut v4 } else { &mut v6 }) = block;
    }
    Ok((v4, v6))
}

/// IPAddrBlocks in a checklist, which allows no slip: its signer can sign again, and few validators read one.
pub(crate) fn read_exact_addresses(field: Reader<'_>) -> Result<(Block, Block)> {
    let mut slips = Slips::default();
    let addresses = read_addresses(field, &mut slips)?;
    slips.as_slice().first().map_or(Ok(addresses), |slip| Err(ADDRESS.because(&slip.message)))
}

pub(crate) fn read_family(fields: &mut Reader<'_>) -> Result<Family> {
    match fields.value(tag::OCTET_STRING, "address family")? {
        [0, 1] => Ok(Family::V4),
        [0, 2] => Ok(Family::V6),
        [_, _, _] => Err(SAFI.because("An address family carries a SAFI.")),
        _ => Err(FAMILY.because("An address family is neither IPv4 nor IPv6.")),
    }
}

fn read_block(
    mut choice: Reader<'_>,
    order: Fault,
    mut read: impl FnMut(&mut Reader<'_>) -> Result<Range>,
    show: impl Fn(Range) -> String,
) -> Result<Block> {
    if choice.at(tag::NULL) {
        choice.null("inherit")?;
        return choice.end("resources").map(|()| Block::Inherit);
    }
    let mut items = choice.last(tag::SEQUENCE, "list of resources")?;
    EMPTY.unless(!items.is_empty(), "A list of resources is empty.")?;
    let mut ranges: Vec<Range> = Vec::new();
    while !items.is_empty() {
        let range = read(&mut items)?;
        if let Some(previous) = ranges.last().filter(|previous| !previous.is_apart_before(range)) {
            let (previous, next) = (show(*previous), show(range));
            return Err(order.because(format!("{next} follows {previous}: resources must be sorted and merged.")));
        }
        ranges.push(range);
    }
    Ok(Block::Listed(Ranges::merged(ranges)))
}

fn read_range(items: &mut Reader<'_>, family: Family, slips: &mut Slips) -> Result<Range> {
    let Some(mut ends) = items.optional(tag::SEQUENCE, "address range")? else {
        return Ok(read_leading_bits(items, family)?.0);
    };
    let ((low, low_bits), (high, high_bits)) =
        (read_leading_bits(&mut ends, family)?, read_leading_bits(&mut ends, family)?);
    ends.end("address range")?;
    let (range, width) = (Range { first: low.first, last: high.last }, family.width());
    let shortest = low_bits == width.saturating_sub(range.first.trailing_zeros())
        && high_bits == width.saturating_sub(range.last.trailing_ones());
    if !shortest {
        slips.note(UNTRIMMED, "An end of an address range has trailing bits that should be left out.");
    }
    ADDRESS.unless(range.first <= range.last, "An address range ends before it starts.")?;
    if range.prefix_length(width).is_some() {
        return Err(ADDRESS.because(format!("{} is written as a range, not as a prefix.", family.show(range))));
    }
    Ok(range)
}

/// All addresses that start with the bits of an IPAddress, and the number of those bits.
fn read_leading_bits(reader: &mut Reader<'_>, family: Family) -> Result<(Range, u32)> {
    let (bytes, unused) = reader.bits("address")?;
    let width = family.width();
    ADDRESS.unless(bytes.len() <= width as usize / 8, "An address is too long for its family.")?;
    let mut padded = [0; 16];
    padded[..bytes.len()].copy_from_slice(bytes);
    let (first, length) = (u128::from_be_bytes(padded) >> (128 - width), bytes.len() as u32 * 8 - u32::from(unused));
    let host = u128::MAX.checked_shr(128 - width + length).unwrap_or(0);
    Ok((Range { first, last: first | host }, length))
}

pub(crate) fn read_prefix(reader: &mut Reader<'_>, family: Family) -> Result<IpNet> {
    let (range, length) = read_leading_bits(reader, family)?;
    IpNet::new(family.address(range.first), length as u8).map_err(|_| ADDRESS.because("A prefix is too long."))
}
