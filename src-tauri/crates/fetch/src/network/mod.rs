//! The source that fetches: it chooses a transport for each point, and reads through the cache.

pub(crate) mod anchor;
mod clock;
pub(crate) mod consent;
mod part;
pub(crate) mod plan;
mod site;
mod source;
mod trail;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use clock::Witnesses;
use consent::Consent;
use holdmark_objects::{Action, CaAccess, Fault, HttpsUri, KeyId, Problem, PublicKey, Result, Timestamp};
use holdmark_validator::{Copies, Folder, Freshness, ValidCa};
use site::{Site, Transport};

use crate::cache::{CachedFolder, GoodPoint, Proofs, Repository};
use crate::transport::Clients;
use crate::transport::erik::TOO_WIDE;
use crate::uplink::Uplink;
use crate::{Cache, Histories, Job, Learning, NetworkSettings, lock};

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
    clients: Option<Clients>,
    consent: Consent,
    purpose: Purpose,
    /// Whether the user named the time.
    is_time_fixed: bool,
    job: Job,
    /// Asked for whatever this source cannot get.
    fallback: Option<Box<Self>>,
    fetched: Mutex<HashMap<String, Fetched>>,
    /// The points for which the whole plan has been followed in vain.
    failed: Mutex<HashSet<(CaAccess, Option<KeyId>)>>,
    /// By address: the files that this run has wanted of a part over rsync.
    parts: Mutex<HashMap<String, BTreeSet<String>>>,
    /// By address: why a relay's copy lacks a file.
    flaws: Mutex<HashMap<String, Problem>>,
    /// The points that were given from a relay, and that this run may yet fetch from their repositories.
    stood_in_for: Mutex<HashSet<CaAccess>>,
    /// Whether the cache has anything from a relay.
    has_relayed: OnceLock<bool>,
    /// For the user, with the next result.
    notices: Mutex<Vec<Problem>>,
    /// The anchor that the present search started with.
    likeliest: Mutex<Option<KeyId>>,
    /// Set once the servers of several anchors, and of all that were tried, have been silent.
    is_cut_off: AtomicBool,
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

fn not_cached(what: impl std::fmt::Display) -> Problem {
    NOT_CACHED.because(format!("{what} is not in the cache."))
}

/// A time still to come means that the clock was wrong, so it is not recent.
pub(crate) fn is_within(fetched_at: Timestamp, seconds: i64) -> bool {
    (0..=seconds).contains(&(Timestamp::now().as_second() - fetched_at.as_second()))
}

impl Network {
    /// Without `settings` nothing is fetched.
    pub fn new(cache: Cache, settings: Option<&NetworkSettings>, purpose: Purpose, job: &Job) -> Self {
        Self::over(cache, settings.map(Uplink::from).as_ref(), purpose, job)
    }

    pub(crate) fn over(cache: Cache, uplink: Option<&Uplink>, purpose: Purpose, job: &Job) -> Self {
        let clients = uplink.map(|uplink| Clients::new(uplink, &cache));
        let (failed, flaws, has_relayed, notices, likeliest, is_cut_off) = Default::default();
        let (fetched, stored, anchors, used_stored, avoids_snapshots, witnesses, unwritten) = Default::default();
        Self {
            cache,
            clients,
            consent: Consent::new(uplink),
            failed,
            parts: Mutex::default(),
            flaws,
            stood_in_for: Mutex::default(),
            has_relayed,
            notices,
            likeliest,
            is_cut_off,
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
        self.clients.iter().try_for_each(|clients| self.cache.drop_unless_good(&clients.rsync.unasked()))?;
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

    /// Fetches a point of the user's own CA, whose addresses came from set-up XML, and returns it unchecked.
    pub fn fetch_own(&self, access: &CaAccess) -> Result<BTreeMap<String, Vec<u8>>> {
        self.fetch_own_with_key(access, None)
    }

    /// Internal: as [`Network::fetch_own`]. With the CA's key, a relay can be asked.
    #[doc(hidden)]
    pub fn fetch_own_with_key(&self, access: &CaAccess, key: Option<&PublicKey>) -> Result<BTreeMap<String, Vec<u8>>> {
        let site = Site { access, key, anchor: None };
        let repository = self.fetch_point(site)?;
        self.flaw(site, &repository).map_or(Ok(()), Err)?;
        let folder = self.cache.current_folder(&repository, access.repository.as_str())?;
        let read = |name: String| folder.read(&name, None).transpose().map(|bytes| Ok((name, bytes?)));
        folder.digests()?.into_keys().filter_map(read).collect()
    }

    /// Why a copy that a relay has just given is not whole.
    fn flaw(&self, site: Site<'_>, repository: &Repository) -> Option<Problem> {
        repository.relay.as_ref()?;
        lock(&self.flaws).get(&*self.address(site, Transport::Relay)?).cloned()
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
    fn repository(&self, site: Site<'_>, freshness: Freshness) -> Result<(Repository, Option<Problem>)> {
        let with_flaw = |repository: Repository| {
            let flaw = self.flaw(site, &repository);
            (repository, flaw)
        };
        if let Some(repository) = self.fetched(site).next() {
            return Ok(with_flaw(repository));
        }
        let stored = self.newest_stored(site)?;
        let would_do = stored.as_ref().filter(|found| found.relay.is_none() || !self.consent.is_insisting());
        if self.must_fetch(freshness, would_do.map(|found| found.fetched_at)) {
            return match self.fetch_point(site) {
                Ok(repository) => Ok(with_flaw(repository)),
                Err(problem) if problem.is(TOO_WIDE) => Err(problem),
                Err(problem) => Ok((stored.ok_or_else(|| problem.clone())?, Some(problem))),
            };
        }
        self.used_stored.store(true, Relaxed);
        let missing = || {
            let problem = not_cached(&site.access.repository);
            let has_part = self.stored_by_relay(site, true).is_ok_and(|part| part.is_some());
            if has_part { problem.with_remedy("Add --quick: a relay has given only the path.") } else { problem }
        };
        Ok((stored.ok_or_else(missing)?, None))
    }

    /// Opens the copy that the validator is to use.
    fn give(&self, ca: &ValidCa, repository: &Repository) -> Result<CachedFolder> {
        if repository.relay.is_some() && !self.consent.is_relay_alone() {
            lock(&self.stood_in_for).insert(ca.access().clone());
        }
        self.cache.current_folder(repository, ca.access().repository.as_str())
    }

    fn read_copies(&self, ca: &ValidCa, freshness: Freshness) -> Result<Copies> {
        let (repository, fetch_failure) = self.repository(ca.into(), freshness)?;
        let mut folder = self.give(ca, &repository)?;
        folder.is_current = self.fetched(ca.into()).any(|done| done.id == repository.id);
        let proofs = if self.keeps_proofs.load(Relaxed) { Proofs::Included } else { Proofs::Omitted };
        let last_good = self.cache.last_good(ca, Some(&mut folder), proofs)?;
        Ok(Copies { current: Ok(Box::new(folder)), fetch_failure, last_good })
    }
}
