//! Pairs the manifests of two CCRs by their CA, and says which of each pair is later.

use std::cmp::Ordering;

use holdmark_objects::Timestamp;
use holdmark_objects::ccr::{Layout, ManifestInstance};
use serde::Serialize;
use ts_rs::TS;

use super::{Bounded, paired};

/// A manifest as a CCR records it.
#[derive(Clone, Debug, Serialize, TS)]
pub struct ManifestInfo {
    /// Where it was published.
    pub locations: Vec<String>,
    /// Decimal; it may have 48 digits.
    pub number: String,
    /// Null in layouts that lack it.
    #[ts(type = "string | null")]
    pub this_update: Option<Timestamp>,
    /// The key of the CA.
    pub issuer: String,
    /// The SHA-256 of the file, in hexadecimal.
    pub hash: String,
    /// Of the manifest's file, in bytes.
    pub size: u32,
    /// The keys of the child CAs that the validator accepted under it.
    pub subordinates: Vec<String>,
}

impl From<&ManifestInstance> for ManifestInfo {
    fn from(manifest: &ManifestInstance) -> Self {
        Self {
            locations: manifest.locations.iter().map(|location| location.uri.clone()).collect(),
            number: manifest.number.to_string(),
            this_update: manifest.this_update,
            issuer: manifest.issuer.to_string(),
            hash: hex::encode(manifest.hash),
            size: manifest.size,
            subordinates: manifest.subordinates.iter().map(ToString::to_string).collect(),
        }
    }
}

/// One CA's manifest in two files.
#[derive(Clone, Debug, Serialize, TS)]
pub struct ManifestChange {
    /// In the first.
    pub a: ManifestInfo,
    /// In the second.
    pub b: ManifestInfo,
}

/// From A to B.
#[derive(Clone, Debug, Serialize, TS)]
pub struct ManifestChanges {
    /// Of CAs that only the second file has.
    pub added: Bounded<ManifestInfo>,
    /// Of CAs that only the first has.
    pub gone: Bounded<ManifestInfo>,
    /// The second file has the later one.
    pub newer: Bounded<ManifestChange>,
    /// The second file has the earlier one.
    pub older: Bounded<ManifestChange>,
    /// Different files of which neither is later.
    pub conflicting: Bounded<ManifestChange>,
    /// The same file, under which the two validators accept different child CAs.
    pub other_subordinates: Bounded<ManifestChange>,
    /// How many are alike in both.
    pub same: usize,
}

/// How one manifest of a CA stands to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Succession {
    Same,
    Newer,
    Older,
    Conflicting,
}

impl Succession {
    /// What `b` is, seen from `a`.
    pub(super) fn between(a: &ManifestInstance, b: &ManifestInstance) -> Self {
        let by_time = a.this_update.zip(b.this_update).map(|(a, b)| b.cmp(&a));
        let by_number = b.number.cmp(&a.number);
        // Numbers may start again under a new file name (RFC 9981 section 2).
        let order = if file_name(a) == file_name(b) { by_number } else { by_time.unwrap_or(by_number) };
        match order.then(by_time.unwrap_or(Ordering::Equal)) {
            _ if a.hash == b.hash => Self::Same,
            Ordering::Greater => Self::Newer,
            Ordering::Less => Self::Older,
            Ordering::Equal => Self::Conflicting,
        }
    }
}

pub(super) fn uri(manifest: &ManifestInstance) -> &str {
    manifest.locations.first().map_or("", |location| &location.uri)
}

fn file_name(manifest: &ManifestInstance) -> &str {
    uri(manifest).rsplit('/').next().unwrap_or_default()
}

pub(super) type Pair<'a> = (Option<&'a ManifestInstance>, Option<&'a ManifestInstance>);

/// A key nearly always has one manifest. Where it has several, they pair by hash, then by address, then by key alone.
pub(super) fn pairs<'a>(a: &'a [ManifestInstance], b: &'a [ManifestInstance]) -> Vec<Pair<'a>> {
    let (mut pairs, mut left) = (Vec::new(), [Vec::from_iter(a), Vec::from_iter(b)]);
    pair_by(&mut pairs, &mut left, |manifest| &manifest.hash);
    pair_by(&mut pairs, &mut left, |manifest| (manifest.issuer, uri(manifest)));
    pair_by(&mut pairs, &mut left, |manifest| manifest.issuer);
    let [a, b] = left;
    pairs.extend(a.into_iter().map(|a| (Some(a), None)).chain(b.into_iter().map(|b| (None, Some(b)))));
    pairs
}

fn pair_by<'a, K: Ord>(
    pairs: &mut Vec<Pair<'a>>,
    left: &mut [Vec<&'a ManifestInstance>; 2],
    key: fn(&'a ManifestInstance) -> K,
) {
    let [mut a, mut b] = std::mem::take(left);
    for side in [&mut a, &mut b] {
        side.sort_by_cached_key(|manifest| key(manifest));
    }
    for pair in paired(a, b, key) {
        match pair {
            (Some(_), Some(_)) => pairs.push(pair),
            (a, b) => {
                left[0].extend(a);
                left[1].extend(b);
            }
        }
    }
}

impl ManifestChanges {
    /// `older` is the earlier layout of the two files, which may have no subordinates to compare.
    pub(super) fn between(a: &[ManifestInstance], b: &[ManifestInstance], older: Layout, limit: usize) -> Self {
        let subordinates = older >= Layout::G2;
        let mut pairs = pairs(a, b);
        let count = pairs.len();
        pairs.retain(|pair| {
            !matches!(pair, (Some(a), Some(b)) if a.hash == b.hash && (!subordinates || a.subordinates == b.subordinates))
        });
        pairs.sort_by_cached_key(|(a, b)| b.or(*a).map(uri));
        let changed = |wanted: Succession| {
            let both = pairs.iter().filter_map(|(a, b)| a.zip(*b)).filter(|(a, b)| Succession::between(a, b) == wanted);
            Bounded::of(both, limit, |(a, b)| ManifestChange { a: a.into(), b: b.into() })
        };
        Self {
            added: Bounded::of(pairs.iter().filter_map(|(a, b)| b.filter(|_| a.is_none())), limit, Into::into),
            gone: Bounded::of(pairs.iter().filter_map(|(a, b)| a.filter(|_| b.is_none())), limit, Into::into),
            newer: changed(Succession::Newer),
            older: changed(Succession::Older),
            conflicting: changed(Succession::Conflicting),
            other_subordinates: changed(Succession::Same),
            same: count - pairs.len(),
        }
    }

    pub(super) fn changed(&self) -> usize {
        self.newer.count + self.older.count + self.conflicting.count + self.other_subordinates.count
    }
}
