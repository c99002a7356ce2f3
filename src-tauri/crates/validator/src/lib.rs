//! Validates paths and whole trees from their trust anchors down.
//!
//! Objects come from a [`Source`] and the time is an argument: nothing here reads a clock, a disk or the network.

mod ca;
mod files;
mod point;
mod search;
mod source;
mod tree;

pub use ca::{MAX_DEPTH, ValidCa};
pub use files::{FileMatch, FileStatus, Listing};
pub use point::Point;
pub use search::{Link, Outcome, Search, Target, check_dates, find_path, no_path_to};
pub use source::{Anchor, Completeness, Copies, Folder, Freshness, LastGood, Source};
pub use tree::{Counts, Finding, FindingKind, ManifestSeen, RouterKey, Tree, validate_trees};
