//! Internal: what a recipient who has never fetched anything would find of a signer's own key.
//!
//! It differs from a verification in two ways. An earlier copy of a point proves nothing, since the recipient has
//! none. And the signer knows the certificate, and so can tell one that is not published yet from one that is gone.

use std::sync::Arc;

use holdmark_objects::{
    Action, Certificate, DISPUTED_SLIPS, Fault, Name, Number, Problem, Resources, Result, Tal, Timestamp, when,
};
use serde::{Deserialize, Serialize};

use super::age::RELAYED;
use super::{Link, Outcome, Search, Target};
use crate::ca::SPELLING;
use crate::history::History;
use crate::{Path, PathCertificate, Point, Sources, ValidCa, Verdict, clock};

/// A parent back-dates its certificates and its manifests, and not always by as much.
const BACKDATING_SECONDS: i64 = 1800;

const AWAITED: Fault = Fault::unreachable(
    "path.not-published-yet",
    "Check again later: a registry can take some hours to publish a new certificate.",
);
const NOT_FETCHED: Fault = Fault::unreachable(
    "path.not-fetched",
    "Check the network connection and check again. If it lasts, tell the operator of that repository.",
)
.rule("RFC 9286 section 6.6");
const RENEW: &str = "Sync the CA. If its key is imported, import it again with its present certificate.";
const REVOKED: Fault = Fault::refused("path.key-revoked", RENEW).rule("RFC 6487 section 7.2");
const LOST: Fault = Fault::refused("path.resources-lost", RENEW).rule("RFC 6487 section 7.1");
const RENAMED: Fault = Fault::refused("path.renamed", RENEW).rule("RFC 6487 section 7.2");
const DISPUTED: Fault = Fault::refused("path.disputed", "Ask the issuer of that object to correct it.");
pub(crate) const OTHER_ADDRESS: Fault =
    Fault::refused("certificate.other-address", "Sync the CA, or import it again with --cert-uri and --crl-uri.")
        .rule("RFC 6487 sections 4.8.6 and 4.8.7")
        .action(Action::GiveAddresses);

/// A CA key as its holder knows it.
#[derive(Clone, Copy, Debug)]
pub struct OwnKey<'a> {
    /// The last that the holder was given.
    pub certificate: &'a Certificate,
    /// Its bytes.
    pub der: &'a [u8],
    /// Where its checklists say that it is published.
    pub uri: &'a str,
    /// Where they say that its CRL is.
    pub crl_uri: &'a str,
    /// What it holds, with "inherit" resolved.
    pub resources: &'a Resources,
    /// When it was issued, unless it has been seen published since.
    pub awaited_since: Option<Timestamp>,
}

/// What one search has shown of a key. It is stored with the CAs, so it may only gain fields that have a default.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Standing {
    /// Of the path, whatever is signed under it.
    verdict: Verdict,
    problems: Vec<Problem>,
    /// By the certificate that is published now.
    holds: Option<Resources>,
    /// When that certificate ends.
    ends_at: Option<Timestamp>,
    /// The parent has yet to publish the holder's certificate.
    is_awaited: bool,
    /// It came through a relay, whose word that something is absent does not count.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_relayed: bool,
    revoked_at: Option<Timestamp>,
    /// Why some validators may refuse what passes here.
    pub reservations: Vec<Problem>,
}

/// A [`Standing`], with what is needed only in its own run.
pub struct OwnPath {
    /// What is kept.
    pub standing: Standing,
    /// Its place in the TALs that were given.
    pub anchor: Option<usize>,
    /// If the path is valid.
    pub found: Option<FoundKey>,
}

/// A key with a valid path, against which what it has issued can be held.
pub struct FoundKey {
    ca: ValidCa,
    point: Arc<Point>,
}

impl FoundKey {
    fn at(link: &Link) -> Option<Self> {
        Some(Self { ca: link.ca.clone()?, point: link.point.clone()? })
    }

    /// By the CRL that is published.
    pub fn revoked_at(&self, serial: Number) -> Option<Timestamp> {
        self.point.crl.revoked_at(serial)
    }

    /// Fails if the key is now certified under another name than this.
    pub fn check_name(&self, name: &Name) -> Result<()> {
        RENAMED.unless(name.matches(self.ca.name()), "The key is now certified under another name.")
    }

    /// Some validators go where a checklist points for the certificate and the CRL, and nowhere else.
    pub fn other_addresses(&self, certificate_uri: &str, crl_uri: &str) -> Vec<Problem> {
        let crl = format!("{}{}", self.ca.access().repository, self.point.manifest.crl().0);
        // An anchor's certificate is at any of its TAL's addresses.
        let certificate = if self.ca.depth() == 1 { certificate_uri } else { self.ca.uri() };
        let all = [("certificate", certificate_uri, certificate), ("CRL", crl_uri, &crl)].into_iter();
        let wrong = |(what, named, is)| {
            let message = format!("rpki-client refuses a checklist with a wrong address for the CA's {what}.");
            OTHER_ADDRESS.because(format!("{message} That is at {is}, not at {named}."))
        };
        all.filter(|(_, named, is)| named != is).map(wrong).collect()
    }
}

impl Standing {
    /// For a key that could not be looked for.
    pub fn unknown(why: Problem) -> Self {
        let (verdict, problems) = (Verdict::Undetermined, vec![why]);
        Self {
            verdict,
            problems,
            holds: None,
            ends_at: None,
            is_awaited: false,
            is_relayed: false,
            revoked_at: None,
            reservations: Vec::new(),
        }
    }

    /// The verdict on a checklist with these resources, and its reasons.
    pub fn on(&self, resources: &Resources) -> (Verdict, Vec<Problem>) {
        match self.holds.as_ref().map(|holds| resources.difference(holds)).filter(|lacking| !lacking.is_empty()) {
            Some(_) if self.is_awaited => (Verdict::Undetermined, vec![awaited()]),
            Some(lacking) if self.is_relayed => {
                let message = format!("The CA's certificate at the relay lacks {}.", lacking.summary());
                (Verdict::Undetermined, vec![RELAYED.because(message)])
            }
            Some(lacking) => (Verdict::Invalid, vec![no_longer_holds(&lacking)]),
            None => (self.verdict, self.problems.clone()),
        }
    }

    /// What the key holds, if current data has shown that, and no newer certificate is on its way.
    pub fn holds(&self) -> Option<&Resources> {
        self.holds.as_ref().filter(|_| !self.is_awaited && !self.is_relayed)
    }

    /// When the published certificate ends, unless a newer one is on its way.
    pub fn ends_at(&self) -> Option<Timestamp> {
        self.ends_at.filter(|_| !self.is_awaited && !self.is_relayed)
    }

    /// When the parent revoked the key's certificate, if it has issued no other for it.
    pub fn revoked_at(&self) -> Option<Timestamp> {
        self.revoked_at
    }

    /// Why validators get nothing that the key signs, or may not. Not for a certificate that is only on its way.
    pub fn failure(&self) -> Option<&Problem> {
        self.problems.first().filter(|first| !self.has_path() && !first.is(AWAITED))
    }

    /// Whether the key has a valid path, for some resources at least.
    pub fn has_path(&self) -> bool {
        self.verdict == Verdict::Valid
    }
}

/// For resources that the key's published certificate lacks.
pub fn no_longer_holds(lacking: &Resources) -> Problem {
    LOST.because(format!("The CA's present certificate no longer holds {}.", lacking.summary()))
}

/// For a key whose certificate is on its parent's CRL, with none in its place.
pub fn key_revoked(at: Timestamp) -> Problem {
    REVOKED.because(format!("The parent revoked the certificate of the CA's key on {}.", when::show(at)))
}

/// Whether it is one of those two, and so the parent's doing.
pub fn is_taken_away(problem: &Problem) -> bool {
    problem.is_any(&[LOST, REVOKED])
}

fn awaited() -> Problem {
    AWAITED.because("The parent has not published the CA's new certificate yet.")
}

impl Sources<'_> {
    /// Give sources that fetch afresh, and the likeliest TAL first: the others are tried only if the key's parent is
    /// not under that one. If the first `is_clear`, that must have been shown.
    pub fn find_own(self, key: OwnKey<'_>, (tals, is_clear): (&[Tal], bool), at: Timestamp) -> Result<OwnPath> {
        let target = Target { hint: key.uri, is_part_enough: true, ..Target::ca(key.certificate, key.resources) };
        let mut search = self.find_path(target, tals.get(..1).unwrap_or_default(), at)?;
        let may_be_elsewhere = !is_clear || matches!(search.outcome, Outcome::Invalid(_));
        if tals.len() > 1 && may_be_elsewhere && key.published(&search).is_none() && key.parent(&search).is_none() {
            search = self.find_path(target, tals, at)?;
        }
        // That a relay lacks the certificate proves nothing, but the CRL that it has given may.
        if matches!(&search.outcome, Outcome::Undetermined(doubts) if doubts.iter().all(|doubt| doubt.is(RELAYED))) {
            let own = Path::from_iter([PathCertificate::new(key.uri.to_owned(), key.der.to_vec())]);
            let likeliest = search.anchor.unwrap_or_default();
            let again =
                self.find_path(target.once_at(Some(&own)), tals.get(likeliest..=likeliest).unwrap_or_default(), at)?;
            if matches!(again.outcome, Outcome::Invalid(_)) {
                search = Search { anchor: Some(likeliest), ..again };
            }
        }
        let is_anchor_current = search.anchor.is_some_and(|index| self.objects.is_anchor_current(&tals[index]));
        let standing = key.standing(&search, is_anchor_current, self);
        let found = search.path.last().and_then(FoundKey::at).filter(|_| standing.has_path());
        Ok(OwnPath { standing, anchor: search.anchor, found })
    }
}

impl OwnKey<'_> {
    /// The certificate for this key at which the path ends, valid or not.
    fn published<'s>(&self, search: &'s Search) -> Option<(&'s Link, Certificate)> {
        let link = search.path.last()?;
        Some((link, Certificate::decode(&link.der).ok().filter(|found| found.key_id == self.certificate.key_id)?))
    }

    fn parent<'s>(&self, search: &'s Search) -> Option<&'s Point> {
        let issuer = self.certificate.issuer.as_ref()?.key_id;
        search.path.iter().find(|link| link.ca.as_ref().is_some_and(|ca| ca.key().id() == issuer))?.point.as_deref()
    }

    fn standing(&self, search: &Search, is_anchor_current: bool, sources: Sources<'_>) -> Standing {
        let (published, parent) = (self.published(search), self.parent(search));
        let revoked_at = |certificate: &Certificate| {
            let remembered = || History::of_issuer(sources, certificate)?.revocation(certificate, None);
            Some(parent.and_then(|point| point.revocation(certificate)).or_else(remembered)?.at())
        };
        let is_awaited = revoked_at(self.certificate).is_none()
            && self.awaited_since.is_some_and(|since| match &published {
                Some((link, other)) => link.der != self.der && other.validity.start < self.certificate.validity.start,
                None => parent.is_some_and(|point| {
                    point.manifest.period.start.as_second() < since.as_second() + BACKDATING_SECONDS
                }),
            });
        let above = &search.path[..search.path.len().saturating_sub(1)];
        let ca = published.as_ref().and_then(|(link, _)| link.ca.as_ref());
        let holds = ca.filter(|_| is_anchor_current && not_fetched(above).is_none()).map(|ca| ca.resources().clone());
        let found = published.as_ref().and_then(|(link, _)| FoundKey::at(link));
        let mut standing = Standing {
            ends_at: ca.filter(|_| holds.is_some()).map(|ca| ca.validity().end),
            holds,
            is_awaited,
            is_relayed: above.iter().filter_map(|link| link.point.as_ref()).any(|point| point.relay().is_some()),
            ..Standing::unknown(awaited())
        };
        (standing.verdict, standing.problems) = match (&search.outcome, &published) {
            (Outcome::Undetermined(problems), _) => (Verdict::Undetermined, problems.clone()),
            (Outcome::Invalid(_), _) if is_awaited => return standing,
            (Outcome::Invalid(problems), _) => {
                // Ours is also revoked when it is replaced, and only the parent's point shows that it was not.
                let last = published.as_ref().map(|(_, last)| last).or(parent.map(|_| self.certificate));
                standing.revoked_at = last.and_then(revoked_at);
                (Verdict::Invalid, standing.revoked_at.map_or_else(|| problems.clone(), |at| vec![key_revoked(at)]))
            }
            (Outcome::Valid, _) if !is_anchor_current || not_fetched(&search.path).is_some() => {
                let anchor = || NOT_FETCHED.because("The trust anchor's certificate could not be fetched.");
                (Verdict::Undetermined, vec![not_fetched(&search.path).unwrap_or_else(anchor)])
            }
            (Outcome::Valid, _) => match found.as_ref().map(|found| found.check_name(&self.certificate.subject_name)) {
                Some(Err(_)) if is_awaited => return standing,
                Some(Err(renamed)) => (Verdict::Invalid, vec![renamed]),
                _ => (Verdict::Valid, Vec::new()),
            },
        };
        if let Some(found) = found.filter(|_| standing.has_path()) {
            standing.reservations = found.other_addresses(self.uri, self.crl_uri);
            standing.reservations.extend(search.warnings.iter().find_map(disputed));
            standing.reservations.extend(clock::signs_ahead(sources.clock));
        }
        standing
    }
}

/// For a slip that passes here, and not everywhere.
fn disputed(slip: &Problem) -> Option<Problem> {
    let message = format!("Other validators may refuse an object on the path. {slip}");
    let is_disputed = slip.is_any(DISPUTED_SLIPS) || slip.is(SPELLING);
    is_disputed.then(|| Problem { rule: slip.rule.clone(), ..DISPUTED.because(message) })
}

/// The first point that is known only from an earlier fetch.
fn not_fetched(links: &[Link]) -> Option<Problem> {
    let (ca, point) =
        links.iter().filter_map(|link| link.ca.as_ref().zip(link.point.as_ref())).find(|it| !it.1.is_current())?;
    let cause = point.warning.as_ref().map(|warning| format!(" {warning}")).unwrap_or_default();
    let folder = &ca.access().repository;
    Some(NOT_FETCHED.because(format!("A recipient with no earlier copy of {folder} cannot check it now.{cause}")))
}
