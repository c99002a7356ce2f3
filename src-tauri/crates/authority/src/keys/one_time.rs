//! One-time keys. Making one takes a tenth of a second, so the next can be made while the user is still choosing.

use std::sync::{Mutex, PoisonError};
use std::thread::JoinHandle;

use holdmark_objects::{PrivateKey, Result};

use crate::faults::stock_key;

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

fn generate() -> Result<PrivateKey> {
    stock_key().map_or_else(PrivateKey::generate, Ok)
}
