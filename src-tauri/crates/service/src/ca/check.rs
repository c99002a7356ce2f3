//! Asks whether the world can see a CA, and whether a recipient will accept what it signs.

use std::time::{Duration, Instant};

use holdmark_authority::Session;
use holdmark_objects::Result;
use holdmark_signing::Lookup;
use serde::Deserialize;
use ts_rs::TS;

use super::import::follow;
use super::{CaCheck, Visibility};
use crate::{Job, Service, SourceOptions, Unit};

/// Checks a delegated or an imported CA as a recipient would.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
pub struct CaCheckRequest {
    /// The CA's local name, which no other party sees.
    pub name: String,
    /// Keep looking for this long while waiting could help.
    pub wait_seconds: u32,
    /// Other trust anchors, or a mirror. Another time and working offline are refused.
    pub source: SourceOptions,
}

impl Service {
    pub(crate) fn lookup<'a>(&'a self, source: &'a SourceOptions, job: &'a Job) -> Lookup<'a> {
        Lookup::new(self.stock(), source, move || self.memory(source.learning(), job), job)
    }

    /// Validates each key's path on fresh data, and compares a delegated CA's public copy with its own. What is found
    /// is kept for the list of checklists.
    pub fn ca_check(
        &self,
        CaCheckRequest { name, wait_seconds, source }: &CaCheckRequest,
        job: &Job,
    ) -> Result<CaCheck> {
        let (lookup, transport) =
            (self.lookup(source, job).for_now()?, self.transport(job).reading(source.mirror.as_deref()));
        let check = |cas: &Session<'_>| {
            follow(cas);
            cas.check(name, &lookup, || cas.visibility(name, &transport))
        };
        self.with_cas(job, |cas| repeat(*wait_seconds, job, || check(cas), CaCheck::may_pass_later))
    }

    /// Validates the paths of a CA's keys, for its status to tell.
    pub(crate) fn check_keys(&self, name: &str, job: &Job) -> Result<()> {
        self.with_cas(job, |cas| cas.check_keys(name, &self.lookup(&SourceOptions::default(), job)))
    }

    /// Validates the path of the key that signed one checklist, for [`Service::checklist_register`] to tell.
    pub fn checklist_check(&self, serial: &str, job: &Job) -> Result<()> {
        let usual = SourceOptions::default();
        self.with_cas(job, |cas| {
            follow(cas);
            cas.check_checklist(serial, &self.lookup(&usual, job))
        })
    }
}

/// Looks until it is no longer `worth_waiting`, or the time is up.
fn repeat<T>(seconds: u32, job: &Job, look: impl Fn() -> Result<T>, worth_waiting: impl Fn(&T) -> bool) -> Result<T> {
    let (start, limit) = (Instant::now(), Duration::from_secs(seconds.into()));
    loop {
        let found = look()?;
        if !worth_waiting(&found) || start.elapsed() >= limit {
            return Ok(found);
        }
        let next = Visibility::next_look(start.elapsed()).min(limit);
        let task = job.task("Waiting for the repository", Unit::Items, None);
        while start.elapsed() < next {
            task.advance(0)?;
            std::thread::sleep(Duration::from_millis(50));
        }
    }
}
