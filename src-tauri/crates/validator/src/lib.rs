//! Decides what is valid: one checklist with [`judge`], or whole trees with [`Sources::validate_trees`].
//!
//! Objects come from [`Sources`] and the time is an argument: nothing here reads a clock, a disk or the network.
//! A checklist passes only as a [`ValidChecklist`], which nothing but [`judge`] can make.
//!
//! Files can be matched with no source at all, which shows a fault but never a pass:
//!
//! ```
//! use holdmark_objects::{ChecklistEntry, Claims, sha256};
//! use holdmark_validator::{FileStatus, Listing};
//!
//! let entry = ChecklistEntry { name: Some("loa.txt".into()), digest: sha256(b"AS64496 may announce it.") };
//! let claims = Claims { resources: "192.0.2.0/24".parse()?, entries: vec![entry] };
//! let found = Listing::new(&claims).find(Some("loa.txt"), &sha256(b"AS64511 may announce it."));
//! assert_eq!(found.status, FileStatus::Changed);
//! # Ok::<(), holdmark_objects::Problem>(())
//! ```

#![deny(missing_docs)]

mod ca;
mod clock;
mod compat;
mod files;
mod history;
#[doc(hidden)]
pub mod lookup;
mod path;
mod point;
#[doc(hidden)]
pub mod published;
#[doc(hidden)]
pub mod record;
mod search;
pub mod source;
mod tree;
mod verdict;

pub use ca::{MAX_DEPTH, ValidCa};
pub use clock::{Skew, blames_clock};
#[expect(deprecated, reason = "released names")]
pub use compat::{OriginState, RoaIndex, Source, find_path, validate_branches, validate_trees};
pub use files::{FileMatch, FileStatus, Listing};
pub use history::{Lesson, Revocation};
pub use path::{Path, PathCertificate};
pub use point::Point;
pub use search::{Link, Outcome, Search, Target, check_dates, no_path_to};
pub use source::Sources;
pub use source::copies::{Anchor, Completeness, Copies, Folder, Freshness, LastGood, Wanted};
pub use tree::{Counts, Finding, FindingKind, ManifestSeen, RouterKey, Tree};
pub use verdict::{Case, Cause, Judgement, Object, Ruling, Searched, Searcher, ValidChecklist, Verdict, judge};
#[doc(hidden)]
pub use {
    clock::is_lapse,
    history::{Lookout, Marks},
    search::is_revoked_later,
    search::own::{FoundKey, OwnKey, OwnPath, Standing, is_taken_away, key_revoked, no_longer_holds},
};

/// Internal: each of this crate's faults that has an action.
#[doc(hidden)]
pub const ACTIONABLE: &[holdmark_objects::Fault] = &[
    clock::DOUBTFUL,
    clock::WRONG,
    files::LISTED_NAMELESS,
    files::RENAMED,
    published::RELAYED,
    search::age::NOT_IN_EVIDENCE,
    search::age::OLD_CACHE,
    search::age::OLD_COPY,
    search::age::RELAYED,
    search::own::OTHER_ADDRESS,
    search::quick::QUICK,
    search::revoked::REPLACED,
    verdict::NO_FILES,
];
