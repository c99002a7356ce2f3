//! Checks the manifest and the CRL of one copy of a point (RFC 9286 sections 6.2 and 6.3).

use std::sync::OnceLock;

use holdmark_objects::{Crl, Digest, Fault, Manifest, Period, Problem, Result, Timestamp, sha256};

use super::{NO_MANIFEST, Point, Proofs, fault, read_listed};
use crate::{Folder, ValidCa};

const CHECK_CLOCK: &str = "Check this computer's clock. If it is right, the CA must publish again: tell its operator.";
const WRONG_CRL: Fault = fault("crl.wrong-issuer", "RFC 6487 section 7.2");
const MANIFEST_STALE: Fault = Fault::refused("manifest.stale", CHECK_CLOCK).rule("RFC 9286 section 6.3");
const MANIFEST_EARLY: Fault = Fault::refused("manifest.premature", CHECK_CLOCK).rule("RFC 9286 section 6.3");
const CRL_STALE: Fault = Fault::refused("crl.stale", CHECK_CLOCK).rule("RFC 6487 section 7.2");
const CRL_EARLY: Fault = Fault::refused("crl.premature", CHECK_CLOCK).rule("RFC 6487 section 7.2");

/// What a point needs of its manifest.
pub(super) struct Opened {
    pub(super) content: Manifest<()>,
    pub(super) digest: Digest,
    pub(super) size: usize,
    pub(super) der: Option<Vec<u8>>,
    pub(super) validity: Period,
}

impl Point {
    pub(super) fn open(ca: &ValidCa, folder: Box<dyn Folder>, at: Timestamp, proved: Option<&[u8]>) -> Result<Self> {
        let uri = &ca.access().manifest;
        let in_manifest = |problem: Problem| problem.about(uri);
        let found = folder.read(uri.split().1, None)?;
        let der = found.ok_or_else(|| in_manifest(NO_MANIFEST.because("The manifest is missing.")))?;
        let (envelope, content) = Manifest::decode(&der).map_err(in_manifest)?.into_parts();
        let (digest, size, validity) = (sha256(&der), der.len(), envelope.certificate.validity);
        let point =
            Self::with_manifest(ca, folder, Opened { content, digest, size, der: Some(der), validity }, at, proved)?;
        point.check_object(ca, &envelope, uri.split().1, &digest).map_err(in_manifest)?;
        Ok(point)
    }

    /// Every check but those on the manifest's own envelope.
    pub(super) fn with_manifest(
        ca: &ValidCa,
        folder: Box<dyn Folder>,
        opened: Opened,
        at: Timestamp,
        proved: Option<&[u8]>,
    ) -> Result<Self> {
        let Opened { content: manifest, digest: manifest_digest, size: manifest_size, der: manifest_der, validity } =
            opened;
        check_current(manifest.period, at, "manifest", MANIFEST_EARLY, MANIFEST_STALE)
            .map_err(|problem| problem.about(&ca.access().manifest))?;

        let (crl_name, crl_digest) = manifest.crl();
        let in_crl = |problem: Problem| problem.about(format_args!("{}{crl_name}", ca.access().repository));
        let crl_der = read_listed(&*folder, crl_name, crl_digest).map_err(in_crl)?;
        let crl = Crl::decode(&crl_der).map_err(in_crl)?;
        let (verifier, proofs) = (OnceLock::new(), Proofs::new(ca, crl_name, proved));
        let not_ours = |holds| WRONG_CRL.unless(holds, "The CRL was not issued by this CA.").map_err(in_crl);
        not_ours(crl.issuer_key_id == ca.key().id() && crl.issuer_name == *ca.name())?;
        proofs.check(crl_digest, || not_ours(crl.is_signed_by(verifier.get_or_init(|| ca.key().verifier()))))?;
        check_current(crl.period, at, "CRL", CRL_EARLY, CRL_STALE).map_err(in_crl)?;

        Ok(Self {
            manifest,
            manifest_digest,
            manifest_size,
            manifest_der,
            at,
            validity,
            crl,
            crl_der,
            warning: None,
            verifier,
            proofs,
            folder,
        })
    }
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
