//! What is due at a key's point. It follows from stored dates alone, so it makes no difference how the last run ended.

use std::collections::BTreeMap;

use holdmark_objects::Timestamp;

use super::{Ca, Class, Content, Key, Product, Stage};
use crate::time::{BACKDATE, DAY, HOUR, between, plus, shown};

const ROUTE_RENEWAL: i64 = 90 * DAY;
/// Under a day, so that a sync at the same hour each day always renews and six days away never outlast a week.
const MANIFEST_RENEWAL: i64 = 18 * HOUR;

/// What must change at one key's point. The CRL and manifest are always replaced with it.
#[derive(Debug, Default)]
pub(crate) struct Plan {
    pub issue: Vec<(String, Content)>,
    pub discard: Vec<String>,
}

impl Ca {
    /// `None` when nothing is due.
    pub(crate) fn plan(&self, class: &Class, key: &Key, now: Timestamp) -> Option<Plan> {
        let held = key.certified.as_ref().filter(|_| self.retired.is_none() && !class.is_gone(now))?;
        // Keys that share a directory share file names, so only one of them can have the routes.
        let is_apart = class.current().is_some_and(|current| current.directory != key.directory);
        let has_routes = key.stage == Stage::Current || is_apart && (key.is_new() || key.has_routes());
        let routes =
            self.routes.iter().filter(|route| has_routes && route.is_within(&held.resources)).map(Content::from);
        let routes = routes.filter(|route| self.end_of(route).is_none_or(|end| now < end));
        let mut wanted: BTreeMap<_, _> = routes.filter_map(|route| Some((route.route_name()?, route))).collect();
        let unwanted = key.files.iter().filter(|(name, file)| file.content.is_route() && !wanted.contains_key(*name));
        let discard = unwanted.map(|(name, _)| name.clone()).collect();
        let latest = self.latest_now(key, now);
        let is_good = |file: &Product, content: &Content| {
            let end = self.end_of(content);
            let lasts = end == Some(file.expires) || between(now, file.expires) > ROUTE_RENEWAL;
            file.content == *content
                && file.issued <= plus(latest, BACKDATE)
                && lasts
                && file.fits(end)
                && !key.outdated
        };
        wanted.retain(|name, content| !key.files.get(name).is_some_and(|file| is_good(file, content)));
        let plan = Plan { issue: wanted.into_iter().collect(), discard };
        (!plan.issue.is_empty() || !plan.discard.is_empty() || self.manifest_is_due(key, now)).then_some(plan)
    }

    /// The end that the user has given a ROA.
    pub(crate) fn end_of(&self, content: &Content) -> Option<Timestamp> {
        if let Content::Roa(roa) = content { self.routes.until(roa) } else { None }
    }

    /// Forgets the ROAs that have ended. The caller has reason to trust its clock.
    pub(crate) fn drop_ended_roas(&mut self, now: Timestamp) {
        for (roa, end) in self.routes.drop_ended(now) {
            self.note(now, format!("The ROA {roa} has reached its end, {}.", shown(end)));
        }
    }

    /// Whether the manifest that the repository has is old enough to be renewed.
    pub(crate) fn needs_renewal(&self, key: &Key, now: Timestamp) -> bool {
        key.published_until.is_some_and(|until| between(now, until) < self.manifest_lifetime() - self.renewal())
    }

    fn renewal(&self) -> i64 {
        MANIFEST_RENEWAL.min(self.manifest_lifetime() / 4)
    }

    pub(crate) fn manifest_is_due(&self, key: &Key, now: Timestamp) -> bool {
        let is_fresh = |manifest: &Product| {
            manifest.issued <= plus(self.latest_now(key, now), BACKDATE)
                && between(manifest.issued, now) < self.renewal()
                && between(manifest.issued, manifest.expires) == self.manifest_lifetime()
        };
        // The copy that made an old key's manifest would take it for leave to have the key certified again.
        let is_anothers = key.is_old() && !key.made_last_manifest();
        key.outdated
            || is_anothers
            || key.renew
            || key.revoked.iter().any(|entry| entry.listed.is_none())
            || !key.manifest().is_some_and(is_fresh)
    }

    pub(crate) fn manifest_lifetime(&self) -> i64 {
        i64::from(self.manifest_days) * DAY
    }
}
