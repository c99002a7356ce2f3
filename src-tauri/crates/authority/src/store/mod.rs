//! The SQLite state. Every write is one transaction, flushed to disk before it returns.

mod cas;
mod checklists;
mod findings;
mod history;
mod letters;
mod lock;
mod memo;
mod renamed;
mod salvage;
mod secrets;

use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::model::{LetterRecord, Record};
use holdmark_objects::{Action, Fault, Problem, Result};
use holdmark_system::database::{self, Schema, SchemaError};
pub(crate) use lock::Lock;
use memo::Memo;
use rusqlite::{Connection, ErrorCode, Transaction, TransactionBehavior};
pub(crate) use secrets::{ProtectionId, SealedKey};

const FILE: &str = "state.sqlite";
const SCHEMA: Schema = Schema {
    storage: "PRAGMA journal_mode = WAL",
    migrations: &[include_str!("001.sql"), include_str!("002.sql"), include_str!("003.sql"), include_str!("004.sql")],
};

const NEWER: Fault = Fault::refused("state.newer", "Upgrade Holdmark. The file has not been changed.");
const UNUSABLE: Fault = Fault::local("state.unusable", "Check that the data folder can be written, then try again.");
const FULL: Fault = Fault::local("state.disk-full", "Free some disk space and try again. Nothing stored is lost.");
pub(crate) const DAMAGED: Fault =
    Fault::local("state.damaged", "Run `holdmark ca restore FILE --replace`, which sets what is damaged aside.")
        .action(Action::RestoreBackup);

pub(crate) struct Store {
    db: Connection,
    home: PathBuf,
    records: Memo<Vec<Option<Record>>>,
    letters: Memo<Vec<Option<LetterRecord>>>,
}

/// Why a statement failed, before it is put in the user's terms.
enum Failure {
    Sql(rusqlite::Error),
    Json(serde_json::Error),
    Newer {
        found: u32,
        known: u32,
    },
    /// It was put so already.
    Known(Problem),
}

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Self {
        Self::Known(problem)
    }
}

impl From<SchemaError> for Failure {
    fn from(error: SchemaError) -> Self {
        match error {
            SchemaError::Newer { found, known } => Self::Newer { found, known },
            SchemaError::Sql(error) => Self::Sql(error),
        }
    }
}

impl From<rusqlite::Error> for Failure {
    fn from(error: rusqlite::Error) -> Self {
        Self::Sql(error)
    }
}

impl From<serde_json::Error> for Failure {
    fn from(error: serde_json::Error) -> Self {
        Self::Json(error)
    }
}

impl Failure {
    fn explain(self, home: &Path) -> Problem {
        let (fault, cause) = match self {
            Self::Newer { found, known } => {
                let versions = format!("its format is version {found}, and this program knows {known}");
                return NEWER.because(format!("{} is from a newer Holdmark: {versions}.", home.join(FILE).display()));
            }
            Self::Known(problem) => return problem,
            Self::Json(error) => (DAMAGED, error.to_string()),
            Self::Sql(error) => match error.sqlite_error_code() {
                Some(ErrorCode::DiskFull | ErrorCode::SystemIoFailure) => (FULL, error.to_string()),
                Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase) | None => (DAMAGED, error.to_string()),
                Some(_) => (UNUSABLE, error.to_string()),
            },
        };
        fault.because(format!("{} cannot be used: {cause}.", home.join(FILE).display()))
    }
}

impl Store {
    /// `false` only if there is surely no state. Where that is in doubt, opening it says why.
    pub(crate) fn may_exist(home: &Path) -> bool {
        database::exists(&home.join(FILE)).unwrap_or(true)
    }

    pub(crate) fn open(home: &Path) -> Result<Self> {
        SCHEMA.create(&home.join(FILE), |_| Ok(())).map_err(|error| unusable(home, &error))?;
        let db = database::open(&home.join(FILE)).map_err(|error| Failure::from(error).explain(home))?;
        let store = Self { db, home: home.into(), records: Memo::default(), letters: Memo::default() };
        store.read(|db| Ok(db.busy_timeout(Duration::from_secs(60))?))?;
        if !store.read(|db| Ok(SCHEMA.is_current(db)?))? {
            let _alone = Lock::wait(home, "", || Ok(()))?;
            store.read(|db| Ok(SCHEMA.migrate_with(db, add_digests)?))?;
        }
        // Deleting by cascade would fail on a damaged history.
        let settings =
            "PRAGMA synchronous = FULL; PRAGMA fullfsync = ON; PRAGMA foreign_keys = OFF; PRAGMA secure_delete = ON";
        store.read(|db| Ok(db.execute_batch(settings)?))?;
        Ok(store)
    }

    /// An empty one that nothing outlasts, for looking at a backup while the real one may be damaged.
    pub(crate) fn in_memory() -> Result<Self> {
        let db = Connection::open_in_memory().map_err(|error| Failure::from(error).explain("".as_ref()))?;
        let store = Self { db, home: PathBuf::new(), records: Memo::default(), letters: Memo::default() };
        store.read(|db| Ok(SCHEMA.migrate(db)?)).map(|()| store)
    }

    /// So that keys which were deleted or sealed anew are not left in the log. A reader may delay that.
    fn purge_log(&self) {
        self.db.query_row("PRAGMA wal_checkpoint(TRUNCATE)", [], |_| Ok(())).ok();
    }

    fn read<T>(&self, query: impl FnOnce(&Connection) -> Result<T, Failure>) -> Result<T> {
        query(&self.db).map_err(|failure| failure.explain(&self.home))
    }

    fn write<T>(&self, change: impl FnOnce(&Connection) -> Result<T, Failure>) -> Result<T> {
        self.read(|db| {
            let transaction = Transaction::new_unchecked(db, TransactionBehavior::Immediate)?;
            let value = change(&transaction)?;
            transaction.commit()?;
            Ok(value)
        })
    }

    /// Runs several reads against one state, whatever other processes commit meanwhile.
    pub(crate) fn snapshot<T>(&self, reads: impl FnOnce() -> Result<T>) -> Result<T> {
        let transaction = Transaction::new_unchecked(&self.db, TransactionBehavior::Deferred);
        let _open = transaction.map_err(|error| Failure::from(error).explain(&self.home))?;
        reads()
    }
}

/// What version 1 stored gets its digests as it is.
fn add_digests(db: &Connection, version: usize) -> rusqlite::Result<()> {
    if version < 2 { cas::add_digests(db).and_then(|()| checklists::add_digests(db)) } else { Ok(()) }
}

/// Whether the trouble is with our own state, and so with no server.
pub(crate) fn is_failing(problem: &Problem) -> bool {
    problem.is_any(&[NEWER, UNUSABLE, FULL, DAMAGED])
}

pub(crate) fn damaged(what: &str) -> Problem {
    DAMAGED.because(format!("The stored state is damaged: {what}."))
}

fn unusable(home: &Path, error: &std::io::Error) -> Problem {
    let (fault, what) = match error.kind() {
        std::io::ErrorKind::InvalidData => (DAMAGED, home.join(FILE).display().to_string()),
        std::io::ErrorKind::StorageFull => (FULL, format!("The data folder {}", home.display())),
        _ => (UNUSABLE, format!("The data folder {}", home.display())),
    };
    fault.because(format!("{what} cannot be used: {}.", holdmark_system::files::cause(error)))
}
