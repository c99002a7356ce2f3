//! A CA that comes from a backup, or takes over from another copy, first learns what was published without it.
//!
//! All is read (`examine`) before anything is changed (`adopt`), and until all has been read the CA sends no change to
//! anyone.

mod adopt;
pub(crate) mod examine;

use holdmark_objects::{Action, Fault, KeyId, Resources, Result};
use holdmark_routes::{Route, Routes};

use super::point::Point;
use super::{ChangeKind, Run};
use crate::model::Content;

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
        let published = findings.iter().flat_map(|found| &found.routes).flatten().filter_map(Content::route).collect();
        let covered = findings.iter().fold(Resources::default(), |all, found| all.union(&found.covered));
        self.merge_routes(&before, &published, &covered);
        // A name that we once withdrew may have been published again since.
        self.ca.repositories.iter_mut().for_each(|repository| repository.dropped.clear());
        for (index, found) in findings.into_iter().enumerate() {
            self.adopt(index, found);
        }
        self.commit()
    }

    fn is_forced(&self) -> bool {
        self.options.take_over && self.options.force
    }

    fn issued_routes(&self) -> Routes {
        self.ca.keys().flat_map(|key| key.files.values()).filter_map(|file| file.content.route()).collect()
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
