//! The reviews themselves.

use std::collections::HashMap;

use holdmark_objects::{Fault, Problem, Result, Timestamp};
use rusqlite::{Connection, OptionalExtension, Row, ToSql, params};

use super::answers::{STANDING, accepted, standing, standing_values};
use super::{Store, challenge_if_any, explain, from_json, json, time, time_if_any, unfit};
use crate::{Accepted, Deletion, NewEvent, Record, ReviewEventKind, Terms, parse_by};

const EXISTS: Fault = Fault::refused("review.exists", "Choose another name, or go on with that review.");

/// Every review, open or closed. One that cannot be read hides none of the others.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Records {
    /// The last to have changed comes first.
    pub reviews: Vec<Record>,
    /// One for each that cannot be read, with its name.
    pub damaged: Vec<Problem>,
    /// The last first.
    pub deleted: Vec<Deletion>,
}

fn record(row: &Row<'_>, answers: Vec<Accepted>) -> rusqlite::Result<Record> {
    let (require, party) = (row.get_ref("require")?.as_str()?, row.get_ref("party")?.as_str_or_null()?);
    let has_refused = row.get_ref("verdict")?.as_str_or_null()?.is_some();
    Ok(Record {
        id: row.get("id")?,
        name: row.get("name")?,
        key: row.get_ref("challenge")?.as_str()?.parse().map_err(unfit)?,
        terms: Terms::new(require, row.get("origin")?, party, challenge_if_any(row, "asked")?).map_err(unfit)?,
        wording: row.get("wording")?,
        opened_at: time(row, "opened_at")?,
        closed_at: time_if_any(row, "closed_at")?,
        changed_at: time(row, "changed_at")?,
        answers,
        refused: has_refused.then(|| standing(row)).transpose()?,
        roas: from_json(row, "roas")?,
        registration: from_json(row, "registration")?,
        decision: from_json(row, "decision")?,
        is_settled: row.get("is_settled")?,
    })
}

fn one(db: &Connection, condition: &str, value: impl ToSql) -> rusqlite::Result<Option<Record>> {
    let with_answers = |row: &Row<'_>| {
        let mut query = db.prepare_cached("SELECT * FROM standing WHERE review = ? ORDER BY place")?;
        let answers = query.query_map([row.get::<_, i64>("id")?], accepted)?.collect::<rusqlite::Result<_>>()?;
        record(row, answers)
    };
    db.prepare_cached(&format!("SELECT * FROM review WHERE {condition}"))?.query_row([value], with_answers).optional()
}

impl Store {
    /// One that is damaged hides no other.
    pub fn all(&self) -> Result<Records> {
        self.sql(|db| {
            // While this one is open, the others read the same moment.
            let mut query = db.prepare("SELECT * FROM review ORDER BY changed_at DESC, id DESC")?;
            let (mut rows, mut all, mut answers) = (query.query([])?, Records::default(), None);
            while let Some(row) = rows.next()? {
                let answers = match &mut answers {
                    Some(answers) => answers,
                    None => answers.insert(all_answers(db)?),
                };
                let name = || row.get::<_, String>("name").unwrap_or_else(|_| "A review".into());
                let own: rusqlite::Result<_> =
                    answers.remove(&row.get("id")?).unwrap_or_default().into_iter().collect();
                match own.and_then(|own| record(row, own)) {
                    Ok(review) => all.reviews.push(review),
                    Err(error) => all.damaged.push(explain(&self.folder, &error).about(name())),
                }
            }
            let mut lines = db.prepare("SELECT json FROM deleted ORDER BY id DESC")?;
            for line in lines.query_map([], |row| from_json(row, "json"))? {
                match line {
                    Ok(line) => all.deleted.push(line),
                    Err(error) => all.damaged.push(explain(&self.folder, &error).about("A deleted review")),
                }
            }
            Ok(all)
        })
    }

    /// Case does not tell two names apart.
    pub fn named(&self, name: &str) -> Result<Option<Record>> {
        self.sql(|db| one(db, "folded = ?", name.trim().to_lowercase()))
    }

    /// A review as it is now, since another process may have changed or deleted it.
    pub fn again(&self, review: &Record) -> Result<Option<Record>> {
        self.sql(|db| one(db, "id = ?", review.id))
    }

    /// Fails if there is a review of this name.
    pub fn check_free(&self, name: &str) -> Result<()> {
        let taken = |other: Record| Err(EXISTS.because(format!("There is already a review named {}.", other.name)));
        self.named(name)?.map_or(Ok(()), taken)
    }

    /// Stores a new review, within a [`Store::change`].
    pub fn insert(&self, review: Record) -> Result<Record> {
        let review = self.insert_bare(review)?;
        let asks = if review.terms.challenge.is_some() { "" } else { ", with no challenge" };
        let opened = format!("Opened for {}{asks}.", review.terms.required.summary());
        self.note(&review, &NewEvent::new(ReviewEventKind::Opened, opened), review.opened_at).map(|_| review)
    }

    /// With no history.
    pub(crate) fn insert_bare(&self, mut review: Record) -> Result<Record> {
        self.check_free(&review.name)?;
        let Record { name, key, terms: Terms { require, origin, party, .. }, opened_at, .. } = &review;
        let values = params![name, name.to_lowercase(), require, origin, party, key.to_string(), opened_at.as_second()];
        let query = "INSERT INTO review (name, folded, require, origin, party, challenge, opened_at, changed_at, summary, \
                     is_practice) VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?7, '', 0)";
        review.id = self.sql(|db| db.prepare(query)?.insert(values))?;
        self.update(&review).map(|()| review)
    }

    /// Stores all that can change, but for its answers.
    pub(super) fn update(&self, review: &Record) -> Result<()> {
        self.sql(|db| {
            let mut update = db.prepare_cached(
                "UPDATE review SET closed_at = ?, changed_at = ?, asked = ?, wording = ?, roas = ?, registration = ?, \
                 decision = ?, is_settled = ?, verdict = NULL WHERE id = ?",
            )?;
            update.execute(params![
                review.closed_at.map(Timestamp::as_second),
                review.changed_at.as_second(),
                review.terms.challenge.map(|it| it.to_string()),
                review.wording,
                json(&review.roas)?,
                json(&review.registration)?,
                json(&review.decision)?,
                review.is_settled,
                review.id
            ])?;
            let Some(refused) = &review.refused else { return Ok(()) };
            let (query, values) = (
                format!("UPDATE review SET ({STANDING}) = (?{}) WHERE id = ?", ", ?".repeat(7)),
                standing_values(refused)?,
            );
            let values: Vec<&dyn ToSql> = values.iter().map(|value| &**value).chain([&review.id as _]).collect();
            db.prepare_cached(&query)?.execute(&*values).map(drop)
        })
    }

    /// Leaves a line. Its folder stays until [`Store::remove_discarded`].
    pub fn delete(&self, review: &Record, by: &str, at: Timestamp) -> Result<()> {
        let Record { name, terms, decision, opened_at, .. } = review.clone();
        let line = Deletion { name, required: terms.required.to_strings(), decision, opened_at, at, by: parse_by(by)? };
        self.sql(|db| {
            db.execute("DELETE FROM review WHERE id = ?", [review.id])?;
            db.execute("INSERT INTO deleted (json) VALUES (?)", [json(&line)?]).map(drop)
        })?;
        self.discard(review)
    }

    /// Has [`Store::remove_discarded`] take its folder.
    pub(crate) fn discard(&self, review: &Record) -> Result<()> {
        self.sql(|db| db.execute("INSERT OR IGNORE INTO discarded VALUES (?)", [review.key.to_string()]).map(drop))
    }
}

/// By their review.
fn all_answers(db: &Connection) -> rusqlite::Result<HashMap<i64, Vec<rusqlite::Result<Accepted>>>> {
    let (mut query, mut all) =
        (db.prepare("SELECT * FROM standing ORDER BY review, place")?, HashMap::<_, Vec<_>>::new());
    for found in query.query_map([], |row| Ok((row.get("review")?, accepted(row))))? {
        let (review, answer) = found?;
        all.entry(review).or_default().push(answer);
    }
    Ok(all)
}
