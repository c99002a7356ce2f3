//! What the running app and the schedule keep an eye on, and the alerts that come of it.

use std::time::{Duration, Instant};

use holdmark_objects::Result;
use holdmark_system::{process, programs};

use crate::{Job, Problem, Service};

/// The first argument with which the app shows the next two as a notification, and opens no window.
pub const TELL: &str = "--notify";

/// A notification service that takes longer has hung.
const PATIENCE: Duration = Duration::from_secs(20);

/// Something that the user should hear of without looking. Both parts may quote foreign text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Alert {
    /// A few words, with no full stop.
    pub title: String,
    /// One or two sentences.
    pub body: String,
}

impl Alert {
    pub(crate) fn new(title: impl Into<String>, body: impl Into<String>) -> Self {
        Self { title: title.into(), body: body.into() }
    }

    /// For the command line, which links no GUI library: has the app show it. False if there is no app or no desktop.
    pub fn show_through_app(&self) -> bool {
        let (Some(app), started) = (programs::find("holdmark-desktop"), Instant::now()) else { return false };
        let [title, body] = [&self.title, &self.body].map(|text| crate::printable(text));
        let shown =
            process::output_while(process::command(app).args([TELL, &title, &body]), || started.elapsed() < PATIENCE);
        shown.is_ok_and(|output| output.is_some_and(|output| output.status.success()))
    }
}

impl Service {
    /// Does whatever is due, which is mostly nothing. `tell` says whether an alert reached the user.
    ///
    /// Returns what could not be watched, and why.
    pub fn watch(&self, tell: impl Fn(&Alert) -> bool, job: &Job) -> Vec<Problem> {
        let all = [self.watch_holdings(&tell, job), self.watch_reviews(&tell, job), self.watch_bgp(&tell, job)];
        all.into_iter().filter_map(Result::err).collect()
    }
}
