//! Weighs the ends of all paths tried into one outcome.

use holdmark_objects::{Fault, KeyId, Problem, Timestamp};

use super::age::OldData;
use super::{Found, Link, Outcome, Search, Target};
use crate::clock::Drift;
use crate::source::Clock;
use crate::{Cause, Point, Revocation, Sources, ValidCa};

const NO_ISSUER: Fault = Fault::refused(
    "path.no-issuer",
    "Ask the sender to sign again with a CA that is published under one of your trust anchors.",
)
.rule("RFC 6487 section 7.2");

/// The problem of a CA key that no trust anchor leads to. Only current data can show that.
pub fn no_path_to(key: KeyId) -> Problem {
    NO_ISSUER.because(format!("No valid path leads from a trust anchor to the CA key {key}."))
}

/// How much the end of a path says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    /// A CA holds the resources, but the issuer is not below it.
    Nowhere,
    /// A certificate that could have led to the issuer is invalid.
    BadBranch,
    /// A certificate that did lead to the issuer is revoked.
    RevokedAbove,
    RevokedIssuer,
    /// The issuer's certificate is invalid in another way, or does not fit the target.
    BadIssuer,
    FailedPoint,
    /// The issuer's key revoked the target, or never signed it.
    Final,
    Valid,
}

pub(super) struct Ending {
    pub(super) rank: Rank,
    pub(super) anchor: usize,
    pub(super) path: Vec<Link>,
    pub(super) problem: Option<Problem>,
    /// Set if that is what the problem tells of.
    pub(super) revocation: Option<Revocation>,
}

/// The dates that did not fit, in case the clock is to blame.
#[derive(Default)]
pub(super) struct Dates {
    pub(super) drift: Option<Drift>,
    /// In a trust anchor's own certificate or point.
    pub(super) at_anchor: Option<Drift>,
    /// Whether some trust anchor's own point was in date.
    pub(super) some_anchor_fits: bool,
}

impl Dates {
    /// Whether the time will fit no other search either.
    pub(super) fn is_time_wrong(&self, clock: &dyn Clock) -> bool {
        self.at_every_anchor().is_some() || self.drift.and_then(|it| it.confirmed(clock)).is_some()
    }

    fn blame_clock(&self, clock: &dyn Clock) -> Option<Problem> {
        self.drift?.confirmed(clock).or_else(|| self.at_every_anchor()?.at_anchor(clock))
    }

    fn at_every_anchor(&self) -> Option<Drift> {
        self.at_anchor.filter(|_| !self.some_anchor_fits)
    }
}

#[derive(Default)]
pub(super) struct Findings {
    pub(super) best: Option<Ending>,
    /// Every reason why the search was not complete.
    pub(super) failures: Vec<Problem>,
    pub(super) anchor_warnings: Vec<(usize, Problem)>,
    pub(super) old: OldData,
    pub(super) dates: Dates,
    /// Whether a valid certificate for the issuer's key was found.
    pub(super) met_issuer: bool,
    pub(super) met_key_twice: bool,
    pub(super) tried: usize,
}

impl Findings {
    pub(super) fn rank(&self) -> Option<Rank> {
        self.best.as_ref().map(|ending| ending.rank)
    }

    /// The first valid path stays. Of others, the longer says more.
    pub(super) fn would_take(&self, rank: Rank, length: usize) -> bool {
        self.best.as_ref().is_none_or(|best| best.rank != Rank::Valid && (rank, length) > (best.rank, best.path.len()))
    }

    pub(super) fn absorb(&mut self, other: Self) {
        if let Some(ending) = other.best.filter(|ending| self.would_take(ending.rank, ending.path.len())) {
            self.best = Some(ending);
        }
        self.failures.extend(other.failures);
        self.anchor_warnings.extend(other.anchor_warnings);
        self.old.absorb(other.old);
        self.dates.drift = self.dates.drift.or(other.dates.drift);
        self.dates.at_anchor = self.dates.at_anchor.or(other.dates.at_anchor);
        self.dates.some_anchor_fits |= other.dates.some_anchor_fits;
        self.tried = other.tried;
    }

    /// Ends the best path so far with a revocation that needs no path.
    pub(super) fn refute(&mut self, revoked: Revocation) {
        let (anchor, path) = self.best.take().map_or((0, Vec::new()), |best| (best.anchor, best.path));
        self.best = Some(Ending {
            rank: Rank::Final,
            anchor,
            path,
            problem: Some(revoked.remembered()),
            revocation: Some(revoked),
        });
    }

    pub(super) fn conclude(mut self, target: Target<'_>, sources: Sources<'_>, at: Timestamp) -> Found {
        let revocation = self.best.as_ref().and_then(|best| best.revocation);
        let rank = self.rank().unwrap_or(Rank::Nowhere);
        let (anchor, path, problem) =
            self.best.take().map_or((None, Vec::new(), None), |end| (Some(end.anchor), end.path, end.problem));
        let outcome = match rank {
            Rank::Valid => Outcome::Valid,
            Rank::Final => Outcome::Invalid(problem.into_iter().collect()),
            _ => self.without_path((rank, &path), problem, target, sources.clock, at),
        };
        let of_anchor =
            self.anchor_warnings.into_iter().filter(|(index, _)| Some(*index) == anchor).map(|(_, warning)| warning);
        let of_cas = path.iter().filter_map(|link| link.ca.as_ref()).flat_map(ValidCa::slips);
        let of_points = path.iter().filter_map(|link| link.point.as_deref()).flat_map(Point::warnings);
        let issuer = path.last().and_then(|link| link.ca.as_ref()).filter(|ca| ca.key().id() == target.key);
        let of_target =
            issuer.zip(target.issued).map(|(ca, issued)| ca.slips_in(&[], &issued.issuer_name, "The checklist"));
        let warnings = of_anchor.chain(of_points.chain(of_cas).cloned()).chain(of_target.unwrap_or_default()).collect();
        let anchor = anchor.filter(|_| !path.is_empty());
        let revoked = match (rank, &outcome) {
            (Rank::Final, _) => revocation.map(Cause::Revoked),
            (Rank::RevokedAbove | Rank::RevokedIssuer, Outcome::Invalid(_)) => revocation.map(Cause::CaRevoked),
            _ => None,
        };
        Found { search: Search { outcome, anchor, path, warnings }, revoked }
    }

    /// Old data can show that something was there, such as a revocation, but never that something is not.
    fn without_path(
        &mut self,
        (rank, path): (Rank, &[Link]),
        end: Option<Problem>,
        target: Target<'_>,
        clock: &dyn Clock,
        at: Timestamp,
    ) -> Outcome {
        let mut doubts = std::mem::take(&mut self.failures);
        doubts.dedup();
        doubts.truncate(20);
        let is_revoked = matches!(rank, Rank::RevokedAbove | Rank::RevokedIssuer);
        if doubts.is_empty() && (!is_revoked || self.old.may_hide_other_than(path)) {
            doubts.extend(self.old.explain(end.as_ref(), clock.is_time_now().then(|| clock.time(at))));
        }
        if let Some(blame) = self.dates.blame_clock(clock).filter(|_| !doubts.is_empty() || !is_revoked) {
            let reasons = if doubts.is_empty() { Vec::from_iter(end) } else { doubts };
            return Outcome::Undetermined([blame].into_iter().chain(reasons).collect());
        }
        if !doubts.is_empty() {
            return Outcome::Undetermined(doubts);
        }
        let is_absent = rank < Rank::RevokedIssuer && self.old.is_none();
        Outcome::Invalid(end.into_iter().chain(is_absent.then(|| no_path_to(target.key))).collect())
    }
}
