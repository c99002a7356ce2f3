//! Says what restoring a backup would do, before anything is changed or any server is asked.

use holdmark_objects::{Problem, Result, Timestamp};
use holdmark_vault::KeyProtection;
use serde::Serialize;
use ts_rs::TS;

use super::file::{Backup, BackupKey, Contents};
use super::restore::{Occupant, RestoreOptions};
use crate::model::{Ca, CaKind};
use crate::session::EXISTS;
use crate::store::Store;
use crate::{Authority, CaStatus, Host, Session};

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
    #[serde(skip)]
    obstacle: Option<Problem>,
}

impl RestorePlan {
    /// Internal: fails as the restore itself would.
    #[doc(hidden)]
    pub fn check(&self, options: RestoreOptions) -> Result<()> {
        self.obstacle.clone().filter(|_| !options.replace).map_or(Ok(()), Err)
    }
}

impl Authority {
    /// Internal: the CA as the backup has it, and what restoring would do.
    #[doc(hidden)]
    pub fn plan_restore(
        &self,
        host: &dyn Host,
        (backup, key): (&Backup<'_>, &BackupKey),
        options: RestoreOptions,
    ) -> Result<(CaStatus, RestorePlan)> {
        let Contents { made_at, ca, checklists, .. } = backup.open(key)?.1;
        let is_sound = !self.has_state() || Store::is_sound(&self.home)?;
        let opened = self.has_state().then(|| self.open(host)).transpose();
        let here = opened.as_ref().ok().and_then(Option::as_ref);
        let occupant = here.map_or(Ok(Occupant::None), |here| here.occupant(&ca.name))?;
        // A file that opens may take another CA, even if it is not sound.
        let obstacle = opened.as_ref().err().cloned().or_else(|| occupant.obstacle(&ca));
        let rebuilds = !is_sound && (obstacle.is_some() || options.replace);
        let rebuilding = "The damaged state is set aside. Other CAs come along as far as they can be read.";
        let effects = rebuilds.then(|| rebuilding.into()).into_iter().chain(occupant.fate(&ca));
        let has_published = ca.publishes() && ca.keys().next().is_some();
        let plan = RestorePlan {
            made_at,
            repository: ca.repositories.last().map(|last| last.base.to_string()),
            routes: ca.routes.iter().count(),
            checklists: checklists.len(),
            effects: effects.chain(ca.restore_effects(options)).collect(),
            pending: if has_published { ca.unpublished_routes(made_at) } else { Vec::new() },
            replaces: obstacle.is_some(),
            loses: match (&occupant, here) {
                (Occupant::Sound(old), Some(here)) => here.only_in(old, &ca),
                _ => Vec::new(),
            },
            needs_passphrase: here.is_some_and(|here| here.key_protection() == Ok(Some(KeyProtection::Passphrase))),
            obstacle,
        };
        Ok((self.session(host, Store::in_memory()?).status_of(&ca)?, plan))
    }
}

impl Occupant {
    fn obstacle(&self, ca: &Ca) -> Option<Problem> {
        let remedy = "Add --replace to take its place. What is replaced is set aside, not deleted.";
        let exists = || EXISTS.because(format!("There is already a CA named {}.", ca.name)).with_remedy(remedy);
        (!matches!(self, Self::None)).then(exists)
    }

    fn fate(&self, ca: &Ca) -> Option<String> {
        let name = &ca.name;
        Some(match self {
            Self::None => return None,
            Self::Sound(old) if old.is_same_as(ca) => format!("The CA {name} that is here is set aside."),
            Self::Sound(_) => {
                format!("Another CA here, with other keys, is named {name}. It is set aside, and stops running.")
            }
            Self::Damaged => format!("The damaged CA {name} is set aside, with any change that it had not published."),
        })
    }
}

impl Session<'_> {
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
}

impl Ca {
    fn restore_effects(&self, options: RestoreOptions) -> Vec<String> {
        let Some(base) = self.repositories.last().filter(|_| self.publishes() && self.has_servers()).map(|it| &it.base)
        else {
            return vec![format!("The CA {} is added here. Nothing is published.", self.name)];
        };
        let reads = "The restored CA reads what has been published since, and keeps those revocations and routes. \
                     If it has since moved or been retired, it says so and publishes nothing.";
        // A copy that has handed over waits to see this one publish.
        let publishes = match (self.retired, options.stop_other || self.stop.is_some()) {
            (Some(_), _) => "It was being retired, and goes on with that: everything is withdrawn.".into(),
            (None, true) => format!(
                "It then publishes at {base}, and a copy on any other computer stops, unless that has a newer key."
            ),
            (None, false) => format!(
                "It then publishes what is due at {base}. If another computer still runs the CA, the first to publish \
                 stops the other."
            ),
        };
        vec![reads.into(), publishes]
    }
}
