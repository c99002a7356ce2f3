//! Decides to roll a CA's keys (RFC 6489) or to retire it. Syncs carry the decision out, however many it takes.

use holdmark_objects::{Action, Fault, KeyId, Result, Timestamp};
use serde::Serialize;
use ts_rs::TS;

use crate::Session;
use crate::checklists::{ChecklistInfo, ChecklistStatus};
use crate::model::{Ca, CaKind, Class, Key, Record, Stage};
use crate::one_time::lasting_key;
use crate::store::damaged;

pub(crate) const NO_KEY: Fault = Fault::refused("ca.no-certificate", "Finish enrolment, then run `holdmark ca sync`.")
    .action(Action::FinishEnrolment);
pub(crate) const NO_PARENT: Fault =
    Fault::refused("ca.unknown-parent", "`holdmark ca status` shows its parents.").action(Action::SeeStatus);
pub(crate) const RESTORED: Fault = Fault::refused("ca.restored", "Run `holdmark ca sync` first.").action(Action::Sync);

/// What a roll, a move or a retirement ends.
#[derive(Clone, Debug, Default, Serialize, TS)]
pub struct Ending {
    /// Such as "A new key takes over after 24 hours."
    pub effect: String,
    /// They stop verifying, and cannot be reissued into their recipients' hands.
    pub checklists: Vec<ChecklistInfo>,
    /// The ROAs and ASPAs that are withdrawn.
    pub routes: Vec<String>,
}

/// How soon a new key takes over.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Staging {
    /// After the 24 hours of RFC 6489 section 2.
    Full,
    /// As soon as it has published.
    Skipped,
}

impl Class {
    pub(crate) fn promote(&mut self, id: KeyId, now: Timestamp) {
        let is_urgent = self.keys.iter().any(|key| key.id == id && matches!(key.stage, Stage::New { hurry: true, .. }));
        for key in &mut self.keys {
            if key.id == id {
                key.stage = Stage::Current;
            } else if key.stage == Stage::Current {
                key.stage = if is_urgent { Stage::DISCARDED } else { Stage::Old { since: now } };
            }
        }
    }

    /// Whether its current key can keep the routes valid until a new one takes over.
    fn can_stage(&self) -> bool {
        self.missing_since.is_none() && self.halt.is_none() && self.current().is_some_and(|key| key.certified.is_some())
    }

    fn is_rolling(&self) -> bool {
        self.keys.iter().any(|key| key.stage != Stage::Current)
    }
}

impl Session<'_> {
    /// Starts a roll, or leaves one under way as it is. `hurry` is for keys that may be stolen: it replaces
    /// every one, also those of a roll under way, and skips the staging.
    pub fn roll(&self, name: &str, hurry: bool, dry_run: bool) -> Result<Ending> {
        let (_lock, mut ca) = self.edit(name)?;
        ca.check_delegated()?;
        ca.check_caught_up()?;
        NO_KEY.unless(ca.signers(self.now()).next().is_some(), "The CA has no certified key to roll.")?;
        let is_rolling = ca.classes.iter().any(|class| class.missing_since.is_none() && class.is_rolling());
        let effect = match (hurry, is_rolling) {
            (true, _) => {
                "A new key takes over without staging. Validators may miss the routes until their next fetch. \
                 The identity key stays: if the data folder or a backup was stolen, enrol a new CA instead."
            }
            (false, true) => "A roll is under way, and goes on.",
            (false, false) => {
                "A new key takes over at the first sync after 24 hours. Routes stay published throughout."
            }
        };
        let ending = self.ending(&ca, effect)?;
        if dry_run {
            return Ok(ending);
        }
        self.unlock_to_decide(&ca)?;
        for class in 0..ca.classes.len() {
            let can_stage = ca.classes[class].can_stage();
            if hurry {
                let others = ca.classes[class].keys.iter_mut().filter(|key| key.stage != Stage::Current || !can_stage);
                others.for_each(|key| key.stage = Stage::DISCARDED);
            }
            if can_stage && (hurry || !is_rolling) {
                self.start_roll(&mut ca, class, if hurry { Staging::Skipped } else { Staging::Full })?;
            }
        }
        self.store.save(&mut ca).map(|()| ending)
    }

    /// A delegated CA is then withdrawn and revoked by syncs. Any other is simply forgotten.
    pub fn retire(&self, name: &str, dry_run: bool) -> Result<Ending> {
        let (_lock, mut ca) = self.edit(name)?;
        let effect = match ca.kind {
            CaKind::Delegated => "Everything the CA has published is withdrawn, and its parents revoke its keys.",
            CaKind::Practice => "The practice CA and its trust anchor are deleted.",
            CaKind::Imported => "Holdmark's copy of the key is deleted. The CA and its checklists are not affected.",
        };
        let mut ending = self.ending(&ca, effect)?;
        ending.checklists.retain(|_| ca.kind != CaKind::Imported);
        ending.routes = ca.routes.iter().filter(|_| ca.retired.is_none()).map(|route| route.to_string()).collect();
        if dry_run || ca.retired.is_some() {
            return Ok(ending);
        }
        if ca.kind != CaKind::Delegated {
            let lives_on = |record: &Record| ca.kind == CaKind::Imported && ca.key(record.key).is_some();
            return self.store.delete(&ca.name, |record| record.elsewhere |= lives_on(record)).map(|()| ending);
        }
        ca.check_caught_up()?;
        self.unlock_to_decide(&ca)?;
        let now = self.now();
        ca.retired = Some(now);
        ca.keys_mut().for_each(|key| key.stage = Stage::Old { since: now });
        ca.classes.retain(|class| !class.keys.is_empty());
        ca.note(now, "Decided to retire the CA.");
        self.store.save(&mut ca).map(|()| ending)
    }

    /// Retires what one parent has certified. With `force` its keys are destroyed without waiting for it to revoke them.
    pub fn remove_parent(&self, name: &str, parent: &str, force: bool, dry_run: bool) -> Result<Ending> {
        let ((_lock, mut ca), now) = (self.edit(name)?, self.now());
        let found = ca.parents.iter_mut().find(|found| found.name == parent);
        found.ok_or_else(|| NO_PARENT.because(format!("The CA has no parent named {parent}.")))?.leaving = true;
        let mut part = ca.clone();
        part.classes.retain(|class| class.parent == parent);
        let mut ending =
            self.ending(&part, "What is published under this parent is withdrawn, and it revokes our keys.")?;
        let files = part.keys().flat_map(|key| key.files.values()).filter(|file| file.content.is_route());
        ending.routes = files.map(|file| file.content.to_string()).collect();
        if dry_run {
            return Ok(ending);
        }
        self.unlock_to_decide(&ca)?;
        for mut key in part.classes.into_iter().flat_map(|class| class.keys) {
            key.stage = Stage::Old { since: now };
            key.files.retain(|_, _| !force);
            ca.replace_key(key, now);
        }
        ca.classes.retain(|class| class.parent != parent || !(force || class.keys.is_empty()));
        ca.classes
            .iter_mut()
            .filter(|class| class.parent == parent)
            .for_each(|class| class.missing_since = Some(Timestamp::UNIX_EPOCH));
        ca.forget_parents();
        ca.note(now, format!("Decided to leave the parent {parent}."));
        self.store.save(&mut ca).map(|()| ending)
    }

    pub(crate) fn ending(&self, ca: &Ca, effect: &str) -> Result<Ending> {
        let mut checklists = self.checklists_of(ca)?;
        checklists
            .retain(|checklist| matches!(checklist.status, ChecklistStatus::Active | ChecklistStatus::ResourcesLost));
        let waits = ca.stopped().map_or("", |_| " This copy is stopped, so that happens only if it takes over.");
        Ok(Ending { effect: format!("{effect}{waits}"), checklists, routes: Vec::new() })
    }

    /// A key that is still being staged makes way.
    pub(crate) fn start_roll(&self, ca: &mut Ca, class: usize, staging: Staging) -> Result<()> {
        let now = self.now();
        for key in ca.classes[class].keys.iter_mut().filter(|key| key.is_new()) {
            key.stage = Stage::DISCARDED;
        }
        ca.note(now, "Started a key roll.");
        self.add_key(ca, class, Stage::New { staged: None, hurry: staging == Staging::Skipped })
    }

    /// A successor shares the current key's directory, unless the CA has moved.
    pub(crate) fn add_key(&self, ca: &mut Ca, class: usize, stage: Stage) -> Result<()> {
        let id = self.keep_key(ca, &lasting_key()?)?;
        let repository = ca.repositories.last().ok_or_else(|| damaged("a CA with keys has no repository"))?;
        let directory = match ca.classes[class].current().filter(|key| repository.hosts(key)) {
            Some(current) => current.directory.clone(),
            None => Key::new_directory(&repository.base, id)?,
        };
        ca.classes[class].keys.push(Key::new(id, stage, directory)?);
        Ok(())
    }
}

impl Ca {
    pub(crate) fn has_servers(&self) -> bool {
        !self.parents.is_empty() && !self.repositories.is_empty()
    }

    pub(crate) fn forget_parents(&mut self) {
        self.parents.retain(|parent| !parent.leaving || self.classes.iter().any(|class| class.parent == parent.name));
    }

    pub(crate) fn check_caught_up(&self) -> Result<()> {
        RESTORED.unless(
            self.restored.is_none() || !self.has_servers(),
            "The CA came from a backup and has not yet read what is published.",
        )
    }
}
