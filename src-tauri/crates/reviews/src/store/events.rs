//! Each review's history, and the notifications that are still owed for it.

use std::path::PathBuf;

use holdmark_objects::{Result, Timestamp};
use rusqlite::{OptionalExtension, Row, params};

use super::{Store, from_word, time, word};
use crate::{Evidence, NewEvent, Record, ReviewEvent, ReviewState};

/// A notification that has not yet reached the user.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Owed {
    /// What [`Store::mark_told`] takes, once the user has seen it.
    pub event: i64,
    /// A few words, with no full stop.
    pub title: String,
    /// The event's message.
    pub body: String,
}

fn event(row: &Row<'_>) -> rusqlite::Result<ReviewEvent> {
    Ok(ReviewEvent {
        id: row.get("id")?,
        at: time(row, "at")?,
        kind: from_word(row, "kind")?,
        state: from_word(row, "state")?,
        message: row.get("message")?,
        evidence: row.get("evidence")?,
        imported: row.get("is_imported")?,
    })
}

impl Store {
    /// Every event since it was opened, the oldest first.
    pub fn history(&self, review: &Record) -> Result<Vec<ReviewEvent>> {
        let query = "SELECT * FROM event WHERE review = ? ORDER BY id";
        self.sql(|db| db.prepare_cached(query)?.query_map([review.id], event)?.collect())
    }

    /// `review` is as the event has left it. Returns the event's id.
    pub(crate) fn note(&self, review: &Record, event: &NewEvent, now: Timestamp) -> Result<i64> {
        self.write_event(review, event, (review.state(now), now), false)
    }

    /// For a line of an export's history, with the evidence that was copied for it.
    pub(crate) fn note_imported(&self, review: &Record, line: &ReviewEvent, evidence: Option<Evidence>) -> Result<i64> {
        let event = NewEvent { evidence, ..NewEvent::new(line.kind, &line.message) };
        self.write_event(review, &event, (line.state, line.at), true)
    }

    fn write_event(
        &self,
        review: &Record,
        event: &NewEvent,
        (state, at): (ReviewState, Timestamp),
        is_imported: bool,
    ) -> Result<i64> {
        let NewEvent { kind, message, evidence, alert } = event;
        let (name, digest) = evidence.as_ref().map(|evidence| (&evidence.name, evidence.digest)).unzip();
        self.sql(|db| {
            let (kind, state) = (word(kind)?, word(state)?);
            let values = params![review.id, at.as_second(), kind, state, message, name, alert, digest, is_imported];
            db.prepare_cached("INSERT INTO event VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?)")?.insert(values)
        })
    }

    /// The file with the evidence of one event of `review`, if that has any.
    pub fn evidence_of(&self, review: &Record, event: i64) -> Result<Option<PathBuf>> {
        let query = "SELECT evidence FROM event WHERE id = ? AND review = ? AND evidence IS NOT NULL";
        let name =
            self.sql(|db| db.prepare_cached(query)?.query_row([event, review.id], |row| row.get(0)).optional())?;
        Ok(name.map(|name: String| self.evidence_path(review, &name)))
    }

    /// Of open reviews, oldest first.
    pub fn untold(&self) -> Result<Vec<Owed>> {
        let query = "SELECT event.id, alert, message FROM event JOIN review ON review.id = event.review \
                     WHERE alert IS NOT NULL AND closed_at IS NULL ORDER BY event.id";
        let alert = |row: &Row<'_>| Ok(Owed { event: row.get(0)?, title: row.get(1)?, body: row.get(2)? });
        self.sql(|db| db.prepare(query)?.query_map([], alert)?.collect())
    }

    /// They are owed no longer.
    pub fn mark_told(&self, events: impl IntoIterator<Item = i64>) -> Result<()> {
        let mark = |id| self.sql(|db| db.prepare_cached("UPDATE event SET alert = NULL WHERE id = ?")?.execute([id]));
        self.change(|| events.into_iter().try_for_each(|id| mark(id).map(drop)))
    }
}
