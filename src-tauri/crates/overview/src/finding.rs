//! One thing that keeps the answer from being yes.

use holdmark_objects::{Problem, sha256};
use serde::Serialize;
use ts_rs::TS;

/// The graver comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Severity {
    /// Something is wrong now.
    Alarm,
    /// Something is not known, or will go wrong unless somebody acts.
    Attention,
}

/// Where a finding comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SubjectKind {
    /// Something stored that cannot be read. It has no name.
    Store,
    /// By its name.
    Ca,
    /// Those of the CA of that name, or with no name those of the watched resources and the dump itself.
    Announcements,
    /// By its serial number.
    Letter,
    /// By its name.
    Review,
    /// It has no name.
    Schedule,
}

/// What a finding is about, so that a front end can lead there.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct Subject {
    /// Says what the name is.
    pub kind: SubjectKind,
    /// Empty for some kinds.
    pub name: String,
}

/// A problem with an identity.
#[derive(Clone, Debug, Serialize, TS)]
#[ts(rename = "StatusFinding")]
#[non_exhaustive]
pub struct Finding {
    /// It follows from the facts, so it stays while they do and changes when they change.
    pub id: String,
    /// Its keys stand beside the others in JSON. The message names the subject.
    #[serde(flatten)]
    pub problem: Problem,
    /// Red or amber.
    pub severity: Severity,
    /// What it is about.
    pub subject: Subject,
    /// It is about the practice CA, and says nothing of a real network.
    pub practice: bool,
    /// The title of its notification, if it has one and nothing else tells of it.
    #[serde(skip)]
    pub(crate) alert: Option<&'static str>,
}

impl SubjectKind {
    /// As in JSON.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Store => "store",
            Self::Ca => "ca",
            Self::Announcements => "announcements",
            Self::Letter => "letter",
            Self::Review => "review",
            Self::Schedule => "schedule",
        }
    }
}

impl Finding {
    /// Its facts are all that its message says.
    pub(crate) fn new(kind: SubjectKind, name: &str, problem: Problem) -> Self {
        let (subject, facts) = (Subject { kind, name: name.into() }, problem.message.clone());
        Self { id: String::new(), problem, severity: Severity::Attention, subject, practice: false, alert: None }
            .of_facts(&facts)
    }

    /// For a problem of the CA with that name.
    pub fn of_ca(name: &str, problem: &Problem) -> Self {
        Self::new(SubjectKind::Ca, name, problem.clone().about(name))
    }

    /// For one whose message also says what may change from day to day.
    pub(crate) fn of_facts(self, facts: &str) -> Self {
        let all = [self.subject.kind.name(), &self.subject.name, &self.problem.code, facts].join("\n");
        Self { id: hex::encode(&sha256(all.as_bytes())[..5]), ..self }
    }

    pub(crate) fn alarm_if(self, is_alarm: bool) -> Self {
        Self { severity: if is_alarm { Severity::Alarm } else { Severity::Attention }, ..self }
    }

    pub(crate) fn practice_if(self, practice: bool) -> Self {
        Self { problem: as_practice(self.problem, practice), practice, ..self }
    }
}

pub(crate) fn as_practice(problem: Problem, is_practice: bool) -> Problem {
    if is_practice { problem.about("Practice") } else { problem }
}
