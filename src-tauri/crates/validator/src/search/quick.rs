//! The short way to a path: of each point only the manifest, the CRL and the next certificate.
//!
//! It can show that a path is valid, and nothing else. Whatever else it finds, the full search decides.

use holdmark_objects::{Action, Digest, Fault, Problem, Result, Tal, Timestamp};

use super::{Found, Outcome, Target};
use crate::source::{Journey, Objects, Provenance};
use crate::{Anchor, Completeness, Copies, Folder, Freshness, LastGood, Sources, ValidCa, Wanted};

pub(crate) const QUICK: Fault = Fault::refused("path.quick", "Verify without --quick for the full check.")
    .rule("RFC 9286 section 6.4")
    .action(Action::CheckFully);

impl Sources<'_> {
    /// As [`Sources::hunt`], but a valid path stands even if other files that its manifests list are missing or
    /// altered, and then has a warning that says so.
    pub(crate) fn hunt_quickly(self, target: Target<'_>, tals: &[Tal], at: Timestamp) -> Result<Found> {
        let journey = Journey { is_quick: true, ..target.journey(tals, at) };
        let shortcut = Shortcut { objects: self.objects, wanted: &|ca| journey.wanted(ca.key().id(), ca.access()) };
        let found = shortcut.in_place_of(self).travel(target, &journey)?;
        if found.search.outcome == Outcome::Valid { Ok(found) } else { self.hunt(target, tals, at) }
    }
}

/// The warning for a valid path that rests on a part of some point.
pub(super) fn warning(was_asked_for: bool) -> Problem {
    let problem = QUICK.because(
        "This was a quick check of the path's manifests, CRLs and certificates. The other files that those manifests \
         list were not looked for.",
    );
    if was_asked_for { problem } else { problem.with_remedy("Verify with --full for the full check.") }
}

/// Gives of each point only what the path needs.
pub(crate) struct Shortcut<'a, 'w> {
    pub(crate) objects: &'a dyn Objects,
    pub(crate) wanted: &'a (dyn Fn(&ValidCa) -> Wanted<'w> + Sync),
}

impl Shortcut<'_, '_> {
    /// No point is then known to be whole, so none is kept as good.
    pub(crate) fn in_place_of<'s>(&'s self, sources: Sources<'s>) -> Sources<'s> {
        Sources { objects: self, keeper: None, ..sources }
    }
}

impl Objects for Shortcut<'_, '_> {
    fn copies(&self, ca: &ValidCa, freshness: Freshness) -> Copies {
        let Copies { current, fetch_failure, last_good } = match self.objects.part(ca, (self.wanted)(ca), freshness) {
            Some(part) => Copies { current: Ok(part), fetch_failure: None, last_good: None },
            None => self.objects.copies(ca, freshness),
        };
        let glimpse = |folder| Box::new(Glimpse(folder)) as Box<dyn Folder>;
        let last_good = last_good.map(|last| LastGood { folder: glimpse(last.folder), ..last });
        Copies { current: current.map(glimpse), fetch_failure, last_good }
    }

    fn direct_copies(&self, ca: &ValidCa) -> Vec<Box<dyn Folder>> {
        self.objects.direct_copies(ca)
    }

    fn provenance(&self) -> Provenance {
        self.objects.provenance()
    }

    fn anchor(&self, tal: &Tal, freshness: Freshness, at: Timestamp) -> Result<Anchor> {
        self.objects.anchor(tal, freshness, at)
    }

    fn is_anchor_current(&self, tal: &Tal) -> bool {
        self.objects.is_anchor_current(tal)
    }

    fn check_cancelled(&self) -> Result<()> {
        self.objects.check_cancelled()
    }
}

/// A copy in which only the path is looked at. It can never show that something is absent.
struct Glimpse(Box<dyn Folder>);

impl Folder for Glimpse {
    fn read(&self, name: &str, digest: Option<&Digest>) -> Result<Option<Vec<u8>>> {
        self.0.read(name, digest)
    }

    fn completeness(&self, _: &Digest) -> Completeness {
        Completeness::PathOnly
    }

    fn fetched_at(&self) -> Option<Timestamp> {
        self.0.fetched_at()
    }

    fn relay(&self) -> Option<&str> {
        self.0.relay()
    }

    fn suspect(&self) {
        self.0.suspect();
    }
}
