//! What is kept of answers: those that were accepted, and the report of the one that counts.

use holdmark_objects::Result;
use holdmark_validator::{Path, PathCertificate};
use rusqlite::{Connection, OptionalExtension, Row, params};

use super::{Store, from_json, unfit};
use crate::{Finding, Kept, Record};

fn last(db: &Connection, review: &Record) -> rusqlite::Result<Option<i64>> {
    db.prepare_cached("SELECT max(event) FROM answer WHERE review = ?")?.query_row([review.id], |row| row.get(0))
}

fn path_of(db: &Connection, answer: i64) -> rusqlite::Result<Path> {
    let certificate = |row: &Row<'_>| Ok(PathCertificate::new(row.get("uri")?, row.get("certificate")?));
    db.prepare_cached("SELECT * FROM path WHERE answer = ? ORDER BY depth")?.query_map([answer], certificate)?.collect()
}

impl Store {
    /// The event with which the accepted answer came.
    pub fn arrival(&self, review: &Record) -> Result<Option<i64>> {
        self.sql(|db| last(db, review))
    }

    /// The answer that was accepted with this event. Fails without one, as if the store were damaged.
    pub fn kept(&self, arrival: Option<i64>) -> Result<Kept> {
        self.sql(|db| {
            let kept = |row: &Row<'_>| {
                let path = path_of(db, row.get("event")?)?;
                Ok(Kept { der: row.get("checklist")?, path, ..from_json(row, "circumstances")? })
            };
            db.prepare_cached("SELECT * FROM answer WHERE event = ?")?.query_row([arrival], kept)
        })
    }

    /// Whether `der` is the checklist of the accepted answer.
    pub fn has_accepted(&self, review: &Record, der: &[u8]) -> Result<bool> {
        let query = "SELECT 1 FROM answer WHERE event = ? AND checklist = ?";
        self.sql(|db| db.prepare_cached(query)?.exists(params![last(db, review)?, der]))
    }

    pub(super) fn accept(&self, review: &Record, arrival: i64, kept: &Kept) -> Result<()> {
        self.sql(|db| {
            let values = params![arrival, review.id, kept.der, serde_json::to_string(kept).map_err(unfit)?];
            db.execute("INSERT INTO answer VALUES (?, ?, ?, ?)", values).map(drop)
        })
    }

    /// What `verify --json` printed of the answer that counts, when it was last judged.
    pub fn report(&self, review: &Record) -> Result<Option<serde_json::Value>> {
        let query = "SELECT json FROM report WHERE review = ?";
        self.sql(|db| db.prepare_cached(query)?.query_row([review.id], |row| from_json(row, "json")).optional())
    }

    /// A check that could not run has no report, and leaves the last one.
    pub(super) fn keep_finding(&self, review: &Record, finding: &Finding) -> Result<()> {
        self.sql(|db| {
            if !finding.report.is_null() {
                let values = params![review.id, finding.report.to_string()];
                db.prepare_cached("INSERT OR REPLACE INTO report VALUES (?, ?)")?.execute(values)?;
            }
            let Some((answer, (path, _))) = last(db, review)?.zip(finding.path.as_ref()) else { return Ok(()) };
            if path_of(db, answer)? != *path {
                db.execute("DELETE FROM path WHERE answer = ?", [answer])?;
                for (depth, link) in (0..).zip(path.certificates()) {
                    db.execute("INSERT INTO path VALUES (?, ?, ?, ?)", params![answer, depth, link.uri, link.der])?;
                }
            }
            Ok(())
        })
    }
}
