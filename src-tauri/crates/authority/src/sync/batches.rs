//! Publishes in several queries what a server will not take in one.
//!
//! Each query carries a manifest and a CRL that describe the directory as it then is, so validators find a whole,
//! valid point throughout. Only the size of the batches is stored: after any interruption, the next sync compares
//! the repository with what was issued and goes on from there.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use holdmark_objects::{Digest, Fault, Problem, Result};

use super::repository::{Cause, Unsent};
use super::{Change, ChangeKind, Run};
use crate::model::Key;

const BATCHED: Fault = Fault::refused(
    "repository.batched",
    "Nothing needs doing. If the server, and any proxy before it, took larger requests, it would be one step.",
);

/// What a directory still needs.
struct Outstanding {
    /// Manifests and CRLs, which go with every batch.
    frame: Vec<Change>,
    /// In the order in which they may go.
    routes: Vec<Change>,
}

impl Run<'_> {
    /// `refused` is what the server would not take. A directory that cannot be finished does not hold up the others.
    pub(super) fn deliver_in_batches(&mut self, index: usize, refused: &[Change]) -> Result<()> {
        let directories: BTreeSet<&str> = refused.iter().map(|change| split(change).0).collect();
        let mut stuck = Vec::new();
        for directory in directories {
            let size = self.ca.repositories[index].batch_size.unwrap_or(refused.len());
            stuck.extend(self.deliver_directory(index, directory, size)?);
        }
        if let Some(problem) = stuck.into_iter().next() {
            return Err(problem);
        }
        let (base, count) = (&self.ca.repositories[index].base, refused.len());
        let message = format!("{base} did not take {count} changes in one request, so they were published in batches.");
        self.ca.note(self.session.now(), message.clone());
        self.warn(BATCHED.because(message));
        Ok(())
    }

    /// Where a manifest is due, or a checklist's revocation, publishes that and leaves the routes as they are out there.
    /// Returns whether it issued any. A refusal is left for the whole change to meet.
    pub(super) fn renew_alone(&mut self, index: usize) -> Result<bool> {
        let (mut directories, now) = (BTreeSet::new(), self.session.now());
        for (_, key) in self.free_keys(index).filter(|(_, key)| key.published_until.is_some()) {
            let revoked = self.session.store.revoked_checklists(key.id)?;
            let is_unsaid = revoked.iter().any(|one| key.revocation(one.serial).is_some_and(|entry| !entry.published));
            directories.extend((is_unsaid || self.ca.needs_renewal(key, now)).then(|| key.directory.to_string()));
        }
        let mut any = false;
        for directory in directories {
            let routes = self.outstanding(index, &directory).routes;
            if routes.is_empty() || self.keys_in(&directory).next().is_none() {
                continue;
            }
            any = true;
            match self.send_batch(index, &directory, (&[], &routes))? {
                Ok(()) => {
                    self.ca.note(now, format!("Renewed the manifest at {directory}, ahead of the routes that wait."))
                }
                Err(Unsent { problem, .. }) if problem.is_cancelled() => return Err(problem),
                Err(Unsent { problem, .. }) => self.list_again(index, &problem)?,
            }
        }
        Ok(any)
    }

    /// Halves `size` at each refusal. Gives the last refusal if not even one change fits; the point has then still
    /// been renewed, if its manifest alone fits.
    fn deliver_directory(&mut self, index: usize, directory: &str, mut size: usize) -> Result<Option<Problem>> {
        let mut refusal = None;
        loop {
            let Outstanding { frame, routes } = self.outstanding(index, directory);
            // The closing CRL, with every revocation, counts as one more change.
            let is_last = routes.len() < size;
            let is_done = frame.is_empty() && routes.is_empty() && !self.keys_in(directory).any(|key| key.renew);
            let sent = match is_last {
                _ if is_done => return Ok(None),
                true => self.send_last_batch(index, directory)?,
                false => self.send_batch(index, directory, routes.split_at(boundary(&routes, size)))?,
            };
            match sent {
                Ok(()) if is_last => return Ok(None),
                Ok(()) if size == 0 => return Ok(refusal),
                Ok(()) => {}
                Err(Unsent { problem, cause: Cause::Size }) if size == 0 => return Ok(Some(problem)),
                Err(Unsent { problem, cause: Cause::Size }) => {
                    self.list_again(index, &problem)?;
                    (size, refusal) = (size.min(routes.len() + 1) / 2, Some(problem));
                    self.ca.repositories[index].batch_size = Some(size.max(1));
                }
                Err(Unsent { problem, .. }) => return Err(problem),
            }
        }
    }

    fn outstanding(&mut self, index: usize, directory: &str) -> Outstanding {
        let changes =
            self.compare(index, &self.wanted(index)).into_iter().filter(|change| split(change).0 == directory);
        let is_frame = |change: &Change| split(change).1.ends_with(".mft") || split(change).1.ends_with(".crl");
        let (frame, mut routes): (Vec<_>, Vec<_>) = changes.partition(is_frame);
        routes.sort_by(|a, b| turn(a).cmp(&turn(b)));
        Outstanding { frame, routes }
    }

    /// The keys that have a point there: two, during a roll.
    fn keys_in(&self, directory: &str) -> impl Iterator<Item = &Key> {
        let has_point = |key: &&Key| key.certified.is_some() && key.manifest().is_some();
        self.ca.keys().filter(has_point).filter(move |key| key.directory.as_str() == directory)
    }

    /// Sends the changes of `now`, under manifests that leave those of `later` undone.
    fn send_batch(
        &mut self,
        index: usize,
        directory: &str,
        (now, later): (&[Change], &[Change]),
    ) -> Result<Result<(), Unsent>> {
        self.await_next_second(directory)?;
        for (key, routes) in self.interim_points(index, directory, later) {
            self.session.issue_interim(&mut self.ca, key, routes)?;
        }
        let mut changes = self.outstanding(index, directory).frame;
        changes.extend_from_slice(now);
        self.commit_and_send(index, directory, &changes)
    }

    fn send_last_batch(&mut self, index: usize, directory: &str) -> Result<Result<(), Unsent>> {
        self.await_next_second(directory)?;
        self.session.issue_due(&mut self.ca, |key| key.directory.as_str() == directory)?;
        let Outstanding { frame, routes } = self.outstanding(index, directory);
        self.commit_and_send(index, directory, &[frame, routes].concat())
    }

    fn commit_and_send(&mut self, index: usize, directory: &str, changes: &[Change]) -> Result<Result<(), Unsent>> {
        self.commit()?;
        let sent = self.send(index, &self.wanted(index), changes);
        if sent.is_ok() {
            self.ca.keys_mut().filter(|key| key.directory.as_str() == directory).for_each(Key::confirm_manifest);
        }
        Ok(sent)
    }

    /// Each manifest has a later second than the last, which many quick batches would push into the future.
    fn await_next_second(&self, directory: &str) -> Result<()> {
        let is_ahead = self.keys_in(directory).any(|key| key.this_update >= Some(self.session.now()));
        if is_ahead { self.session.host.wait(Duration::from_secs(1)) } else { Ok(()) }
    }

    /// For each key, the routes that its manifest must list while the changes of `later` are undone.
    fn interim_points(&self, index: usize, directory: &str, later: &[Change]) -> Vec<(Key, BTreeMap<String, Digest>)> {
        let waiting: BTreeSet<&str> = later.iter().map(|change| split(change).1).collect();
        // Whichever key signed the files that are on their way out has revoked each of them, and not yet said so.
        let unsaid = |key: &&Key| key.revoked.iter().filter(|entry| !entry.published && !entry.was_manifest).count();
        let signer = self.keys_in(directory).max_by_key(unsaid).map(|key| key.id);
        let point = |key: &Key| {
            let arrived =
                key.files.iter().filter(|(name, file)| file.content.is_route() && !waiting.contains(&***name));
            let staying =
                later.iter().filter(|_| signer == Some(key.id)).filter_map(|change| self.outgoing(index, change));
            (key.clone(), arrived.map(|(name, file)| (name.clone(), file.digest)).chain(staying).collect())
        };
        self.keys_in(directory).map(point).collect()
    }

    /// The name and digest of the file of ours that a change replaces or withdraws.
    fn outgoing(&self, index: usize, change: &Change) -> Option<(String, Digest)> {
        let uri = change.uri.as_ref()?;
        let is_ours = change.kind == ChangeKind::Replace || self.ca.repositories[index].dropped.contains_key(uri);
        let digest = self.listings[index].as_ref()?.get(uri).filter(|_| is_ours)?.hash.digest()?;
        Some((split(change).1.into(), digest))
    }
}

/// The directory, with its last slash, and the file name.
fn split(change: &Change) -> (&str, &str) {
    let uri = change.uri.as_deref().unwrap_or_default();
    uri.split_at(uri.rfind('/').map_or(0, |slash| slash + 1))
}

/// Sorts changes so that no batch makes an announcement invalid (RFC 6811) that is not so before or after: ROAs come
/// before those that cover them, and go after, and nothing goes until all has come.
fn turn(change: &Change) -> (u8, u8, &str) {
    // The prefix is read from the name, as `Content::route_name` writes it: nothing else is kept of a withdrawn ROA.
    let mut parts = split(change).1.split('_').skip(1);
    let (address, length) = (parts.next(), parts.next().and_then(|rest| rest.split('-').next()?.parse::<u8>().ok()));
    match (change.kind, address.zip(length)) {
        (_, None) => (0, 0, ""),
        (ChangeKind::Withdraw, Some((address, length))) => (2, length, address),
        (_, Some((address, length))) => (1, u8::MAX - length, address),
    }
}

/// Where a batch of at most `size` ends. The ROAs of one prefix stay together if they can.
fn boundary(routes: &[Change], size: usize) -> usize {
    let is_between_prefixes = |end: &usize| routes.get(*end).is_none_or(|next| turn(next) != turn(&routes[end - 1]));
    (1..=size).rev().find(is_between_prefixes).unwrap_or(size)
}
