//! A compartment's key: made on first use, and kept by the keyring or, where there is none, derived from a passphrase.

use std::sync::{Mutex, PoisonError};

use holdmark_objects::{Action, Fault, Result, fill_random};
use holdmark_system::keyring::{Dialogs, MISSING, NO_ENTRY};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::{Purpose, SecretKey, Shelf, Stretching, Warden, encoding};

pub(crate) const WRONG_PASSPHRASE: Fault =
    Fault::refused("passphrase.wrong", "Try again. If it is forgotten, restore a backup into a new data folder.")
        .action(Action::RetypePassphrase);

/// What guards a compartment's key. It is settled with the first secret, and never changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum KeyProtection {
    /// A random key in the system's keyring, so a copy of the folder alone is of no use.
    Keyring,
    /// Stretched from a passphrase with Argon2id, where there was no keyring.
    Passphrase,
}

/// How to get a compartment's key, and to tell that it is the right one. It holds no secret. Its JSON is stored.
#[derive(Serialize, Deserialize)]
pub struct Protection {
    source: Source,
    /// Nothing, sealed: it opens only under the right key.
    #[serde(with = "encoding")]
    proof: Vec<u8>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Source {
    Keyring { account: String },
    Passphrase(Stretching),
}

impl Protection {
    /// Told without opening anything.
    pub fn kind(&self) -> KeyProtection {
        match self.source {
            Source::Keyring { .. } => KeyProtection::Keyring,
            Source::Passphrase(_) => KeyProtection::Passphrase,
        }
    }
}

/// Secrets under one key of their own. Opening it opens no other, and it stays open until it is dropped.
pub struct Compartment {
    name: &'static str,
    key: Mutex<Option<SecretKey>>,
}

impl Compartment {
    /// A closed one. `name` is stored for good: it starts the keyring's entry, and ties a [`Protection`] to it.
    pub const fn new(name: &'static str) -> Self {
        Self { name, key: Mutex::new(None) }
    }

    /// The key that seals and opens its secrets. The warden is asked only if it is not open yet.
    pub fn unlock(&self, shelf: &dyn Shelf, warden: &dyn Warden) -> Result<SecretKey> {
        let mut unlocked = self.key.lock().unwrap_or_else(PoisonError::into_inner);
        loop {
            let key = match (shelf.protection()?, &*unlocked) {
                (Some(protection), Some(key)) if self.fits(&protection, key) => return Ok(key.clone()),
                (Some(protection), _) => self.recover(&protection, warden)?,
                (None, _) => {
                    let (source, key) = self.new_key(warden)?;
                    // If another process wins, the next round unlocks its key instead.
                    shelf.settle(&Protection { source, proof: key.seal(self.name.as_bytes(), &[])? })?;
                    key
                }
            };
            *unlocked = Some(key);
        }
    }

    fn fits(&self, protection: &Protection, key: &SecretKey) -> bool {
        key.open(self.name.as_bytes(), &protection.proof).is_some()
    }

    fn recover(&self, protection: &Protection, warden: &dyn Warden) -> Result<SecretKey> {
        let (key, fault, message) = match &protection.source {
            Source::Keyring { account } => {
                let dialogs = if warden.is_attended() { Dialogs::Allowed } else { Dialogs::Forbidden };
                (load(warden, account, dialogs)?, NO_ENTRY, "The secret in the system keyring does not open the keys.")
            }
            Source::Passphrase(stretching) => {
                let key = stretching.key(&warden.passphrase(Purpose::Unlock)?)?;
                (key, WRONG_PASSPHRASE, "The passphrase is wrong: it does not open the keys.")
            }
        };
        fault.unless(self.fits(protection, &key), message)?;
        Ok(key)
    }

    fn new_key(&self, warden: &dyn Warden) -> Result<(Source, SecretKey)> {
        let mut id = [0; 8];
        fill_random(&mut id)?;
        let (account, key) = (format!("{}-{}", self.name.replace(' ', "-"), hex::encode(id)), SecretKey::random()?);
        // Reading it back shows that the keyring really keeps it.
        match warden.store(&account, key.to_hex()).and_then(|()| load(warden, &account, Dialogs::Allowed)) {
            Ok(_) => Ok((Source::Keyring { account }, key)),
            Err(problem) if problem.is(MISSING) || warden.has_passphrase() => {
                // A scheduled sync pays this each time, and must stay under 50 MiB.
                let stretching = Stretching::new(19, 6)?;
                let key = stretching.key(&warden.passphrase(Purpose::Protect)?)?;
                Ok((Source::Passphrase(stretching), key))
            }
            Err(problem) => Err(problem.with_remedy(
                "Unlock the keyring and try again, or set HOLDMARK_PASSPHRASE_FILE to use a passphrase instead.",
            )),
        }
    }
}

fn load(warden: &dyn Warden, account: &str, dialogs: Dialogs) -> Result<SecretKey> {
    let key = SecretKey::from_hex(&warden.load(account, dialogs)?);
    key.ok_or_else(|| NO_ENTRY.because("The system keyring does not have the secret that protects these keys."))
}
