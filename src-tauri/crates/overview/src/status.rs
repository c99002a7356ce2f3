//! The answer, as the window and the command line show it.

use holdmark_authority::CaKind;
use holdmark_objects::{Problem, Timestamp};
use serde::Serialize;
use ts_rs::TS;

use crate::{Acknowledgement, Finding};

/// How a holder's network stands, by what is stored here.
#[derive(Clone, Debug, Default, Serialize, TS)]
#[non_exhaustive]
pub struct Status {
    /// The worst finding in its own words, or else a state.
    pub headline: String,
    /// The worst first. The answer is yes only if there is none.
    pub findings: Vec<Finding>,
    /// Those that are quiet until their facts change.
    pub acknowledged: Vec<Acknowledged>,
    /// What is worth knowing, and what nothing here looks at.
    pub warnings: Vec<Problem>,
    /// There is a CA, a letter or a watched resource.
    pub set_up: bool,
    /// All that is set up is practice.
    pub practice: bool,
    /// By name.
    pub cas: Vec<CaLine>,
    /// Of the CAs that publish from here. Null without a dump.
    pub announcements: Option<AnnouncementTally>,
    /// The resources that are watched in the validated RPKI.
    pub watched: Vec<String>,
    /// How many letters are in force.
    pub letters: usize,
    /// How many reviews are not closed.
    pub reviews: usize,
    /// Whether it is turned on.
    pub schedule: bool,
}

/// A finding that has been put to rest.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct Acknowledged {
    /// Its keys stand beside the others in JSON.
    #[serde(flatten)]
    pub finding: Finding,
    /// So do these.
    #[serde(flatten)]
    pub acknowledgement: Acknowledgement,
}

/// One CA in short.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct CaLine {
    /// As it is stored.
    pub name: String,
    /// Only a delegated one has the times of syncs.
    pub kind: CaKind,
    /// As `ca status` has it.
    pub headline: String,
    /// Whether `ca status` has a problem, acknowledged or not.
    pub needs_attention: bool,
    /// How many of its ROAs it has the resources for.
    pub roas: usize,
    /// When something published first runs out, unless a sync comes before.
    #[ts(type = "string | null")]
    pub deadline: Option<Timestamp>,
    /// The last sync that had no problem.
    #[ts(type = "string | null")]
    pub synced_at: Option<Timestamp>,
    /// The last check from a trust anchor down.
    #[ts(type = "string | null")]
    pub checked_at: Option<Timestamp>,
    /// As `ca status` has it.
    pub backup_outdated: bool,
}

/// How many announcements have each state.
#[derive(Clone, Debug, Default, Serialize, TS)]
#[non_exhaustive]
pub struct AnnouncementTally {
    /// A ROA allows them.
    pub valid: usize,
    /// For their origin or their length.
    pub invalid: usize,
    /// No ROA covers them.
    pub not_found: usize,
    /// The world may not see their ROAs.
    pub undetermined: usize,
    /// When the dump was made, or else when it was taken in.
    #[ts(type = "string | null")]
    pub as_of: Option<Timestamp>,
}

impl Status {
    /// It claims only what was looked at.
    pub(crate) fn calm_headline(&self) -> String {
        let counts = |kind: &CaKind| (*kind == CaKind::Practice) == self.practice;
        let roas: usize = self.cas.iter().filter(|ca| counts(&ca.kind) && !ca.needs_attention).map(|ca| ca.roas).sum();
        let say = |count: usize, one: &str, many: &str| {
            (count > 0).then(|| format!("{count} {}", if count == 1 { one } else { many }))
        };
        let tally = self.announcements.clone().unwrap_or_default();
        let parts = [
            say(roas, "ROA is published", "ROAs are published"),
            say(tally.valid, "announcement is valid", "announcements are valid"),
            say(tally.not_found, "announcement has no ROA", "announcements have no ROA"),
            (!self.watched.is_empty() && self.acknowledged.is_empty())
                .then(|| "nothing that is watched is invalid".into()),
            say(self.letters, "letter is in force", "letters are in force"),
            say(self.acknowledged.len(), "finding is acknowledged", "findings are acknowledged"),
        ];
        let state = match (self.set_up, self.acknowledged.is_empty()) {
            (false, true) => return "Nothing is set up yet.".into(),
            (_, false) => "Nothing new needs attention",
            (_, true) if self.practice => "Nothing needs attention",
            (_, true) => "All is well",
        };
        let parts = parts.into_iter().flatten().collect::<Vec<_>>().join(", ");
        let (mark, colon) = (if self.practice { "Practice: " } else { "" }, if parts.is_empty() { "" } else { ": " });
        format!("{mark}{state}{colon}{parts}.")
    }
}
