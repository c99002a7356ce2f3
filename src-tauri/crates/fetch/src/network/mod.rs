//! The source that fetches: it chooses a transport for each point, and reads through the cache.

mod anchor;
pub(crate) mod choice;
mod clock;
mod part;
mod source;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use choice::Transport;
use clock::Witnesses;
use holdmark_objects::{Action, CaAccess, Fault, HttpsUri, Problem, Result, Timestamp};
use holdmark_validator::{Copies, Folder, Freshness, ValidCa};

use crate::cache::{GoodPoint, Proofs, Repository};
use crate::transport::rsync::Rsync;
use crate::{Cache, Histories, Http, Job, Learning, NetworkSettings};

const RECENT_SECONDS: i64 = 600;
/// Good points are written this many at a time.
const BATCH: usize = 2000;

pub(crate) const NOT_CACHED: Fault =
    Fault::unreachable("cache.missing", "Run it once without --offline.").action(Action::CheckOnline);

/// Decides which transport is the cheaper one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// A few points: rsync fetches just those, where RRDP starts with the whole repository.
    Path,
    /// Most points of each repository: RRDP, or else each rsync module at once.
    Tree,
}

type Fetched = Arc<OnceLock<Result<Repository>>>;

/// Lives for one run, in which each address is fetched at most once.
pub struct Network {
    cache: Cache,
    /// `None` when offline.
    clients: Option<(Http, Rsync)>,
    purpose: Purpose,
    /// Whether the user named the time.
    is_time_fixed: bool,
    job: Job,
    /// Asked for whatever this source cannot get.
    fallback: Option<Box<Self>>,
    fetched: Mutex<HashMap<String, Fetched>>,
    /// RRDP repositories as they were found in the cache; thousands of points share one.
    stored: Mutex<HashMap<String, Option<Repository>>>,
    /// RRDP repositories whose notification has shown, in this run, that a few deltas will not do.
    far_behind: Mutex<HashSet<HttpsUri>>,
    anchors: Mutex<HashMap<String, Result<()>>>,
    used_stored: AtomicBool,
    /// Set once a snapshot is unlikely to bring anything that fits the time.
    avoids_snapshots: AtomicBool,
    /// Set if nothing from before this run counts as recent.
    is_afresh: AtomicBool,
    /// One path is checked sooner than its points' proofs are read.
    keeps_proofs: AtomicBool,
    witnesses: Witnesses,
    unwritten: Mutex<Vec<GoodPoint>>,
    /// Only for callers that bring none of their own.
    own_memory: OnceLock<Histories>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A time still to come means that the clock was wrong, so it is not recent.
fn is_within(fetched_at: Timestamp, seconds: i64) -> bool {
    (0..=seconds).contains(&(Timestamp::now().as_second() - fetched_at.as_second()))
}

impl Network {
    /// Without `settings` nothing is fetched.
    pub fn new(cache: Cache, settings: Option<&NetworkSettings>, purpose: Purpose, job: &Job) -> Self {
        let clients = settings.map(|settings| (Http::new(settings), Rsync::new(settings.reach())));
        let (fetched, stored, anchors, used_stored, avoids_snapshots, witnesses, unwritten) = Default::default();
        Self {
            cache,
            clients,
            purpose,
            is_time_fixed: false,
            job: job.clone(),
            fallback: None,
            fetched,
            stored,
            far_behind: Mutex::default(),
            anchors,
            used_stored,
            avoids_snapshots,
            is_afresh: AtomicBool::default(),
            keeps_proofs: AtomicBool::new(purpose == Purpose::Tree),
            witnesses,
            unwritten,
            own_memory: OnceLock::new(),
        }
    }

    /// For judging at a time that the user named. `stored` is read, and never written, for whatever cannot be fetched.
    #[must_use]
    pub fn at_fixed_time(self, stored: Option<Cache>) -> Self {
        let fallback = stored.map(|cache| Box::new(Self::new(cache, None, self.purpose, &self.job)));
        Self { fallback, is_time_fixed: true, ..self }
    }

    /// From now on, nothing from before this run is recent enough: [`Freshness::Recent`] means [`Freshness::Now`].
    pub fn fetch_afresh(&self) {
        self.is_afresh.store(true, Relaxed);
    }

    /// A memory in the cache's own folder.
    pub(crate) fn own_memory(&self) -> &Histories {
        let folder = self.fallback.as_ref().map_or(&self.cache, |fallback| &fallback.cache).folder();
        let learning =
            if self.is_time_fixed || self.cache.is_read_only() { Learning::ForThisRun } else { Learning::ForGood };
        self.own_memory.get_or_init(|| Histories::new(folder, folder, learning))
    }

    /// Writes the good copies, and keeps the cache within its bounds.
    pub fn finish(self) -> Result<()> {
        self.flush()?;
        if lock(&self.fetched).is_empty() { Ok(()) } else { self.cache.trim() }
    }

    fn flush(&self) -> Result<()> {
        let points = std::mem::take(&mut *lock(&self.unwritten));
        if points.is_empty() { Ok(()) } else { self.cache.keep(&points) }
    }

    /// On a path it is written at once, since the next fetch must know which files to spare.
    fn hand_over(&self, point: GoodPoint) {
        let mut unwritten = lock(&self.unwritten);
        unwritten.push(point);
        if unwritten.len() >= BATCH || self.purpose == Purpose::Path {
            drop(unwritten);
            // A cache that cannot be written changes no verdict.
            self.flush().ok();
        }
    }

    /// An anchor's own RRDP server may be asked for the time.
    fn note_witness(&self, ca: &ValidCa) {
        ca.access().notify.iter().filter(|_| ca.depth() == 1).for_each(|uri| self.witnesses.add(uri));
    }

    /// Whether this run has brought `repository` up to date.
    fn was_fetched(&self, access: &CaAccess, repository: &Repository) -> bool {
        Transport::all(access)
            .filter_map(|transport| self.outcome(transport)?.ok())
            .any(|done| done.id == repository.id)
    }

    /// Fetches a point of the user's own CA, whose addresses came from set-up XML, and returns it unchecked.
    pub fn fetch_own(&self, access: &CaAccess) -> Result<BTreeMap<String, Vec<u8>>> {
        let folder = self.cache.current_folder(&self.fetch_point(access)?, access.repository.as_str())?;
        let read = |name: String| folder.read(&name, None).transpose().map(|bytes| Ok((name, bytes?)));
        folder.digests()?.into_keys().filter_map(read).collect()
    }

    fn must_fetch(&self, freshness: Freshness, fetched_at: Option<Timestamp>) -> bool {
        match freshness {
            _ if self.clients.is_none() => false,
            Freshness::Stored => false,
            Freshness::Recent if self.is_afresh.load(Relaxed) => true,
            Freshness::Recent => !fetched_at.is_some_and(|time| is_within(time, RECENT_SECONDS)),
            Freshness::Now => true,
        }
    }

    /// The repository to read, and why it could not be brought up to date.
    fn repository(&self, access: &CaAccess, freshness: Freshness) -> Result<(Repository, Option<Problem>)> {
        if let Some(repository) = Transport::all(access).find_map(|transport| self.outcome(transport)?.ok()) {
            return Ok((repository, None));
        }
        let stored = self.newest_stored(access)?;
        if self.must_fetch(freshness, stored.as_ref().map(|found| found.fetched_at)) {
            return match self.fetch_point(access) {
                Ok(repository) => Ok((repository, None)),
                Err(problem) => Ok((stored.ok_or_else(|| problem.clone())?, Some(problem))),
            };
        }
        self.used_stored.store(true, Relaxed);
        Ok((stored.ok_or_else(|| NOT_CACHED.because(format!("{} is not in the cache.", access.repository)))?, None))
    }

    fn read_copies(&self, ca: &ValidCa, freshness: Freshness) -> Result<Copies> {
        let (repository, fetch_failure) = self.repository(ca.access(), freshness)?;
        let mut folder = self.cache.current_folder(&repository, ca.access().repository.as_str())?;
        folder.is_current = self.was_fetched(ca.access(), &repository);
        let proofs = if self.keeps_proofs.load(Relaxed) { Proofs::Included } else { Proofs::Omitted };
        let last_good = self.cache.last_good(ca, Some(&mut folder), proofs)?;
        Ok(Copies { current: Ok(Box::new(folder)), fetch_failure, last_good })
    }
}
