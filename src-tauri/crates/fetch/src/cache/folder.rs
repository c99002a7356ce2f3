//! Reads one folder of one repository from the cache.

use std::collections::HashMap;
use std::sync::OnceLock;

use holdmark_objects::{Digest, Result, Timestamp, sha256};
use holdmark_validator::{Completeness, Folder};
use rusqlite::{OptionalExtension, Row, params};

use super::{Cache, Repository};

/// A folder this small is read with one query.
const SMALL_FILES: usize = 96;
const SMALL_BYTES: usize = 1 << 20;

/// The second parameter leaves out ROAs.
const SELECT_FILES: &str =
    "SELECT name, current, digest, bytes FROM object WHERE folder = ?1 AND NOT (?2 AND substr(name, -4) = '.roa')";

struct StoredFile {
    name: String,
    is_current: bool,
    digest: Digest,
    bytes: Vec<u8>,
}

impl StoredFile {
    fn read(row: &Row<'_>) -> rusqlite::Result<Self> {
        Ok(Self { name: row.get(0)?, is_current: row.get(1)?, digest: row.get(2)?, bytes: row.get(3)? })
    }
}

pub(crate) struct CachedFolder {
    cache: Cache,
    /// `None` if the repository has no such folder.
    pub(crate) place: Option<Place>,
    fetched_at: Timestamp,
    relay: Option<String>,
    /// Whether the repository was fetched in this run.
    pub(crate) is_current: bool,
    /// Set for the last good copy, whose files are found by digest.
    pub(super) pinned_manifest: Option<Digest>,
    /// The manifest whose files were all found in this version of the folder.
    pub(super) checked_manifest: Option<Digest>,
    /// The summary of that manifest, and the names that it does not list.
    pub(super) summary: Option<(Vec<u8>, String)>,
    small: OnceLock<Option<Vec<StoredFile>>>,
}

/// A folder and its version.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Place(pub(super) i64, pub(super) i64);

/// The file in the directory `uri` of a repository that has this name and digest, whether or not it is current.
pub(super) fn find_file(
    connection: &rusqlite::Connection,
    repository: &Repository,
    uri: &str,
    name: &str,
    digest: &Digest,
) -> rusqlite::Result<Option<Vec<u8>>> {
    let mut find = connection.prepare_cached(
        "SELECT bytes FROM folder JOIN object ON folder = folder.id
         WHERE repository = ? AND uri = ? AND name = ? AND digest = ?",
    )?;
    find.query_row(params![repository.id, uri, name, digest], |row| row.get(0)).optional()
}

impl Cache {
    /// See [`find_file`].
    pub(crate) fn file(
        &self,
        repository: &Repository,
        uri: &str,
        name: &str,
        digest: &Digest,
    ) -> Result<Option<Vec<u8>>> {
        self.read(|connection| find_file(connection, repository, uri, name, digest))
    }

    /// The folder as `repository` has it now.
    pub(crate) fn current_folder(&self, repository: &Repository, uri: &str) -> Result<CachedFolder> {
        let place = self.read(|connection| {
            let mut find =
                connection.prepare_cached("SELECT id, version FROM folder WHERE repository = ? AND uri = ?")?;
            find.query_row(params![repository.id, uri], |row| Ok(Place(row.get(0)?, row.get(1)?))).optional()
        })?;
        Ok(CachedFolder::new(self, place, repository.fetched_at, repository.relay.clone()))
    }
}

impl CachedFolder {
    pub(super) fn new(cache: &Cache, place: Option<Place>, fetched_at: Timestamp, relay: Option<String>) -> Self {
        Self {
            cache: cache.clone(),
            place,
            fetched_at,
            relay,
            is_current: false,
            pinned_manifest: None,
            checked_manifest: None,
            summary: None,
            small: OnceLock::new(),
        }
    }

    /// The files that will be asked for, or `None` if there are too many for one read.
    fn read_small(&self, folder: i64) -> Option<Vec<StoredFile>> {
        let read_all = |connection: &rusqlite::Connection| {
            // Once a folder has been checked, its ROAs are known from their proofs or not needed at all.
            let mut statement = connection.prepare_cached(SELECT_FILES)?;
            let (mut files, mut size) = (Vec::new(), 0);
            for file in statement.query_map(params![folder, self.checked_manifest.is_some()], StoredFile::read)? {
                let file = file?;
                size += file.bytes.len();
                if size > SMALL_BYTES || files.len() == SMALL_FILES {
                    return Ok(None);
                }
                files.push(file);
            }
            Ok(Some(files))
        };
        self.summary.is_none().then(|| self.cache.read(read_all).ok())??
    }

    pub(crate) fn is_writable(&self) -> bool {
        !self.cache.is_read_only()
    }

    /// The name and digest of every current file.
    pub(crate) fn digests(&self) -> Result<HashMap<String, Digest>> {
        let Some(Place(folder, _)) = self.place else { return Ok(HashMap::new()) };
        self.cache.read(|connection| {
            let mut all =
                connection.prepare_cached("SELECT name, digest FROM object WHERE folder = ? AND current = 1")?;
            all.query_map([folder], |row| Ok((row.get(0)?, row.get(1)?)))?.collect()
        })
    }
}

impl Folder for CachedFolder {
    fn read(&self, name: &str, digest: Option<&Digest>) -> Result<Option<Vec<u8>>> {
        let Some(Place(folder, _)) = self.place else { return Ok(None) };
        let pinned = self.pinned_manifest.as_ref().map(|manifest| digest.unwrap_or(manifest));
        let is_wanted =
            |file: &&StoredFile| file.name == name && pinned.map_or(file.is_current, |pinned| file.digest == *pinned);
        if let Some(file) = self.small.get_or_init(|| self.read_small(folder)).iter().flatten().find(is_wanted) {
            return Ok(Some(file.bytes.clone()));
        }
        self.cache.read(|connection| {
            let query =
                "SELECT bytes FROM object WHERE folder = ?1 AND name = ?2 AND iif(?3 IS NULL, current, digest = ?3)";
            connection.prepare_cached(query)?.query_row(params![folder, name, pinned], |row| row.get(0)).optional()
        })
    }

    fn completeness(&self, manifest: &Digest) -> Completeness {
        if self.checked_manifest.as_ref() == Some(manifest) { Completeness::Checked } else { Completeness::Unchecked }
    }

    fn summary(&self) -> Option<&[u8]> {
        Some(&self.summary.as_ref()?.0)
    }

    fn listed(&self, name: &str) -> Option<Digest> {
        let Place(folder, version) = self.place?;
        self.summary.as_ref().filter(|(_, unlisted)| unlisted.lines().all(|other| other != name))?;
        // Another process may have changed the folder since it was opened.
        let query = "SELECT digest FROM object JOIN folder ON folder = folder.id
            WHERE folder = ? AND version = ? AND name = ? AND current = 1";
        self.cache
            .read(|connection| connection.query_row(query, params![folder, version, name], |row| row.get(0)).optional())
            .ok()?
    }

    fn fetched_at(&self) -> Option<Timestamp> {
        Some(self.fetched_at)
    }

    fn is_current(&self) -> bool {
        self.is_current
    }

    fn relay(&self) -> Option<&str> {
        self.relay.as_deref()
    }

    /// SQLite has no checksums, so a failed point may be the cache's own fault.
    fn suspect(&self) {
        let Some(Place(folder, _)) = self.place else { return };
        let is_whole = self.cache.read(|connection| {
            let mut all = connection.prepare_cached(SELECT_FILES)?;
            Ok(all
                .query_map(params![folder, false], StoredFile::read)?
                .all(|file| file.is_ok_and(|file| sha256(&file.bytes) == file.digest)))
        });
        if is_whole == Ok(false) {
            self.cache.mark_damaged();
        }
    }
}
