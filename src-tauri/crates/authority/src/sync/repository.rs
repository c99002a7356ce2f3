//! The RFC 8181 client: list, compare, then one atomic query with a hash on everything it replaces or withdraws.
//!
//! What the server will not take in one query goes in `batches`.

use std::collections::BTreeMap;

use holdmark_objects::{Action, Digest, Fault, Problem, Result, RsyncUri};
use holdmark_protocol::exchange::{BROKEN_OFF, MESSAGE_TOO_LARGE, TOO_SLOW};
use holdmark_protocol::publication::{Listed, Pdu, Query, Reply};

use super::exchange::Server;
use super::{Change, ChangeKind, Run, ends_run};
use crate::model::{Class, Content, HistoryKind, Key};
use crate::reply;
use crate::time::{DAY, between};

const WRONG_REPLY: Fault =
    Fault::refused("repository.wrong-reply", "Tell the operator of the repository.").rule("RFC 8181 section 2.2");

pub(crate) const LEFT: Fault = Fault::unreachable(
    "repository.old-unreachable",
    "It is asked for 30 days to withdraw the CA's files. If it is gone for good, run `holdmark ca move NAME --drop-old`.",
)
.action(Action::DropOldRepository);

/// How long a withdrawn file is still known as ours.
const REMEMBERED: i64 = 90 * DAY;
/// How long a repository that we have left is asked to withdraw our files.
const PATIENCE: i64 = 30 * DAY;
/// A smaller query that goes unanswered was not dropped for its size.
const LARGE_BYTES: usize = 16 << 10;

/// What a repository holds, by normalised address.
pub(super) type Listing = BTreeMap<String, Listed>;

/// What should be at each address. The digest is `None` for what a dry run has not issued.
pub(super) type Wanted = BTreeMap<String, (Content, Option<Digest>)>;

/// A query that the repository is not known to have carried out.
pub(super) struct Unsent {
    pub problem: Problem,
    pub cause: Cause,
}

/// What might help.
#[derive(Clone, Copy)]
pub(super) enum Cause {
    /// A new list: the repository does not hold what we thought.
    OutOfStep,
    /// Smaller queries: this one was refused or dropped for its size.
    Size,
    Other,
}

impl Unsent {
    /// A server that refuses a query may hang up before its answer can be read, and a slow line may never carry it.
    fn unanswered(problem: Problem, bytes: usize) -> Self {
        let was_dropped = bytes > LARGE_BYTES && problem.is_any(&[BROKEN_OFF, TOO_SLOW]);
        let is_over_limit = problem.is_any(&[reply::TOO_LARGE, reply::TIMED_OUT, MESSAGE_TOO_LARGE]);
        let cause = if was_dropped || is_over_limit { Cause::Size } else { Cause::Other };
        Self { problem, cause }
    }
}

impl Run<'_> {
    fn ask_repository(&mut self, index: usize, query: &Query, summary: String) -> Result<Reply> {
        let kind = if *query == Query::List { HistoryKind::Check } else { HistoryKind::Exchange };
        Reply::read(&self.exchange(Server::Repository(index), &query.to_xml(), kind, summary)?)
    }

    pub(super) fn list_repository(&mut self, index: usize) -> Result<Listing> {
        let summary = format!("Asking {} what it holds", self.ca.repositories[index].base);
        let normalised = |uri: &str| uri.parse::<RsyncUri>().map_or_else(|_| uri.to_owned(), |uri| uri.to_string());
        match self.ask_repository(index, &Query::List, summary)? {
            Reply::List(files) => Ok(files.into_iter().map(|file| (normalised(&file.uri), file)).collect()),
            Reply::Success => Ok(Listing::new()),
            refusal => Err(explain(&refusal)),
        }
    }

    pub(super) fn listing_for(&self, key: &Key) -> Option<&Listing> {
        self.listings.get(self.ca.repositories.iter().position(|repository| repository.hosts(key))?)?.as_ref()
    }

    /// The repository that new keys use comes first, so that during a move nothing is missing from both.
    pub(super) fn publish(&mut self) -> Result<()> {
        for index in (0..self.ca.repositories.len()).rev() {
            if self.listings[index].is_some() {
                let result = self.publish_to(index);
                if self.tolerate_repository(index, result)?.is_none() {
                    self.listings[index] = None;
                }
                // Another copy may have come to light on the way.
                self.check_not_stopped()?;
            }
        }
        Ok(())
    }

    /// Trouble with a repository that the CA has left costs it nothing, and so only warns.
    pub(super) fn tolerate_repository<T>(&mut self, index: usize, result: Result<T>) -> Result<Option<T>> {
        let repository = &self.ca.repositories[index];
        match result {
            Err(problem) if self.ca.has_left(repository) && !ends_run(&problem) => {
                self.warn(LEFT.because(format!("The old repository {} fails. {problem}", repository.base)));
                Ok(None)
            }
            result => self.tolerate(result),
        }
    }

    /// The keys there that this run may act for.
    pub(super) fn free_keys(&self, index: usize) -> impl Iterator<Item = (&Class, &Key)> {
        let free = self.ca.classes.iter().filter(|class| !class.is_held());
        let keys = free.flat_map(|class| class.keys.iter().map(move |key| (class, key)));
        keys.filter(move |(_, key)| self.ca.repositories[index].hosts(key))
    }

    fn publish_to(&mut self, index: usize) -> Result<()> {
        self.drop_ended_points(index);
        if self.options.dry_run {
            let changes = self.compare(index, &self.wanted(index));
            self.outcome.changes.extend(changes);
            return Ok(());
        }
        let repository = self.ca.repositories[index].clone();
        self.ca.drop_ended_roas(self.session.now());
        self.session.issue_due(&mut self.ca, |key| repository.hosts(key))?;
        let wanted = self.wanted(index);
        let changes = self.compare(index, &wanted);
        if !changes.is_empty() {
            self.ca.repositories[index].pending = true;
            self.commit()?;
            self.deliver(index, &changes, repository.pending)?;
            self.ca.note(self.session.now(), self.summarise(index, &changes));
            self.outcome.changes.extend(changes);
        }
        let now = self.session.now();
        let free = self.ca.classes.iter_mut().filter(|class| !class.is_held()).flat_map(|class| &mut class.keys);
        free.filter(|key| repository.hosts(key)).for_each(|key| key.confirm(now));
        let repository = &mut self.ca.repositories[index];
        (repository.pending, repository.has_trace, repository.batch_size) = (false, false, None);
        repository.dropped.retain(|uri, since| between(*since, now) < REMEMBERED && !wanted.contains_key(uri));
        Ok(())
    }

    /// Empties the points of a retired CA, and of classes that have been gone for a while.
    fn drop_ended_points(&mut self, index: usize) {
        let now = self.session.now();
        let ended = self.free_keys(index).filter(|(class, _)| self.ca.retired.is_some() || class.is_gone(now));
        let keys = ended.map(|(_, key)| key);
        for mut key in keys.filter(|key| !key.files.is_empty()).cloned().collect::<Vec<_>>() {
            key.files.keys().cloned().collect::<Vec<_>>().iter().for_each(|name| key.discard(name, now));
            key.published_until = None;
            self.ca.replace_key(key, now);
        }
    }

    pub(super) fn wanted(&self, index: usize) -> Wanted {
        let (mut wanted, mut planned) = (Wanted::new(), Wanted::new());
        for (class, key) in self.free_keys(index) {
            let mut files = key.files.clone();
            if let Some(plan) = self.options.dry_run.then(|| self.ca.plan(class, key, self.session.now())).flatten() {
                plan.discard.iter().for_each(|name| drop(files.remove(name)));
                let always = [(key.manifest_name(), Content::Manifest), (key.crl_uri.split().1.into(), Content::Crl)];
                planned
                    .extend(plan.issue.into_iter().chain(always).map(|(name, new)| (key.uri_of(&name), (new, None))));
            }
            wanted.extend(files.into_iter().map(|(name, file)| (key.uri_of(&name), (file.content, Some(file.digest)))));
        }
        wanted.extend(planned);
        wanted
    }

    /// Also notes which files are unknown. Those stay unless the user has agreed otherwise.
    pub(super) fn compare(&mut self, index: usize, wanted: &Wanted) -> Vec<Change> {
        let Some(listing) = &self.listings[index] else { return Vec::new() };
        let change = |kind, what: String, uri: &String| Change { kind, what, uri: Some(uri.clone()) };
        let mut changes = Vec::new();
        for (uri, (content, digest)) in wanted {
            match listing.get(uri) {
                None => changes.push(change(ChangeKind::Publish, content.to_string(), uri)),
                Some(there) if digest.is_some() && there.hash.digest() == *digest => {}
                Some(_) => changes.push(change(ChangeKind::Replace, content.to_string(), uri)),
            }
        }
        let mut unknown = Vec::new();
        let held = self.ca.classes.iter().filter(|class| class.is_held()).flat_map(|class| &class.keys);
        let held: Vec<&str> = held.map(|key| key.directory.as_str()).collect();
        let is_held = |uri: &str| held.iter().any(|directory| uri.starts_with(directory));
        for uri in listing.keys().filter(|uri| !wanted.contains_key(*uri) && !is_held(uri)) {
            let name = uri.rsplit('/').next().unwrap_or_default();
            let file = self.ca.keys().find_map(|key| key.files.get(name).filter(|_| key.uri_of(name) == *uri));
            let is_ours = file.is_some() || self.ca.repositories[index].dropped.contains_key(uri);
            if is_ours || self.options.withdraw_unknown || self.options.withdraw.contains(uri) {
                changes.push(change(
                    ChangeKind::Withdraw,
                    file.map_or(name.into(), |file| file.content.to_string()),
                    uri,
                ));
            } else {
                unknown.push(uri.clone());
            }
        }
        self.ca.repositories[index].unknown = unknown;
        changes
    }

    /// After a lost reply, or one that shows our list to be out of date, lists again and sends what is still missing.
    ///
    /// A renewal never waits behind a change: it goes ahead of one that `has_failed` before, and after one that fails now.
    fn deliver(&mut self, index: usize, changes: &[Change], has_failed: bool) -> Result<()> {
        let mut changes = changes.to_vec();
        if has_failed && self.renew_alone(index)? {
            changes = self.issue_again(index)?;
        }
        if self.ca.repositories[index].batch_size.is_some_and(|size| size < changes.len()) {
            return self.deliver_in_batches(index, &changes);
        }
        let wanted = self.wanted(index);
        let Err(Unsent { problem, cause }) = self.send(index, &wanted, &changes) else { return Ok(()) };
        if problem.is_cancelled() {
            return Err(problem);
        }
        self.list_again(index, &problem)?;
        let rest = self.compare(index, &wanted);
        let problem = match cause {
            _ if rest.is_empty() => return Ok(()),
            Cause::OutOfStep => match self.send(index, &wanted, &rest) {
                Ok(()) => return Ok(()),
                Err(Unsent { problem, .. }) if problem.is_cancelled() => return Err(problem),
                Err(Unsent { problem, .. }) => self.list_again(index, &problem).map(|()| problem)?,
            },
            Cause::Size => {
                self.ca.repositories[index].batch_size = Some(rest.len().div_ceil(2));
                return self.renew_alone(index).and_then(|_| self.deliver_in_batches(index, &rest));
            }
            Cause::Other => problem,
        };
        self.renew_alone(index).and(Err(problem))
    }

    /// The full manifests, after interim ones. Gives all that is then to be sent.
    fn issue_again(&mut self, index: usize) -> Result<Vec<Change>> {
        let repository = self.ca.repositories[index].clone();
        self.session.issue_due(&mut self.ca, |key| repository.hosts(key))?;
        self.commit().map(|()| self.compare(index, &self.wanted(index)))
    }

    /// Learns what a query that ended in `problem` did after all. If that fails too, the first problem says more.
    pub(super) fn list_again(&mut self, index: usize, problem: &Problem) -> Result<()> {
        self.listings[index] = Some(self.list_repository(index).map_err(|_| problem.clone())?);
        self.check_manifests()
    }

    pub(super) fn send(&mut self, index: usize, wanted: &Wanted, changes: &[Change]) -> Result<(), Unsent> {
        let other = |problem| Unsent { problem, cause: Cause::Other };
        let mut listing = self.listings[index].clone().unwrap_or_default();
        let mut pdus = Vec::new();
        for uri in changes.iter().filter_map(|change| change.uri.clone()) {
            let tag = pdus.len().to_string();
            match (wanted.get(&uri).and_then(|(_, digest)| *digest), listing.remove(&uri)) {
                (Some(digest), old) => {
                    let content = self.session.store.object(&self.ca.name, &digest).map_err(other)?;
                    listing.insert(uri.clone(), Listed { uri: uri.clone(), hash: digest.into() });
                    pdus.push(Pdu::Publish { tag, uri, replaces: old.map(|old| old.hash), content });
                }
                (None, old) => pdus.extend(old.map(|Listed { uri, hash }| Pdu::Withdraw { tag, uri, hash })),
            }
        }
        let summary = format!("Sending {} changes to {}", pdus.len(), self.ca.repositories[index].base);
        let bytes = pdus.iter().map(|pdu| pdu.uri().len() + pdu.content().map_or(0, <[u8]>::len)).sum();
        let reply = self.ask_repository(index, &Query::Change(pdus), summary);
        match reply.map_err(|problem| Unsent::unanswered(problem, bytes))? {
            Reply::Success => self.listings[index] = Some(listing),
            Reply::Errors(errors) if errors.iter().all(|error| error.code.is_out_of_step()) => {
                return Err(Unsent { problem: explain(&Reply::Errors(errors)), cause: Cause::OutOfStep });
            }
            refusal => return Err(other(explain(&refusal))),
        }
        Ok(())
    }

    fn summarise(&self, index: usize, changes: &[Change]) -> String {
        let count = |kind| changes.iter().filter(|change| change.kind == kind).count();
        let [new, replaced, withdrawn] = [ChangeKind::Publish, ChangeKind::Replace, ChangeKind::Withdraw].map(count);
        let is_sent = |key: &&Key| changes.iter().any(|change| change.uri == Some(key.uri_of(&key.manifest_name())));
        let numbers: String = self.ca.keys().filter(is_sent).map(|key| format!("; manifest {}", key.number)).collect();
        let base = &self.ca.repositories[index].base;
        format!("Published at {base}: {new} new, {replaced} replaced, {withdrawn} withdrawn{numbers}.")
    }

    /// Forgets a repository that we have left, once it has withdrawn our files or has been asked for long enough.
    pub(super) fn forget_repositories(&mut self) {
        let (now, mut all) = (self.session.now(), std::mem::take(&mut self.ca.repositories));
        let last = all.pop();
        all.retain(|old| {
            let is_owed = old.pending && old.dropped.values().any(|since| between(*since, now) < PATIENCE);
            is_owed || self.ca.keys().any(|key| old.hosts(key))
        });
        self.ca.repositories = all.into_iter().chain(last).collect();
    }
}

fn explain(reply: &Reply) -> Problem {
    match reply {
        Reply::Errors(errors) if !errors.is_empty() => errors[0].problem(),
        _ => WRONG_REPLY.because("The repository answered with neither success nor an error."),
    }
}
