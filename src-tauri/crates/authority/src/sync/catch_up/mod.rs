//! A CA that comes from a backup, or takes over from another copy, first learns what was published without it.
//!
//! All is read (`examine`) before anything is changed (`adopt`), and until all has been read the CA sends no change to
//! anyone.

mod adopt;
mod examine;
pub(crate) mod moved;

use holdmark_objects::{Action, Fault, KeyId, Resources, Result};
use holdmark_routes::{Route, Routes};

use super::parent::unknown_keys;
use super::point::Point;
use super::standing::Standing;
use super::{ChangeKind, Run};
use crate::model::{Content, Doubt, Key, Product, Sighting};
use crate::time::shown;

pub(crate) const UNREAD: Fault = Fault::unreachable(
    "restore.not-read",
    "Sync again later. If it can never be read, `holdmark ca sync --take-over --force` goes on without it, \
     and may undo later revocations and route changes.",
)
.action(Action::TakeOverUnread);

/// What was found for one class.
#[derive(Default)]
struct Findings {
    /// Points of our keys that have moved on.
    newer: Vec<(KeyId, Point)>,
    /// Keys of ours whose last manifest cannot be found.
    unseen: Vec<KeyId>,
    /// Keys of ours that have been revoked or replaced.
    ended: Vec<KeyId>,
    /// Another copy's keys that have routes.
    rivals: Vec<String>,
    /// No key of ours is left, and what another copy published under its own cannot be found.
    is_blind: bool,
    /// No key is left, of ours or of another copy, and the user has not asked for a new one.
    halts: bool,
    /// The routes now published under any key, if anything has changed.
    routes: Option<Routes>,
    /// The files that other copies have published, which tell the ends of their ROAs.
    files: Vec<Product>,
    /// Within these, a route that is not published has been removed.
    covered: Resources,
}

impl Run<'_> {
    pub(super) fn catch_up(&mut self) -> Result<()> {
        self.check_not_moved()?;
        let is_silent = |index: usize| self.listings[index].is_none() && self.needs_repository(index);
        if !self.is_forced() && ((0..self.listings.len()).any(is_silent) || self.offers.iter().any(Option::is_none)) {
            return Err(UNREAD.because("The CA must hear from all its servers before it publishes again."));
        }
        let (all, doubt) = (Vec::from_iter(0..self.ca.classes.len()), self.ca.doubt);
        self.ca.doubt.take_if(|_| self.options.take_over);
        self.learn(&all, self.ca.restored.clone()).inspect_err(|_| self.ca.doubt = doubt)?;
        self.ca.restored = None;
        if let Some(stop) = self.ca.stop.take() {
            stop.sighting.inspect(|sighting| self.exceed(sighting));
            // Publishing at once is what tells the other copy, if it still runs, to stop.
            self.ca.keys_mut().for_each(|key| key.renew = true);
        }
        if doubt.is_some() && self.ca.doubt.is_none() {
            self.record(ChangeKind::Update, "Count the routes and revocations as checked".into());
        }
        self.follow_living_keys();
        self.commit()
    }

    /// Reads these classes' points, and then adopts them. `before` is the routes as a backup had them.
    pub(super) fn learn(&mut self, classes: &[usize], before: Option<Routes>) -> Result<()> {
        let findings =
            classes.iter().map(|index| self.examine(&self.ca.classes[*index])).collect::<Result<Vec<_>>>()?;
        let published = findings.iter().flat_map(|found| &found.routes).flat_map(Routes::iter).collect();
        let before = before.unwrap_or_else(|| self.delivered_routes(&published, &findings));
        let covered = findings.iter().fold(Resources::default(), |all, found| all.union(&found.covered));
        self.merge_routes(&before, &published, &covered);
        findings.iter().flat_map(|found| &found.files).for_each(|file| self.merge_end(file));
        self.yield_names();
        if findings.iter().any(|found| found.is_blind || !found.unseen.is_empty()) {
            self.raise(Doubt::Unlearnt(self.session.now()));
        }
        classes.iter().zip(findings).for_each(|(index, found)| self.adopt(*index, found));
        Ok(())
    }

    /// One whose keys have all been revoked has nothing to tell, and may be gone for good.
    fn needs_repository(&self, index: usize) -> bool {
        let may_live =
            |(class, key): (_, &Key)| matches!(self.standing(class, key), Standing::Listed | Standing::Unconfirmed);
        let keys = self.ca.classes.iter().flat_map(|class| class.keys.iter().map(move |key| (class, key)));
        index + 1 == self.listings.len() || keys.filter(|(_, key)| self.ca.repositories[index].hosts(key)).any(may_live)
    }

    /// The manifest that stopped this copy may since have given way to an older one, in a restored repository.
    fn exceed(&mut self, sighting: &Sighting) {
        let is_behind =
            |key: &&mut Key| key.id == sighting.key && key.certified.is_some() && key.number < sighting.number;
        if self.ca.keys_mut().find(is_behind).map(|key| key.skip_to(sighting.number)).is_some() {
            self.raise(Doubt::Unlearnt(self.session.now()));
        }
    }

    fn is_forced(&self) -> bool {
        self.options.take_over && self.options.force
    }

    /// The routes that the repository had from this copy. A change that was issued but never sent is still the user's.
    fn delivered_routes(&self, published: &Routes, findings: &[Findings]) -> Routes {
        // Only the reply was lost, if another copy has since revoked the file.
        let crls = || findings.iter().flat_map(|found| &found.newer).map(|(_, point)| &point.crl);
        let was_seen =
            |file: &Product| file.serial.is_some_and(|serial| crls().any(|crl| crl.revoked_at(serial).is_some()));
        let of_key = |key: &Key| -> Vec<Route> {
            let waiting = self.ca.repository_of(key).filter(|repository| repository.pending);
            let is_unsent = |at| waiting.is_some() && key.confirmed_at.is_none_or(|confirmed| confirmed < at);
            let is_leaving = |route: &Route| {
                let uri = key.uri_of(&Content::from(route.clone()).route_name().unwrap_or_default());
                waiting.and_then(|repository| repository.dropped.get(&uri)).is_some_and(|since| is_unsent(*since))
            };
            let sent = key
                .files
                .values()
                .filter(|file| !is_unsent(file.issued) || was_seen(file))
                .filter_map(|file| file.content.route());
            sent.chain(published.iter().filter(is_leaving)).collect()
        };
        self.ca.keys().flat_map(of_key).collect()
    }

    /// A route's name that we once withdrew may be another key's by now. What else we owe a repository still holds.
    fn yield_names(&mut self) {
        let others =
            self.ca.classes.iter().filter_map(|class| Some(unknown_keys(class, self.offer_for(class)?))).flatten();
        let theirs: Vec<String> = others.filter_map(|other| Some(other.ca_access()?.repository.to_string())).collect();
        let is_unknown = self.offers.iter().any(Option::is_none);
        let may_be_theirs = |uri: &str| {
            (uri.ends_with(".roa") || uri.ends_with(".asa"))
                && (is_unknown || theirs.iter().any(|it| uri.starts_with(it)))
        };
        self.ca.repositories.iter_mut().for_each(|repository| repository.dropped.retain(|uri, _| !may_be_theirs(uri)));
    }

    /// Without this, an old backup would make a ROA for one week last for ever. An end that was changed here stays.
    fn merge_end(&mut self, theirs: &Product) {
        let Content::Roa(roa) = theirs.content else { return };
        let (ours, name) = (self.ca.routes.until(&roa), theirs.content.route_name().unwrap_or_default());
        let issued = self.ca.keys().find_map(|key| Some((key, key.files.get(&name)?)));
        let is_edited = issued.map_or(ours.is_some(), |(key, file)| !file.fits(ours) || !self.ca.is_sent(key, file));
        if !is_edited && !theirs.fits(ours) && self.ca.routes.roas.contains(&roa) {
            self.ca.routes.set_until(roa, theirs.own_end());
            let end = theirs.own_end().map_or("has no end".into(), |end| format!("ends on {}", shown(end)));
            self.record(ChangeKind::Update, format!("Adopt that the published ROA {roa} {end}"));
        }
    }

    /// Takes over what changed out there since `before`, and keeps what the user has changed here since.
    fn merge_routes(&mut self, before: &Routes, theirs: &Routes, covered: &Resources) {
        for removed in before.iter().filter(|route| route.is_within(covered) && !theirs.contains(route)) {
            if self.ca.routes.remove(&removed) {
                self.record(ChangeKind::Update, format!("Drop the {removed}, which is no longer published"));
            }
        }
        for added in theirs.iter().filter(|route| !before.contains(route)) {
            let is_edited_here =
                matches!(&added, Route::Aspa(aspa) if self.ca.routes.aspas.contains_key(&aspa.customer));
            if !is_edited_here && !self.ca.routes.contains(&added) {
                self.record(ChangeKind::Update, format!("Adopt the published {added}"));
                self.ca.routes.insert(added);
            }
        }
    }
}
