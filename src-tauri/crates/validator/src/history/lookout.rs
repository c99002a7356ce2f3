//! Tests earlier passes against the memory alone, with no object read and nothing fetched.

use std::collections::HashMap;

use holdmark_objects::{Certificate, Digest, KeyId, Number, Result};
use serde::{Deserialize, Serialize};

use super::{Digits, History};
use crate::source::Memory;
use crate::{Cause, Path};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Mark {
    /// That of the issuer's history.
    key: Digest,
    issuer: [u8; 20],
    serial: Digits,
    begins: i64,
}

impl Mark {
    fn of(certificate: &Certificate) -> Option<Self> {
        let issuer = certificate.issuer.as_ref()?.key_id;
        let (key, begins) = (History::key(issuer, &certificate.issuer_name), certificate.validity.start.as_second());
        Some(Self { key, issuer: issuer.0, serial: certificate.serial.into(), begins })
    }
}

/// Internal: the certificates of one pass as CRLs would name them, in some 300 bytes. The default has none.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Marks(Vec<Mark>);

impl Marks {
    /// The checklist's own comes first.
    pub(crate) fn of(checklist: &Certificate, path: &Path) -> Self {
        let cas = path.certificates().iter().filter_map(|ca| Mark::of(&Certificate::decode(&ca.der).ok()?));
        Self(Mark::of(checklist).into_iter().chain(cas).collect())
    }

    /// This is a stored format.
    pub fn encode(&self) -> Vec<u8> {
        postcard::to_stdvec(&self.0).unwrap_or_default()
    }

    /// `None` unless these bytes are from [`Marks::encode`].
    pub fn decode(stored: &[u8]) -> Option<Self> {
        postcard::from_bytes(stored).ok().map(Self)
    }
}

/// Internal: reads each key's history once, for any number of passes.
pub struct Lookout<'a> {
    memory: &'a dyn Memory,
    read: HashMap<Digest, Result<History>>,
}

impl<'a> Lookout<'a> {
    /// It does not see what `memory` learns later.
    pub fn new(memory: &'a dyn Memory) -> Self {
        Self { memory, read: HashMap::new() }
    }

    /// A revocation that has been read since the pass. Only a new search can tell whether a CA's was for a replacement.
    pub fn revoked(&mut self, marks: &Marks) -> Result<Option<Cause>> {
        for (place, Mark { key, issuer, serial, begins }) in marks.0.iter().enumerate() {
            let read = || {
                let history = History::decode(&self.memory.history(key));
                self.memory.settle().map(|_| history)
            };
            let history = self.read.entry(*key).or_insert_with(read).as_ref().map_err(Clone::clone)?;
            let serial = Number::from_bytes(&serial.0).unwrap_or_default();
            if let Some(revocation) = history.revoked.of_parts(KeyId(*issuer), serial, *begins) {
                return Ok(Some(if place == 0 { Cause::Revoked(revocation) } else { Cause::CaRevoked(revocation) }));
            }
        }
        Ok(None)
    }
}
