//! Syncing, and asking whether the world can see the result.

use std::time::{Duration, Instant};

use holdmark_authority::Session;
use holdmark_objects::{Problem, Result};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::{PointVisibility, SyncOptions, SyncOutcome};
use crate::{Job, Service, Unit};

#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
pub struct SyncRequest {
    /// By default, every delegated CA.
    pub name: Option<String>,
    #[serde(flatten)]
    pub options: SyncOptions,
}

#[derive(Clone, Debug, Default, Serialize, TS)]
pub struct SyncReport {
    pub dry_run: bool,
    pub cas: Vec<SyncOutcome>,
    /// Those of every CA, each naming its CA.
    pub problems: Vec<Problem>,
    pub warnings: Vec<Problem>,
}

/// How the sync that follows a change went. The change itself is stored either way.
#[derive(Clone, Debug, Default, Serialize, TS)]
pub struct Publication {
    /// It is not in the repository yet, and every sync will try again.
    pub pending: bool,
    /// Why not.
    pub problems: Vec<Problem>,
    pub warnings: Vec<Problem>,
}

#[derive(Clone, Debug, Deserialize, TS)]
pub struct VisibilityRequest {
    pub name: String,
    /// Keep looking for this long while the public copy differs.
    #[serde(default)]
    pub wait_seconds: u32,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct Visibility {
    pub visible: bool,
    pub summary: String,
    pub points: Vec<PointVisibility>,
}

impl Service {
    pub fn ca_sync(&self, request: &SyncRequest, job: &Job) -> Result<SyncReport> {
        let sync = |cas: &Session<'_>| {
            let (names, transport) =
                (request.name.clone().map_or_else(|| cas.syncable(), |name| Ok(vec![name]))?, self.transport(job));
            names.iter().map(|name| cas.sync(name, &request.options, &transport)).collect::<Result<Vec<_>>>()
        };
        let cas = if request.name.is_some() { self.with_cas(job, sync) } else { self.with_any_cas(job, sync) }?;
        let all = |of: fn(&SyncOutcome) -> &Vec<Problem>| {
            cas.iter().flat_map(|ca| of(ca).iter().map(|problem| problem.clone().about(&ca.ca))).collect()
        };
        Ok(SyncReport {
            dry_run: request.options.dry_run,
            problems: all(|ca| &ca.problems),
            warnings: all(|ca| &ca.warnings),
            cas,
        })
    }

    /// Syncs after a change. Trouble that did not keep the change from being published is only a warning.
    pub(super) fn publish(&self, cas: &Session<'_>, name: &str, job: &Job) -> Result<Publication> {
        let outcome = cas.sync(name, &SyncOptions::default(), &self.transport(job));
        let (mut problems, mut warnings) =
            outcome.map_or_else(|problem| (vec![problem], Vec::new()), |done| (done.problems, done.warnings));
        let pending = cas.status(name)?.pending;
        if !pending && problems.iter().all(|problem| problem.kind != crate::ProblemKind::Local) {
            warnings.append(&mut problems);
        }
        Ok(Publication { pending, problems, warnings })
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
                // Often at first, then no more than once a minute.
                let next = (start.elapsed()
                    + (start.elapsed() / 2).clamp(Duration::from_millis(500), Duration::from_secs(60)))
                .min(limit);
                let task = job.task("Waiting for the repository", Unit::Items, None);
                while start.elapsed() < next {
                    task.advance(0)?;
                    std::thread::sleep(Duration::from_millis(50));
                }
            }
        })?;
        let summary = match points.iter().find(|point| !point.matches) {
            None if points.is_empty() => "The CA has published nothing yet.".into(),
            None => "The world can see it: the public copy matches.".into(),
            Some(PointVisibility { public_number: Some(public), manifest_number: ours, .. }) => {
                format!("Not yet: the public copy has manifest {public}, and ours is {ours}.")
            }
            Some(_) => "Not yet: the public copy is missing or cannot be read.".into(),
        };
        Ok(Visibility { visible: !points.is_empty() && points.iter().all(|point| point.matches), summary, points })
    }
}
