//! What a verification found, for the window, the command line and the evidence.

use holdmark_objects::{Problem, Timestamp};
use holdmark_reviews::{CheckState, Checks};
use holdmark_routes::bgp::OriginRoute;
use holdmark_validator::{FileStatus, Verdict};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

/// An object that was checked, or an entry that none was given for.
#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct FileRow {
    /// For an object without one, a description in brackets.
    pub name: String,
    /// It counts only if the checklist has a valid path.
    pub status: FileStatus,
    /// SHA-256 of what was given or, if nothing was, of what is listed.
    pub digest: String,
    /// The name that its content is listed under, if that is another.
    pub listed_as: Option<String>,
    /// Where it was read, if from a file of its own.
    pub location: Option<String>,
}

/// A certificate's place on a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum LinkKind {
    /// The first on the path, trusted only because its TAL was given.
    TrustAnchor,
    /// Any between. Each of them could have signed with the same resources.
    Ca,
    /// The last: the one-time certificate inside the checklist.
    Checklist,
}

/// The copy of a CA's publication point that was used.
#[derive(Clone, Debug, Serialize, TS)]
pub struct PointSummary {
    /// The address of its manifest, from the CA's certificate.
    pub manifest: String,
    /// Decimal; it may have 48 digits.
    pub manifest_number: String,
    /// A revocation after this would not show in it.
    #[ts(type = "string")]
    pub this_update: Timestamp,
    /// Until then a repository can go on serving it, whatever the CA has issued since.
    #[ts(type = "string")]
    pub next_update: Timestamp,
    /// Null for a mirror, evidence and the practice CA.
    #[ts(type = "string | null")]
    pub fetched_at: Option<Timestamp>,
}

/// One certificate on the way from the trust anchor to the checklist.
#[derive(Clone, Debug, Serialize, TS)]
pub struct PathLink {
    /// Its place on the path.
    pub kind: LinkKind,
    /// The anchor's name, or the host where the CA publishes. Never an identity.
    pub label: String,
    /// Where it was found. A checklist is not published.
    pub uri: Option<String>,
    /// Null, like the resources and the expiry, for a CA certificate that failed.
    pub key_id: Option<String>,
    /// The first few, as a phrase.
    pub resources: Option<String>,
    /// Of this certificate alone.
    #[ts(type = "string | null")]
    pub expires: Option<Timestamp>,
    /// Null if the point failed or was not reached.
    pub point: Option<PointSummary>,
    /// Set on the link at which the path fails.
    pub problem: Option<Problem>,
}

/// The resources that the user asked to be covered.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Requirement {
    /// In canonical form.
    pub resources: Vec<String>,
    /// Those that the checklist does not list. Empty proves nothing unless its path is valid.
    pub missing: Vec<String>,
}

/// A further checklist that signs the same files.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct OtherChecklist {
    /// Its file's name.
    pub checklist: String,
    /// Its own. Its problems are among the report's.
    pub verdict: Verdict,
    /// What it adds, or only claims to.
    pub resources: Vec<String>,
    /// The name of the anchor that `path` starts from.
    pub trust_anchor: Option<String>,
    /// In hexadecimal.
    pub serial: Option<String>,
    /// The earliest expiry of a certificate on its path.
    #[ts(type = "string | null")]
    pub expires: Option<Timestamp>,
    /// As a [`VerifyReport`] has it.
    pub path: Vec<PathLink>,
}

/// A verdict and its grounds, for showing. It is derived from a judgement, and nothing is decided from it.
#[derive(Clone, Debug, Serialize, TS)]
pub struct VerifyReport {
    /// Also gives the exit code.
    pub verdict: Verdict,
    /// The verdict in a few words, and a sentence that goes with it.
    pub headline: String,
    /// For a pass it names who vouches.
    pub summary: String,
    /// The path that was given.
    pub checklist: String,
    /// The checklist's own, which may be fewer than its certificate's.
    pub resources: Vec<String>,
    /// Unless the checklist has a valid path, `resources` are only claimed.
    pub resources_validated: bool,
    /// Set if the request required any.
    pub required: Option<Requirement>,
    /// The name of the anchor that `path` starts from.
    pub trust_anchor: Option<String>,
    /// Anyone can make such a checklist, for any resources.
    pub practice: bool,
    /// Anyone can get any resources under this anchor.
    pub test_bed: bool,
    /// The objects checked, then the entries left over.
    pub files: Vec<FileRow>,
    /// The valid path or, without one, the one that says most about why. It may be empty.
    pub path: Vec<PathLink>,
    /// Empty exactly if the verdict is `valid`.
    pub problems: Vec<Problem>,
    /// None of them changes the verdict.
    pub warnings: Vec<Problem>,
    /// In hexadecimal. Null if the checklist does not decode.
    pub serial: Option<String>,
    /// As the signer's clock had it.
    #[ts(type = "string | null")]
    pub signed_at: Option<Timestamp>,
    /// The earliest expiry of a certificate on the path.
    #[ts(type = "string | null")]
    pub expires: Option<Timestamp>,
    /// With `--at` and the evidence, this time repeats the check.
    #[ts(type = "string")]
    pub checked_at: Timestamp,
    /// When the oldest point on the path was fetched.
    #[ts(type = "string | null")]
    pub data_fetched_at: Option<Timestamp>,
    /// How long before the check that was. A later revocation would not show.
    pub data_age_seconds: Option<i64>,
    /// Set when the objects came from an evidence zip: the date of its oldest manifest.
    #[ts(type = "string | null")]
    pub as_of: Option<Timestamp>,
    /// Where the evidence was saved.
    pub evidence: Option<String>,
}

/// A [`VerifyReport`] with the keys that cannot be added to it without breaking programs that build one.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct VerifyAnswer {
    /// Its keys stand beside the others in JSON.
    #[serde(flatten)]
    pub report: VerifyReport,
    /// Whether the reviewer may act on it: the worst of `checks`, and never better than the verdict.
    pub outcome: CheckState,
    /// The message of the check that decides the outcome.
    pub reason: String,
    /// The reviewer's question, part by part.
    pub checks: Checks,
    /// The checklists that answer together with the one whose `path` is given. `resources` are those of all.
    pub others: Vec<OtherChecklist>,
    /// The registry whose trust anchor the path starts from, if it is one of the five.
    pub registry: Option<String>,
    /// The Erik relay that a point of the path came through, if any did.
    pub relay: Option<String>,
    /// False if what was given is no checklist, or holds several. The verdict is then `invalid`, but refutes nothing.
    pub has_checklist: bool,
    /// What ROAs say of the origin that was given, for each prefix at issue. It never changes the verdict.
    pub routes: Vec<OriginRoute>,
    /// For a pass that is no yes to what the user wants to know: the message of the warning that says why.
    pub caveat: Option<String>,
    /// What was asked, if anything.
    pub question: Option<crate::QuestionText>,
    /// What an evidence zip says was asked when it was made. It has not been applied.
    pub recorded_question: Option<crate::QuestionText>,
    /// What the matching files say. Its keys stand beside the others in JSON.
    #[serde(flatten)]
    pub said: crate::Said,
}

impl VerifyReport {
    /// With the verdict, and nothing yet of what led to it.
    pub(crate) fn new(checklist: &str, checked_at: Timestamp, verdict: Verdict, problems: Vec<Problem>) -> Self {
        Self {
            verdict,
            headline: String::new(),
            summary: String::new(),
            checklist: checklist.into(),
            resources: Vec::new(),
            resources_validated: false,
            required: None,
            trust_anchor: None,
            practice: false,
            test_bed: false,
            files: Vec::new(),
            path: Vec::new(),
            problems,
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
}
