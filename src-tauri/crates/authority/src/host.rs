//! What the authority needs from the program around it: a clock, a person and a network.

use std::collections::BTreeMap;
use std::time::Duration;

use holdmark_objects::{Certificate, Result, Timestamp};
use zeroize::Zeroizing;

/// Why a passphrase is asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// To protect this installation's keys from now on.
    Protect,
    Unlock,
}

pub trait Host: Sync {
    fn now(&self) -> Timestamp;

    /// Fails once the work is cancelled.
    fn wait(&self, time: Duration) -> Result<()>;

    /// Fails once the work is cancelled. A `total` of 0 means that it is not known.
    fn progress(&self, step: &str, done: u64, total: u64) -> Result<()>;

    fn passphrase(&self, purpose: Purpose) -> Result<Zeroizing<String>>;

    /// Whether [`Host::passphrase`] answers without asking anyone.
    fn has_passphrase(&self) -> bool;
}

/// The files of one publication point, by name.
pub type PointFiles = BTreeMap<String, Vec<u8>>;

pub trait Transport {
    /// The body of a successful reply.
    fn post(&self, uri: &str, content_type: &str, body: &[u8]) -> Result<Vec<u8>>;

    /// The server's clock, learnt without sending anything signed.
    fn server_time(&self, uri: &str) -> Option<Timestamp>;

    /// What a relying party would now fetch for this CA certificate. The caller checks every signature.
    fn public_point(&self, certificate: &Certificate) -> Result<PointFiles>;
}
