//! The freedesktop.org Secret Service, such as GNOME Keyring or KWallet.

use std::collections::HashMap;

use holdmark_objects::Result;
use keyring_core::api::CredentialStoreApi;
use keyring_core::{Entry, Error};
use secret_service::EncryptionType;
use secret_service::blocking::SecretService;
use zbus_secret_service_keyring_store::Store;

use super::{Dialogs, MISSING, SERVICE, explain, locked};

pub(super) fn with_entry<T>(
    account: &str,
    dialogs: Dialogs,
    action: impl FnOnce(Entry) -> keyring_core::Result<T>,
) -> Result<T> {
    let store = Store::new().map_err(|_| explain(Error::NoDefaultStore))?;
    if dialogs == Dialogs::Forbidden && is_locked(account) {
        return Err(locked());
    }
    store.build(SERVICE, account, None).and_then(action).map_err(|error| match error {
        Error::NoStorageAccess(_) | Error::PlatformFailure(_) if lacks_default() => {
            MISSING.because("The Secret Service is running, but has no default keyring.")
        }
        other => explain(other),
    })
}

/// As under WSL, where nothing makes one at login. The store reports that as it does a lock.
fn lacks_default() -> bool {
    let Ok(service) = SecretService::connect(EncryptionType::Dh) else { return false };
    matches!(service.get_default_collection(), Err(secret_service::Error::NoResult))
}

/// The store always asks to unlock what is locked, so this looks first. Some keyrings ask even for a search.
fn is_locked(account: &str) -> bool {
    let Ok(service) = SecretService::connect(EncryptionType::Dh) else { return false };
    let attributes = HashMap::from([("service", SERVICE), ("username", account)]);
    service.get_default_collection().and_then(|default| default.is_locked()).unwrap_or(false)
        || service.search_items(attributes).is_ok_and(|found| !found.locked.is_empty())
}
