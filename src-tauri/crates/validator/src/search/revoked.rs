//! Applies the revocations that are known to a path, also those that the copy in use does not list.
//!
//! A parent also revokes a certificate when it replaces it. That says nothing against what lies below.

use std::sync::Arc;

use holdmark_objects::{Action, Certificate, Fault, Manifest, Problem, Timestamp, when};

use super::findings::Rank;
use super::walk::{Walk, prospect};
use super::{Link, Target};
use crate::history::{History, Position, Used};
use crate::point::Known;
use crate::{Point, Revocation, Sources, ValidCa};

pub(crate) const REPLACED: Fault = Fault::refused(
    "path.replacement-unread",
    "Check again later. If it lasts, tell the operator of the CA that publishes it.",
)
.rule("RFC 9286 section 6.6")
.action(Action::CheckAgain);
const REVOKED_LATER: Fault = Fault::refused(
    "certificate.revoked-later",
    "This verdict is as of the time that you named. Verify as of now before you act on it.",
);

/// Internal: whether a warning tells of a revocation after the time that the user named.
pub fn is_revoked_later(warning: &Problem) -> bool {
    warning.is(REVOKED_LATER)
}

/// The issuer's revocation of the target counts even where no path can be drawn.
pub(super) fn of_target(target: Target<'_>, sources: Sources<'_>, at: Timestamp) -> Option<Revocation> {
    let certificate = target.issued?;
    History::of_issuer(sources, certificate)?.revocation(certificate, sources.named_time(at))
}

/// A warning for each certificate, of the target and on its path, that was revoked after the time that the user named.
pub(super) fn afterwards(target: Target<'_>, path: &[Link], sources: Sources<'_>, at: Timestamp) -> Vec<Problem> {
    let Some(named) = sources.named_time(at) else { return Vec::new() };
    let date = |certificate: &Certificate| {
        let revocation = History::of_issuer(sources, certificate)?.revocation(certificate, None)?;
        (revocation.at() > named).then(|| when::show(revocation.at()))
    };
    let of_target = target.issued.and_then(date).map(|date| format!("The checklist was revoked later, on {date}."));
    let of_link = |link: &Link| {
        let date = date(&Certificate::decode(&link.der).ok()?)?;
        Some(format!("The CA certificate {} was revoked later, on {date}, perhaps only to be replaced.", link.uri))
    };
    of_target.into_iter().chain(path.iter().filter_map(of_link)).map(|text| REVOKED_LATER.because(text)).collect()
}

/// A revocation, and how to tell of it.
pub(super) struct Revoked {
    pub(super) fact: Revocation,
    pub(super) why: Problem,
}

/// A CA certificate that its parent signed and then revoked.
pub(super) struct RevokedCa<'a> {
    pub(super) parent: &'a ValidCa,
    pub(super) certificate: Certificate,
    pub(super) link: Link,
    pub(super) fact: Revocation,
    /// Whether it is known to have led to the issuer.
    pub(super) led: bool,
}

impl Walk<'_> {
    /// By the CRL of the copy in use, or by any other that the certificate's issuer has signed.
    pub(super) fn revoked(&self, certificate: &Certificate, point: Option<&Point>, known: &Known) -> Option<Revoked> {
        // An old copy may list the serial number for a certificate from before its CA was restored.
        let is_outdated = |point: &&Point| {
            point.crl.period.start < certificate.validity.start && known.history.is_reused(certificate)
        };
        if let Some(fact) = point.filter(|point| !is_outdated(point)).and_then(|point| point.revocation(certificate)) {
            return Some(Revoked { fact, why: fact.listed() });
        }
        let fact = known.history.revocation(certificate, self.sources.named_time(self.at))?;
        Some(Revoked { fact, why: fact.remembered() })
    }

    /// Ends the path at the issuer, who has revoked the target.
    pub(super) fn end_revoked(&mut self, issuer: &ValidCa, known: &Known, certificate: &Certificate, revoked: Revoked) {
        self.show_witness(issuer, known, certificate);
        self.end(Rank::Final, Some(revoked.why), Some(revoked.fact));
    }

    /// A copy without the revocation must not go into the evidence, where it would give `valid`.
    fn show_witness(&mut self, issuer: &ValidCa, known: &Known, revoked: &Certificate) -> Option<Arc<Point>> {
        let at = self.sources.clock.time(self.at);
        let point = &mut self.path.last_mut()?.point;
        if point.as_ref().is_some_and(|point| point.crl.revoked_at(revoked.serial).is_some()) {
            return point.clone();
        }
        let witness = known.failed.as_ref().and_then(|failed| failed.witness(issuer, revoked, at));
        std::mem::replace(point, witness.map(Arc::new))
    }

    /// For a certificate that has not been checked: `None` unless `parent` signed it, and has revoked it.
    fn revoked_ca<'p>(
        &self,
        (parent, point, known): (&'p ValidCa, Option<&Point>, &Known),
        certificate: Certificate,
        (uri, der): (String, Vec<u8>),
    ) -> Option<RevokedCa<'p>> {
        prospect(self.target, parent, &certificate)?;
        let Revoked { fact, why } = self.revoked(&certificate, point, known)?;
        let link = certificate.is_signed_by(&parent.key().verifier()).then(|| Link::refused(uri, der, why))?;
        Some(RevokedCa { parent, certificate, link, fact, led: false })
    }

    /// The certificate from `parent` on the earlier path, if it has been revoked. A registry also withdraws it.
    pub(super) fn withdrawn<'p>(
        &self,
        parent: &'p ValidCa,
        point: Option<&Point>,
        known: &Known,
    ) -> Option<RevokedCa<'p>> {
        self.target.earlier?.certificates().iter().find_map(|earlier| {
            let (certificate, file) =
                (Certificate::decode(&earlier.der).ok()?, (earlier.uri.clone(), earlier.der.clone()));
            Some(RevokedCa { led: true, ..self.revoked_ca((parent, point, known), certificate, file)? })
        })
    }

    /// For a revoked certificate that is, or once was, in `point`.
    pub(super) fn meet_revoked(&mut self, revoked: RevokedCa<'_>, point: &Point, known: &Known) {
        let rank = self.rank_of(&revoked);
        let is_replaced =
            |whole: Option<&Manifest<()>>| self.may_be_replaced(&revoked, rank, known, Some(point.position()), whole);
        // Of such a point, the certificates that are not on the path were never read.
        let is_unread = rank != Rank::BadBranch && point.is_relayed_part();
        if is_unread || point.with_whole(revoked.parent, is_replaced) {
            let cause = point.warning.as_ref().map(|warning| format!(" {warning}")).unwrap_or_default();
            let message =
                "It was revoked, but a newer certificate may stand in its place, and that could not be checked.";
            return self.fail(REPLACED.because(format!("The CA certificate {}: {message}{cause}", revoked.link.uri)));
        }
        self.end_at(revoked, rank, known);
    }

    /// For a point with no usable copy. Says whether its failed copy shows the way to the issuer to be revoked.
    pub(super) fn finds_revoked_child(&mut self, parent: &ValidCa, known: &Known) -> bool {
        let Some(failed) = known.failed.as_ref().filter(|_| known.history.has_revocations()) else { return false };
        let listed = failed.certificates().filter_map(|(name, der, certificate)| {
            let uri = [parent.access().repository.as_str(), name].concat();
            self.revoked_ca((parent, None, known), certificate, (uri, der))
        });
        for revoked in listed.chain(self.withdrawn(parent, None, known)).collect::<Vec<_>>() {
            let rank = self.rank_of(&revoked);
            if rank != Rank::BadBranch && !self.may_be_replaced(&revoked, rank, known, None, None) {
                self.end_at(revoked, rank, known);
                return true;
            }
        }
        false
    }

    fn end_at(&mut self, revoked: RevokedCa<'_>, rank: Rank, known: &Known) {
        let in_use = self.show_witness(revoked.parent, known, &revoked.certificate);
        self.end_with(revoked.link, rank, Some(revoked.fact));
        self.path.last_mut().into_iter().for_each(|parent| parent.point.clone_from(&in_use));
    }

    fn rank_of(&mut self, revoked: &RevokedCa<'_>) -> Rank {
        if revoked.certificate.key_id == self.target.key {
            return Rank::RevokedIssuer;
        }
        let child = || revoked.parent.child(&revoked.certificate, revoked.link.uri.clone());
        if revoked.led || child().is_ok_and(|child| self.stored_data_leads_to_issuer(child)) {
            Rank::RevokedAbove
        } else {
            Rank::BadBranch
        }
    }

    /// Whether a manifest later than the one `in_use` lists what could take the place of the revoked certificate.
    fn may_be_replaced(
        &self,
        RevokedCa { parent, .. }: &RevokedCa<'_>,
        rank: Rank,
        known: &Known,
        in_use: Option<Position>,
        manifest: Option<&Manifest<()>>,
    ) -> bool {
        let key = match rank {
            Rank::RevokedIssuer => Some(self.target.key),
            // A parent's new key can take over its children.
            Rank::RevokedAbove => None,
            _ => return false,
        };
        let fits = |other: &Certificate| {
            key.map_or_else(|| prospect(self.target, parent, other).is_some(), |key| other.key_id == key)
                && known.history.revocation(other, None).is_none()
        };
        let uri = &parent.access().manifest;
        // A failed copy that is at hand says more than the memory of it.
        match known.failed.as_ref().filter(|failed| Some(failed.position) > in_use) {
            Some(failed) => {
                let used = Used { uri, position: failed.position, manifest: Some(&failed.manifest) };
                failed.lacks_certificate(manifest)
                    || failed.certificates().any(|(_, _, other)| fits(&other))
                    || known.history.lists_replacement(&used, key)
            }
            None => {
                in_use.is_some_and(|position| known.history.lists_replacement(&Used { uri, position, manifest }, key))
            }
        }
    }
}
