//! What users, servers and clocks do, chosen at random.

use std::sync::atomic::Ordering::Relaxed;

use holdmark_objects::{Checklist, ChecklistEntry, Payload, Result};
use holdmark_routes::Keeper;
use proptest::prelude::RngExt;

use super::Life;
use super::computer::Computer;
use crate::tests::registry::REPOSITORIES;
use crate::tests::{NAME, restore};
use crate::time::{DAY, HOUR, MINUTE};
use crate::{ChecklistRef, RestoreOptions, RoaMatch, RouteEdit, SyncOptions};

const MOST_COPIES: usize = 3;
/// By how much a clock may be fast.
const OFFSETS: [i64; 5] = [-7 * MINUTE, -7 * MINUTE, 4 * MINUTE, DAY, -DAY];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step {
    Sync,
    Pass,
    AddRoa,
    RemoveRoa,
    SignAndRevoke,
    BackUp,
    HandOver,
    Restore,
    Replace,
    Forget,
    Roll,
    RollNow,
    Move,
    CallOff,
    Retire,
    TakeOver,
    EnrolAgain,
    RevokeUnknown,
    Wipe,
    LoseResources,
    Outage,
}

const WEIGHTS: [(Step, usize); 21] = {
    use Step::*;
    [
        (Sync, 14),
        (Pass, 10),
        (AddRoa, 6),
        (RemoveRoa, 5),
        (SignAndRevoke, 12),
        (BackUp, 6),
        (HandOver, 1),
        (Restore, 8),
        (Replace, 2),
        (Forget, 1),
        (Roll, 3),
        (RollNow, 2),
        (Move, 3),
        (CallOff, 1),
        (Retire, 1),
        (TakeOver, 6),
        (EnrolAgain, 1),
        (RevokeUnknown, 2),
        (Wipe, 3),
        (LoseResources, 2),
        (Outage, 4),
    ]
};

impl Life {
    pub(super) fn pick<T: Clone>(&mut self, among: &[T]) -> Option<T> {
        (!among.is_empty()).then(|| among[self.random.random_range(0..among.len())].clone())
    }

    /// Also sets up what may go wrong during it.
    pub(super) fn choose(&mut self) -> (Step, usize) {
        let steps: Vec<Step> = WEIGHTS.iter().flat_map(|(step, weight)| std::iter::repeat_n(*step, *weight)).collect();
        let running: Vec<usize> =
            (0..self.copies.len()).filter(|at| !self.copies[*at].status().steps.is_empty()).collect();
        let (mut step, any) = (self.pick(&steps).unwrap(), self.random.random_range(0..self.copies.len()));
        // Mostly a copy that runs. With none, mostly what gives the life one again.
        let copy = self.pick(&running).filter(|_| self.random.random_bool(0.75)).unwrap_or(any);
        if running.is_empty() && self.random.random_bool(0.5) {
            step = self.pick(&[Step::Restore, Step::TakeOver]).unwrap();
        }
        self.copies[copy].offset = self.pick(&[[0; 12].as_slice(), &OFFSETS].concat()).unwrap();
        if self.random.random_bool(0.2) {
            self.registry.state().down.clear();
        }
        if self.random.random_bool(0.15) {
            self.registry.state().resources = self.resources.clone();
        }
        self.registry.state().replies_left = self.random.random_bool(0.12).then(|| self.random.random_range(0..6));
        let cancel_after = if self.random.random_bool(0.1) { self.random.random_range(0..8) } else { -1 };
        self.copies[copy].cancel_after.store(cancel_after, Relaxed);
        (step, copy)
    }

    /// A refusal is as good an outcome as any. What the user does is followed by a sync, as in the product.
    pub(super) fn take(&mut self, step: Step, copy: usize) -> Result<()> {
        let options = match step {
            Step::Pass | Step::Wipe | Step::LoseResources | Step::Outage => {
                return self.happen(step);
            }
            Step::Restore | Step::Replace => return self.restore(step, copy),
            Step::BackUp | Step::HandOver => {
                return self.copies[copy]
                    .session()
                    .backup_file(step == Step::HandOver)
                    .map(|file| self.backups.push(file));
            }
            Step::Forget if self.copies.len() == 1 => return Ok(()),
            Step::Forget => {
                self.copies[copy].session().forget(NAME, false, false)?;
                self.copies.remove(copy);
                return Ok(());
            }
            Step::TakeOver => SyncOptions { take_over: true, ..SyncOptions::default() },
            Step::RevokeUnknown => {
                SyncOptions { revoke_keys: self.unknown_keys_in_reach(copy), ..SyncOptions::default() }
            }
            _ => self.decide(step, copy).map(|()| SyncOptions::default())?,
        };
        self.sync(copy, &options).map(drop)
    }

    /// The other limit that recovery.md states: a key's manifest cannot be withdrawn from a repository not known here.
    fn unknown_keys_in_reach(&self, copy: usize) -> Vec<String> {
        let (ca, state) = (self.copies[copy].session().load(NAME).unwrap(), self.registry.state());
        let is_in_reach = |id: &String| {
            let mut manifests = state.files.keys().filter(|uri| uri.ends_with(&format!("{id}.mft")));
            manifests.all(|uri| ca.repositories.iter().any(|known| uri.starts_with(known.base.as_str())))
        };
        self.copies[copy].status().unknown_keys.into_iter().filter(is_in_reach).collect()
    }

    fn decide(&mut self, step: Step, copy: usize) -> Result<()> {
        let routes = self.copies[copy].session().route_table(Some(NAME)).map(crate::RouteList::from)?.roas;
        let (route, repository) = (self.pick(&routes), self.random.random_range(0..REPOSITORIES.len()));
        let session = self.copies[copy].session();
        let edit = |edit: RouteEdit| session.keeper(Some(NAME), &[])?.change(&[edit.into()], &|_| Ok(())).map(drop);
        match step {
            Step::AddRoa => {
                let new = Payload::new(self.asked.len() as u32 + 1, "198.51.100.0/24".parse().unwrap(), None)?;
                edit(RouteEdit { add: vec![new], ..RouteEdit::default() })?;
                self.asked.insert(new);
            }
            Step::RemoveRoa => {
                let Some(Payload { asn, prefix, .. }) = route.as_ref().map(|route| route.payload) else {
                    return Ok(());
                };
                edit(RouteEdit { remove: vec![RoaMatch { asn, prefix, max_length: None }], ..RouteEdit::default() })?;
                self.removed.extend(route.map(|route| route.payload));
            }
            Step::SignAndRevoke => {
                let signer = session.signer(None, &"AS64496".parse()?, None)?;
                let der = session.sign(signer, vec![ChecklistEntry { name: None, digest: [1; 32] }])?.der;
                let certificate = Checklist::decode(&der)?.envelope.certificate;
                self.checklists.push((certificate.issuer.unwrap().key_id, certificate.serial));
                session.revoke(ChecklistRef::File(&der), false)?;
            }
            Step::Roll | Step::RollNow => drop(session.roll(NAME, step == Step::RollNow, false)?),
            Step::Move => {
                drop(session.set_repository(NAME, self.registry.repository_response(repository).as_bytes(), false)?)
            }
            Step::CallOff => session.call_off_move(NAME)?,
            Step::EnrolAgain => drop(session.add_parent(NAME, self.parent_response.as_bytes(), false)?),
            Step::Retire => {
                // The limit that recovery.md states: within an hour of its last sync, it waits for no repository.
                if !self.registry.state().down.is_empty() || self.registry.state().replies_left.is_some() {
                    self.pass(DAY + HOUR);
                }
                session.retire(NAME, false)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn restore(&mut self, step: Step, copy: usize) -> Result<()> {
        let Some(file) = self.pick(&self.backups.clone()) else { return Ok(()) };
        let options =
            RestoreOptions { replace: step == Step::Replace, stop_other: self.random.random(), forgotten: false };
        self.has_had_copies = true;
        if options.replace {
            restore(&self.copies[copy].authority, &self.copies[copy], &file, options)?;
            return self.sync(copy, &SyncOptions::default()).map(drop);
        }
        let new = Computer::new(&self.true_time);
        restore(&new.authority, &new, &file, options)?;
        if self.copies.len() == MOST_COPIES {
            self.copies.remove(copy);
        }
        self.copies.push(new);
        if self.random.random() {
            return self.take(Step::SignAndRevoke, self.copies.len() - 1);
        }
        self.sync(self.copies.len() - 1, &SyncOptions::default()).map(drop)
    }

    fn happen(&mut self, step: Step) -> Result<()> {
        match step {
            Step::Pass => {
                let seconds = self.pick(&[MINUTE, HOUR, 19 * HOUR, DAY + HOUR, 3 * DAY]).unwrap();
                self.pass(seconds);
            }
            Step::Wipe => {
                let (_, base) = self.pick(&REPOSITORIES).unwrap();
                self.registry.state().files.retain(|uri, _| !uri.starts_with(base));
                self.was_wiped = true;
            }
            Step::LoseResources => {
                let mut state = self.registry.state();
                (state.resources, state.certificates) = Default::default();
                self.has_lost_resources = true;
            }
            _ => {
                let server = self.pick(&["parent", "repository", "second"]).unwrap();
                self.registry.state().down = [server].into();
            }
        }
        Ok(())
    }
}
