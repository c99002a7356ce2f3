//! What the cache remembers about fetching itself: blocked ports, the ways to keys, and snapshots that were cut off.

use std::path::PathBuf;
use std::time::Duration;

use holdmark_objects::Timestamp;
use rusqlite::{OptionalExtension, params};

use super::Cache;
use super::repositories::time;

/// A cache of an earlier release lacks this table, and is too costly to throw away for that.
pub(super) const SCHEMA: &str = "CREATE TABLE IF NOT EXISTS note (subject TEXT PRIMARY KEY, written_at INTEGER NOT NULL, text TEXT NOT NULL) STRICT";
/// By then a server has dropped both the snapshot and the deltas since.
const START_LASTS: Duration = Duration::from_secs(2 * 86_400);
const MAX_STARTS_BYTES: u64 = 4 << 30;

/// A note only ever saves time, so one that cannot be read or written is passed over.
impl Cache {
    pub(super) fn make_notes(&self) {
        self.read(|db| db.execute_batch(SCHEMA)).ok();
    }

    /// With when it was written.
    pub(crate) fn note(&self, subject: &str) -> Option<(String, Timestamp)> {
        let query = "SELECT text, written_at FROM note WHERE subject = ?";
        let read = |db: &rusqlite::Connection| {
            db.prepare_cached(query)?.query_row([subject], |row| Ok((row.get(0)?, time(row, 1)?))).optional()
        };
        (!self.is_read_only()).then(|| self.read(read).ok())??
    }

    /// `None` drops it.
    pub(crate) fn set_note(&self, subject: &str, text: Option<&str>) {
        let now = Timestamp::now().as_millisecond();
        let write = |db: &rusqlite::Transaction<'_>| match text {
            Some(text) => Ok(db.execute("REPLACE INTO note VALUES (?, ?, ?)", params![subject, now, text])?),
            None => Ok(db.execute("DELETE FROM note WHERE subject = ?", [subject])?),
        };
        if !self.is_read_only() && (text.is_some() || self.note(subject).is_some()) {
            self.write(write).ok();
        }
    }

    /// Where the starts of snapshots wait to be resumed.
    pub(crate) fn starts_folder(&self) -> PathBuf {
        self.folder().join("snapshots")
    }

    pub(super) fn starts(&self) -> impl Iterator<Item = PathBuf> {
        self.starts_folder().read_dir().into_iter().flatten().flatten().map(|entry| entry.path())
    }

    pub(super) fn trim_starts(&self) {
        let mut total = 0;
        for (found, path) in self.starts().filter_map(|path| Some((path.metadata().ok()?, path))) {
            total += found.len();
            let is_old =
                found.modified().ok().and_then(|time| time.elapsed().ok()).is_some_and(|age| age > START_LASTS);
            if is_old || total > MAX_STARTS_BYTES {
                std::fs::remove_file(path).ok();
            }
        }
    }
}
