//! What a sync is asked to do, and what it says that it did.

use holdmark_objects::{Problem, names_no_paths};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

/// The default does all that is due, and touches nothing that this CA did not make.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
pub struct SyncOptions {
    /// Ask the servers, and report what would be done.
    pub dry_run: bool,
    /// For timers: do nothing within ten minutes of the last sync, or while backing off after a failure.
    pub routine: bool,
    /// Unknown files that the user has agreed to withdraw, by address.
    pub withdraw: Vec<String>,
    /// All of them, also any that have appeared since the user looked.
    pub withdraw_unknown: bool,
    /// Unknown keys that the user has agreed to revoke.
    pub revoke_keys: Vec<String>,
    /// Carry on from what another copy of this CA has published, under new keys where ours have been revoked. It also
    /// clears the finding that revocations may have been lost.
    pub take_over: bool,
    /// With `take_over`: even if that cannot be read, which may lose its revocations.
    pub force: bool,
}

/// How one CA's sync went. It may have both changes and problems, since a failing server costs only its own steps.
#[derive(Clone, Debug, Default, Serialize, TS)]
pub struct SyncOutcome {
    /// Its name as stored, whatever case it was asked for in.
    pub ca: String,
    /// What was done or, in a dry run, would be.
    pub changes: Vec<Change>,
    /// A routine sync that came too soon.
    pub skipped: bool,
    /// What was left undone, and why. They stay in the CA's status until the next sync.
    pub problems: Vec<Problem>,
    /// What kept nothing from being done.
    pub warnings: Vec<Problem>,
}

/// The first three happen at a repository, the next two at a parent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum ChangeKind {
    /// A file at a new address.
    Publish,
    /// New content at an address that had some.
    Replace,
    /// A file taken away. If it was ours, its certificate is revoked too.
    Withdraw,
    /// A certificate received or, in a dry run, to be asked for.
    Certify,
    /// A CA key revoked, which ends all that it signed.
    Revoke,
    /// A change to the CA's own state.
    Update,
}

/// One thing that a sync did, or would do.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Change {
    /// Tells a front end which changes to warn of.
    pub kind: ChangeKind,
    /// Such as "ROA 192.0.2.0/24-24 => AS64496".
    pub what: String,
    /// Only for a change at a repository.
    pub uri: Option<String>,
}

names_no_paths!(SyncOptions);
