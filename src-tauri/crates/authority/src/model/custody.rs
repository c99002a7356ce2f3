//! What one copy of a CA knows of other copies. None of it is forgotten by a later sync.

use holdmark_objects::{Digest, KeyId, Number, Timestamp};
use serde::{Deserialize, Serialize};

use super::{Ca, Class, Key, encoding};

const MANIFESTS_REMEMBERED: usize = 200;

/// Why this copy publishes nothing until it is told to take over.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Stop {
    /// When the user gave the CA to another computer.
    pub handed_over: Option<Timestamp>,
    pub sighting: Option<Sighting>,
}

/// Another copy's manifest under a key of ours.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Sighting {
    #[serde(with = "encoding")]
    pub key: KeyId,
    #[serde(with = "encoding")]
    pub number: Number,
    pub signed: Timestamp,
}

/// Why one class does nothing: its parent no longer lists a key, and a copy of this CA may have had it revoked.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Halt {
    Revoked,
    RevokedSinceBackup,
    /// The parent lists this key of another copy instead.
    Replaced(String),
}

/// Since when this copy has published without knowing what was published before.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Doubt {
    /// It came from a backup or took over, so another copy has surely run.
    Unlearnt(Timestamp),
    /// It filled an emptied repository, and a backup exists from which another copy may have run.
    Refilled(Timestamp),
}

/// How far a key's point is known to be this copy's alone.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Custody {
    /// Fingerprints of manifests that came with a backup, or were taken over.
    pub inherited: Vec<String>,
    /// Ranges of manifest numbers, both ends included, that this copy jumped over.
    pub skipped: Vec<(u64, u64)>,
    /// It came from a backup or its point was found empty, and the parent has not listed it since. Until then, what we
    /// publish for it shows nothing.
    pub unproven: bool,
    /// The parent no longer lists it, and it is never asked for again.
    pub ended: bool,
}

fn fingerprint(digest: &Digest) -> String {
    hex::encode(&digest[..8])
}

fn remember(list: &mut Vec<String>, more: impl IntoIterator<Item = String>) {
    list.extend(more);
    list.drain(..list.len().saturating_sub(MANIFESTS_REMEMBERED));
}

impl Key {
    pub(crate) fn remember_manifest(&mut self, digest: &Digest) {
        remember(&mut self.manifests, [fingerprint(digest)]);
    }

    pub(crate) fn inherit_manifest(&mut self, digest: &Digest) {
        remember(&mut self.custody.inherited, [fingerprint(digest)]);
    }

    /// For a key from a backup: what it has done so far was another copy's doing.
    pub(crate) fn change_hands(&mut self) {
        remember(&mut self.custody.inherited, self.manifests.drain(..));
        self.custody.unproven = true;
    }

    pub(crate) fn made_manifest(&self, digest: &Digest) -> bool {
        self.manifests.contains(&fingerprint(digest))
    }

    /// Whether this copy has all that the manifest could tell it.
    pub(crate) fn knows_manifest(&self, digest: &Digest) -> bool {
        self.made_manifest(digest) || self.custody.inherited.contains(&fingerprint(digest))
    }

    pub(crate) fn made_last_manifest(&self) -> bool {
        self.manifest().is_some_and(|manifest| self.made_manifest(&manifest.digest))
    }

    /// Whether a manifest with this number is ours, but older than any whose fingerprint is kept.
    pub(crate) fn has_forgotten(&self, number: Number) -> bool {
        let Some((last, other)) = self.number.to_u64().zip(number.to_u64()) else { return false };
        let was_skipped = self.custody.skipped.iter().any(|(from, to)| (*from..=*to).contains(&other));
        last.saturating_sub(other) >= MANIFESTS_REMEMBERED as u64 && !was_skipped
    }

    /// Makes the next manifest's number higher than this one.
    pub(crate) fn skip_to(&mut self, number: Number) {
        if number > self.number {
            self.custody.skipped.extend(self.number.to_u64().map(|last| last.saturating_add(1)).zip(number.to_u64()));
            self.number = number;
        }
    }

    /// Whether it has had a point, which was then emptied on purpose.
    pub(crate) fn is_withdrawn(&self) -> bool {
        self.this_update.is_some() && self.files.is_empty()
    }
}

impl Class {
    /// Whether a sync must leave its keys and their points alone.
    pub(crate) fn is_held(&self) -> bool {
        self.halt.is_some() || self.is_paused
    }
}

impl Ca {
    /// Whether another copy can have this key.
    pub(crate) fn is_in_backup(&self, key: KeyId) -> bool {
        self.backup.as_ref().is_some_and(|backup| backup.keys.contains(&key.to_string()))
    }

    /// A copy that was just restored catches up instead, whatever its backup says.
    pub(crate) fn stopped(&self) -> Option<&Stop> {
        self.stop.as_ref().filter(|_| self.restored.is_none())
    }

    /// Whether it has seen another copy publish.
    pub(crate) fn is_overtaken(&self) -> bool {
        self.stopped().is_some_and(|stop| stop.sighting.is_some())
    }
}
