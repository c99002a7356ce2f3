//! New keys. Making one takes a tenth of a second, so a one-time key can be made while the user is still choosing.

use std::sync::{Mutex, PoisonError};
use std::thread::JoinHandle;

use holdmark_objects::{PrivateKey, Result};

/// At most one key, in memory only, handed out once.
#[derive(Default)]
pub(crate) struct SpareKey(Mutex<Option<JoinHandle<Result<PrivateKey>>>>);

impl SpareKey {
    pub(crate) fn prepare(&self) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert_with(|| std::thread::spawn(generate));
    }

    pub(crate) fn take(&self) -> Result<PrivateKey> {
        let prepared = self.0.lock().unwrap_or_else(PoisonError::into_inner).take();
        prepared.and_then(|thread| thread.join().ok()).unwrap_or_else(generate)
    }
}

/// A key for a CA to keep.
#[cfg(not(test))]
pub(crate) fn lasting_key() -> Result<PrivateKey> {
    PrivateKey::generate()
}

#[cfg(test)]
pub(crate) use crate::tests::stock_key as lasting_key;

#[cfg(not(test))]
fn generate() -> Result<PrivateKey> {
    PrivateKey::generate()
}

/// Making keys would be nearly all the cost of a simulated year.
#[cfg(test)]
fn generate() -> Result<PrivateKey> {
    static STOCK: std::sync::LazyLock<Result<PrivateKey>> = std::sync::LazyLock::new(PrivateKey::generate);
    PrivateKey::from_der(STOCK.as_ref().map_err(Clone::clone)?.expose_pkcs8())
}
