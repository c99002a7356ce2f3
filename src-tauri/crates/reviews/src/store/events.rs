//! Each review's history, and the notifications that are still owed for it.

use holdmark_objects::{Result, Timestamp};
use rusqlite::{Row, params};

use super::{Store, from_word, time, word};
use crate::{NewEvent, Record, ReviewEvent};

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
    })
}

impl Store {
    /// Every event since it was opened, the oldest first.
    pub fn history(&self, review: &Record) -> Result<Vec<ReviewEvent>> {
        let query = "SELECT * FROM event WHERE review = ? ORDER BY id";
        self.sql(|db| db.prepare_cached(query)?.query_map([review.id], event)?.collect())
    }

    /// `review` is as the event has left it. Returns the event's id.
    pub(super) fn note(&self, review: &Record, event: &NewEvent, now: Timestamp) -> Result<i64> {
        let NewEvent { kind, message, evidence, alert } = event;
        let (name, digest) = evidence.as_ref().map(|evidence| (&evidence.name, evidence.digest)).unzip();
        self.sql(|db| {
            let (kind, state) = (word(kind)?, word(review.state(now))?);
            let values = params![review.id, now.as_second(), kind, state, message, name, alert, digest];
            db.prepare_cached("INSERT INTO event VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)")?.insert(values)
        })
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
