//! One line of a dump. A row is read in a single pass over its bytes, since there are over a million.

use std::io::BufRead;
use std::net::{IpAddr, Ipv4Addr};

use holdmark_objects::{Timestamp, parse_asn};
use ipnet::IpNet;
use jiff::civil::DateTime;
use jiff::tz::Offset;

use super::Origin;

pub(super) enum Line<'a> {
    /// With its number of peers.
    Row(IpNet, Origin, u32),
    /// Also an empty line, and the `[Querying …]` with which a copy from whois begins.
    Comment(&'a [u8]),
    Other,
}

/// Takes one line off `text`, with its end.
pub(super) fn next<'a>(text: &mut &'a [u8]) -> Line<'a> {
    let mut cursor = Cursor(text);
    if let Some(row) = cursor.row() {
        *text = cursor.0;
        return row;
    }
    let all = *text;
    // A slice cannot fail to be read, and this searches it a word at a time.
    let line = &all[..text.skip_until(b'\n').unwrap_or_default()];
    match line.trim_ascii() {
        line @ ([] | [b'%' | b'#' | b'[', ..]) => Line::Comment(line),
        _ => Line::Other,
    }
}

/// From `% This file was generated on Wed Jul 20 10:03:01 2011 UTC.`
pub(super) fn time_made(comment: &[u8]) -> Option<Timestamp> {
    let (_, after) = str::from_utf8(comment.get(..200).unwrap_or(comment)).ok()?.split_once(" generated ")?;
    let words: Vec<&str> = after.trim_end_matches('.').split_whitespace().skip(1).collect();
    let dated: Vec<&str> = words.iter().skip(1).copied().filter(|word| *word != "UTC").collect();
    match DateTime::strptime("%b %d %H:%M:%S %Y", dated.join(" ")) {
        Ok(time) => Offset::UTC.to_timestamp(time).ok(),
        Err(_) => crate::dates::parse_time(&words.join(" ")).ok(),
    }
}

struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    fn row(&mut self) -> Option<Line<'a>> {
        self.blanks();
        let origin = self.origin()?;
        self.blanks().then_some(())?;
        let prefix = self.prefix()?;
        self.blanks().then_some(())?;
        let peers = self.number()?;
        self.blanks();
        (self.0.is_empty() || self.skip(b'\n').is_some()).then_some(Line::Row(prefix, origin, peers))
    }

    fn origin(&mut self) -> Option<Origin> {
        let start = self.0;
        if let Some(asn) = self.number().filter(|_| self.0.first() != Some(&b'.')) {
            return Some(Origin::As(asn));
        }
        self.0 = start;
        match start.first()? {
            b'{' => {
                let members = self.until(|byte| byte == b'}')?[1..].split(',').map(|member| parse_asn(member).ok());
                self.skip(b'}')?;
                members.collect::<Option<_>>().map(Origin::Set)
            }
            b'A' | b'a' | b'0'..=b'9' => parse_asn(self.until(|byte| byte.is_ascii_whitespace())?).ok().map(Origin::As),
            _ => None,
        }
    }

    /// Refuses host bits, as everywhere.
    fn prefix(&mut self) -> Option<IpNet> {
        let start = self.0;
        let (address, bits) = match self.ipv4() {
            Some(bits) => (IpAddr::V4(Ipv4Addr::from_bits(bits)), u128::from(bits) << 96),
            None => {
                self.0 = start;
                let address: std::net::Ipv6Addr = self.until(|byte| byte == b'/')?.parse().ok()?;
                (address.into(), address.to_bits())
            }
        };
        self.skip(b'/')?;
        let length = self.number()?;
        IpNet::new(address, length.try_into().ok()?).ok().filter(|_| bits.unbounded_shl(length) == 0)
    }

    fn ipv4(&mut self) -> Option<u32> {
        let mut bits = self.number().filter(|octet| *octet < 256)?;
        for _ in 0..3 {
            self.skip(b'.')?;
            bits = bits << 8 | self.number().filter(|octet| *octet < 256)?;
        }
        Some(bits)
    }

    fn number(&mut self) -> Option<u32> {
        let (before, mut value) = (self.0.len(), 0_u64);
        while let [digit @ b'0'..=b'9', rest @ ..] = self.0 {
            (value, self.0) = (value.wrapping_mul(10).wrapping_add(u64::from(digit - b'0')), rest);
        }
        value.try_into().ok().filter(|_| (1..=10).contains(&(before - self.0.len())))
    }

    /// Never passes the end of the line.
    fn until(&mut self, is_end: impl Fn(u8) -> bool) -> Option<&'a str> {
        let (word, rest) = self.0.split_at(self.0.iter().position(|byte| is_end(*byte) || *byte == b'\n')?);
        self.0 = rest;
        str::from_utf8(word).ok()
    }

    fn skip(&mut self, byte: u8) -> Option<()> {
        self.0 = self.0.split_first().filter(|(first, _)| **first == byte)?.1;
        Some(())
    }

    /// Whether there were any.
    fn blanks(&mut self) -> bool {
        let before = self.0.len();
        while let [b' ' | b'\t' | b'\r', rest @ ..] = self.0 {
            self.0 = rest;
        }
        self.0.len() < before
    }
}
