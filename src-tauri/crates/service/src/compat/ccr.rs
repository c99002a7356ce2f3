//! Comparing CCRs, from before that was by repository.

use std::path::PathBuf;

use serde::Deserialize;
use ts_rs::TS;

use crate::ccr::{CcrComparing, CcrDiff};
use crate::{Job, Result, Service};

#[derive(Clone, Debug, Deserialize, TS)]
#[deprecated(note = "use `CcrComparing`")]
#[doc(hidden)]
pub struct CcrDiffRequest {
    pub a: PathBuf,
    pub b: PathBuf,
    pub limit: Option<usize>,
}

impl Service {
    #[deprecated(note = "use `Service::compare_ccrs`")]
    #[doc(hidden)]
    pub fn diff_ccrs(&self, request: &CcrDiffRequest, job: &Job) -> Result<CcrDiff> {
        let CcrDiffRequest { a, b, limit } = request.clone();
        Ok(self.compare_ccrs(&CcrComparing { a, b, limit, ..CcrComparing::default() }, job)?.diff)
    }
}
