//! What one listed file turns out to be.

use holdmark_objects::{
    Aspa, Certificate, ContentType, Envelope, Payload, Problem, Providers, Resources, Result, Roa, Role, SubjectKey,
    Timestamp,
};

use super::RouterKey;
use crate::history::History;
use crate::{Completeness, Point, ValidCa};

pub(super) enum Product {
    Ca(Box<ValidCa>),
    Router(Box<RouterKey>),
    Roa(Vec<Payload>),
    Aspa(Providers),
    /// The CRL, and types that yield no payload.
    Other,
    Bad(Box<Problem>),
    /// Good by this copy, but revoked on another CRL. With what it held, since a later copy may have a new one.
    Struck(Box<(Problem, Resources)>),
    /// A valid object with harmless breaches, each naming it. A CA carries its own.
    Slipped(Box<(Self, Vec<Problem>)>),
}

/// What a CA has revoked on other CRLs than the one in use.
#[derive(Clone, Copy)]
pub(super) struct Recall<'a> {
    pub(super) history: &'a History,
    pub(super) named: Option<Timestamp>,
    /// If given, a certificate that lists nothing which this accepts is not validated.
    pub(super) wanted: Option<&'a (dyn Fn(&Resources) -> bool + Sync)>,
}

impl Product {
    /// `Err` means that the file is missing or altered, which fails its whole point.
    pub(super) fn of(point: &Point, ca: &ValidCa, index: usize, recall: Option<Recall<'_>>) -> Result<Self> {
        let (name, digest) = point.manifest.file(index);
        if name == point.manifest.crl().0 {
            return Ok(Self::Other);
        }
        // Only a pass is taken from memory, so that a failure is always explained by the full check.
        let is_revoked = |serial| {
            point.crl.revoked_at(serial).is_some() || recall.is_some_and(|recall| recall.history.knows_serial(serial))
        };
        let roa = point.proofs.roa(name, digest).filter(|facts| facts.holds(ca, point.at, is_revoked));
        let is_unwanted = || {
            let wanted = recall.and_then(|recall| recall.wanted).filter(|_| name.ends_with(".cer"));
            wanted.is_some_and(|wanted| point.proofs.claim(digest).is_some_and(|listed| !wanted(&listed)))
        };
        if roa.is_some() || is_unwanted() {
            if point.completeness() != Completeness::Checked {
                point.read(ca, index)?;
            }
            return Ok(roa.map_or(Self::Other, |facts| Self::Roa(facts.payloads.clone())));
        }
        Ok(Self::validate(point, ca, index, &point.read(ca, index)?, recall)
            .unwrap_or_else(|problem| Self::Bad(Box::new(problem))))
    }

    fn with(self, slips: Vec<Problem>) -> Self {
        if slips.is_empty() { self } else { Self::Slipped(Box::new((self, slips))) }
    }

    /// Moves any slips to `found`, and gives what the object is without them.
    pub(super) fn without_slips(self, found: &mut Vec<Problem>) -> Self {
        let Self::Slipped(slipped) = self else { return self };
        let (product, slips) = *slipped;
        found.extend(slips);
        product
    }

    fn validate(point: &Point, ca: &ValidCa, index: usize, der: &[u8], recall: Option<Recall<'_>>) -> Result<Self> {
        let (name, digest) = point.manifest.file(index);
        let slips = |own: &[Problem], certificate: &Certificate| {
            ca.slips_in(own, &certificate.issuer_name, format_args!("{}{name}", ca.access().repository))
        };
        let check = |envelope: &Envelope| {
            point.check_object(ca, envelope, name, digest)?;
            point.check_not_revoked(&envelope.certificate).map(|()| slips(envelope.slips(), &envelope.certificate))
        };
        let struck = |certificate: &Certificate| {
            let revocation = recall.and_then(|Recall { history, named, .. }| history.revocation(certificate, named))?;
            Some(Self::Struck(Box::new((revocation.remembered(), certificate.resources.resolve(ca.resources())))))
        };
        match name.rsplit('.').next() {
            Some("roa") => {
                let roa = Roa::decode(der)?;
                let slips = check(&roa.envelope)?;
                // What is remembered is not read again, and its slips would go unreported.
                if slips.is_empty() {
                    point.proofs.add_roa(name, digest, &roa);
                }
                Ok(struck(&roa.envelope.certificate).unwrap_or_else(|| Self::Roa(roa.payloads).with(slips)))
            }
            Some("asa") => {
                let aspa = Aspa::decode(der)?;
                let slips = check(&aspa.envelope)?;
                Ok(struck(&aspa.envelope.certificate).unwrap_or_else(|| Self::Aspa(aspa.content).with(slips)))
            }
            Some("gbr") => {
                check(&Envelope::decode(der, ContentType::Ghostbusters)?.0).map(|slips| Self::Other.with(slips))
            }
            Some("cer") => {
                let certificate = Certificate::decode(der)?;
                if let Some(wanted) = recall.and_then(|recall| recall.wanted)
                    && certificate.resources.inherited().is_empty()
                {
                    let listed = certificate.resources.listed();
                    point.proofs.add_claim(digest, &listed);
                    if !wanted(&listed) {
                        return Ok(Self::Other);
                    }
                }
                point.check_certificate(ca, &certificate, digest)?;
                point.check_not_revoked(&certificate)?;
                if let Some(struck) = struck(&certificate) {
                    return Ok(struck);
                }
                if let (Role::Router { asn }, SubjectKey::Router(spki)) = (&certificate.role, &certificate.key) {
                    let key = RouterKey { asn: *asn, key_id: certificate.key_id, spki: spki.clone() };
                    return Ok(Self::Router(Box::new(key)).with(slips(certificate.slips(), &certificate)));
                }
                Ok(Self::Ca(Box::new(ca.child(&certificate, point.uri_of(ca, index))?)))
            }
            _ => Ok(Self::Other),
        }
    }
}
