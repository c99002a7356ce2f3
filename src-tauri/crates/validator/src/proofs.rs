//! Remembers which files have good signatures under one CA's key.
//!
//! That is all that is remembered. Dates, revocation and resources can change while the bytes stay the same.

use std::sync::{Arc, Mutex, PoisonError};

use holdmark_objects::{Digest, Result};

pub(crate) struct Proofs {
    /// Sorted.
    earlier: Arc<[Digest]>,
    new: Mutex<Vec<Digest>>,
}

impl Proofs {
    pub(crate) fn new(earlier: Arc<[Digest]>) -> Self {
        Self { earlier, new: Mutex::default() }
    }

    fn has(&self, digest: &Digest) -> bool {
        self.earlier.binary_search(digest).is_ok()
    }

    /// `verify` must check every signature in the file with this digest.
    pub(crate) fn check(&self, digest: &Digest, verify: impl FnOnce() -> Result<()>) -> Result<()> {
        if !self.has(digest) {
            verify()?;
            self.new.lock().unwrap_or_else(PoisonError::into_inner).push(*digest);
        }
        Ok(())
    }

    /// The sorted proofs of the files that are still `listed`, or `None` if there is no new one.
    pub(crate) fn updated<'a>(&self, listed: impl Iterator<Item = &'a Digest>) -> Option<Vec<Digest>> {
        let mut all = self.new.lock().unwrap_or_else(PoisonError::into_inner).clone();
        if all.is_empty() {
            return None;
        }
        all.extend(listed.filter(|digest| self.has(digest)));
        all.sort_unstable();
        Some(all)
    }
}
