//! `reviews/reviews.sqlite`, and a folder of evidence beside it for each review.
//!
//! Every change is one transaction. Evidence is on the disk before the transaction that names it, and is removed after
//! the one that forgets it, so a kill leaves at worst a file that nothing names, which the next sweep takes.

mod answers;
mod events;
mod evidence;
mod reviews;

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

pub use events::Owed;
pub use evidence::{Evidence, Writing};
use holdmark_objects::{Fault, Problem, Result, Timestamp};
use holdmark_system::database::{self, Schema, SchemaError};
use holdmark_system::files;
pub use reviews::Records;
use rusqlite::types::Type;
use rusqlite::{Connection, ErrorCode, Row, Transaction, TransactionBehavior};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::step::Shown;
use crate::{Challenge, Input, Kept, Record, Step, step};

const FOLDER: &str = "reviews";
const FILE: &str = "reviews.sqlite";
/// With SQLite's plain journal, which needs no switching on and also works on a network drive.
const SCHEMA: Schema =
    Schema { storage: "", migrations: &[include_str!("001.sql"), include_str!("002.sql"), include_str!("003.sql")] };
const SETTINGS: &str =
    "PRAGMA synchronous = EXTRA; PRAGMA fullfsync = ON; PRAGMA foreign_keys = ON; PRAGMA secure_delete = ON";

const NEWER: Fault = Fault::local("review.newer-format", "Upgrade Holdmark. The file has not been changed.");
const UNUSABLE: Fault = Fault::local(
    "review.store-unusable",
    "Check that the data folder can be written and has free space, then try again. Nothing stored is lost.",
);
const DAMAGED: Fault = Fault::local(
    "review.store-damaged",
    "Put back a copy of the reviews folder, or move it away to start afresh. Its evidence zips can still be verified.",
);

/// One connection. Any number of them, in any number of processes, may be open.
pub struct Store {
    db: Connection,
    folder: PathBuf,
}

impl Store {
    /// `None` if no review was ever opened. Nothing is created.
    pub fn existing(home: &Path) -> Result<Option<Self>> {
        let folder = home.join(FOLDER);
        // Looked at first: evidence is only ever made after its database.
        let has_evidence = evidence::is_any_in(&folder);
        match database::exists(&folder.join(FILE)).map_err(|error| unreachable(&folder, &error))? {
            true => Self::open(folder).map(Some),
            false if has_evidence => Err(cannot_use(DAMAGED, &folder, "it is gone, though its evidence is there")),
            false => Ok(None),
        }
    }

    /// Opens it, and makes it first if there is none.
    pub fn create(home: &Path) -> Result<Self> {
        let folder = home.join(FOLDER);
        Self::existing(home)?.map(Ok).unwrap_or_else(|| {
            SCHEMA.create(&folder.join(FILE), |_| Ok(())).map_err(|error| unreachable(&folder, &error))?;
            Self::open(folder)
        })
    }

    fn open(folder: PathBuf) -> Result<Self> {
        let db = database::open(&folder.join(FILE)).map_err(|error| explain(&folder, &error))?;
        let store = Self { db, folder };
        store.sql(|db| db.busy_timeout(Duration::from_secs(60)).and_then(|()| db.execute_batch(SETTINGS)))?;
        match SCHEMA.migrate(&store.db) {
            Ok(()) => Ok(store),
            Err(SchemaError::Sql(error)) => Err(explain(&store.folder, &error)),
            Err(SchemaError::Newer { found, known }) => Err(NEWER.because(format!(
                "{} is from a newer Holdmark: its format is version {found}, and this program knows {known}.",
                store.folder.join(FILE).display()
            ))),
        }
    }

    fn sql<T>(&self, work: impl FnOnce(&Connection) -> rusqlite::Result<T>) -> Result<T> {
        work(&self.db).map_err(|error| explain(&self.folder, &error))
    }

    /// All of `work` is stored or none, and no other process writes meanwhile.
    pub fn change<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.together(TransactionBehavior::Immediate, work)
    }

    /// All that `work` reads is of one moment.
    pub fn snapshot<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.together(TransactionBehavior::Deferred, work)
    }

    fn together<T>(&self, behaviour: TransactionBehavior, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let failed = |error| explain(&self.folder, &error);
        let transaction = Transaction::new_unchecked(&self.db, behaviour).map_err(failed)?;
        let value = work()?;
        transaction.commit().map_err(failed).map(|()| value)
    }

    /// Takes one [`step`] from a review as it was read within this [`Store::change`], and stores all of it or nothing.
    ///
    /// `kept` is the answer that `input` tells of, if that can be accepted.
    pub fn apply(&self, review: &Record, input: Input<'_>, kept: Option<&Kept>, now: Timestamp) -> Result<Step> {
        let mut step = step(review, input, now);
        self.sql(|db| db.execute_batch("SAVEPOINT step"))?;
        let saved = self.save(review, &mut step, input, kept, now);
        let end = if saved.is_ok() { "RELEASE step" } else { "ROLLBACK TO step; RELEASE step" };
        let ended = self.sql(|db| db.execute_batch(end));
        saved.and(ended).map(|()| step)
    }

    fn save(
        &self,
        before: &Record,
        step: &mut Step,
        input: Input<'_>,
        kept: Option<&Kept>,
        now: Timestamp,
    ) -> Result<()> {
        let Step { review, events, accepts, shown } = step;
        self.update(review)?;
        let events = events.iter().map(|event| self.note(review, event, now)).collect::<Result<Vec<_>>>()?;
        if let (true, Some(Shown::Answer(at)), Some(arrival), Some(kept)) = (*accepts, *shown, events.first(), kept) {
            self.accept(review.id, &mut review.answers[at], *arrival, kept)?;
        }
        let mut changed =
            review.answers.iter().enumerate().filter(|(at, answer)| before.answers.get(*at) != Some(answer));
        changed.try_for_each(|(at, answer)| self.update_standing(review.id, at, answer))?;
        let (Input::Answer(finding, _) | Input::Check(_, finding)) = input else { return Ok(()) };
        match *shown {
            Some(Shown::Answer(at)) => self.keep_finding(review.answers[at].id, finding),
            Some(Shown::Refused) => self.keep_refusal(review.id, finding),
            None => Ok(()),
        }
    }
}

fn cannot_use(fault: Fault, folder: &Path, cause: impl std::fmt::Display) -> Problem {
    fault.because(format!("{} cannot be used: {cause}.", folder.join(FILE).display()))
}

fn unreachable(folder: &Path, error: &io::Error) -> Problem {
    cannot_use(if error.kind() == io::ErrorKind::InvalidData { DAMAGED } else { UNUSABLE }, folder, files::cause(error))
}

fn explain(folder: &Path, error: &rusqlite::Error) -> Problem {
    use ErrorCode::{DatabaseCorrupt, NotADatabase};
    let is_damage = matches!(error.sqlite_error_code(), Some(DatabaseCorrupt | NotADatabase) | None);
    cannot_use(if is_damage { DAMAGED } else { UNUSABLE }, folder, error)
}

fn unfit(error: impl std::error::Error + Send + Sync + 'static) -> rusqlite::Error {
    rusqlite::Error::FromSqlConversionFailure(0, Type::Text, Box::new(error))
}

fn time(row: &Row<'_>, column: &str) -> rusqlite::Result<Timestamp> {
    Timestamp::from_second(row.get(column)?).map_err(unfit)
}

fn time_if_any(row: &Row<'_>, column: &str) -> rusqlite::Result<Option<Timestamp>> {
    row.get::<_, Option<i64>>(column)?.map(|second| Timestamp::from_second(second).map_err(unfit)).transpose()
}

/// An enum as the word that JSON has for it.
fn word(value: impl Serialize) -> rusqlite::Result<Option<String>> {
    Ok(serde_json::to_value(value).map_err(unfit)?.as_str().map(str::to_owned))
}

fn from_word<T: DeserializeOwned>(row: &Row<'_>, column: &str) -> rusqlite::Result<T> {
    serde_json::from_value(row.get::<_, Option<String>>(column)?.into()).map_err(unfit)
}

fn from_json<T: DeserializeOwned>(row: &Row<'_>, column: &str) -> rusqlite::Result<T> {
    serde_json::from_str(row.get_ref(column)?.as_str()?).map_err(unfit)
}

fn json(value: &impl Serialize) -> rusqlite::Result<String> {
    serde_json::to_string(value).map_err(unfit)
}

fn challenge_if_any(row: &Row<'_>, column: &str) -> rusqlite::Result<Option<Challenge>> {
    row.get_ref(column)?.as_str_or_null()?.map(|text| text.parse().map_err(unfit)).transpose()
}
