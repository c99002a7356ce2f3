//! The server's SQLite database. Every write is one transaction, flushed to disk before it returns.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use holdmark_objects::{Fault, Result};
use holdmark_protocol::Identity;
use holdmark_system::database::{self, Schema};
use rusqlite::{Connection, OptionalExtension, Row, Transaction, TransactionBehavior, params};

use crate::failure::{At, Fallible};
use crate::{Bases, DEFAULT_MAX_OBJECT_BYTES};

const FILE: &str = "server.sqlite";
const SCHEMA: Schema = Schema {
    // Most objects have about 2 KB, and would leave the default page half empty.
    storage: "PRAGMA page_size = 16384; PRAGMA journal_mode = WAL",
    migrations: &[include_str!("001.sql")],
};

const MISSING: Fault =
    Fault::refused("server.not-set-up", "Run `holdmark server init`, or name the server's data folder with --home.");
const EXISTS: Fault = Fault::refused("server.exists", "To set up another, name a new data folder with --home.");

/// What is fixed when the server is set up, because publishers and their certificates come to depend on it.
#[derive(Clone, Debug)]
pub struct Settings {
    /// Its public addresses, which need not be those that it listens on.
    pub bases: Bases,
    /// The certificate that every repository response carries.
    pub identity: Identity,
    /// The identity's private key, which only the caller can decrypt.
    pub sealed_key: Vec<u8>,
}

/// One connection. Any number of them, in any number of processes, may be open.
pub struct Store {
    db: Connection,
    pub(crate) folder: PathBuf,
    pub(crate) settings: Settings,
    pub(crate) max_object_bytes: u64,
}

impl Store {
    /// Asks for `settings` only if there is no server in `folder` yet.
    pub fn create(folder: &Path, settings: impl FnOnce() -> Result<Settings>) -> Result<Self> {
        let exists = || EXISTS.because(format!("There is already a server in {}.", folder.display()));
        match Self::open(folder) {
            Err(problem) if problem.is(MISSING) => {}
            other => return Err(other.err().unwrap_or_else(exists)),
        }
        let Settings { bases, identity, sealed_key } = settings()?;
        bases.check_harmless()?;
        fs::create_dir_all(folder).at(folder)?;
        SCHEMA.create(&folder.join(FILE), |_| Ok(())).at(folder)?;
        let row = params![bases.rsync().as_str(), bases.https().as_str(), identity.der(), sealed_key];
        let insert = |db: &Connection| Ok(db.execute("INSERT OR IGNORE INTO server VALUES (1, ?, ?, ?, ?)", row)?);
        if transact(&connect(folder)?, TransactionBehavior::Immediate, insert)? == 0 {
            return Err(exists());
        }
        Self::open(folder)
    }

    /// Whether a server has been set up in `folder`, or may have been.
    pub fn exists(folder: &Path) -> bool {
        database::exists(&folder.join(FILE)).unwrap_or(true)
    }

    /// Migrates an older database and refuses a newer one. Creates nothing where there is no server.
    pub fn open(folder: &Path) -> Result<Self> {
        let missing = || MISSING.because(format!("There is no publication server in {}.", folder.display()));
        if !database::exists(&folder.join(FILE)).at(&folder.join(FILE))? {
            return Err(missing());
        }
        let db = connect(folder)?;
        let settings = read_settings(&db)?.ok_or_else(missing)?;
        Ok(Self { db, folder: folder.to_owned(), settings, max_object_bytes: DEFAULT_MAX_OBJECT_BYTES })
    }

    /// Stores the identity's key as it has been sealed anew.
    pub fn set_sealed_key(&mut self, sealed_key: Vec<u8>) -> Result<()> {
        self.write(|db| Ok(db.execute("UPDATE server SET sealed_key = ?", [&sealed_key])?))?;
        self.settings.sealed_key = sealed_key;
        Ok(())
    }

    /// As read on opening. The addresses and the identity never change.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Sees one state throughout, and holds up no writer.
    pub(crate) fn read<T>(&self, work: impl FnOnce(&Connection) -> Fallible<T>) -> Result<T> {
        Ok(transact(&self.db, TransactionBehavior::Deferred, work)?)
    }

    pub(crate) fn write<T>(&self, work: impl FnOnce(&Connection) -> Fallible<T>) -> Result<T> {
        Ok(transact(&self.db, TransactionBehavior::Immediate, work)?)
    }
}

fn transact<T>(
    db: &Connection,
    how: TransactionBehavior,
    work: impl FnOnce(&Connection) -> Fallible<T>,
) -> Fallible<T> {
    let transaction = Transaction::new_unchecked(db, how)?;
    let value = work(&transaction)?;
    transaction.commit()?;
    Ok(value)
}

fn connect(folder: &Path) -> Fallible<Connection> {
    let db = database::open(&folder.join(FILE))?;
    db.busy_timeout(Duration::from_secs(30))?;
    db.set_prepared_statement_cache_capacity(32);
    SCHEMA.migrate(&db)?;
    db.execute_batch("PRAGMA synchronous = FULL; PRAGMA fullfsync = ON; PRAGMA journal_size_limit = 67108864")?;
    Ok(db)
}

fn read_settings(db: &Connection) -> Fallible<Option<Settings>> {
    let columns = |row: &Row<'_>| <(String, String, Vec<u8>, Vec<u8>)>::try_from(row);
    let found = db.query_row("SELECT rsync_base, https_base, identity, sealed_key FROM server", [], columns);
    let Some((rsync, https, identity, sealed_key)) = found.optional()? else { return Ok(None) };
    Ok(Some(Settings { bases: Bases::new(&rsync, &https)?, identity: Identity::from_der(&identity)?, sealed_key }))
}

/// SQLite's integers are signed; no count or serial here comes near the difference.
pub(crate) fn unsigned(row: &Row<'_>, column: &str) -> Fallible<u64> {
    Ok(row.get::<_, i64>(column)?.cast_unsigned())
}
