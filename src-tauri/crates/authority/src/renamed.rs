//! Internal: the record of files that were signed under another name. It alone tells Holdmark's copies from the
//! user's own files.

use holdmark_objects::Result;

use crate::Session;

/// A file that a checklist lists under another name than its own.
#[derive(Clone, Debug)]
pub struct Renamed {
    /// As listed.
    pub name: String,
    /// Of its content, in hexadecimal.
    pub sha256: String,
    /// Its own name.
    pub original: String,
    /// Where it was. A sum has no file.
    pub source: Option<String>,
    /// Where Holdmark has put copies under the listed name.
    pub copies: Vec<String>,
}

/// Internal: for the crate that hands checklists over.
#[doc(hidden)]
impl Session<'_> {
    /// Call it before any copy appears, so that none is ever unknown.
    pub fn keep_renamed(&self, serial: &str, files: &[Renamed]) -> Result<()> {
        if files.is_empty() { Ok(()) } else { self.store.keep_renamed(serial, files) }
    }

    /// Those of one checklist.
    pub fn renamed_in(&self, serial: &str) -> Result<Vec<Renamed>> {
        self.store.renamed("serial", serial)
    }

    /// Those that were ever listed under this name.
    pub fn renamed_to(&self, name: &str) -> Result<Vec<Renamed>> {
        self.store.renamed("name", name)
    }
}
