//! The checklists signed here, and revoking one.

use std::path::Path;

use holdmark_authority::ChecklistRef;
use holdmark_objects::{Number, Problem, Result, text};
use holdmark_verify::read_checklist;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::{ChecklistInfo, Publication, Register};
use crate::{Job, Service};

/// Revokes one checklist that was signed here, for everyone who has it.
#[derive(Clone, Debug, Deserialize, TS)]
pub struct RevokeRequest {
    /// A serial number, or the path of the checklist.
    pub checklist: String,
    /// Only say what would happen.
    #[serde(default)]
    pub dry_run: bool,
}

/// A revocation counts for others only once it is published.
#[derive(Clone, Debug, Serialize, TS)]
pub struct RevokeReport {
    /// With its status after the action.
    pub checklist: ChecklistInfo,
    /// What happened, or what would.
    pub summary: String,
    /// Why the revocation is still pending.
    pub problems: Vec<Problem>,
    /// Worth telling the user, but none of them failed the action.
    pub warnings: Vec<Problem>,
}

impl Service {
    /// Needs no key and no network.
    pub fn checklist_register(&self, job: &Job) -> Result<Register> {
        self.with_any_cas(job, |cas| {
            super::import::follow(cas);
            let mut register = Register::default();
            register.checklists = cas.listed_checklists()?;
            Ok(register)
        })
    }

    /// Stores the revocation, then tries to publish it. It cannot be undone.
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
            let published =
                cas.revoke(which, request.dry_run)?.map(|name| self.publish(cas, &name, job)).transpose()?;
            let Publication { problems, warnings, .. } = published.unwrap_or_default();
            let (checklist, _) = cas.checklist(which)?;
            Ok(RevokeReport { summary: checklist.revocation_summary(), checklist, problems, warnings })
        })
    }
}
