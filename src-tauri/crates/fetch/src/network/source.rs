//! The network as the validator sees it.

use std::any::Any;
use std::sync::atomic::Ordering::Relaxed;

use holdmark_objects::{Problem, Result, Tal, Timestamp};
use holdmark_validator::source::{Clock, Fetcher, Journey, Keeper, Objects, Provenance};
use holdmark_validator::{Anchor, Completeness, Copies, Folder, Freshness, Point, Skew, Sources, ValidCa, Wanted};

use super::site::{Site, Transport};
use super::{Network, Purpose, anchor};
use crate::cache::{CachedFolder, GoodPoint, Proofs, Repository};
use crate::lock;
use crate::transport::erik::TOO_WIDE;

impl Network {
    /// All that it does for the validator. Add a memory with [`Sources::with_memory`].
    pub fn sources(&self) -> Sources<'_> {
        Sources::new(self).with_clock(self).with_fetcher(self).with_keeper(self)
    }
}

impl Objects for Network {
    fn provenance(&self) -> Provenance {
        Provenance::Repositories
    }

    fn anchor(&self, tal: &Tal, freshness: Freshness, at: Timestamp) -> Result<Anchor> {
        self.find_anchor(tal, freshness, at).or_else(|problem| {
            let stored = self.fallback.as_ref().and_then(|fallback| fallback.anchor(tal, freshness, at).ok());
            stored.map(|anchor| Anchor { warning: Some(anchor::stored_instead(&problem)), ..anchor }).ok_or(problem)
        })
    }

    fn is_anchor_current(&self, tal: &Tal) -> bool {
        lock(&self.anchors).get(&tal.encode()).is_some_and(Result::is_ok)
    }

    fn copies(&self, ca: &ValidCa, freshness: Freshness) -> Copies {
        self.note_witness(ca);
        let read = match self.read_copies(ca, freshness) {
            // A part of the present copy is to be had, which says more than an old one.
            Err(why) if why.is(TOO_WIDE) => return Copies { current: Err(why), fetch_failure: None, last_good: None },
            read => read,
        };
        let mut copies = read.unwrap_or_else(|problem| {
            let stored = self.fallback.as_ref().and_then(|fallback| fallback.read_copies(ca, freshness).ok());
            match stored {
                Some(copies) => Copies { fetch_failure: Some(problem), ..copies },
                None => Copies {
                    current: Err(problem),
                    fetch_failure: None,
                    last_good: self.cache.last_good(ca, None, Proofs::Omitted).unwrap_or_default(),
                },
            }
        });
        if let Some(fallback) = self.fallback.as_ref().filter(|_| copies.last_good.is_none()) {
            copies.last_good = fallback.cache.last_good(ca, None, Proofs::Omitted).unwrap_or_default();
        }
        copies
    }

    fn part(&self, ca: &ValidCa, wanted: Wanted<'_>, freshness: Freshness) -> Option<Box<dyn Folder>> {
        self.note_witness(ca);
        let part = self.find_part(ca.into(), wanted, freshness).ok()??;
        Some(Box::new(self.give(ca, &part).ok()?))
    }

    fn other_copy(&self, ca: &ValidCa, freshness: Freshness) -> Option<Box<dyn Folder>> {
        let (site, uri) = (ca.into(), ca.access().repository.as_str());
        // A whole tree has too many broken points to try each of them twice.
        if self.purpose == Purpose::Tree || !self.must_fetch(freshness, None) {
            return None;
        }
        let (failed, _) = self.repository(site, Freshness::Stored).ok()?;
        let other = self.fetch_other(site, &failed)?;
        let mut folder = self.cache.current_folder(&other, uri).ok()?;
        folder.is_current = true;
        Some(Box::new(folder))
    }

    fn direct_copies(&self, ca: &ValidCa) -> Vec<Box<dyn Folder>> {
        let open = |repository: Repository| {
            let folder = self.cache.current_folder(&repository, ca.access().repository.as_str()).ok()?;
            folder.place.map(|_| Box::new(folder) as Box<dyn Folder>)
        };
        let own = self.stored_directly(ca.access()).unwrap_or_default().into_iter().filter_map(open);
        own.chain(self.fallback.iter().flat_map(|fallback| fallback.direct_copies(ca))).collect()
    }

    fn check_cancelled(&self) -> Result<()> {
        self.job.check()
    }
}

impl Clock for Network {
    fn time(&self, started: Timestamp) -> Timestamp {
        if self.is_time_fixed || self.clients.is_none() { started } else { Timestamp::now().max(started) }
    }

    fn is_time_now(&self) -> bool {
        !self.is_time_fixed
    }

    fn skew(&self) -> Skew {
        match &self.clients {
            Some(clients) if !self.is_time_fixed => self.witnesses.skew(&clients.http, &self.job),
            _ => Skew::NotAsked,
        }
    }
}

impl Fetcher for Network {
    fn avoid_snapshots(&self) {
        self.avoids_snapshots.store(true, Relaxed);
    }

    fn allow_snapshots(&self) {
        self.forget_spared();
    }

    fn waits_for(&self, ca: &ValidCa) -> Option<String> {
        self.clients.as_ref()?;
        self.queue(ca.into())
    }

    fn set_out(&self, journey: &Journey<'_>) -> usize {
        self.fetch_ahead(journey)
    }

    fn widen(&self, others: &[&Tal], at: Timestamp) {
        self.fetch_anchors(others, at);
    }

    fn arrive(&self, journey: &Journey<'_>, path: &[&ValidCa]) {
        self.note_way(journey, path);
    }

    fn too_wide(&self, ca: &ValidCa) -> Option<Problem> {
        let failure = self.outcome(ca.into(), Transport::Relay)?.err();
        failure.filter(|problem| problem.is(TOO_WIDE) && self.fetched(ca.into()).next().is_none())
    }

    fn part_failed(&self, ca: &ValidCa, why: &Problem) {
        self.pass_over_relay(ca.into(), why);
    }

    fn has_asked_relay(&self, ca: &ValidCa) -> bool {
        self.outcome(ca.into(), Transport::Relay).is_some()
    }

    fn insist(&self, is_owed: bool) -> bool {
        self.put_relay_last(is_owed)
    }

    fn relent(&self) {
        self.consent.relent();
    }

    fn overtaken(&self) -> usize {
        // Without a key, the relay is left out.
        let is_fetched = |access| self.fetched(Site { access, key: None, anchor: None }).next().is_some();
        lock(&self.stood_in_for).iter().filter(|access| is_fetched(*access)).count()
    }

    fn obstacle(&self) -> Option<Problem> {
        self.clients.as_ref()?.uplink.proxy_trouble()
    }

    fn take_notices(&self) -> Vec<Problem> {
        std::mem::take(&mut lock(&self.notices))
    }

    fn could_be_fresher(&self) -> bool {
        self.clients.is_some() && self.used_stored.load(Relaxed)
    }
}

impl Keeper for Network {
    fn keeps_proofs(&self) -> bool {
        self.keeps_proofs.load(Relaxed)
    }

    fn expect_proofs(&self) {
        self.keeps_proofs.store(true, Relaxed);
    }

    fn keep(&self, ca: &ValidCa, point: &Point) {
        let folder = (point.folder() as &dyn Any).downcast_ref::<CachedFolder>().filter(|folder| folder.is_writable());
        let proofs = point.proofs();
        if proofs.is_none() && point.completeness() == Completeness::Checked {
            return;
        }
        if let Some(point) = folder.and_then(|folder| GoodPoint::new(ca, point, folder, proofs)) {
            self.hand_over(point);
        }
    }
}
