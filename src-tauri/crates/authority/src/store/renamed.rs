//! The files that were signed under another name, and their copies.

use holdmark_objects::Result;
use rusqlite::{Row, params};

use super::Store;
use crate::Renamed;

impl Store {
    pub(crate) fn keep_renamed(&self, serial: &str, files: &[Renamed]) -> Result<()> {
        self.write(|db| {
            let mut insert = db.prepare("INSERT OR REPLACE INTO renamed VALUES (?, ?, ?, ?, ?, ?)")?;
            for Renamed { name, sha256, original, source, copies } in files {
                insert.execute(params![serial, name, sha256, original, source, serde_json::to_string(copies)?])?;
            }
            Ok(())
        })
    }

    /// Those that have this value in a column.
    pub(crate) fn renamed(&self, column: &str, value: &str) -> Result<Vec<Renamed>> {
        let read = |row: &Row<'_>| {
            let (name, sha256, original, source, copies): (_, _, _, _, String) = row.try_into()?;
            Ok(Renamed { name, sha256, original, source, copies: serde_json::from_str(&copies).unwrap_or_default() })
        };
        self.read(|db| {
            let select = format!("SELECT name, sha256, original, source, copies FROM renamed WHERE {column} = ?");
            Ok(db.prepare_cached(&select)?.query_map([value], read)?.collect::<Result<_, _>>()?)
        })
    }
}
