//! What the daily refresh remembers, so that it tells once of each announcement that turns invalid.

use std::collections::{BTreeMap, BTreeSet};

use holdmark_objects::{Problem, Resources, Timestamp};
use serde::{Deserialize, Serialize};

use super::{AnnouncementRow, BgpReport, first_few};
use crate::OriginState;

const DAY_SECONDS: i64 = 86_400;
const RETRY_SECONDS: i64 = 3600;
const ROUTES_NAMED: usize = 3;

/// Its JSON is part of `bgp/state.json`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Watch {
    /// Watched in the validated RPKI, beside every CA's own.
    pub resources: Vec<String>,
    tried_at: Option<Timestamp>,
    /// Why the last try could not be finished.
    pub failure: Option<Problem>,
    /// By CA. The empty name stands for `resources`.
    invalid: BTreeMap<String, Invalid>,
}

/// The announcements that were invalid at the last comparison, each as "PREFIX from ORIGIN".
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Invalid {
    is_practice: bool,
    told: BTreeSet<String>,
    /// Those of which no notification has reached the user yet.
    untold: BTreeSet<String>,
}

impl Watch {
    /// Daily, or hourly after a failure. A try that lies in the future means that the clock was wrong.
    pub fn is_due(&self, now: Timestamp) -> bool {
        let pause = if self.failure.is_some() { RETRY_SECONDS } else { DAY_SECONDS };
        self.tried_at.is_none_or(|tried| !(0..pause).contains(&(now.as_second() - tried.as_second())))
    }

    /// Whether it is due, or has something to tell.
    pub fn has_work(&self, now: Timestamp) -> bool {
        self.is_due(now) || self.invalid.values().any(|invalid| !invalid.untold.is_empty())
    }

    /// Watches these in place of any named before, and at once.
    pub fn set_resources(&mut self, resources: &Resources) {
        (self.resources, self.tried_at) = (resources.to_strings(), None);
    }

    /// Takes the outcome of a try for `resources`. Any that were named meanwhile are still due.
    pub fn note(&mut self, resources: &[String], reports: &[BgpReport], failure: Option<Problem>, now: Timestamp) {
        (self.tried_at, self.failure) = ((self.resources == resources).then_some(now), failure);
        for report in reports {
            self.invalid.entry(report.ca.clone().unwrap_or_default()).or_default().note(report);
        }
    }

    /// When the comparison was last tried, unless other resources have been named since.
    pub fn tried_at(&self) -> Option<Timestamp> {
        self.tried_at
    }

    /// The announcements of `resources` that were invalid then, each as "PREFIX from ORIGIN".
    pub fn invalid_in_public(&self) -> impl Iterator<Item = &String> {
        let found = self.invalid.get("").filter(|_| !self.resources.is_empty());
        found.into_iter().flat_map(|invalid| invalid.told.union(&invalid.untold))
    }

    /// What the user has yet to hear: for each CA its name, a title and a body.
    pub fn untold(&self) -> impl Iterator<Item = (&str, (String, String))> {
        self.invalid.iter().filter_map(|(ca, invalid)| Some((ca.as_str(), invalid.alert(ca)?)))
    }

    /// For a name from [`Watch::untold`], once its alert has reached the user.
    pub fn mark_told(&mut self, ca: &str) {
        self.invalid.get_mut(ca).into_iter().for_each(|stored| stored.told.append(&mut stored.untold));
    }
}

impl Invalid {
    fn note(&mut self, report: &BgpReport) {
        let words = |row: &AnnouncementRow| row.route.name();
        // What a failed point hides for a day is not new when it shows again.
        let counts = |row: &&AnnouncementRow| match row.route.state {
            OriginState::Undetermined => self.told.contains(&words(row)) || self.untold.contains(&words(row)),
            state => state.is_invalid(),
        };
        let invalid = report.announcements.iter().filter(counts).map(words);
        (self.told, self.untold) = invalid.partition(|route| self.told.contains(route));
        self.is_practice = report.practice;
    }

    fn alert(&self, ca: &str) -> Option<(String, String)> {
        let title = match self.untold.len() {
            0 => return None,
            1 => "An announcement has turned invalid".to_owned(),
            count => format!("{count} announcements have turned invalid"),
        };
        let whose = if ca.is_empty() { "the published ROAs".into() } else { format!("the ROAs of {ca}") };
        let routes = first_few(&Vec::from_iter(self.untold.iter().cloned()), ROUTES_NAMED);
        let body = format!("{routes}, by {whose}. Routes in Holdmark shows why.");
        Some((if self.is_practice { format!("Practice: {title}") } else { title }, body))
    }
}
