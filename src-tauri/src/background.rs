//! Keeps the CAs valid while the app runs, and speaks up before a deadline.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, SystemTime};

use holdmark_service::ca::{CaStatus, SyncOptions, SyncRequest, is_stopped, is_urgent};
use holdmark_service::{Job, Problem, Result};

use crate::app::{App, Notice};
use crate::notification::{self, Reminders};

pub(crate) const LOOK_EVERY: Duration = Duration::from_secs(5);
/// The service decides whether anything is due.
pub(crate) const OFFER_EVERY: Duration = Duration::from_secs(60);
const FIRST_RETRY: Duration = Duration::from_secs(10);
const RETRY_AFTER: Duration = Duration::from_secs(600);
/// After a weekend asleep the schedule looks stopped until its next run, so it gets this many looks, a minute apart.
const LOOKS_BEFORE_STOPPED: u32 = 25;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Occasion {
    Routine,
    /// From the tray: it is never skipped, and its result is told.
    Asked,
}

/// By the wall clock, which runs on while the machine sleeps, so that what is due follows soon after waking.
pub(crate) fn has_passed(since: SystemTime, wait: Duration) -> bool {
    since.elapsed().ok().is_none_or(|elapsed| elapsed >= wait)
}

/// Sending on the result asks for a sync now.
pub(crate) fn start(app: Arc<App>) -> Sender<()> {
    let (sender, requests) = mpsc::channel();
    let keep_open = sender.clone();
    std::thread::spawn(move || {
        let _open = keep_open;
        watch(&app, &requests);
    });
    sender
}

fn watch(app: &App, requests: &Receiver<()>) -> ! {
    let mut reminders = Reminders::default();
    let (mut occasion, mut failures, mut looks_stopped) = (Occasion::Routine, 0, 0);
    loop {
        // At login the app may start just before the keyring, so the first retries come soon.
        failures = if sync(app, occasion) { 0 } else { failures + 1 };
        let wait =
            if failures == 0 { OFFER_EVERY } else { RETRY_AFTER.min(FIRST_RETRY * 2u32.pow(failures.min(7) - 1)) };
        let mut urgent = urgent_problems(app).unwrap_or_else(|problem| {
            reminders.show("Your CAs cannot be kept valid", &problem);
            Vec::new()
        });
        looks_stopped = if urgent.iter().any(|(_, problem)| is_stopped(problem)) { looks_stopped + 1 } else { 0 };
        urgent.retain(|(_, problem)| !is_stopped(problem) || looks_stopped > LOOKS_BEFORE_STOPPED);
        for (ca, problem) in urgent {
            reminders.show(&format!("The CA {ca} needs attention"), &problem);
        }
        let since = SystemTime::now();
        occasion = Occasion::Routine;
        while occasion == Occasion::Routine && !has_passed(since, wait) {
            occasion = requests.recv_timeout(LOOK_EVERY).map_or(Occasion::Routine, |()| Occasion::Asked);
        }
    }
}

/// Returns whether it could run.
fn sync(app: &App, occasion: Occasion) -> bool {
    let is_asked = occasion == Occasion::Asked;
    if !is_asked && app.service().leaves_syncs_to_schedule() {
        app.notify(Notice::Synced { failure: None });
        return true;
    }
    let request = SyncRequest { name: None, options: SyncOptions { routine: !is_asked, ..SyncOptions::default() } };
    let result = app.service().ca_sync(&request, &Job::default());
    if result.as_ref().map_or(true, |report| report.cas.iter().any(|ca| !ca.skipped)) {
        app.notify(Notice::Synced { failure: result.as_ref().err().cloned() });
    }
    if is_asked {
        match result.as_ref().map(|report| (report.problems.first(), report.cas.is_empty())) {
            Ok((None, true)) => notification::show("Nothing to sync", "There is no enrolled CA."),
            Ok((None, false)) => notification::show("Synced", "Everything is published."),
            Ok((Some(problem), _)) | Err(problem) => notification::show("The sync did not finish", &problem.message),
        };
    }
    result.is_ok()
}

/// `Err` means that the CAs could not even be listed.
fn urgent_problems(app: &App) -> Result<Vec<(String, Problem)>> {
    let cas = app.service().ca_entries(None, &Job::default())?.cas.into_iter().map(|ca| ca.status);
    let urgent = |ca: CaStatus| {
        Some((ca.name, ca.problems.into_iter().find(|problem| is_urgent(problem) || is_stopped(problem))?))
    };
    Ok(cas.filter_map(urgent).collect())
}
