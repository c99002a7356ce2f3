//! Rows that one command asks for several times are parsed once.

use std::cell::RefCell;

use holdmark_objects::Result;
use rusqlite::Connection;

use super::{Failure, Store};

/// The answer to one query, with the counts of others' commits and of our own changes for which it holds.
pub(super) struct Memo<T>(RefCell<Option<((i64, u64), T)>>);

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Self(RefCell::new(None))
    }
}

impl Store {
    /// Not within a write, which may yet be rolled back.
    pub(super) fn remembered<T: Clone>(
        &self,
        memo: &Memo<T>,
        query: impl FnOnce(&Connection) -> Result<T, Failure>,
    ) -> Result<T> {
        self.read(|db| {
            let version = (db.pragma_query_value(None, "data_version", |row| row.get(0))?, db.total_changes());
            let known = memo.0.take().filter(|(then, _)| *then == version);
            let answer = known.map_or_else(|| query(db), |(_, answer)| Ok(answer))?;
            memo.0.replace(Some((version, answer.clone())));
            Ok(answer)
        })
    }
}
