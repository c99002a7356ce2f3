//! The result of validating the whole RPKI: its report, a search of its payloads, and its files.

mod export;
mod report;
mod search;

use std::path::PathBuf;

use holdmark_fetch::anchors::NamedTal;
use holdmark_objects::{Result, Timestamp, names_paths};
use holdmark_system::files::Output;
use holdmark_validator::Tree;
pub use report::{AgeBucket, AnchorResult, FindingRow, RepositoryResult, ValidateAnswer, ValidateReport};
pub use search::{PayloadPage, PayloadQuery, PayloadRow};
use serde::Deserialize;
use ts_rs::TS;

/// Files to write from a validation.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
pub struct SaveValidation {
    /// Gzipped if the name ends in `.gz`.
    pub ccr: Option<PathBuf>,
    /// The payloads, as CSV.
    pub vrps: Option<PathBuf>,
    /// Replace an output file that exists.
    pub force: bool,
}

/// Every tree of one run. It is kept in memory only.
pub struct Validation {
    at: Timestamp,
    trees: Vec<(NamedTal, Tree)>,
}

impl Validation {
    /// `trees` are in the order of `anchors`, and `at` is the time that a CCR of it is to give.
    pub fn new(anchors: Vec<NamedTal>, trees: Vec<Tree>, at: Timestamp) -> Self {
        Self { at, trees: anchors.into_iter().zip(trees).collect() }
    }
}

/// The files of a [`SaveValidation`], opened early so that a bad path fails before the run.
pub struct Outputs {
    ccr: Option<Output>,
    vrps: Option<Output>,
}

impl Outputs {
    /// Nothing appears under their names yet.
    pub fn create(request: &SaveValidation) -> Result<Self> {
        let create =
            |path: &Option<PathBuf>| path.as_deref().map(|path| Output::create(path, request.force)).transpose();
        Ok(Self { ccr: create(&request.ccr)?, vrps: create(&request.vrps)? })
    }

    /// Each whole or not at all.
    pub fn write(self, validation: &Validation) -> Result<()> {
        let (ccr, vrps) = rayon::join(
            || self.ccr.map_or(Ok(()), |output| crate::ccr::save(&mut export::ccr(validation), output)),
            || self.vrps.map_or(Ok(()), |output| export::write_vrps(validation, output)),
        );
        ccr.and(vrps)
    }
}

names_paths! { SaveValidation { ; writes ccr, vrps if force } }
