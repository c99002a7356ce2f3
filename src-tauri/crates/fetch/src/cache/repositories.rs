//! What the cache knows about repositories and trust anchors, and when it forgets them.

use holdmark_objects::{Digest, Result, Tal, Timestamp, sha256};
use rusqlite::{OptionalExtension, Row, params};
use serde::Serialize;
use ts_rs::TS;

use super::{Cache, Failure, Update};
use crate::transport::erik::relay_in;

const FORGET_AFTER_MILLISECONDS: i64 = 30 * 86_400_000;
/// Four times the whole RPKI, over both transports.
const MAX_BYTES: u64 = 8 << 30;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Repository {
    pub(crate) id: i64,
    pub(crate) fetched_at: Timestamp,
    /// The transport's own notes.
    pub(crate) state: String,
    /// The one that it came through.
    pub(crate) relay: Option<String>,
}

impl Repository {
    /// The notes of an RRDP repository are long, and only its own fetch needs them.
    pub(crate) fn without_state(self) -> Self {
        Self { state: String::new(), ..self }
    }
}

/// One repository in the cache. Each is kept apart, so that none can overwrite another (RFC 8182 section 3.4.2).
#[derive(Clone, Debug, Serialize, TS)]
pub struct CachedRepository {
    /// An RRDP notification file or an rsync directory. What `--quick` fetched has its manifest's address and `#quick`.
    /// What came through a relay ends in `@` and the relay's address.
    pub address: String,
    /// The files that it has now, without those kept for a last good copy.
    pub objects: i64,
    /// When it was last found to be up to date, whether or not anything had changed.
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

fn read_repository(row: &Row<'_>) -> rusqlite::Result<Repository> {
    let relay = relay_in(row.get_ref(3)?.as_str()?).map(str::to_owned);
    Ok(Repository { id: row.get(0)?, fetched_at: time(row, 1)?, state: row.get(2)?, relay })
}

fn find(connection: &rusqlite::Connection, address: &str) -> rusqlite::Result<Option<Repository>> {
    let mut find =
        connection.prepare_cached("SELECT id, fetched_at, state, address FROM repository WHERE address = ?")?;
    find.query_row([address], read_repository).optional()
}

/// One write transaction.
pub(crate) struct Batch<'a>(&'a rusqlite::Connection);

impl Batch<'_> {
    /// Changes one repository, and notes its new `state` and that it was fetched just now.
    ///
    /// `change` is not called, and `false` is returned, if another process has moved the state on from `from`.
    pub(crate) fn update(
        &self,
        address: &str,
        from: Option<&str>,
        state: &str,
        change: impl FnOnce(&mut Update<'_>) -> Result<(), Failure>,
    ) -> Result<bool, Failure> {
        if find(self.0, address)?.map(|found| found.state).unwrap_or_default() != from.unwrap_or_default() {
            return Ok(false);
        }
        let mut store = self.0.prepare_cached(
            "INSERT INTO repository (address, fetched_at, state) VALUES (?1, ?2, ?3)
             ON CONFLICT DO UPDATE SET fetched_at = ?2, state = ?3 RETURNING id",
        )?;
        let id = store.query_row(params![address, Timestamp::now().as_millisecond(), state], |row| row.get(0))?;
        let mut update = Update::new(self.0, id);
        change(&mut update)?;
        update.finish()?;
        Ok(true)
    }
}

impl Cache {
    pub(crate) fn repository(&self, address: &str) -> Result<Option<Repository>> {
        self.read(|connection| find(connection, address))
    }

    /// The newest whose address starts so. Addresses are ASCII.
    pub(crate) fn newest_at(&self, start: &str) -> Result<Option<Repository>> {
        let query = "SELECT id, fetched_at, state, address FROM repository
            WHERE address BETWEEN ?1 AND ?1 || char(127) ORDER BY fetched_at DESC LIMIT 1";
        self.read(|connection| connection.prepare_cached(query)?.query_row([start], read_repository).optional())
    }

    /// Drops these repositories, but for any that holds a last good copy.
    pub(crate) fn drop_unless_good(&self, addresses: &[String]) -> Result<()> {
        let query = "DELETE FROM repository WHERE address = ?
            AND NOT EXISTS (SELECT 1 FROM folder JOIN point ON folder = folder.id WHERE repository = repository.id)";
        let drop_all = |db: &rusqlite::Transaction<'_>| {
            Ok(addresses.iter().try_for_each(|address| db.prepare_cached(query)?.execute([address]).map(drop))?)
        };
        if addresses.is_empty() { Ok(()) } else { self.write(drop_all) }
    }

    /// As [`Batch::update`], in a transaction of its own.
    pub(crate) fn update(
        &self,
        address: &str,
        from: Option<&str>,
        state: &str,
        change: impl FnOnce(&mut Update<'_>) -> Result<(), Failure>,
    ) -> Result<bool> {
        self.batch(|batch| batch.update(address, from, state, change))
    }

    /// Changes any number of repositories, all or nothing.
    pub(crate) fn batch<T>(&self, work: impl FnOnce(&Batch<'_>) -> Result<T, Failure>) -> Result<T> {
        self.write(|transaction| work(&Batch(transaction)))
    }

    /// Those with the most objects first.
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
        self.trim_starts();
        self.write(|transaction| {
            let long_ago = Timestamp::now().as_millisecond() - FORGET_AFTER_MILLISECONDS;
            transaction.execute("DELETE FROM repository WHERE fetched_at < ?", [long_ago])?;
            transaction.execute("DELETE FROM anchor WHERE fetched_at < ?", [long_ago])?;
            transaction.execute("DELETE FROM note WHERE written_at < ?", [long_ago])?;
            let size = "SELECT (page_count - freelist_count) * page_size FROM pragma_page_count, pragma_freelist_count, pragma_page_size";
            let oldest = "DELETE FROM repository WHERE id = (SELECT id FROM repository ORDER BY fetched_at LIMIT 1)";
            while transaction.query_row(size, [], |row| row.get::<_, i64>(0))?.cast_unsigned() > MAX_BYTES && transaction.execute(oldest, [])? > 0 {}
            transaction.prepare("PRAGMA incremental_vacuum")?.query_map([], |_| Ok(()))?.count();
            Ok(())
        })
    }
}
