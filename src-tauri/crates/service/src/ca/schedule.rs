//! The schedule that keeps the CAs valid while the app is closed.

use holdmark_authority::Session;
use holdmark_objects::Result;
use holdmark_schedule::{Cas, Schedule, ScheduleAction, ScheduleReport};
use serde::Deserialize;
use ts_rs::TS;

use crate::{Job, Options, Service};

/// Turns this data folder's schedule on or off, or asks after it.
#[derive(Clone, Debug, Deserialize, TS)]
pub struct ScheduleRequest {
    /// The report follows it.
    pub action: ScheduleAction,
}

pub(crate) struct OwnCas<'a>(&'a Service);

impl Cas for OwnCas<'_> {
    fn with_any<T: Default>(&self, job: &Job, action: impl FnOnce(&Session<'_>) -> Result<T>) -> Result<T> {
        self.0.with_any_cas(job, action)
    }

    fn proxy_needs_other_than(&self, passphrase: Option<&str>) -> bool {
        self.0.uplink().needs_other_passphrase(passphrase)
    }

    fn unlock(&self, is_attended: bool, job: &Job) -> Result<()> {
        let service = if is_attended { self.0.clone() } else { self.0.clone().unattended() };
        service.with_cas(job, |cas| cas.unlock_for_syncs())
    }
}

/// What the scheduler runs, as `holdmark ca sync --routine --scheduled`. Fails with the sync's first problem.
///
/// It takes [`Options`] and no [`Service`] because options that have gone bad are among the failures to record.
pub fn run_scheduled_sync(options: &Options, job: &Job) -> Result<()> {
    Service::new(Options { home: options.home.clone(), ..Options::default() })?.schedule_with(options).run(job)
}

impl Service {
    /// A schedule that is installed but does not work is a report with warnings, not an `Err`.
    pub fn schedule(&self, request: &ScheduleRequest, job: &Job) -> Result<ScheduleReport> {
        self.own_schedule().act(request.action, job)
    }

    /// Whether the schedule has been turned on. Unlike [`Service::schedule`], it does not ask whether that still works.
    pub fn has_schedule(&self) -> bool {
        self.own_schedule().watch().is_some()
    }

    /// Whether a working schedule has a passphrase that this program may lack. Its own routine syncs could then only
    /// record failures.
    pub fn leaves_syncs_to_schedule(&self) -> bool {
        self.own_schedule().syncs_alone()
    }

    pub(crate) fn own_schedule(&self) -> Schedule<OwnCas<'_>> {
        self.schedule_with(&self.options)
    }

    fn schedule_with(&self, options: &Options) -> Schedule<OwnCas<'_>> {
        Schedule::new(OwnCas(self), self.home(), options.allow_local, options.https_root.as_deref())
    }
}
