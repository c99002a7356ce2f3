//! A CA's history and its signed exchanges, each kind trimmed on its own so that routine cannot push out the rest.

use holdmark_objects::{Result, Timestamp};
use rusqlite::{Connection, OptionalExtension, params};

use super::salvage::{insert_rows, readable_rows};
use super::{DAMAGED, Failure, Store};
use crate::model::{Entry, HistoryItem, HistoryKind};

/// Per CA: the kind, its stored name, and how many are kept.
const KINDS: [(HistoryKind, &str, u32); 4] = [
    (HistoryKind::Event, "event", 20_000),
    (HistoryKind::Problem, "problem", 100),
    (HistoryKind::Exchange, "exchange", 100),
    (HistoryKind::Check, "check", 10),
];
/// Past this, the oldest signed messages go and their lines stay. The newest is kept whatever its size.
const MESSAGE_BYTES: u32 = 8 << 20;
/// The index's name must be free too.
const NEW_TABLE: &str = "
    ALTER TABLE history RENAME TO damaged_history_{};
    CREATE TABLE history (id INTEGER PRIMARY KEY AUTOINCREMENT, ca TEXT NOT NULL COLLATE NOCASE, at INTEGER NOT NULL,
        kind TEXT NOT NULL, message TEXT NOT NULL, request BLOB, reply BLOB) STRICT;
    CREATE INDEX history_by_kind_{} ON history (ca, kind, id)";

impl Store {
    /// Oldest first.
    pub(crate) fn history(&self, ca: &str) -> Result<Vec<HistoryItem>> {
        match self.read_history(ca) {
            Err(problem) if problem.is(DAMAGED) => self.mend_history().and_then(|()| self.read_history(ca)),
            read => read,
        }
    }

    /// Starts a new table with the lines that can be read. The damaged one stays, since it cannot even be dropped.
    pub(super) fn mend_history(&self) -> Result<()> {
        let (lines, now) = (readable_rows(&self.db, "history"), holdmark_system::clock::now());
        self.write(|db| {
            let count: u32 = db.query_row("SELECT count(*) FROM sqlite_schema", [], |row| row.get(0))?;
            db.execute_batch(&NEW_TABLE.replace("{}", &count.to_string()))?;
            insert_rows(db, "history", lines)?;
            let note = "INSERT INTO history (ca, at, kind, message) SELECT name, ?, 'event', ? FROM ca";
            let message =
                "Part of the history was damaged, and some of its lines may be lost. Check this computer's disk.";
            Ok(db.execute(note, params![now.as_second(), message]).map(drop)?)
        })
    }

    /// For what happens without the CA's lock. The line is lost rather than the action failed.
    pub(crate) fn note(&self, ca: &str, entry: Entry) {
        let add = || self.write(|db| append(db, ca, std::slice::from_ref(&entry)));
        if add().is_err_and(|problem| problem.is(DAMAGED)) {
            self.mend_history().and_then(|()| add()).ok();
        }
    }

    /// Lines that cannot be deleted are damaged, and do no harm.
    pub(crate) fn clear_history(&self, ca: &str) {
        let clear = || self.write(|db| Ok(db.execute("DELETE FROM history WHERE ca = ?", [ca])?));
        clear().or_else(|_| self.mend_history().and_then(|()| clear())).ok();
    }

    fn read_history(&self, ca: &str) -> Result<Vec<HistoryItem>> {
        self.read(|db| {
            let sql = "SELECT id, at, kind, message, request IS NOT NULL FROM history WHERE ca = ? ORDER BY id";
            let mut query = db.prepare(sql)?;
            let rows = query.query_map([ca], |row| {
                let text =
                    |column| row.get_ref(column).map(|it| String::from_utf8_lossy(it.as_bytes().unwrap_or_default()));
                let kind = text(2)?;
                Ok(HistoryItem {
                    id: row.get(0)?,
                    at: Timestamp::from_second(row.get(1)?).unwrap_or_default(),
                    kind: KINDS.iter().find(|known| known.1 == kind).map_or(HistoryKind::Event, |known| known.0),
                    message: text(3)?.into(),
                    has_messages: row.get(4)?,
                })
            })?;
            Ok(rows.collect::<Result<_, _>>()?)
        })
    }

    /// The signed request, and the reply if one came.
    pub(crate) fn exchange(&self, ca: &str, id: i64) -> Result<Option<crate::history::Messages>> {
        let sql = "SELECT request, reply FROM history WHERE ca = ? AND id = ? AND request IS NOT NULL";
        self.read(|db| Ok(db.query_row(sql, params![ca, id], |row| Ok((row.get(0)?, row.get(1)?))).optional()?))
    }
}

pub(super) fn append(db: &Connection, ca: &str, entries: &[Entry]) -> Result<(), Failure> {
    for entry in entries {
        let (_, kind, _) = KINDS.into_iter().find(|known| known.0 == entry.kind).unwrap_or(KINDS[0]);
        db.execute(
            "INSERT INTO history (ca, at, kind, message, request, reply) VALUES (?, ?, ?, ?, ?, ?)",
            params![ca, entry.at.as_second(), kind, entry.message, entry.request, entry.reply],
        )?;
    }
    for (_, kind, kept) in KINDS.into_iter().filter(|known| entries.iter().any(|entry| entry.kind == known.0)) {
        db.execute(
            "DELETE FROM history WHERE ca = ?1 AND kind = ?2
             AND id <= (SELECT id FROM history WHERE ca = ?1 AND kind = ?2 ORDER BY id DESC LIMIT 1 OFFSET ?3)",
            params![ca, kind, kept],
        )?;
    }
    if entries.iter().any(|entry| entry.request.is_some()) {
        db.execute(
            "UPDATE history SET request = NULL, reply = NULL WHERE id IN (SELECT id FROM (
                 SELECT id, sum(length(request) + coalesce(length(reply), 0))
                     OVER (ORDER BY id DESC ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS newer
                 FROM history WHERE ca = ? AND request IS NOT NULL) WHERE newer > ?)",
            params![ca, MESSAGE_BYTES],
        )?;
    }
    Ok(())
}
