//! What the cache knows about repositories and trust anchors, and when it forgets them.

use std::time::Duration;

use holdmark_objects::{Digest, Result, Tal, Timestamp, sha256};
use rusqlite::{OptionalExtension, Row, params};
use serde::Serialize;
use ts_rs::TS;

use super::{Cache, Update};

const FORGET_AFTER_MILLISECONDS: i64 = 30 * 86_400_000;
/// Four times the whole RPKI, over both transports.
const MAX_BYTES: u64 = 8 << 30;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Repository {
    pub(crate) id: i64,
    pub(crate) fetched_at: Timestamp,
    /// The transport's own notes.
    pub(crate) state: String,
}

impl Repository {
    /// The notes of an RRDP repository are long, and only its own fetch needs them.
    pub(crate) fn without_state(self) -> Self {
        Self { state: String::new(), ..self }
    }
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct CachedRepository {
    /// An RRDP notification file or an rsync directory.
    pub address: String,
    pub objects: i64,
    #[ts(type = "string")]
    pub fetched_at: Timestamp,
}

pub(crate) struct StoredAnchor {
    pub(crate) uri: String,
    pub(crate) der: Vec<u8>,
    pub(crate) fetched_at: Timestamp,
}

pub(super) fn time(row: &Row<'_>, column: usize) -> rusqlite::Result<Timestamp> {
    Ok(Timestamp::from_millisecond(row.get(column)?).unwrap_or_default())
}

fn key_of(tal: &Tal) -> Digest {
    sha256(tal.encode().as_bytes())
}

fn find(connection: &rusqlite::Connection, address: &str) -> rusqlite::Result<Option<Repository>> {
    let read = |row: &Row<'_>| Ok(Repository { id: row.get(0)?, fetched_at: time(row, 1)?, state: row.get(2)? });
    connection
        .prepare_cached("SELECT id, fetched_at, state FROM repository WHERE address = ?")?
        .query_row([address], read)
        .optional()
}

impl Cache {
    pub(crate) fn repository(&self, address: &str) -> Result<Option<Repository>> {
        self.read(|connection| find(connection, address))
    }

    /// Changes one repository and notes its new `state`, all or nothing.
    ///
    /// `change` is not called, and `false` is returned, if another process has moved the state on from `from`.
    pub(crate) fn update(
        &self,
        address: &str,
        from: Option<&str>,
        state: &str,
        change: impl FnOnce(&mut Update<'_>) -> Result<(), super::Failure>,
    ) -> Result<bool> {
        self.write(|transaction| {
            if find(transaction, address)?.map(|found| found.state).unwrap_or_default() != from.unwrap_or_default() {
                return Ok(false);
            }
            let id = transaction.query_row(
                "INSERT INTO repository (address, fetched_at, state) VALUES (?1, ?2, ?3)
                 ON CONFLICT DO UPDATE SET fetched_at = ?2, state = ?3 RETURNING id",
                params![address, Timestamp::now().as_millisecond(), state],
                |row| row.get(0),
            )?;
            let mut update = Update::new(transaction, id);
            change(&mut update)?;
            update.finish()?;
            Ok(true)
        })
    }

    pub fn repositories(&self) -> Result<Vec<CachedRepository>> {
        self.read(|connection| {
            let mut statement = connection.prepare(
                "SELECT address, fetched_at,
                    (SELECT count(*) FROM folder JOIN object ON folder = folder.id WHERE repository = repository.id AND current)
                 FROM repository ORDER BY 3 DESC, address",
            )?;
            let read = |row: &Row<'_>| Ok(CachedRepository { address: row.get(0)?, fetched_at: time(row, 1)?, objects: row.get(2)? });
            statement.query_map([], read)?.collect()
        })
    }

    pub(crate) fn anchor(&self, tal: &Tal) -> Result<Option<StoredAnchor>> {
        let read = |row: &Row<'_>| Ok(StoredAnchor { uri: row.get(0)?, der: row.get(1)?, fetched_at: time(row, 2)? });
        let query = "SELECT uri, bytes, fetched_at FROM anchor WHERE key = ?";
        self.read(|connection| connection.query_row(query, [key_of(tal)], read).optional())
    }

    pub(crate) fn store_anchor(&self, tal: &Tal, uri: &str, der: &[u8]) -> Result<()> {
        let values = params![key_of(tal), uri, Timestamp::now().as_millisecond(), der];
        self.write(|transaction| {
            Ok(transaction.execute("REPLACE INTO anchor VALUES (?, ?, ?, ?)", values).map(drop)?)
        })
    }

    /// Forgets what has not been fetched for a month, then the oldest repositories while the cache is too large.
    pub(crate) fn trim(&self) -> Result<()> {
        self.write(|transaction| {
            let long_ago = Timestamp::now().as_millisecond() - FORGET_AFTER_MILLISECONDS;
            transaction.execute("DELETE FROM repository WHERE fetched_at < ?", [long_ago])?;
            transaction.execute("DELETE FROM anchor WHERE fetched_at < ?", [long_ago])?;
            let size = "SELECT (page_count - freelist_count) * page_size FROM pragma_page_count, pragma_freelist_count, pragma_page_size";
            let oldest = "DELETE FROM repository WHERE id = (SELECT id FROM repository ORDER BY fetched_at LIMIT 1)";
            while transaction.query_row(size, [], |row| row.get::<_, i64>(0))?.cast_unsigned() > MAX_BYTES && transaction.execute(oldest, [])? > 0 {}
            transaction.prepare("PRAGMA incremental_vacuum")?.query_map([], |_| Ok(()))?.count();
            Ok(())
        })?;
        self.remove_abandoned_downloads();
        Ok(())
    }

    /// A killed process leaves its rsync folder behind. No live one is older than the limit on a transfer.
    fn remove_abandoned_downloads(&self) {
        for entry in self.folder().read_dir().into_iter().flatten().flatten() {
            let age = entry.metadata().and_then(|found| found.modified()).ok().and_then(|time| time.elapsed().ok());
            if entry.file_name().to_string_lossy().starts_with(crate::rsync::DOWNLOAD_PREFIX)
                && age > Some(Duration::from_secs(3600))
            {
                std::fs::remove_dir_all(entry.path()).ok();
            }
        }
    }
}
