//! Fetches a trust anchor's certificate (RFC 8630 section 3).

use std::cmp::Reverse;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc;
use std::time::Duration;

use holdmark_objects::{Action, Fault, Problem, ProblemKind, Result, Tal, TalUri, Timestamp};
use holdmark_validator::source::Journey;
use holdmark_validator::{Anchor, Freshness, ValidCa};

use super::plan::both;
use super::site::Site;
use super::{Network, not_cached};
use crate::cache::StoredAnchor;
use crate::transport::limits::TOO_SLOW;
use crate::{Job, lock, side_by_side};

/// Enough for HTTPS to the other side of the world. Two of these and one limit on connecting stay within 15 seconds.
const HEAD_START: Duration = Duration::from_millis(1500);

pub(crate) const CUT_OFF: Fault = Fault::unreachable(
    "fetch.no-connection",
    "Check the network connection. `holdmark network test` shows what gets through.",
)
.action(Action::TestConnection);
const STORED: Fault = Fault::refused("anchor.earlier-copy", "Check the network connection.").rule("RFC 8630 section 3");

pub(super) fn stored_instead(cause: &Problem) -> Problem {
    STORED.because(format!("An earlier copy of the trust anchor's certificate was used. {cause}"))
}

/// Of two certificates for one anchor the later wins, then the shorter-lived (draft-ietf-sidrops-rpki-ta-tiebreaker).
fn preference(anchor: &ValidCa) -> (Timestamp, Reverse<Timestamp>) {
    (anchor.validity().start, Reverse(anchor.validity().end))
}

/// A certificate that came and was refused says more than one that did not come.
fn most_telling(first: Problem, second: Problem) -> Problem {
    if first.kind != ProblemKind::Refused && second.kind == ProblemKind::Refused {
        both(second, &first)
    } else {
        both(first, &second)
    }
}

impl Network {
    fn stored_anchor(&self, tal: &Tal, at: Timestamp) -> Result<(Anchor, Timestamp)> {
        let missing = || not_cached(format_args!("The trust anchor {}", tal.uris[0]));
        let StoredAnchor { uri, der, fetched_at } = self.cache.anchor(tal)?.ok_or_else(missing)?;
        let ca = ValidCa::anchor(tal, &uri, &der, at).map_err(|problem| problem.about(&uri))?;
        Ok((Anchor { ca, der, warning: None }, fetched_at))
    }

    fn anchor_outcome(&self, tal: &Tal) -> Option<Result<()>> {
        lock(&self.anchors).get(&tal.encode()).cloned()
    }

    pub(super) fn find_anchor(&self, tal: &Tal, freshness: Freshness, at: Timestamp) -> Result<Anchor> {
        for uri in &tal.uris {
            if let TalUri::Https(uri) = uri {
                self.witnesses.add(uri);
            }
        }
        let (before, earlier) = (self.stored_anchor(tal, at), self.anchor_outcome(tal));
        if earlier.is_none() && !self.must_fetch(freshness, before.as_ref().ok().map(|(_, time)| *time)) {
            self.used_stored.store(true, Relaxed);
            return before.map(|(anchor, _)| anchor);
        }
        match (earlier.unwrap_or_else(|| self.fetch_anchor(tal, at, &self.job)), before) {
            (Ok(()), _) => self.stored_anchor(tal, at).map(|(anchor, _)| anchor),
            (Err(problem), Ok((anchor, _))) => Ok(Anchor { warning: Some(stored_instead(&problem)), ..anchor }),
            (Err(problem), Err(_)) => Err(problem),
        }
    }

    fn is_anchor_due(&self, tal: &Tal) -> bool {
        let fetched_at = || self.cache.anchor(tal).ok().flatten().map(|stored| stored.fetched_at);
        self.anchor_outcome(tal).is_none() && self.must_fetch(Freshness::Recent, fetched_at())
    }

    /// Fetches the certificate of the likeliest anchor. If that is slow to come, the others are tried beside it.
    pub(super) fn lead_anchors(&self, likeliest: &Tal, journey: &Journey<'_>) {
        if !self.is_anchor_due(likeliest) {
            return;
        }
        let others = journey.tals.iter().filter(|tal| *tal != likeliest && self.is_anchor_due(tal));
        let tals: Vec<_> = [likeliest].into_iter().chain(others).collect();
        let fetch = |tal: &&Tal, job: &Job| self.fetch_anchor(tal, journey.at, job);
        let tried = with_head_start(&tals, &self.job, fetch, |place| place == 0);
        if tried.len() > 1 && tried.iter().all(|outcome| outcome.as_ref().is_err_and(|problem| problem.is(TOO_SLOW))) {
            self.is_cut_off.store(true, Relaxed);
            lock(&self.notices).push(
                CUT_OFF.because("No trust anchor's server answered at all, as when a firewall drops everything."),
            );
        }
    }

    /// Fetches the certificates of all these at once.
    pub(super) fn fetch_anchors(&self, tals: &[&Tal], at: Timestamp) {
        let due: Vec<_> = tals.iter().filter(|tal| self.is_anchor_due(tal)).collect();
        side_by_side(&due, |tal| self.fetch_anchor(tal, at, &self.job));
    }

    /// Where no anchor's server has answered, only the likeliest anchor's points are still waited for.
    pub(super) fn check_not_cut_off(&self, site: Site<'_>) -> Result<()> {
        let is_hopeless = self.is_cut_off.load(Relaxed)
            && site.anchor != *lock(&self.likeliest)
            && !lock(&self.fetched).values().any(|once| matches!(once.get(), Some(Ok(_))));
        TOO_SLOW
            .unless(!is_hopeless, "It was not tried, since no server has answered.")
            .map_err(|it| it.about(&site.access.repository))
    }

    /// Stores the first certificate that fits the TAL. HTTPS goes first, and rsync joins it if that is slow or fails.
    fn fetch_anchor(&self, tal: &Tal, at: Timestamp, job: &Job) -> Result<()> {
        let mut uris: Vec<_> = tal.uris.iter().collect();
        uris.sort_by_key(|uri| matches!(uri, TalUri::Rsync(_)));
        let download = |uri: &&TalUri, job: &Job| {
            let clients = self.clients.as_ref().ok_or_else(|| not_cached(uri))?;
            let der = clients.download(uri, job)?;
            Ok((ValidCa::anchor(tal, uri.as_str(), &der, at).map_err(|problem| problem.about(uri))?, der))
        };
        let mut tried = Vec::new();
        while tried.len() < uris.len() && tried.iter().all(Result::is_err) {
            tried.extend(with_head_start(&uris[tried.len()..], job, download, |_| true));
        }
        let outcome = match tried.iter().flatten().next() {
            Some((ca, der)) => {
                // An old certificate is still signed by the key, so it could be replayed.
                let newer =
                    self.stored_anchor(tal, at).ok().filter(|(known, _)| preference(&known.ca) > preference(ca));
                self.cache.store_anchor(tal, ca.uri(), newer.as_ref().map_or(der, |(known, _)| &known.der))
            }
            None => tried.into_iter().filter_map(Result::err).reduce(most_telling).map_or(Ok(()), Err),
        };
        if outcome.is_ok() || job.check().is_ok() {
            lock(&self.anchors).insert(tal.encode(), outcome.clone());
        }
        outcome
    }
}

/// Runs the first of `items`, and all the others beside it once it has had its head start. Gives the outcomes of those
/// that were started. A success whose place `is_enough` cancels the rest.
fn with_head_start<T: Sync, R: Send>(
    items: &[T],
    job: &Job,
    run: impl Fn(&T, &Job) -> Result<R> + Sync,
    is_enough: impl Fn(usize) -> bool + Sync,
) -> Vec<Result<R>> {
    let (job, (running, ended)) = (job.part(), mpsc::channel::<()>());
    let run = |(place, item): &(usize, &T)| {
        run(item, &job).inspect(|_| {
            if is_enough(*place) {
                job.cancel();
            }
        })
    };
    let items: Vec<_> = items.iter().enumerate().collect();
    let Some((first, others)) = items.split_first() else { return Vec::new() };
    std::thread::scope(|scope| {
        let rest = scope.spawn(move || match ended.recv_timeout(HEAD_START) {
            Err(mpsc::RecvTimeoutError::Timeout) => side_by_side(others, run),
            _ => Vec::new(),
        });
        let first = run(first);
        drop(running);
        [first].into_iter().chain(rest.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))).collect()
    })
}
