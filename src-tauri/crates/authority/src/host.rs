//! What the authority needs from the program around it: a clock, a person and a network.

use std::collections::BTreeMap;
use std::time::Duration;

use holdmark_objects::{Certificate, Problem, Result, Timestamp};
use holdmark_vault::Purpose;
use zeroize::Zeroizing;

/// The program around the authority. It is called from several threads while routes are signed.
pub trait Host: Sync {
    /// The only clock that the authority reads.
    fn now(&self) -> Timestamp;

    /// Fails once the work is cancelled.
    fn wait(&self, time: Duration) -> Result<()>;

    /// Fails once the work is cancelled. A `total` of 0 means that it is not known.
    fn progress(&self, step: &str, done: u64, total: u64) -> Result<()>;

    /// Called only for keys that no keyring guards, and no more once it has given the right one. Fails if nobody can
    /// be asked.
    fn passphrase(&self, purpose: Purpose) -> Result<Zeroizing<String>>;

    /// Internal: a passphrase to take the place of one that is weak or forgotten, as `prompt` explains.
    #[doc(hidden)]
    fn other_passphrase(&self, _prompt: &'static str) -> Result<Zeroizing<String>> {
        self.passphrase(Purpose::Protect)
    }

    /// Whether [`Host::passphrase`] answers without asking anyone.
    fn has_passphrase(&self) -> bool;

    /// Whether somebody is there to answer a dialog of the keyring. If not, a locked keyring fails at once.
    fn is_attended(&self) -> bool {
        true
    }

    /// Internal: whom the history names for what is decided.
    #[doc(hidden)]
    fn user(&self) -> String {
        holdmark_system::programs::user_name()
    }

    /// Internal: whether the user has put this problem of the CA to rest.
    #[doc(hidden)]
    fn is_acknowledged(&self, _ca: &str, _problem: &Problem) -> bool {
        false
    }
}

/// The files of one publication point, by name.
pub type PointFiles = BTreeMap<String, Vec<u8>>;

/// The network. Nothing that it returns is believed before its signature has been checked.
pub trait Transport {
    /// The body of a successful reply. A problem with the code `server.too-large` has the CA send smaller queries.
    fn post(&self, uri: &str, content_type: &str, body: &[u8]) -> Result<Vec<u8>>;

    /// The server's clock, learnt without sending anything signed.
    fn server_time(&self, uri: &str) -> Option<Timestamp>;

    /// What a relying party would now fetch for this CA certificate. The caller checks every signature.
    fn public_point(&self, certificate: &Certificate) -> Result<PointFiles>;
}
