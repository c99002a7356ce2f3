//! The daily refresh, which tells once of each announcement that turns invalid.

use holdmark_fetch::dumps::Turn;
use holdmark_objects::{Resources, Result};
use holdmark_system::clock;
use holdmark_validator::published;
use serde::Deserialize;
use ts_rs::TS;

use super::{BgpRequest, BgpStatus};
use crate::watch::Alert;
use crate::{Job, Service};

/// Turns the daily refresh on or off.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
pub struct WatchRequest {
    /// Every CA's own routes are then watched.
    pub on: bool,
    /// Also watch these in the validated RPKI, in place of any named before. Empty text means none.
    pub resources: Option<String>,
}

impl Service {
    /// Only stores the choice. The first refresh follows when the app or the schedule next looks.
    pub fn bgp_watch(&self, request: &WatchRequest) -> Result<BgpStatus> {
        let resources = request.resources.as_deref().map(str::parse::<Resources>).transpose()?;
        self.dumps().change_watch(|watch| {
            *watch = request.on.then(|| watch.take().unwrap_or_default());
            watch.iter_mut().zip(&resources).for_each(|(watch, resources)| watch.set_resources(resources));
        })?;
        self.bgp_status()
    }

    /// Does nothing unless the refresh is on and due, and no other process is at it. It needs no key.
    ///
    /// An alert that `tell` could not deliver is offered again by the next call. `Err` says what went unwatched.
    pub(crate) fn watch_bgp(&self, tell: &dyn Fn(&Alert) -> bool, job: &Job) -> Result<()> {
        let dumps = self.dumps();
        let watch = || dumps.watch().map(|watch| watch.filter(|watch| watch.has_work(clock::now())));
        let Some(turn) = watch()?.map(|_| dumps.try_turn()).transpose()?.flatten() else { return Ok(()) };
        // Read again, since another process may just have done it.
        let refreshed = match watch()?.filter(|watch| watch.is_due(clock::now())) {
            Some(due) => self.refresh_and_compare(&due.resources, &turn, job),
            None => Ok(()),
        };
        for (ca, (title, body)) in watch()?.unwrap_or_default().untold() {
            if tell(&Alert::new(title, body)) {
                dumps.change_watch(|watch| watch.iter_mut().for_each(|watch| watch.mark_told(ca)))?;
            }
        }
        refreshed
    }

    /// Compares and stores all that it can, and then gives the first failure.
    fn refresh_and_compare(&self, resources: &[String], turn: &Turn, job: &Job) -> Result<()> {
        // ROAs change too, so an earlier dump is still worth comparing.
        let mut failures = Vec::from_iter(self.dumps().replace(&[], turn, job).err());
        let cas = self.ca_entries(None, job).map_err(|problem| failures.push(problem)).unwrap_or_default();
        let own = cas.publishing().map(|name| BgpRequest { ca: Some(name.into()), ..BgpRequest::default() });
        let named = (!resources.is_empty())
            .then(|| BgpRequest { resources: Some(resources.join("\n")), ..BgpRequest::default() });
        let mut reports = Vec::new();
        for request in own.chain(named) {
            reports.extend(self.bgp(&request, job).map_err(|problem| failures.push(problem)));
        }
        job.check()?;
        let failure = failures.first().or_else(|| reports.iter().find_map(published::failed_point));
        self.dumps().change_watch(|watch| {
            watch.iter_mut().for_each(|watch| watch.note(resources, &reports, failure.cloned(), clock::now()));
        })?;
        failure.cloned().map_or(Ok(()), Err)
    }
}
