//! Chooses where objects come from: a mirror, the cache, or the repositories through the cache.

use std::path::PathBuf;

use holdmark_fetch::{Cache, CachedRepository, Job, Local, Mirror, Network, Purpose};
use holdmark_objects::{Result, Timestamp};
use holdmark_validator::Source;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::{Service, dates, input};

/// What `verify` and `validate` share.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
pub struct SourceOptions {
    /// These replace the trust anchors.
    pub tals: Vec<PathBuf>,
    pub mirror: Option<PathBuf>,
    pub offline: bool,
    /// Judge at this time instead of now.
    pub at: Option<String>,
}

impl SourceOptions {
    pub(crate) fn time(&self) -> Result<Timestamp> {
        self.at.as_deref().map_or_else(|| Ok(dates::now()), dates::parse_time)
    }

    pub(crate) fn check_mirror(&self) -> Result<()> {
        let Some(mirror) = &self.mirror else { return Ok(()) };
        mirror.read_dir().map(drop).map_err(|error| input::unreadable(mirror, &error))
    }
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct CacheStatus {
    pub folder: String,
    pub bytes: u64,
    pub objects: i64,
    pub repositories: Vec<CachedRepository>,
}

impl Service {
    fn cache_folder(&self) -> PathBuf {
        self.home().join("cache")
    }

    fn open_cache(&self) -> Result<Cache> {
        self.make_home()?;
        Cache::open(&self.cache_folder())
    }

    /// `work` runs a second time if the cache turns out to be damaged.
    pub(crate) fn with_source<T>(
        &self,
        options: &SourceOptions,
        purpose: Purpose,
        job: &Job,
        work: impl Fn(&dyn Source) -> Result<T>,
    ) -> Result<T> {
        if let Some(mirror) = &options.mirror {
            return work(&Local::new(Mirror(mirror.clone()), job));
        }
        if options.at.is_none() {
            return self.with_network(options.offline, purpose, job, |network| work(network));
        }
        // What holds at another time must never become the cache's "last good copy".
        match Cache::read_only(&self.cache_folder()) {
            Some(stored) if options.offline => work(&Network::new(stored, None, purpose, job)),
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
        if cache.is_damaged() { cache.clear().and_then(|()| run()) } else { first }
    }

    pub fn cache_status(&self) -> Result<CacheStatus> {
        let folder = self.cache_folder();
        let (bytes, repositories) = if folder.exists() {
            let cache = self.open_cache()?;
            let repositories = match cache.repositories() {
                Err(_) if cache.is_damaged() => cache.clear().map(|()| Vec::new()),
                other => other,
            };
            (cache.bytes(), repositories?)
        } else {
            (0, Vec::new())
        };
        let objects = repositories.iter().map(|repository| repository.objects).sum();
        Ok(CacheStatus { folder: folder.display().to_string(), bytes, objects, repositories })
    }

    /// Keys, CA state and anchors are elsewhere, and stay.
    pub fn cache_clear(&self) -> Result<CacheStatus> {
        if self.cache_folder().exists() {
            self.open_cache()?.clear()?;
        }
        self.cache_status()
    }
}
