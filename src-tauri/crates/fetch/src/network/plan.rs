//! The one ordered plan by which a point is fetched: each step is tried until one brings a copy.

use std::borrow::Cow;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use holdmark_objects::{Action, Fault, HttpsUri, Problem, PublicKey, Result, sha256};
use holdmark_validator::Wanted;

use super::consent::DECLINED;
use super::site::{Site, Transport};
use super::{Fetched, Network, Purpose, not_cached};
use crate::cache::Repository;
use crate::lock;
use crate::transport::erik::{self, Order, TOO_WIDE};
use crate::transport::limits::TOO_SLOW;
use crate::transport::rsync::{Patience, Request};
use crate::transport::{Clients, rrdp};

/// Connections to one rsync server at once.
const RSYNC_LANES: u8 = 4;
/// Points that one relay is asked for at once.
const RELAY_LANES: u8 = 16;

pub(crate) const SPARED: Fault = Fault::unreachable(
    "rrdp.snapshot-spared",
    "Judge at the right time, or give only the trust anchor that you mean with --tal.",
)
.action(Action::NarrowSearch);
/// Never shown: a cheaper step has served, or is about to.
pub(super) const NOT_NEEDED: Fault = Fault::unreachable("rrdp.snapshot-not-needed", "Try again.");

#[derive(Clone, Copy)]
enum Step {
    /// RRDP, for a repository in the cache that a few deltas bring up to date.
    Deltas,
    /// RRDP, whatever it takes.
    Snapshot,
    Rsync(Patience),
    /// A slow rsync server gets its full time after all, unless the network seems to drop everything.
    RsyncAgain,
    /// Only where the user has chosen one.
    Relay,
}

/// A few points: rsync fetches just those. Before a snapshot the user may choose a relay, or a port turn out to be
/// open after all. If that does not serve, the snapshot is needed after all.
const FOR_A_PATH: &[Step] = &[
    Step::Deltas,
    Step::Rsync(Patience::Hurried),
    Step::Relay,
    Step::Snapshot,
    Step::Rsync(Patience::Hurried),
    Step::Relay,
    Step::Snapshot,
    Step::RsyncAgain,
];
/// The same, where the relay is only what is left if the user declines.
const INSISTING: &[Step] = &[
    Step::Deltas,
    Step::Rsync(Patience::Hurried),
    Step::Snapshot,
    Step::Rsync(Patience::Hurried),
    Step::Snapshot,
    Step::Relay,
    Step::RsyncAgain,
];
/// What is tried before a snapshot that has turned out to be needed.
const CHEAPER: &[Step] = &[Step::Rsync(Patience::Hurried), Step::Relay];
const FOR_A_TREE: &[Step] = &[Step::Snapshot, Step::Rsync(Patience::Full)];
const FOR_ANOTHER_COPY: &[Step] = &[Step::Snapshot, Step::Rsync(Patience::Hurried), Step::Relay];

impl Network {
    /// Names the server that fetching this point would wait for. Work with the same name is done in turn.
    pub(super) fn queue(&self, site: Site<'_>) -> Option<String> {
        let Site { access, key, .. } = site;
        if self.fetched(site).next().is_some() || lock(&self.failed).contains(&(access.clone(), key.map(PublicKey::id)))
        {
            return None;
        }
        let lane = || sha256(access.repository.as_str().as_bytes())[0];
        let (host, port) = access.repository.host_and_port();
        Some(match &access.notify {
            _ if self.consent.is_relay_alone() => format!("relay#{}", lane() % RELAY_LANES),
            Some(uri) if self.purpose == Purpose::Tree && self.outcome(site, Transport::Rrdp).is_none() => {
                uri.to_string()
            }
            _ => format!("{host}:{port}#{}", lane() % RSYNC_LANES),
        })
    }

    pub(super) fn fetch_point(&self, site: Site<'_>) -> Result<Repository> {
        let plan = match self.purpose {
            Purpose::Tree if !self.consent.is_relay_alone() => FOR_A_TREE,
            _ if self.consent.is_insisting() => INSISTING,
            _ => FOR_A_PATH,
        };
        let fetched = self.check_not_cut_off(site).and_then(|()| self.follow(plan, site, |_| true));
        fetched.inspect_err(|_| _ = lock(&self.failed).insert((site.access.clone(), site.key.map(PublicKey::id))))
    }

    /// A copy over another transport than the one that gave `failed`.
    pub(super) fn fetch_other(&self, site: Site<'_>, failed: &Repository) -> Option<Repository> {
        self.clients.as_ref()?.rsync.doubt_blockage(&site.access.repository);
        self.follow(FOR_ANOTHER_COPY, site, |other| other.id != failed.id).ok()
    }

    /// The first copy that `fits`, or else why each transport has failed.
    fn follow(&self, plan: &[Step], site: Site<'_>, fits: impl Fn(&Repository) -> bool) -> Result<Repository> {
        let mut failures = std::collections::BTreeMap::new();
        for step in plan {
            // The user has said what this point is worth.
            if !matches!(step, Step::Relay) && failures.values().any(|problem: &Problem| problem.is(DECLINED)) {
                continue;
            }
            match self.take(*step, site) {
                Some((_, Ok(repository))) if fits(&repository) => return Ok(repository),
                Some((_, Err(problem))) if problem.is(TOO_WIDE) => return Err(problem),
                Some((transport, Err(problem))) if !problem.is(NOT_NEEDED) => _ = failures.insert(transport, problem),
                _ => {}
            }
        }
        if failures.values().any(|problem| problem.is(DECLINED)) {
            failures.remove(&Transport::Rsync);
        }
        let all = failures.into_values().reduce(|first, next| both(first, &next));
        Err(all.unwrap_or_else(|| not_cached(&site.access.repository)))
    }

    /// `None` if the step does not apply.
    fn take(&self, step: Step, site: Site<'_>) -> Option<(Transport, Result<Repository>)> {
        let (rsync, notify) = (&self.clients.as_ref()?.rsync, site.access.notify.as_ref());
        let transport = match step {
            Step::Deltas | Step::Snapshot => Transport::Rrdp,
            Step::Rsync(_) | Step::RsyncAgain => Transport::Rsync,
            Step::Relay => Transport::Relay,
        };
        let address = self.address(site, transport)?;
        let outcome = match step {
            Step::Deltas => self.catch_up(site, notify?)?,
            Step::Snapshot => self.fetch_rrdp(site, notify?, &|| Ok(())),
            Step::Rsync(patience) => self.fetch_rsync(site, if notify.is_some() { patience } else { Patience::Full }),
            Step::RsyncAgain => {
                let is_silent =
                    matches!(self.outcome(site, Transport::Rrdp), Some(Err(problem)) if problem.is(TOO_SLOW));
                rsync.doubt_blockage(&site.access.repository);
                self.fetch_rsync(site, if is_silent { Patience::Hurried } else { Patience::Full })
            }
            Step::Relay => self.is_for_relay(site).then(|| self.fetch_by_relay(site, None, &address))?,
        };
        Some((transport, outcome))
    }

    /// Once rsync has been tried.
    pub(super) fn is_for_relay(&self, site: Site<'_>) -> bool {
        self.consent.is_relay_alone() || self.blockage(site).is_some()
    }

    /// Why rsync does not get through to this point's server, if that is so.
    pub(super) fn blockage(&self, site: Site<'_>) -> Option<Problem> {
        self.clients.as_ref()?.rsync.blockage(&site.access.repository)
    }

    /// Follows the RRDP repository in the cache, unless its notification shows that there is now a cheaper way.
    fn catch_up(&self, site: Site<'_>, notify: &HttpsUri) -> Option<Result<Repository>> {
        let stored = self.stored(site, Transport::Rrdp).ok()??;
        // If rsync had to step in before, the deltas cannot have come back.
        let is_superseded =
            self.stored(site, Transport::Rsync).ok()?.is_some_and(|other| other.fetched_at > stored.fetched_at);
        if is_superseded || lock(&self.far_behind).contains(notify) {
            return None;
        }
        Some(self.fetch_rrdp(site, notify, &|| {
            lock(&self.far_behind).insert(notify.clone());
            let cheaper = if self.consent.is_insisting() { &CHEAPER[..1] } else { CHEAPER };
            let is_served = self.follow(cheaper, site, |_| true).err().is_none_or(|problem| problem.is(TOO_WIDE));
            NOT_NEEDED.unless(!is_served, "Its snapshot was not needed.")
        }))
    }

    fn fetch_rrdp(
        &self,
        site: Site<'_>,
        notify: &HttpsUri,
        before_large: &dyn Fn() -> Result<()>,
    ) -> Result<Repository> {
        let is_worth_it = || {
            let message = "Its snapshot was not fetched, since the time does not fit the data of another trust anchor.";
            SPARED.unless(!self.avoids_snapshots.load(Relaxed), message).map_err(|problem| problem.about(notify))
        };
        let outcome = self.once(notify.as_str(), |clients| {
            // With no copy, the notification can only lead to the snapshot.
            if self.stored(site, Transport::Rrdp)?.is_none() {
                is_worth_it()?;
            }
            let before_large = &|| before_large().and_then(|()| is_worth_it());
            let before_bulk = &|bytes| self.before_bulk(site, notify, bytes);
            rrdp::sync(&clients.http, &self.cache, notify, &self.job, rrdp::Gates { before_large, before_bulk })
        });
        // That was no failure: another point may yet need the snapshot.
        self.forget_failure(notify.as_str(), NOT_NEEDED);
        outcome
    }

    pub(super) fn fetch_rsync(&self, site: Site<'_>, patience: Patience) -> Result<Repository> {
        let uri = &site.access.repository;
        // The client knows how long it has waited for each server, and waits no second time.
        if self.clients.as_ref().is_some_and(|clients| clients.rsync.would_try(uri, patience)) {
            self.forget_failure(uri.as_str(), TOO_SLOW);
        }
        self.once(uri.as_str(), |Clients { rsync, .. }| {
            let donor = self.stored(site, Transport::Rrdp)?;
            let request = Request { cache: &self.cache, donor: donor.as_ref(), patience, job: &self.job };
            match self.purpose {
                Purpose::Path => rsync.sync_folder(uri, request),
                Purpose::Tree => rsync.sync_with_module(uri, request),
            }
        })
    }

    /// `address` is that of the whole point, or of its `part`.
    pub(super) fn fetch_by_relay(&self, site: Site<'_>, part: Option<Wanted<'_>>, address: &str) -> Result<Repository> {
        let missing = || not_cached(&site.access.repository);
        let (relay, key) = self.consent.relay().zip(site.key).ok_or_else(missing)?;
        // Two checklists may need two certificates of one part.
        let errand = part.map_or_else(|| address.to_owned(), |wanted| format!("{address} {wanted:?}"));
        self.once_at(&errand, address, |Clients { http, erik, .. }| {
            let own =
                [true, false].map(|is_part| self.cache.newest_at(&erik::address_start(site.access, key, is_part)));
            let mut donors: Vec<_> = own.into_iter().filter_map(Result::transpose).collect::<Result<_>>()?;
            donors.extend(self.stored_directly(site.access)?);
            let order = Order {
                relay: &relay,
                key,
                access: site.access,
                part,
                is_frugal: self.consent.is_frugal(),
                donors: &donors,
            };
            let flaw = erik.sync(http, &self.cache, order, &self.job)?;
            lock(&self.flaws).extend(flaw.map(|flaw| (address.to_owned(), flaw)));
            Ok(())
        })
    }

    /// Has the plan go on past a relay whose part of a wide point has failed.
    pub(super) fn pass_over_relay(&self, site: Site<'_>, why: &Problem) {
        let failed = |address: Cow<'_, str>| (address.into_owned(), Arc::new(Err(why.clone()).into()));
        let failure = self.address(site, Transport::Relay).filter(|_| !why.is(TOO_WIDE)).map(failed);
        lock(&self.fetched).extend(failure);
    }

    /// What one search has spared, the next may need.
    pub(super) fn forget_spared(&self) {
        if self.avoids_snapshots.swap(false, Relaxed) {
            lock(&self.fetched).retain(|_, once| !has_failed(once, SPARED));
            lock(&self.failed).clear();
        }
    }

    /// Lets `address` be fetched again, if it has failed in this way.
    fn forget_failure(&self, address: &str, fault: Fault) {
        let mut fetched = lock(&self.fetched);
        if fetched.get(address).is_some_and(|once| has_failed(once, fault)) {
            fetched.remove(address);
        }
    }

    /// Runs `sync` unless this run has done so for `address`, or is doing so. Either way, gives its outcome.
    pub(super) fn once(&self, address: &str, sync: impl FnOnce(&Clients) -> Result<()>) -> Result<Repository> {
        self.once_at(address, address, sync)
    }

    /// As [`Network::once`], for an address that several errands fetch.
    pub(super) fn once_at(
        &self,
        errand: &str,
        address: &str,
        sync: impl FnOnce(&Clients) -> Result<()>,
    ) -> Result<Repository> {
        let missing = || not_cached(address);
        let clients = self.clients.as_ref().ok_or_else(missing)?;
        let once = lock(&self.fetched).entry(errand.to_owned()).or_default().clone();
        let fetch = || {
            self.job.check()?;
            sync(clients)?;
            self.cache.repository(address)?.map(Repository::without_state).ok_or_else(missing)
        };
        once.get_or_init(fetch).clone()
    }
}

fn has_failed(once: &Fetched, fault: Fault) -> bool {
    matches!(once.get(), Some(Err(problem)) if problem.is(fault))
}

/// One problem that gives both addresses with their causes.
pub(super) fn both(first: Problem, second: &Problem) -> Problem {
    Problem { message: format!("{first} {second}"), ..first }
}
