//! Verifies a checklist and its files (RFC 9323 sections 5 to 7).

mod files;
pub(crate) mod gather;
mod path;
pub(crate) mod received;
mod report;

use std::collections::BTreeMap;
use std::path::PathBuf;

use gather::Supplied;
use holdmark_fetch::Job;
use holdmark_objects::{Checklist, Fault, ProblemKind, Resources, Result};
use holdmark_validator::{Link, Listing, Outcome, check_dates};
use received::Received;
pub use received::{Dropped, sort_dropped};
pub use report::{FileRow, LinkKind, PathLink, PointSummary, Requirement, Verdict, VerifyReport};
use serde::Deserialize;
use ts_rs::TS;

use crate::output::Output;
use crate::{Service, SourceOptions, evidence};

const NOT_COVERED: Fault = Fault::refused("require.not-covered", "Ask the sender to sign with these resources too.");
const NOTHING_REQUIRED: Fault =
    Fault::local("input.resources", "Name the AS numbers or prefixes that must be covered.");
const OWN_PARTS: Fault =
    Fault::refused("evidence.not-signed", "Rely on this verdict, not on the report inside the zip.");
const NO_FILES: Fault = Fault::refused(
    "files.none",
    "Give the signed files, or put them beside the checklist. For a challenge, give --text.",
)
.rule("RFC 9323 section 6");

#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
pub struct VerifyRequest {
    /// DER, base64, PEM or a zip.
    pub checklist: PathBuf,
    /// Files and folders.
    pub files: Vec<PathBuf>,
    /// Treat every one of `files` as nameless.
    pub nameless: bool,
    /// Nameless files; `-` is standard input.
    pub data: Vec<PathBuf>,
    pub text: Option<String>,
    /// Check these of `files` as if they had the name given, with a warning.
    pub checked_as: BTreeMap<PathBuf, String>,
    pub require: Option<String>,
    pub practice: bool,
    pub source: SourceOptions,
    pub evidence: Option<PathBuf>,
    /// Replace `evidence` if it exists.
    pub force: bool,
}

/// What a check rested on.
#[derive(Default)]
pub(crate) struct Grounds {
    pub(crate) checklist: Vec<u8>,
    pub(crate) supplied: Vec<Supplied>,
    pub(crate) links: Vec<Link>,
    /// The rsync address of the trust anchor's certificate, where a mirror would keep it.
    pub(crate) anchor_uri: Option<String>,
    is_packed: bool,
}

impl Service {
    /// A checklist that fails is still a report; `Err` means that the check could not run.
    pub fn verify(&self, request: &VerifyRequest, job: &Job) -> Result<VerifyReport> {
        let required = request.require.as_deref().map(str::parse::<Resources>).transpose()?;
        NOTHING_REQUIRED
            .unless(required.as_ref().is_none_or(|required| !required.is_empty()), "Nothing is named as required.")?;
        request.source.check_mirror()?;
        let output = request.evidence.as_deref().map(|path| Output::create(path, request.force)).transpose()?;
        let mut report = VerifyReport::new(&request.checklist, request.source.time()?);
        let mut grounds = Grounds::default();
        match self.check(request, required, job, &mut report, &mut grounds) {
            Ok(()) => {}
            Err(problem) if problem.kind == ProblemKind::Refused && job.check().is_ok() => report.refute(problem),
            Err(problem) => return Err(problem),
        }
        if grounds.is_packed && request.source.at.is_none() {
            evidence::suggest_time(&mut report.problems);
        }
        report.write_headline();
        if let Some(output) = output.filter(|_| !grounds.checklist.is_empty()) {
            let path = output.path().display().to_string();
            evidence::write(output, &report, &grounds, job)?;
            report.evidence = Some(path);
        }
        Ok(report)
    }

    /// A refusal shows that the checklist is invalid.
    fn check(
        &self,
        request: &VerifyRequest,
        required: Option<Resources>,
        job: &Job,
        report: &mut VerifyReport,
        grounds: &mut Grounds,
    ) -> Result<()> {
        let anchors = self.anchors_for(&request.source.tals)?;
        gather::check_present(request)?;
        let received = Received::read(&request.checklist)?;
        grounds.checklist.clone_from(&received.der);
        grounds.is_packed = received.is_evidence && request.source.offline;
        let checklist = Checklist::decode(&received.der)?;
        report.describe(&checklist);

        let listing = Listing::new(&checklist.claims);
        let gathered = gather::gather(request, &received, &listing, job)?;
        files::compare(&listing, &gathered, report);
        if received.is_evidence {
            report.warnings.push(
                OWN_PARTS
                    .because("The zip's reports, its CCR and its repository folder are not signed by the checklist."),
            );
        }
        grounds.supplied = gathered.supplied;
        if let Some(required) = required {
            let missing = required.difference(&checklist.claims.resources);
            if !missing.is_empty() {
                report.refute(NOT_COVERED.because(format!("The checklist does not cover {}.", missing.summary())));
            }
            report.required = Some(Requirement { resources: required.to_strings(), missing: missing.to_strings() });
        }

        check_dates(&checklist, report.checked_at)?;
        let is_refuted = report.verdict == Verdict::Invalid;
        let found = self.find_path(request, anchors, &received, &checklist, job, report)?;
        (grounds.links, grounds.anchor_uri) = (found.search.path, found.anchor_uri);
        match found.search.outcome {
            Outcome::Invalid(problems) => {
                report.verdict = Verdict::Invalid;
                report.problems.splice(0..0, problems);
            }
            Outcome::Undetermined(problems) => report.problems.extend(problems),
            Outcome::Valid if is_refuted => {}
            Outcome::Valid if grounds.supplied.is_empty() => {
                report
                    .problems
                    .push(NO_FILES.because("The checklist is valid, but none of its files was there to check."));
            }
            Outcome::Valid => report.verdict = Verdict::Valid,
        }
        Ok(())
    }
}
