//! Syncing.

use holdmark_authority::Session;
use holdmark_objects::Result;
use serde::Deserialize;
use ts_rs::TS;

use super::{ChangeKind, Publication, SyncOptions, SyncReport};
use crate::{Job, Service};

/// Brings certificates and the repository up to date.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
pub struct SyncRequest {
    /// By default, every delegated CA.
    pub name: Option<String>,
    /// Its keys stand beside `name` in JSON.
    #[serde(flatten)]
    pub options: SyncOptions,
}

impl Service {
    /// Does all that is due. What servers did wrong is in the report; `Err` means that no sync could run here,
    /// which is also recorded in its CA's status. A routine sync never asks anybody anything.
    pub fn ca_sync(&self, request: &SyncRequest, job: &Job) -> Result<SyncReport> {
        let service = if request.options.routine { &self.clone().unattended() } else { self };
        let sync = |cas: &Session<'_>| {
            let names = request.name.clone().map_or_else(|| cas.syncable(), |name| Ok(vec![name]))?;
            let before: Vec<_> = names.iter().map(|name| cas.ever_held(name)).collect();
            let mut outcomes = cas.sync_each(&names, &request.options, &self.transport(job))?;
            for (outcome, before) in outcomes.iter_mut().zip(before) {
                if outcome.changes.iter().any(|change| change.kind == ChangeKind::Certify) && !request.options.dry_run {
                    outcome.warnings.extend(self.left_behind(cas, &outcome.ca, &before, job));
                }
            }
            Ok(outcomes)
        };
        let has_work = request.name.is_some() || self.authority.has_state();
        let cas = if has_work { service.with_cas(job, sync)? } else { Vec::new() };
        Ok(SyncReport::of(cas, request.options.dry_run))
    }

    /// Syncs after a change.
    pub(super) fn publish(&self, cas: &Session<'_>, name: &str, job: &Job) -> Result<Publication> {
        let outcome = cas.sync(name, &SyncOptions::default(), &self.transport(job));
        Ok(Publication::of(outcome, cas.status(name)?.pending))
    }
}
