//! What a verification found, for the window, the command line and the evidence.

use std::path::Path;

use holdmark_objects::{Checklist, Problem, Timestamp};
use holdmark_validator::FileStatus;
use serde::Serialize;
use ts_rs::TS;

use crate::anchors::is_practice_uri;
use crate::dates;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    Valid,
    Invalid,
    Undetermined,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct FileRow {
    /// For an object without one, a description in brackets.
    pub name: String,
    pub status: FileStatus,
    /// SHA-256 of what was given or, if nothing was, of what is listed.
    pub digest: String,
    /// The name that its content is listed under, if that is another.
    pub listed_as: Option<String>,
    /// Where it was read, if from a file of its own.
    pub location: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum LinkKind {
    TrustAnchor,
    Ca,
    Checklist,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct PointSummary {
    pub manifest: String,
    pub manifest_number: String,
    #[ts(type = "string")]
    pub this_update: Timestamp,
    #[ts(type = "string")]
    pub next_update: Timestamp,
    #[ts(type = "string | null")]
    pub fetched_at: Option<Timestamp>,
}

/// One certificate on the way from the trust anchor to the checklist.
#[derive(Clone, Debug, Serialize, TS)]
pub struct PathLink {
    pub kind: LinkKind,
    /// The anchor's name, or the host where the CA publishes. Never an identity.
    pub label: String,
    pub uri: Option<String>,
    pub key_id: Option<String>,
    /// The first few, as a phrase.
    pub resources: Option<String>,
    #[ts(type = "string | null")]
    pub expires: Option<Timestamp>,
    pub point: Option<PointSummary>,
    /// Set on the link at which the path fails.
    pub problem: Option<Problem>,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct Requirement {
    pub resources: Vec<String>,
    pub missing: Vec<String>,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct VerifyReport {
    pub verdict: Verdict,
    /// The verdict in a few words, and a sentence that goes with it.
    pub headline: String,
    pub summary: String,
    pub checklist: String,
    pub resources: Vec<String>,
    /// Unless the checklist has a valid path, `resources` are only claimed.
    pub resources_validated: bool,
    pub required: Option<Requirement>,
    pub trust_anchor: Option<String>,
    pub practice: bool,
    pub test_bed: bool,
    pub files: Vec<FileRow>,
    pub path: Vec<PathLink>,
    pub problems: Vec<Problem>,
    pub warnings: Vec<Problem>,
    pub serial: Option<String>,
    /// As the signer's clock had it.
    #[ts(type = "string | null")]
    pub signed_at: Option<Timestamp>,
    /// The earliest expiry of a certificate on the path.
    #[ts(type = "string | null")]
    pub expires: Option<Timestamp>,
    #[ts(type = "string")]
    pub checked_at: Timestamp,
    /// When the oldest point on the path was fetched.
    #[ts(type = "string | null")]
    pub data_fetched_at: Option<Timestamp>,
    pub data_age_seconds: Option<i64>,
    /// Set when the objects came from an evidence zip: the date of its oldest manifest.
    #[ts(type = "string | null")]
    pub as_of: Option<Timestamp>,
    /// Where the evidence was saved.
    pub evidence: Option<String>,
}

impl VerifyReport {
    /// Nothing is valid until the last step says so.
    pub(super) fn new(checklist: &Path, checked_at: Timestamp) -> Self {
        Self {
            verdict: Verdict::Undetermined,
            headline: String::new(),
            summary: String::new(),
            checklist: checklist.display().to_string(),
            resources: Vec::new(),
            resources_validated: false,
            required: None,
            trust_anchor: None,
            practice: false,
            test_bed: false,
            files: Vec::new(),
            path: Vec::new(),
            problems: Vec::new(),
            warnings: Vec::new(),
            serial: None,
            signed_at: None,
            expires: None,
            checked_at,
            data_fetched_at: None,
            data_age_seconds: None,
            as_of: None,
            evidence: None,
        }
    }

    pub(super) fn refute(&mut self, problem: Problem) {
        self.verdict = Verdict::Invalid;
        self.problems.push(problem);
    }

    pub(super) fn describe(&mut self, checklist: &Checklist) {
        let certificate = &checklist.envelope.certificate;
        self.resources = checklist.claims.resources.to_strings();
        self.serial = Some(certificate.serial.to_hex());
        self.signed_at = Some(checklist.envelope.signing_time);
        self.expires = Some(certificate.validity.end);
        self.practice = certificate.issuer.as_ref().is_some_and(|issuer| is_practice_uri(&issuer.certificate_uri));
    }

    pub(super) fn write_headline(&mut self) {
        let as_of = self.as_of.map(|time| format!(" as of {}", dates::show(time))).unwrap_or_default();
        let matching = match self.files.iter().filter(|file| file.status == FileStatus::Matches).count() {
            1 => "The file is".to_owned(),
            2 => "Both files are".to_owned(),
            count => format!("All {count} files are"),
        };
        let proves_nothing = format!("{matching} as signed, but this proves nothing about real resources.");
        (self.headline, self.summary) = match self.verdict {
            Verdict::Valid if self.practice => {
                (format!("Practice only: valid under the practice anchor{as_of}"), proves_nothing)
            }
            Verdict::Valid if self.test_bed => {
                (format!("Test bed only: valid under a test anchor{as_of}"), proves_nothing)
            }
            Verdict::Valid => (
                format!("Valid{as_of}"),
                format!("{matching} exactly as signed by someone who controls these resources."),
            ),
            Verdict::Invalid if self.resources_validated => (
                "Invalid".into(),
                "The checklist itself is in order, but it does not vouch for what you gave or asked for.".into(),
            ),
            Verdict::Invalid => ("Invalid".into(), "Do not rely on this checklist.".into()),
            Verdict::Undetermined => (
                "Undetermined".into(),
                "The check could not be finished, so this is neither a pass nor a failure.".into(),
            ),
        };
    }
}
