//! Ties what is remembered to the CA that it was checked under, and shows if the stored copy is damaged.

use holdmark_objects::{Digest, Hasher};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::ValidCa;

pub(super) struct Seal(Hasher);

impl Seal {
    /// `more` is whatever else the checks depended on.
    pub(super) fn new(ca: &ValidCa, more: &str) -> Self {
        let mut context = Hasher::default();
        for part in [ca.key().spki(), ca.name().der(), ca.access().manifest.as_str().as_bytes(), more.as_bytes()] {
            context.update(part);
        }
        Self(context)
    }

    fn digest(&self, body: &[u8]) -> Digest {
        let mut hasher = self.0.clone();
        hasher.update(body);
        hasher.finish()
    }

    pub(super) fn close(&self, value: &impl Serialize) -> Option<Vec<u8>> {
        let body = postcard::to_stdvec(value).ok()?;
        Some([&self.digest(&body), body.as_slice()].concat())
    }

    pub(super) fn open<T: DeserializeOwned>(&self, stored: &[u8]) -> Option<T> {
        let (_, body) = stored.split_first_chunk().filter(|(digest, body)| **digest == self.digest(body))?;
        postcard::from_bytes(body).ok()
    }
}
