//! Finds a valid path from a trust anchor down to the issuer of one certificate.

pub(crate) mod age;
mod findings;
pub(crate) mod own;
pub(crate) mod quick;
pub(crate) mod revoked;
mod walk;

use std::sync::Arc;

pub use findings::no_path_to;
use findings::{Findings, Rank};
use holdmark_objects::{Certificate, Checklist, KeyId, Problem, Resources, Result, Tal, Timestamp};

pub use revoked::is_revoked_later;
use walk::Walk;

use crate::ca::check_validity;
use crate::source::Journey;
use crate::{Cause, Freshness, Path, Point, Sources, ValidCa};

/// The CA key that is sought.
#[derive(Clone, Copy, Debug)]
pub struct Target<'a> {
    key: KeyId,
    /// A certificate that must be valid under that key.
    issued: Option<&'a Certificate>,
    /// A CA that lacks any of these cannot be on the path.
    resources: &'a Resources,
    /// Then only one that lacks all of them cannot.
    is_part_enough: bool,
    /// The address of a certificate on the path, as claimed.
    hint: &'a str,
    /// A path that once led to the key. Its certificates may since have been withdrawn, and revoked.
    earlier: Option<&'a Path>,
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
        Self { key: certificate.key_id, issued: None, resources, is_part_enough: false, hint, earlier: None }
    }

    pub(crate) fn once_at(self, earlier: Option<&'a Path>) -> Self {
        Self { earlier, ..self }
    }

    fn journey(&self, tals: &'a [Tal], at: Timestamp) -> Journey<'a> {
        Journey { tals, key: self.key, hint: self.hint, is_quick: false, at }
    }

    /// Whether a CA that holds these may be on the path.
    fn may_be_below(&self, held: &Resources) -> bool {
        held.contains(self.resources) || self.is_part_enough && !held.intersection(self.resources).is_empty()
    }
}

/// One CA certificate on a path.
#[derive(Clone)]
pub struct Link {
    /// Where it was found, not where the checklist claims it to be.
    pub uri: String,
    /// As published, also if it does not decode.
    pub der: Vec<u8>,
    /// `None` if the certificate failed.
    pub ca: Option<ValidCa>,
    /// `None` if the point failed or was not reached.
    pub point: Option<Arc<Point>>,
    /// Why the path ends at this certificate or its point.
    pub problem: Option<Problem>,
}

impl Link {
    /// A certificate that failed.
    fn refused(uri: String, der: Vec<u8>, problem: Problem) -> Self {
        let problem = Some(problem.about(format_args!("The CA certificate {uri}")));
        Self { uri, der, ca: None, point: None, problem }
    }
}

/// What a search shows about the path alone. [`crate::judge`] adds the files and gives the verdict.
#[derive(Debug, PartialEq, Eq)]
pub enum Outcome {
    /// Some path holds from a trust anchor to the target.
    Valid,
    /// A revocation or a forgery was seen, or current data has no path.
    Invalid(Vec<Problem>),
    /// A point that could hold the path has failed, or is not known to be current.
    Undetermined(Vec<Problem>),
}

/// The valid path or, without one, the one that says most about why.
pub struct Search {
    /// Any one valid path wins, whatever the others met.
    pub outcome: Outcome,
    /// Its place in the TALs that were given.
    pub anchor: Option<usize>,
    /// From the trust anchor down. Without a valid one it may end at a CA that merely holds the resources.
    pub path: Vec<Link>,
    /// Those of `path` and its anchor only.
    pub warnings: Vec<Problem>,
}

/// The one check on a checklist that needs the time but no repository.
pub fn check_dates(checklist: &Checklist, at: Timestamp) -> Result<()> {
    check_validity(checklist.envelope.certificate.validity, at).map_err(|problem| problem.about("The checklist"))
}

/// A search, with the revocation that made it invalid.
pub(crate) struct Found {
    pub(crate) search: Search,
    pub(crate) revoked: Option<Cause>,
}

impl Sources<'_> {
    /// Tries the TALs in the order given, until one has a valid path. `Err` means that the user cancelled, or that the
    /// memory failed.
    ///
    /// Give the likeliest first: only under that one is a second transport tried for data that is out of date.
    pub fn find_path(self, target: Target<'_>, tals: &[Tal], at: Timestamp) -> Result<Search> {
        Ok(self.hunt(target, tals, at)?.search)
    }

    pub(crate) fn hunt(self, target: Target<'_>, tals: &[Tal], at: Timestamp) -> Result<Found> {
        self.travel(target, &target.journey(tals, at))
    }

    fn travel(self, target: Target<'_>, journey: &Journey<'_>) -> Result<Found> {
        let (Journey { tals, at, .. }, likeliest) = (*journey, self.fetcher.set_out(journey));
        let mut order: Vec<_> = tals.iter().enumerate().collect();
        order.sort_by_key(|(anchor, _)| *anchor != likeliest);
        let mut hunt = Hunt { target, sources: self, at, likeliest, total: Findings::default() };
        for (turn, &(anchor, tal)) in order.iter().enumerate() {
            if turn == 1 && !hunt.is_refuted() {
                self.fetcher.widen(&Vec::from_iter(order[1..].iter().map(|(_, tal)| *tal)), at);
            }
            let found = if hunt.is_refuted() { hunt.glance(anchor, tal) } else { hunt.look(anchor, tal) }?;
            hunt.total.absorb(found);
            if hunt.total.rank() == Some(Rank::Valid) {
                break;
            }
            hunt.take_stock();
        }
        let has_relayed = hunt.total.old.has_relayed();
        if has_relayed || !hunt.total.dates.is_time_wrong(self.clock) {
            self.fetcher.allow_snapshots();
        }
        let mut found = hunt.total.conclude(target, self, at);
        let is_open = matches!(found.search.outcome, Outcome::Undetermined(_)) && has_relayed && !journey.is_quick;
        if is_open && let Some(again) = self.insisting(false, || self.travel(target, journey)) {
            return again;
        }
        if found.revoked.is_none() {
            found.search.warnings.extend(revoked::afterwards(target, &found.search.path, self, at));
        }
        let Search { outcome, path, warnings, .. } = &mut found.search;
        let mut cas: Vec<_> = path.iter().map_while(|link| link.ca.as_ref()).collect();
        if cas.last().is_none_or(|last| last.key().id() != target.key) {
            cas.clear();
        }
        if !cas.is_empty() || matches!(outcome, Outcome::Invalid(_)) {
            self.fetcher.arrive(journey, &cas);
        }
        if path.iter().flat_map(|link| &link.point).any(|point| point.warning.is_some()) {
            warnings.splice(0..0, self.fetcher.obstacle());
        }
        warnings.extend(self.settle()?);
        let is_cut_short = journey.is_quick || path.iter().flat_map(|link| &link.point).any(|it| it.is_relayed_part());
        let is_valid = *outcome == Outcome::Valid;
        warnings.extend((is_valid && is_cut_short).then(|| quick::warning(journey.is_quick)));
        // A quick search that fails is dropped, with all that it says.
        if is_valid || !journey.is_quick {
            warnings.extend(self.take_notices());
        }
        Ok(found)
    }
}

/// One search, over all trust anchors.
struct Hunt<'a> {
    target: Target<'a>,
    sources: Sources<'a>,
    at: Timestamp,
    /// The place of the TAL that is tried first.
    likeliest: usize,
    total: Findings,
}

impl Hunt<'_> {
    fn is_refuted(&self) -> bool {
        self.total.rank() >= Some(Rank::Final)
    }

    fn walk(&self, anchor: usize, tal: &Tal, freshness: Freshness) -> Result<Findings> {
        let place = (anchor, anchor == self.likeliest);
        let walk = || Walk::new(self.target, self.sources, self.at, freshness, place, self.total.tried).run(tal);
        self.sources.on_newest(|| {
            let first = walk();
            // What a key revokes at one of its points holds at the others, which may have been read before.
            let found = if first.met_key_twice && first.rank() == Some(Rank::Valid) { walk() } else { first };
            self.sources.objects.check_cancelled().map(|()| found)
        })
    }

    /// Recent data is enough for a pass or a revocation. Anything else is fetched afresh before it counts.
    fn look(&self, anchor: usize, tal: &Tal) -> Result<Findings> {
        let found = self.walk(anchor, tal, Freshness::Recent)?;
        let is_settled = found.rank() >= Some(Rank::Final) || !self.sources.fetcher.could_be_fresher();
        if is_settled { Ok(found) } else { self.walk(anchor, tal, Freshness::Now) }
    }

    /// After a revocation or a forgery, another anchor is fetched only if what is stored of it gives a path.
    fn glance(&self, anchor: usize, tal: &Tal) -> Result<Findings> {
        let found = self.walk(anchor, tal, Freshness::Stored)?;
        let is_settled = found.rank() != Some(Rank::Valid) || !self.sources.fetcher.could_be_fresher();
        if is_settled { Ok(found) } else { self.walk(anchor, tal, Freshness::Now) }
    }

    /// Draws what follows for the other anchors from one that had no valid path.
    fn take_stock(&mut self) {
        let Self { target, sources, at, .. } = *self;
        if !self.is_refuted()
            && let Some(revoked) = revoked::of_target(target, sources, at)
        {
            self.total.refute(revoked);
        }
        // A time that does not fit one anchor's data will hardly fit the next one's.
        if self
            .total
            .dates
            .drift
            .is_some_and(|drift| !sources.clock.is_time_now() || drift.confirmed(sources.clock).is_some())
        {
            sources.fetcher.avoid_snapshots();
        }
    }
}
