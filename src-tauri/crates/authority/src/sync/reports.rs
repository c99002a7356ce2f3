//! How syncs went, and whether the world can see their result.

use std::time::Duration;

use holdmark_objects::{Problem, ProblemKind, Result};
use serde::Serialize;
use ts_rs::TS;

use super::{PointVisibility, SyncOutcome};
use crate::status::attention::PENDING;

/// What a sync did. A server that failed is a problem in here, not an error.
#[derive(Clone, Debug, Default, Serialize, TS)]
pub struct SyncReport {
    /// The changes were only worked out.
    pub dry_run: bool,
    /// One for each CA that was tried.
    pub cas: Vec<SyncOutcome>,
    /// Those of every CA, each naming its CA.
    pub problems: Vec<Problem>,
    /// Worth telling the user, but none of them failed the action.
    pub warnings: Vec<Problem>,
}

/// How the sync that follows a change went. The change itself is stored either way.
#[derive(Clone, Debug, Default, Serialize, TS)]
pub struct Publication {
    /// It is not in the repository yet, and every sync will try again.
    pub pending: bool,
    /// What kept it from being published.
    pub problems: Vec<Problem>,
    /// Worth telling the user, but none of them failed the action.
    pub warnings: Vec<Problem>,
}

/// The public copy beside the CA's own. It is compared, not validated.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Visibility {
    /// Every point matches, and there is at least one.
    pub visible: bool,
    /// The same for people.
    pub summary: String,
    /// One for each key that publishes.
    pub points: Vec<PointVisibility>,
}

impl SyncReport {
    /// Internal: gathers the outcomes.
    #[doc(hidden)]
    pub fn of(cas: Vec<SyncOutcome>, dry_run: bool) -> Self {
        let all = |of: fn(&SyncOutcome) -> &Vec<Problem>| {
            cas.iter().flat_map(|ca| of(ca).iter().map(|problem| problem.clone().about(&ca.ca))).collect()
        };
        Self { dry_run, problems: all(|ca| &ca.problems), warnings: all(|ca| &ca.warnings), cas }
    }
}

impl Publication {
    /// Internal: trouble that did not keep the change from being published is only a warning.
    #[doc(hidden)]
    pub fn of(outcome: Result<SyncOutcome>, pending: bool) -> Self {
        let Self { mut problems, mut warnings, .. } = Self::in_full(outcome);
        if !pending && problems.iter().all(|problem| problem.kind != ProblemKind::Local) {
            warnings.append(&mut problems);
        }
        Self { pending, problems, warnings }
    }

    /// Internal: has the first of a server's failures say what has become of the change.
    #[doc(hidden)]
    #[must_use]
    pub fn queued(mut self) -> Self {
        if let Some(first) = self.problems.first_mut().filter(|_| self.pending) {
            first.message = format!("The change is queued, and every sync tries again to publish it. {first}");
        }
        self
    }

    /// Internal: for a change that needs the parent as much as the repository, so that any trouble leaves it pending.
    #[doc(hidden)]
    pub fn in_full(outcome: Result<SyncOutcome>) -> Self {
        let (problems, warnings) = match outcome {
            Ok(done) => (done.problems, done.warnings),
            Err(problem) => (vec![after_decision(problem)], Vec::new()),
        };
        Self { pending: !problems.is_empty(), problems, warnings }
    }
}

/// A bare "Cancelled", or a local failure, would read as if nothing had happened.
fn after_decision(problem: Problem) -> Problem {
    let stands = "The decision is stored and pending: the next sync carries it out.";
    match problem.is_cancelled() {
        true => PENDING.because(format!("The cancel came too late to undo it. {stands}")),
        false => Problem { message: format!("{problem} {stands}"), ..problem },
    }
}

impl Visibility {
    /// Internal: when to look again, counted like `waited` from the first look. Often at first, then once a minute.
    #[doc(hidden)]
    pub fn next_look(waited: Duration) -> Duration {
        waited + (waited / 2).clamp(Duration::from_millis(500), Duration::from_secs(60))
    }

    /// Internal: names the first point that differs.
    #[doc(hidden)]
    pub fn of(points: Vec<PointVisibility>) -> Self {
        let summary = match points.iter().find(|point| !point.matches) {
            None if points.is_empty() => "The CA has published nothing yet.".into(),
            None => "The world can see it: the public copy matches.".into(),
            Some(PointVisibility { public_number: Some(public), manifest_number: ours, .. }) => {
                format!("Not yet: the public copy has manifest {public}, and ours is {ours}.")
            }
            Some(_) => "Not yet: the public copy is missing or cannot be read.".into(),
        };
        Self { visible: !points.is_empty() && points.iter().all(|point| point.matches), summary, points }
    }
}
