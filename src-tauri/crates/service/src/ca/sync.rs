//! Syncing, and asking whether the world can see the result.

use std::time::{Duration, Instant};

use holdmark_authority::Session;
use holdmark_objects::Result;
use serde::Deserialize;
use ts_rs::TS;

use super::{Publication, SyncOptions, SyncReport, Visibility};
use crate::{Job, Service, Unit};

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

/// Asks whether validators can see what a CA has published.
#[derive(Clone, Debug, Deserialize, TS)]
pub struct VisibilityRequest {
    /// The CA's local name, which no other party sees.
    pub name: String,
    /// Keep looking for this long while the public copy differs.
    #[serde(default)]
    pub wait_seconds: u32,
}

impl Service {
    /// Does all that is due. What servers did wrong is in the report; `Err` means that no sync could run here,
    /// which is also recorded in its CA's status. A routine sync never asks anybody anything.
    pub fn ca_sync(&self, request: &SyncRequest, job: &Job) -> Result<SyncReport> {
        let service = if request.options.routine { &self.clone().unattended() } else { self };
        let sync = |cas: &Session<'_>| {
            let names = request.name.clone().map_or_else(|| cas.syncable(), |name| Ok(vec![name]))?;
            cas.sync_each(&names, &request.options, &self.transport(job))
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

    /// Fetches the CA's points as a relying party would.
    pub fn ca_visibility(&self, request: &VisibilityRequest, job: &Job) -> Result<Visibility> {
        let (start, limit) = (Instant::now(), Duration::from_secs(request.wait_seconds.into()));
        let points = self.with_cas(job, |cas| {
            loop {
                let points = cas.visibility(&request.name, &self.transport(job))?;
                if points.iter().all(|point| point.matches) || start.elapsed() >= limit {
                    return Ok(points);
                }
                let next = Visibility::next_look(start.elapsed()).min(limit);
                let task = job.task("Waiting for the repository", Unit::Items, None);
                while start.elapsed() < next {
                    task.advance(0)?;
                    std::thread::sleep(Duration::from_millis(50));
                }
            }
        })?;
        Ok(Visibility::of(points))
    }
}
