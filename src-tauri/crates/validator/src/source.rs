//! Where objects come from. A source is not trusted: whatever it returns is checked.

use holdmark_objects::{Digest, Number, Problem, Result, Tal, Timestamp};

use crate::{Point, ValidCa};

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
    Unchecked,
    /// All were found intact before, and nothing in the folder has changed since.
    Checked,
    /// Only the files of one path were kept, as in an evidence zip.
    PathOnly,
}

/// One copy of a CA's publication point.
pub trait Folder: std::any::Any + Send + Sync {
    /// `digest` is what the manifest lists for this name, and `None` for the manifest itself.
    fn read(&self, name: &str, digest: Option<&Digest>) -> Result<Option<Vec<u8>>>;

    fn completeness(&self, _manifest: &Digest) -> Completeness {
        Completeness::Unchecked
    }

    /// What [`Point::summary`] gave, if nothing in the folder has changed since.
    fn summary(&self) -> Option<&[u8]> {
        None
    }

    /// The digest of a file, if the manifest in that summary lists it.
    fn listed(&self, _name: &str) -> Option<Digest> {
        None
    }

    fn fetched_at(&self) -> Option<Timestamp> {
        None
    }
}

/// The newest copy of a point that once passed every check.
pub struct LastGood {
    pub number: Number,
    pub this_update: Timestamp,
    pub manifest: Digest,
    pub folder: Box<dyn Folder>,
    /// What [`Point::proofs`] gave for this CA's key, or nothing.
    pub proved: Vec<u8>,
}

pub struct Copies {
    /// The newest copy at hand.
    pub current: Result<Box<dyn Folder>>,
    /// Set when `current` is older than was asked for.
    pub fetch_failure: Option<Problem>,
    pub last_good: Option<LastGood>,
}

/// A trust anchor's certificate, checked against its TAL.
#[derive(Debug)]
pub struct Anchor {
    pub ca: ValidCa,
    pub der: Vec<u8>,
    pub warning: Option<Problem>,
}

pub trait Source: Sync {
    fn anchor(&self, tal: &Tal, freshness: Freshness, at: Timestamp) -> Result<Anchor>;

    /// Takes a validated CA, so that no address from an unvalidated object is ever contacted.
    fn copies(&self, ca: &ValidCa, freshness: Freshness) -> Copies;

    /// The time at which to judge what was just returned. After a long fetch, a new manifest must not seem premature.
    fn time(&self, started: Timestamp) -> Timestamp {
        started
    }

    /// Told when the current copy has failed. Another transport may have a better one.
    fn other_copy(&self, _ca: &ValidCa, _freshness: Freshness) -> Option<Box<dyn Folder>> {
        None
    }

    /// Names the server that [`Source::copies`] would wait for, so that other work can go on meanwhile.
    fn waits_for(&self, _ca: &ValidCa) -> Option<String> {
        None
    }

    /// Whether [`Point::proofs`] will be kept.
    fn keeps_proofs(&self) -> bool {
        false
    }

    /// Told when the current copy has passed every check.
    fn keep(&self, _ca: &ValidCa, _point: &Point) {}

    /// Whether anything returned so far was fetched before this run, and could be fetched again.
    fn could_be_fresher(&self) -> bool {
        false
    }

    /// Fails once the user has cancelled.
    fn check_cancelled(&self) -> Result<()> {
        Ok(())
    }
}
