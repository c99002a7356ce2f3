//! Notices that the CA has moved to a repository which this copy does not know.

use holdmark_objects::{Action, Fault, Result, RsyncUri};

use crate::model::Class;
use crate::sync::Run;
use crate::sync::standing::rivals;

pub(crate) const MOVED: Fault = Fault::refused(
    "restore.moved",
    "Restore a newer backup, or give that repository's response with `holdmark ca set-repository`. \
     `holdmark ca sync --take-over` goes back to the old one instead.",
)
.action(Action::FollowMove);

impl Run<'_> {
    /// Going back unasked would publish, in good faith, at a place that the user has given up.
    pub(super) fn check_not_moved(&mut self) -> Result<()> {
        let Some(known) = self.ca.repositories.last().map(|last| last.base.clone()) else { return Ok(()) };
        let Some(directory) = self.ca.classes.iter().find_map(|class| self.move_of(class)) else { return Ok(()) };
        let place = base_of(&directory);
        let moved = MOVED.because(format!(
            "This copy is from before a move: it knows {known}, and a newer key publishes at {place}."
        ));
        if !self.options.take_over {
            return Err(moved);
        }
        self.ca.note(self.session.now(), moved.message.clone());
        self.warn(moved.with_remedy("To move there again, give its response with `holdmark ca set-repository`."));
        Ok(())
    }

    /// Where another copy's key publishes, if not where ours would.
    fn move_of(&self, class: &Class) -> Option<RsyncUri> {
        let (last, others) = (self.ca.repositories.last()?, rivals(class, self.offer_for(class)?));
        let directories: Vec<&RsyncUri> =
            others.iter().filter_map(|other| Some(&other.ca_access()?.repository)).collect();
        let is_followed = directories.iter().any(|directory| last.has_directory(directory));
        directories.first().filter(|_| !is_followed).map(|directory| (*directory).clone())
    }

    /// After a move that was called off out there, new keys belong where the living ones are.
    pub(super) fn follow_living_keys(&mut self) {
        let hosts_living =
            |index: &usize| self.ca.keys().any(|key| !key.is_old() && self.ca.repositories[*index].hosts(key));
        if let Some(index) = (0..self.ca.repositories.len()).rev().find(hosts_living) {
            self.ca.repositories[index..].rotate_left(1);
            self.listings[index..].rotate_left(1);
        }
    }
}

fn base_of(directory: &RsyncUri) -> &str {
    let inner = directory.as_str().trim_end_matches('/');
    &inner[..inner.rfind('/').map_or(inner.len(), |slash| slash + 1)]
}
