//! What is kept of answers: those that were accepted, how each stands, and the reports.

use holdmark_objects::{Result, Timestamp};
use holdmark_validator::{Marks, Path, PathCertificate};
use rusqlite::{Connection, OptionalExtension, Row, ToSql, params};

use super::{Store, challenge_if_any, from_json, from_word, json, time, time_if_any, unfit, word};
use crate::accepted::Standing;
use crate::{Accepted, Finding, Kept, Record};

/// Of a [`Standing`], in the tables `standing` and `review` alike.
pub(super) const STANDING: &str = "verdict, loss, summary, problems, checks, is_practice, checked_at, tried_at";

pub(super) fn standing(row: &Row<'_>) -> rusqlite::Result<Standing> {
    Ok(Standing {
        verdict: from_word(row, "verdict")?,
        loss: from_word(row, "loss")?,
        summary: row.get("summary")?,
        problems: from_json(row, "problems")?,
        checks: from_json(row, "checks")?,
        is_practice: row.get("is_practice")?,
        checked_at: time_if_any(row, "checked_at")?,
        tried_at: time_if_any(row, "tried_at")?,
    })
}

/// For the columns of [`STANDING`].
pub(super) fn standing_values(standing: &Standing) -> rusqlite::Result<[Box<dyn ToSql + '_>; 8]> {
    let Standing { verdict, loss, summary, problems, checks, is_practice, checked_at, tried_at } = standing;
    let [checked_at, tried_at] = [checked_at, tried_at].map(|time| Box::new(time.map(Timestamp::as_second)));
    let (verdict, loss) = (Box::new(word(verdict)?), Box::new(word(loss)?));
    let (problems, checks) = (Box::new(json(problems)?), Box::new(json(checks)?));
    Ok([verdict, loss, Box::new(summary), problems, checks, Box::new(is_practice), checked_at, tried_at])
}

pub(super) fn accepted(row: &Row<'_>) -> rusqlite::Result<Accepted> {
    let marks = |text: &String| hex::decode(text).ok().and_then(|bytes| Marks::decode(&bytes));
    let marks: Option<_> = from_json::<Vec<String>>(row, "marks")?.iter().map(marks).collect();
    Ok(Accepted {
        id: row.get("answer")?,
        came_at: time(row, "came_at")?,
        changed_at: time(row, "changed_at")?,
        expires_at: time(row, "expires_at")?,
        challenge: challenge_if_any(row, "challenge")?,
        was_valid: row.get("was_valid")?,
        is_ended: row.get("is_ended")?,
        told_expiring: row.get("told_expiring")?,
        told_unchecked: row.get("told_unchecked")?,
        standing: standing(row)?,
        marks: marks.ok_or_else(|| unfit(std::io::Error::other("bad marks")))?,
    })
}

fn path_of(db: &Connection, answer: i64) -> rusqlite::Result<Path> {
    let certificate = |row: &Row<'_>| Ok(PathCertificate::new(row.get("uri")?, row.get("certificate")?));
    db.prepare_cached("SELECT * FROM path WHERE answer = ? ORDER BY depth")?.query_map([answer], certificate)?.collect()
}

impl Store {
    /// Fails without one, as if the store were damaged.
    pub fn kept(&self, answer: &Accepted) -> Result<Kept> {
        self.sql(|db| {
            let kept = |row: &Row<'_>| {
                Ok(Kept {
                    der: row.get("checklist")?,
                    path: path_of(db, answer.id)?,
                    ..from_json(row, "circumstances")?
                })
            };
            db.prepare_cached("SELECT checklist, circumstances FROM answer WHERE event = ?")?
                .query_row([answer.id], kept)
        })
    }

    /// The accepted answer that is of just these checklists. One that cannot be read is like none.
    pub fn accepted_like<'a>(&self, review: &'a Record, checklists: &[&[u8]]) -> Option<(&'a Accepted, Kept)> {
        let mut all = review.answers.iter().filter_map(|answer| Some((answer, self.kept(answer).ok()?)));
        all.find(|(_, kept)| kept.is_like(checklists))
    }

    /// Files `answer` under the event of its `arrival`, in place of what was kept when it came before.
    pub(super) fn accept(&self, review: i64, answer: &mut Accepted, arrival: i64, kept: &Kept) -> Result<()> {
        let earlier = std::mem::replace(&mut answer.id, arrival);
        self.sql(|db| {
            let values = params![arrival, review, kept.der, json(kept)?];
            db.execute("INSERT INTO answer (event, review, checklist, circumstances) VALUES (?, ?, ?, ?)", values)?;
            db.execute("UPDATE path SET answer = ? WHERE answer = ?", [arrival, earlier])?;
            db.execute("DELETE FROM answer WHERE event = ?", [earlier]).map(drop)
        })
    }

    pub(super) fn update_standing(&self, review: i64, place: usize, answer: &Accepted) -> Result<()> {
        let Accepted { id, came_at, changed_at, expires_at, challenge, standing, marks, .. } = answer;
        let query = format!(
            "INSERT OR REPLACE INTO standing (answer, review, place, came_at, changed_at, expires_at, challenge, \
             was_valid, is_ended, told_expiring, told_unchecked, marks, {STANDING}) VALUES (?{})",
            ", ?".repeat(19)
        );
        self.sql(|db| {
            let marks = json(&marks.iter().map(|marks| hex::encode(marks.encode())).collect::<Vec<_>>())?;
            let own = params![
                id,
                review,
                place as i64,
                came_at.as_second(),
                changed_at.as_second(),
                expires_at.as_second(),
                challenge.map(|it| it.to_string()),
                answer.was_valid,
                answer.is_ended,
                answer.told_expiring,
                answer.told_unchecked,
                marks
            ];
            let more = standing_values(standing)?;
            let values: Vec<&dyn ToSql> = own.iter().copied().chain(more.iter().map(|value| &**value)).collect();
            db.prepare_cached(&query)?.execute(&*values).map(drop)
        })
    }

    /// What `verify --json` printed of it when it was last judged.
    pub(crate) fn report_of(&self, answer: &Accepted) -> Result<Option<serde_json::Value>> {
        let query = "SELECT report FROM answer WHERE event = ? AND report IS NOT NULL";
        self.sql(|db| db.prepare_cached(query)?.query_row([answer.id], |row| from_json(row, "report")).optional())
    }

    /// The same of the last answer that was refused while none counted.
    pub(crate) fn refusal_report(&self, review: &Record) -> Result<Option<serde_json::Value>> {
        let query = "SELECT json FROM report WHERE review = ?";
        self.sql(|db| db.prepare_cached(query)?.query_row([review.id], |row| from_json(row, "json")).optional())
    }

    pub(super) fn keep_refusal(&self, review: i64, finding: &Finding) -> Result<()> {
        let values = params![review, finding.report.to_string()];
        self.sql(|db| db.prepare_cached("INSERT OR REPLACE INTO report VALUES (?, ?)")?.execute(values).map(drop))
    }

    /// A check that could not run has no report, and leaves the last one.
    pub(super) fn keep_finding(&self, answer: i64, finding: &Finding) -> Result<()> {
        self.sql(|db| {
            if !finding.report.is_null() {
                let values = params![finding.report.to_string(), answer];
                db.prepare_cached("UPDATE answer SET report = ? WHERE event = ?")?.execute(values)?;
            }
            let Some((path, _)) = &finding.path else { return Ok(()) };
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
