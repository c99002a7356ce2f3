//! The master key in the operating system's keyring.

use std::sync::mpsc;
use std::time::Duration;

use holdmark_objects::{Fault, Problem, Result};
use keyring::{Entry, Error};
use zeroize::Zeroizing;

use super::SecretKey;

const SERVICE: &str = "holdmark";
/// A locked keyring may show a dialog that nobody is there to answer.
const PATIENCE: Duration = Duration::from_secs(90);

pub(super) const MISSING: Fault = Fault::local(
    "keyring.missing",
    "Run Holdmark inside your desktop session, or restore a backup into a new data folder. Nothing is lost.",
);
const LOCKED: Fault = Fault::local("keyring.locked", "Unlock the keyring and try again. Nothing is lost.");
pub(super) const NO_ENTRY: Fault = Fault::local(
    "keyring.no-entry",
    "Log in as the user who made this data folder, or restore a backup into a new data folder.",
);

pub(super) fn store(account: &str, key: &SecretKey) -> Result<()> {
    let secret = key.to_hex();
    with_entry(account, move |entry| entry.set_password(&secret))
}

pub(super) fn load(account: &str) -> Result<SecretKey> {
    let secret = with_entry(account, |entry| entry.get_password().map(Zeroizing::new))?;
    SecretKey::from_hex(&secret).ok_or_else(|| explain(Error::NoEntry))
}

fn with_entry<T: Send + 'static>(
    account: &str,
    action: impl FnOnce(Entry) -> keyring::Result<T> + Send + 'static,
) -> Result<T> {
    // Unit tests must not write into their developer's keyring.
    if cfg!(test) {
        return Err(explain(Error::NoDefaultStore));
    }
    let (account, (sender, receiver)) = (account.to_owned(), mpsc::channel());
    std::thread::spawn(move || sender.send(Entry::new(SERVICE, &account).and_then(action)).is_ok());
    let answer = receiver.recv_timeout(PATIENCE);
    answer.map_err(|_| LOCKED.because("The system keyring was not unlocked in time."))?.map_err(explain)
}

/// Some of the library's errors carry the secret, so none is quoted whole.
fn explain(error: Error) -> Problem {
    match error {
        Error::NoDefaultStore => MISSING.because("The keys are protected by the system keyring, and none is running."),
        Error::NoStorageAccess(_) => LOCKED.because("The system keyring is locked."),
        Error::PlatformFailure(cause) => LOCKED.because(format!("The system keyring is locked or failing: {cause}.")),
        _ => NO_ENTRY.because("The system keyring does not have the secret that protects these keys."),
    }
}
