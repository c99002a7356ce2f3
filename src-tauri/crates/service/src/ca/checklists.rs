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

    /// The serial numbers of the register's entries that have every word of `wanted`, or some of the resources it names.
    pub fn checklist_search(&self, wanted: &str, job: &Job) -> Result<Vec<String>> {
        self.with_any_cas(job, |cas| cas.search_register(wanted))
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
            let Publication { problems, mut warnings, .. } = published.unwrap_or_default();
            let (checklist, _) = cas.checklist(which)?;
            warnings.extend(cas.fellows_left(&checklist.serial)?);
            Ok(RevokeReport { summary: checklist.revocation_summary(), checklist, problems, warnings })
        })
    }
}
