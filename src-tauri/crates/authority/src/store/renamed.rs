//! The files that were signed under another name, and their copies.

use holdmark_objects::Result;
use rusqlite::{Row, params};

use super::Store;
use crate::Renamed;

impl Store {
    /// A copy that is on record stays so.
    pub(crate) fn keep_renamed(&self, serial: &str, files: &[Renamed]) -> Result<()> {
        let upsert =
            "INSERT INTO renamed VALUES (?1, ?2, ?3, ?4, ?5, ?6) ON CONFLICT DO UPDATE SET copy = coalesce(?6, copy)";
        self.write(|db| {
            let mut insert = db.prepare(upsert)?;
            for Renamed { name, sha256, original, source, copy } in files {
                insert.execute(params![serial, name, sha256, original, source, copy])?;
            }
            Ok(())
        })
    }

    /// `clause` has one parameter.
    pub(crate) fn renamed(&self, clause: &str, value: &str) -> Result<Vec<Renamed>> {
        let read = |row: &Row<'_>| {
            let (name, sha256, original, source, copy) = row.try_into()?;
            Ok(Renamed { name, sha256, original, source, copy })
        };
        self.read(|db| {
            let select = format!("SELECT name, sha256, original, source, copy FROM renamed WHERE {clause}");
            Ok(db.prepare_cached(&select)?.query_map([value], read)?.collect::<Result<_, _>>()?)
        })
    }
}
