//! Internal: where in a letter each thing was recognised, so that a person can see what was not.

use std::ops::Range;

use holdmark_objects::Resources;

use super::disguise::seen;
use super::{Mentions, names};

/// What stands at one place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Recognised {
    /// A prefix or a range.
    Addresses(Resources),
    /// An AS number.
    Asn(u32),
    /// The name that was looked for.
    Party,
}

/// In the order of the text, and none within another. Places count characters, not bytes.
pub fn find(text: &str, party: Option<&str>) -> Vec<(Range<usize>, Recognised)> {
    let mut mentions = Mentions::of(text);
    let addresses = std::iter::from_fn(|| mentions.next_placed()).map(|(at, it)| (at, Recognised::Addresses(it)));
    let mut all: Vec<_> = addresses.collect();
    let mended = &mentions.text;
    all.extend(names::asns(mended).map(|(at, asn)| (at, Recognised::Asn(asn))));
    all.extend(party.into_iter().flat_map(|name| names::places_of(name, mended)).map(|at| (at, Recognised::Party)));
    all.sort_by_key(|(at, _)| at.start);
    all.dedup_by(|(next, _), (kept, _)| next.start < kept.end);

    // Mending only drops characters and changes white space, so the rest are met in the same order.
    let mut original = text.chars().enumerate();
    let kept = mended.char_indices().filter(|(_, c)| !c.is_whitespace());
    let mut pairs = kept.filter_map(|(at, c)| Some((at, original.find(|(_, it)| seen(*it) == Some(c))?.0))).peekable();
    let place = |(at, found): (Range<usize>, Recognised)| {
        let (_, first) = pairs.find(|(byte, _)| *byte >= at.start)?;
        let last = std::iter::from_fn(|| pairs.next_if(|(byte, _)| *byte < at.end)).last().map_or(first, |(_, it)| it);
        Some((first..last + 1, found))
    };
    all.into_iter().filter_map(place).collect()
}
