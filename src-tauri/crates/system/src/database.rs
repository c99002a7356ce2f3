//! Numbered migrations for a SQLite file that must never be lost. Its version is how many have been applied.

use std::io;
use std::path::Path;

use rusqlite::{Connection, Transaction, TransactionBehavior};

#[expect(deprecated, reason = "a released name")]
pub use crate::compat::create_private;
use crate::files::{self, Existing, Output};

/// SQLite's smallest page. It takes anything shorter for a new database.
const SMALLEST_BYTES: u64 = 512;

/// Whether a database is there. Ask before opening it, since SQLite would start one that was cut short afresh.
///
/// Fails with [`io::ErrorKind::InvalidData`] if it has lost its content, or only its log is left.
pub fn exists(path: &Path) -> io::Result<bool> {
    let lost = |what: &str| Err(io::Error::new(io::ErrorKind::InvalidData, what));
    // Looked at first: a log is made after its database.
    let has_log = path.with_extension("sqlite-wal").metadata().is_ok_and(|log| log.len() > 0);
    match files::exists(path)? {
        true if path.metadata()?.len() < SMALLEST_BYTES => lost("the file has been cut short"),
        false if has_log => lost("the file is gone, and only its log is left"),
        is_there => Ok(is_there),
    }
}

/// As [`Connection::open`], but also past Windows' limit on the length of a path.
pub fn open(path: &Path) -> rusqlite::Result<Connection> {
    Connection::open(files::unlimited(path))
}

/// Every version that a database has had.
#[derive(Clone, Copy, Debug)]
pub struct Schema {
    /// Pragmas that stay with the file and cannot be set inside a transaction, such as the journal mode.
    pub storage: &'static str,
    /// Oldest first. One that has been released is never edited, only followed by another.
    pub migrations: &'static [&'static str],
}

/// Why a database cannot be used. Each caller puts it in its own user's terms.
#[derive(Debug)]
pub enum SchemaError {
    /// A later release wrote it. It has not been touched.
    Newer {
        /// The file's version.
        found: u32,
        /// The latest that this program has.
        known: u32,
    },
    /// No migration has been left half applied.
    Sql(rusqlite::Error),
}

impl From<rusqlite::Error> for SchemaError {
    fn from(error: rusqlite::Error) -> Self {
        Self::Sql(error)
    }
}

impl Schema {
    /// Makes the database and its folder, for their owner alone, unless it [`exists`]. It appears whole, with whatever
    /// `fill` puts in, so an empty file is never one of ours. Its journal gets the same permissions.
    pub fn create(&self, path: &Path, fill: impl FnOnce(&Connection) -> rusqlite::Result<()>) -> io::Result<()> {
        if exists(path)? {
            return Ok(());
        }
        files::create_private_folder(files::folder_of(path))?;
        let build = |draft: &Path| {
            let db = open(draft)?;
            // The draft is flushed once, when it is whole.
            db.execute_batch("PRAGMA synchronous = OFF; PRAGMA journal_mode = MEMORY")?;
            db.execute_batch(self.storage)?;
            self.apply(&db, self.migrations)?;
            fill(&db)?;
            db.close().map_err(|(_, error)| error)
        };
        let output = Output::create_private(path, Existing::Keep).map_err(io::Error::other);
        let made = output.and_then(|output| output.write_by_path(|draft| build(draft).map_err(as_io)));
        // Another process may have got there first.
        made.or_else(|error| if exists(path)? { Ok(()) } else { Err(error) })
    }

    /// Only reads, so that opening a current database waits for no writer.
    pub fn is_current(&self, db: &Connection) -> Result<bool, SchemaError> {
        Ok(self.lacking(db)?.is_empty())
    }

    /// Applies all that are lacking in one transaction. Another process may get there first, which is no failure.
    pub fn migrate(&self, db: &Connection) -> Result<(), SchemaError> {
        self.migrate_with(db, |_, _| Ok(()))
    }

    /// Internal: `finish` does in the same transaction what SQL cannot. It is given the version that the file had.
    #[doc(hidden)]
    pub fn migrate_with(
        &self,
        db: &Connection,
        finish: impl FnOnce(&Connection, usize) -> rusqlite::Result<()>,
    ) -> Result<(), SchemaError> {
        if self.is_current(db)? {
            return Ok(());
        }
        db.execute_batch(self.storage)?;
        let transaction = Transaction::new_unchecked(db, TransactionBehavior::Immediate)?;
        let lacking = self.lacking(&transaction)?;
        self.apply(&transaction, lacking)?;
        finish(&transaction, self.migrations.len() - lacking.len())?;
        Ok(transaction.commit()?)
    }

    fn apply(&self, db: &Connection, migrations: &[&str]) -> rusqlite::Result<()> {
        migrations.iter().try_for_each(|migration| db.execute_batch(migration))?;
        db.pragma_update(None, "user_version", self.migrations.len() as u32)
    }

    fn lacking(&self, db: &Connection) -> Result<&'static [&'static str], SchemaError> {
        let found: u32 = db.pragma_query_value(None, "user_version", |row| row.get(0))?;
        self.migrations.get(found as usize..).ok_or(SchemaError::Newer { found, known: self.migrations.len() as u32 })
    }
}

fn as_io(error: rusqlite::Error) -> io::Error {
    let is_full = error.sqlite_error_code() == Some(rusqlite::ErrorCode::DiskFull);
    io::Error::new(if is_full { io::ErrorKind::StorageFull } else { io::ErrorKind::Other }, error)
}

#[test]
fn migrations_apply_once_and_together_and_never_to_a_newer_file() {
    const ALL: &[&str] = &["CREATE TABLE a (n)", "INSERT INTO a VALUES (1)", "not SQL"];
    let (db, up_to) =
        (Connection::open_in_memory().unwrap(), |count| Schema { storage: "", migrations: &ALL[..count] });
    let rows = || db.query_row("SELECT count(*) FROM a", [], |row| row.get::<_, u32>(0)).unwrap();
    up_to(1).migrate(&db).unwrap();
    assert!(matches!(up_to(3).migrate(&db), Err(SchemaError::Sql(_))));
    assert_eq!((rows(), up_to(1).is_current(&db).unwrap()), (0, true));
    for _ in 0..2 {
        up_to(2).migrate(&db).unwrap();
        assert_eq!(rows(), 1);
    }
    assert!(matches!(up_to(1).migrate(&db), Err(SchemaError::Newer { found: 2, known: 1 })));
}
