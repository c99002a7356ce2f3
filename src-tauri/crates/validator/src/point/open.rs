//! Checks the manifest and the CRL of one copy of a point (RFC 9286 sections 6.2 and 6.3).

use std::sync::{Arc, OnceLock};

use holdmark_objects::{Crl, Digest, Fault, Manifest, Period, Problem, Result, Timestamp, sha256, when};

use super::{NO_MANIFEST, Point, Proofs, fault, read_listed};
use crate::{Folder, ValidCa};

const CHECK_CLOCK: &str = "Check this computer's clock. If it is right, the CA must publish again: tell its operator.";
const WRONG_CRL: Fault = fault("crl.wrong-issuer", "RFC 6487 section 7.2");
const MANIFEST_REVOKED: Fault = fault("manifest.revoked", "RFC 9286 section 6.2");
pub(crate) const MANIFEST_STALE: Fault = Fault::refused("manifest.stale", CHECK_CLOCK).rule("RFC 9286 section 6.3");
pub(crate) const MANIFEST_EARLY: Fault = Fault::refused("manifest.premature", CHECK_CLOCK).rule("RFC 9286 section 6.3");
pub(crate) const CRL_STALE: Fault = Fault::refused("crl.stale", CHECK_CLOCK).rule("RFC 6487 section 7.2");
pub(crate) const CRL_EARLY: Fault = Fault::refused("crl.premature", CHECK_CLOCK).rule("RFC 6487 section 7.2");

/// What a point needs of its manifest.
pub(super) struct Opened {
    pub(super) content: Manifest<()>,
    pub(super) digest: Digest,
    pub(super) size: usize,
    pub(super) der: Option<Vec<u8>>,
    pub(super) validity: Period,
    pub(super) slips: Vec<Problem>,
}

impl Point {
    pub(super) fn open(ca: &ValidCa, folder: Arc<dyn Folder>, at: Timestamp, proved: Option<&[u8]>) -> Result<Self> {
        let uri = &ca.access().manifest;
        let in_manifest = |problem: Problem| problem.about(uri);
        let found = folder.read(uri.split().1, None)?;
        let der = found.ok_or_else(|| in_manifest(NO_MANIFEST.because("The manifest is missing.")))?;
        let (envelope, content) = Manifest::decode(&der).map_err(in_manifest)?.into_parts();
        let (digest, size, validity) = (sha256(&der), der.len(), envelope.certificate.validity);
        let slips = ca.slips_in(envelope.slips(), &envelope.certificate.issuer_name, uri);
        let point = Self::with_manifest(
            ca,
            folder,
            Opened { content, digest, size, der: Some(der), validity, slips },
            at,
            proved,
        )?;
        point.check_object(ca, &envelope, uri.split().1, &digest).map_err(in_manifest)?;
        // This fails the point, and says nothing against the CA or what it issued.
        let message = "The manifest's own certificate is on the CRL that the manifest lists.";
        MANIFEST_REVOKED.unless(point.revocation(&envelope.certificate).is_none(), message).map_err(in_manifest)?;
        Ok(point)
    }

    /// Every check but those on the manifest's own envelope.
    pub(super) fn with_manifest(
        ca: &ValidCa,
        folder: Arc<dyn Folder>,
        opened: Opened,
        at: Timestamp,
        proved: Option<&[u8]>,
    ) -> Result<Self> {
        let Opened {
            content: manifest,
            digest: manifest_digest,
            size: manifest_size,
            der: manifest_der,
            validity,
            slips,
        } = opened;
        check_current(manifest.period, at, "manifest", MANIFEST_EARLY, MANIFEST_STALE)
            .map_err(|problem| problem.about(&ca.access().manifest))?;

        let (crl_name, crl_digest) = manifest.crl();
        let in_crl = |problem: Problem| problem.about(format_args!("{}{crl_name}", ca.access().repository));
        let crl_der = read_listed(&*folder, crl_name, crl_digest).map_err(in_crl)?;
        let crl = Crl::decode(&crl_der).map_err(in_crl)?;
        let (verifier, proofs) = (OnceLock::new(), Proofs::new(ca, crl_name, proved));
        let not_ours = |holds| WRONG_CRL.unless(holds, "The CRL was not issued by this CA.").map_err(in_crl);
        not_ours(crl.issuer_key_id == ca.key().id() && crl.issuer_name.matches(ca.name()))?;
        proofs.check(crl_digest, || not_ours(crl.is_signed_by(verifier.get_or_init(|| ca.key().verifier()))))?;
        check_current(crl.period, at, "CRL", CRL_EARLY, CRL_STALE).map_err(in_crl)?;

        Ok(Self {
            manifest_slips: slips,
            crl_slips: ca.slips_in(crl.slips(), &crl.issuer_name, format_args!("{}{crl_name}", ca.access().repository)),
            manifest,
            manifest_digest,
            manifest_size,
            manifest_der,
            at,
            validity,
            crl,
            crl_der,
            warning: None,
            alerts: Vec::new(),
            verifier,
            proofs,
            folder,
        })
    }
}

fn check_current(period: Period, at: Timestamp, what: &str, early: Fault, stale: Fault) -> Result<()> {
    if period.is_future(at) {
        return Err(early.because(format!("The {what} is dated {}, which is still to come.", when::show(period.start))));
    }
    if period.is_past(at) {
        return Err(stale.because(format!("The {what} is stale: the next was due on {}.", when::show(period.end))));
    }
    Ok(())
}
