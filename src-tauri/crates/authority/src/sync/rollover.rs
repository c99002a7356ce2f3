//! The later steps of a key roll (RFC 6489 section 2): the new key takes over, and the old one is revoked.

use holdmark_objects::{Action, Certificate, Fault, KeyId, Result};
use holdmark_protocol::updown::{self, Advice, Payload};

use super::parent::{WRONG_REPLY, certificate_for};
use super::point::LAGGING;
use super::standing::rivals;
use super::{ChangeKind, Run};
use crate::model::{Class, Key, Repository, Stage};
use crate::time::{DAY, HOUR, between};

pub(crate) const NOT_UNKNOWN: Fault =
    Fault::refused("sync.not-unknown", "`holdmark ca status` lists the unknown keys.").action(Action::SeeStatus);
pub(crate) const KEPT: Fault =
    Fault::refused("ca.old-key-kept", "A later sync revokes it. `holdmark ca roll --now` does not wait.")
        .action(Action::AwaitSync);
const AWAITED: Fault = Fault::refused("ca.revocation-waits", "A later sync revokes it, after 30 days at the latest.");

impl Run<'_> {
    /// Step 5. It needs the parent to confirm the new certificate, and the new key's repository to be answering.
    pub(super) fn switch_keys(&mut self) -> bool {
        let now = self.session.now();
        let ready = |(index, class): (usize, &Class)| {
            let key = class.keys.iter().find(|key| key.takes_over().is_some_and(|at| at <= now))?;
            certificate_for(self.offer_for(class)?, key.id).and(self.listing_for(key)).map(|_| (index, key.id))
        };
        let free = self.ca.classes.iter().enumerate().filter(|(_, class)| !class.is_held());
        let ready: Vec<_> = free.filter_map(ready).collect();
        for (index, id) in &ready {
            self.ca.classes[*index].promote(*id, now);
            self.record(ChangeKind::Update, format!("The key {id} takes over"));
        }
        !ready.is_empty()
    }

    /// Step 6, and the unknown keys that the user has agreed to revoke. Returns whether a key of ours has gone.
    pub(super) fn revoke_keys(&mut self) -> Result<bool> {
        for wanted in &self.options.revoke_keys {
            let is_wanted = |key: &String| key.eq_ignore_ascii_case(wanted);
            let Some(class) = self.ca.classes.iter().position(|class| class.unknown_keys.iter().any(is_wanted)) else {
                self.warn(NOT_UNKNOWN.because(format!("No parent lists {wanted} as an unknown key.")));
                continue;
            };
            let id = wanted.parse()?;
            if self.revoke_key(class, id)? {
                if !self.options.dry_run {
                    self.session.store.amend_checklists(|record| record.elsewhere &= record.key != id)?;
                }
                self.ca.classes[class].unknown_keys.retain(|key| !is_wanted(key));
            }
        }
        let mut any = false;
        for class in 0..self.ca.classes.len() {
            for mut key in self.ca.classes[class].keys.clone() {
                if self.may_revoke(class, &key)? && self.revoke_key(class, key.id)? {
                    let (id, has_trace) = (key.id, key.certified.is_some() && !self.leaves_no_trace(&key));
                    self.ca
                        .repositories
                        .iter_mut()
                        .filter(|it| it.hosts(&key))
                        .for_each(|it| it.has_trace |= has_trace);
                    key.files.clear();
                    self.ca.replace_key(key, self.session.now());
                    self.ca.classes[class].keys.retain(|key| key.id != id);
                    any = true;
                }
            }
        }
        let leaving = |name: &String| self.ca.parents.iter().any(|parent| parent.leaving && parent.name == *name);
        self.ca
            .classes
            .retain(|class| !class.keys.is_empty() || (self.ca.retired.is_none() && !leaving(&class.parent)));
        Ok(any)
    }

    /// Whether no other copy can find its own manifest there, and so take the revocation for an outage.
    fn leaves_no_trace(&self, key: &Key) -> bool {
        let is_recent = |at| (0..HOUR).contains(&between(at, self.session.now()));
        let is_clear =
            self.listing_for(key).is_some() && self.published_manifest(key).is_none_or(|it| key.made_manifest(&it));
        let was_ours = key.confirmed_at.is_some_and(is_recent) && !key.manifests.is_empty();
        !self.ca.is_in_backup(key.id) || is_clear || was_ours
    }

    /// While the parent lists a key of ours, any other copy stops at the sight of it. After that it goes by the repository.
    fn may_revoke_last(&mut self, key: &Key) -> bool {
        let has_trace = |it: &&Repository| it.has_trace || it.hosts(key) && !self.leaves_no_trace(key);
        let Some(base) = self.ca.repositories.iter().find(has_trace).map(|it| it.base.clone()) else { return true };
        self.warn(AWAITED.because(format!(
            "The key stays certified until {base} has withdrawn the CA's files, or another copy could have it certified again."
        )));
        false
    }

    /// The manifest of an unknown key goes with it, or the copy that has the key would have it certified again.
    pub(super) fn drop_unknown_manifests(&mut self) {
        let is_wanted = |other: &Certificate| self.options.revoke_keys.iter().any(|id| id.parse() == Ok(other.key_id));
        let others = self.ca.classes.iter().filter_map(|class| Some(rivals(class, self.offer_for(class)?))).flatten();
        for access in others.filter(is_wanted).filter_map(|other| other.ca_access().cloned()).collect::<Vec<_>>() {
            for repository in self.ca.repositories.iter_mut().filter(|it| it.has_directory(&access.repository)) {
                repository.dropped.insert(access.manifest.to_string(), self.session.now());
                repository.pending = true;
            }
        }
    }

    /// Not before the world can see the routes under the new key.
    fn may_revoke(&mut self, index: usize, old: &Key) -> Result<bool> {
        let (class, now) = (&self.ca.classes[index], self.session.now());
        let Stage::Old { since } = old.stage else { return Ok(false) };
        if class.is_held() || old.certified.is_none() || self.options.dry_run {
            return Ok(!class.is_held());
        }
        let Some(new) = class.current() else {
            return Ok(between(since, now) >= 30 * DAY || self.may_revoke_last(old));
        };
        let is_issued = self.ca.plan(class, new, now).is_none();
        let digest = new.manifest().map(|manifest| manifest.digest);
        if !is_issued || digest.is_none() || self.published_manifest(new) != digest {
            return Ok(false);
        }
        // After a move the old key's point is whole, and worth keeping while the new one cannot be fetched.
        let has_moved = old.directory != new.directory;
        if between(since, now) >= if has_moved { 30 * DAY } else { HOUR } {
            return Ok(true);
        }
        match self.await_point(&new.certificate()?, digest) {
            Err(problem) if problem.is_cancelled() => Err(problem),
            Err(problem) if has_moved || problem.is(LAGGING) => {
                self.warn(
                    KEPT.because(format!("The old key stays until the new one's objects can be seen. {problem}")),
                );
                Ok(false)
            }
            _ => Ok(true),
        }
    }

    /// Returns whether the parent has now no certificate for the key.
    fn revoke_key(&mut self, class: usize, key: KeyId) -> Result<bool> {
        let class = &self.ca.classes[class];
        let Some(parent) = self.parent_of(class).filter(|parent| self.offers[*parent].is_some()) else {
            return Ok(false);
        };
        let (name, revoke) = (class.parent.clone(), Payload::Revoke { class: class.name.clone(), key });
        if !self.options.dry_run {
            self.commit()?;
            let result = match self.ask_parent(parent, revoke, format!("Asking {name} to revoke the key {key}")) {
                Ok(Payload::RevokeResponse { key: revoked, .. }) if revoked == key => Ok(()),
                Ok(Payload::Error(refusal)) if refusal.advice() == Advice::CountAsRevoked => Ok(()),
                Ok(Payload::Error(refusal)) => Err(refusal.problem()),
                Ok(_) => Err(WRONG_REPLY.because("The parent did not confirm the revocation of that key.")),
                Err(problem) => Err(problem),
            };
            // Krill answers with a bare HTTP error for a key that it has already revoked, so its list decides.
            let is_gone = |offers: Vec<updown::Class>| offers.iter().all(|offer| certificate_for(offer, key).is_none());
            let result = result
                .or_else(|problem| if self.list_parent(parent).is_ok_and(is_gone) { Ok(()) } else { Err(problem) });
            if self.tolerate(result)?.is_none() {
                return Ok(false);
            }
        }
        self.record(ChangeKind::Revoke, format!("Revocation of the key {key} by {name}"));
        Ok(true)
    }
}
