//! Canonical cache representations: reading and comparing them.

use std::path::PathBuf;

use holdmark_audit::ccr;
use holdmark_objects::Result;
use serde::Deserialize;
use ts_rs::TS;

use crate::{Job, Service};

pub use holdmark_audit::ccr::{
    Bounded, CcrDiff, CcrFindReport, CcrSummary, Changes, HeldManifest, Holding, ManifestChange, ManifestChanges,
    ManifestInfo, ProvidersChange, RouterKeyInfo, StateSummary, StateTally,
};
pub use holdmark_objects::Providers;
pub use holdmark_objects::ccr::{Layout, State};

/// Asks what one CCR holds.
#[derive(Clone, Debug, Deserialize, TS)]
pub struct CcrRequest {
    /// Plain or gzipped.
    pub file: PathBuf,
}

/// Compares what two validators saw, or one at two times.
#[derive(Clone, Debug, Deserialize, TS)]
pub struct CcrDiffRequest {
    /// The one to compare against.
    pub a: PathBuf,
    /// "Added" and "newer" describe this one.
    pub b: PathBuf,
    /// Of each list; else 200.
    pub limit: Option<usize>,
}

/// Asks whether a validator has seen what one of our CAs has issued.
#[derive(Clone, Debug, Deserialize, TS)]
pub struct CcrFindRequest {
    /// That validator's CCR.
    pub file: PathBuf,
    /// Else the only one.
    pub ca: Option<String>,
    /// Of each list; else 200.
    pub limit: Option<usize>,
}

impl Service {
    /// Reads a CCR with every check.
    pub fn open_ccr(&self, request: &CcrRequest, job: &Job) -> Result<CcrSummary> {
        ccr::summary(&request.file, job)
    }

    /// Both files get every check first. A CCR is not signed, so it is only as good as its sender.
    pub fn diff_ccrs(&self, CcrDiffRequest { a, b, limit }: &CcrDiffRequest, job: &Job) -> Result<CcrDiff> {
        ccr::diff(a, b, *limit, job)
    }

    /// Needs no key and no network.
    pub fn find_in_ccr(&self, CcrFindRequest { file, ca, limit }: &CcrFindRequest, job: &Job) -> Result<CcrFindReport> {
        let (name, issued) = self.with_cas(job, |cas| {
            let name = cas.keeper(ca.as_deref(), &[])?.name().to_owned();
            cas.issued(&name).map(|issued| (name, issued))
        })?;
        ccr::find(file, name, (&issued.manifests, &issued.payloads, &issued.aspas), *limit, job)
    }
}
