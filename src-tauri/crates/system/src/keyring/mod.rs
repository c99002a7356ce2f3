//! Secrets in the system's keyring: the Secret Service, the macOS keychain or Windows' Credential Manager.
//!
//! Every call connects afresh, so a program that started before the keyring, or outlived one, finds the next.

#[cfg(windows)]
#[path = "credential_manager.rs"]
mod backend;
#[cfg(target_os = "macos")]
#[path = "keychain.rs"]
mod backend;
#[cfg(all(unix, not(target_os = "macos")))]
#[path = "secret_service.rs"]
mod backend;

use std::sync::mpsc;
use std::time::Duration;

use holdmark_objects::{Action, Fault, Problem, Result};
use keyring_core::{Entry, Error};
use zeroize::Zeroizing;

const SERVICE: &str = "holdmark";
/// A locked keyring may show a dialog that nobody is there to answer.
const PATIENCE: Duration = Duration::from_secs(90);

/// This session has no keyring at all, so new keys need a passphrase instead.
pub const MISSING: Fault = Fault::local(
    "keyring.missing",
    "Run Holdmark inside your desktop session. If its keyring is gone for good, run `holdmark ca restore FILE --replace`.",
)
.action(Action::RestoreBackup);
const LOCKED: Fault = Fault::local("keyring.locked", "Unlock the keyring and try again. Nothing is lost.");
/// The keyring works, but is not the one that the secret was put in.
pub const NO_ENTRY: Fault = Fault::local(
    "keyring.no-entry",
    "Log in as the user who made this data folder. If the keyring was reset, run `holdmark ca restore FILE --replace`.",
)
.action(Action::RestoreBackup);

/// Whether the keyring may ask the user to unlock it, or to trust this program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialogs {
    /// Somebody is waiting for the result. They get 90 seconds to answer.
    Allowed,
    /// Fail at once instead.
    Forbidden,
}

/// Adds or replaces a secret. The keyring may show dialogs.
pub fn store(account: &str, secret: Zeroizing<String>) -> Result<()> {
    with_entry(account, Dialogs::Allowed, move |entry| entry.set_password(&secret))
}

/// Fails with [`MISSING`], [`NO_ENTRY`] or a problem that says what to unlock.
pub fn load(account: &str, dialogs: Dialogs) -> Result<Zeroizing<String>> {
    with_entry(account, dialogs, |entry| entry.get_password().map(Zeroizing::new))
}

fn with_entry<T: Send + 'static>(
    account: &str,
    dialogs: Dialogs,
    action: impl FnOnce(Entry) -> keyring_core::Result<T> + Send + 'static,
) -> Result<T> {
    let (account, (sender, receiver)) = (account.to_owned(), mpsc::channel());
    std::thread::spawn(move || sender.send(backend::with_entry(&account, dialogs, action)).is_ok());
    receiver.recv_timeout(PATIENCE).map_err(|_| LOCKED.because("The system keyring was not unlocked in time."))?
}

/// Some of the library's errors carry the secret, so none is quoted whole.
fn explain(error: Error) -> Problem {
    match error {
        Error::NoDefaultStore => MISSING.because("The keys are protected by the system keyring, and none is running."),
        Error::NoStorageAccess(_) => locked(),
        Error::PlatformFailure(cause) => LOCKED.because(format!("The system keyring is locked or failing: {cause}.")),
        _ => NO_ENTRY.because("The system keyring does not have the secret that protects these keys."),
    }
}

fn locked() -> Problem {
    LOCKED.because("The system keyring is locked.")
}
