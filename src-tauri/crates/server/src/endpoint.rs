//! From a signed query to a signed reply (RFC 8181 section 2.4). Signatures are handled outside the database's lock.

use std::sync::{Mutex, MutexGuard, PoisonError};

use holdmark_objects::{PrivateKey, Problem, Result, Timestamp};
use holdmark_protocol::publication::{ErrorCode, ErrorReport, Query, Reply};
use holdmark_protocol::{Sealed, Verified, seal};
use rusqlite::{Connection, OptionalExtension, params};

use crate::query::{self, Judged, refuse};
use crate::{Publisher, Store};

/// A time that is further ahead of the clock than this is one that no peer accepts, so nothing need stay after it.
const FUTURE_SECONDS: i64 = 10 * 60;

/// What replies are signed with. They are held in memory while the server runs.
pub struct Keys {
    /// The key of [`Settings::identity`](crate::Settings::identity), which publishers have pinned.
    pub identity: PrivateKey,
    /// Signs the replies of one run, and is never stored.
    pub message: PrivateKey,
}

pub(crate) struct Endpoint {
    store: Mutex<Store>,
    keys: Keys,
    /// Of the last reply: clients refuse a time that runs backwards.
    signing_time: Mutex<Timestamp>,
}

/// With warnings for the operator, which the protocol cannot carry.
type Answer = (Reply, Vec<String>);

pub(crate) enum Outcome {
    UnknownPublisher,
    Undecodable(Problem),
    Replied { body: Vec<u8>, summary: String, changed: bool },
}

impl Endpoint {
    pub(crate) fn new(store: Store, keys: Keys) -> Self {
        Self { store: Mutex::new(store), keys, signing_time: Mutex::default() }
    }

    pub(crate) fn publisher(&self, directory: &str) -> Result<Option<Publisher>> {
        let store = self.store();
        store.read(|db| store.publisher_at(db, directory))
    }

    pub(crate) fn answer(&self, claimed: &Publisher, body: Vec<u8>, now: Timestamp) -> Result<Outcome> {
        let verified = match Sealed::decode(&body) {
            Ok(sealed) => sealed.verify(&claimed.identity, now, None),
            Err(problem) => return Ok(Outcome::Undecodable(problem)),
        };
        drop(body);
        let (asked, judged) = match verified.map(|message| (Query::read_or_report(&message.xml), message)) {
            Err(problem) => ("unauthenticated".into(), refuse(ErrorCode::BadCmsSignature, problem.message)?),
            Ok((Err(report), _)) => ("malformed".into(), Err(report)),
            Ok((Ok(query), message)) => match self.carry_out(claimed, &query, &message, now)? {
                Some(judged) => (describe(&query), judged),
                None => return Ok(Outcome::UnknownPublisher),
            },
        };
        let (reply, result) = match judged {
            Ok((reply, warnings)) => {
                (reply, warnings.iter().take(5).fold("ok".into(), |all, one| format!("{all}. Warning: {one}")))
            }
            Err(report) => {
                let result = format!("{}: {}", report.code.name(), report.text.as_deref().unwrap_or_default());
                (Reply::Errors(vec![*report]), result)
            }
        };
        let body = seal(&reply.to_xml(), &self.keys.identity, &self.keys.message, self.reply_time(now))?;
        Ok(Outcome::Replied { body, summary: format!("{asked}: {result}"), changed: reply == Reply::Success })
    }

    /// `None` if the publisher was removed, or given another identity, while its message was on the way.
    fn carry_out(
        &self,
        claimed: &Publisher,
        query: &Query,
        message: &Verified,
        now: Timestamp,
    ) -> Result<Option<Result<Answer, Box<ErrorReport>>>> {
        let store = self.store();
        store.write(|db| {
            let current = store.publisher_at(db, &claimed.directory)?;
            let current = current.filter(|current| current.identity.key() == claimed.identity.key());
            current.map(|publisher| judge(db, &publisher, query, message, store.max_object_bytes, now)).transpose()
        })
    }

    fn reply_time(&self, now: Timestamp) -> Timestamp {
        let mut last = self.signing_time.lock().unwrap_or_else(PoisonError::into_inner);
        *last = if last.as_second() > now.as_second() + FUTURE_SECONDS { now } else { now.max(*last) };
        *last
    }

    fn store(&self) -> MutexGuard<'_, Store> {
        self.store.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn judge(
    db: &Connection,
    publisher: &Publisher,
    query: &Query,
    message: &Verified,
    max_bytes: u64,
    now: Timestamp,
) -> Judged<Answer> {
    let (directory, key_id) = (&publisher.directory, publisher.identity.key().id().0);
    let mut latest =
        db.prepare_cached("SELECT signing_time FROM messages WHERE directory = ? AND key_id = ? LIMIT 1")?;
    let latest: Option<i64> = latest.query_row(params![directory, key_id], |row| row.get(0)).optional()?;
    let signed = message.signing_time.as_second();
    // Taken while both clocks were fast, it would lock its sender out. Only a message of about now ends that.
    let is_void =
        |latest: &i64| *latest > now.as_second() + FUTURE_SECONDS && signed >= now.as_second() - FUTURE_SECONDS;
    let latest = latest.filter(|latest| !is_void(latest));
    if let Some(seconds) = latest.map(|latest| latest - signed).filter(|seconds| *seconds > 0) {
        let text = format!("The message was signed {seconds} s before the last one: a replay, or a clock set back.");
        return refuse(ErrorCode::BadCmsSignature, text);
    }
    if latest < Some(signed) {
        db.prepare_cached("DELETE FROM messages WHERE directory = ? AND key_id = ?")?
            .execute(params![directory, key_id])?;
    }
    // A refused message is remembered too: played again after other changes, it might succeed.
    let mut remember = db.prepare_cached("INSERT OR IGNORE INTO messages VALUES (?, ?, ?, ?)")?;
    let is_new = remember.execute(params![directory, key_id, message.fingerprint, signed])? == 1;
    let Query::Change(pdus) = query else { return Ok(Ok((Reply::List(query::list(db, publisher)?), Vec::new()))) };

    db.execute_batch("SAVEPOINT query")?;
    let judged = match query::change(db, publisher, pdus, max_bytes, now)? {
        Ok(_) if !is_new && !pdus.is_empty() => refuse(ErrorCode::BadCmsSignature, "The message is a replay.")?,
        judged => judged,
    };
    db.execute_batch(if judged.is_ok() { "RELEASE query" } else { "ROLLBACK TO query; RELEASE query" })?;
    Ok(judged.map(|warnings| (Reply::Success, warnings)))
}

fn describe(query: &Query) -> String {
    match query {
        Query::List => "list".into(),
        Query::Change(pdus) => {
            let published = pdus.iter().filter(|pdu| pdu.content().is_some()).count();
            format!("publish {published}, withdraw {}", pdus.len() - published)
        }
    }
}
