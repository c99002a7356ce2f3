//! The cache: one disposable SQLite file that several processes may use at once.

mod folder;
mod notes;
mod points;
mod repositories;
mod update;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Duration;

pub(crate) use folder::CachedFolder;
use holdmark_objects::{Action, Fault, Problem, Result};
pub(crate) use points::{GoodPoint, Proofs};
pub use repositories::CachedRepository;
pub(crate) use repositories::{Batch, Repository, StoredAnchor};
use rusqlite::config::DbConfig;
use rusqlite::{Connection, ErrorCode, Transaction, TransactionBehavior};
pub(crate) use update::Update;

use crate::histories::Row;
use crate::lock;

/// Raise it when the schema changes, or when a proof comes to mean more: another version is thrown away.
const VERSION: i32 = 3;
const FILE_NAME: &str = "cache.sqlite";

pub(crate) const UNUSABLE: Fault = Fault::local(
    "cache.unusable",
    "Check the free space and permissions of the data folder, or run `holdmark cache clear`.",
)
.action(Action::ClearCache);

/// Fetched objects, and the last good copy of each point.
///
/// Losing it loses no key, no setting and no revocation. Clones share their connections.
#[derive(Clone)]
pub struct Cache(Arc<Shared>);

struct Shared {
    idle: Mutex<Vec<Connection>>,
    /// Threads queue here, rather than polling SQLite's lock.
    writer: Mutex<()>,
    damaged: AtomicBool,
    folder: PathBuf,
    /// Dropped last, so that a temporary folder is removed once the connections are closed.
    access: Access,
}

enum Access {
    ReadWrite,
    ReadOnly,
    Temporary { _folder: tempfile::TempDir },
}

impl Cache {
    /// Opens or makes the cache in `folder`. One that is damaged, or of another version, is emptied.
    pub fn open(folder: &Path) -> Result<Self> {
        std::fs::create_dir_all(folder).map_err(|error| unusable(folder, &error))?;
        Self::new(folder, Access::ReadWrite).prepared()
    }

    /// `None` unless a usable cache is there. Nothing is written to it.
    pub fn read_only(folder: &Path) -> Option<Self> {
        let cache = folder.join(FILE_NAME).is_file().then(|| Self::new(folder, Access::ReadOnly))?;
        (cache.read(version).ok()? == VERSION).then_some(cache)
    }

    /// An empty cache that vanishes with its last clone.
    pub fn temporary() -> Result<Self> {
        let folder = tempfile::Builder::new().prefix("holdmark-").tempdir();
        let folder = folder.map_err(|error| unusable(&std::env::temp_dir(), &error))?;
        let path = folder.path().to_owned();
        Self::new(&path, Access::Temporary { _folder: folder }).prepared()
    }

    fn new(folder: &Path, access: Access) -> Self {
        let (idle, writer, damaged) = Default::default();
        Self(Arc::new(Shared { idle, writer, damaged, folder: folder.to_owned(), access }))
    }

    fn prepared(self) -> Result<Self> {
        match self.read(version) {
            Ok(VERSION) => self.make_notes(),
            Ok(0) => self.create()?,
            Err(problem) if !self.is_damaged() => return Err(problem),
            _ => self.clear()?,
        }
        Ok(self)
    }

    fn create(&self) -> Result<()> {
        let set_up = "PRAGMA page_size = 16384; PRAGMA auto_vacuum = INCREMENTAL; PRAGMA journal_mode = WAL";
        // Changing the journal does not wait for another process that is doing the same.
        for _ in 0..100 {
            if self.read(|connection| connection.execute_batch(set_up)).is_ok() {
                break;
            }
            std::thread::sleep(Duration::from_millis(20));
        }
        self.write(|transaction| {
            if version(transaction)? == 0 {
                transaction.execute_batch(include_str!("schema.sql"))?;
                transaction.execute_batch(notes::SCHEMA)?;
                transaction.pragma_update(None, "user_version", VERSION)?;
            }
            Ok(())
        })
    }

    /// Empties the cache, however damaged, without pulling the file from under other processes if it can.
    pub fn clear(&self) -> Result<()> {
        lock(&self.0.idle).clear();
        let reset = || {
            let connection = holdmark_system::database::open(&self.0.folder.join(FILE_NAME))?;
            connection.busy_timeout(Duration::from_secs(60))?;
            // Reading the schema first keeps the write-ahead log; it fails on a damaged file, which is fine.
            connection.prepare("SELECT 1 FROM sqlite_schema").ok();
            connection.set_db_config(DbConfig::SQLITE_DBCONFIG_RESET_DATABASE, true)?;
            connection.execute_batch("VACUUM")
        };
        if reset().is_err() {
            for path in self.files().filter(|path| path.exists()) {
                std::fs::remove_file(&path).map_err(|error| unusable(&path, &error))?;
            }
        }
        self.starts().for_each(|path| drop(std::fs::remove_file(path)));
        self.0.damaged.store(false, Relaxed);
        self.create()?;
        self.read(|connection| connection.execute_batch("PRAGMA auto_vacuum = INCREMENTAL; VACUUM"))
    }

    fn files(&self) -> impl Iterator<Item = PathBuf> {
        ["", "-wal", "-shm"].into_iter().map(|suffix| self.0.folder.join(format!("{FILE_NAME}{suffix}")))
    }

    /// The size on disk.
    pub fn bytes(&self) -> u64 {
        self.files().chain(self.starts()).filter_map(|path| path.metadata().ok()).map(|found| found.len()).sum()
    }

    /// Whether damage was met. Whoever sees this should clear the cache and start again.
    pub fn is_damaged(&self) -> bool {
        self.0.damaged.load(Relaxed)
    }

    /// What earlier releases remembered in the cache in `folder`. One that is damaged has nothing.
    pub(crate) fn old_histories(folder: &Path) -> Result<Vec<Row>> {
        if !holdmark_system::files::exists(&folder.join(FILE_NAME)).map_err(|error| unusable(folder, &error))? {
            return Ok(Vec::new());
        }
        let cache = Self::new(folder, Access::ReadOnly);
        let row = |row: &rusqlite::Row<'_>| Ok(Row { key: row.get(0)?, is_followed: row.get(1)?, bytes: row.get(2)? });
        let all =
            cache.read(|db| db.prepare("SELECT key, is_followed, bytes FROM history")?.query_map([], row)?.collect());
        all.or_else(|problem| if cache.is_damaged() { Ok(Vec::new()) } else { Err(problem) })
    }

    pub(crate) fn mark_damaged(&self) {
        self.0.damaged.store(true, Relaxed);
    }

    pub(crate) fn is_read_only(&self) -> bool {
        matches!(self.0.access, Access::ReadOnly)
    }

    /// Downloads wait here, on the same disk as the cache.
    pub(crate) fn folder(&self) -> &Path {
        &self.0.folder
    }

    fn connect(&self) -> rusqlite::Result<Connection> {
        let connection = holdmark_system::database::open(&self.0.folder.join(FILE_NAME))?;
        connection.busy_timeout(Duration::from_secs(600))?;
        // A power cut may lose the last update, but not half of it.
        connection.execute_batch(
            "PRAGMA synchronous = NORMAL; PRAGMA foreign_keys = ON; PRAGMA journal_size_limit = 4194304",
        )?;
        connection.pragma_update(None, "query_only", self.is_read_only())?;
        Ok(connection)
    }

    fn with_connection<T>(&self, work: impl FnOnce(&mut Connection) -> Result<T, Failure>) -> Result<T> {
        let idle = lock(&self.0.idle).pop();
        let mut connection = idle.map_or_else(|| self.connect(), Ok).map_err(|error| self.explain(&error))?;
        let result = work(&mut connection);
        lock(&self.0.idle).push(connection);
        result.map_err(|failure| match failure {
            Failure::Database(error) => self.explain(&error),
            Failure::Other(problem) => problem,
        })
    }

    fn read<T>(&self, work: impl FnOnce(&Connection) -> rusqlite::Result<T>) -> Result<T> {
        self.with_connection(|connection| Ok(work(connection)?))
    }

    /// All or nothing.
    fn write<T>(&self, work: impl FnOnce(&Transaction<'_>) -> Result<T, Failure>) -> Result<T> {
        let _turn = lock(&self.0.writer);
        self.with_connection(|connection| {
            let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
            let value = work(&transaction)?;
            transaction.commit()?;
            Ok(value)
        })
    }

    fn explain(&self, error: &rusqlite::Error) -> Problem {
        use ErrorCode::{
            CannotOpen, DatabaseBusy, DatabaseLocked, DiskFull, OutOfMemory, PermissionDenied, ReadOnly,
            SystemIoFailure,
        };
        let is_outside = matches!(
            error.sqlite_error_code(),
            Some(
                CannotOpen
                    | DatabaseBusy
                    | DatabaseLocked
                    | DiskFull
                    | OutOfMemory
                    | PermissionDenied
                    | ReadOnly
                    | SystemIoFailure
            )
        );
        if !is_outside {
            self.mark_damaged();
        }
        unusable(&self.0.folder, error)
    }
}

fn version(connection: &Connection) -> rusqlite::Result<i32> {
    connection.pragma_query_value(None, "user_version", |row| row.get(0))
}

pub(crate) fn unusable(path: &Path, error: &dyn std::fmt::Display) -> Problem {
    UNUSABLE.because(format!("The cache in {} cannot be used: {error}.", path.display()))
}

/// Why a transaction is rolled back.
pub(crate) enum Failure {
    Database(rusqlite::Error),
    Other(Problem),
}

impl From<rusqlite::Error> for Failure {
    fn from(error: rusqlite::Error) -> Self {
        Self::Database(error)
    }
}

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Self {
        Self::Other(problem)
    }
}
