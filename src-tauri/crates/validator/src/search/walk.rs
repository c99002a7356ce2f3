//! Descends only into CAs that hold the resources at issue. The AIA orders the work and decides nothing.

use std::collections::HashMap;
use std::sync::Arc;

use holdmark_objects::{CaAccess, Certificate, Fault, KeyId, Name, Problem, Resources, Tal, Timestamp};

use super::findings::{Ending, Findings, Rank};
use super::{Link, Target};
use crate::ca::{BAD_SIGNATURE, TOO_DEEP};
use crate::point::Need;
use crate::{Completeness, Freshness, Point, Source, ValidCa};

const MAX_CAS: usize = 1000;

const TOO_MANY: Fault =
    Fault::refused("limit.search", "Tell the operator of the CA above them: no real hierarchy is that wide.");

/// `tried` counts the CAs that earlier anchors used up.
pub(super) fn from_anchor(
    target: Target<'_>,
    (anchor, tal): (usize, &Tal),
    source: &dyn Source,
    at: Timestamp,
    freshness: Freshness,
    tried: usize,
) -> Findings {
    let findings = Findings { tried, ..Findings::default() };
    let mut walk = Walk { target, source, at, freshness, anchor, path: Vec::new(), seen: HashMap::new(), findings };
    walk.start(tal);
    walk.findings
}

struct Walk<'a> {
    target: Target<'a>,
    source: &'a dyn Source,
    at: Timestamp,
    freshness: Freshness,
    anchor: usize,
    path: Vec<Link>,
    /// More than the key, and with the depth it was met at, so that a second certificate cannot hide the right one.
    seen: HashMap<(KeyId, Name, CaAccess, Resources), usize>,
    findings: Findings,
}

impl Walk<'_> {
    fn start(&mut self, tal: &Tal) {
        match self.source.anchor(tal, self.freshness, self.at) {
            Ok(anchor) => {
                self.findings.anchor_warnings.extend(anchor.warning.map(|warning| (self.anchor, warning)));
                if self.is_issuer(&anchor.ca) || anchor.ca.resources().contains(self.target.resources) {
                    self.visit(anchor.ca, anchor.der);
                }
            }
            Err(problem) => self.fail(problem),
        }
    }

    fn is_issuer(&self, ca: &ValidCa) -> bool {
        ca.key().id() == self.target.key
    }

    fn is_over(&self) -> bool {
        self.findings.rank() == Some(Rank::Valid)
            || self.findings.tried > MAX_CAS
            || self.source.check_cancelled().is_err()
    }

    fn end(&mut self, rank: Rank, problem: Option<Problem>) {
        if self.findings.would_take(rank, self.path.len()) {
            self.findings.best = Some(Ending { rank, anchor: self.anchor, path: self.path.clone(), problem });
        }
    }

    fn fail(&mut self, problem: Problem) {
        if let Some(last) = self.path.last_mut() {
            last.problem = Some(problem.clone());
        }
        self.end(Rank::FailedPoint, None);
        self.findings.failures.push(problem);
    }

    fn visit(&mut self, ca: ValidCa, der: Vec<u8>) {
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
            self.check_target(&ca);
        } else {
            self.descend(&ca);
        }
        self.path.pop();
    }

    fn open(&mut self, ca: &ValidCa, need: Need<'_>) -> Option<Arc<Point>> {
        match Point::load(self.source, ca, self.freshness, self.at, need, |point| point.check_files(ca)) {
            Ok((point, ())) => Some(self.path.last_mut()?.point.insert(Arc::new(point)).clone()),
            Err(problem) => {
                self.fail(problem);
                None
            }
        }
    }

    fn check_target(&mut self, issuer: &ValidCa) {
        let Some(certificate) = self.target.issued else {
            return self.open(issuer, Need::One(None)).map_or((), |_| self.end(Rank::Valid, None));
        };
        if !certificate.is_signed_by(&issuer.key().verifier()) {
            let forged = BAD_SIGNATURE.because("The certificate was not signed by the CA that it names.");
            return self.end(Rank::Final, Some(forged));
        }
        if let Err(problem) = issuer.check_issued(certificate, self.at) {
            return self.end(Rank::BadIssuer, Some(problem));
        }
        match self.open(issuer, Need::One(None)).map(|point| point.check_not_revoked(certificate)) {
            Some(Ok(())) => self.end(Rank::Valid, None),
            Some(Err(revoked)) => self.end(Rank::Final, Some(revoked)),
            None => {}
        }
    }

    fn descend(&mut self, ca: &ValidCa) {
        let hinted = self.target.hint.strip_prefix(ca.access().repository.as_str()).filter(|name| !name.contains('/'));
        let Some(point) = self.open(ca, hinted.map_or(Need::All, |name| Need::One(Some(name)))) else { return };
        self.end(Rank::Nowhere, None);
        let find_hinted = |point: &Point| point.manifest.files().position(|(name, _)| Some(name) == hinted);
        if let Some(index) = find_hinted(&point) {
            self.follow(ca, &point, index, true);
        }
        if self.is_over() {
            return;
        }
        if let Some(whole) = if point.is_excerpt() { self.open(ca, Need::All) } else { Some(point) } {
            self.scan(ca, &whole, find_hinted(&whole));
        }
    }

    /// Follows every certificate that could be on the path, but the `hinted` one.
    fn scan(&mut self, ca: &ValidCa, point: &Point, hinted: Option<usize>) {
        let part_only = point.completeness() == Completeness::PathOnly;
        self.findings.saw_part_only |= part_only;
        let target = self.target;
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
            Err(problem) => return self.fail(problem),
        };
        prospects.sort_unstable();
        for (_, index) in prospects {
            if !self.is_over() {
                self.follow(ca, point, index, false);
            }
        }
    }

    fn follow(&mut self, ca: &ValidCa, point: &Point, index: usize, is_hinted: bool) {
        let der = match point.read(ca, index) {
            Ok(der) => der,
            Err(_) if point.completeness() == Completeness::PathOnly => return,
            Err(problem) => return self.fail(problem),
        };
        let uri = point.uri_of(ca, index);
        let (rank, checked) = match Certificate::decode(&der) {
            Ok(found) if is_hinted && prospect(self.target, ca, &found).is_none() => return,
            Ok(found) => {
                let rank = if found.key_id == self.target.key { Rank::BadIssuer } else { Rank::BadBranch };
                let checked = point.check_certificate(ca, &found, point.manifest.file(index).1);
                (rank, checked.and_then(|()| ca.child(&found, uri.clone())))
            }
            Err(problem) => (Rank::BadBranch, Err(problem)),
        };
        match checked {
            Ok(child) => self.visit(child, der),
            Err(problem) if problem.is(TOO_DEEP) => self.fail(problem.about(uri)),
            Err(problem) => {
                let problem = problem.about(format_args!("The CA certificate {uri}"));
                self.path.push(Link { uri, der, ca: None, point: None, problem: Some(problem.clone()) });
                self.end(rank, Some(problem));
                self.path.pop();
            }
        }
    }
}

/// `None` if the certificate cannot be on the path; otherwise lower is likelier.
fn prospect(target: Target<'_>, parent: &ValidCa, found: &Certificate) -> Option<u8> {
    let access = found.ca_access()?;
    if found.key_id == target.key {
        return Some(0);
    }
    let holds = found.resources.resolve(parent.resources()).contains(target.resources);
    holds.then_some(if target.hint.starts_with(access.repository.as_str()) { 1 } else { 2 })
}
