//! Finds the prefixes and ranges in a letter.
//!
//! Unlike the other readers this one has to guess, since prose is full of dates, telephone and version numbers. The
//! more a word could be one of those, the more exactly it must look like a network to count. A lone address never does.

mod address;
mod disguise;
#[doc(hidden)]
pub mod marks;
mod names;
#[cfg(test)]
mod tests;
mod wrap;

use std::borrow::Cow;
use std::net::IpAddr;
use std::ops::Range;

use address::{Address, Prefix, number, skip, strip_word};
pub(crate) use disguise::is_disguised;
use holdmark_objects::Resources;
use ipnet::IpNet;

/// Lines or bytes between two questions whether to go on.
const STEPS: usize = 1024;

const VERSION_WORDS: [&str; 3] = ["v", "version", "versions"];
const DOUBTING_WORDS: [&str; 21] = [
    "build",
    "call",
    "chapter",
    "clause",
    "date",
    "dated",
    "fax",
    "firmware",
    "mobile",
    "phone",
    "ref",
    "release",
    "rev",
    "revision",
    "section",
    "sections",
    "software",
    "tel",
    "telephone",
    "ver",
    "vers",
];
const NETWORK_WORDS: [&str; 8] = ["block", "cidr", "inetnum", "net", "network", "prefix", "prefixes", "route"];
const RANGE_WORDS: [&str; 10] = ["to", "through", "thru", "until", "bis", "till", "hasta", "tot", "à", "até"];

/// What the text just before a number says of it.
#[derive(Clone, Copy, PartialEq)]
enum Cue {
    None,
    Network,
    Doubt,
    /// A version, or the host of a URL.
    Other,
}

/// Each prefix and range of a text in turn, repeats included. A prefix with host bits stands for its network.
pub struct Mentions<'a> {
    goes_on: &'a dyn Fn() -> bool,
    text: String,
    at: usize,
    /// The last prefix and where it ended, since it may begin a range of prefixes.
    last: Option<(IpNet, usize)>,
}

impl<'a> Mentions<'a> {
    /// Time and memory are in proportion to the text.
    pub fn of(text: &str) -> Self {
        Self::of_while(text, &|| true)
    }

    /// Ends early once `goes_on` says no, which it must then keep saying. It is asked now and then.
    pub fn of_while(text: &str, goes_on: &'a dyn Fn() -> bool) -> Self {
        let is_plain = text.is_ascii() && !text.contains('\r');
        let plain = if is_plain { Cow::from(text) } else { text.chars().filter_map(disguise::seen).collect() };
        let lines = plain.lines().enumerate().take_while(|(count, _)| count % STEPS != 0 || goes_on());
        Self { goes_on, text: wrap::mend(lines.map(|(_, line)| line)), at: 0, last: None }
    }

    /// Whether a word can begin here: not inside a number, though perhaps straight after a label.
    fn is_start(&self, at: usize) -> bool {
        let bytes = self.text.as_bytes();
        // No IPv6 address in use begins with another letter.
        matches!(bytes[at], b'0'..=b'9' | b':' | b'f' | b'F')
            && !match bytes[..at] {
                [.., b'0'..=b'9'] | [.., b'0'..=b'9', b'.'] => true,
                [.., before] => (before.is_ascii_alphabetic() || before == b':') && !bytes[at].is_ascii_digit(),
                [] => false,
            }
    }

    /// The mention that begins at `at`, and how much text is left after it.
    fn read(&mut self, at: usize) -> Option<(Resources, usize)> {
        let (before, text) = self.text.split_at(at);
        let first = Address::read(text).filter(|first| first.value.is_ipv4() || !is_inside_v6(before))?;
        let cue = Some(cue(before)).filter(|cue| *cue != Cue::Other || first.value.is_ipv4()).unwrap_or(Cue::None);
        let Some(prefix) = first.prefix() else {
            let (last, rest) = range_end(&first, matches!(cue, Cue::Doubt | Cue::Other), before)?;
            return Some((range(first.value, last)?, rest.len()));
        };
        if !counts(&first, &prefix, cue) {
            return None;
        }
        let (network, left) = (prefix.value.trunc(), prefix.rest.len());
        let earlier = self.last.replace((network, self.text.len() - left));
        let span = earlier.and_then(|(earlier, end)| span(earlier, &self.text[end..at], network));
        Some((span.unwrap_or_else(|| Resources::from_prefix(network)), left))
    }

    /// With the bytes that it takes in the mended text.
    fn next_placed(&mut self) -> Option<(Range<usize>, Resources)> {
        let (from, end) = (self.at, self.text.len());
        for at in from..end {
            if (at - from).is_multiple_of(STEPS) && !(self.goes_on)() {
                return None;
            }
            if self.is_start(at)
                && let Some((found, left)) = self.read(at)
            {
                self.at = end - left;
                return Some((at..self.at, found));
            }
        }
        None
    }

    /// Internal: the AS numbers in the text, repeats included.
    #[doc(hidden)]
    pub fn asns(&self) -> Vec<u32> {
        names::asns(&self.text).map(|(_, asn)| asn).collect()
    }

    /// Internal: whether the text has this name as whole words, in any case and spacing.
    #[doc(hidden)]
    pub fn has_name(&self, name: &str) -> bool {
        names::places_of(name, &self.text).next().is_some()
    }
}

impl Iterator for Mentions<'_> {
    type Item = Resources;

    fn next(&mut self) -> Option<Resources> {
        self.next_placed().map(|(_, found)| found)
    }
}

/// After a letter, or after a group of a longer address, but not after a label such as `IPv6:`.
fn is_inside_v6(before: &str) -> bool {
    let Some(before) = before.strip_suffix(':') else { return before.ends_with(|c: char| c.is_ascii_alphabetic()) };
    let label = last_word(before, u8::is_ascii_alphanumeric);
    before.ends_with(':') || (1..=4).contains(&label.len()) && label.bytes().all(|byte| byte.is_ascii_hexdigit())
}

fn last_word(text: &str, belongs: fn(&u8) -> bool) -> &str {
    &text[text.len() - text.bytes().rev().take(16).take_while(belongs).count()..]
}

/// The last word, and the signs after it.
fn word_before(text: &str) -> (&str, &str) {
    let gap = last_word(text, |byte| b" :.#=(".contains(byte));
    (last_word(&text[..text.len() - gap.len()], u8::is_ascii_alphabetic), gap)
}

fn cue(before: &str) -> Cue {
    let (word, gap) = word_before(before);
    let is_among = |words: &[&str]| words.iter().any(|known| known.eq_ignore_ascii_case(word));
    // `v.` may number a list, or end `B.V.`.
    let is_version = is_among(&VERSION_WORDS) && (word.len() > 1 || gap.is_empty());
    if is_version || before.ends_with("://") {
        Cue::Other
    } else if is_among(&NETWORK_WORDS) {
        Cue::Network
    } else if is_among(&DOUBTING_WORDS) || before.ends_with(|c: char| c == '+' || c.is_ascii_alphabetic()) {
        Cue::Doubt
    } else {
        Cue::None
    }
}

fn counts(first: &Address<'_>, prefix: &Prefix<'_>, cue: Cue) -> bool {
    match (first.value, first.bits_given) {
        (IpAddr::V4(_), 16) => cue == Cue::Network,
        (IpAddr::V4(value), 24) => {
            let [a, b, ..] = value.octets();
            cue == Cue::Network || cue == Cue::None && (a > 31 || b > 31)
        }
        // No version or path is written as a network of a size that is routed.
        _ if cue == Cue::Other => prefix.is_network() && prefix.value.prefix_len() > 8,
        _ => cue != Cue::Doubt || prefix.is_network() && prefix.value.prefix_len() >= 8,
    }
}

fn bits(address: IpAddr) -> u128 {
    match address {
        IpAddr::V4(address) => address.to_bits().into(),
        IpAddr::V6(address) => address.to_bits(),
    }
}

/// Whether two addresses lie in one /16, or for IPv6 in one /32.
fn are_near(first: IpAddr, last: IpAddr) -> bool {
    IpNet::new(first, if first.is_ipv4() { 16 } else { 32 }).is_ok_and(|block| block.contains(&last))
}

/// The text after a dash, or after a word that stands for one.
fn after_dash(text: &str) -> Option<&str> {
    let signs = text.bytes().take(4).take_while(|byte| b"-~".contains(byte)).count();
    let dots = || ["...", "..", "…"].iter().find_map(|dots| text.strip_prefix(dots));
    let word = || RANGE_WORDS.iter().find_map(|word| strip_word(text, word));
    if signs > 0 { Some(&text[signs..]) } else { dots().or_else(word) }
}

/// The last address of a range that begins with `first`, and the text after it.
fn range_end<'a>(first: &Address<'a>, is_doubted: bool, before: &str) -> Option<(IpAddr, &'a str)> {
    let link = skip(first.rest, if before.ends_with("\n- ") { &['\t'] } else { &['\t', '\n'] });
    let is_between = || word_before(before).0.eq_ignore_ascii_case("between");
    let dashed = after_dash(link).or_else(|| strip_word(link, "and").filter(|_| is_between()));
    let dashed = dashed.map(|rest| skip(rest, &['\t', '\n']));
    let text = dashed.unwrap_or_else(|| skip(first.rest, &['\t', '|', ',', ';', '"']));
    let is_tight = first.rest.strip_prefix('-').is_some_and(|rest| rest.len() == text.len());
    let last =
        Address::read(text).filter(Address::is_whole).or_else(|| last_octet(first, text).filter(|_| is_tight))?;
    let spans = |mask: u128| bits(first.value) & mask == 0 && bits(last.value) & mask == mask;
    let holds = match dashed {
        // Two columns, for the first address and the last.
        None => spans(0xff) && are_near(first.value, last.value),
        Some(_) if is_doubted => spans(0xff),
        Some(_) if first.is_low() => spans(3),
        // Not the two ends of a link, as in "from 192.0.2.1 to 203.0.113.9".
        Some(_) => spans(3) || skip(first.rest, &[]).starts_with('-') || are_near(first.value, last.value),
    };
    let is_prefix = last.prefix().is_some_and(|prefix| prefix.is_network() && last.rest.starts_with('/'));
    (holds && first.is_whole() && !is_prefix).then_some((last.value, last.rest))
}

/// As in `192.0.2.10-20`, but not a package's `10.2.0.1-3`.
fn last_octet<'a>(first: &Address<'_>, text: &'a str) -> Option<Address<'a>> {
    let (IpAddr::V4(value), (last, rest)) = (first.value, number(text)?) else { return None };
    let [a, b, c, _] = value.octets();
    let is_word = (a > 31 || last == 255) && !rest.starts_with(|c: char| c.is_ascii_alphabetic());
    is_word.then_some(Address { value: [a, b, c, last].into(), bits_given: 32, rest })
}

/// `None` unless both are of one family and in order.
fn range(first: IpAddr, last: IpAddr) -> Option<Resources> {
    format!("{first}-{last}").parse().ok()
}

/// All that `192.0.2.0/24 - 192.0.5.0/24` names. Between prefixes that differ more, a dash only parts a list.
fn span(first: IpNet, between: &str, last: IpNet) -> Option<Resources> {
    let is_dashed = after_dash(skip(between, &[])).is_some_and(|rest| skip(rest, &['\n']).is_empty());
    let is_series = first.prefix_len() == last.prefix_len() && are_near(first.addr(), last.addr());
    (is_dashed && is_series && bits(first.broadcast()).saturating_add(1) < bits(last.addr()))
        .then(|| range(first.addr(), last.broadcast()))?
}
