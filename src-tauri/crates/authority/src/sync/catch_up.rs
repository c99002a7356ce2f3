//! A CA that comes from a backup, or takes over from another copy, first learns what was published without it.
//!
//! All is read before anything is changed, and until all has been read the CA sends no change to anyone.

use std::collections::HashSet;

use holdmark_objects::{Certificate, Fault, KeyId, Number, Problem, Resources, Result, Timestamp};

use super::parent::{certificate_for, unknown_keys};
use super::point::Point;
use super::{ChangeKind, Run};
use crate::model::{Class, Content, Key, Routes, Stage};
use crate::time::{BACKDATE, DAY, between, plus};

const UNREAD: Fault = Fault::unreachable(
    "restore.not-read",
    "Sync again later. If it can never be read, `holdmark ca sync --take-over --force` goes on without it, \
     and may undo later revocations and route changes.",
);
const ENDED: Fault = Fault::refused(
    "restore.key-revoked",
    "Check the routes with `holdmark roa list`, then start again under a new key with `holdmark ca sync --take-over`.",
);
const UNSEEN: Fault =
    Fault::refused("restore.nothing-published", "Check the routes, and revoke again what you revoked since.");

/// What was found for one class.
#[derive(Default)]
struct Findings {
    /// Points of our keys that have moved on.
    newer: Vec<(KeyId, Point)>,
    /// Keys of ours whose last manifest cannot be found.
    unseen: Vec<KeyId>,
    /// Keys of ours that have been revoked or replaced.
    ended: Vec<KeyId>,
    /// The routes now published under any key, if anything has changed.
    routes: Option<Vec<Content>>,
    /// Within these, a route that is not published has been removed.
    covered: Resources,
}

impl Run<'_> {
    pub(super) fn catch_up(&mut self) -> Result<()> {
        if !self.is_forced() && (self.listings.iter().any(Option::is_none) || self.offers.iter().any(Option::is_none)) {
            return Err(UNREAD.because("The CA must hear from all its servers before it publishes again."));
        }
        let findings = self.ca.classes.iter().map(|class| self.examine(class)).collect::<Result<Vec<_>>>()?;
        let before = self.ca.restored.take().unwrap_or_else(|| self.issued_routes());
        let published: Vec<Content> = findings.iter().flat_map(|found| found.routes.clone()).flatten().collect();
        let covered = findings.iter().fold(Resources::default(), |all, found| all.union(&found.covered));
        self.merge_routes(&before, &published, &covered);
        // A name that we once withdrew may have been published again since.
        self.ca.repositories.iter_mut().for_each(|repository| repository.dropped.clear());
        for (index, found) in findings.into_iter().enumerate() {
            self.apply(index, found);
        }
        self.commit()
    }

    fn is_forced(&self) -> bool {
        self.options.take_over && self.options.force
    }

    fn issued_routes(&self) -> Routes {
        let mut routes = Routes::default();
        self.ca.keys().flat_map(|key| key.files.values()).for_each(|file| routes.insert(file.content.clone()));
        routes
    }

    /// `None` if there is no point signed with that key, or the user has chosen to go on without it.
    fn read(
        &self,
        certificate: &Certificate,
        listed: Option<holdmark_objects::Digest>,
        is_vital: bool,
    ) -> Result<Option<Point>> {
        let read =
            self.await_point(certificate, listed).and_then(|files| match Point::signed_manifest(certificate, &files) {
                Ok(_) => Point::read(certificate, files).map(Some),
                Err(_) => Ok(None),
            });
        read.or_else(|problem: Problem| match problem {
            _ if problem.code == "cancelled" => Err(problem),
            _ if self.is_forced() || !is_vital => Ok(None),
            _ => Err(UNREAD.because(format!("What was published without this copy cannot be read yet. {problem}"))),
        })
    }

    fn examine(&self, class: &Class) -> Result<Findings> {
        let (mut found, mut routes, offer) = (Findings::default(), Vec::new(), self.offer_for(class));
        let certified = || class.keys.iter().filter(|key| key.certified.is_some());
        for key in certified() {
            if offer.is_some_and(|offer| certificate_for(offer, key.id).is_none()) {
                found.ended.push(key.id);
                continue;
            }
            let listed = self.published_manifest(key);
            let is_known = listed.is_some_and(|digest| key.made_manifest(&digest));
            let point = if is_known { None } else { self.read(&key.certificate()?, listed, listed.is_some())? };
            if !is_known && (listed.is_none() || point.is_none()) {
                found.unseen.push(key.id);
            }
            match point.filter(|point| !key.made_manifest(&point.digest()) && !key.has_forgotten(point.manifest.number))
            {
                Some(point) => {
                    routes.extend(point.routes.iter().cloned());
                    found.newer.push((key.id, point));
                }
                None => routes.extend(key.files.values().map(|file| file.content.clone())),
            }
        }
        let has_live_key = certified().any(|key| !found.ended.contains(&key.id));
        let others = offer.map(|offer| unknown_keys(class, offer)).unwrap_or_default();
        if !has_live_key && !found.ended.is_empty() && others.is_empty() && !self.options.take_over {
            return Err(ENDED.because("Since the backup, the CA has been retired or its key has been revoked."));
        }
        let (mut has_changed, mut was_ours) = (!found.newer.is_empty(), certified().next().is_some());
        for other in &others {
            let Some(access) = other.ca_access() else { continue };
            let listed =
                self.listings.iter().flatten().find_map(|listing| listing.get(access.manifest.as_str())?.hash.digest());
            let Some(point) = self.read(other, listed, listed.is_some() || !has_live_key)? else { continue };
            // Its routes have the file names that ours would have, so it has taken over.
            let rivals = certified().filter(|key| key.directory == access.repository && !point.routes.is_empty());
            found.ended.extend(rivals.map(|key| key.id));
            routes.extend(point.routes);
            has_changed = true;
            was_ours |= Key::is_our_kind_of_directory(&access.repository);
        }
        if has_changed {
            found.routes = Some(routes);
            // What another program published before this CA enrolled says nothing about routes added only here.
            found.covered = offer.filter(|_| was_ours).map(|offer| offer.resources.clone()).unwrap_or_default();
            let held = class.keys.iter().filter(|key| found.newer.iter().any(|(id, _)| *id == key.id));
            for certified in held.filter_map(|key| key.certified.as_ref()) {
                found.covered = found.covered.intersection(&certified.resources);
            }
        }
        Ok(found)
    }

    /// Takes over what changed out there since `before`, and keeps what the user has changed here since.
    fn merge_routes(&mut self, before: &Routes, published: &[Content], covered: &Resources) {
        let mut theirs = Routes::default();
        published.iter().for_each(|route| theirs.insert(route.clone()));
        for removed in before.contents().filter(|route| route.is_within(covered) && !theirs.contains(route)) {
            if self.ca.routes.remove(&removed) {
                self.record(ChangeKind::Update, format!("Drop the {removed}, which is no longer published"));
            }
        }
        for added in theirs.contents().filter(|route| !before.contains(route)) {
            let is_edited_here =
                matches!(&added, Content::Aspa(aspa) if self.ca.routes.aspas.contains_key(&aspa.customer));
            if !is_edited_here && !self.ca.routes.contains(&added) {
                self.record(ChangeKind::Update, format!("Adopt the published {added}"));
                self.ca.routes.insert(added);
            }
        }
    }

    fn apply(&mut self, index: usize, found: Findings) {
        let (now, mut keys) = (self.session.now(), std::mem::take(&mut self.ca.classes[index].keys));
        for (id, point) in found.newer {
            let Some(key) = keys.iter_mut().find(|key| key.id == id) else { continue };
            self.record(
                ChangeKind::Update,
                format!("Carry on from manifest {} of the key {id}", point.manifest.number),
            );
            adopt_numbers(key, &point, now);
            key.files.clear();
            for (name, product, der) in point.files {
                self.ca.unsaved.keep(der);
                key.files.insert(name, product);
            }
        }
        for key in keys.iter_mut().filter(|key| found.unseen.contains(&key.id) && key.this_update.is_some()) {
            self.warn(UNSEEN.because("The CA's last manifest was not found, so later changes could not be learnt."));
            // Each manifest has a later second than the last, which bounds how many there can have been.
            let most = key.this_update.map_or(0, |last| between(last, now).max(0) + BACKDATE).unsigned_abs();
            key.number = key.number.to_u64().map_or(key.number, |number| Number::from(number.saturating_add(most)));
            key.outdated = true;
        }
        for key in keys.iter_mut().filter(|key| found.ended.contains(&key.id)) {
            self.record(ChangeKind::Update, format!("Give up the key {}, which has been replaced or revoked", key.id));
            // Only its manifest and CRL are withdrawn: its routes' file names may now be another key's.
            let own = std::mem::take(&mut key.files).into_iter().filter(|(_, file)| !file.content.is_route());
            if let Some(repository) = self.ca.repositories.iter_mut().find(|repository| repository.hosts(key)) {
                repository.dropped.extend(own.map(|(name, _)| (key.uri_of(&name), now)));
            }
            (key.stage, key.certified) = (Stage::Old { since: Timestamp::UNIX_EPOCH }, None);
        }
        let current = keys.iter().find(|key| key.stage == Stage::Current).map(|key| key.directory.clone());
        let has_taken_over = |key: &Key| {
            let has_routes = key.files.values().any(|file| file.content.is_route());
            matches!(key.stage, Stage::New { .. })
                && current.as_ref().is_none_or(|old| *old == key.directory && has_routes)
        };
        let successor = keys.iter().find(|key| has_taken_over(key)).map(|key| key.id);
        self.ca.classes[index].keys = keys;
        successor.into_iter().for_each(|id| self.ca.classes[index].promote(id, now));
    }
}

fn adopt_numbers(key: &mut Key, point: &Point, now: Timestamp) {
    key.number = key.number.max(point.manifest.number).max(point.crl.number);
    key.this_update = key.this_update.max(Some(point.this_update()));
    key.remember_manifest(&point.digest());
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
    // Publishing at once is what tells the other copy, if it still runs, to stop.
    key.renew = true;
}
