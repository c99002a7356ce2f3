//! A move to another repository, which is a key roll: how far it has got, and calling it off.

use holdmark_objects::{Action, Fault, Result};
use serde::Serialize;
use ts_rs::TS;

use crate::model::{Ca, Key, Repository, Stage};
use crate::time::shown;
use crate::{ChecklistInfo, ChecklistStatus, Session};

pub(crate) const NOT_NOW: Fault =
    Fault::refused("ca.no-such-move", "`holdmark ca move NAME` shows how far a move has got.")
        .action(Action::SeeStatus);

/// A move that is under way.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct Move {
    /// The base address of the repository that is being left.
    pub from: String,
    /// The same for the new one.
    pub to: String,
    /// The CA stays at `to`, and `from` is where it was going.
    pub is_called_off: bool,
    /// In order.
    pub steps: Vec<MoveStep>,
    /// They end with the old key.
    pub checklists: Vec<ChecklistInfo>,
    /// Until the new key takes over.
    pub can_call_off: bool,
    /// All that is left is for the old repository to withdraw the CA's files.
    pub can_drop_old: bool,
}

/// One step of a [`Move`].
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct MoveStep {
    /// With no full stop.
    pub title: String,
    /// Follows from the state.
    pub done: bool,
}

impl Session<'_> {
    /// `None` unless the CA has more than one repository.
    pub fn repository_move(&self, name: &str) -> Result<Option<Move>> {
        let ca = self.load(name)?;
        let Some((to, older)) = ca.repositories.split_last() else { return Ok(None) };
        let Some(from) = ca.home_repository().filter(|home| home.base != to.base).or(older.last()) else {
            return Ok(None);
        };
        let (there, behind): (Vec<&Key>, Vec<&Key>) = ca.keys().partition(|key| to.hosts(key));
        let has_switched = behind.iter().all(|key| key.is_old());
        let switch = there
            .iter()
            .filter_map(|key| key.takes_over())
            .max()
            .map(|at| format!(" at the first sync after {}", shown(at)));
        let waits = switch.unwrap_or_else(|| if has_switched { String::new() } else { " 24 hours later".into() });
        let is_called_off = has_switched && ca.called_off.as_ref() == Some(&from.base.to_string());
        let steps = [
            ("A new key is certified for the new repository".into(), there.iter().all(|key| key.certified.is_some())),
            ("The routes are published in both".into(), there.iter().all(|key| key.published_until.is_some())),
            (format!("The new key takes over{waits}"), has_switched),
            ("The old key is revoked, once the new place can be fetched".into(), behind.is_empty()),
            ("The old repository withdraws the CA's files".into(), false),
        ];
        let undoing = [
            ("The new key is revoked".into(), behind.is_empty()),
            ("That repository withdraws the CA's files".into(), false),
        ];
        let steps = if is_called_off { undoing.to_vec() } else { steps.to_vec() };
        let mut leaving = ca.clone();
        leaving.classes.iter_mut().for_each(|class| class.keys.retain(|key| !to.hosts(key)));
        let mut checklists = self.checklists_of(&leaving)?;
        checklists.retain(|one| one.can_revoke && one.status != ChecklistStatus::Expired);
        Ok(Some(Move {
            from: from.base.to_string(),
            to: to.base.to_string(),
            is_called_off,
            steps: steps.into_iter().map(|(title, done)| MoveStep { title, done }).collect(),
            checklists,
            can_call_off: ca.can_call_off(),
            can_drop_old: behind.is_empty(),
        }))
    }

    /// The CA stays where it is, under the key that it has. Syncs then revoke the new key and withdraw its files.
    pub fn call_off_move(&self, name: &str) -> Result<()> {
        let (_lock, mut ca) = self.edit(name)?;
        ca.check_delegated()?;
        let home = ca.home_repository().filter(|_| ca.can_call_off()).map(|home| home.base.clone());
        let home =
            home.ok_or_else(|| NOT_NOW.because("No move is waiting to take effect, so none can be called off."))?;
        self.unlock_to_decide(&ca)?;
        ca.keys_mut().filter(|key| key.is_new()).for_each(|key| key.stage = Stage::DISCARDED);
        ca.called_off = ca.repositories.last().map(|last| last.base.to_string());
        ca.repositories.sort_by_key(|repository| repository.base == home);
        ca.note(self.now(), format!("Called off the move: the CA stays at {home}."));
        self.store.save(&mut ca)
    }

    /// Stops asking repositories in which the CA has no key left. What they still hold is under a revoked key.
    pub fn drop_old_repositories(&self, name: &str) -> Result<()> {
        let (_lock, mut ca) = self.edit(name)?;
        let last = ca.repositories.pop();
        let (used, dropped): (Vec<_>, Vec<_>) =
            std::mem::take(&mut ca.repositories).into_iter().partition(|old| ca.keys().any(|key| old.hosts(key)));
        NOT_NOW.unless(!dropped.is_empty(), "There is no old repository whose keys have all been revoked.")?;
        ca.repositories = used.into_iter().chain(last).collect();
        ca.schedule.warnings.retain(|warning| !warning.is(crate::sync::repository::LEFT));
        dropped.iter().for_each(|old| ca.note(self.now(), format!("Dropped the old repository {}.", old.base)));
        self.store.save(&mut ca)
    }
}

impl Ca {
    /// The one that every current key publishes in, if they agree.
    fn home_repository(&self) -> Option<&Repository> {
        let current: Vec<&Key> = self.keys().filter(|key| key.stage == Stage::Current).collect();
        self.repository_of(current.first()?).filter(|home| current.iter().all(|key| home.hosts(key)))
    }

    fn can_call_off(&self) -> bool {
        let is_urgent = self.keys().any(|key| matches!(key.stage, Stage::New { hurry: true, .. }));
        !is_urgent
            && self.home_repository().zip(self.repositories.last()).is_some_and(|(home, last)| home.base != last.base)
    }
}
