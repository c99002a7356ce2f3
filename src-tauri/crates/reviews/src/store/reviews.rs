//! The reviews themselves.

use std::io;

use holdmark_objects::{Fault, Problem, Result, Timestamp};
use holdmark_validator::Marks;
use rusqlite::{OptionalExtension, Row, params};

use super::{Store, explain, from_json, from_word, time, time_if_any, unfit, word};
use crate::record::{Accepted, Standing};
use crate::{NewEvent, Record, ReviewEventKind, Terms};

/// As often as validators refresh at the least.
const CHECK_EVERY_SECONDS: i64 = 3600;

const EXISTS: Fault = Fault::refused("review.exists", "Choose another name, or go on with that review.");

/// Every review, open or closed. One that cannot be read hides none of the others.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Records {
    /// The last to have changed comes first.
    pub reviews: Vec<Record>,
    /// One for each that cannot be read, with its name.
    pub damaged: Vec<Problem>,
}

fn record(row: &Row<'_>) -> rusqlite::Result<Record> {
    let challenge = row.get_ref("challenge")?.as_str()?.parse().map_err(unfit)?;
    let (was_valid, told_expiring) = (row.get("was_valid")?, row.get("told_expiring")?);
    let told_unchecked = row.get("told_unchecked")?;
    Ok(Record {
        id: row.get("id")?,
        name: row.get("name")?,
        terms: Terms::new(row.get_ref("require")?.as_str()?, row.get("origin")?, challenge).map_err(unfit)?,
        opened_at: time(row, "opened_at")?,
        closed_at: time_if_any(row, "closed_at")?,
        changed_at: time(row, "changed_at")?,
        standing: Standing {
            verdict: from_word(row, "verdict")?,
            loss: from_word(row, "loss")?,
            summary: row.get("summary")?,
            problems: from_json(row, "problems")?,
            is_practice: row.get("is_practice")?,
            checked_at: time_if_any(row, "checked_at")?,
            tried_at: time_if_any(row, "tried_at")?,
        },
        marks: Marks::decode(row.get_ref("marks")?.as_blob()?).ok_or_else(|| unfit(io::Error::other("bad marks")))?,
        accepted: time_if_any(row, "expires_at")?.map(|expires_at| Accepted {
            expires_at,
            was_valid,
            told_expiring,
            told_unchecked,
        }),
    })
}

impl Store {
    /// One that is damaged hides no other.
    pub fn all(&self) -> Result<Records> {
        self.sql(|db| {
            let mut query = db.prepare("SELECT * FROM review ORDER BY changed_at DESC, id DESC")?;
            let (mut rows, mut all) = (query.query([])?, Records::default());
            while let Some(row) = rows.next()? {
                let name = || row.get::<_, String>("name").unwrap_or_else(|_| "A review".into());
                match record(row) {
                    Ok(review) => all.reviews.push(review),
                    Err(error) => all.damaged.push(explain(&self.folder, &error).about(name())),
                }
            }
            Ok(all)
        })
    }

    /// Case does not tell two names apart.
    pub fn named(&self, name: &str) -> Result<Option<Record>> {
        let folded = name.trim().to_lowercase();
        self.sql(|db| db.query_row("SELECT * FROM review WHERE folded = ?", [folded], record).optional())
    }

    /// A review as it is now, since another process may have changed or deleted it.
    pub fn again(&self, review: &Record) -> Result<Option<Record>> {
        self.sql(|db| db.prepare_cached("SELECT * FROM review WHERE id = ?")?.query_row([review.id], record).optional())
    }

    /// Whether some answer has gone an hour without a try. One that is dated far ahead was made under a wrong clock.
    pub fn is_check_due(&self, now: Timestamp) -> Result<bool> {
        let query = "SELECT 1 FROM review WHERE closed_at IS NULL AND expires_at IS NOT NULL AND loss IS NOT 'revoked' \
                     AND abs(? - coalesce(tried_at, checked_at, 0)) >= ?";
        self.sql(|db| db.prepare(query)?.exists([now.as_second(), CHECK_EVERY_SECONDS]))
    }

    /// Stores a new review, within a [`Store::change`].
    pub fn insert(&self, mut review: Record) -> Result<Record> {
        if let Some(other) = self.named(&review.name)? {
            return Err(EXISTS.because(format!("There is already a review named {}.", other.name)));
        }
        let Record { name, terms: Terms { require, required, origin, challenge }, opened_at, standing, .. } = &review;
        let opened = NewEvent::new(ReviewEventKind::Opened, format!("Opened for {}.", required.summary()));
        let (folded, challenge) = (name.to_lowercase(), challenge.to_string());
        let values = params![name, folded, require, origin, challenge, opened_at.as_second(), standing.summary];
        let query = "INSERT INTO review (name, folded, require, origin, challenge, opened_at, changed_at, summary, is_practice) \
                     VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?6, ?7, 0)";
        review.id = self.sql(|db| db.prepare(query)?.insert(values))?;
        self.note(&review, &opened, review.opened_at).map(|_| review)
    }

    /// Stores all that can change.
    pub(super) fn update(&self, review: &Record) -> Result<()> {
        let Standing { verdict, loss, summary, problems, is_practice, checked_at, tried_at } = &review.standing;
        let second = |time: Option<Timestamp>| time.map(Timestamp::as_second);
        self.sql(|db| {
            let mut update = db.prepare_cached(
                "UPDATE review SET closed_at = ?, changed_at = ?, verdict = ?, loss = ?, summary = ?, problems = ?, \
                 is_practice = ?, checked_at = ?, tried_at = ?, expires_at = ?, was_valid = ?, told_expiring = ?, \
                 told_unchecked = ?, marks = ? WHERE id = ?",
            )?;
            let values = params![
                second(review.closed_at),
                review.changed_at.as_second(),
                word(verdict)?,
                word(loss)?,
                summary,
                serde_json::to_string(problems).map_err(unfit)?,
                is_practice,
                second(*checked_at),
                second(*tried_at),
                second(review.accepted.map(|it| it.expires_at)),
                review.accepted.is_some_and(|it| it.was_valid),
                review.accepted.is_some_and(|it| it.told_expiring),
                review.accepted.is_some_and(|it| it.told_unchecked),
                review.marks.encode(),
                review.id
            ];
            update.execute(values).map(drop)
        })
    }

    /// Its folder stays until [`Store::remove_discarded`].
    pub fn delete(&self, review: &Record) -> Result<()> {
        self.sql(|db| {
            db.execute("DELETE FROM review WHERE id = ?", [review.id])?;
            db.execute("INSERT OR IGNORE INTO discarded VALUES (?)", [review.terms.challenge.to_string()]).map(drop)
        })
    }
}
