//! Keeps the CAs valid while the app runs, and speaks up before a deadline.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, SystemTime};

use holdmark_service::ca::{SyncOptions, SyncRequest};
use holdmark_service::{Job, Problem, printable};

use crate::app::{App, Notice};

const LOOK_EVERY: Duration = Duration::from_secs(5);
/// The service decides whether a routine sync is due.
const OFFER_EVERY: Duration = Duration::from_secs(60);
const RETRY_AFTER: Duration = Duration::from_secs(600);
const REMIND_AFTER: Duration = Duration::from_secs(12 * 3600);
/// What will hurt unless someone acts. Being offline for a while is not among them.
const URGENT: [&str; 5] =
    ["ca.deadline-near", "ca.stale", "ca.certificate-expiring", "ca.resources-gone", "ca.another-copy"];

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

/// Time is read from the wall clock, which runs on while the machine sleeps, so a sync follows soon after waking.
fn watch(app: &App, requests: &Receiver<()>) -> ! {
    let has_passed = |since: SystemTime, wait| since.elapsed().ok().is_none_or(|elapsed| elapsed >= wait);
    let mut told: HashMap<(String, String), SystemTime> = HashMap::new();
    let mut is_asked = false;
    loop {
        let wait = sync(app, is_asked);
        for (ca, problem) in urgent_problems(app) {
            let key = (ca, problem.code.to_string());
            if told.get(&key).is_none_or(|at| has_passed(*at, REMIND_AFTER)) {
                tell(&format!("The CA {} needs attention", key.0), &problem.message);
                told.insert(key, SystemTime::now());
            }
        }
        let since = SystemTime::now();
        is_asked = false;
        while !is_asked && !has_passed(since, wait) {
            is_asked = requests.recv_timeout(LOOK_EVERY).is_ok();
        }
    }
}

/// Gives the time until the next try.
fn sync(app: &App, is_asked: bool) -> Duration {
    let request = SyncRequest { name: None, options: SyncOptions { routine: !is_asked, ..SyncOptions::default() } };
    let result = app.service().ca_sync(&request, &Job::default());
    if result.as_ref().map_or(true, |report| report.cas.iter().any(|ca| !ca.skipped)) {
        app.notify(Notice::Synced { failure: result.as_ref().err().cloned() });
    }
    if is_asked {
        match result.as_ref().map(|report| (report.problems.first(), report.cas.is_empty())) {
            Ok((None, true)) => tell("Nothing to sync", "There is no enrolled CA."),
            Ok((None, false)) => tell("Synced", "Everything is published."),
            Ok((Some(problem), _)) | Err(problem) => tell("The sync did not finish", &problem.message),
        }
    }
    if result.is_ok() { OFFER_EVERY } else { RETRY_AFTER }
}

fn urgent_problems(app: &App) -> impl Iterator<Item = (String, Problem)> {
    let cas = app.service().ca_list(&Job::default()).map(|list| list.cas).unwrap_or_default();
    cas.into_iter()
        .filter_map(|ca| Some((ca.name, ca.problems.into_iter().find(|problem| URGENT.contains(&&*problem.code))?)))
}

fn tell(summary: &str, body: &str) {
    let mut body = printable(body);
    // There, a notification's body is markup.
    if cfg!(target_os = "linux") {
        body = body.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    }
    let mut notification = notify_rust::Notification::new();
    // Without a notification service, the window still shows it.
    notification.appname("Holdmark").icon("holdmark-desktop").summary(summary).body(&body).show().ok();
}
