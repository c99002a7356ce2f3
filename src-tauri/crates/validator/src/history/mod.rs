//! What has been learnt about one CA key over all runs, from whichever copy of its point.
//!
//! A repository can serve an old copy, or break the new one. Neither can take back what the key has signed since.

mod lesson;
mod listed;
mod lookout;
mod revocations;
mod sequence;
mod stored;

use holdmark_objects::{Certificate, Digest, Hasher, KeyId, Name, Number, Timestamp};
pub use lesson::Lesson;
pub(crate) use listed::Used;
pub use lookout::{Lookout, Marks};
pub use revocations::Revocation;
use revocations::Revocations;
use sequence::Sequence;
pub(crate) use sequence::{Bar, Position, Standing};
use serde::{Deserialize, Serialize};

use crate::{Sources, ValidCa};

/// A serial or manifest number, in a form that is stored and sorts as the number does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Digits([u8; 20]);

impl From<Number> for Digits {
    fn from(number: Number) -> Self {
        let mut digits = [0; 20];
        digits[20 - number.as_bytes().len()..].copy_from_slice(number.as_bytes());
        Self(digits)
    }
}

impl std::fmt::Display for Digits {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        Number::from_bytes(&self.0).unwrap_or_default().fmt(f)
    }
}

fn time(second: i64) -> Timestamp {
    Timestamp::from_second(second).unwrap_or_default()
}

/// Holds only what the key itself signed, so no other CA can plant anything here.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct History {
    /// One for each manifest address.
    sequences: Vec<Sequence>,
    revoked: Revocations,
    /// Set once an answer has rested on this key.
    is_followed: bool,
}

impl History {
    /// Serial numbers are unique under a key and a name (RFC 5280 section 4.1.2.2).
    fn key(key: KeyId, name: &Name) -> Digest {
        let mut hasher = Hasher::default();
        hasher.update(&key.0);
        hasher.update(&name.folded());
        hasher.finish()
    }

    /// `None` if nothing is remembered.
    pub(crate) fn of(sources: Sources<'_>, ca: &ValidCa) -> Option<Self> {
        Some(Self::decode(&sources.memory?.history(&Self::key(ca.key().id(), ca.name()))))
    }

    /// Of the issuer that `certificate` claims. If the claim is false, the certificate is no better for it.
    pub(crate) fn of_issuer(sources: Sources<'_>, certificate: &Certificate) -> Option<Self> {
        let key = Self::key(certificate.issuer.as_ref()?.key_id, &certificate.issuer_name);
        Some(Self::decode(&sources.memory?.history(&key)))
    }

    pub(crate) fn has_revocations(&self) -> bool {
        !self.revoked.entries.is_empty()
    }

    /// Whether any certificate with this serial number was ever revoked.
    pub(crate) fn knows_serial(&self, serial: Number) -> bool {
        self.revoked.with_serial(serial.into()).next().is_some()
    }

    /// Whether a certificate has the serial number of an earlier one, whose entry has since left the CRL.
    pub(crate) fn is_reused(&self, certificate: &Certificate) -> bool {
        self.knows_serial(certificate.serial) && self.revoked.of(certificate).is_none()
    }

    /// For a certificate that names this key as its issuer. What is dated after a `named` time has not yet happened.
    pub(crate) fn revocation(&self, certificate: &Certificate, named: Option<Timestamp>) -> Option<Revocation> {
        self.revoked.of(certificate).filter(|found| named.is_none_or(|named| found.at() <= named))
    }
}
