//! Chooses where objects come from: a mirror, the cache, or the repositories through the cache.

use std::path::PathBuf;

use holdmark_formats::{dates, input};
use holdmark_objects::{Result, Timestamp, names_paths};
use holdmark_system::clock;
use holdmark_system::job::Job;
use holdmark_validator::Sources;
use holdmark_validator::source::Memory;
use serde::Deserialize;
use ts_rs::TS;

use super::Stock;
use crate::{Cache, Files, Learning, Local, Mirror, Network, Purpose};

/// What `verify` and `validate` share.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
pub struct SourceOptions {
    /// These replace the trust anchors.
    pub tals: Vec<PathBuf>,
    /// Reads `rsync://HOST/PATH` at `HOST/PATH` in here, and takes it as current. It uses neither network nor cache.
    /// What it shows to be revoked is remembered for the run alone, unless a review rests on it.
    pub mirror: Option<PathBuf>,
    /// Use the cache as it is. What is not in it is then `undetermined`, not `invalid`.
    pub offline: bool,
    /// Judge at this time instead of now.
    pub at: Option<String>,
}

/// Internal: for the crates that open a source.
#[doc(hidden)]
impl SourceOptions {
    /// The time to judge at.
    pub fn time(&self) -> Result<Timestamp> {
        self.at.as_deref().map_or_else(|| Ok(clock::now()), dates::parse_time)
    }

    /// What is read at another time, or in a mirror, may be anyone's experiment.
    pub fn learning(&self) -> Learning {
        if self.mirror.is_some() || self.at.is_some() { Learning::ForThisRun } else { Learning::ForGood }
    }

    /// As [`SourceOptions::learning`], for a review. That outlasts its run, so what a mirror shows is remembered too.
    pub fn lasting_learning(&self) -> Learning {
        if self.at.is_some() { Learning::ForThisRun } else { Learning::ForGood }
    }

    /// Has `work` read `files`, at the kind of time that these options give.
    pub fn with_files<T>(
        &self,
        files: impl Files,
        memory: Option<&dyn Memory>,
        job: &Job,
        work: impl FnOnce(Sources<'_>) -> T,
    ) -> T {
        let local = Local::new(files, job);
        let sources = if self.at.is_some() { Sources::new(&local).at_named_time() } else { Sources::new(&local) };
        work(memory.map_or(sources, |memory| sources.with_memory(memory)))
    }

    /// Fails as wrong usage if the mirror is no folder that can be read.
    pub fn check_mirror(&self) -> Result<()> {
        let Some(mirror) = &self.mirror else { return Ok(()) };
        mirror.read_dir().map(drop).map_err(|error| input::unreadable(mirror, &error))
    }
}

/// The memory of a run, and the usual source where several verifications share one.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Opened<'a> {
    /// Of revocations and manifest numbers.
    pub memory: &'a dyn Memory,
    /// Without it, each verification opens its own.
    pub shared: Option<Sources<'a>>,
}

impl<'a> Opened<'a> {
    /// `shared` should read the same `memory`.
    pub fn new(memory: &'a dyn Memory, shared: Option<Sources<'a>>) -> Self {
        Self { memory, shared }
    }
}

impl Stock<'_> {
    /// Has `work` read what `options` name. It is also given any network that is used, and runs a second time if the
    /// cache turns out to be damaged.
    pub fn with_sources<T>(
        &self,
        options: &SourceOptions,
        purpose: Purpose,
        memory: &dyn Memory,
        job: &Job,
        work: impl Fn(Sources<'_>, Option<&Network>) -> Result<T>,
    ) -> Result<T> {
        if let Some(mirror) = &options.mirror {
            // A whole tree is judged by its own CRLs, and a mirror has no sequence of manifests to follow.
            let memory = (purpose == Purpose::Path).then_some(memory);
            return options.with_files(Mirror(mirror.clone()), memory, job, |sources| work(sources, None));
        }
        let work = |network: &Network| work(network.sources().with_memory(memory), Some(network));
        if options.at.is_none() {
            return self.with_network(options.offline, purpose, job, work);
        }
        // What holds at another time must never become the cache's "last good copy".
        match Cache::read_only(&self.cache_folder()) {
            Some(stored) if options.offline => work(&Network::new(stored, None, purpose, job).at_fixed_time(None)),
            stored => {
                let uplink = (!options.offline).then_some(&self.uplink);
                work(&Network::over(Cache::temporary()?, uplink, purpose, job).at_fixed_time(stored))
            }
        }
    }

    /// The repositories through the cache, as of now.
    pub fn with_network<T>(
        &self,
        offline: bool,
        purpose: Purpose,
        job: &Job,
        work: impl Fn(&Network) -> Result<T>,
    ) -> Result<T> {
        let cache = self.open_cache()?;
        let run = || {
            let network = Network::over(cache.clone(), (!offline).then_some(&self.uplink), purpose, job);
            let result = work(&network);
            // A cache that cannot be written changes no result.
            network.finish().ok();
            result
        };
        let first = run();
        if !cache.is_damaged() {
            return first;
        }
        self.histories(Learning::ForGood).rescue()?;
        cache.clear().and_then(|()| run())
    }
}

names_paths! { SourceOptions { tals, mirror, offline, at } }
