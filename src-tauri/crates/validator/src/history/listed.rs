//! The certificates on a key's latest manifest, in brief: enough to tell whether a revoked one may have been replaced.

use std::collections::{HashMap, HashSet};

use holdmark_objects::{Certificate, Digest, KeyId, Manifest, RsyncUri};
use serde::{Deserialize, Serialize};

use super::{Digits, History, Position};

/// Certificates that are decoded for one manifest. A registry lists thousands, of which few are new.
const MAX_DECODED: usize = 256;

/// The start of a file's digest. A collision can only decide between `invalid` and `undetermined`.
pub(super) type Brief = [u8; 8];

fn briefs(manifest: &Manifest<()>) -> impl Iterator<Item = (&str, &Digest, Brief)> {
    let certificates = manifest.files().filter(|(name, _)| name.ends_with(".cer"));
    certificates.map(|(name, digest)| (name, digest, std::array::from_fn(|index| digest[index])))
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Listed {
    pub(super) content: Brief,
    /// `None` while the file is unread.
    pub(super) subject: Option<Subject>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Subject {
    key: [u8; 20],
    serial: Digits,
    begins: i64,
}

impl Subject {
    fn of(Certificate { key_id, serial, validity, .. }: Certificate) -> Self {
        Self { key: key_id.0, serial: serial.into(), begins: validity.start.as_second() }
    }
}

impl Listed {
    /// `read` gives a listed file if it is there and intact.
    pub(super) fn all(
        manifest: &Manifest<()>,
        before: &[Self],
        read: impl Fn(&str, &Digest) -> Option<Vec<u8>>,
    ) -> Vec<Self> {
        let before: HashMap<_, _> = before.iter().map(|listed| (listed.content, listed.subject)).collect();
        let is_small = briefs(manifest).count() <= MAX_DECODED;
        let mut budget = 0..if is_small || !before.is_empty() { MAX_DECODED } else { 0 };
        let listed = |(name, digest, content)| {
            let subject = match before.get(&content) {
                Some(known) if known.is_some() || !is_small => *known,
                _ => budget.next().and_then(|_| Certificate::decode(&read(name, digest)?).ok()).map(Subject::of),
            };
            Self { content, subject }
        };
        briefs(manifest).map(listed).collect()
    }
}

/// A copy of a point in which a revoked CA certificate has been met.
pub(crate) struct Used<'a> {
    pub(crate) uri: &'a RsyncUri,
    pub(crate) position: Position,
    /// `None` if it cannot be read again.
    pub(crate) manifest: Option<&'a Manifest<()>>,
}

impl History {
    /// Whether a manifest later than the one `used` has a new certificate that is unread, or an unrevoked one for this
    /// `key`. Without a key, any new one will do.
    pub(crate) fn lists_replacement(&self, used: &Used<'_>, key: Option<KeyId>) -> bool {
        let Some(later) = self.sequence(used.uri.as_str()).filter(|own| own.seen.is_later_than(&used.position)) else {
            return false;
        };
        let old: HashSet<_> = used.manifest.into_iter().flat_map(briefs).map(|(_, _, brief)| brief).collect();
        let fits = |new: Subject| {
            key.is_none_or(|key| key.0 == new.key) && self.revoked.find(new.serial, new.begins).is_none()
        };
        // One that was listed before may be absent from the copy in use, as it is from a zip.
        let replaces = |listed: &Listed| match old.contains(&listed.content) {
            true => key.is_some() && listed.subject.is_some_and(fits),
            false => listed.subject.is_none_or(fits),
        };
        later.certificates.iter().any(replaces)
    }
}
