//! What a failed copy of a point still proves: that its key signed this manifest, and this CRL with it.

use std::collections::HashSet;
use std::sync::Arc;

use holdmark_objects::{Certificate, Crl, Digest, Manifest, Timestamp, sha256};

use super::{Point, read_listed};
use crate::history::{History, Lesson, Position};
use crate::{Folder, ValidCa};

/// More than any mistake of time zones.
const MAX_EARLY_SECONDS: i64 = 86_400;

/// A copy whose manifest and CRL are genuine. Its dates and its other files may be wrong in any way.
pub(crate) struct Sighting {
    pub(crate) position: Position,
    pub(crate) manifest: Manifest<()>,
    crl: Crl,
    folder: Arc<dyn Folder>,
}

impl Sighting {
    /// `None` unless the CA signed the manifest for this place, and the CRL that it lists is there.
    pub(super) fn of(ca: &ValidCa, folder: Arc<dyn Folder>) -> Option<Self> {
        let (uri, verifier) = (&ca.access().manifest, ca.key().verifier());
        let der = folder.read(uri.split().1, None).ok()??;
        let (envelope, manifest) = Manifest::decode(&der).ok()?.into_parts();
        let crl = Crl::decode(&read_listed(&*folder, manifest.crl().0, manifest.crl().1).ok()?).ok()?;
        let is_genuine = envelope.location().is_ok_and(|location| location == uri)
            && envelope.certificate.is_signed_by(&verifier)
            && envelope.check_signature().is_ok()
            && crl.issuer_name.matches(ca.name())
            && crl.is_signed_by(&verifier);
        is_genuine.then(|| Self { position: Position::of(&manifest, sha256(&der)), manifest, crl, folder })
    }

    pub(super) fn lesson(&self, ca: &ValidCa, known: &History, at: Timestamp) -> Lesson {
        let read = |name: &str, digest: &_| read_listed(&*self.folder, name, digest).ok();
        let lesson = Lesson::new((ca, known), (&self.manifest, self.position), (&self.crl, at), read);
        let is_misdated = self.manifest.period.start.as_second() - at.as_second() > MAX_EARLY_SECONDS;
        if is_misdated { lesson.revocations_only() } else { lesson }
    }

    /// The listed certificates that are intact, with their names and bytes. Nothing about them has been checked.
    pub(crate) fn certificates(&self) -> impl Iterator<Item = (&str, Vec<u8>, Certificate)> {
        self.manifest.files().filter(|(name, _)| name.ends_with(".cer")).filter_map(|(name, digest)| {
            let der = read_listed(&*self.folder, name, digest).ok()?;
            Certificate::decode(&der).ok().map(|certificate| (name, der, certificate))
        })
    }

    /// Whether it lists a certificate that cannot be read, and that the `other` manifest does not list.
    pub(crate) fn lacks_certificate(&self, other: Option<&Manifest<()>>) -> bool {
        self.new_certificates(other).any(|(name, digest)| read_listed(&*self.folder, name, digest).is_err())
    }

    /// Whether it lists a certificate that the `other` manifest does not.
    pub(crate) fn lists_new_certificate(&self, other: Option<&Manifest<()>>) -> bool {
        self.new_certificates(other).next().is_some()
    }

    fn new_certificates<'a>(&'a self, other: Option<&'a Manifest<()>>) -> impl Iterator<Item = (&'a str, &'a Digest)> {
        let known: HashSet<_> = other.into_iter().flat_map(|other| other.files()).map(|(_, digest)| digest).collect();
        self.manifest.files().filter(move |(name, digest)| name.ends_with(".cer") && !known.contains(digest))
    }

    /// The manifest and CRL as evidence of a revocation, if they are current and hold it.
    pub(crate) fn witness(&self, ca: &ValidCa, revoked: &Certificate, at: Timestamp) -> Option<Point> {
        self.crl.revoked_at(revoked.serial)?;
        Point::open(ca, self.folder.clone(), at, None).ok()
    }
}
