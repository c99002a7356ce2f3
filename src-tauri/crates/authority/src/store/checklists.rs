//! The record of every checklist signed.

use holdmark_objects::{KeyId, Result, Timestamp};
use rusqlite::{Connection, Params, params};

use super::{Failure, Store};
use crate::model::Record;

impl Store {
    pub(crate) fn add_checklist(&self, record: &Record, der: &[u8]) -> Result<()> {
        self.write(|db| insert(db, record, der))
    }

    /// Newest first.
    pub(crate) fn checklists(&self) -> Result<Vec<Record>> {
        self.select("ORDER BY rowid DESC", [])
    }

    pub(crate) fn revoked_checklists(&self, key: KeyId) -> Result<Vec<Record>> {
        self.select("WHERE key = ? AND revoked_at IS NOT NULL", [key.to_string()])
    }

    fn select(&self, clause: &str, values: impl Params) -> Result<Vec<Record>> {
        self.read(|db| {
            let mut query = db.prepare(&format!("SELECT record, revoked_at FROM checklist {clause}"))?;
            let rows = query.query_map(values, |row| Ok((row.get::<_, String>(0)?, row.get::<_, Option<i64>>(1)?)))?;
            let record = |(record, revoked): (String, Option<i64>)| {
                let revoked_at = revoked.map(|second| Timestamp::from_second(second).unwrap_or_default());
                Ok(Record { revoked_at, ..serde_json::from_str(&record)? })
            };
            rows.map(|row| record(row?)).collect()
        })
    }

    pub(crate) fn checklist_der(&self, record: &Record) -> Result<Vec<u8>> {
        let id = [record.serial.to_hex(), record.key.to_string()];
        self.read(
            |db| Ok(db.query_row("SELECT der FROM checklist WHERE serial = ? AND key = ?", id, |row| row.get(0))?),
        )
    }
}

/// Adds a record, or adds the revocation to one that exists. A revocation is never undone or moved.
pub(super) fn insert(db: &Connection, record: &Record, der: &[u8]) -> Result<(), Failure> {
    let upsert = "INSERT INTO checklist VALUES (?1, ?2, ?3, ?4, ?5, ?6)
                  ON CONFLICT DO UPDATE SET revoked_at = coalesce(revoked_at, ?4)";
    let (revoked, json) = (record.revoked_at.map(Timestamp::as_second), serde_json::to_string(record)?);
    db.execute(upsert, params![record.serial.to_hex(), record.key.to_string(), record.ca, revoked, json, der])?;
    Ok(())
}
