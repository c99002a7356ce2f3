//! Decides what it means that a parent no longer lists a key: an outage to mend, or a revocation to respect.
//!
//! The parent's answer is the same for both. The repository tells them apart, since a copy that has a key revoked
//! also empties or replaces its point.

use holdmark_objects::{Action, Certificate, Fault, Problem, Result};
use holdmark_protocol::updown;

use super::parent::{certificate_for, unknown_keys};
use super::{Run, twin};
use crate::model::{Class, Doubt, Halt, Key};

const START_AGAIN: &str =
    "Check the routes with `holdmark roa list`, then start again under a new key with `holdmark ca sync --take-over`.";
pub(crate) const REVOKED: Fault = Fault::refused("ca.key-revoked", START_AGAIN).action(Action::StartAgain);
pub(crate) const REVOKED_SINCE_BACKUP: Fault =
    Fault::refused("restore.key-revoked", START_AGAIN).action(Action::StartAgain);

/// How a key that was certified stands with its parent.
pub(super) enum Standing {
    Listed,
    /// The parent did not answer, or does not offer the class.
    Unconfirmed,
    /// It is not listed, and the repository did not answer.
    Undecided,
    /// It is not listed, and its point is as this copy left it. It may be certified again.
    Lost,
    Ended(Halt),
}

impl Class {
    /// Why it does nothing, if it is halted.
    pub(crate) fn halt_problem(&self) -> Option<Problem> {
        let ended = self.keys.iter().find(|key| key.custody.ended).and_then(|key| key.certified.as_ref());
        let what = ended.map_or_else(|| format!("the class {}", self.name), |held| held.resources.summary());
        Some(match self.halt.as_ref()? {
            Halt::Replaced(other) => twin::stopped(&format!("has replaced its key for {what} with {other}")),
            Halt::Revoked => REVOKED.because(format!(
                "The parent {} has revoked the key for {what}, and the repository has no manifest that this copy made. \
                 Another copy may have retired this CA, so nothing is published for that key.",
                self.parent
            )),
            Halt::RevokedSinceBackup => REVOKED_SINCE_BACKUP
                .because(format!("Since the backup, the CA has been retired or its key for {what} has been revoked.")),
        })
    }
}

/// The keys that another copy of this CA has had certified, as their directories show.
pub(super) fn rivals(class: &Class, offer: &updown::Class) -> Vec<Certificate> {
    let is_ours =
        |other: &Certificate| other.ca_access().is_some_and(|it| Key::is_our_kind_of_directory(&it.repository));
    unknown_keys(class, offer).into_iter().filter(is_ours).collect()
}

impl Run<'_> {
    pub(super) fn standing(&self, class: &Class, key: &Key) -> Standing {
        let Some(offer) = self.offer_for(class) else { return Standing::Unconfirmed };
        if certificate_for(offer, key.id).is_some() {
            return Standing::Listed;
        }
        if let Some(rival) = rivals(class, offer).first() {
            return Standing::Ended(Halt::Replaced(rival.key_id.to_string()));
        }
        let is_as_left = self.published_manifest(key).map_or(key.is_withdrawn(), |digest| key.made_manifest(&digest));
        match self.listing_for(key) {
            None => Standing::Undecided,
            Some(_) if is_as_left && !key.custody.unproven && !key.custody.ended => Standing::Lost,
            Some(_) => Standing::Ended(Halt::Revoked),
        }
    }

    /// Halts each class that has lost a key to another copy, and lets go of those that the user has released.
    pub(super) fn check_standing(&mut self) -> Result<()> {
        for index in 0..self.ca.classes.len() {
            let keys = self.ca.classes[index].keys.iter().enumerate().filter(|(_, key)| key.certified.is_some());
            keys.map(|(key, _)| key).collect::<Vec<_>>().into_iter().for_each(|key| self.judge(index, key));
            let class = &self.ca.classes[index];
            let is_heard = self.offer_for(class).is_some() && self.listings.last().is_some_and(Option::is_some);
            if class.halt.is_some() && is_heard && self.is_released(class) {
                let result = self.learn(&[index], None);
                self.tolerate(result)?;
            }
            if let Some(problem) = self.ca.classes[index].halt_problem() {
                self.fail(problem);
            }
            self.note_refill(index);
        }
        for index in 0..self.ca.parents.len() {
            let is_settled = |class: &Class| {
                let is_open =
                    |key: &Key| matches!(self.standing(class, key), Standing::Unconfirmed | Standing::Undecided);
                class.parent != self.ca.parents[index].name || class.halt.is_none() && !class.keys.iter().any(is_open)
            };
            self.ca.parents[index].enrolled_again &= !self.ca.classes.iter().all(is_settled);
        }
        Ok(())
    }

    /// Whether the user has asked for a new key, or wants none at all and no other copy is in the way.
    pub(super) fn is_released(&self, class: &Class) -> bool {
        let is_ending = class.keys.iter().all(Key::is_old) && !matches!(class.halt, Some(Halt::Replaced(_)));
        let is_enrolled_again = self.parent_of(class).is_some_and(|parent| self.ca.parents[parent].enrolled_again);
        self.options.take_over || is_enrolled_again || is_ending
    }

    fn judge(&mut self, class: usize, key: usize) {
        let (index, class) = (class, &self.ca.classes[class]);
        let (standing, judged) = (self.standing(class, &class.keys[key]), &class.keys[key]);
        let (has_vanished, has_stranger) = (self.has_vanished(judged), self.shares_directory_with_stranger(judged));
        // An old key is never asked for again, but its routes' names may now be another key's to keep.
        let matters = |halt: &Halt| {
            !judged.is_old() || matches!(halt, Halt::Replaced(_)) && class.current().is_none() && !judged.is_withdrawn()
        };
        let standing = match standing {
            Standing::Ended(halt) if !matters(&halt) => return,
            other => other,
        };
        let class = &mut self.ca.classes[index];
        match standing {
            Standing::Listed => class.keys[key].custody.unproven = false,
            Standing::Unconfirmed if has_vanished => {
                class.keys[key].custody.unproven = true;
                class.is_paused |= has_stranger;
            }
            Standing::Ended(halt) => {
                class.keys[key].custody.ended = true;
                class.halt.get_or_insert(halt);
            }
            Standing::Unconfirmed | Standing::Undecided | Standing::Lost => {}
        }
    }

    /// Whether the repository answered, and lacks a manifest that we did not withdraw.
    fn has_vanished(&self, key: &Key) -> bool {
        let is_there = self.published_manifest(key).is_some_and(|digest| key.knows_manifest(&digest));
        self.listing_for(key).is_some() && !is_there && !key.is_withdrawn()
    }

    fn shares_directory_with_stranger(&self, key: &Key) -> bool {
        let names =
            self.listing_for(key).into_iter().flatten().filter_map(|(uri, _)| uri.strip_prefix(key.directory.as_str()));
        names.filter(|name| name.ends_with(".mft")).any(|name| self.ca.keys().all(|own| own.manifest_name() != name))
    }

    /// An emptied repository is filled again at once. What another copy had put there cannot be known.
    fn note_refill(&mut self, index: usize) {
        let class = &self.ca.classes[index];
        let is_refilled = |key: &Key| key.certified.is_some() && self.has_vanished(key) && self.ca.is_in_backup(key.id);
        let goes_on = !class.is_held() && self.ca.retired.is_none() && !class.is_gone(self.session.now());
        if goes_on && self.ca.doubt.is_none() && class.keys.iter().any(is_refilled) {
            self.raise(Doubt::Refilled(self.session.now()));
        }
    }
}
