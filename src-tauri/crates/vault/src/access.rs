//! What a compartment needs from outside: a place for its record, and a way to its key.

use holdmark_objects::Result;
use holdmark_system::keyring::{self, Dialogs};
use zeroize::Zeroizing;

use crate::Protection;

/// Why a passphrase is asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// To protect this installation's keys from now on.
    Protect,
    /// To open keys that are stored. A wrong one fails, and is not asked for again.
    Unlock,
}

/// Keeps the [`Protection`] that a compartment's new secrets get, beside the secrets themselves.
pub trait Shelf {
    /// `None` until the first secret is sealed.
    fn protection(&self) -> Result<Option<Protection>>;

    /// Stores it, unless there is one already: another process may have been quicker.
    fn settle(&self, protection: &Protection) -> Result<()>;
}

/// The user and the keyring, of whom one has a compartment's key.
pub trait Warden {
    /// Fails if nobody can be asked.
    fn passphrase(&self, purpose: Purpose) -> Result<Zeroizing<String>>;

    /// Whether [`Warden::passphrase`] answers without asking anyone.
    fn has_passphrase(&self) -> bool;

    /// Whether somebody is there to answer a dialog of the keyring.
    fn is_attended(&self) -> bool;

    /// Puts a secret in the system's keyring.
    fn store(&self, account: &str, secret: Zeroizing<String>) -> Result<()> {
        keyring::store(account, secret)
    }

    /// Gets it back from there.
    fn load(&self, account: &str, dialogs: Dialogs) -> Result<Zeroizing<String>> {
        keyring::load(account, dialogs)
    }
}
