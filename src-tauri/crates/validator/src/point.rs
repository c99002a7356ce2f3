//! A publication point with a valid, current manifest and CRL (RFC 9286 section 6).

use std::sync::OnceLock;

use holdmark_objects::{
    Certificate, Crl, Digest, Envelope, Fault, Manifest, Period, Problem, Result, Timestamp, Verifier, sha256,
};
use rayon::prelude::*;

use crate::ca::BAD_SIGNATURE;
use crate::proofs::Proofs;
use crate::{Completeness, Copies, Folder, Freshness, LastGood, Source, ValidCa};

const TRY_LATER: &str = "Try again later. If it lasts, tell the operator of this CA.";
const CHECK_CLOCK: &str = "Check this computer's clock. If it is right, the CA must publish again: tell its operator.";
const fn fault(code: &'static str, rule: &'static str) -> Fault {
    Fault::refused(code, TRY_LATER).rule(rule)
}

const ELSEWHERE: Fault = fault("manifest.elsewhere", "RFC 9286 section 6.1");
const NO_MANIFEST: Fault = fault("manifest.missing", "RFC 9286 section 6.2");
const NOT_NEWER: Fault = fault("manifest.not-newer", "RFC 9286 section 4.2.1");
const FILE_MISSING: Fault = fault("manifest.file-missing", "RFC 9286 section 6.4");
const FILE_ALTERED: Fault = fault("manifest.file-altered", "RFC 9286 section 6.5");
const WRONG_CRL: Fault = fault("crl.wrong-issuer", "RFC 6487 section 7.2");
const CRL_POINTER: Fault = fault("certificate.other-crl", "RFC 9829 section 3.2");
const MOVED: Fault = fault("signed-object.moved", "RFC 6487 section 4.8.8.2");
const MANIFEST_STALE: Fault = Fault::refused("manifest.stale", CHECK_CLOCK).rule("RFC 9286 section 6.3");
const MANIFEST_EARLY: Fault = Fault::refused("manifest.premature", CHECK_CLOCK).rule("RFC 9286 section 6.3");
const CRL_STALE: Fault = Fault::refused("crl.stale", CHECK_CLOCK).rule("RFC 6487 section 7.2");
const CRL_EARLY: Fault = Fault::refused("crl.premature", CHECK_CLOCK).rule("RFC 6487 section 7.2");
const EARLIER_COPY: Fault =
    Fault::refused("point.earlier-copy", "Check again later: a newer revocation would not have been seen.")
        .rule("RFC 9286 section 6.6");
pub(crate) const REVOKED: Fault =
    Fault::refused("certificate.revoked", "Do not rely on it. Ask the holder of the resources for a new one.")
        .rule("RFC 6487 section 7.2");

pub struct Point {
    pub manifest: Manifest,
    pub manifest_der: Vec<u8>,
    pub manifest_digest: Digest,
    pub crl: Crl,
    pub crl_der: Vec<u8>,
    /// Set when this is an earlier copy, used because the current one failed.
    pub warning: Option<Problem>,
    /// Not prepared until a signature has to be checked.
    verifier: OnceLock<Verifier>,
    pub(crate) proofs: Proofs,
    folder: Box<dyn Folder>,
}

impl Point {
    /// Opens the current copy, or else the last good one. `read` must check every listed file, and may use them.
    pub(crate) fn load<T>(
        source: &dyn Source,
        ca: &ValidCa,
        freshness: Freshness,
        at: Timestamp,
        read: impl Fn(&Self) -> Result<T>,
    ) -> Result<(Self, T)> {
        check_same_folder(ca)?;
        let Copies { current, fetch_failure, mut last_good } = source.copies(ca, freshness);
        let proved = source
            .keeps_proofs()
            .then(|| last_good.as_mut().map(|last| std::mem::take(&mut last.proved)).unwrap_or_default());
        let previous = last_good.as_ref().map(Position::of);
        let attempt = |folder| {
            let point = Self::open(ca, folder, at, proved.as_deref())?;
            point.check_rises(previous).map_err(|problem| problem.about(&ca.access().manifest))?;
            read(&point).map(|value| (point, value))
        };
        let retry = |problem: Problem| {
            let is_incomplete = [NO_MANIFEST, FILE_MISSING, FILE_ALTERED].iter().any(|fault| problem.is(*fault));
            source.other_copy(ca, freshness, is_incomplete).and_then(|folder| attempt(folder).ok()).ok_or(problem)
        };
        let ((mut point, value), cause) = match current.and_then(|folder| attempt(folder).or_else(retry)) {
            Ok(loaded) => {
                source.keep(ca, &loaded.0);
                (loaded, fetch_failure)
            }
            Err(problem) => {
                let cause = fetch_failure.unwrap_or(problem);
                let Some(Ok(loaded)) = last_good.map(|last| attempt(last.folder)) else { return Err(cause) };
                (loaded, Some(cause))
            }
        };
        let issued = point.manifest.period.start;
        point.warning =
            cause.map(|cause| EARLIER_COPY.because(format!("An earlier copy, issued on {issued}, was used. {cause}")));
        Ok((point, value))
    }

    fn open(ca: &ValidCa, folder: Box<dyn Folder>, at: Timestamp, proved: Option<&[u8]>) -> Result<Self> {
        let uri = &ca.access().manifest;
        let in_manifest = |problem: Problem| problem.about(uri);
        let found = folder.read(uri.split().1, None)?;
        let manifest_der = found.ok_or_else(|| in_manifest(NO_MANIFEST.because("The manifest is missing.")))?;
        let manifest = Manifest::decode(&manifest_der).map_err(in_manifest)?;
        check_current(manifest.period, at, "manifest", MANIFEST_EARLY, MANIFEST_STALE).map_err(in_manifest)?;

        let (crl_name, crl_digest) = manifest.crl();
        let in_crl = |problem: Problem| problem.about(format_args!("{}{crl_name}", ca.access().repository));
        let crl_der = read_listed(&*folder, crl_name, crl_digest).map_err(in_crl)?;
        let crl = Crl::decode(&crl_der).map_err(in_crl)?;
        let (verifier, proofs) = (OnceLock::new(), Proofs::new(ca, crl_name, proved));
        let not_ours = |holds| WRONG_CRL.unless(holds, "The CRL was not issued by this CA.").map_err(in_crl);
        not_ours(crl.issuer_key_id == ca.key().id() && crl.issuer_name == *ca.name())?;
        proofs.check(crl_digest, || not_ours(crl.is_signed_by(verifier.get_or_init(|| ca.key().verifier()))))?;
        check_current(crl.period, at, "CRL", CRL_EARLY, CRL_STALE).map_err(in_crl)?;

        let manifest_digest = sha256(&manifest_der);
        let point =
            Self { manifest, manifest_der, manifest_digest, crl, crl_der, warning: None, verifier, proofs, folder };
        point.check_object(ca, &point.manifest.envelope, uri.split().1, &manifest_digest, at).map_err(in_manifest)?;
        Ok(point)
    }

    fn check_rises(&self, previous: Option<Position>) -> Result<()> {
        let Some(previous) = previous.filter(|previous| previous.digest != self.manifest_digest) else { return Ok(()) };
        let (number, time) = (self.manifest.number, self.manifest.period.start);
        if number > previous.number && time > previous.time {
            return Ok(());
        }
        Err(NOT_NEWER.because(format!(
            "Manifest {number} of {time} does not follow manifest {} of {}, which was seen before.",
            previous.number, previous.time
        )))
    }

    /// The copy that was read, as its source gave it.
    pub fn folder(&self) -> &dyn Folder {
        &*self.folder
    }

    pub fn completeness(&self) -> Completeness {
        self.folder.completeness(&self.manifest_digest)
    }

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
            count @ ..256 => (0..count).map(each).collect(),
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

    pub(crate) fn check_not_revoked(&self, certificate: &Certificate) -> Result<()> {
        match self.crl.revoked_at(certificate.serial) {
            Some(at) => Err(REVOKED.because(format!("The certificate was revoked on {at}."))),
            None => Ok(()),
        }
    }

    /// What to remember for the next run, if this one checked a signature.
    pub fn proofs(&self) -> Option<Vec<u8>> {
        self.proofs.updated(self.manifest.files().map(|(_, digest)| digest).chain([&self.manifest_digest]))
    }

    /// Every check on a certificate that is published here as the file with this `digest`.
    pub(crate) fn check_certificate(
        &self,
        ca: &ValidCa,
        certificate: &Certificate,
        digest: &Digest,
        at: Timestamp,
    ) -> Result<()> {
        ca.check_issued(certificate, at)?;
        self.proofs.check(digest, || self.check_signed(ca, certificate))?;
        self.check_against_crl(ca, certificate)
    }

    /// Every check on a signed object that is published here as `name`.
    pub(crate) fn check_object(
        &self,
        ca: &ValidCa,
        envelope: &Envelope,
        name: &str,
        digest: &Digest,
        at: Timestamp,
    ) -> Result<()> {
        ca.check_issued(&envelope.certificate, at)?;
        self.proofs
            .check(digest, || self.check_signed(ca, &envelope.certificate).and_then(|()| envelope.check_signature()))?;
        let location = envelope.location()?;
        if location.split() != (ca.access().repository.as_str(), name) {
            return Err(MOVED.because(format!("The object's certificate says that it belongs at {location}.")));
        }
        self.check_against_crl(ca, &envelope.certificate)
    }

    fn check_signed(&self, ca: &ValidCa, certificate: &Certificate) -> Result<()> {
        BAD_SIGNATURE.unless(
            certificate.is_signed_by(self.verifier.get_or_init(|| ca.key().verifier())),
            "The certificate was not signed by the CA that it names.",
        )
    }

    fn check_against_crl(&self, ca: &ValidCa, certificate: &Certificate) -> Result<()> {
        let (folder, crl_name) = (ca.access().repository.as_str(), self.manifest.crl().0);
        let names_crl = certificate.issuer.as_ref().is_some_and(|issuer| is_uri(&issuer.crl_uri, folder, crl_name));
        CRL_POINTER.unless(names_crl, "The certificate points to another CRL than its issuer's manifest lists.")?;
        self.check_not_revoked(certificate)
    }
}

/// Where a manifest stands in its CA's sequence.
#[derive(Clone, Copy)]
struct Position {
    number: holdmark_objects::Number,
    time: Timestamp,
    digest: Digest,
}

impl Position {
    fn of(last: &LastGood) -> Self {
        Self { number: last.number, time: last.this_update, digest: last.manifest }
    }
}

/// Only the scheme and host may differ in case, which is rare enough to parse for.
fn is_uri(text: &str, folder: &str, name: &str) -> bool {
    text.strip_prefix(folder) == Some(name)
        || text.parse::<holdmark_objects::RsyncUri>().is_ok_and(|uri| uri.split() == (folder, name))
}

fn check_same_folder(ca: &ValidCa) -> Result<()> {
    let access = ca.access();
    let (folder, name) = access.manifest.split();
    if folder != access.repository.as_str() || !name.ends_with(".mft") {
        let message =
            format!("The CA's manifest, {}, is not a .mft file in its folder {}.", access.manifest, access.repository);
        return Err(ELSEWHERE.because(message));
    }
    Manifest::check_name(name)
}

fn check_current(period: Period, at: Timestamp, what: &str, early: Fault, stale: Fault) -> Result<()> {
    if period.is_future(at) {
        return Err(early.because(format!("The {what} is dated {}, which is still to come.", period.start)));
    }
    if period.is_past(at) {
        return Err(stale.because(format!("The {what} is stale: the next was due on {}.", period.end)));
    }
    Ok(())
}

fn read_listed(folder: &dyn Folder, name: &str, digest: &Digest) -> Result<Vec<u8>> {
    let bytes = folder.read(name, Some(digest))?;
    let bytes = bytes.ok_or_else(|| FILE_MISSING.because("The file is on the manifest but is missing."))?;
    FILE_ALTERED.unless(sha256(&bytes) == *digest, "The file differs from the one on the manifest.")?;
    Ok(bytes)
}
