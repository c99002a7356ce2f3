//! What one manifest and its CRL add to the history of their key.

use holdmark_objects::{Crl, Digest, Manifest, Timestamp};

use super::listed::Listed;
use super::revocations::Entry;
use super::sequence::{Sequence, Taken};
use super::{Bar, History, Position, Standing, time};
use crate::ValidCa;

/// Manifest addresses for one key. A real CA has one, or two during a move.
const MAX_SEQUENCES: usize = 8;
/// Revocations kept after they have left the CRL, for a key that a search has passed through.
const MAX_LAPSED: usize = 250_000;
/// The same for the 50,000 other keys, each of which revokes a manifest's certificate every few hours.
const MAX_LAPSED_UNFOLLOWED: usize = 64;

/// Something new that a CA key has signed. A [`crate::source::Memory`] stores the result of [`Lesson::apply`].
#[derive(Debug)]
pub struct Lesson {
    key: Digest,
    uri: String,
    /// `None` if only the revocations count.
    position: Option<Position>,
    certificates: Vec<Listed>,
    revoked: Vec<Entry>,
    /// When it was read.
    at: Timestamp,
    /// Of the CRL.
    issued: i64,
    /// Set if an answer rests on this manifest.
    taken: Option<Taken>,
    /// Set if the point's other files were not looked for.
    is_glimpse: bool,
    is_followed: bool,
}

impl Lesson {
    /// Both signatures must have been checked, and the whole `manifest` must list the CRL. `read` gives its intact files.
    pub(crate) fn new(
        (ca, known): (&ValidCa, &History),
        (manifest, position): (&Manifest<()>, Position),
        (crl, at): (&Crl, Timestamp),
        read: impl Fn(&str, &Digest) -> Option<Vec<u8>>,
    ) -> Self {
        let uri = ca.access().manifest.to_string();
        let before = known.sequence(&uri).map_or(&[][..], |sequence| &sequence.certificates);
        Self {
            key: History::key(ca.key().id(), ca.name()),
            position: Some(position),
            certificates: Listed::all(manifest, before, read),
            uri,
            revoked: Entry::all_on(crl),
            issued: crl.period.start.as_second(),
            at,
            taken: None,
            is_glimpse: false,
            is_followed: false,
        }
    }

    /// For a manifest that is in use, and that others must follow `until` then.
    pub(crate) fn taken(self, standing: &Standing, until: Timestamp, is_glimpse: bool) -> Self {
        let taken = |position| Taken { position, until: until.as_second(), gap: standing.gap.clone() };
        Self { taken: self.position.map(taken), is_glimpse, ..self }
    }

    /// For a manifest dated far ahead, which would make all that follow it look like replays.
    pub(crate) fn revocations_only(self) -> Self {
        Self { position: None, ..self }
    }

    pub(crate) fn followed(self) -> Self {
        Self { is_followed: true, ..self }
    }

    /// What [`crate::source::Memory::history`] will be asked for.
    pub fn key(&self) -> &Digest {
        &self.key
    }

    /// Whether a verdict may rest on this key, so that its history should never be dropped for its age.
    pub fn is_followed(&self) -> bool {
        self.is_followed
    }

    /// The date of its CRL, by the CA's clock.
    pub fn issued(&self) -> Timestamp {
        time(self.issued)
    }

    /// The history to store in place of `stored`, which is empty at first.
    ///
    /// Read and write in one transaction: then no revocation is lost, in whatever order several processes learn.
    pub fn apply(&self, stored: &[u8]) -> Vec<u8> {
        let mut history = History::decode(stored);
        history.learn(self);
        history.encode()
    }
}

impl History {
    /// Whether this manifest has been taken before, so that it has nothing to teach.
    pub(crate) fn has_taken(&self, ca: &ValidCa, position: &Position, bar: Bar) -> bool {
        let taken = self.sequence(ca.access().manifest.as_str()).and_then(|own| own.taken(bar));
        taken.is_some_and(|taken| taken.position == *position)
    }

    pub(crate) fn has_seen(&self, ca: &ValidCa, position: &Position) -> bool {
        self.sequence(ca.access().manifest.as_str()).is_some_and(|own| own.seen == *position)
    }

    pub(crate) fn is_followed(&self) -> bool {
        self.is_followed
    }

    pub(crate) fn learn(&mut self, lesson: &Lesson) {
        self.is_followed |= lesson.is_followed;
        let known = self.sequence(&lesson.uri);
        // A CRL that does not continue the sequence may lack entries for another reason than their expiry.
        let continues = known.is_none_or(|known| lesson.position.is_some_and(|new| new.follows(&known.seen)));
        let limit = if self.is_followed || !continues { MAX_LAPSED } else { MAX_LAPSED_UNFOLLOWED };
        self.revoked.add(&lesson.revoked, lesson.position.map(|_| lesson.issued), limit);
        self.add_manifest(lesson);
    }

    fn add_manifest(&mut self, lesson: &Lesson) {
        let Some(position) = lesson.position else { return };
        let mut sequence = match self.sequences.iter().position(|known| known.uri == lesson.uri) {
            Some(index) => self.sequences.remove(index),
            None => Sequence {
                uri: lesson.uri.clone(),
                seen: position,
                certificates: Vec::new(),
                whole: None,
                glimpsed: None,
            },
        };
        if position >= sequence.seen || sequence.seen.was_misdated(&position, lesson.at) {
            (sequence.seen, sequence.certificates) = (position, lesson.certificates.clone());
        }
        if let Some(taken) = &lesson.taken {
            // Another process may have taken a later one meanwhile.
            let replaces = |old: &Option<Taken>| {
                let follows = |old: &Taken| position == old.position || position.follows(&old.position);
                taken.gap.is_some() || old.as_ref().is_none_or(follows)
            };
            if replaces(&sequence.glimpsed) && replaces(&sequence.whole) {
                sequence.glimpsed = lesson.is_glimpse.then(|| taken.clone());
            }
            if !lesson.is_glimpse && replaces(&sequence.whole) {
                sequence.whole = Some(taken.clone());
            }
        }
        self.sequences.insert(0, sequence);
        self.sequences.truncate(MAX_SEQUENCES);
    }
}
