//! The CAs' compartment of the vault. Each sealed key names its protection, and all keys of one CA have the same.

pub(crate) mod protect;
pub(crate) mod report;

use holdmark_objects::{Fault, KeyId, PrivateKey, Problem, Result};
use holdmark_system::keyring::NO_ENTRY;
use holdmark_vault::{KeyProtection, Opened, Protection, Purpose, Shelf as _, Warden, check_new};
use zeroize::Zeroizing;

use crate::model::{Ca, CaKind};
use crate::store::{ProtectionId, damaged};
use crate::{Host, Session};

const WEAKLY_KEPT: Fault = Fault::refused(
    "passphrase.weak",
    "Choose a longer one, under Settings or with `holdmark keys protect passphrase`.",
);
const SEALED_ANEW: Fault = Fault::refused(
    "keys.sealed-anew",
    "Any other CA keeps its protection. If that is lost too, restore its backup in the same way.",
);

/// What to do if the protection that new keys usually get does not open.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Usual {
    /// Fail, unless the keyring has lost it: nothing that the user does could open it then.
    Needed,
    /// Start another.
    Dispensable,
    /// Start another, and do not ask for its passphrase.
    Forgotten,
}

#[derive(Clone, Copy)]
struct HostWarden<'a> {
    host: &'a dyn Host,
    is_attended: bool,
    /// Whether a new passphrase will guard more than a practice CA.
    is_strict: bool,
}

impl Warden for HostWarden<'_> {
    fn passphrase(&self, purpose: Purpose) -> Result<Zeroizing<String>> {
        let given = self.host.passphrase(purpose)?;
        let is_chosen_now = purpose == Purpose::Protect && self.is_strict && !self.has_passphrase();
        check_new(&given, is_chosen_now).map(|_| given)
    }

    fn has_passphrase(&self) -> bool {
        self.host.has_passphrase()
    }

    fn is_attended(&self) -> bool {
        self.is_attended
    }

    #[cfg(test)]
    fn store(&self, _: &str, _: Zeroizing<String>) -> Result<()> {
        Err(holdmark_system::keyring::MISSING.because("Unit tests must not write into their developer's keyring."))
    }
}

impl Session<'_> {
    /// What guards the keys of the next CA. `None` until the first key is stored.
    pub fn key_protection(&self) -> Result<Option<KeyProtection>> {
        Ok(self.store.protection()?.as_ref().map(Protection::kind))
    }

    /// Asks for the passphrase now, if one will be needed, rather than in the middle of long work.
    pub fn unlock(&self) -> Result<()> {
        self.open(self.usual(CaKind::Practice)?).map(drop)
    }

    pub(crate) fn unlock_ca(&self, ca: &Ca) -> Result<()> {
        self.open(self.protection_of(ca)?).map(drop)
    }

    /// The last moment at which a wrong passphrase or a cancel refuses a change, rather than leave it to a later sync.
    pub(crate) fn unlock_to_decide(&self, ca: &Ca) -> Result<()> {
        self.unlock_ca(ca).and_then(|()| self.host.progress("Saving the change", 0, 0))
    }

    /// What a new CA's keys are to be sealed under. A weak passphrase that is typed first gives way to a better one.
    ///
    /// It may take other CAs' locks, so the caller must hold none.
    pub(crate) fn protection_for_new(&self, kind: CaKind, usual: Usual) -> Result<ProtectionId> {
        let (keys, warden) = (&self.authority.keys, self.warden(kind));
        let open = |id| Ok((id, keys.open_for_good(&self.store.protection_at(id)?, &warden)?));
        let gives_way = |problem: &Problem| problem.is(NO_ENTRY) || usual != Usual::Needed && !problem.is_cancelled();
        let found =
            (usual != Usual::Forgotten || self.store.usual_protection()?.is_none()).then(|| open(self.usual(kind)?));
        let (id, opened) = match found {
            Some(Ok(found)) => found,
            Some(Err(problem)) if !gives_way(&problem) || self.store.usual_protection()?.is_none() => {
                return Err(problem);
            }
            _ => {
                let protection = keys.under_what_is_at_hand(&warden)?;
                let under = protect::words(protection.kind());
                self.warn(SEALED_ANEW.because(format!(
                    "The earlier protection was not opened, so this CA's keys are sealed anew under {under}."
                )));
                open(self.store.add_protection(&protection, true, |_| Ok(Vec::new()))?)?
            }
        };
        match opened.is_weak && kind != CaKind::Practice {
            true if warden.has_passphrase() => self.warn(weakly_kept()),
            true => return self.strengthen(id),
            false => {}
        }
        Ok(id)
    }

    /// Seals the key, to be stored with the CA's next commit.
    pub(crate) fn keep_key(&self, ca: &mut Ca, key: &PrivateKey) -> Result<KeyId> {
        let id = key.public().id();
        ca.unsaved.sealed_keys.push((id, self.seal_under(self.protection_of(ca)?, key)?));
        Ok(id)
    }

    pub(crate) fn private_key(&self, ca: &Ca, id: KeyId) -> Result<PrivateKey> {
        let unsaved = ca.unsaved.sealed_keys.iter().find(|(new, _)| *new == id).map(|(_, sealed)| sealed.clone());
        let sealed = unsaved.map_or_else(|| self.store.sealed_key(&ca.name, id), Ok)?;
        self.unseal_key(id, &sealed)
    }

    /// Encrypts a key under this data folder's master key.
    pub fn seal_key(&self, key: &PrivateKey) -> Result<Vec<u8>> {
        self.seal_under(self.protection_for_new(CaKind::Delegated, Usual::Needed)?, key)
    }

    /// Internal: as [`Session::seal_key`], but never under the keyring if a passphrase is given: a copy of the folder
    /// is then enough to start on another computer.
    #[doc(hidden)]
    pub fn seal_portable_key(&self, key: &PrivateKey) -> Result<Vec<u8>> {
        let usual = self.key_protection()?;
        if !self.host.has_passphrase() || usual == Some(KeyProtection::Passphrase) {
            return self.seal_key(key);
        }
        let passphrase = self.host.passphrase(Purpose::Protect)?;
        let protection = self.authority.keys.under_passphrase(&passphrase)?;
        self.seal_under(self.store.add_protection(&protection, usual.is_none(), |_| Ok(Vec::new()))?, key)
    }

    /// Undoes [`Session::seal_key`]. The identifier is authenticated, so one key cannot be passed off as another.
    pub fn unseal_key(&self, id: KeyId, sealed: &[u8]) -> Result<PrivateKey> {
        let (protection, sealed) = ProtectionId::of(sealed);
        let plain = self.open(protection)?.key.open(&id.0, sealed);
        PrivateKey::from_der(&plain.ok_or_else(|| damaged(&format!("the key {id} cannot be decrypted")))?)
    }

    fn seal_under(&self, protection: ProtectionId, key: &PrivateKey) -> Result<Vec<u8>> {
        Ok(protection.mark(&self.open(protection)?.key.seal(&key.public().id().0, key.expose_pkcs8())?))
    }

    fn protection_of(&self, ca: &Ca) -> Result<ProtectionId> {
        let stored = || self.store.protection_of(&ca.name)?.ok_or_else(|| damaged("the CA's keys are missing"));
        ca.unsaved.protection.map_or_else(stored, Ok)
    }

    /// Made on first use.
    fn usual(&self, kind: CaKind) -> Result<ProtectionId> {
        if self.store.usual_protection()?.is_none() {
            self.authority.keys.unlock(&self.store, &self.warden(kind))?;
        }
        self.store.usual_protection()?.ok_or_else(|| damaged("it does not say how keys are protected"))
    }

    fn open(&self, id: ProtectionId) -> Result<Opened> {
        if let Some(problem) = self.refused.borrow().get(&id) {
            return Err(problem.clone());
        }
        let opened = self.authority.keys.open(&self.store.protection_at(id)?, &self.warden(CaKind::Delegated));
        opened.inspect_err(|problem| drop(self.refused.borrow_mut().insert(id, problem.clone())))
    }

    fn warden(&self, kind: CaKind) -> HostWarden<'_> {
        HostWarden { host: self.host, is_attended: self.host.is_attended(), is_strict: kind != CaKind::Practice }
    }
}

fn weakly_kept() -> Problem {
    WEAKLY_KEPT.because("The keys' passphrase is too easy to guess.")
}
