//! Walks BER without re-encoding it, since signatures are checked over the bytes received.
//!
//! ARIN and LACNIC send indefinite lengths and chunked content, which `cms` hands back with the chunk headers left in.

use der::Decode;
use der::asn1::ObjectIdentifier;
use holdmark_objects::Timestamp;

pub(super) const BOOLEAN: u8 = 0x01;
pub(super) const INTEGER: u8 = 0x02;
pub(super) const BIT_STRING: u8 = 0x03;
pub(super) const OCTET_STRING: u8 = 0x04;
pub(super) const OID: u8 = 0x06;
pub(super) const UTC_TIME: u8 = 0x17;
pub(super) const GENERALIZED_TIME: u8 = 0x18;
pub(super) const SEQUENCE: u8 = 0x30;
pub(super) const SET: u8 = 0x31;
/// `[0]`, constructed; add the number for the others.
pub(super) const FIELD: u8 = 0xa0;
const CONSTRUCTED: u8 = 0x20;
const MAX_DEPTH: u8 = 12;

#[derive(Clone, Copy)]
pub(super) struct Value<'a> {
    /// With tag and length.
    pub(super) raw: &'a [u8],
    pub(super) content: &'a [u8],
}

/// Values one after another. `None` always means that the bytes are not what was asked for.
#[derive(Clone, Copy)]
pub(super) struct Values<'a>(pub(super) &'a [u8]);

impl<'a> Values<'a> {
    pub(super) fn any(&mut self) -> Option<Value<'a>> {
        self.nested(MAX_DEPTH)
    }

    fn nested(&mut self, depth: u8) -> Option<Value<'a>> {
        let all = self.0;
        let (&[tag, length], rest) = all.split_first_chunk()?;
        let (content, rest) = match length {
            ..0x80 => rest.split_at_checked(length.into())?,
            0x80 if tag & CONSTRUCTED != 0 => {
                let mut inner = Self(rest);
                while !inner.0.starts_with(&[0, 0]) {
                    inner.nested(depth.checked_sub(1)?)?;
                }
                (&rest[..rest.len() - inner.0.len()], &inner.0[2..])
            }
            0x81..=0x84 => {
                let (digits, rest) = rest.split_at_checked(usize::from(length - 0x80))?;
                rest.split_at_checked(digits.iter().fold(0, |length, digit| length << 8 | usize::from(*digit)))?
            }
            _ => return None,
        };
        self.0 = rest;
        Some(Value { raw: &all[..all.len() - rest.len()], content })
    }

    /// The next value if it has this tag; else nothing is consumed.
    pub(super) fn take(&mut self, tag: u8) -> Option<Value<'a>> {
        if self.0.first() == Some(&tag) { self.any() } else { None }
    }

    pub(super) fn enter(&mut self, tag: u8) -> Option<Self> {
        self.take(tag).map(|value| Self(value.content))
    }

    /// Reads values until none is left.
    pub(super) fn each(mut self, mut read: impl FnMut(&mut Self) -> Option<()>) -> Option<()> {
        while !self.0.is_empty() {
            read(&mut self)?;
        }
        Some(())
    }

    pub(super) fn oid(&mut self) -> Option<ObjectIdentifier> {
        ObjectIdentifier::from_bytes(self.take(OID)?.content).ok()
    }

    pub(super) fn algorithm(&mut self) -> Option<ObjectIdentifier> {
        self.enter(SEQUENCE)?.oid()
    }

    pub(super) fn time(&mut self) -> Option<Timestamp> {
        let value = self.take(UTC_TIME).or_else(|| self.take(GENERALIZED_TIME))?;
        let seconds = x509_cert::time::Time::from_der(value.raw).ok()?.to_unix_duration().as_secs();
        Some(Timestamp::from_second(seconds.try_into().ok()?).unwrap_or(Timestamp::MAX))
    }

    /// An OCTET STRING, whole or in chunks.
    pub(super) fn octets(&mut self) -> Option<Vec<u8>> {
        let mut bytes = Vec::new();
        self.append_octets(&mut bytes, 2).map(|()| bytes)
    }

    fn append_octets(&mut self, bytes: &mut Vec<u8>, depth: u8) -> Option<()> {
        if let Some(whole) = self.take(OCTET_STRING) {
            bytes.extend_from_slice(whole.content);
            return Some(());
        }
        self.enter(OCTET_STRING | CONSTRUCTED)?.each(|chunks| chunks.append_octets(bytes, depth.checked_sub(1)?))
    }
}
