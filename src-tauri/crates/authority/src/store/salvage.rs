//! Sets state aside before it is replaced, and makes a sound file from what can be read of a damaged one.

use std::fs;
use std::path::{Path, PathBuf};

use holdmark_objects::{Result, Timestamp};
use holdmark_system::database::{self, Schema};
use holdmark_system::files;
use rusqlite::types::Value;
use rusqlite::{Connection, params_from_iter};

use super::{DAMAGED, FILE, Lock, SCHEMA, Store, unusable};

const SET_ASIDE: &str = "set-aside";
const LOGS: [&str; 2] = ["state.sqlite-wal", "state.sqlite-shm"];
/// Of every version. A CA comes before what refers to it.
const TABLES: [&str; 10] =
    ["vault", "protection", "ca", "secret", "object", "checklist", "history", "finding", "renamed", "letter"];

/// A new folder that can be opened as a data folder of its own.
fn new_folder(home: &Path, now: Timestamp) -> Result<PathBuf> {
    let name = |count: u32| home.join(SET_ASIDE).join(format!("{}-{count}", now.strftime("%Y%m%dT%H%M%SZ")));
    let folder = (1..1000).map(name).find(|folder| !folder.exists()).unwrap_or_else(|| name(1000));
    files::create_private_folder(&folder).map_err(|error| unusable(home, &error))?;
    Ok(folder)
}

/// The rows of a query, as far as they can be read.
fn rows(db: &Connection, query: &str) -> Vec<Vec<Value>> {
    let Ok(mut query) = db.prepare(query) else { return Vec::new() };
    let columns = query.column_count();
    let all = query.query_map([], |row| (0..columns).map(|column| row.get(column)).collect());
    all.map(|rows| rows.map_while(Result::ok).collect()).unwrap_or_default()
}

/// A table's rows from both ends, each up to the damage. Those that are met twice are there twice.
pub(super) fn readable_rows(db: &Connection, table: &str) -> Vec<Vec<Value>> {
    let read = |order| rows(db, &format!("SELECT * FROM {table} ORDER BY rowid {order}"));
    read("ASC").into_iter().chain(read("DESC").into_iter().rev()).collect()
}

/// Leaves out what the table has already, or will not take.
pub(super) fn insert_rows(db: &Connection, table: &str, rows: Vec<Vec<Value>>) -> rusqlite::Result<()> {
    for row in rows {
        let sql = format!("INSERT OR IGNORE INTO {table} VALUES ({})", vec!["?"; row.len()].join(", "));
        match db.execute(&sql, params_from_iter(row)) {
            Err(error) if error.sqlite_error_code() == Some(rusqlite::ErrorCode::DiskFull) => return Err(error),
            _ => {}
        }
    }
    Ok(())
}

impl Store {
    /// Copies one CA into a folder of its own. The other CAs' keys are not left there.
    pub(crate) fn set_aside(&self, name: &str, now: Timestamp) -> Result<PathBuf> {
        let folder = new_folder(&self.home, now)?;
        let fill = |db: &Connection| {
            self.db.execute_batch("BEGIN")?;
            let read = |table| (table, rows(&self.db, &format!("SELECT * FROM {table} ORDER BY rowid")));
            let tables = TABLES.map(read);
            self.db.execute_batch("COMMIT")?;
            let is_kept = |table: &str, row: &Vec<Value>| {
                let owner = match table {
                    "ca" | "secret" | "object" => row.first(),
                    "history" => row.get(1),
                    _ => None,
                };
                owner.is_none_or(|owner| matches!(owner, Value::Text(owner) if owner.eq_ignore_ascii_case(name)))
            };
            tables.into_iter().try_for_each(|(table, mut rows)| {
                rows.retain(|row| is_kept(table, row));
                insert_rows(db, table, rows)
            })
        };
        SCHEMA.create(&folder.join(FILE), fill).map_err(|error| unusable(&self.home, &error))?;
        Ok(folder)
    }

    /// Whether SQLite finds every page in order. What the pages say is for the digests to check.
    pub(crate) fn is_sound(home: &Path) -> Result<bool> {
        let check = |store: Self| {
            store.read(|db| Ok(db.query_row("PRAGMA integrity_check(1)", [], |row| row.get::<_, String>(0))?))
        };
        match Self::open(home).and_then(check) {
            Err(problem) if problem.is(DAMAGED) => Ok(false),
            verdict => Ok(verdict? == "ok"),
        }
    }

    /// Puts a sound file in the place of a damaged one, with every row that can be read. Returns where that now is.
    pub(crate) fn rebuild(home: &Path, now: Timestamp, waiting: impl Fn() -> Result<()>) -> Result<PathBuf> {
        let (path, io) = (home.join(FILE), |error: std::io::Error| unusable(home, &error));
        let open = |path: &Path| {
            database::exists(path).is_ok_and(|is_there| is_there).then(|| database::open(path).ok()).flatten()
        };
        let names = open(&path).map(|db| rows(&db, "SELECT name FROM ca ORDER BY name")).unwrap_or_default();
        let names: Vec<String> = names
            .into_iter()
            .flatten()
            .filter_map(|name| if let Value::Text(name) = name { Some(name) } else { None })
            .collect();
        let _locks = names.iter().map(|name| Lock::wait(home, name, &waiting)).collect::<Result<Vec<_>>>()?;

        let folder = new_folder(home, now)?;
        for name in [FILE, LOGS[0]].into_iter().filter(|name| home.join(name).exists()) {
            fs::copy(home.join(name), folder.join(name)).map_err(io)?;
            fs::File::options().write(true).open(folder.join(name)).and_then(|copy| copy.sync_all()).map_err(io)?;
        }
        let (old, draft) = (open(&path), folder.join("rebuilt.sqlite"));
        // With this SQLite also reads a file that is shorter than its header says.
        old.iter().for_each(|db| drop(db.execute_batch("PRAGMA writable_schema = ON")));
        let version =
            old.as_ref().and_then(|db| db.pragma_query_value(None, "user_version", |row| row.get::<_, u32>(0)).ok());
        let migrations =
            version.filter(|version| *version > 0).and_then(|version| SCHEMA.migrations.get(..version as usize));
        let fill = |db: &Connection| {
            let Some(old) = &old else { return Ok(()) };
            for table in TABLES {
                insert_rows(db, table, readable_rows(old, table))?;
                // One whose state is lost stays, as damaged, so that its owner misses it.
                for name in names.iter().filter(|_| table == "ca") {
                    db.execute("INSERT OR IGNORE INTO ca (name, state) VALUES (?, '')", [name])?;
                }
            }
            Ok(())
        };
        Schema { migrations: migrations.unwrap_or(SCHEMA.migrations), ..SCHEMA }.create(&draft, fill).map_err(io)?;
        drop(old);
        for log in LOGS.into_iter().filter(|name| home.join(name).exists()) {
            fs::remove_file(home.join(log)).map_err(io)?;
        }
        files::rename(&draft, &path).map_err(io)?;
        Ok(folder)
    }
}
