//! Chooses between RRDP and rsync, and falls back from one to the other.

use holdmark_objects::{CaAccess, HttpsUri, Problem, Result, RsyncUri, sha256};

use super::{NOT_CACHED, Network, Purpose, is_within, lock};
use crate::cache::Repository;
use crate::http::TOO_SLOW;
use crate::rrdp;

/// After this long the deltas are probably gone, and only the snapshot is left.
const DELTAS_LAST_SECONDS: i64 = 6 * 3600;
/// Connections to one rsync server at once.
const RSYNC_LANES: u8 = 4;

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

    pub(super) fn fetch_point(&self, access: &CaAccess) -> Result<Repository> {
        let rsync = Transport::Rsync(&access.repository);
        let Some(rrdp) = access.notify.as_ref().map(Transport::Rrdp) else { return self.fetch(rsync, false) };
        let has_deltas = self.stored(rrdp)?.is_some_and(|found| is_within(found.fetched_at, DELTAS_LAST_SECONDS));
        if has_deltas || self.purpose == Purpose::Tree {
            self.fetch(rrdp, false).or_else(|first| self.fetch(rsync, false).map_err(|second| both(first, &second)))
        } else {
            let hurried = self.fetch(rsync, true).or_else(|_| self.fetch(rrdp, false));
            hurried.or_else(|first| {
                // With RRDP out, a slow rsync server gets its full time after all.
                if self.outcome(rsync).is_some_and(|outcome| outcome.is_err_and(|problem| problem.is(TOO_SLOW))) {
                    lock(&self.fetched).remove(rsync.address());
                }
                self.fetch(rsync, false).map_err(|second| both(first, &second))
            })
        }
    }

    pub(super) fn fetch(&self, transport: Transport<'_>, in_hurry: bool) -> Result<Repository> {
        let missing = || NOT_CACHED.because(format!("{} is not in the cache.", transport.address()));
        let (http, rsync) = self.clients.as_ref().ok_or_else(missing)?;
        let once = lock(&self.fetched).entry(transport.address().to_owned()).or_default().clone();
        let fetch = || {
            self.job.check()?;
            match transport {
                Transport::Rrdp(uri) => rrdp::sync(http, &self.cache, uri, &self.job)?,
                Transport::Rsync(uri) => rsync.sync(&self.cache, uri, in_hurry, &self.job)?,
            }
            self.cache.repository(transport.address())?.map(Repository::without_state).ok_or_else(missing)
        };
        once.get_or_init(fetch).clone()
    }
}

/// One problem that gives both addresses with their causes.
pub(super) fn both(first: Problem, second: &Problem) -> Problem {
    Problem { message: format!("{first} {second}"), ..first }
}
