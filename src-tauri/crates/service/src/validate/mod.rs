//! Validates the whole RPKI, and keeps the result for searching and saving.

pub(crate) mod export;
mod report;
mod search;

use std::path::PathBuf;
use std::sync::{Arc, PoisonError};

use holdmark_fetch::{Job, Purpose, Unit};
use holdmark_objects::{Fault, Result, Tal, Timestamp};
use holdmark_validator::Tree;
pub use holdmark_validator::{Counts, FindingKind};
pub use report::{AgeBucket, AnchorResult, FindingRow, RepositoryResult, ValidateAnswer, ValidateReport};
pub use search::{PayloadPage, PayloadQuery, PayloadRow};
use serde::Deserialize;
use ts_rs::TS;

use crate::anchors::{NO_ANCHORS, NamedTal};
use crate::output::Output;
use crate::{Service, SourceOptions};

const NOT_YET: Fault = Fault::refused("validate.not-run", "Validate first.");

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

/// Validates every tree, bringing each repository up to date first.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
pub struct ValidateRequest {
    /// Which trust anchors count, and where objects come from.
    pub source: SourceOptions,
    /// Checked before the run, so that a bad path fails early.
    pub save: SaveValidation,
    /// List at most this many findings; all are counted.
    pub max_findings: Option<usize>,
}

pub(crate) struct Validation {
    at: Timestamp,
    trees: Vec<(NamedTal, Tree)>,
}

impl Service {
    /// Failed points, bad objects and failed anchors are in the report.
    pub fn validate(&self, request: &ValidateRequest, job: &Job) -> Result<ValidateReport> {
        Ok(self.validate_with_warnings(request, job)?.report)
    }

    /// As [`Service::validate`], with what is worth knowing although it failed nothing.
    pub fn validate_with_warnings(&self, request: &ValidateRequest, job: &Job) -> Result<ValidateAnswer> {
        let (anchors, at) = (self.anchors_for(&request.source.tals)?, request.source.time()?);
        NO_ANCHORS.unless(!anchors.is_empty(), "There is no trust anchor.")?;
        request.source.check_mirror()?;
        let outputs = Outputs::create(&request.save)?;
        let tals: Vec<Tal> = anchors.iter().map(|anchor| anchor.tal.clone()).collect();
        let task = job.task("Validating objects", Unit::Items, None);
        // The walk asks the source whether it was cancelled.
        let progress = |files: usize| drop(task.advance(files as u64));
        let trees = self
            .with_source(&request.source, Purpose::Tree, job, |source| source.validate_trees(&tals, at, &progress))?;
        let validation =
            Arc::new(Validation { at: request.source.time()?, trees: anchors.into_iter().zip(trees).collect() });
        *self.validation.lock().unwrap_or_else(PoisonError::into_inner) = Some(validation.clone());
        outputs.write(&validation)?;
        Ok(ValidateAnswer::new(&validation, request))
    }

    fn last_validation(&self) -> Result<Arc<Validation>> {
        let last = self.validation.lock().unwrap_or_else(PoisonError::into_inner).clone();
        last.ok_or_else(|| NOT_YET.because("Nothing has been validated since Holdmark was started."))
    }

    /// From the last validation of this service, which is kept in memory only.
    pub fn save_validation(&self, request: &SaveValidation) -> Result<()> {
        Outputs::create(request)?.write(&*self.last_validation()?)
    }

    /// In the last validation of this service; fails if there has been none.
    pub fn search_payloads(&self, query: &PayloadQuery) -> Result<PayloadPage> {
        search::search(&*self.last_validation()?, query)
    }
}

struct Outputs {
    ccr: Option<Output>,
    vrps: Option<Output>,
}

impl Outputs {
    fn create(request: &SaveValidation) -> Result<Self> {
        let create =
            |path: &Option<PathBuf>| path.as_deref().map(|path| Output::create(path, request.force)).transpose();
        Ok(Self { ccr: create(&request.ccr)?, vrps: create(&request.vrps)? })
    }

    fn write(self, validation: &Validation) -> Result<()> {
        let (ccr, vrps) = rayon::join(
            || self.ccr.map_or(Ok(()), |output| crate::ccr::save(&mut export::ccr(validation), output)),
            || self.vrps.map_or(Ok(()), |output| export::write_vrps(validation, output)),
        );
        ccr.and(vrps)
    }
}
