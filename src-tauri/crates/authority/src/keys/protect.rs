//! Seals stored keys anew.

use holdmark_objects::{Fault, KeyId, PrivateKey, Problem, Result};
use holdmark_system::keyring::MISSING;
use holdmark_vault::{KeyProtection, Protection, check_new};
use zeroize::Zeroizing;

use crate::Session;
use crate::model::CaKind;
use crate::store::{Lock, ProtectionId, SealedKey};

const NO_KEYRING: Fault = Fault::local("keys.no-keyring", "Do this inside a desktop session that has a keyring.");

/// Internal: a key that was sealed here and is stored elsewhere, such as the publication server's.
#[derive(Debug)]
pub struct OtherKey {
    /// Whose it is, for people.
    pub owner: String,
    /// Authenticated with it.
    pub id: KeyId,
    /// As [`Session::seal_key`] gave it.
    pub sealed: Vec<u8>,
}

pub(super) fn words(protection: KeyProtection) -> &'static str {
    match protection {
        KeyProtection::Keyring => "the system keyring",
        KeyProtection::Passphrase => "a passphrase",
    }
}

impl Session<'_> {
    /// Internal: seals every key under the keyring or under the `passphrase`, which is asked for last. The caller stores
    /// `others` as they are then.
    ///
    /// Keys that do not open keep what they have, and are given back as problems. If none opens, nothing changes.
    #[doc(hidden)]
    pub fn protect_keys(
        &self,
        under: KeyProtection,
        passphrase: impl FnOnce() -> Result<Zeroizing<String>>,
        others: &mut [OtherKey],
    ) -> Result<Vec<Problem>> {
        let stored = self.store.sealed_keys()?;
        let all =
            stored.iter().map(|key| (&key.ca, &key.sealed)).chain(others.iter().map(|key| (&key.owner, &key.sealed)));
        let (mut problems, mut opened) = (Vec::<Problem>::new(), Vec::new());
        for (owner, id) in all.map(|(owner, sealed)| (owner, ProtectionId::of(sealed).0)) {
            match self.open(id) {
                Ok(_) => opened.push(id),
                Err(problem) if problem.is_cancelled() => return Err(problem),
                Err(problem) => problems.push(problem.about(format_args!("{owner} keeps its protection"))),
            }
        }
        problems.dedup();
        if let Some(problem) = self.refused.borrow().values().next().filter(|_| opened.is_empty()) {
            return Err(problem.clone());
        }
        let protection = match under {
            KeyProtection::Keyring => {
                self.authority.keys.under_keyring(&self.warden(CaKind::Delegated)).map_err(explain)?
            }
            KeyProtection::Passphrase => self.authority.keys.under_passphrase(&passphrase()?)?,
        };
        let id = self.seal_again(&opened, &protection)?;
        for other in others.iter_mut().filter(|other| opened.contains(&ProtectionId::of(&other.sealed).0)) {
            other.sealed = self.seal_under(id, &self.unseal_key(other.id, &other.sealed)?)?;
        }
        Ok(problems)
    }

    /// Has the user choose a better passphrase for all that is under a weak one.
    pub(super) fn strengthen(&self, weak: ProtectionId) -> Result<ProtectionId> {
        let passphrase =
            self.host.other_passphrase("The passphrase is too weak for a real key, so choose a longer one")?;
        check_new(&passphrase, true)?;
        self.seal_again(&[weak], &self.authority.keys.under_passphrase(&passphrase)?)
    }

    /// Moves the CAs' keys from the `old` protections, which are open, to the new usual one. All move or none.
    fn seal_again(&self, old: &[ProtectionId], new: &Protection) -> Result<ProtectionId> {
        // In the order of their names, as everyone who takes several does.
        let names = self.store.each_ca()?.into_iter().map(|(name, _)| name);
        let _locks = names.map(|name| self.lock(&name)).collect::<Result<Vec<Lock>>>()?;
        let mut keys = self.store.sealed_keys()?;
        keys.retain(|key| old.contains(&ProtectionId::of(&key.sealed).0));
        let open = |key: SealedKey| Ok((self.unseal_key(key.id, &key.sealed)?, key));
        let keys: Vec<(PrivateKey, SealedKey)> = keys.into_iter().map(open).collect::<Result<_>>()?;
        self.host.progress("Sealing the keys", 0, 0)?;
        self.store.add_protection(new, true, |id| {
            keys.into_iter()
                .map(|(private, key)| Ok(SealedKey { sealed: self.seal_under(id, &private)?, ..key }))
                .collect()
        })
    }
}

/// A missing keyring's own words are for keys that are under it already.
fn explain(problem: Problem) -> Problem {
    if problem.is(MISSING) {
        NO_KEYRING.because("No system keyring is running, so the keys stay as they are.")
    } else {
        problem
    }
}
