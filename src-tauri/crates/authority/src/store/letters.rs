//! The record of every letter written.

use holdmark_objects::{Result, sha256};
use rusqlite::{Connection, Row, params};

use super::{Failure, Store, damaged};
use crate::model::LetterRecord;

impl Store {
    pub(crate) fn add_letter(&self, letter: &LetterRecord, pdf: &[u8]) -> Result<()> {
        self.write(|db| insert(db, letter, pdf))
    }

    /// Newest first. `None` stands for one that is damaged.
    pub(crate) fn each_letter(&self) -> Result<Vec<Option<LetterRecord>>> {
        let record = |row: &Row<'_>| {
            let [digest, json] = [row.get_ref(0)?, row.get_ref(1)?].map(|it| it.as_bytes().unwrap_or_default());
            Ok(serde_json::from_slice(json).ok().filter(|_| sha256(json) == digest))
        };
        self.remembered(&self.letters, |db| {
            let mut query = db.prepare_cached("SELECT digest, record FROM letter ORDER BY rowid DESC")?;
            Ok(query.query_map([], record)?.collect::<Result<_, _>>()?)
        })
    }

    /// The same without any that is damaged.
    pub(crate) fn letters(&self) -> Result<Vec<LetterRecord>> {
        Ok(self.each_letter()?.into_iter().flatten().collect())
    }

    pub(crate) fn letter_pdf(&self, letter: &LetterRecord) -> Result<Vec<u8>> {
        let select = "SELECT pdf FROM letter WHERE id = ?";
        let pdf: Vec<u8> = self.read(|db| Ok(db.query_row(select, [&letter.id], |row| row.get(0))?))?;
        let whole = Some(pdf).filter(|pdf| hex::encode(sha256(pdf)) == letter.sha256);
        whole.ok_or_else(|| damaged(&format!("the letter to {} is not as it was saved", letter.authorised)))
    }
}

/// It also mends a damaged copy of the same letter.
pub(super) fn insert(db: &Connection, letter: &LetterRecord, pdf: &[u8]) -> Result<(), Failure> {
    let upsert =
        "INSERT INTO letter VALUES (?1, ?2, ?3, ?4) ON CONFLICT DO UPDATE SET digest = ?2, record = ?3, pdf = ?4";
    let json = serde_json::to_string(letter)?;
    Ok(db.execute(upsert, params![letter.id, sha256(json.as_bytes()), json, pdf]).map(drop)?)
}
