//! The trust anchors: the five registries' and those that the user added.

use std::path::PathBuf;

use holdmark_objects::Result;
use serde::Deserialize;
use ts_rs::TS;

use crate::{AnchorList, Service};

/// Adds a trust anchor, which can then vouch for any resources.
#[derive(Clone, Debug, Deserialize, TS)]
pub struct AddAnchorRequest {
    /// A TAL, or the name of a built-in anchor that was removed.
    pub file: PathBuf,
    /// Else the file's name.
    pub name: Option<String>,
}

impl Service {
    /// Those that count when no `--tal` is given.
    pub fn anchor_list(&self) -> Result<AnchorList> {
        self.stock().anchors().list()
    }

    /// Refuses a practice anchor, and a second one of a name or key. Of a TAL that is there, only new constraints
    /// are taken.
    pub fn anchor_add(&self, request: &AddAnchorRequest) -> Result<AnchorList> {
        self.stock().anchors().add(&request.file, request.name.as_deref())
    }

    /// A built-in anchor is only switched off, and can be added again by its name.
    pub fn anchor_remove(&self, name: &str) -> Result<AnchorList> {
        self.stock().anchors().remove(name)
    }
}
