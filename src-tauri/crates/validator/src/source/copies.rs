//! The copies of a publication point that a source hands over.

use holdmark_objects::{Digest, Number, Problem, Result, Timestamp};

use crate::ValidCa;

/// How old a source's data may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Freshness {
    /// Whatever is at hand; fetch nothing.
    Stored,
    /// Fetched within the last few minutes.
    Recent,
    /// Fetched during this run.
    Now,
}

/// What is known about the files that a manifest lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Completeness {
    /// Nothing: each one has to be read and hashed.
    Unchecked,
    /// All were found intact before, and nothing in the folder has changed since.
    Checked,
    /// Only the files of one path were kept, as in an evidence zip.
    PathOnly,
}

/// Which certificates of a point a quick search needs, beside its manifest and CRL.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wanted<'a> {
    /// This is the issuer's own point.
    NoCertificate,
    /// The one with this name, which is one that a manifest may list.
    Certificate(&'a str),
    /// Nothing tells which of them is on the path.
    AnyCertificate,
}

/// One copy of a CA's publication point.
pub trait Folder: std::any::Any + Send + Sync {
    /// `digest` is what the manifest lists for this name, and `None` for the manifest itself.
    fn read(&self, name: &str, digest: Option<&Digest>) -> Result<Option<Vec<u8>>>;

    /// For the manifest with this digest. The validator believes the answer, and skips the check.
    fn completeness(&self, _manifest: &Digest) -> Completeness {
        Completeness::Unchecked
    }

    /// What [`Point::summary`](crate::Point::summary) gave, if nothing in the folder has changed since.
    fn summary(&self) -> Option<&[u8]> {
        None
    }

    /// The digest of a file, if the manifest in that summary lists it.
    fn listed(&self, _name: &str) -> Option<Digest> {
        None
    }

    /// When this copy was last known to be current.
    fn fetched_at(&self) -> Option<Timestamp> {
        None
    }

    /// Whether this is what the repository serves now. Only such a copy can show that something is absent.
    fn is_current(&self) -> bool {
        false
    }

    /// The relay that it came through, which may have withheld a later copy.
    fn relay(&self) -> Option<&str> {
        None
    }

    /// Told when something in it has failed a check. A stored copy may itself be damaged, and worth fetching again.
    fn suspect(&self) {}
}

/// The newest copy of a point that once passed every check.
pub struct LastGood {
    /// Of its manifest.
    pub number: Number,
    /// Of its manifest.
    pub this_update: Timestamp,
    /// The digest of its manifest.
    pub manifest: Digest,
    /// Reads that manifest and the files as it listed them. They are checked again.
    pub folder: Box<dyn Folder>,
    /// What [`Point::proofs`](crate::Point::proofs) gave for this CA's key, or nothing.
    pub proved: Vec<u8>,
}

/// What a source has of one publication point.
pub struct Copies {
    /// The newest copy at hand.
    pub current: Result<Box<dyn Folder>>,
    /// Set when `current` is older than was asked for.
    pub fetch_failure: Option<Problem>,
    /// To fall back on if `current` fails.
    pub last_good: Option<LastGood>,
}

/// A trust anchor's certificate, checked against its TAL.
#[derive(Debug)]
pub struct Anchor {
    /// Made by [`ValidCa::anchor`].
    pub ca: ValidCa,
    /// Kept for evidence.
    pub der: Vec<u8>,
    /// Set if a stored certificate stands in for one that could not be fetched.
    pub warning: Option<Problem>,
}
