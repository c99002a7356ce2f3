//! A publication point with a valid, current manifest and CRL (RFC 9286 section 6).

mod excerpt;
mod load;
mod open;
mod proofs;
mod seal;
mod sighting;

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use holdmark_objects::{
    Certificate, Crl, Digest, Envelope, Fault, Manifest, Period, Problem, Result, Timestamp, Verifier, sha256,
};
pub(crate) use load::{Errand, Known, Need, Request};
pub(crate) use open::{CRL_EARLY, CRL_STALE, MANIFEST_EARLY, MANIFEST_STALE};
use proofs::Proofs;
use rayon::prelude::*;
pub(crate) use sighting::Sighting;

use crate::ca::BAD_SIGNATURE;
use crate::history::Position;
use crate::{Completeness, Folder, Revocation, ValidCa};

/// From this many files on, a point is checked on all cores, and worth an excerpt.
const LARGE: usize = 256;

const TRY_LATER: &str = "Try again later. If it lasts, tell the operator of this CA.";
pub(crate) const fn fault(code: &'static str, rule: &'static str) -> Fault {
    Fault::refused(code, TRY_LATER).rule(rule)
}

const NO_MANIFEST: Fault = fault("manifest.missing", "RFC 9286 section 6.2");
const FILE_MISSING: Fault = fault("manifest.file-missing", "RFC 9286 section 6.4");
const FILE_ALTERED: Fault = fault("manifest.file-altered", "RFC 9286 section 6.5");
const CRL_POINTER: Fault = fault("certificate.other-crl", "RFC 9829 section 3.2");
const MOVED: Fault = fault("signed-object.moved", "RFC 6487 section 4.8.8.2");

/// One copy of a publication point that has passed RFC 9286 section 6 at the time [`Point::at`].
///
/// It may be an earlier copy, and in an evidence zip its other files are not checked.
pub struct Point {
    /// Perhaps only an excerpt, with the CRL and the one file that a search asked for.
    pub manifest: Manifest<()>,
    /// Of the whole file, also where `manifest` is an excerpt.
    pub manifest_digest: Digest,
    pub(crate) manifest_size: usize,
    /// `None` if `manifest` is only an excerpt.
    manifest_der: Option<Vec<u8>>,
    /// Of the manifest's certificate.
    validity: Period,
    /// When it, and everything in it, is judged.
    pub at: Timestamp,
    /// The one that the manifest lists (RFC 9829), signed by the CA and current.
    pub crl: Crl,
    /// Kept for evidence.
    pub crl_der: Vec<u8>,
    /// Set when this is an earlier copy, used because the current one failed.
    pub warning: Option<Problem>,
    /// What was unusual about a copy that was taken all the same.
    pub(crate) alerts: Vec<Problem>,
    /// Harmless breaches in the manifest, and in the CRL, each naming its object.
    manifest_slips: Vec<Problem>,
    crl_slips: Vec<Problem>,
    /// Not prepared until a signature has to be checked.
    verifier: OnceLock<Verifier>,
    pub(crate) proofs: Proofs,
    folder: Arc<dyn Folder>,
}

impl Point {
    /// The copy that was read, as its source gave it.
    pub fn folder(&self) -> &dyn Folder {
        &*self.folder
    }

    /// Whether this is known to be all that the CA publishes now.
    pub(crate) fn is_current(&self) -> bool {
        self.warning.is_none() && self.folder.is_current() && self.completeness() != Completeness::PathOnly
    }

    /// The relay that this copy came through.
    pub fn relay(&self) -> Option<&str> {
        self.folder.relay()
    }

    /// Whether it is only a part, from a relay.
    pub(crate) fn is_relayed_part(&self) -> bool {
        self.relay().is_some() && self.completeness() == Completeness::PathOnly
    }

    pub(crate) fn warnings(&self) -> impl Iterator<Item = &Problem> {
        self.warning.iter().chain(&self.alerts).chain(self.slips())
    }

    pub(crate) fn slips(&self) -> impl Iterator<Item = &Problem> {
        self.manifest_slips.iter().chain(&self.crl_slips)
    }

    pub(crate) fn position(&self) -> Position {
        Position::of(&self.manifest, self.manifest_digest)
    }

    /// When the first of the manifest, its certificate and its CRL ends.
    pub(crate) fn until(&self) -> Timestamp {
        self.manifest.period.end.min(self.validity.end).min(self.crl.period.end)
    }

    /// Calls `look` with the manifest's whole list. For an excerpt it is read again, which can fail.
    pub(crate) fn with_whole<T>(&self, ca: &ValidCa, look: impl FnOnce(Option<&Manifest<()>>) -> T) -> T {
        if !self.is_excerpt() {
            return look(Some(&self.manifest));
        }
        let whole = self.manifest_der(ca).and_then(|der| Manifest::decode(&der));
        look(whole.ok().map(|whole| whole.into_parts().1).as_ref())
    }

    pub(crate) fn is_excerpt(&self) -> bool {
        self.manifest_der.is_none()
    }

    /// The whole file. For an excerpt it is read again, which can fail.
    pub fn manifest_der(&self, ca: &ValidCa) -> Result<Cow<'_, [u8]>> {
        let read = || read_listed(&*self.folder, ca.access().manifest.split().1, &self.manifest_digest).map(Cow::from);
        self.manifest_der.as_deref().map_or_else(read, |der| Ok(der.into()))
    }

    /// What its source knew of the listed files before this run.
    pub fn completeness(&self) -> Completeness {
        self.folder.completeness(&self.manifest_digest)
    }

    /// `None` for a source without a cache.
    pub fn fetched_at(&self) -> Option<Timestamp> {
        self.folder.fetched_at()
    }

    /// The listed file at `index`, checked against its hash.
    pub(crate) fn read(&self, ca: &ValidCa, index: usize) -> Result<Vec<u8>> {
        let (name, digest) = self.manifest.file(index);
        read_listed(&*self.folder, name, digest).map_err(|problem| problem.about(self.uri_of(ca, index)))
    }

    pub(crate) fn uri_of(&self, ca: &ValidCa, index: usize) -> String {
        [ca.access().repository.as_str(), self.manifest.file(index).0].concat()
    }

    /// Applies `each` to the index of every listed file, on all cores if there are many. The first failure wins.
    pub(crate) fn map_files<T: Send>(&self, each: impl Fn(usize) -> Result<T> + Sync + Send) -> Result<Vec<T>> {
        match self.manifest.file_count() {
            count @ ..LARGE => (0..count).map(each).collect(),
            count => (0..count).into_par_iter().map(each).collect::<Vec<_>>().into_iter().collect(),
        }
    }

    /// Sections 6.4 and 6.5.
    pub(crate) fn check_files(&self, ca: &ValidCa) -> Result<()> {
        match self.completeness() {
            Completeness::Unchecked => self.map_files(|index| self.read(ca, index).map(drop)).map(drop),
            Completeness::Checked | Completeness::PathOnly => Ok(()),
        }
    }

    /// What this copy's own CRL says of a certificate that its CA issued.
    pub(crate) fn revocation(&self, certificate: &Certificate) -> Option<Revocation> {
        Revocation::on(&self.crl, certificate.serial)
    }

    pub(crate) fn check_not_revoked(&self, certificate: &Certificate) -> Result<()> {
        self.revocation(certificate).map_or(Ok(()), |revocation| Err(revocation.listed()))
    }

    /// What to remember for the next run, if this one checked a signature.
    pub fn proofs(&self) -> Option<Vec<u8>> {
        self.proofs.updated(self.manifest.files().map(|(_, digest)| digest).chain([&self.manifest_digest]))
    }

    /// Every check but revocation on a certificate that is published here as the file with this `digest`.
    pub(crate) fn check_certificate(&self, ca: &ValidCa, certificate: &Certificate, digest: &Digest) -> Result<()> {
        ca.check_issued(certificate, self.at)?;
        self.proofs.check(digest, || self.check_signed(ca, certificate))?;
        self.check_crl_pointer(ca, certificate)
    }

    /// Every check but revocation on a signed object that is published here as `name`.
    pub(crate) fn check_object(&self, ca: &ValidCa, envelope: &Envelope, name: &str, digest: &Digest) -> Result<()> {
        ca.check_issued(&envelope.certificate, self.at)?;
        self.proofs
            .check(digest, || self.check_signed(ca, &envelope.certificate).and_then(|()| envelope.check_signature()))?;
        let location = envelope.location()?;
        if location.split() != (ca.access().repository.as_str(), name) {
            return Err(MOVED.because(format!("The object's certificate says that it belongs at {location}.")));
        }
        self.check_crl_pointer(ca, &envelope.certificate)
    }

    fn check_signed(&self, ca: &ValidCa, certificate: &Certificate) -> Result<()> {
        BAD_SIGNATURE.unless(
            certificate.is_signed_by(self.verifier.get_or_init(|| ca.key().verifier())),
            "The certificate was not signed by the CA that it names.",
        )
    }

    fn check_crl_pointer(&self, ca: &ValidCa, certificate: &Certificate) -> Result<()> {
        let (folder, crl_name) = (ca.access().repository.as_str(), self.manifest.crl().0);
        let names_crl = certificate.issuer.as_ref().is_some_and(|issuer| is_uri(&issuer.crl_uri, folder, crl_name));
        CRL_POINTER.unless(names_crl, "The certificate points to another CRL than its issuer's manifest lists.")
    }
}

/// Only the scheme and host may differ in case, which is rare enough to parse for.
fn is_uri(text: &str, folder: &str, name: &str) -> bool {
    text.strip_prefix(folder) == Some(name)
        || text.parse::<holdmark_objects::RsyncUri>().is_ok_and(|uri| uri.split() == (folder, name))
}

fn read_listed(folder: &dyn Folder, name: &str, digest: &Digest) -> Result<Vec<u8>> {
    let bytes = folder.read(name, Some(digest))?;
    let bytes = bytes.ok_or_else(|| FILE_MISSING.because("The file is on the manifest but is missing."))?;
    if sha256(&bytes) != *digest {
        folder.suspect();
        return Err(FILE_ALTERED.because("The file differs from the one on the manifest."));
    }
    Ok(bytes)
}
