//! Matches objects against a checklist's entries (RFC 9323 sections 6 and 7).
//!
//! This needs no path: a file that differs is a fault whether or not the repositories can be reached.

use std::collections::HashMap;

use holdmark_objects::{Action, ChecklistEntry, Claims, Digest, Fault, Problem, sha256};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

const RULE: &str = "RFC 9323 section 6";
const CHANGED: Fault =
    Fault::refused("file.changed", "Do not rely on this file. Ask the sender for the one that was signed.").rule(RULE);
const CONVERTED: Fault = Fault::refused(
    "file.converted",
    "Ask the sender to send the file in a zip, which mail programs and editors leave alone.",
)
.rule("RFC 9323 section 7");
pub(crate) const RENAMED: Fault =
    Fault::refused("file.renamed", "Give the file its listed name and check again, or add --renamed.")
        .rule(RULE)
        .action(Action::TakeRenamed);
const NOT_LISTED: Fault =
    Fault::refused("file.not-listed", "Check that this file and this checklist belong together.").rule(RULE);
pub(crate) const LISTED_NAMELESS: Fault =
    Fault::refused("file.listed-nameless", "Check it as nameless, with --nameless or --data.")
        .rule(RULE)
        .action(Action::CheckNameless);
const LISTED_BY_NAME: Fault =
    Fault::refused("file.listed-by-name", "Check it as a file with its listed name.").rule(RULE);

/// How an object relates to a checklist. Only `Matches` passes; `NotSupplied` is a warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum FileStatus {
    /// Listed with this content, in the mode in which it was given.
    Matches,
    /// Its name is listed with other content.
    Changed,
    /// Neither its name nor its content is listed.
    NotListed,
    /// Its content is listed under another name.
    Renamed,
    /// Given with a name, but listed without one.
    ListedNameless,
    /// Given without a name, but listed only with one.
    ListedByName,
    /// An entry that no object was given for.
    NotSupplied,
}

impl FileStatus {
    /// For people. Programs read the serialised form, which has hyphens.
    pub fn words(self) -> &'static str {
        match self {
            Self::Matches => "matches",
            Self::Changed => "changed",
            Self::NotListed => "not listed",
            Self::Renamed => "renamed",
            Self::ListedNameless => "listed nameless",
            Self::ListedByName => "listed by name",
            Self::NotSupplied => "not supplied",
        }
    }
}

/// The result of [`Listing::find`]. It says nothing of whether the checklist is valid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FileMatch {
    /// Never [`FileStatus::NotSupplied`], which only an entry can be.
    pub status: FileStatus,
    /// The entry that the object matches, or was probably meant to.
    pub entry: Option<usize>,
}

/// A checklist's entries, indexed.
#[derive(Debug)]
pub struct Listing<'a> {
    entries: &'a [ChecklistEntry],
    by_name: HashMap<&'a str, usize>,
    named: HashMap<&'a Digest, usize>,
    nameless: HashMap<&'a Digest, usize>,
}

impl<'a> Listing<'a> {
    /// Of entries that share a digest, the first is the one that is found.
    pub fn new(claims: &'a Claims) -> Self {
        let mut listing =
            Self { entries: &claims.entries, by_name: HashMap::new(), named: HashMap::new(), nameless: HashMap::new() };
        for (index, entry) in claims.entries.iter().enumerate().rev() {
            if let Some(name) = &entry.name {
                listing.by_name.insert(name, index);
                listing.named.insert(&entry.digest, index);
            } else {
                listing.nameless.insert(&entry.digest, index);
            }
        }
        listing
    }

    /// In the checklist's order, which [`FileMatch::entry`] indexes.
    pub fn entries(&self) -> &'a [ChecklistEntry] {
        self.entries
    }

    /// Compares exactly: case counts on every system.
    pub fn has_name(&self, name: &str) -> bool {
        self.by_name.contains_key(name)
    }

    /// If not, no file is worth trying without its name.
    pub fn has_nameless(&self) -> bool {
        !self.nameless.is_empty()
    }

    /// `name` is `None` in the filename-unaware mode.
    pub fn find(&self, name: Option<&str>, digest: &Digest) -> FileMatch {
        let (named, nameless) = (self.named.get(digest).copied(), self.nameless.get(digest).copied());
        let (status, entry) = match (name, name.and_then(|name| self.by_name.get(name).copied())) {
            (_, Some(entry)) if self.entries[entry].digest == *digest => (FileStatus::Matches, Some(entry)),
            (_, Some(entry)) => (FileStatus::Changed, Some(entry)),
            (None, _) if nameless.is_some() => (FileStatus::Matches, nameless),
            (None, _) if named.is_some() => (FileStatus::ListedByName, named),
            (Some(_), _) if named.is_some() => (FileStatus::Renamed, named),
            (Some(_), _) if nameless.is_some() => (FileStatus::ListedNameless, nameless),
            _ => (FileStatus::NotListed, None),
        };
        FileMatch { status, entry }
    }

    /// Why the object shown as `label` fails. `content` is asked for only to look for a harmless-looking conversion.
    pub fn problem(&self, found: FileMatch, label: &str, content: impl FnOnce() -> Option<Vec<u8>>) -> Option<Problem> {
        let listed_as = || found.entry.and_then(|entry| self.entries[entry].name.as_deref()).unwrap_or_default();
        Some(match found.status {
            FileStatus::Matches | FileStatus::NotSupplied => return None,
            FileStatus::Renamed => {
                RENAMED.because(format!("{label} has the content that is listed as {}: it was renamed.", listed_as()))
            }
            FileStatus::ListedNameless => {
                LISTED_NAMELESS.because(format!("The content of {label} is listed, but without a name."))
            }
            FileStatus::ListedByName => {
                LISTED_BY_NAME.because(format!("The content of {label} is listed only under the name {}.", listed_as()))
            }
            FileStatus::Changed | FileStatus::NotListed => {
                match content().and_then(|content| self.conversion(found, &content)) {
                    Some(how) => CONVERTED.because(format!("{label} differs from what was signed only in that {how}.")),
                    None if found.entry.is_some() => {
                        CHANGED.because(format!("{label} is not the file that was signed under that name."))
                    }
                    None => NOT_LISTED.because(format!("{label} is not on the checklist.")),
                }
            }
        })
    }

    fn conversion(&self, found: FileMatch, content: &[u8]) -> Option<&'static str> {
        let is_signed = |original: &[u8]| {
            let digest = sha256(original);
            found.entry.map_or(self.named.contains_key(&digest) || self.nameless.contains_key(&digest), |entry| {
                self.entries[entry].digest == digest
            })
        };
        let with_ends = |end: &[u8]| {
            let lines = content.split_inclusive(|byte| *byte == b'\n');
            let mut converted = Vec::with_capacity(content.len());
            for line in lines {
                let text = line.strip_suffix(b"\r\n").or(line.strip_suffix(b"\n"));
                converted.extend_from_slice(text.unwrap_or(line));
                converted.extend_from_slice(if text.is_some() { end } else { &[] });
            }
            converted
        };
        let without_last = content.strip_suffix(b"\r\n").or(content.strip_suffix(b"\n"));
        if is_signed(&with_ends(b"\n")) {
            Some("its line ends were converted from LF to CRLF")
        } else if is_signed(&with_ends(b"\r\n")) {
            Some("its line ends were converted from CRLF to LF")
        } else if without_last.is_some_and(is_signed) {
            Some("a line end was added at its end")
        } else if is_signed(&[content, b"\n"].concat()) {
            Some("its last line end is missing")
        } else {
            content.strip_prefix(b"\xef\xbb\xbf").is_some_and(is_signed).then_some("a byte-order mark was added")
        }
    }
}
