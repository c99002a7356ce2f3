//! The superseded [`Source`], for the two types that were released with it.

#![expect(deprecated, reason = "this is the deprecated trait")]

use holdmark_objects::{Digest, Result, Tal, Timestamp};
use holdmark_validator::source::{Clock, Fetcher, Keeper, Memory, Objects};
use holdmark_validator::{Anchor, Copies, Folder, Freshness, Lesson, Point, Skew, Source, ValidCa, Wanted};

use crate::{Local, Network};

impl Source for Local {
    fn anchor(&self, tal: &Tal, freshness: Freshness, at: Timestamp) -> Result<Anchor> {
        Objects::anchor(self, tal, freshness, at)
    }

    fn is_anchor_current(&self, tal: &Tal) -> bool {
        Objects::is_anchor_current(self, tal)
    }

    fn copies(&self, ca: &ValidCa, freshness: Freshness) -> Copies {
        Objects::copies(self, ca, freshness)
    }

    fn check_cancelled(&self) -> Result<()> {
        Objects::check_cancelled(self)
    }
}

impl Source for Network {
    fn anchor(&self, tal: &Tal, freshness: Freshness, at: Timestamp) -> Result<Anchor> {
        Objects::anchor(self, tal, freshness, at)
    }

    fn is_anchor_current(&self, tal: &Tal) -> bool {
        Objects::is_anchor_current(self, tal)
    }

    fn copies(&self, ca: &ValidCa, freshness: Freshness) -> Copies {
        Objects::copies(self, ca, freshness)
    }

    fn part(&self, ca: &ValidCa, wanted: Wanted<'_>, freshness: Freshness) -> Option<Box<dyn Folder>> {
        Objects::part(self, ca, wanted, freshness)
    }

    fn other_copy(&self, ca: &ValidCa, freshness: Freshness) -> Option<Box<dyn Folder>> {
        Objects::other_copy(self, ca, freshness)
    }

    fn time(&self, started: Timestamp) -> Timestamp {
        Clock::time(self, started)
    }

    fn is_time_now(&self) -> bool {
        Clock::is_time_now(self)
    }

    fn skew(&self) -> Skew {
        Clock::skew(self)
    }

    fn avoid_snapshots(&self) {
        Fetcher::avoid_snapshots(self);
    }

    fn waits_for(&self, ca: &ValidCa) -> Option<String> {
        Fetcher::waits_for(self, ca)
    }

    fn could_be_fresher(&self) -> bool {
        Fetcher::could_be_fresher(self)
    }

    fn keeps_proofs(&self) -> bool {
        Keeper::keeps_proofs(self)
    }

    fn keep(&self, ca: &ValidCa, point: &Point) {
        Keeper::keep(self, ca, point);
    }

    fn fetch_afresh(&self) {
        Network::fetch_afresh(self);
    }

    fn history(&self, key: &Digest) -> Option<Vec<u8>> {
        Some(self.own_memory().history(key))
    }

    fn learn(&self, lesson: Lesson) {
        self.own_memory().learn(lesson);
    }

    /// The one method that can end a run, so a memory that cannot be read ends it here.
    fn check_cancelled(&self) -> Result<()> {
        Objects::check_cancelled(self).and_then(|()| self.own_memory().check_read())
    }
}
