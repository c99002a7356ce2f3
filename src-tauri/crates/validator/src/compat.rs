//! Released names that have been superseded. Each goes on working through what replaced it.

#![expect(deprecated, reason = "these are the deprecated names")]

use holdmark_objects::{Digest, Problem, Resources, Result, Tal, Timestamp};
#[doc(hidden)]
pub use holdmark_routes::{OriginState, RoaIndex};

use crate::source::{Clock, Fetcher, Keeper, Memory, Objects, Provenance};
use crate::{
    Anchor, Copies, Folder, Freshness, Lesson, Point, Search, Searched, Searcher, Skew, Sources, Target, Tree, ValidCa,
    Wanted,
};

#[deprecated(note = "implement the traits of `source`, and join them in `Sources`")]
#[doc(hidden)]
pub trait Source: Sync {
    fn anchor(&self, tal: &Tal, freshness: Freshness, at: Timestamp) -> Result<Anchor>;

    fn is_anchor_current(&self, _tal: &Tal) -> bool {
        false
    }

    fn copies(&self, ca: &ValidCa, freshness: Freshness) -> Copies;

    fn part(&self, _ca: &ValidCa, _wanted: Wanted<'_>, _freshness: Freshness) -> Option<Box<dyn Folder>> {
        None
    }

    fn time(&self, started: Timestamp) -> Timestamp {
        started
    }

    fn is_time_now(&self) -> bool {
        false
    }

    fn skew(&self) -> Skew {
        Skew::NotAsked
    }

    fn avoid_snapshots(&self) {}

    fn fetch_afresh(&self) {}

    fn other_copy(&self, _ca: &ValidCa, _freshness: Freshness) -> Option<Box<dyn Folder>> {
        None
    }

    fn waits_for(&self, _ca: &ValidCa) -> Option<String> {
        None
    }

    fn keeps_proofs(&self) -> bool {
        false
    }

    fn keep(&self, _ca: &ValidCa, _point: &Point) {}

    fn history(&self, _key: &Digest) -> Option<Vec<u8>> {
        None
    }

    fn learn(&self, _lesson: Lesson) {}

    fn could_be_fresher(&self) -> bool {
        false
    }

    fn check_cancelled(&self) -> Result<()> {
        Ok(())
    }
}

struct Parts<'a>(&'a dyn Source);

impl Parts<'_> {
    fn joined(&self) -> Sources<'_> {
        let sources = Sources::new(self).with_clock(self).with_fetcher(self).with_keeper(self);
        if self.0.history(&Digest::default()).is_some() { sources.with_memory(self) } else { sources }
    }
}

impl Objects for Parts<'_> {
    fn provenance(&self) -> Provenance {
        Provenance::Repositories
    }

    fn anchor(&self, tal: &Tal, freshness: Freshness, at: Timestamp) -> Result<Anchor> {
        self.0.anchor(tal, freshness, at)
    }

    fn is_anchor_current(&self, tal: &Tal) -> bool {
        self.0.is_anchor_current(tal)
    }

    fn copies(&self, ca: &ValidCa, freshness: Freshness) -> Copies {
        self.0.copies(ca, freshness)
    }

    fn part(&self, ca: &ValidCa, wanted: Wanted<'_>, freshness: Freshness) -> Option<Box<dyn Folder>> {
        self.0.part(ca, wanted, freshness)
    }

    fn other_copy(&self, ca: &ValidCa, freshness: Freshness) -> Option<Box<dyn Folder>> {
        self.0.other_copy(ca, freshness)
    }

    fn check_cancelled(&self) -> Result<()> {
        self.0.check_cancelled()
    }
}

impl Clock for Parts<'_> {
    fn time(&self, started: Timestamp) -> Timestamp {
        self.0.time(started)
    }

    fn is_time_now(&self) -> bool {
        self.0.is_time_now()
    }

    fn skew(&self) -> Skew {
        self.0.skew()
    }
}

impl Fetcher for Parts<'_> {
    fn avoid_snapshots(&self) {
        self.0.avoid_snapshots();
    }

    fn waits_for(&self, ca: &ValidCa) -> Option<String> {
        self.0.waits_for(ca)
    }

    fn could_be_fresher(&self) -> bool {
        self.0.could_be_fresher()
    }
}

impl Keeper for Parts<'_> {
    fn keeps_proofs(&self) -> bool {
        self.0.keeps_proofs()
    }

    fn keep(&self, ca: &ValidCa, point: &Point) {
        self.0.keep(ca, point);
    }
}

impl Memory for Parts<'_> {
    fn history(&self, key: &Digest) -> Vec<u8> {
        self.0.history(key).unwrap_or_default()
    }

    fn learn(&self, lesson: Lesson) {
        self.0.learn(lesson);
    }

    fn settle(&self) -> Result<Option<Problem>> {
        Ok(None)
    }
}

#[deprecated(note = "use `Sources::find_path`")]
#[doc(hidden)]
pub fn find_path(target: Target<'_>, tals: &[Tal], source: &dyn Source, at: Timestamp) -> Result<Search> {
    Parts(source).joined().find_path(target, tals, at)
}

#[deprecated(note = "use `Sources::validate_trees`")]
#[doc(hidden)]
pub fn validate_trees(
    tals: &[Tal],
    source: &dyn Source,
    at: Timestamp,
    focus: Option<&Resources>,
    progress: &(dyn Fn(usize) + Sync),
) -> Result<Vec<Tree>> {
    match focus {
        Some(focus) => validate_branches(tals, source, at, &|held| !held.intersection(focus).is_empty(), progress),
        None => Parts(source).joined().validate_trees(tals, at, progress),
    }
}

#[deprecated(note = "use `Sources::validate_branches`")]
#[doc(hidden)]
pub fn validate_branches(
    tals: &[Tal],
    source: &dyn Source,
    at: Timestamp,
    enters: &(dyn Fn(&Resources) -> bool + Sync),
    progress: &(dyn Fn(usize) + Sync),
) -> Result<Vec<Tree>> {
    Parts(source).joined().validate_branches(tals, at, enters, progress)
}

impl Searcher<'_> {
    #[deprecated(note = "use `Searcher::find`")]
    #[doc(hidden)]
    pub fn search(&self, tals: &[Tal], source: &dyn Source) -> Result<Searched> {
        self.find(tals, Parts(source).joined())
    }

    #[deprecated(note = "use `Searcher::find_quickly`")]
    #[doc(hidden)]
    pub fn search_quickly(&self, tals: &[Tal], source: &dyn Source) -> Result<Searched> {
        self.find_quickly(tals, Parts(source).joined())
    }
}
