//! Brings a CA back from a backup, also in the place of one that is damaged or whose keys no longer open.

use std::collections::HashSet;
use std::path::PathBuf;

use holdmark_objects::{KeyId, Number, PrivateKey, Result, names_no_paths};
use holdmark_system::files::{Existing, Output};
use serde::Deserialize;
use ts_rs::TS;

use super::LETTERHEAD_FILE;
use super::file::{Backup, BackupKey, Blob, Contents, damaged};
use crate::keys::Usual;
use crate::model::{Ca, CaKind, Entry, Key, Schedule};
use crate::session::waiting;
use crate::store::{DAMAGED, Store};
use crate::time::shown;
use crate::{Authority, Host, Session};

/// The default only adds the CA, and publishes only what is due.
#[derive(Clone, Copy, Debug, Default, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
pub struct RestoreOptions {
    /// Take the place of a CA of that name, which is set aside. Keys that do not open are no obstacle then.
    pub replace: bool,
    /// Publish at once even if nothing is due, so that any other copy stops at its next sync.
    pub stop_other: bool,
    /// With `replace`: do not ask for the keys' passphrase, but for a new one.
    pub forgotten: bool,
}

/// What holds the backup's name here.
pub(super) enum Occupant {
    None,
    Sound(Box<Ca>),
    Damaged,
}

impl Authority {
    /// Internal: `then` is given the session, the CA's name, and the folder with what it has replaced.
    #[doc(hidden)]
    pub fn restore<T>(
        &self,
        host: &dyn Host,
        (backup, key): (&Backup<'_>, &BackupKey),
        options: RestoreOptions,
        then: impl FnOnce(&Session<'_>, &str, Option<PathBuf>) -> Result<T>,
    ) -> Result<T> {
        let opened = backup.open(key)?;
        let must_rebuild = options.replace && self.has_state() && !Store::is_sound(&self.home)?;
        let damaged = must_rebuild.then(|| Store::rebuild(&self.home, host.now(), || waiting(host))).transpose()?;
        let session = self.open(host)?;
        let (name, replaced) = session.restore_opened(opened, options, damaged.is_some())?;
        then(&session, &name, damaged.or(replaced))
    }
}

impl Session<'_> {
    pub(super) fn occupant(&self, name: &str) -> Result<Occupant> {
        match self.store.ca(name) {
            Ok(found) => {
                Ok(found.filter(|ca| !ca.is_finished()).map_or(Occupant::None, |ca| Occupant::Sound(ca.into())))
            }
            Err(problem) if problem.is(DAMAGED) => Ok(Occupant::Damaged),
            Err(problem) => Err(problem),
        }
    }

    pub(crate) fn restore_opened(
        &self,
        (keys, contents): (Vec<PrivateKey>, Contents),
        options: RestoreOptions,
        is_set_aside: bool,
    ) -> Result<(String, Option<PathBuf>)> {
        let Contents { made_at, mut ca, objects, checklists, history, letters, letterhead } = contents;
        Ca::new(&ca.name, ca.kind)?;
        let claim = |name| if options.replace { self.lock(name) } else { self.claim(name) };
        let (name, lenient) = (ca.name.clone(), if options.forgotten { Usual::Forgotten } else { Usual::Dispensable });
        let usual = if options.replace { lenient } else { Usual::Needed };
        drop(claim(&name)?);
        ca.unsaved.protection = Some(self.protection_for_new(ca.kind, usual)?);
        let _lock = claim(&name)?;
        for id in ca.key_ids() {
            self.keep_key(&mut ca, keys.iter().find(|key| key.public().id() == id).ok_or_else(damaged)?)?;
        }
        for Blob(der) in objects {
            ca.unsaved.keep(der);
        }
        ca.change_hands(options);
        self.unlock_to_decide(&ca)?;

        let occupant = self.occupant(&name)?;
        let must_set_aside = !is_set_aside
            && (!matches!(occupant, Occupant::None) || options.replace && self.store.checklists().is_err());
        let aside = must_set_aside.then(|| self.store.set_aside(&name, self.now())).transpose()?;
        let mut left = if matches!(occupant, Occupant::None) { Vec::new() } else { self.keys_of(&name)? };
        let is_same = left.iter().any(|id| ca.key_ids().contains(id));
        if let Occupant::Sound(old) = &occupant {
            left.retain(|id| old.key(*id).is_some_and(|key| !key.custody.ended));
            if old.is_same_as(&ca) {
                ca.succeed(old);
            }
        }
        // The same CA's history here is the longer one.
        if !is_same || self.store.history(&name).unwrap_or_default().is_empty() {
            if aside.is_some() || is_set_aside {
                self.store.clear_history(&name);
            }
            ca.unsaved
                .history
                .extend(history.into_iter().map(|(at, kind, message)| Entry { kind, ..Entry::event(at, message) }));
        }
        let place =
            aside.as_ref().map(|folder| format!(" What it replaced is in {}.", folder.display())).unwrap_or_default();
        ca.note(self.now(), format!("Restored from a backup of {}.{place}", shown(made_at)));
        let checklists: Vec<_> = checklists.into_iter().map(|(record, Blob(der))| (record, der)).collect();
        // First, so that a restore which is cut off can be repeated.
        letters.iter().try_for_each(|(letter, Blob(pdf))| self.store.add_letter(letter, pdf))?;
        if let Some(Blob(file)) = letterhead.filter(|_| self.letterhead().is_none()) {
            Output::create_private(&self.authority.home.join(LETTERHEAD_FILE), Existing::Keep)?.write(&file)?;
        }
        self.store.save_brought(&mut ca, &checklists, &left, aside.is_some() || is_set_aside)?;
        Ok((name, aside))
    }

    /// Told from the sealed keys, for a CA whose state cannot be read.
    pub(crate) fn keys_of(&self, name: &str) -> Result<Vec<KeyId>> {
        let keys = self.store.sealed_keys()?.into_iter().filter(|key| key.ca.eq_ignore_ascii_case(name));
        Ok(keys.map(|key| key.id).collect())
    }
}

impl Ca {
    pub(super) fn is_same_as(&self, other: &Self) -> bool {
        self.key_ids().iter().any(|id| other.key_ids().contains(id))
    }

    pub(super) fn publishes(&self) -> bool {
        self.kind == CaKind::Delegated && !self.is_finished()
    }

    fn change_hands(&mut self, options: RestoreOptions) {
        self.schedule = Schedule::default();
        if self.publishes() {
            self.restored.get_or_insert_with(|| self.routes.clone());
            self.parents.iter_mut().for_each(|parent| parent.enrolled_again = false);
            self.classes.iter_mut().for_each(|class| class.halt = None);
            self.keys_mut().for_each(Key::change_hands);
            self.keys_mut().for_each(|key| key.renew |= options.stop_other);
        }
    }

    /// Keeps what the replaced copy had revoked and found out, which no repository may be able to tell.
    fn succeed(&mut self, old: &Self) {
        self.doubt = old.doubt.or(self.doubt);
        self.stop = old.stop.clone().filter(|stop| stop.sighting.is_some()).or(self.stop.take());
        for (key, before) in self.keys_mut().filter_map(|key| old.key(key.id).map(|before| (key, before))) {
            let mut known: HashSet<Number> = key.revoked.iter().map(|entry| entry.serial).collect();
            // A file of the backup that is still out there is not revoked behind its back.
            known.extend(key.files.values().filter_map(|file| file.serial));
            for entry in before.revoked.iter().filter(|entry| !known.contains(&entry.serial)) {
                key.revoke(entry.serial, entry.at, entry.expires);
            }
            // Only a manifest of its own lets it have a lost certificate given again.
            key.renew |= old.stopped().is_none();
        }
    }
}

names_no_paths!(RestoreOptions);
