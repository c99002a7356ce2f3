//! Reads resources as people type and paste them. What could mean two things is refused, naming both.

use std::collections::BTreeSet;
use std::net::IpAddr;
use std::str::FromStr;

use ipnet::IpNet;

use super::{Family, Range, Ranges, Resources};
use crate::{Fault, Problem, Result, text};

const UNREADABLE: Fault = Fault::local(
    "input.resources",
    "Write AS numbers, prefixes or ranges, such as AS64496, 192.0.2.0/24 or 192.0.2.5-192.0.2.77.",
);
const HOST_BITS: Fault = Fault::local("input.host-bits", "Write the one you mean.");
const AMBIGUOUS: Fault = Fault::local("input.ambiguous-resources", "Write it out in full, or leave it out.");

/// Labels whose value is a resource: from the five whois formats, and from people.
const RESOURCE_LABELS: [&str; 23] = [
    "as",
    "as-block",
    "asn",
    "asns",
    "asnumber",
    "aut-num",
    "cidr",
    "inet6num",
    "inetnum",
    "ip",
    "ipv4",
    "ipv6",
    "net",
    "netrange",
    "network",
    "origin",
    "originas",
    "prefix",
    "prefixes",
    "range",
    "resources",
    "route",
    "route6",
];

/// Empty text is the empty set.
impl FromStr for Resources {
    type Err = Problem;

    fn from_str(input: &str) -> Result<Self> {
        let items = parse_items(input)?;
        let kind = |kind| Ranges::merged(items.iter().filter(|item| item.0 == kind).map(|item| item.1).collect());
        Ok(Self { asns: kind(None), v4: kind(Some(Family::V4)), v6: kind(Some(Family::V6)) })
    }
}

impl Resources {
    /// The prefixes of a text as they were written, sorted but not merged: two /24s are not announced as one /23.
    ///
    /// A range gives the fewest prefixes that make it up. AS numbers are passed over.
    pub fn prefixes_in(input: &str) -> Result<Vec<IpNet>> {
        let ranges = parse_items(input)?.into_iter().filter_map(|(family, range)| Some((family?, range)));
        let prefixes: BTreeSet<_> = ranges.flat_map(|(family, range)| family.prefixes(range)).collect();
        Ok(prefixes.into_iter().collect())
    }
}

fn parse_items(input: &str) -> Result<Vec<Item>> {
    let input = text::plain(input);
    let is_whois = input.lines().filter_map(labelled).any(|(label, _)| is_resource_label(label));
    let mut items = Vec::new();
    let mut in_other_attribute = false;
    for line in input.lines() {
        let line = line.split(['#', '%']).next().unwrap_or_default();
        match labelled(line) {
            Some((label, value)) if is_resource_label(label) => {
                in_other_attribute = false;
                items.extend(parse_line(value)?);
            }
            Some((_, value)) if is_whois => {
                in_other_attribute = true;
                check_skippable(line, value)?;
            }
            None if in_other_attribute && line.starts_with([' ', '\t', '+']) => check_skippable(line, line)?,
            _ => items.extend(parse_line(line)?),
        }
    }
    Ok(items)
}

fn is_resource_label(label: &str) -> bool {
    RESOURCE_LABELS.iter().any(|known| known.eq_ignore_ascii_case(label))
}

/// Splits `inetnum: value`, but not `fc00::/7`.
fn labelled(line: &str) -> Option<(&str, &str)> {
    let (label, value) = line.trim_start().split_once(':')?;
    let word = label.starts_with(char::is_alphabetic) && label.chars().all(|c| c.is_alphanumeric() || c == '-');
    (word && !label.chars().all(|c| c.is_ascii_hexdigit())).then_some((label, value))
}

/// Other whois lines are skipped, unless they hold nothing but resources, which the user may have meant.
fn check_skippable(line: &str, value: &str) -> Result<()> {
    let only_numbers = !value.contains(|c: char| c.is_alphabetic() || matches!(c, '/' | ':' | '.'));
    match parse_line(value) {
        Ok(items) if !items.is_empty() && !only_numbers => {
            Err(AMBIGUOUS.because(format!("It is not clear whether the line \"{}\" should count.", line.trim())))
        }
        _ => Ok(()),
    }
}

/// `None` stands for AS numbers.
type Item = (Option<Family>, Range);

fn parse_line(line: &str) -> Result<Vec<Item>> {
    check_no_digit_groups(line)?;
    let line = line.trim_start().strip_prefix("- ").unwrap_or(line);
    let separator = |c: char| c.is_whitespace() || ",;|&+*•·\"'“”‘’()[]{}".contains(c);
    let mut words: Vec<String> = Vec::new();
    for word in line.split(separator).filter(|word| !matches!(*word, "" | ".") && !word.eq_ignore_ascii_case("and")) {
        let word = if word.eq_ignore_ascii_case("to") { "-" } else { word };
        match words.last_mut() {
            Some(last) if word.starts_with(['-', '/']) || is_unfinished(last) => last.push_str(word),
            _ => words.push(word.to_owned()),
        }
    }
    words.iter().map(|word| parse_item(word.strip_suffix('.').unwrap_or(word))).collect()
}

fn is_unfinished(word: &str) -> bool {
    let tail = word.rsplit('-').next().unwrap_or_default();
    tail.is_empty() || tail.ends_with('/') || strip_as(tail) == Some("")
}

/// `AS64,496` and `AS64 496` are one number or two.
fn check_no_digit_groups(line: &str) -> Result<()> {
    let words: Vec<&str> = line.split([',', ' ', '\'']).collect();
    let is_group =
        |word: &str, sizes: &[usize]| sizes.contains(&word.len()) && word.bytes().all(|b| b.is_ascii_digit());
    for (index, pair) in words.windows(2).enumerate() {
        let after_as = index > 0 && strip_as(words[index - 1]) == Some("");
        let first = strip_as(pair[0]).or(after_as.then_some(pair[0]));
        if let Some(first) = first.filter(|first| is_group(first, &[1, 2, 3]) && is_group(pair[1], &[3])) {
            let second = pair[1];
            return Err(AMBIGUOUS.because(format!("This could be AS{first}{second}, or AS{first} and AS{second}.")));
        }
    }
    Ok(())
}

fn strip_as(word: &str) -> Option<&str> {
    let strip = |prefix: &str| crate::uri::has_scheme(word, prefix).then(|| &word[prefix.len()..]);
    strip("asn").or_else(|| strip("as"))
}

/// As in `192.0.2.0 255.255.255.0`, or a router's inverted `0.0.0.255`.
fn is_netmask(word: &str) -> bool {
    let is_mask = |bits: u32| (8..=29).contains(&bits.leading_ones()) && bits.leading_ones() == bits.count_ones();
    matches!(parse_address(word), Ok(IpAddr::V4(address)) if is_mask(address.to_bits()) || is_mask(!address.to_bits()))
}

fn parse_item(word: &str) -> Result<Item> {
    if let Some(asn) = strip_as(word).and_then(|rest| rest.strip_prefix('-')) {
        return parse_item(&format!("AS{asn}"));
    }
    if word.contains('/') {
        let (family, range) = Family::range_of(parse_prefix(word)?);
        return Ok((Some(family), range));
    }
    if is_netmask(word) {
        return Err(AMBIGUOUS.because(format!("{word} looks like a netmask; write the prefix with its length.")));
    }
    let (first, last) =
        word.split_once('-').map_or((word, word), |(first, last)| (first, last.trim_start_matches('-')));
    let item = if strip_as(first).is_some() || !first.contains(['.', ':']) {
        let last = format!("AS{}", strip_as(last).unwrap_or(last));
        (None, Range { first: parse_asn(first)?.into(), last: parse_asn(&last)?.into() })
    } else {
        let ((family, first), (other, last)) = (Family::of(parse_address(first)?), Family::of(parse_address(last)?));
        if family != other {
            return Err(UNREADABLE.because(format!("The range {word} mixes IPv4 and IPv6.")));
        }
        (Some(family), Range { first, last })
    };
    if item.1.first > item.1.last {
        return Err(UNREADABLE.because(format!("The range {word} ends before it starts.")));
    }
    Ok(item)
}

/// Reads `64496`, `AS64496`, `as 64496`, `ASN64496` or asdot `AS1.10`.
pub fn parse_asn(input: &str) -> Result<u32> {
    let word = text::plain(input);
    let word = word.trim();
    let digits = strip_as(word).map_or(word, |rest| rest.trim_start_matches([' ', '-']));
    let number = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit()).then(|| part.parse::<u32>().ok())?;
    let asn = match digits.split_once('.') {
        None => number(digits),
        Some((high, low)) => {
            let half = |part| number(part).filter(|half| *half <= 0xffff);
            let asn = half(high).zip(half(low)).map(|(high, low)| high << 16 | low);
            if let Some(asn) = asn.filter(|_| low.len() == 3 && high.len() <= 3 && high.len() > 1) {
                return Err(AMBIGUOUS.because(format!("{word} could be AS{high}{low} or, in asdot, AS{asn}.")));
            }
            asn
        }
    };
    let unreadable = || UNREADABLE.because(format!("\"{word}\" is not an AS number from 0 to 4294967295."));
    asn.ok_or_else(|| unreadable().with_remedy("Write it as in AS64496."))
}

/// Reads `192.0.2.0/24`, `192.0.2/24` as some whois servers print it, or ARIN's `192.000.002.000/24`.
///
/// Host bits must be zero.
pub fn parse_prefix(input: &str) -> Result<IpNet> {
    let word = text::plain(input);
    let word = word.trim();
    let unreadable = || UNREADABLE.because(format!("\"{word}\" is not a prefix."));
    let (address, length) = word.split_once('/').ok_or_else(unreadable)?;
    let (address, length) = (address.trim(), length.trim().parse::<u8>().map_err(|_| unreadable())?);
    let given = address.split('.').count();
    let is_short = !address.contains(':') && given < 4 && usize::from(length) <= given * 8;
    let address = parse_address(&format!("{address}{}", ".0".repeat(if is_short { 4 - given } else { 0 })))?;
    let prefix = IpNet::new(address, length).map_err(|_| unreadable())?;
    if prefix.network() != address {
        let (network, host) = (prefix.trunc(), IpNet::from(address));
        let message = format!("{word} has host bits set: it could mean the network {network} or the address {host}.");
        return Err(HOST_BITS.because(message));
    }
    Ok(prefix)
}

/// ARIN pads every octet to three digits, and means them as decimal. Any other leading zero could mean octal.
fn parse_padded(word: &str) -> Option<IpAddr> {
    let octet = |part: &str| part.parse::<u8>().ok().filter(|_| part.len() == 3 && !part.starts_with('+'));
    let octets: [u8; 4] = word.split('.').map(octet).collect::<Option<Vec<_>>>()?.try_into().ok()?;
    Some(octets.into())
}

fn parse_address(word: &str) -> Result<IpAddr> {
    word.parse().ok().or_else(|| parse_padded(word)).ok_or_else(|| {
        let parts: Vec<&str> = word.split('.').collect();
        match parts.len() {
            2 => AMBIGUOUS.because(format!("{word} could be the AS number AS{word}, or part of an address.")),
            4 if parts.iter().any(|part| part.len() > 1 && part.starts_with('0')) => {
                AMBIGUOUS.because(format!("{word} has leading zeros, which some programs read as octal."))
            }
            _ => UNREADABLE.because(format!("\"{word}\" is not an IP address.")),
        }
    })
}
