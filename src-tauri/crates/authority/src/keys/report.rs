//! What guards each CA's keys, and whether they open. Nobody is asked anything.

use holdmark_objects::{Problem, Result};
use holdmark_vault::{KeyProtection, Protection, Shelf as _};
use serde::Serialize;
use ts_rs::TS;

use super::protect::{OtherKey, words};
use super::{HostWarden, weakly_kept};
use crate::Session;
use crate::model::CaKind;
use crate::store::ProtectionId;

/// How the keys of a data folder are kept.
#[derive(Clone, Debug, Default, Serialize, TS)]
#[non_exhaustive]
pub struct KeysReport {
    /// What the next CA's keys get. `None` until a key has been stored.
    pub key_protection: Option<KeyProtection>,
    /// One sentence.
    pub summary: String,
    /// Each CA, and the publication server if there is one.
    pub owners: Vec<KeyOwner>,
    /// One for each owner whose keys do not open, in their order.
    pub problems: Vec<Problem>,
    /// A weak passphrase, or a schedule that cannot open the keys.
    pub warnings: Vec<Problem>,
}

/// The keys of one CA or server.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct KeyOwner {
    /// The CA's, or "the publication server".
    pub name: String,
    /// `None` if its record is damaged.
    pub protection: Option<KeyProtection>,
    /// `None` if only its passphrase could show that.
    pub opens: Option<bool>,
}

impl Session<'_> {
    /// Internal: tries every key that needs no prompt.
    #[doc(hidden)]
    pub fn keys_report(&self, others: &[OtherKey]) -> Result<KeysReport> {
        let stored = self.store.sealed_keys()?;
        let own = stored
            .chunk_by(|one, next| one.ca == next.ca)
            .map(|keys| (&keys[0].ca, keys.iter().map(|key| (key.id, &key.sealed)).collect()));
        let all = own.chain(others.iter().map(|other| (&other.owner, vec![(other.id, &other.sealed)])));
        let mut report =
            KeysReport { key_protection: self.key_protection().unwrap_or_default(), ..KeysReport::default() };
        for (name, keys) in all {
            let protection = self.store.protection_at(ProtectionId::of(keys[0].1).0);
            let kind = protection.as_ref().ok().map(Protection::kind);
            let tried = protection.and_then(|protection| self.try_quietly(&protection)).transpose().map(|is_weak| {
                keys.iter().try_for_each(|(id, sealed)| {
                    is_weak.clone().and_then(|_| self.unseal_key(*id, sealed)).map(drop)
                })?;
                is_weak
            });
            report.owners.push(KeyOwner {
                name: name.clone(),
                protection: kind,
                opens: tried.as_ref().map(Result::is_ok),
            });
            match tried {
                Some(Err(problem)) => report.problems.push(problem.about(name)),
                Some(Ok(true)) => report.warnings = vec![weakly_kept()],
                _ => {}
            }
        }
        // With no key stored yet, the passphrase that was just chosen is all there is to judge.
        let usual = self.store.protection().ok().flatten().filter(|_| report.owners.is_empty());
        if usual.is_some_and(|usual| self.try_quietly(&usual) == Ok(Some(true))) {
            report.warnings.push(weakly_kept());
        }
        report.summary = report.summarise();
        Ok(report)
    }

    /// Whether its passphrase is weak, or `None` if someone would have to type it.
    fn try_quietly(&self, protection: &Protection) -> Result<Option<bool>> {
        let (keys, warden) =
            (&self.authority.keys, HostWarden { is_attended: false, ..self.warden(CaKind::Delegated) });
        let can_try =
            protection.kind() == KeyProtection::Keyring || keys.is_open(protection) || self.host.has_passphrase();
        can_try.then(|| keys.open_for_good(protection, &warden).map(|opened| opened.is_weak)).transpose()
    }

    /// The protections that syncs need or, with no CA to sync, the one that the first will get.
    fn sync_protections(&self) -> Result<Vec<ProtectionId>> {
        let names = self.syncable()?;
        let mut ids =
            names.iter().filter_map(|name| self.store.protection_of(name).transpose()).collect::<Result<Vec<_>>>()?;
        ids.extend(self.store.usual_protection()?.filter(|_| names.is_empty()));
        ids.sort_unstable();
        ids.dedup();
        Ok(ids)
    }

    /// Internal: a passphrase, if any CA needs one to sync.
    #[doc(hidden)]
    pub fn sync_protection(&self) -> Result<Option<KeyProtection>> {
        let kinds = self.sync_protections()?.into_iter().filter_map(|id| self.store.protection_at(id).ok());
        Ok(kinds.map(|protection| protection.kind()).max_by_key(|kind| *kind == KeyProtection::Passphrase))
    }

    /// Internal: fails unless some CA can sync. Those that cannot say so themselves.
    #[doc(hidden)]
    pub fn unlock_for_syncs(&self) -> Result<()> {
        let tried = self.sync_protections()?.into_iter().map(|id| self.open(id).map(drop));
        tried.reduce(Result::or).unwrap_or(Ok(()))
    }

    /// Internal: whether this passphrase opens every CA that needs one to sync.
    #[doc(hidden)]
    pub fn syncs_open_with(&self, passphrase: &str) -> Result<bool> {
        let mut all = self.sync_protections()?.into_iter().filter_map(|id| self.store.protection_at(id).ok());
        Ok(all.all(|it| it.kind() == KeyProtection::Keyring || self.authority.keys.has_passphrase(&it, passphrase)))
    }
}

impl KeysReport {
    /// Internal: for a data folder that has no state.
    #[doc(hidden)]
    pub fn empty() -> Self {
        Self { summary: Self::default().summarise(), ..Self::default() }
    }

    fn summarise(&self) -> String {
        let kind = self.owners.first().and_then(|owner| owner.protection);
        let lost: Vec<&str> =
            self.owners.iter().filter(|it| it.opens == Some(false)).map(|it| it.name.as_str()).collect();
        match (kind, self.key_protection) {
            _ if !lost.is_empty() => format!("The keys of {} do not open.", lost.join(", ")),
            (None, None) => "No key is stored yet.".into(),
            (None, Some(next)) => format!("No key is stored. The first will be under {}.", words(next)),
            (Some(kind), _) if self.owners.iter().all(|it| it.protection == Some(kind)) => {
                format!("The keys are under {}.", words(kind))
            }
            (Some(_), _) => "Some keys are under the system keyring, and some under a passphrase.".into(),
        }
    }
}
