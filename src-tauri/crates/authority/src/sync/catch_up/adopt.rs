//! Brings the keys of one resource class in line with what was found.

use std::collections::HashSet;

use holdmark_objects::{KeyId, Number, Timestamp};

use super::Findings;
use crate::model::{Halt, Key, Stage};
use crate::sync::point::Point;
use crate::sync::{ChangeKind, Run};
use crate::time::{BACKDATE, DAY, between, plus};

impl Run<'_> {
    pub(super) fn adopt(&mut self, class: usize, found: Findings) {
        let adopting = &mut self.ca.classes[class];
        adopting.halt = found.halts.then_some(Halt::RevokedSinceBackup);
        adopting.rivals = found.rivals;
        adopting.keys.iter_mut().for_each(|key| key.custody.ended = found.ended.contains(&key.id));
        if found.halts {
            return;
        }
        let (now, mut keys) = (self.session.now(), std::mem::take(&mut self.ca.classes[class].keys));
        for (id, point) in found.newer {
            if let Some(key) = keys.iter_mut().find(|key| key.id == id) {
                self.carry_on_from(key, point, now);
            }
        }
        for key in keys.iter_mut().filter(|key| found.unseen.contains(&key.id)) {
            self.outrun_unseen(key, now);
        }
        // One that was never certified has signed nothing, and its directory may now be another key's.
        keys.retain(|key| key.certified.is_some() || key.is_old() || found.ended.is_empty() || key.has_own_directory());
        for key in keys.iter_mut().filter(|key| found.ended.contains(&key.id)) {
            self.give_up(key, now);
        }
        let successor = successor(&keys);
        self.ca.classes[class].keys = keys;
        if let Some(id) = successor {
            self.ca.classes[class].promote(id, now);
        }
    }

    /// Makes the published point the one that the key last issued.
    fn carry_on_from(&mut self, key: &mut Key, point: Point, now: Timestamp) {
        let what = format!("Carry on from manifest {} of the key {}", point.manifest.number, key.id);
        self.record(ChangeKind::Update, what);
        adopt_numbers(key, &point);
        adopt_revocations(key, &point, now);
        // Publishing at once is what tells the other copy, if it still runs, to stop.
        key.renew = true;
        key.files.clear();
        for (name, product, der) in point.files {
            self.ca.unsaved.keep(der);
            key.files.insert(name, product);
        }
    }

    /// Skips every manifest number that the key can have used since this copy last knew it.
    fn outrun_unseen(&mut self, key: &mut Key, now: Timestamp) {
        let first = key.certificate().map_or(now, |certificate| certificate.validity.start);
        // Each manifest has a later second than the last, which bounds how many there can have been.
        let most =
            (between(key.this_update.unwrap_or(first), self.ca.latest_now(key, now)).max(0) + BACKDATE).unsigned_abs();
        key.skip_to(key.number.to_u64().map_or(key.number, |number| Number::from(number.saturating_add(most))));
        // It was back-dated as ours would be, but by a clock that may have been ahead of ours.
        key.this_update = key.this_update.max(self.ca.repository_clock(key).map(|theirs| plus(theirs, -1)));
        key.outdated = true;
    }

    fn give_up(&mut self, key: &mut Key, now: Timestamp) {
        self.record(ChangeKind::Update, format!("Give up the key {}, which has been replaced or revoked", key.id));
        // Only its manifest and CRL are withdrawn: its routes' file names may now be another key's.
        let own = std::mem::take(&mut key.files).into_iter().filter(|(_, file)| !file.content.is_route());
        if let Some(repository) = self.ca.repositories.iter_mut().find(|repository| repository.hosts(key)) {
            repository.dropped.extend(own.map(|(name, _)| (key.uri_of(&name), now)));
        }
        (key.stage, key.certified) = (Stage::DISCARDED, None);
    }
}

/// A new key that has taken over out there: no current key is left, or it has the routes of their shared directory.
fn successor(keys: &[Key]) -> Option<KeyId> {
    let current = keys.iter().find(|key| key.stage == Stage::Current);
    let mut new = keys.iter().filter(|key| key.is_new());
    new.find(|key| current.is_none_or(|old| old.directory == key.directory && key.has_routes())).map(|key| key.id)
}

/// So that the next manifest and CRL are later than the published ones, in number and in time.
fn adopt_numbers(key: &mut Key, point: &Point) {
    key.skip_to(point.manifest.number.max(point.crl.number));
    key.this_update = key.this_update.max(Some(point.this_update()));
    key.inherit_manifest(&point.digest());
}

/// Keeps every revocation of either copy.
fn adopt_revocations(key: &mut Key, point: &Point, now: Timestamp) {
    // A CRL does not say when its certificates expire. No route lasts longer than this, and no checklist outlasts ours.
    let expires = plus(now, 366 * DAY).max(key.certified.as_ref().map_or(now, |held| held.expires));
    let known: HashSet<Number> = key.revoked.iter().map(|entry| entry.serial).collect();
    for entry in point.crl.revoked().iter().filter(|entry| !known.contains(&entry.serial)) {
        key.revoke(entry.serial, entry.at, expires);
    }
    // What only this copy has revoked still needs a CRL. A route in use out there is not revoked behind its back.
    let in_use: HashSet<Number> = point.files.iter().filter_map(|(_, file, _)| file.serial).collect();
    key.revoked.retain(|entry| !in_use.contains(&entry.serial));
    for entry in &mut key.revoked {
        entry.published = point.crl.revoked_at(entry.serial).is_some();
        entry.listed = entry.published.then_some(point.crl.period.start);
    }
}
