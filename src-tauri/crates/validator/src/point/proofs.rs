//! Remembers what identical bytes proved under one CA's key.
//!
//! That is their signatures, and what a ROA says. Dates, revocation and resources can change while the bytes stay the
//! same, so no verdict on them is remembered.

use std::sync::{Mutex, PoisonError};

use holdmark_objects::{Digest, Number, Payload, Period, Resources, Result, Roa, Timestamp};
use serde::{Deserialize, Serialize};

use super::seal::Seal;
use crate::ValidCa;

/// A file whose signatures all held.
#[derive(Clone, Serialize, Deserialize)]
struct Proof {
    digest: Digest,
    roa: Option<RoaFacts>,
}

/// Enough to judge a ROA again without reading it. Its certificate holds exactly its prefixes.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct RoaFacts {
    name: String,
    serial: Vec<u8>,
    validity: (i64, i64),
    pub(crate) payloads: Vec<Payload>,
}

impl RoaFacts {
    fn of(name: &str, roa: &Roa) -> Option<Self> {
        let certificate = &roa.envelope.certificate;
        let Period { start, end } = certificate.validity;
        let is_exact = Resources::from_prefixes(roa.payloads.iter().map(|payload| payload.prefix))
            == certificate.resources.listed();
        is_exact.then(|| Self {
            name: name.to_owned(),
            serial: certificate.serial.as_bytes().to_vec(),
            validity: (start.as_second(), end.as_second()),
            payloads: roa.payloads.clone(),
        })
    }

    pub(crate) fn holds(&self, ca: &ValidCa, at: Timestamp, is_revoked: impl FnOnce(Number) -> bool) -> bool {
        (self.validity.0..=self.validity.1).contains(&at.as_second())
            && self.payloads.iter().all(|payload| ca.resources().contains_prefix(payload.prefix))
            && Number::from_bytes(&self.serial).is_ok_and(|serial| !is_revoked(serial))
    }
}

pub(crate) struct Proofs {
    /// Sorted by digest.
    earlier: Vec<Proof>,
    /// `None` if nobody will keep them.
    new: Option<(Seal, Mutex<Vec<Proof>>)>,
}

impl Proofs {
    /// `stored` is what [`Proofs::updated`] gave. Under another CA name or CRL name, or damaged, it proves nothing.
    pub(super) fn new(ca: &ValidCa, crl_name: &str, stored: Option<&[u8]>) -> Self {
        let Some(stored) = stored else { return Self { earlier: Vec::new(), new: None } };
        let seal = Seal::new(ca, crl_name);
        Self { earlier: seal.open(stored).unwrap_or_default(), new: Some((seal, Mutex::default())) }
    }

    fn find(&self, digest: &Digest) -> Option<&Proof> {
        self.earlier.binary_search_by(|proof| proof.digest.cmp(digest)).ok().map(|index| &self.earlier[index])
    }

    fn add(&self, proof: impl FnOnce() -> Option<Proof>) {
        if let Some((new, proof)) = self.new.as_ref().and_then(|(_, new)| Some((new, proof()?))) {
            new.lock().unwrap_or_else(PoisonError::into_inner).push(proof);
        }
    }

    /// `verify` must check every signature in the file with this digest.
    pub(crate) fn check(&self, digest: &Digest, verify: impl FnOnce() -> Result<()>) -> Result<()> {
        if self.find(digest).is_none() {
            verify()?;
            self.add(|| Some(Proof { digest: *digest, roa: None }));
        }
        Ok(())
    }

    pub(crate) fn roa(&self, name: &str, digest: &Digest) -> Option<&RoaFacts> {
        self.find(digest)?.roa.as_ref().filter(|facts| facts.name == name)
    }

    /// For a ROA that has just passed every check.
    pub(crate) fn add_roa(&self, name: &str, digest: &Digest, roa: &Roa) {
        self.add(|| Some(Proof { digest: *digest, roa: Some(RoaFacts::of(name, roa)?) }));
    }

    /// The proofs of the files that are still `listed`, or `None` if there is no new one.
    pub(crate) fn updated<'a>(&self, listed: impl Iterator<Item = &'a Digest>) -> Option<Vec<u8>> {
        let (seal, new) = self.new.as_ref()?;
        let new = new.lock().unwrap_or_else(PoisonError::into_inner);
        if new.is_empty() {
            return None;
        }
        let mut all: Vec<&Proof> = new.iter().chain(listed.filter_map(|digest| self.find(digest))).collect();
        all.sort_unstable_by_key(|proof| (proof.digest, proof.roa.is_none()));
        all.dedup_by_key(|proof| proof.digest);
        seal.close(&all)
    }
}
