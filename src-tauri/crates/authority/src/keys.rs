//! The CAs' compartment of the vault. Its record and the sealed keys are in the state.

use holdmark_objects::{KeyId, PrivateKey, Result};
use holdmark_vault::{KeyProtection, Protection, Purpose, SecretKey, Shelf as _, Warden};
use zeroize::Zeroizing;

use crate::model::Ca;
use crate::store::damaged;
use crate::{Host, Session};

struct HostWarden<'a>(&'a dyn Host);

impl Warden for HostWarden<'_> {
    fn passphrase(&self, purpose: Purpose) -> Result<Zeroizing<String>> {
        self.0.passphrase(purpose)
    }

    fn has_passphrase(&self) -> bool {
        self.0.has_passphrase()
    }

    fn is_attended(&self) -> bool {
        self.0.is_attended()
    }

    #[cfg(test)]
    fn store(&self, _: &str, _: Zeroizing<String>) -> Result<()> {
        Err(holdmark_system::keyring::MISSING.because("Unit tests must not write into their developer's keyring."))
    }
}

impl Session<'_> {
    /// `None` until the first key is stored.
    pub fn key_protection(&self) -> Result<Option<KeyProtection>> {
        Ok(self.store.protection()?.as_ref().map(Protection::kind))
    }

    /// Asks for the passphrase now, if one will be needed, rather than in the middle of long work.
    pub fn unlock(&self) -> Result<()> {
        self.master_key().map(drop)
    }

    fn master_key(&self) -> Result<SecretKey> {
        self.authority.keys.unlock(&self.store, &HostWarden(self.host))
    }

    /// Seals the key, to be stored with the CA's next commit.
    pub(crate) fn keep_key(&self, ca: &mut Ca, key: &PrivateKey) -> Result<KeyId> {
        let id = key.public().id();
        ca.unsaved.sealed_keys.push((id, self.seal_key(key)?));
        Ok(id)
    }

    pub(crate) fn private_key(&self, ca: &Ca, id: KeyId) -> Result<PrivateKey> {
        let unsaved = ca.unsaved.sealed_keys.iter().find(|(new, _)| *new == id).map(|(_, sealed)| sealed.clone());
        let sealed = unsaved.map_or_else(|| self.store.sealed_key(&ca.name, id), Ok)?;
        self.unseal_key(id, &sealed)
    }

    /// Encrypts a key under this data folder's master key.
    pub fn seal_key(&self, key: &PrivateKey) -> Result<Vec<u8>> {
        self.master_key()?.seal(&key.public().id().0, key.expose_pkcs8())
    }

    /// Undoes [`Session::seal_key`]. The identifier is authenticated, so one key cannot be passed off as another.
    pub fn unseal_key(&self, id: KeyId, sealed: &[u8]) -> Result<PrivateKey> {
        let plain = self.master_key()?.open(&id.0, sealed);
        PrivateKey::from_der(&plain.ok_or_else(|| damaged(&format!("the key {id} cannot be decrypted")))?)
    }
}
