//! Serial, manifest and CRL numbers: non-negative, and at most 20 octets when encoded.

use std::fmt;

use crate::reader::Reader;
use crate::{Fault, Result, fill_random};

const TOO_LONG: Fault = Fault::profile("encoding.number-too-long", "RFC 5280 section 4.1.2.2");
const NOT_HEX: Fault = Fault::local("input.serial", "Give the serial number in hexadecimal, as it is listed.");

/// Displays as decimal; serial numbers are shown with [`Number::to_hex`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Number([u8; 20]);

impl Number {
    /// A positive serial number with 126 random bits.
    pub fn random() -> Result<Self> {
        let mut bytes = [0; 20];
        fill_random(&mut bytes[4..])?;
        bytes[4] = bytes[4] & 0x3f | 0x40;
        Ok(Self(bytes))
    }

    /// From big-endian bytes.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let digits = significant(bytes);
        let fits = digits.len() < 20 || digits.len() == 20 && digits[0] < 0x80;
        TOO_LONG.unless(fits, "A serial, manifest or CRL number is longer than 20 octets.")?;
        let mut number = [0; 20];
        number[20 - digits.len()..].copy_from_slice(digits);
        Ok(Self(number))
    }

    /// Colons, spaces and a leading `0x` are ignored.
    pub fn from_hex(text: &str) -> Result<Self> {
        let digits = text.trim().trim_start_matches("0x").replace([':', ' '], "");
        let bytes = hex::decode("0".repeat(digits.len() % 2) + &digits).ok().filter(|_| !digits.is_empty());
        Self::from_bytes(&bytes.ok_or_else(|| NOT_HEX.because(format!("{text} is not a serial number.")))?)
    }

    pub(crate) fn read(reader: &mut Reader<'_>, what: &str) -> Result<Self> {
        Self::from_bytes(reader.unsigned(what)?)
    }

    /// Big-endian, without leading zeros but never empty.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0[20 - significant(&self.0).len().max(1)..]
    }

    /// Upper case, in whole bytes and without separators.
    pub fn to_hex(self) -> String {
        hex::encode_upper(self.as_bytes())
    }

    /// One more, or a refusal once 20 octets are used up.
    pub fn next(self) -> Result<Self> {
        let mut bytes = self.0;
        for byte in bytes.iter_mut().rev() {
            *byte = byte.wrapping_add(1);
            if *byte != 0 {
                break;
            }
        }
        Self::from_bytes(&bytes)
    }

    /// `None` if it does not fit, which is usual for a serial number.
    pub fn to_u64(self) -> Option<u64> {
        let digits = significant(&self.0);
        (digits.len() <= 8).then(|| digits.iter().fold(0, |value, digit| value << 8 | u64::from(*digit)))
    }
}

fn significant(bytes: &[u8]) -> &[u8] {
    &bytes[bytes.iter().take_while(|byte| **byte == 0).count()..]
}

impl From<u64> for Number {
    fn from(value: u64) -> Self {
        let mut bytes = [0; 20];
        bytes[12..].copy_from_slice(&value.to_be_bytes());
        Self(bytes)
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&rsa::BoxedUint::from_be_slice_vartime(&self.0).to_string_radix_vartime(10))
    }
}
