//! Chooses where objects come from: a mirror, the cache, or the repositories through the cache.

use std::path::PathBuf;

use holdmark_fetch::{Cache, Files, Job, Learning, Local, Mirror, Network, Purpose};
use holdmark_objects::{Result, Timestamp};
use holdmark_validator::Sources;
use holdmark_validator::source::Memory;
use serde::Deserialize;
use ts_rs::TS;

use crate::{Service, dates, input};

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

impl SourceOptions {
    pub(crate) fn time(&self) -> Result<Timestamp> {
        self.at.as_deref().map_or_else(|| Ok(dates::now()), dates::parse_time)
    }

    /// What is read at another time, or in a mirror, may be anyone's experiment.
    pub(crate) fn learning(&self) -> Learning {
        if self.mirror.is_some() || self.at.is_some() { Learning::ForThisRun } else { Learning::ForGood }
    }

    /// Has `work` read `files`, at the kind of time that these options give.
    pub(crate) fn with_files<T>(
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

    pub(crate) fn check_mirror(&self) -> Result<()> {
        let Some(mirror) = &self.mirror else { return Ok(()) };
        mirror.read_dir().map(drop).map_err(|error| input::unreadable(mirror, &error))
    }
}

/// The memory of a run, and the usual source where several verifications share one.
#[derive(Clone, Copy)]
pub(crate) struct Opened<'a> {
    pub(crate) memory: &'a dyn Memory,
    pub(crate) shared: Option<Sources<'a>>,
}

impl Service {
    /// For a question that is asked once. `work` runs a second time if the cache turns out to be damaged.
    pub(crate) fn with_source<T>(
        &self,
        options: &SourceOptions,
        purpose: Purpose,
        job: &Job,
        work: impl Fn(Sources<'_>) -> Result<T>,
    ) -> Result<T> {
        self.with_sources(options, purpose, &self.memory(options.learning(), job), job, |sources, _| work(sources))
    }

    /// As [`Service::with_source`], with a memory that may outlive it. `work` is also given any network that is used.
    pub(crate) fn with_sources<T>(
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
                let settings = (!options.offline).then_some(&self.network);
                work(&Network::new(Cache::temporary()?, settings, purpose, job).at_fixed_time(stored))
            }
        }
    }

    pub(crate) fn with_network<T>(
        &self,
        offline: bool,
        purpose: Purpose,
        job: &Job,
        work: impl Fn(&Network) -> Result<T>,
    ) -> Result<T> {
        let cache = self.open_cache()?;
        let run = || {
            let network = Network::new(cache.clone(), (!offline).then_some(&self.network), purpose, job);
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
