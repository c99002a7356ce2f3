//! Notices another live copy of this CA. Two that took turns would undo each other's revocations and routes.

use holdmark_objects::{Action, Digest, Fault, Problem, Result};

use super::Run;
use super::point::Point;
use crate::model::{Key, Sighting, Stop};
use crate::time::shown;

pub(crate) const TWIN: Fault = Fault::refused(
    "ca.another-copy",
    "Keep one copy: run `holdmark ca forget` here, or stop the other and run `holdmark ca sync --take-over`. \
     If you know of no other, its keys may be stolen, the identity key too: enrol a new CA in its place.",
)
.action(Action::TakeOver);
pub(crate) const HANDED_OVER: Fault = Fault::refused(
    "ca.handed-over",
    "Run `holdmark ca restore FILE` on the other computer. To keep the CA here, run `holdmark ca sync --take-over`.",
)
.action(Action::FinishHandOver);
pub(crate) const MOVED_AWAY: Fault =
    Fault::refused("ca.moved-away", "Remove this copy with `holdmark ca forget`. That ends nothing.")
        .action(Action::ForgetCopy);

impl Stop {
    pub(crate) fn problem(&self) -> Problem {
        let seen = |seen: &Sighting| format!("published manifest {} on {}", seen.number, shown(seen.signed));
        match (self.handed_over, self.sighting.as_ref().map(seen)) {
            (Some(_), Some(seen)) => MOVED_AWAY.because(format!("The other computer has taken over: it {seen}.")),
            (None, Some(seen)) => stopped(&seen),
            (at, None) => HANDED_OVER.because(format!(
                "This copy stopped publishing on {}, for a move. It has not yet seen the other computer take over.",
                shown(at.unwrap_or_default())
            )),
        }
    }
}

impl Run<'_> {
    /// A manifest that we do not know is overwritten only if it is shown to be junk, or ours from long ago.
    ///
    /// One that cannot be read only ends this run. One that another copy signed stops this copy for good, since what
    /// it said may be gone from the repository by the next.
    pub(super) fn check_manifests(&mut self) -> Result<()> {
        let Some(sighting) = self.find_twin()? else { return Ok(()) };
        let stop = self.ca.stop.get_or_insert_default();
        stop.sighting = Some(sighting);
        let problem = stop.problem();
        self.commit()?;
        Err(problem)
    }

    fn find_twin(&self) -> Result<Option<Sighting>> {
        let mut unread = None;
        for key in self.ca.keys().filter(|key| key.certified.is_some()) {
            let Some(digest) = self.published_manifest(key).filter(|digest| !key.knows_manifest(digest)) else {
                continue;
            };
            let certificate = key.certificate()?;
            match self.await_point(&certificate, Some(digest)) {
                Err(problem) if problem.is_cancelled() => return Err(problem),
                Err(_) => unread = Some(stopped("seems to have published a manifest, which cannot be read yet")),
                Ok(files) => match Point::signed_manifest(&certificate, &files) {
                    Ok(found) if !key.has_forgotten(found.number) => {
                        let (number, signed) = (found.number, found.envelope.signing_time);
                        return Ok(Some(Sighting { key: key.id, number, signed }));
                    }
                    _ => {}
                },
            }
        }
        unread.map_or(Ok(None), Err)
    }

    /// The hash that the repository lists for the key's manifest.
    pub(super) fn published_manifest(&self, key: &Key) -> Option<Digest> {
        self.listing_for(key)?.get(&key.uri_of(&key.manifest_name()))?.hash.digest()
    }
}

pub(super) fn stopped(what: &str) -> Problem {
    TWIN.because(format!("Another copy of this CA {what}, so this one has stopped publishing."))
}
