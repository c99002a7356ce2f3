//! Validates the whole RPKI, and keeps the result for searching and saving.

use std::sync::{Arc, PoisonError};

use holdmark_audit::validate::{Outputs, Validation};
use holdmark_fetch::{Purpose, anchors};
use holdmark_objects::{Fault, Result};
use serde::Deserialize;
use ts_rs::TS;

use crate::{Job, Service, SourceOptions, Unit};

pub use holdmark_audit::validate::{
    AgeBucket, AnchorResult, FindingRow, PayloadPage, PayloadQuery, PayloadRow, RepositoryResult, SaveValidation,
    ValidateAnswer, ValidateReport,
};
pub use holdmark_validator::{Counts, FindingKind};

const NOT_YET: Fault = Fault::refused("validate.not-run", "Validate first.");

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

impl Service {
    /// Failed points, bad objects and failed anchors are in the report.
    pub fn validate_rpki(&self, request: &ValidateRequest, job: &Job) -> Result<ValidateAnswer> {
        let ValidateRequest { source, save, max_findings } = request;
        let (anchors, at) = (self.stock().anchors().named_or_usual(&source.tals)?, source.time()?);
        anchors::check_any(&anchors)?;
        source.check_mirror()?;
        let (outputs, tals) = (Outputs::create(save)?, anchors::tals(&anchors));
        let task = job.task("Validating objects", Unit::Items, None);
        // The walk asks the source whether it was cancelled.
        let progress = |files: usize| drop(task.advance(files as u64));
        let trees =
            self.with_source(source, Purpose::Tree, job, |source| source.validate_trees(&tals, at, &progress))?;
        let validation = Arc::new(Validation::new(anchors, trees, source.time()?));
        *self.validation.lock().unwrap_or_else(PoisonError::into_inner) = Some(validation.clone());
        outputs.write(&validation)?;
        Ok(validation.answer(save, *max_findings))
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
        self.last_validation()?.search(query)
    }
}
