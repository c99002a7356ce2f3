//! Brings one RRDP repository in the cache up to date (RFC 8182 section 3.4, RFC 9674, RFC 9697).

mod snapshot;

use std::cell::Cell;
use std::collections::{BTreeMap, HashSet};
use std::io::{BufReader, Read};
use std::time::Instant;

use holdmark_objects::{Fault, HttpsUri, ProblemKind, Result, sha256};
use holdmark_protocol::rrdp::{Change, Link, MAX_RRDP_BYTES, Notification, read_delta};
use serde::{Deserialize, Serialize};

use super::http::{Http, Validators};
use super::limits::{TOO_SLOW, TOTAL_LIMIT};
use super::spool::{Record, Spool};
use crate::cache::{Cache, Failure, UNUSABLE, Update};
use crate::{Job, Unit};

/// Beyond this, one snapshot is quicker.
const MAX_DELTAS: usize = 300;
/// Beyond this, they take longer than fetching one path in another way.
const FEW_DELTAS: usize = 50;

const TELL_OPERATOR: &str = "Tell the operator of the repository.";
const OTHER_ORIGIN: Fault = Fault::unreachable("rrdp.other-origin", TELL_OPERATOR).rule("RFC 9674 section 3.2");
const CONFLICT: Fault = Fault::unreachable("rrdp.conflict", TELL_OPERATOR).rule("RFC 8182 section 3.4.2");

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
struct State {
    session: String,
    serial: u64,
    snapshot_hash: String,
    delta_hashes: BTreeMap<u64, String>,
    validators: Validators,
}

impl State {
    fn of(notification: &Notification, validators: Validators) -> Self {
        let recent = notification.deltas.iter().rev().take(MAX_DELTAS);
        Self {
            session: notification.session.to_string(),
            serial: notification.serial,
            snapshot_hash: hex::encode(notification.snapshot.hash),
            delta_hashes: recent.map(|delta| (delta.serial, hex::encode(delta.hash))).collect(),
            validators,
        }
    }

    /// Whether `next` continues this history. A known serial with a new hash means that it was rewritten.
    fn leads_to(&self, next: &Self) -> bool {
        self.session == next.session
            && (self.serial != next.serial || self.snapshot_hash == next.snapshot_hash)
            && self
                .delta_hashes
                .iter()
                .all(|(serial, hash)| next.delta_hashes.get(serial).is_none_or(|now| now == hash))
    }
}

/// What is asked before a costly download. If it fails, that is not begun, or not gone on with.
#[derive(Clone, Copy)]
pub(crate) struct Gates<'a> {
    /// When the notification shows that a snapshot or many deltas are needed.
    pub(crate) before_large: &'a dyn Fn() -> Result<()>,
    /// When the snapshot turns out to have 10 MiB or more, with its size if the server says so.
    pub(crate) before_bulk: &'a dyn Fn(Option<u64>) -> Result<()>,
}

pub(crate) fn sync(http: &Http, cache: &Cache, address: &HttpsUri, job: &Job, gates: Gates<'_>) -> Result<()> {
    let deadline = Cell::new(Instant::now() + TOTAL_LIMIT);
    let sync = Sync { http, cache, address, job, gates, is_bulk_allowed: Cell::new(false), deadline };
    // Where another process got there first, one more look at the notification shows what is left to do.
    for _ in 0..5 {
        if sync.attempt()? {
            return Ok(());
        }
    }
    Err(UNUSABLE.because(format!("Other processes kept changing {address} in the cache.")))
}

struct Sync<'a> {
    http: &'a Http,
    cache: &'a Cache,
    address: &'a HttpsUri,
    job: &'a Job,
    gates: Gates<'a>,
    is_bulk_allowed: Cell<bool>,
    /// The time that the user takes to answer does not count.
    deadline: Cell<Instant>,
}

impl Sync<'_> {
    fn attempt(&self) -> Result<bool> {
        let stored = self.cache.repository(self.address.as_str())?.map(|found| found.state);
        let known: State = stored.as_deref().and_then(|json| serde_json::from_str(json).ok()).unwrap_or_default();
        let commit = |state: &State, snapshot: Option<Spool>, changes: Spool| {
            let count = snapshot.as_ref().map_or(0, Spool::count) + changes.count();
            let task = self.job.task(format!("Storing {}", self.address), Unit::Items, Some(count));
            let state = serde_json::to_string(state).unwrap_or_default();
            self.cache.update(self.address.as_str(), stored.as_deref(), &state, |update| {
                snapshot.map_or(Ok(()), |snapshot| apply_snapshot(update, snapshot, &task))?;
                apply_changes(update, changes, &task)
            })
        };
        let spool = || Spool::new(self.cache.folder());
        let Some((notification, validators)) =
            self.notification(&known.validators).map_err(|problem| blame(problem, self.address))?
        else {
            return commit(&known, None, spool()?);
        };
        let next = State::of(&notification, validators);
        let deltas = notification
            .deltas_after(known.serial)
            .filter(|deltas| known.leads_to(&next) && deltas.len() <= MAX_DELTAS);
        if let Some(deltas) = deltas {
            if deltas.len() > FEW_DELTAS {
                (self.gates.before_large)()?;
            }
            match self.fetch_deltas(&notification, deltas, spool()?).and_then(|spool| commit(&next, None, spool)) {
                Err(problem) if problem.is(TOO_SLOW) => return Err(problem),
                Err(_) => self.job.check()?,
                done => return done,
            }
        }
        (self.gates.before_large)()?;
        let (snapshot, changes) = self.fetch_snapshot(&notification, &next)?;
        commit(&next, Some(snapshot), changes).map_err(|problem| blame(problem, &notification.snapshot.uri))
    }

    fn notification(&self, known: &Validators) -> Result<Option<(Notification, Validators)>> {
        let Some(download) =
            self.http.get(self.address.as_str(), known, MAX_RRDP_BYTES, self.deadline.get(), self.job)?
        else {
            return Ok(None);
        };
        let notification = Notification::read(BufReader::new(download.body))?;
        if let Some(link) = notification
            .deltas
            .iter()
            .chain([&notification.snapshot])
            .find(|link| link.uri.host_and_port() != self.address.host_and_port())
        {
            return Err(OTHER_ORIGIN.because(format!("The notification points to another server: {}.", link.uri)));
        }
        Ok(Some((notification, download.validators)))
    }

    fn fetch_deltas(&self, notification: &Notification, deltas: &[Link], mut spool: Spool) -> Result<Spool> {
        for delta in deltas {
            self.download(delta, |body| {
                read_delta(body, &notification.session, delta, |change: Change<'_>| match change {
                    Change::Publish { uri, replaces, content } => spool.push(uri, replaces.as_ref(), Some(content)),
                    Change::Withdraw { uri, hash } => spool.push(uri, Some(&hash), None),
                })
            })?;
        }
        Ok(spool)
    }

    fn download(&self, link: &Link, read: impl FnOnce(Box<dyn Read + Send + '_>) -> Result<()>) -> Result<()> {
        self.http
            .get_whole(link.uri.as_str(), MAX_RRDP_BYTES, self.deadline.get(), self.job)
            .and_then(read)
            .map_err(|problem| blame(problem, &link.uri))
    }
}

/// Whatever a server sends, a bad file is the server's failure and names its address.
fn blame(problem: holdmark_objects::Problem, uri: &HttpsUri) -> holdmark_objects::Problem {
    if problem.kind == ProblemKind::Local { problem } else { problem.about(uri).with_kind(ProblemKind::Unreachable) }
}

fn apply_snapshot(update: &mut Update<'_>, spool: Spool, task: &crate::Task) -> Result<(), Failure> {
    let mut kept = HashSet::new();
    spool.replay(|Record { folder: uri, name, content, .. }| -> Result<(), Failure> {
        let (folder, content) = (update.folder(uri)?, content.unwrap_or_default());
        let (old, digest) = (update.current(folder, name)?, sha256(content));
        if old.is_some_and(|old| old.digest != digest && kept.contains(&old.id)) {
            return Err(CONFLICT
                .because(format!("The snapshot has {uri}{name} twice, with different contents."))
                .into());
        }
        kept.insert(update.put(folder, name, old, &digest, content)?);
        Ok(task.advance(1)?)
    })?;
    Ok(update.retire_others(&kept)?)
}

fn apply_changes(update: &mut Update<'_>, spool: Spool, task: &crate::Task) -> Result<(), Failure> {
    spool.replay(|Record { folder: uri, name, replaces, content }| {
        let folder = update.folder(uri)?;
        let (old, new) = (update.current(folder, name)?, content.map(|content| (sha256(content), content)));
        let have = old.map(|old| old.digest);
        // A file that is published twice with the same content does no harm.
        if have != replaces && (new.is_none() || have != new.map(|(digest, _)| digest)) {
            return Err(CONFLICT.because(format!("A delta does not fit the copy of {uri}{name}.")).into());
        }
        match (new, old) {
            (Some((digest, content)), _) => drop(update.put(folder, name, old, &digest, content)?),
            (None, Some(old)) => update.retire(folder, old.id)?,
            (None, None) => {}
        }
        Ok(task.advance(1)?)
    })
}
