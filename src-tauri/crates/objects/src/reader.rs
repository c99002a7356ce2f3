//! A cursor that accepts DER and nothing else.
//!
//! The `der` crate writes our objects, but its decoder forgives what a verifier must not (unsorted sets, encoded
//! defaults, padded bits and arcs), and re-encoding to catch those costs as much as checking a signature.

use jiff::civil::DateTime;
use jiff::tz::Offset;

use crate::oid::{Oid, RawOid};
use crate::slips::Slips;
use crate::{Fault, Problem, Result, Timestamp};

/// Larger objects are refused unread.
pub const MAX_OBJECT_BYTES: usize = 32 << 20;

const TOO_LARGE: Fault = Fault::refused("limit.object-size", "Check that this is the right file.");
pub(crate) const TRUNCATED: Fault =
    Fault::refused("encoding.truncated", "Get the file again: it was cut off or damaged on the way.")
        .rule("X.690 section 8.1");
const NOT_DER: Fault = Fault::profile("encoding.not-der", "X.690 sections 10 and 11");
pub(crate) const MALFORMED: Fault =
    Fault::refused("encoding.malformed", "Check that this is the right file, and ask its sender for a fresh copy.")
        .rule("X.690 section 8");
const TIME: Fault = Fault::profile("encoding.time", "RFC 5280 section 4.1.2.5");
const LONG_TIME: Fault = Fault::slip("encoding.generalized-time", "RFC 5280 section 4.1.2.5");

pub(crate) mod tag {
    pub(crate) const BOOLEAN: u8 = 0x01;
    pub(crate) const INTEGER: u8 = 0x02;
    pub(crate) const BIT_STRING: u8 = 0x03;
    pub(crate) const OCTET_STRING: u8 = 0x04;
    pub(crate) const NULL: u8 = 0x05;
    pub(crate) const OID: u8 = 0x06;
    pub(crate) const UTF8_STRING: u8 = 0x0c;
    pub(crate) const NUMERIC_STRING: u8 = 0x12;
    pub(crate) const PRINTABLE_STRING: u8 = 0x13;
    pub(crate) const TELETEX_STRING: u8 = 0x14;
    pub(crate) const IA5_STRING: u8 = 0x16;
    pub(crate) const UTC_TIME: u8 = 0x17;
    pub(crate) const GENERALIZED_TIME: u8 = 0x18;
    pub(crate) const SEQUENCE: u8 = 0x30;
    pub(crate) const SET: u8 = 0x31;
    pub(crate) const CONSTRUCTED: u8 = 0x20;

    /// A constructed, context-specific tag.
    pub(crate) const fn field(number: u8) -> u8 {
        0xa0 | number
    }

    /// A primitive, context-specific tag.
    pub(crate) const fn implicit(number: u8) -> u8 {
        0x80 | number
    }
}

/// Each method takes the name of the field it reads, for the message.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        Self(bytes)
    }

    /// Enters a SEQUENCE that must fill `bytes`.
    #[inline]
    pub(crate) fn sole_sequence(bytes: &'a [u8], what: &str) -> Result<Self> {
        Self(bytes).last(tag::SEQUENCE, what)
    }

    pub(crate) fn check_size(object: &[u8]) -> Result<()> {
        TOO_LARGE.unless(object.len() <= MAX_OBJECT_BYTES, "The object is larger than the limit of 32 MiB.")
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn rest(&self) -> &'a [u8] {
        self.0
    }

    #[inline]
    pub(crate) fn at(&self, tag: u8) -> bool {
        self.0.first() == Some(&tag)
    }

    #[inline]
    pub(crate) fn end(&self, what: &str) -> Result<()> {
        if self.is_empty() { Ok(()) } else { Err(trailing(what)) }
    }

    /// The contents of the next value, which must have this tag.
    #[inline]
    pub(crate) fn value(&mut self, tag: u8, what: &str) -> Result<&'a [u8]> {
        let (length, rest) = match self.0 {
            [found, ..] if *found != tag => return Err(wrong_tag(*found, tag, what)),
            [_, length @ 0..=0x7f, rest @ ..] => (usize::from(*length), rest),
            [_, 0x81, length @ 0x80..=0xff, rest @ ..] => (usize::from(*length), rest),
            [_, 0x82, a @ 1..=0xff, b, rest @ ..] => (usize::from(u16::from_be_bytes([*a, *b])), rest),
            [_, 0x83, a @ 1..=0xff, b, c, rest @ ..] => (u32::from_be_bytes([0, *a, *b, *c]) as usize, rest),
            [_, 0x84, a @ 1..=0xff, b, c, d, rest @ ..] => (u32::from_be_bytes([*a, *b, *c, *d]) as usize, rest),
            other => return Err(wrong_length(other, what)),
        };
        let (value, rest) = rest.split_at_checked(length).ok_or_else(|| cut_off(what))?;
        self.0 = rest;
        Ok(value)
    }

    /// The tag and the contents of the next value, whichever tag of one byte it has.
    pub(crate) fn any(&mut self, what: &str) -> Result<(u8, &'a [u8])> {
        let tag = self.0.first().copied().filter(|tag| tag & 0x1f != 0x1f).unwrap_or(tag::SEQUENCE);
        Ok((tag, self.value(tag, what)?))
    }

    /// The next value with its tag and length.
    #[inline]
    pub(crate) fn raw(&mut self, tag: u8, what: &str) -> Result<&'a [u8]> {
        let before = self.0;
        self.value(tag, what)?;
        Ok(&before[..before.len() - self.0.len()])
    }

    #[inline]
    pub(crate) fn enter(&mut self, tag: u8, what: &str) -> Result<Self> {
        self.value(tag, what).map(Self)
    }

    #[inline]
    pub(crate) fn sequence(&mut self, what: &str) -> Result<Self> {
        self.enter(tag::SEQUENCE, what)
    }

    /// Enters the next value, after which nothing may follow.
    #[inline]
    pub(crate) fn last(mut self, tag: u8, what: &str) -> Result<Self> {
        let inner = self.enter(tag, what)?;
        self.end(what)?;
        Ok(inner)
    }

    #[inline]
    pub(crate) fn optional(&mut self, tag: u8, what: &str) -> Result<Option<Self>> {
        if self.at(tag) { self.enter(tag, what).map(Some) } else { Ok(None) }
    }

    /// Enters a SET OF SEQUENCE, whose members must ascend (X.690 section 11.6).
    pub(crate) fn sorted_set(&mut self, tag: u8, what: &str) -> Result<Self> {
        let set = self.enter(tag, what)?;
        let (mut members, mut previous) = (set, &[][..]);
        while !members.is_empty() {
            let member = members.raw(tag::SEQUENCE, what)?;
            if member < previous {
                return Err(not_der(what, "its members are not sorted"));
            }
            previous = member;
        }
        Ok(set)
    }

    /// A non-negative INTEGER, big-endian without leading zeros.
    #[inline]
    pub(crate) fn unsigned(&mut self, what: &str) -> Result<&'a [u8]> {
        match self.value(tag::INTEGER, what)? {
            [] => Err(MALFORMED.because(format!("The {what} is empty."))),
            [0x80..=0xff, ..] => Err(MALFORMED.because(format!("The {what} is negative."))),
            [0, ..0x80, ..] => Err(not_der(what, "it has a needless leading zero")),
            [0, digits @ ..] | digits => Ok(digits),
        }
    }

    pub(crate) fn u32(&mut self, what: &str) -> Result<u32> {
        match self.unsigned(what)? {
            digits if digits.len() <= 4 => Ok(digits.iter().fold(0, |value, digit| value << 8 | u32::from(*digit))),
            _ => Err(MALFORMED.because(format!("The {what} does not fit in 32 bits."))),
        }
    }

    /// `[0] INTEGER DEFAULT 0`.
    pub(crate) fn version(&mut self) -> Result<u32> {
        let Some(mut field) = self.optional(tag::field(0), "version")? else { return Ok(0) };
        let version = field.u32("version")?;
        field.end("version")?;
        if version == 0 { Err(not_der("version", "its default value is written out")) } else { Ok(version) }
    }

    /// `BOOLEAN DEFAULT FALSE`.
    #[inline]
    pub(crate) fn flag(&mut self, what: &str) -> Result<bool> {
        match self.optional(tag::BOOLEAN, what)? {
            None => Ok(false),
            Some(Self([0xff])) => Ok(true),
            Some(_) => Err(not_der(what, "it must be left out when false and be 0xFF when true")),
        }
    }

    pub(crate) fn null(&mut self, what: &str) -> Result<()> {
        self.enter(tag::NULL, what)?.end(what)
    }

    /// A BIT STRING's bytes, and how many bits of the last are unused.
    #[inline]
    pub(crate) fn bits(&mut self, what: &str) -> Result<(&'a [u8], u8)> {
        match self.value(tag::BIT_STRING, what)? {
            [0, bytes @ ..] => Ok((bytes, 0)),
            [unused @ 1..8, bytes @ ..] if bytes.last().is_some_and(|last| last & ((1 << unused) - 1) == 0) => {
                Ok((bytes, *unused))
            }
            _ => Err(not_der(what, "its unused bits are wrong")),
        }
    }

    pub(crate) fn whole_bits(&mut self, what: &str) -> Result<&'a [u8]> {
        match self.bits(what)? {
            (bytes, 0) => Ok(bytes),
            _ => Err(MALFORMED.because(format!("The {what} is not a whole number of bytes."))),
        }
    }

    #[inline]
    pub(crate) fn oid(&mut self, what: &str) -> Result<RawOid<'a>> {
        let bytes = self.value(tag::OID, what)?;
        let padded = bytes.first() == Some(&0x80) || bytes.windows(2).any(|pair| pair[0] < 0x80 && pair[1] == 0x80);
        if padded || !matches!(bytes.last(), Some(..0x80)) {
            return Err(not_der(what, "an arc is padded or unfinished"));
        }
        Ok(RawOid(bytes))
    }

    pub(crate) fn algorithm(&mut self) -> Result<Algorithm<'a>> {
        let mut fields = self.sequence("algorithm")?;
        Ok(Algorithm { oid: fields.oid("algorithm")?, parameters: fields.0 })
    }

    pub(crate) fn ascii(&mut self, tag: u8, what: &str) -> Result<&'a str> {
        let text = std::str::from_utf8(self.value(tag, what)?).ok().filter(|text| text.is_ascii());
        text.ok_or_else(|| MALFORMED.because(format!("The {what} is not ASCII.")))
    }

    /// UTCTime until 2049 and GeneralizedTime from 2050.
    pub(crate) fn time(&mut self, what: &str, slips: &mut Slips) -> Result<Timestamp> {
        if self.at(tag::GENERALIZED_TIME) {
            let digits = self.value(tag::GENERALIZED_TIME, what)?;
            if digits < b"2050".as_slice() {
                slips.note(LONG_TIME, format!("The {what} is before 2050, so it should be a UTCTime."));
            }
            return timestamp(None, digits, what);
        }
        let digits = self.value(tag::UTC_TIME, what)?;
        timestamp(Some(if digits < b"50".as_slice() { 20 } else { 19 }), digits, what)
    }

    pub(crate) fn generalized_time(&mut self, what: &str) -> Result<Timestamp> {
        timestamp(None, self.value(tag::GENERALIZED_TIME, what)?, what)
    }
}

pub(crate) struct Algorithm<'a> {
    pub(crate) oid: RawOid<'a>,
    pub(crate) parameters: &'a [u8],
}

impl Algorithm<'_> {
    /// NULL and absent parameters are both accepted (RFC 4055 section 5, RFC 5754 section 2).
    pub(crate) fn is(&self, oid: Oid) -> bool {
        self.oid == oid && (self.parameters.is_empty() || self.has_null())
    }

    pub(crate) fn has_null(&self) -> bool {
        self.parameters == [tag::NULL, 0]
    }
}

fn timestamp(century: Option<i8>, text: &[u8], what: &str) -> Result<Timestamp> {
    let parse = || {
        let digits = text.strip_suffix(b"Z").filter(|digits| digits.iter().all(u8::is_ascii_digit))?;
        let (pairs, []) = digits.as_chunks::<2>() else { return None };
        let mut pairs =
            century.into_iter().chain(pairs.iter().map(|[a, b]| ((a - b'0') * 10 + b - b'0').cast_signed()));
        let mut next = || pairs.next();
        let year = i16::from(next()?) * 100 + i16::from(next()?);
        let time = DateTime::new(year, next()?, next()?, next()?, next()?, next()?, 0).ok()?;
        // Timestamps end a day before 99991231235959Z, which means "no expiry".
        next().is_none().then(|| Offset::UTC.to_timestamp(time).unwrap_or(Timestamp::MAX))
    };
    parse().ok_or_else(|| TIME.because(format!("The {what} is not a date and time in whole seconds of UTC.")))
}

#[cold]
fn not_der(what: &str, why: &str) -> Problem {
    NOT_DER.because(format!("The {what} is not DER but at best BER: {why}."))
}

#[cold]
fn cut_off(what: &str) -> Problem {
    TRUNCATED.because(format!("The data ends in the middle of the {what}."))
}

#[cold]
fn wrong_tag(found: u8, want: u8, what: &str) -> Problem {
    if found == want | tag::CONSTRUCTED {
        return not_der(what, "it is split into chunks");
    }
    MALFORMED.because(format!("The {what} is not where it belongs: want tag {want:#04x}, have {found:#04x}."))
}

#[cold]
fn wrong_length(header: &[u8], what: &str) -> Problem {
    match header {
        [] => MALFORMED.because(format!("The {what} is missing.")),
        [_, 0x80, ..] => not_der(what, "its length is indefinite"),
        [_, 0x81, _, ..] | [_, 0x82..=0xff, 0, ..] => not_der(what, "its length is padded"),
        _ => cut_off(what),
    }
}

#[cold]
fn trailing(what: &str) -> Problem {
    MALFORMED.because(format!("The {what} has unexpected data at its end."))
}
