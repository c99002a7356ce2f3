//! Shows and clears the cache, and opens it for the actions that read the RPKI.

mod sources;

use std::path::PathBuf;

use holdmark_fetch::{Cache, CachedRepository, Histories, Job, Learning};
use holdmark_objects::Result;
use holdmark_reviews::Store;
use serde::Serialize;
pub(crate) use sources::Opened;
pub use sources::SourceOptions;
use ts_rs::TS;

use crate::Service;
use crate::service::is_there;

/// What the cache holds. All of it can be fetched again.
#[derive(Clone, Debug, Serialize, TS)]
pub struct CacheStatus {
    /// Inside the data folder. It may not exist yet.
    pub folder: String,
    /// On disk.
    pub bytes: u64,
    /// Current ones, in all repositories.
    pub objects: i64,
    /// The largest first.
    pub repositories: Vec<CachedRepository>,
}

impl Service {
    fn cache_folder(&self) -> PathBuf {
        self.home().join("cache")
    }

    /// The one memory of revocations. A new one first learns what an earlier release's reviews had seen.
    pub(crate) fn memory(&self, learning: Learning, job: &Job) -> Histories {
        let memory = self.histories(learning);
        if memory.is_new()
            && let Ok(Some(store)) = Store::existing(self.home())
        {
            // What fails here is tried again, and told of, by each check of those reviews.
            self.prove_old_revocations(&store, job).ok();
        }
        memory
    }

    pub(crate) fn histories(&self, learning: Learning) -> Histories {
        Histories::new(self.home(), &self.cache_folder(), learning)
    }

    fn open_cache(&self) -> Result<Cache> {
        self.make_home()?;
        Cache::open(&self.cache_folder())
    }

    /// Creates no cache where there is none, and empties a damaged one.
    pub fn cache_status(&self) -> Result<CacheStatus> {
        let folder = self.cache_folder();
        let (bytes, repositories) = if is_there(&folder)? {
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

    /// Keys, CA state, anchors and the memory of revocations are elsewhere, and stay.
    pub fn cache_clear(&self) -> Result<CacheStatus> {
        // An earlier release kept that memory in the cache.
        self.histories(Learning::ForGood).rescue()?;
        self.empty_cache()?;
        self.cache_status()
    }

    /// Clears the cache, and forgets every revocation and manifest that has been read. An older copy can then pass.
    pub fn cache_forget(&self) -> Result<CacheStatus> {
        // Or the next check would learn it again. Reviews that cannot be read are no reason to keep a damaged memory.
        if let Ok(Some(store)) = Store::existing(self.home()) {
            store.prove_old_revocations(|_, _, _| Ok(()))?;
        }
        self.empty_cache()?;
        self.histories(Learning::ForGood).forget()?;
        self.cache_status()
    }

    fn empty_cache(&self) -> Result<()> {
        if is_there(&self.cache_folder())? { self.open_cache()?.clear() } else { Ok(()) }
    }
}
