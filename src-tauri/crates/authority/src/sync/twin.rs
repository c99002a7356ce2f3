//! Notices another live copy of this CA. Two that took turns would undo each other's revocations and routes.

use holdmark_objects::{Action, Fault, Problem, Result};

use super::Run;
use super::parent::{certificate_for, unknown_keys};
use super::point::Point;
use crate::model::Key;
use crate::time::shown;

pub(crate) const TWIN: Fault = Fault::refused(
    "ca.another-copy",
    "Keep one copy. To keep this one, stop the other and run `holdmark ca sync --take-over`. \
     If you know of no other, the key may be stolen.",
)
.action(Action::TakeOver);

impl Run<'_> {
    pub(super) fn check_alone(&mut self) -> Result<()> {
        self.check_manifests()?;
        for class in &self.ca.classes {
            let (Some(key), Some(offer)) = (class.current(), self.offer_for(class)) else { continue };
            let is_dropped = key.certified.is_some() && certificate_for(offer, key.id).is_none();
            let is_new = |id: &String| !class.unknown_keys.contains(id);
            let newcomer = unknown_keys(class, offer).iter().map(|other| other.key_id.to_string()).find(is_new);
            if let Some(other) = newcomer.filter(|_| is_dropped) {
                return Err(stopped(&format!("has replaced its key with {other}")));
            }
        }
        Ok(())
    }

    /// A manifest that we did not make is overwritten only if it is shown to be junk, or ours from long ago.
    pub(super) fn check_manifests(&self) -> Result<()> {
        for key in self.ca.keys().filter(|key| key.certified.is_some()) {
            let Some(digest) = self.published_manifest(key).filter(|digest| !key.made_manifest(digest)) else {
                continue;
            };
            let certificate = key.certificate()?;
            let files = match self.await_point(&certificate, Some(digest)) {
                Err(problem) if problem.is_cancelled() => return Err(problem),
                Err(_) => return Err(stopped("seems to have published a manifest, which cannot be read yet")),
                Ok(files) => files,
            };
            if let Some(manifest) =
                Point::signed_manifest(&certificate, &files).ok().filter(|found| !key.has_forgotten(found.number))
            {
                return Err(stopped(&format!(
                    "published manifest {} on {}",
                    manifest.number,
                    shown(manifest.envelope.signing_time)
                )));
            }
        }
        Ok(())
    }

    /// The hash that the repository lists for the key's manifest.
    pub(super) fn published_manifest(&self, key: &Key) -> Option<holdmark_objects::Digest> {
        self.listing_for(key)?.get(&key.uri_of(&key.manifest_name()))?.hash.digest()
    }
}

fn stopped(what: &str) -> Problem {
    TWIN.because(format!("Another copy of this CA {what}, so this one has stopped publishing."))
}
