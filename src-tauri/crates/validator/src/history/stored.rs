//! A history as bytes. These are stored data: a change needs a new mark, and a reader for the old one.

use holdmark_objects::Digest;
use serde::Deserialize;

use super::listed::{Brief, Listed};
use super::revocations::{Entry, Revocations};
use super::sequence::{Break, Sequence, Taken};
use super::{Digits, History, Position};

/// The unmarked form begins with its number of sequences, which is at most 8.
const MARK: u8 = b'1';

impl History {
    pub(super) fn encode(&self) -> Vec<u8> {
        postcard::to_extend(self, vec![MARK]).unwrap_or_default()
    }

    /// It is the store's job to notice damage.
    pub(super) fn decode(stored: &[u8]) -> Self {
        match stored.split_first() {
            Some((&MARK, marked)) => postcard::from_bytes(marked),
            _ => postcard::from_bytes::<Unmarked>(stored).map(Self::from),
        }
        .unwrap_or_default()
    }
}

/// As releases stored it that kept histories in the cache.
#[derive(Deserialize)]
struct Unmarked {
    sequences: Vec<UnmarkedSequence>,
    revoked: Vec<(Digits, i64)>,
    is_followed: bool,
}

#[derive(Deserialize)]
struct UnmarkedSequence {
    uri: String,
    seen: UnmarkedPosition,
    /// Name and content.
    certificates: Vec<(Brief, Brief)>,
    taken: Option<(UnmarkedPosition, Option<UnmarkedBreak>)>,
}

#[derive(Clone, Copy, Deserialize)]
struct UnmarkedPosition {
    this_update: i64,
    number: Digits,
    next_update: i64,
    digest: Digest,
}

#[derive(Deserialize)]
enum UnmarkedBreak {
    WentBack(UnmarkedPosition),
    Renamed(String),
}

impl From<UnmarkedPosition> for Position {
    fn from(UnmarkedPosition { this_update, number, digest, .. }: UnmarkedPosition) -> Self {
        Self { this_update, number, digest }
    }
}

impl From<UnmarkedSequence> for Sequence {
    fn from(UnmarkedSequence { uri, seen, certificates, taken }: UnmarkedSequence) -> Self {
        let gap = |gap| match gap {
            UnmarkedBreak::WentBack(from) => Break::WentBack(from.into()),
            UnmarkedBreak::Renamed(from) => Break::Renamed(from),
        };
        Self {
            uri,
            seen: seen.into(),
            certificates: certificates.into_iter().map(|(_, content)| Listed { content, subject: None }).collect(),
            whole: taken.map(|(taken, why)| Taken {
                position: taken.into(),
                until: taken.next_update,
                gap: why.map(gap),
            }),
            glimpsed: None,
        }
    }
}

impl From<Unmarked> for History {
    /// Which CRL last listed an entry was not kept, so each counts as listed by the latest.
    fn from(Unmarked { sequences, revoked, is_followed }: Unmarked) -> Self {
        let latest = sequences.iter().map(|sequence| sequence.seen.this_update).max().unwrap_or_default();
        let entries = revoked.into_iter().map(|(serial, at)| Entry { serial, at, listed: latest.max(at) }).collect();
        let sequences = sequences.into_iter().map(Sequence::from).collect();
        Self { sequences, revoked: Revocations { entries, latest }, is_followed }
    }
}
