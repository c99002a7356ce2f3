//! `revocations.sqlite`, which is stored data and no part of the cache.

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use holdmark_objects::{Action, Digest, Fault, Hasher, Problem, Result, Timestamp};
use holdmark_system::database::{self, Schema, SchemaError};
use holdmark_system::files;
use rusqlite::{Connection, ErrorCode, OptionalExtension, Transaction, TransactionBehavior, params};

pub(super) const NAME: &str = "revocations.sqlite";
/// With SQLite's plain journal, so that it can be read in a folder that cannot be written.
const SCHEMA: Schema = Schema { storage: "", migrations: &[include_str!("001.sql")] };
/// For keys that only a validation of everything has met. Those that an answer has rested on are never dropped.
const FORGET_AFTER_MILLISECONDS: i64 = 400 * 86_400_000;

const NEWER: Fault = Fault::local("memory.newer-format", "Upgrade Holdmark. The file has not been changed.");
const UNUSABLE: Fault = Fault::local(
    "memory.unusable",
    "Check the data folder, its permissions and the free space, then try again. Nothing stored is lost.",
);
pub(crate) const DAMAGED: Fault = Fault::local(
    "memory.damaged",
    "Put back a copy of the file, or start the memory afresh with `holdmark cache clear --forget`.",
)
.action(Action::ForgetRevocations);

/// One key's history, as an earlier release kept it in the cache.
pub(crate) struct Row {
    pub(crate) key: Digest,
    pub(crate) is_followed: bool,
    pub(crate) bytes: Vec<u8>,
}

pub(super) struct File {
    db: Connection,
    path: PathBuf,
}

impl File {
    /// `None` if there surely is none.
    pub(super) fn open(path: &Path) -> Result<Option<Self>> {
        if !database::exists(path).map_err(|error| unreachable(path, &error))? {
            return Ok(None);
        }
        let file = Self { db: database::open(path).map_err(|error| explain(path, &error))?, path: path.to_owned() };
        file.sql(|db| db.busy_timeout(Duration::from_secs(60)))?;
        match SCHEMA.migrate(&file.db) {
            Ok(()) => Ok(Some(file)),
            Err(SchemaError::Sql(error)) => Err(explain(path, &error)),
            Err(SchemaError::Newer { found, known }) => Err(NEWER.because(format!(
                "{} is from a newer Holdmark: its format is version {found}, and this program knows {known}.",
                path.display()
            ))),
        }
    }

    /// With these rows, unless another process has made it meanwhile.
    pub(super) fn create(path: &Path, rows: &[Row]) -> Result<Self> {
        let fill = |db: &Connection| {
            let transaction = db.unchecked_transaction()?;
            rows.iter().try_for_each(|row| store(db, row))?;
            transaction.commit()
        };
        SCHEMA.create(path, fill).map_err(|error| unreachable(path, &error))?;
        Self::open(path)?.ok_or_else(|| unreachable(path, &io::ErrorKind::NotFound.into()))
    }

    pub(super) fn remove(path: &Path) -> Result<()> {
        // The journal first: left beside a new file, it would be played back into that.
        [path.with_extension("sqlite-journal").as_path(), path].into_iter().try_for_each(|path| {
            match std::fs::remove_file(path) {
                Err(error) if error.kind() != io::ErrorKind::NotFound => Err(files::unwritable(path, &error)),
                _ => Ok(()),
            }
        })
    }

    fn sql<T>(&self, work: impl FnOnce(&Connection) -> rusqlite::Result<T>) -> Result<T> {
        work(&self.db).map_err(|error| explain(&self.path, &error))
    }

    /// Empty if nothing is known.
    pub(super) fn history(&self, key: &Digest) -> Result<Vec<u8>> {
        let columns = |row: &rusqlite::Row<'_>| <(Digest, Vec<u8>)>::try_from(row);
        let query = "SELECT digest, bytes FROM history WHERE key = ?";
        match self.sql(|db| db.prepare_cached(query)?.query_row([key], columns).optional())? {
            Some((digest, bytes)) if digest != digest_of(key, &bytes) => {
                Err(cannot_use(DAMAGED, &self.path, "an entry does not fit its checksum"))
            }
            Some((_, bytes)) => Ok(bytes),
            None if self.is_index_sound_at(key)? => Ok(Vec::new()),
            None => Err(cannot_use(DAMAGED, &self.path, "its index does not fit its entries")),
        }
    }

    /// A search that a damaged key of the index has misled ends beside that key.
    fn is_index_sound_at(&self, key: &Digest) -> Result<bool> {
        let query = "SELECT count(*) FROM (
                SELECT * FROM (SELECT rowid AS id, key FROM history WHERE key > ?1 ORDER BY key LIMIT 1) UNION ALL
                SELECT * FROM (SELECT rowid, key FROM history WHERE key < ?1 ORDER BY key DESC LIMIT 1)
            ) AS beside WHERE key IS NOT (SELECT key FROM history NOT INDEXED WHERE rowid = beside.id)";
        self.sql(|db| db.prepare_cached(query)?.query_row([key], |row| row.get::<_, u32>(0))).map(|unfit| unfit == 0)
    }

    /// Reads and writes in one transaction, so that what another process learns meanwhile is not overwritten.
    pub(super) fn change(&self, now: Timestamp, work: impl FnOnce() -> Result<()>) -> Result<()> {
        let failed = |error| explain(&self.path, &error);
        let transaction = Transaction::new_unchecked(&self.db, TransactionBehavior::Immediate).map_err(failed)?;
        work()?;
        let long_ago = now.as_millisecond() - FORGET_AFTER_MILLISECONDS;
        self.sql(|db| db.execute("DELETE FROM history WHERE NOT is_followed AND learnt_at < ?", [long_ago]))?;
        transaction.commit().map_err(failed)
    }

    pub(super) fn store(&self, row: &Row) -> Result<()> {
        self.sql(|db| store(db, row))
    }
}

fn store(db: &Connection, Row { key, is_followed, bytes }: &Row) -> rusqlite::Result<()> {
    let mut store = db.prepare_cached(
        "INSERT INTO history VALUES (?1, ?2, ?3, ?4, ?5)
         ON CONFLICT DO UPDATE SET learnt_at = ?2, is_followed = is_followed OR ?3, digest = ?4, bytes = ?5",
    )?;
    store.execute(params![key, Timestamp::now().as_millisecond(), is_followed, digest_of(key, bytes), bytes]).map(drop)
}

fn digest_of(key: &Digest, bytes: &[u8]) -> Digest {
    let mut hasher = Hasher::default();
    hasher.update(key);
    hasher.update(bytes);
    hasher.finish()
}

fn cannot_use(fault: Fault, path: &Path, cause: impl std::fmt::Display) -> Problem {
    fault.because(format!("The memory of revocations, {}, cannot be used: {cause}.", path.display()))
}

fn unreachable(path: &Path, error: &io::Error) -> Problem {
    cannot_use(if error.kind() == io::ErrorKind::InvalidData { DAMAGED } else { UNUSABLE }, path, files::cause(error))
}

fn explain(path: &Path, error: &rusqlite::Error) -> Problem {
    use ErrorCode::{DatabaseCorrupt, NotADatabase, Unknown};
    let is_damage = matches!(error.sqlite_error_code(), Some(DatabaseCorrupt | NotADatabase | Unknown) | None);
    cannot_use(if is_damage { DAMAGED } else { UNUSABLE }, path, error)
}
