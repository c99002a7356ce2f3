//! Reads publication points from the cache, and keeps the last good copy of each.

use std::collections::HashMap;
use std::sync::OnceLock;

use holdmark_objects::{Digest, Hasher, Number, Result, Timestamp, sha256};
use holdmark_validator::{Completeness, Folder, LastGood, Point, ValidCa};
use rusqlite::{OptionalExtension, Row, params};

use super::repositories::time;
use super::update::prune;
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
    /// Set for the last good copy, whose files are found by digest.
    pinned_manifest: Option<Digest>,
    /// The manifest whose files were all found in this version of the folder.
    checked_manifest: Option<Digest>,
    small: OnceLock<Option<Vec<StoredFile>>>,
}

/// A folder and its version.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Place(i64, i64);

/// A point that has passed every check, waiting to be written.
pub(crate) struct GoodPoint {
    key: Digest,
    place: Place,
    name: String,
    manifest: Digest,
    number: Number,
    this_update: Timestamp,
    proved: Option<Vec<u8>>,
}

impl GoodPoint {
    pub(crate) fn new(ca: &ValidCa, point: &Point, place: Place, proved: Option<Vec<u8>>) -> Self {
        let (name, manifest) = (ca.access().manifest.split().1.to_owned(), &point.manifest);
        Self {
            key: key_of(ca),
            place,
            name,
            manifest: point.manifest_digest,
            number: manifest.number,
            this_update: manifest.period.start,
            proved,
        }
    }
}

/// Numbers start afresh when the manifest's name changes (RFC 9981).
fn key_of(ca: &ValidCa) -> Digest {
    let mut hasher = Hasher::default();
    hasher.update(ca.key().spki());
    hasher.update(ca.access().manifest.as_str().as_bytes());
    hasher.finish()
}

impl Cache {
    fn cached_folder(&self, place: Option<Place>, fetched_at: Timestamp) -> CachedFolder {
        CachedFolder {
            cache: self.clone(),
            place,
            fetched_at,
            pinned_manifest: None,
            checked_manifest: None,
            small: OnceLock::new(),
        }
    }

    /// The folder as `repository` has it now.
    pub(crate) fn current_folder(&self, repository: &Repository, uri: &str) -> Result<CachedFolder> {
        let place = self.read(|connection| {
            let mut find =
                connection.prepare_cached("SELECT id, version FROM folder WHERE repository = ? AND uri = ?")?;
            find.query_row(params![repository.id, uri], |row| Ok(Place(row.get(0)?, row.get(1)?))).optional()
        })?;
        Ok(self.cached_folder(place, repository.fetched_at))
    }

    /// Also tells `current` if its files have been checked before.
    pub(crate) fn last_good(
        &self,
        ca: &ValidCa,
        current: Option<&mut CachedFolder>,
        with_proofs: bool,
    ) -> Result<Option<LastGood>> {
        let query = "SELECT folder, point.version, folder.version, manifest, number, this_update, fetched_at, iif(?2, proved, NULL)
            FROM point JOIN folder ON folder = folder.id JOIN repository ON repository = repository.id WHERE key = ?1";
        let read = |row: &Row<'_>| {
            let (checked, now) = (Place(row.get(0)?, row.get(1)?), Place(row.get(0)?, row.get(2)?));
            let (manifest, this_update) = (row.get(3)?, time(row, 5)?);
            // Once the folder has moved on, all that is known is that this copy was current when it was issued.
            let mut folder = self.cached_folder(Some(now), if checked == now { time(row, 6)? } else { this_update });
            (folder.pinned_manifest, folder.checked_manifest) = (Some(manifest), (checked == now).then_some(manifest));
            if let Some(current) = current.filter(|current| current.place == Some(checked)) {
                current.checked_manifest = Some(manifest);
            }
            let number = Number::from_bytes(row.get_ref(4)?.as_blob()?).unwrap_or_default();
            let proved = row.get_ref(7)?.as_blob_or_null()?.unwrap_or_default().to_vec();
            Ok(LastGood { number, this_update, manifest, folder: Box::new(folder), proved })
        };
        self.read(|connection| {
            connection.prepare_cached(query)?.query_row(params![key_of(ca), with_proofs], read).optional()
        })
    }

    pub(crate) fn keep(&self, points: &[GoodPoint]) -> Result<()> {
        self.write(|transaction| {
            let mut find = transaction.prepare_cached("SELECT folder FROM point WHERE key = ?")?;
            // Another process may have kept a newer manifest meanwhile, or dropped the folder.
            let mut store = transaction.prepare_cached(
                "INSERT INTO point SELECT ?1, id, ?3, ?4, ?5, ?6, ?7, ?8 FROM folder WHERE id = ?2
                 ON CONFLICT DO UPDATE SET folder = ?2, version = ?3, manifest = ?5, number = ?6, this_update = ?7,
                    proved = coalesce(?8, proved)
                 WHERE manifest = ?5 OR this_update < ?7",
            )?;
            for point in points {
                let before: Option<i64> = find.query_row([point.key], |row| row.get(0)).optional()?;
                let (Place(folder, version), proved) = (point.place, &point.proved);
                let (number, issued) = (point.number.as_bytes(), point.this_update.as_millisecond());
                store.execute(params![
                    point.key,
                    folder,
                    version,
                    point.name,
                    point.manifest,
                    number,
                    issued,
                    proved
                ])?;
                before.map(|folder| prune(transaction, folder)).transpose()?;
            }
            Ok(())
        })
    }
}

impl CachedFolder {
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
        self.cache.read(read_all).ok()?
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

    /// SQLite has no checksums, so a failed point may be the cache's own fault.
    pub(crate) fn look_for_damage(&self) {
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

    fn fetched_at(&self) -> Option<Timestamp> {
        Some(self.fetched_at)
    }
}
