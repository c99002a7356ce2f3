//! Remembers what identical bytes proved under one CA's key.
//!
//! That is their signatures, what a ROA says and what a certificate lists. Dates, revocation and resources can change while the bytes stay the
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

/// What a certificate lists, unchecked. It is only ever a reason not to read that file.
type Claim = (Digest, [Vec<(u128, u128)>; 3]);

/// Each list is sorted by digest once it is stored.
#[derive(Default, Serialize, Deserialize)]
struct Lists {
    proofs: Vec<Proof>,
    claims: Vec<Claim>,
}

/// Changes with the layout of [`Lists`], so that no other is read as this one.
const LAYOUT: &str = "/2";

pub(crate) struct Proofs {
    earlier: Lists,
    /// `None` if nobody will keep them.
    new: Option<(Seal, Mutex<Lists>)>,
}

impl Proofs {
    /// `stored` is what [`Proofs::updated`] gave. Under another CA name or CRL name, or damaged, it proves nothing.
    pub(super) fn new(ca: &ValidCa, crl_name: &str, stored: Option<&[u8]>) -> Self {
        let Some(stored) = stored else { return Self { earlier: Lists::default(), new: None } };
        let seal = Seal::new(ca, &[crl_name, LAYOUT].concat());
        Self { earlier: seal.open(stored).unwrap_or_default(), new: Some((seal, Mutex::default())) }
    }

    fn find(&self, digest: &Digest) -> Option<&Proof> {
        let proofs = &self.earlier.proofs;
        proofs.binary_search_by(|proof| proof.digest.cmp(digest)).ok().map(|index| &proofs[index])
    }

    fn find_claim(&self, digest: &Digest) -> Option<&Claim> {
        let claims = &self.earlier.claims;
        claims.binary_search_by(|(other, _)| other.cmp(digest)).ok().map(|index| &claims[index])
    }

    /// All that the certificate with this digest can hold, if it inherits nothing and has been read before.
    pub(crate) fn claim(&self, digest: &Digest) -> Option<Resources> {
        self.find_claim(digest).map(|(_, ends)| Resources::from_ends(ends))
    }

    pub(crate) fn add_claim(&self, digest: &Digest, listed: &Resources) {
        if let Some((_, new)) = self.new.as_ref().filter(|_| self.find_claim(digest).is_none()) {
            new.lock().unwrap_or_else(PoisonError::into_inner).claims.push((*digest, listed.to_ends()));
        }
    }

    fn add(&self, proof: impl FnOnce() -> Option<Proof>) {
        if let Some((new, proof)) = self.new.as_ref().and_then(|(_, new)| Some((new, proof()?))) {
            new.lock().unwrap_or_else(PoisonError::into_inner).proofs.push(proof);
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
        if new.proofs.is_empty() && new.claims.is_empty() {
            return None;
        }
        let (mut proofs, mut claims) = (Vec::from_iter(&new.proofs), Vec::from_iter(&new.claims));
        for digest in listed {
            proofs.extend(self.find(digest));
            claims.extend(self.find_claim(digest));
        }
        proofs.sort_unstable_by_key(|proof| (proof.digest, proof.roa.is_none()));
        proofs.dedup_by_key(|proof| proof.digest);
        claims.sort_unstable_by_key(|(digest, _)| *digest);
        seal.close(&(proofs, claims))
    }
}
