//! Brings a CA back from a backup, also in the place of one that is damaged or whose keys no longer open.

use std::collections::HashSet;
use std::path::PathBuf;

use holdmark_objects::{KeyId, Number, PrivateKey, Result, Timestamp, names_no_paths};
use holdmark_vault::KeyProtection;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::file::{Backup, BackupKey, Blob, Contents, damaged};
use crate::keys::Usual;
use crate::model::{Ca, CaKind, Entry, Key, Schedule};
use crate::session::{EXISTS, waiting};
use crate::store::{DAMAGED, Store};
use crate::time::shown;
use crate::{Authority, CaStatus, Host, Session};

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

/// What a backup holds, and what restoring it here does.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct RestorePlan {
    /// By the clock of the computer that made it.
    #[ts(type = "string")]
    pub made_at: Timestamp,
    /// Where the CA published then.
    pub repository: Option<String>,
    /// How many ROAs and ASPAs it has.
    pub routes: usize,
    /// How many checklists it has on record.
    pub checklists: usize,
    /// Whole sentences, in the order in which it happens.
    pub effects: Vec<String>,
    /// Changes of routes that the backup has and had not published. The restore publishes them.
    pub pending: Vec<String>,
    /// A CA of that name is here, or the state is damaged: it needs `replace`.
    pub replaces: bool,
    /// What only the replaced CA has.
    pub loses: Vec<String>,
    /// The keys that are here are under a passphrase, which the restore asks for.
    pub needs_passphrase: bool,
}

impl RestorePlan {
    /// Internal: fails as the restore itself would without `replace`.
    #[doc(hidden)]
    pub fn check(&self, name: &str, options: RestoreOptions) -> Result<()> {
        let exists = EXISTS.because(format!("There is already a CA named {name}."));
        let remedy = "Add --replace to take its place. What is replaced is set aside, not deleted.";
        if self.replaces && !options.replace { Err(exists.with_remedy(remedy)) } else { Ok(()) }
    }
}

/// What holds the backup's name here.
enum Occupant {
    None,
    Sound(Box<Ca>),
    Damaged,
}

impl Authority {
    /// Internal: the CA as the backup has it, and what restoring would do. It changes nothing, and asks no server.
    #[doc(hidden)]
    pub fn plan_restore(
        &self,
        host: &dyn Host,
        (backup, key): (&Backup<'_>, &BackupKey),
        options: RestoreOptions,
    ) -> Result<(CaStatus, RestorePlan)> {
        let Contents { made_at, ca, checklists, .. } = backup.open(key)?.1;
        let is_sound = !self.has_state() || Store::is_sound(&self.home)?;
        let here = self.has_state().then(|| self.open(host)).and_then(Result::ok);
        let occupant = here.as_ref().map_or(Ok(Occupant::None), |here| here.occupant(&ca.name))?;
        let mut plan = RestorePlan {
            made_at,
            repository: ca.repositories.last().map(|last| last.base.to_string()),
            routes: ca.routes.iter().count(),
            checklists: checklists.len(),
            effects: Vec::new(),
            pending: if ca.publishes() && ca.keys().next().is_some() {
                ca.unpublished_routes(made_at)
            } else {
                Vec::new()
            },
            // A file that is merely not sound may still take another CA.
            replaces: !matches!(occupant, Occupant::None) || self.has_state() && here.is_none(),
            loses: Vec::new(),
            needs_passphrase: here
                .as_ref()
                .is_some_and(|here| here.key_protection() == Ok(Some(KeyProtection::Passphrase))),
        };
        if !is_sound && (plan.replaces || options.replace) {
            plan.effects
                .push("The damaged state is set aside. Other CAs come along as far as they can be read.".into());
        }
        match (&occupant, &here) {
            (Occupant::Sound(old), Some(here)) => {
                let which =
                    if old.is_same_as(&ca) { "The CA" } else { "Another CA, with other keys, has that name. The CA" };
                plan.effects.push(format!("{which} {} that is here is set aside, and stops running.", old.name));
                plan.loses = here.only_in(old, &ca);
            }
            (Occupant::Damaged, _) => plan
                .effects
                .push(format!("The damaged CA {} is set aside, with any change that it had not published.", ca.name)),
            _ => {}
        }
        plan.effects.extend(ca.restore_effects(options));
        Ok((self.session(host, Store::in_memory()?).status_of(ca)?, plan))
    }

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
    fn occupant(&self, name: &str) -> Result<Occupant> {
        match self.store.ca(name) {
            Ok(found) => {
                Ok(found.filter(|ca| !ca.is_finished()).map_or(Occupant::None, |ca| Occupant::Sound(ca.into())))
            }
            Err(problem) if problem.is(DAMAGED) => Ok(Occupant::Damaged),
            Err(problem) => Err(problem),
        }
    }

    /// What `old` has that neither the backup nor the repository can bring back.
    fn only_in(&self, old: &Ca, backup: &Ca) -> Vec<String> {
        let keys = old.keys().filter(|key| backup.key(key.id).is_none() && !key.is_old());
        let keys = keys.map(|key| format!("The key {}, which the backup does not have", key.id));
        let routes = match old.is_same_as(backup) && old.kind == CaKind::Delegated {
            true => old.unpublished_routes(self.now()),
            false => old.routes.iter().filter(|it| !backup.routes.contains(it)).map(|it| format!("The {it}")).collect(),
        };
        let in_backup = backup.unpublished_routes(self.now());
        let routes = routes.into_iter().filter(|change| !in_backup.contains(change));
        keys.chain(routes).chain(old.retired.map(|_| "The decision to retire it".into())).collect()
    }

    pub(crate) fn restore_opened(
        &self,
        (keys, contents): (Vec<PrivateKey>, Contents),
        options: RestoreOptions,
        is_set_aside: bool,
    ) -> Result<(String, Option<PathBuf>)> {
        let Contents { made_at, mut ca, objects, checklists, history } = contents;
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
        let (left, is_same): (Vec<KeyId>, _) = match &occupant {
            Occupant::Sound(old) => {
                (old.keys().filter(|key| !key.custody.ended).map(|key| key.id).collect(), old.is_same_as(&ca))
            }
            Occupant::Damaged => {
                (self.keys_of(&name)?, self.keys_of(&name)?.iter().any(|id| ca.key_ids().contains(id)))
            }
            Occupant::None => (Vec::new(), false),
        };
        if let Occupant::Sound(old) = &occupant
            && is_same
        {
            ca.succeed(old);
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
        self.store.save_restored(&mut ca, &checklists, &left, aside.is_some() || is_set_aside)?;
        Ok((name, aside))
    }

    /// Told from the sealed keys, for a CA whose state cannot be read.
    pub(crate) fn keys_of(&self, name: &str) -> Result<Vec<KeyId>> {
        Ok(self
            .store
            .sealed_keys()?
            .into_iter()
            .filter(|key| key.ca.eq_ignore_ascii_case(name))
            .map(|key| key.id)
            .collect())
    }
}

impl Ca {
    fn is_same_as(&self, other: &Self) -> bool {
        self.key_ids().iter().any(|id| other.key_ids().contains(id))
    }

    fn publishes(&self) -> bool {
        self.kind == CaKind::Delegated && !self.is_finished()
    }

    /// A hand-over has stopped the other copy already, which waits to see this one publish.
    fn stops_other(&self, options: RestoreOptions) -> bool {
        options.stop_other || self.stop.is_some()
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

    fn restore_effects(&self, options: RestoreOptions) -> Vec<String> {
        let Some(repository) = self.repositories.last().filter(|_| self.publishes() && self.has_servers()) else {
            return vec![format!("The CA {} is added here. Nothing is published.", self.name)];
        };
        let reads = "The restored CA reads what has been published since, and keeps those revocations and routes. If it has since \
                     moved or been retired, it says so and publishes nothing.";
        let publishes = match (self.retired, self.stops_other(options)) {
            (Some(_), _) => "It was being retired, and goes on with that: everything is withdrawn.".into(),
            (None, true) => {
                format!(
                    "It then publishes at {}, and a copy on any other computer stops, unless it has a newer key.",
                    repository.base
                )
            }
            (None, false) => format!(
                "It then publishes what is due at {}. If another computer still runs the CA, the first to publish \
                 stops the other.",
                repository.base
            ),
        };
        vec![reads.into(), publishes]
    }
}

names_no_paths!(RestoreOptions);
