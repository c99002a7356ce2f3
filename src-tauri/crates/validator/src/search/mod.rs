//! Finds a valid path from a trust anchor down to the issuer of one certificate.

mod findings;
mod walk;

use std::sync::Arc;

pub use findings::no_path_to;
use findings::{Findings, Rank};
use holdmark_objects::{Certificate, Checklist, KeyId, Problem, Resources, Result, Tal, Timestamp};

use crate::ca::check_validity;
use crate::{Freshness, Point, Source, ValidCa};

/// The CA key that is sought.
#[derive(Clone, Copy, Debug)]
pub struct Target<'a> {
    key: KeyId,
    /// A certificate that must be valid under that key.
    issued: Option<&'a Certificate>,
    /// A CA that lacks any of these cannot be on the path.
    resources: &'a Resources,
    /// The address of a certificate on the path, as claimed.
    hint: &'a str,
}

impl<'a> Target<'a> {
    /// The issuer of a checklist.
    pub fn checklist(checklist: &'a Checklist) -> Self {
        let certificate = &checklist.envelope.certificate;
        let key = certificate.issuer.as_ref().map_or(certificate.key_id, |issuer| issuer.key_id);
        Self { key, issued: Some(certificate), ..Self::ca(certificate, &checklist.claims.resources) }
    }

    /// The published certificate for the key in `certificate`, which may be an older one.
    pub fn ca(certificate: &'a Certificate, resources: &'a Resources) -> Self {
        let hint = certificate.issuer.as_ref().map_or("", |issuer| &issuer.certificate_uri);
        Self { key: certificate.key_id, issued: None, resources, hint }
    }
}

/// One CA certificate on a path.
#[derive(Clone)]
pub struct Link {
    pub uri: String,
    pub der: Vec<u8>,
    /// `None` if the certificate failed.
    pub ca: Option<ValidCa>,
    /// `None` if the point failed or was not reached.
    pub point: Option<Arc<Point>>,
    /// Why the path ends at this certificate or its point.
    pub problem: Option<Problem>,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Outcome {
    Valid,
    Invalid(Vec<Problem>),
    /// A point that could hold the path has failed.
    Undetermined(Vec<Problem>),
}

/// The valid path or, without one, the one that says most about why.
pub struct Search {
    pub outcome: Outcome,
    /// Its place in the TALs that were given.
    pub anchor: Option<usize>,
    pub path: Vec<Link>,
    pub warnings: Vec<Problem>,
}

/// The one check on a checklist that needs the time but no repository.
pub fn check_dates(checklist: &Checklist, at: Timestamp) -> Result<()> {
    check_validity(checklist.envelope.certificate.validity, at).map_err(|problem| problem.about("The checklist"))
}

/// Tries the TALs in the order given. `Err` means that the user cancelled.
pub fn find_path(target: Target<'_>, tals: &[Tal], source: &dyn Source, at: Timestamp) -> Result<Search> {
    let mut total = Findings::default();
    for (anchor, tal) in tals.iter().enumerate() {
        let tried_before = total.tried;
        let pass = |freshness| {
            let found = walk::from_anchor(target, (anchor, tal), source, at, freshness, tried_before);
            source.check_cancelled().map(|()| found)
        };
        // After a revocation or a forgery, other anchors are fetched only if what is stored of them gives a path.
        let is_refuted = total.rank() >= Some(Rank::Final);
        let mut found = pass(if is_refuted { Freshness::Stored } else { Freshness::Recent })?;
        let could_change =
            if is_refuted { found.rank() == Some(Rank::Valid) } else { found.rank() < Some(Rank::Final) };
        if could_change && source.could_be_fresher() {
            found = pass(Freshness::Now)?;
        }
        total.absorb(found);
        if total.rank() == Some(Rank::Valid) {
            break;
        }
    }
    Ok(total.conclude(target))
}
