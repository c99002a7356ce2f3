//! The checklists signed here, and revoking one.

use std::path::Path;

use holdmark_authority::ChecklistRef;
use holdmark_objects::{MAX_OBJECT_BYTES, Number, Problem, Result, text};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::{ChecklistInfo, ChecklistStatus};
use crate::{Job, Service, dates, input};

#[derive(Clone, Debug, Default, Serialize, TS)]
#[ts(export)]
pub struct ChecklistList {
    /// Newest first.
    pub checklists: Vec<ChecklistInfo>,
}

#[derive(Clone, Debug, Deserialize, TS)]
#[ts(export)]
pub struct RevokeRequest {
    /// A serial number, or the path of the checklist.
    pub checklist: String,
    /// Only say what would happen.
    #[serde(default)]
    pub dry_run: bool,
}

#[derive(Clone, Debug, Serialize, TS)]
#[ts(export)]
pub struct RevokeReport {
    pub checklist: ChecklistInfo,
    /// What happened, or what would.
    pub summary: String,
    /// Why the revocation is still pending.
    pub problems: Vec<Problem>,
    pub warnings: Vec<Problem>,
}

impl Service {
    pub fn checklist_list(&self, job: &Job) -> Result<ChecklistList> {
        self.with_any_cas(job, |cas| Ok(ChecklistList { checklists: cas.checklists()? }))
    }

    pub fn checklist_revoke(&self, request: &RevokeRequest, job: &Job) -> Result<RevokeReport> {
        let (path, der) = (Path::new(&request.checklist), &mut Vec::new());
        let which = match Number::from_hex(&text::plain(&request.checklist)) {
            Ok(serial) if !path.is_file() => ChecklistRef::Serial(serial),
            _ => {
                *der = read_checklist(path)?;
                ChecklistRef::File(der)
            }
        };
        self.with_cas(job, |cas| {
            let (problems, warnings) = (Vec::new(), Vec::new());
            if cas.revoke(which, request.dry_run)?.is_some() {
                cas.practice_world()?;
            }
            let (checklist, _) = cas.checklist(which)?;
            Ok(RevokeReport { summary: summary(&checklist), checklist, problems, warnings })
        })
    }
}

fn read_checklist(path: &Path) -> Result<Vec<u8>> {
    let bytes = input::read(path, 2 * MAX_OBJECT_BYTES as u64)?;
    Ok(text::unarmour(&bytes, "").unwrap_or(bytes))
}

fn summary(checklist: &ChecklistInfo) -> String {
    match checklist.status {
        ChecklistStatus::Active | ChecklistStatus::ResourcesLost => format!(
            "Revoking makes this checklist for {} invalid for everyone who has it. It cannot be undone.",
            checklist.resources.summary()
        ),
        ChecklistStatus::Revoked => "The checklist is revoked.".into(),
        ChecklistStatus::RevocationPending => {
            "The revocation is pending: the checklist still verifies until a sync publishes it.".into()
        }
        ChecklistStatus::Expired => {
            format!("The checklist expired on {}, so there is nothing to revoke.", dates::show(checklist.expires_at))
        }
        ChecklistStatus::Ended => "The checklist has ended with the key that signed it.".into(),
    }
}
