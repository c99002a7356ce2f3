//! Descends only into CAs that hold the resources at issue. The AIA orders the work and decides nothing.

use std::collections::HashMap;
use std::sync::Arc;

use holdmark_objects::{CaAccess, Certificate, Fault, KeyId, Name, Problem, Resources, Result, Tal, Timestamp};

use super::findings::{Ending, Findings, Rank};
use super::quick::Shortcut;
use super::revoked::{Revoked, RevokedCa};
use super::{Link, Target};
use crate::ca::{BAD_SIGNATURE, TOO_DEEP};
use crate::clock::Drift;
use crate::point::{Errand, Known, Need, Request};
use crate::{Completeness, Freshness, Point, Revocation, Sources, ValidCa, Wanted};

const MAX_CAS: usize = 1000;

const TOO_MANY: Fault =
    Fault::refused("limit.search", "Tell the operator of the CA above them: no real hierarchy is that wide.");

/// One descent from one trust anchor.
pub(super) struct Walk<'a> {
    pub(super) target: Target<'a>,
    pub(super) sources: Sources<'a>,
    pub(super) at: Timestamp,
    freshness: Freshness,
    anchor: usize,
    is_likeliest: bool,
    pub(super) path: Vec<Link>,
    /// More than the key, and with the depth it was met at, so that a second certificate cannot hide the right one.
    seen: HashMap<(KeyId, Name, CaAccess, Resources), usize>,
    findings: Findings,
}

/// A point that can be used, and what else is known of its CA.
struct Opened {
    point: Arc<Point>,
    known: Known,
}

impl<'a> Walk<'a> {
    /// `anchor` is the TAL's place among all, and `tried` counts the CAs that earlier walks used up.
    pub(super) fn new(
        target: Target<'a>,
        sources: Sources<'a>,
        at: Timestamp,
        freshness: Freshness,
        (anchor, is_likeliest): (usize, bool),
        tried: usize,
    ) -> Self {
        let findings = Findings { tried, ..Findings::default() };
        Self { target, sources, at, freshness, anchor, is_likeliest, path: Vec::new(), seen: HashMap::new(), findings }
    }

    pub(super) fn run(mut self, tal: &Tal) -> Findings {
        match self.sources.objects.anchor(tal, self.freshness, self.at) {
            Ok(anchor) => {
                self.findings.anchor_warnings.extend(anchor.warning.clone().map(|warning| (self.anchor, warning)));
                if self.is_issuer(&anchor.ca) || self.target.may_be_below(anchor.ca.resources()) {
                    self.visit(anchor.ca, anchor.der);
                } else if !self.sources.objects.is_anchor_current(tal) {
                    self.findings.old.note_anchor(&anchor);
                }
            }
            Err(problem) => self.fail(problem),
        }
        self.findings
    }

    /// Looks below a revoked CA. Nothing is fetched, since its addresses no longer come from a valid certificate.
    pub(super) fn stored_data_leads_to_issuer(&mut self, revoked: ValidCa) -> bool {
        let mut below =
            Self::new(self.target, self.sources, self.at, Freshness::Stored, (self.anchor, false), self.findings.tried);
        below.visit(revoked, Vec::new());
        self.findings.tried = below.findings.tried.min(MAX_CAS);
        below.findings.met_issuer
    }

    fn is_issuer(&self, ca: &ValidCa) -> bool {
        ca.key().id() == self.target.key
    }

    /// What the user gave costs no fetch, so it is read on past a valid path: a key may revoke at another point.
    fn is_over(&self) -> bool {
        self.findings.rank() == Some(Rank::Valid) && !self.sources.is_given()
            || self.findings.tried > MAX_CAS
            || self.sources.objects.check_cancelled().is_err()
    }

    pub(super) fn end(&mut self, rank: Rank, problem: Option<Problem>, revocation: Option<Revocation>) {
        if self.findings.would_take(rank, self.path.len()) {
            self.findings.best =
                Some(Ending { rank, anchor: self.anchor, path: self.path.clone(), problem, revocation });
        }
    }

    /// Ends the path with a certificate that failed.
    pub(super) fn end_with(&mut self, link: Link, rank: Rank, revocation: Option<Revocation>) {
        let problem = link.problem.clone();
        self.findings.dates.drift = self.findings.dates.drift.or(problem.as_ref().and_then(Drift::of));
        self.path.push(link);
        self.end(rank, problem, revocation);
        self.path.pop();
    }

    /// Notes that the search cannot go on here, so that the path may be somewhere unseen.
    pub(super) fn fail(&mut self, problem: Problem) {
        let (dates, drift) = (&mut self.findings.dates, Drift::of(&problem));
        dates.drift = dates.drift.or(drift);
        dates.at_anchor = dates.at_anchor.or(drift.filter(|_| self.path.len() <= 1));
        let before = self.path.last_mut().and_then(|last| last.problem.replace(problem.clone()));
        self.end(Rank::FailedPoint, None, None);
        // Another certificate of this point may still lead to the issuer.
        self.path.last_mut().into_iter().for_each(|last| last.problem.clone_from(&before));
        self.findings.failures.push(problem);
    }

    fn visit(&mut self, ca: ValidCa, der: Vec<u8>) {
        self.findings.met_key_twice |=
            self.seen.keys().any(|(key, _, access, _)| *key == ca.key().id() && access != ca.access());
        let met_at = self
            .seen
            .entry((ca.key().id(), ca.name().clone(), ca.access().clone(), ca.resources().clone()))
            .or_insert(usize::MAX);
        if *met_at <= ca.depth() {
            return;
        }
        *met_at = ca.depth();
        self.findings.tried += 1;
        if self.findings.tried > MAX_CAS {
            let problem = TOO_MANY.because("More CAs hold these resources than the limit of 1,000 for one search.");
            return self.findings.failures.insert(0, problem);
        }
        self.path.push(Link { uri: ca.uri().to_owned(), der, ca: Some(ca.clone()), point: None, problem: None });
        if self.is_issuer(&ca) {
            self.findings.met_issuer = true;
            self.check_target(&ca);
        } else {
            self.descend(&ca);
        }
        self.path.pop();
    }

    /// Loads the point of the last CA on the path, and notes it there.
    fn load(&mut self, ca: &ValidCa, need: Need<'_>) -> (Result<Arc<Point>>, Known) {
        let errand = if self.is_likeliest || self.is_issuer(ca) { Errand::LikelyPath } else { Errand::OtherPath };
        let request = Request { sources: self.sources, ca, freshness: self.freshness, at: self.at, need, errand };
        let load = |request| Point::load(request, |point, _| point.check_files(ca));
        let (loaded, known) = match load(request) {
            (Err(_), _) if self.sources.fetcher.too_wide(ca).is_some() => match self.load_part(request) {
                (Err(why), _) => {
                    self.sources.fetcher.part_failed(ca, &why);
                    load(request)
                }
                part => part,
            },
            whole => whole,
        };
        let point = loaded.map(|(point, ())| Arc::new(point));
        self.findings.dates.some_anchor_fits |= point.is_ok() && ca.depth() == 1;
        self.path.last_mut().into_iter().for_each(|last| last.point = point.clone().ok());
        (point, known)
    }

    /// Of a point that is too wide. It fails without the certificate that is wanted, if its manifest lists that.
    fn load_part(&self, request: Request<'_>) -> (Result<(Point, ())>, Known) {
        let Request { sources, ca, .. } = request;
        let wanted = self.target.journey(&[], self.at).wanted(ca.key().id(), ca.access());
        let shortcut = Shortcut { objects: sources.objects, wanted: &|_| wanted };
        Point::load(Request { sources: shortcut.in_place_of(sources), ..request }, |point, _| {
            let place = point.manifest.files().position(|(name, _)| wanted == Wanted::Certificate(name));
            place.map_or(Ok(()), |index| point.read(ca, index).map(drop))
        })
    }

    fn check_target(&mut self, issuer: &ValidCa) {
        if let Some(certificate) = self.target.issued {
            if !certificate.is_signed_by(&issuer.key().verifier()) {
                let forged = BAD_SIGNATURE.because("The certificate was not signed by the CA that it names.");
                return self.end(Rank::Final, Some(forged), None);
            }
            if let Err(problem) = issuer.check_issued(certificate, self.at) {
                return self.end(Rank::BadIssuer, Some(problem), None);
            }
        }
        let (point, known) = self.load(issuer, Need::One(None));
        if let Some(certificate) = self.target.issued
            && let Some(revoked) = self.revoked(certificate, point.as_deref().ok(), &known)
        {
            return self.end_revoked(issuer, &known, certificate, revoked);
        }
        match point {
            Ok(_) => self.end(Rank::Valid, None, None),
            Err(problem) => self.fail(problem),
        }
    }

    /// Opens a point to look for the next certificate in it.
    fn open(&mut self, ca: &ValidCa, need: Need<'_>) -> Option<Opened> {
        match self.load(ca, need) {
            (Ok(point), known) => {
                self.findings.old.note_point(ca, &point, &known, self.sources.fetcher);
                return Some(Opened { point, known });
            }
            (Err(_), known) if self.finds_revoked_child(ca, &known) => {}
            (Err(problem), _) => self.fail(problem),
        }
        None
    }

    fn descend(&mut self, ca: &ValidCa) {
        let hinted = self.target.hint.strip_prefix(ca.access().repository.as_str()).filter(|name| !name.contains('/'));
        let Some(opened) = self.open(ca, hinted.map_or(Need::All, |name| Need::One(Some(name)))) else { return };
        self.end(Rank::Nowhere, None, None);
        let find_hinted = |point: &Point| point.manifest.files().position(|(name, _)| Some(name) == hinted);
        let had_lead = find_hinted(&opened.point).is_some_and(|index| self.follow(ca, &opened, index));
        if self.is_over() {
            return;
        }
        if let Some(whole) = if opened.point.is_excerpt() { self.open(ca, Need::All) } else { Some(opened) }
            && !self.scan(ca, &whole, find_hinted(&whole.point))
            && !had_lead
            && let Some(withdrawn) = self.withdrawn(ca, Some(&whole.point), &whole.known)
        {
            self.meet_revoked(withdrawn, &whole.point, &whole.known);
        }
    }

    /// Follows every certificate that could be on the path, but the `hinted` one. Says whether there may be any.
    fn scan(&mut self, ca: &ValidCa, opened: &Opened, hinted: Option<usize>) -> bool {
        let (point, target) = (&opened.point, self.target);
        let part_only = point.completeness() == Completeness::PathOnly;
        let prospects = point.map_files(|index| {
            if Some(index) == hinted || !point.manifest.file(index).0.ends_with(".cer") {
                return Ok(None);
            }
            let der = if part_only { point.read(ca, index).unwrap_or_default() } else { point.read(ca, index)? };
            Ok(Certificate::decode(&der)
                .ok()
                .and_then(|found| prospect(target, ca, &found))
                .map(|order| (order, index)))
        });
        let mut prospects: Vec<_> = match prospects {
            Ok(all) => all.into_iter().flatten().collect(),
            Err(problem) => {
                self.fail(problem);
                return true;
            }
        };
        prospects.sort_unstable();
        for (_, index) in &prospects {
            if !self.is_over() {
                self.follow(ca, opened, *index);
            }
        }
        !prospects.is_empty()
    }

    /// Follows the listed file at `index`. Says whether it could be on the path, which the AIA's word does not show.
    fn follow(&mut self, ca: &ValidCa, opened: &Opened, index: usize) -> bool {
        let point = &opened.point;
        match point.read(ca, index).map(|der| (Certificate::decode(&der), der)) {
            Err(_) if point.completeness() == Completeness::PathOnly => return false,
            Err(problem) => self.fail(problem),
            Ok((Ok(found), _)) if prospect(self.target, ca, &found).is_none() => return false,
            Ok((Ok(found), der)) => self.enter(ca, opened, index, found, der),
            Ok((Err(problem), der)) => {
                self.end_with(Link::refused(point.uri_of(ca, index), der, problem), Rank::BadBranch, None);
            }
        }
        true
    }

    fn enter(&mut self, ca: &ValidCa, opened: &Opened, index: usize, found: Certificate, der: Vec<u8>) {
        let (Opened { point, known }, uri) = (opened, opened.point.uri_of(ca, index));
        let checked = point.check_certificate(ca, &found, point.manifest.file(index).1);
        if let Some(Revoked { fact, why }) = self.revoked(&found, Some(point), known).filter(|_| checked.is_ok()) {
            let link = Link::refused(uri, der, why);
            return self.meet_revoked(
                RevokedCa { parent: ca, certificate: found, link, fact, led: false },
                point,
                known,
            );
        }
        match checked.and_then(|()| ca.child(&found, uri.clone())) {
            Ok(child) => self.visit(child, der),
            Err(problem) if problem.is(TOO_DEEP) => self.fail(problem.about(uri)),
            Err(problem) => {
                let rank = if found.key_id == self.target.key { Rank::BadIssuer } else { Rank::BadBranch };
                self.end_with(Link::refused(uri, der, problem), rank, None);
            }
        }
    }
}

/// `None` if the certificate cannot be on the path; otherwise lower is likelier.
pub(super) fn prospect(target: Target<'_>, parent: &ValidCa, found: &Certificate) -> Option<u8> {
    let access = found.ca_access()?;
    if found.key_id == target.key {
        return Some(0);
    }
    let holds = target.may_be_below(&found.resources.resolve(parent.resources()));
    holds.then_some(if target.hint.starts_with(access.repository.as_str()) { 1 } else { 2 })
}
