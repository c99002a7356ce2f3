//! The practice CA, and its tree as files for other validators.

use std::path::PathBuf;

use holdmark_authority::export_practice;
use holdmark_objects::{Resources, Result};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::CaStatus;
use crate::{Job, Service};

/// Makes the practice CA, or changes what it holds.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
pub struct PracticeRequest {
    /// By default, what it already holds, or else the ranges kept for documentation.
    pub resources: Option<String>,
    /// A folder for `practice.tal` and `mirror/`, with which other validators can check it.
    pub export: Option<PathBuf>,
    /// Replace an output file that exists.
    pub force: bool,
}

/// The practice CA, whose signatures prove nothing to anyone else.
#[derive(Clone, Debug, Serialize, TS)]
pub struct PracticeReport {
    /// False if it was there already.
    pub created: bool,
    /// After any change of its resources.
    pub ca: CaStatus,
    /// The path of the exported TAL.
    pub tal: Option<String>,
    /// The path of the exported objects, for `--mirror`.
    pub mirror: Option<String>,
}

impl Service {
    /// Uses no network. An earlier export of the same anchor is brought up to date.
    pub fn practice(&self, request: &PracticeRequest, job: &Job) -> Result<PracticeReport> {
        let resources: Option<Resources> = request.resources.as_deref().map(str::parse).transpose()?;
        self.with_cas(job, |cas| {
            let created = cas.practice(resources.as_ref())?;
            let mut report = PracticeReport { created, ca: cas.status("practice")?, tal: None, mirror: None };
            if let Some(folder) = &request.export
                && let Some(world) = cas.practice_world()?
            {
                let (tal, mirror) = (folder.join("practice.tal"), folder.join("mirror"));
                export_practice(&world, &tal, &mirror, request.force)?;
                (report.tal, report.mirror) = (Some(tal.display().to_string()), Some(mirror.display().to_string()));
            }
            Ok(report)
        })
    }
}
