//! A compartment's key: made on first use, and kept by the keyring or, where there is none, derived from a passphrase.

use std::sync::{Mutex, MutexGuard, PoisonError};

use holdmark_objects::{Action, Fault, Result, fill_random};
use holdmark_system::keyring::{Dialogs, MISSING, NO_ENTRY};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::strength::weakness;
use crate::{Purpose, SecretKey, Shelf, Stretching, Warden, encoding};

pub(crate) const WRONG_PASSPHRASE: Fault = Fault::refused(
    "passphrase.wrong",
    "Try again. If it is forgotten, run `holdmark ca restore FILE --replace --forgotten`.",
)
.action(Action::RetypeOrRestore);

/// What guards the key that secrets are sealed under.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum KeyProtection {
    /// A random key in the system's keyring, so a copy of the folder alone is of no use.
    Keyring,
    /// Stretched from a passphrase with Argon2id.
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

/// The key of one [`Protection`].
#[derive(Clone)]
pub struct Opened {
    /// Seals and opens its secrets.
    pub key: SecretKey,
    /// Whether it comes from a passphrase that is too easy to guess.
    pub is_weak: bool,
}

/// Secrets of one kind. Opening it opens no other, and what is open stays so until it is dropped.
///
/// It has more than one [`Protection`] once some of its secrets have been sealed anew, and others could not be.
pub struct Compartment {
    name: &'static str,
    open: Mutex<Vec<Opened>>,
}

impl Compartment {
    /// A closed one. `name` is stored for good: it starts the keyring's entry, and ties a [`Protection`] to it.
    pub const fn new(name: &'static str) -> Self {
        Self { name, open: Mutex::new(Vec::new()) }
    }

    /// The key for new secrets, which is made on first use. The warden is asked only if it is not open yet.
    pub fn unlock(&self, shelf: &dyn Shelf, warden: &dyn Warden) -> Result<SecretKey> {
        loop {
            match shelf.protection()? {
                Some(protection) => return Ok(self.open(&protection, warden)?.key),
                // If another process wins, the next round opens its key instead.
                None => shelf.settle(&self.under_what_is_at_hand(warden)?)?,
            }
        }
    }

    /// The warden is asked only if it is not open yet.
    pub fn open(&self, protection: &Protection, warden: &dyn Warden) -> Result<Opened> {
        if let Some(opened) = self.opened(protection) {
            return Ok(opened);
        }
        let opened = self.recover(protection, warden)?;
        self.keys().push(opened.clone());
        Ok(opened)
    }

    /// As [`Compartment::open`], but shows that the next start can do so too: the keyring may have lost what is open.
    pub fn open_for_good(&self, protection: &Protection, warden: &dyn Warden) -> Result<Opened> {
        if protection.kind() == KeyProtection::Keyring && self.is_open(protection) {
            self.recover(protection, warden)?;
        }
        self.open(protection, warden)
    }

    /// Whether [`Compartment::open`] would ask nobody.
    pub fn is_open(&self, protection: &Protection) -> bool {
        self.opened(protection).is_some()
    }

    /// Whether this is its passphrase. It opens nothing.
    pub fn has_passphrase(&self, protection: &Protection, passphrase: &str) -> bool {
        let Source::Passphrase(stretching) = &protection.source else { return false };
        stretching.key(passphrase).is_ok_and(|key| self.fits(protection, &key))
    }

    /// A new key in the keyring or, where there is none, from a passphrase. It is open.
    pub fn under_what_is_at_hand(&self, warden: &dyn Warden) -> Result<Protection> {
        self.under_keyring(warden).or_else(|problem| match problem.is(MISSING) || warden.has_passphrase() {
            true => self.under_passphrase(&warden.passphrase(Purpose::Protect)?),
            false => Err(problem.with_remedy(
                "Unlock the keyring and try again, or set HOLDMARK_PASSPHRASE_FILE to use a passphrase instead.",
            )),
        })
    }

    /// A new key in the keyring. It is open.
    pub fn under_keyring(&self, warden: &dyn Warden) -> Result<Protection> {
        let mut id = [0; 8];
        fill_random(&mut id)?;
        let (account, key) = (format!("{}-{}", self.name.replace(' ', "-"), hex::encode(id)), SecretKey::random()?);
        warden.store(&account, key.to_hex())?;
        // Reading it back shows that the keyring really keeps it.
        load(warden, &account, Dialogs::Allowed)?;
        self.keep(Source::Keyring { account }, Opened { key, is_weak: false })
    }

    /// A new key from this passphrase. It is open.
    pub fn under_passphrase(&self, passphrase: &str) -> Result<Protection> {
        // A scheduled sync pays this each time, and must stay under 50 MiB.
        let stretching = Stretching::new(19, 6)?;
        let opened = stretched(&stretching, passphrase)?;
        self.keep(Source::Passphrase(stretching), opened)
    }

    fn keep(&self, source: Source, opened: Opened) -> Result<Protection> {
        let proof = opened.key.seal(self.name.as_bytes(), &[])?;
        self.keys().push(opened);
        Ok(Protection { source, proof })
    }

    fn keys(&self) -> MutexGuard<'_, Vec<Opened>> {
        self.open.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn opened(&self, protection: &Protection) -> Option<Opened> {
        self.keys().iter().find(|opened| self.fits(protection, &opened.key)).cloned()
    }

    fn fits(&self, protection: &Protection, key: &SecretKey) -> bool {
        key.open(self.name.as_bytes(), &protection.proof).is_some()
    }

    fn recover(&self, protection: &Protection, warden: &dyn Warden) -> Result<Opened> {
        let (opened, fault, message) = match &protection.source {
            Source::Keyring { account } => {
                let dialogs = if warden.is_attended() { Dialogs::Allowed } else { Dialogs::Forbidden };
                let opened = Opened { key: load(warden, account, dialogs)?, is_weak: false };
                (opened, NO_ENTRY, "The secret in the system keyring does not open the keys.")
            }
            Source::Passphrase(stretching) => {
                let opened = stretched(stretching, &warden.passphrase(Purpose::Unlock)?)?;
                (opened, WRONG_PASSPHRASE, "The passphrase is wrong: it does not open the keys.")
            }
        };
        fault.unless(self.fits(protection, &opened.key), message).map(|()| opened)
    }
}

fn stretched(stretching: &Stretching, passphrase: &str) -> Result<Opened> {
    Ok(Opened { key: stretching.key(passphrase)?, is_weak: weakness(passphrase).is_some() })
}

fn load(warden: &dyn Warden, account: &str, dialogs: Dialogs) -> Result<SecretKey> {
    let key = SecretKey::from_hex(&warden.load(account, dialogs)?);
    key.ok_or_else(|| NO_ENTRY.because("The system keyring does not have the secret that protects these keys."))
}
