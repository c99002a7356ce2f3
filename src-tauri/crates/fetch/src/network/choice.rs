//! Chooses between RRDP and rsync, and falls back from one to the other.

use std::sync::atomic::Ordering::Relaxed;

use holdmark_objects::{Action, CaAccess, Fault, HttpsUri, Problem, Result, RsyncUri, sha256};

use super::{NOT_CACHED, Network, Purpose, lock};
use crate::Http;
use crate::cache::Repository;
use crate::transport::limits::TOO_SLOW;
use crate::transport::rrdp;
use crate::transport::rsync::{Patience, Request, Rsync};

/// Connections to one rsync server at once.
const RSYNC_LANES: u8 = 4;

pub(crate) const SPARED: Fault = Fault::unreachable(
    "rrdp.snapshot-spared",
    "Judge at the right time, or give only the trust anchor that you mean with --tal.",
)
.action(Action::NarrowSearch);

#[derive(Clone, Copy)]
pub(super) enum Transport<'a> {
    Rrdp(&'a HttpsUri),
    Rsync(&'a RsyncUri),
}

impl<'a> Transport<'a> {
    /// RRDP first.
    pub(super) fn all(access: &'a CaAccess) -> impl Iterator<Item = Self> {
        access.notify.iter().map(Self::Rrdp).chain([Self::Rsync(&access.repository)])
    }

    fn address(self) -> &'a str {
        match self {
            Self::Rrdp(uri) => uri.as_str(),
            Self::Rsync(uri) => uri.as_str(),
        }
    }

    /// Work with the same name is done in turn.
    pub(super) fn queue(self) -> String {
        match self {
            Self::Rrdp(uri) => uri.to_string(),
            Self::Rsync(uri) => {
                let (host, port) = uri.host_and_port();
                format!("{host}:{port}#{}", sha256(uri.as_str().as_bytes())[0] % RSYNC_LANES)
            }
        }
    }
}

impl Network {
    /// `None` unless a fetch has ended in this run.
    pub(super) fn outcome(&self, transport: Transport<'_>) -> Option<Result<Repository>> {
        lock(&self.fetched).get(transport.address())?.get().cloned()
    }

    /// What a whole-tree run would still have to try.
    pub(super) fn next_transport<'a>(&self, access: &'a CaAccess) -> Option<Transport<'a>> {
        let outcomes: Vec<_> = Transport::all(access).map(|transport| (transport, self.outcome(transport))).collect();
        let is_done = outcomes.iter().any(|(_, outcome)| matches!(outcome, Some(Ok(_))));
        outcomes.into_iter().find(|(_, outcome)| outcome.is_none() && !is_done).map(|(transport, _)| transport)
    }

    fn stored(&self, transport: Transport<'_>) -> Result<Option<Repository>> {
        let Transport::Rrdp(uri) = transport else { return self.cache.repository(transport.address()) };
        if let Some(known) = lock(&self.stored).get(uri.as_str()) {
            return Ok(known.clone());
        }
        let found = self.cache.repository(uri.as_str())?.map(Repository::without_state);
        lock(&self.stored).insert(uri.to_string(), found.clone());
        Ok(found)
    }

    pub(super) fn newest_stored(&self, access: &CaAccess) -> Result<Option<Repository>> {
        let stored = Transport::all(access).map(|transport| self.stored(transport)).collect::<Result<Vec<_>>>()?;
        Ok(stored.into_iter().flatten().max_by_key(|found| found.fetched_at))
    }

    /// A whole tree prefers RRDP. One path does only while a few deltas are all that it takes.
    pub(super) fn fetch_point(&self, access: &CaAccess) -> Result<Repository> {
        let Some(notify) = &access.notify else { return self.fetch_rsync(access, Patience::Full) };
        let by_rsync = |first| self.fetch_rsync(access, Patience::Full).map_err(|second| both(first, &second));
        if self.purpose == Purpose::Tree {
            return self.fetch_rrdp(notify, &|| Ok(())).or_else(by_rsync);
        }
        if let Some(repository) = self.catch_up(access, notify)? {
            return Ok(repository);
        }
        self.fetch_rsync(access, Patience::Hurried).or_else(|_| self.fetch_rrdp(notify, &|| Ok(()))).or_else(|first| {
            // With RRDP out, a slow rsync server gets its full time after all.
            let rsync = Transport::Rsync(&access.repository);
            if self.outcome(rsync).is_some_and(|outcome| outcome.is_err_and(|problem| problem.is(TOO_SLOW))) {
                lock(&self.fetched).remove(rsync.address());
            }
            by_rsync(first)
        })
    }

    /// Follows the RRDP repository in the cache, unless its notification shows that rsync is now the cheaper way.
    fn catch_up(&self, access: &CaAccess, notify: &HttpsUri) -> Result<Option<Repository>> {
        let Some(stored) = self.stored(Transport::Rrdp(notify))? else { return Ok(None) };
        // If rsync had to step in before, the deltas cannot have come back.
        let is_superseded = self
            .stored(Transport::Rsync(&access.repository))?
            .is_some_and(|other| other.fetched_at > stored.fetched_at);
        if is_superseded || lock(&self.far_behind).contains(notify) {
            return Ok(None);
        }
        let unless_rsync_serves =
            || SPARED.unless(self.fetch_rsync(access, Patience::Hurried).is_err(), "Its snapshot was not needed.");
        let outcome = self.fetch_rrdp(notify, &unless_rsync_serves);
        // That was no failure: another point may yet need the snapshot.
        if outcome.as_ref().is_err_and(|problem| problem.is(SPARED)) && lock(&self.far_behind).insert(notify.clone()) {
            lock(&self.fetched).remove(notify.as_str());
        }
        Ok(outcome.ok())
    }

    /// A copy over whichever transport did not give `failed`.
    pub(super) fn fetch_other(&self, access: &CaAccess, failed: &Repository) -> Option<Repository> {
        let fetch = |transport| match transport {
            Transport::Rrdp(uri) => self.fetch_rrdp(uri, &|| Ok(())).ok(),
            Transport::Rsync(_) => self.fetch_rsync(access, Patience::Hurried).ok(),
        };
        Transport::all(access).filter_map(fetch).find(|other| other.id != failed.id)
    }

    fn fetch_rrdp(&self, notify: &HttpsUri, before_large: &dyn Fn() -> Result<()>) -> Result<Repository> {
        let is_worth_it = || {
            let message = "Its snapshot was not fetched, since the time does not fit the data of another trust anchor.";
            SPARED.unless(!self.avoids_snapshots.load(Relaxed), message).map_err(|problem| problem.about(notify))
        };
        self.once(notify.as_str(), |http, _| {
            // With no copy, the notification can only lead to the snapshot.
            if self.stored(Transport::Rrdp(notify))?.is_none() {
                is_worth_it()?;
            }
            rrdp::sync(http, &self.cache, notify, &self.job, &|| before_large().and_then(|()| is_worth_it()))
        })
    }

    fn fetch_rsync(&self, access: &CaAccess, patience: Patience) -> Result<Repository> {
        let uri = &access.repository;
        self.once(uri.as_str(), |_, rsync| {
            let donor =
                access.notify.as_ref().map(|notify| self.stored(Transport::Rrdp(notify))).transpose()?.flatten();
            let request = Request { cache: &self.cache, donor: donor.as_ref(), patience, job: &self.job };
            match self.purpose {
                Purpose::Path => rsync.sync_folder(uri, request),
                Purpose::Tree => rsync.sync_with_module(uri, request),
            }
        })
    }

    /// Runs `sync` unless this run has done so for `address`, or is doing so. Either way, gives its outcome.
    pub(super) fn once(&self, address: &str, sync: impl FnOnce(&Http, &Rsync) -> Result<()>) -> Result<Repository> {
        let missing = || NOT_CACHED.because(format!("{address} is not in the cache."));
        let (http, rsync) = self.clients.as_ref().ok_or_else(missing)?;
        let once = lock(&self.fetched).entry(address.to_owned()).or_default().clone();
        let fetch = || {
            self.job.check()?;
            sync(http, rsync)?;
            self.cache.repository(address)?.map(Repository::without_state).ok_or_else(missing)
        };
        once.get_or_init(fetch).clone()
    }
}

/// One problem that gives both addresses with their causes.
pub(super) fn both(first: Problem, second: &Problem) -> Problem {
    Problem { message: format!("{first} {second}"), ..first }
}
