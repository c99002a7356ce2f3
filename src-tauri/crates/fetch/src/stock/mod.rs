//! Internal: what one data folder has of the RPKI, and the way to more.

mod sources;

use std::path::{Path, PathBuf};

use holdmark_formats::input;
use holdmark_objects::Result;
use holdmark_system::files;
use serde::Serialize;
use ts_rs::TS;

use crate::anchors::{self, Anchors};
use crate::uplink::{ConnectionTest, Uplink};
use crate::{Cache, CachedRepository, Histories, Learning};

pub use sources::{Opened, SourceOptions};

/// What the cache holds. All of it can be fetched again.
#[derive(Clone, Debug, Serialize, TS)]
pub struct CacheStatus {
    /// Inside the data folder. It may not exist yet.
    pub folder: String,
    /// Of its files on disk, which may be more than its objects take.
    pub bytes: u64,
    /// Current ones, in all repositories.
    pub objects: i64,
    /// The largest first.
    pub repositories: Vec<CachedRepository>,
}

/// The anchors, the cache and the memory of revocations. Nothing is opened until it is needed.
#[derive(Clone)]
pub struct Stock<'a> {
    home: &'a Path,
    uplink: Uplink,
}

impl<'a> Stock<'a> {
    /// The data folder need not exist yet.
    pub fn new(home: &'a Path, uplink: Uplink) -> Self {
        Self { home, uplink }
    }

    /// They are read anew for each question.
    pub fn anchors(&self) -> Anchors<'a> {
        Anchors(self.home)
    }

    fn cache_folder(&self) -> PathBuf {
        self.home.join("cache")
    }

    /// The one memory of revocations, as it is stored.
    pub fn histories(&self, learning: Learning) -> Histories {
        Histories::new(self.home, &self.cache_folder(), learning)
    }

    fn open_cache(&self) -> Result<Cache> {
        files::make_home(self.home)?;
        Cache::open(&self.cache_folder())
    }

    /// Tries the servers of the anchors in these `files`, or else of the usual ones.
    pub fn test_connection(&self, files: &[PathBuf], job: &crate::Job) -> Result<ConnectionTest> {
        let anchors = self.anchors().named_or_usual(files)?;
        anchors::check_any(&anchors)?;
        self.uplink.test(&anchors::tals(&anchors), &self.open_cache()?, job)
    }

    /// Creates no cache where there is none, and empties a damaged one.
    pub fn status(&self) -> Result<CacheStatus> {
        let folder = self.cache_folder();
        let (bytes, repositories) = if input::is_there(&folder)? {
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
    pub fn clear(&self) -> Result<CacheStatus> {
        // An earlier release kept that memory in the cache.
        self.histories(Learning::ForGood).rescue()?;
        self.empty_cache()?;
        self.status()
    }

    /// Clears the cache, and forgets every revocation and manifest that has been read.
    pub fn forget(&self) -> Result<CacheStatus> {
        self.empty_cache()?;
        self.histories(Learning::ForGood).forget()?;
        self.status()
    }

    fn empty_cache(&self) -> Result<()> {
        if input::is_there(&self.cache_folder())? { self.open_cache()?.clear() } else { Ok(()) }
    }
}
