//! The record of every checklist signed.

use holdmark_objects::{Digest, KeyId, Result, Timestamp, sha256};
use rusqlite::{Connection, Params, Row, params};

use super::{Failure, Store, damaged};
use crate::model::Record;

/// All that the digest covers comes first.
const COLUMNS: &str = "serial, key, CAST(revoked_at AS TEXT), record, digest, rowid";

impl Store {
    pub(crate) fn add_checklist(&self, record: &Record, der: &[u8]) -> Result<()> {
        self.write(|db| insert(db, record, der))
    }

    /// Newest first. `None` stands for one that is damaged.
    fn each_checklist(&self) -> Result<Vec<Option<Record>>> {
        let all = |db: &Connection| Ok(select(db, "ORDER BY rowid DESC", [])?.into_iter().map(|row| row.1).collect());
        self.remembered(&self.records, all)
    }

    /// Newest first.
    pub(crate) fn checklists(&self) -> Result<Vec<Record>> {
        all_whole(self.each_checklist()?)
    }

    /// The same without any that is damaged, for a caller that can do without it.
    pub(crate) fn sound_checklists(&self) -> Result<Vec<Record>> {
        Ok(self.each_checklist()?.into_iter().flatten().collect())
    }

    /// Fails if a record of this CA is damaged.
    pub(crate) fn check_checklists(&self, ca: &str) -> Result<()> {
        self.checklists().or_else(|_| self.whole("WHERE ca = ?", [ca])).map(drop)
    }

    pub(crate) fn revoked_checklists(&self, key: KeyId) -> Result<Vec<Record>> {
        self.whole("WHERE key = ? AND revoked_at IS NOT NULL", [key.to_string()])
    }

    pub(crate) fn amend_checklists(&self, change: impl Fn(&mut Record)) -> Result<()> {
        self.write(|db| amend(db, change))
    }

    fn whole(&self, clause: &str, values: impl Params) -> Result<Vec<Record>> {
        all_whole(self.read(|db| select(db, clause, values))?.into_iter().map(|(_, record)| record))
    }

    pub(crate) fn checklist_der(&self, record: &Record) -> Result<Vec<u8>> {
        let id = [record.serial.to_hex(), record.key.to_string()];
        self.read(
            |db| Ok(db.query_row("SELECT der FROM checklist WHERE serial = ? AND key = ?", id, |row| row.get(0))?),
        )
    }
}

fn all_whole(records: impl IntoIterator<Item = Option<Record>>) -> Result<Vec<Record>> {
    let all: Option<_> = records.into_iter().collect();
    all.ok_or_else(|| damaged("the record of a checklist is not as it was saved"))
}

fn bytes<'a>(row: &'a Row<'_>, column: usize) -> &'a [u8] {
    row.get_ref(column).ok().and_then(|value| value.as_bytes().ok()).unwrap_or_default()
}

fn digest(row: &Row<'_>) -> Digest {
    sha256(&[0, 1, 2, 3].map(|column| bytes(row, column)).join(&0))
}

/// Each row's id, and its record unless that fails its digest.
fn select(db: &Connection, clause: &str, values: impl Params) -> Result<Vec<(i64, Option<Record>)>, Failure> {
    let record = |row: &Row<'_>| {
        let record = serde_json::from_slice(bytes(row, 3)).ok().filter(|_| digest(row) == bytes(row, 4))?;
        let second = str::from_utf8(bytes(row, 2)).ok().and_then(|text| text.parse().ok());
        Some(Record { revoked_at: second.map(|second| Timestamp::from_second(second).unwrap_or_default()), ..record })
    };
    let mut query = db.prepare_cached(&format!("SELECT {COLUMNS} FROM checklist {clause}"))?;
    Ok(query.query_map(values, |row| Ok((row.get(5)?, record(row))))?.collect::<Result<_, _>>()?)
}

fn set_digests(db: &Connection, clause: &str, values: impl Params) -> rusqlite::Result<()> {
    let mut query = db.prepare_cached(&format!("SELECT {COLUMNS} FROM checklist {clause}"))?;
    let all: Vec<(Digest, i64)> =
        query.query_map(values, |row| Ok((digest(row), row.get(5)?)))?.collect::<Result<_, _>>()?;
    all.into_iter().try_for_each(|row| db.execute("UPDATE checklist SET digest = ? WHERE rowid = ?", row).map(drop))
}

pub(super) fn add_digests(db: &Connection) -> rusqlite::Result<()> {
    set_digests(db, "", [])
}

/// Adds a record, or adds the revocation to one that exists. A revocation is never undone or moved.
pub(super) fn insert(db: &Connection, record: &Record, der: &[u8]) -> Result<(), Failure> {
    let upsert = "INSERT INTO checklist VALUES (?1, ?2, ?3, ?4, ?5, ?6, NULL)
                  ON CONFLICT DO UPDATE SET revoked_at = coalesce(revoked_at, ?4), record = ?5, der = ?6";
    let (serial, key) = (record.serial.to_hex(), record.key.to_string());
    let (revoked, json) = (record.revoked_at.map(Timestamp::as_second), serde_json::to_string(record)?);
    db.execute(upsert, params![serial, key, record.ca, revoked, json, der])?;
    Ok(set_digests(db, "WHERE serial = ? AND key = ?", [serial, key])?)
}

/// Stores what `change` does to where each record's key is.
pub(super) fn amend(db: &Connection, change: impl Fn(&mut Record)) -> Result<(), Failure> {
    for (id, mut record) in select(db, "", [])?.into_iter().filter_map(|(id, record)| Some((id, record?))) {
        let before = record.elsewhere;
        change(&mut record);
        if record.elsewhere != before {
            db.execute(
                "UPDATE checklist SET record = ? WHERE rowid = ?",
                params![serde_json::to_string(&record)?, id],
            )?;
            set_digests(db, "WHERE rowid = ?", [id])?;
        }
    }
    Ok(())
}

/// The caller has set them aside.
pub(super) fn delete_damaged(db: &Connection) -> Result<(), Failure> {
    for (id, _) in select(db, "", [])?.into_iter().filter(|(_, record)| record.is_none()) {
        db.execute("DELETE FROM checklist WHERE rowid = ?", [id])?;
    }
    Ok(())
}
