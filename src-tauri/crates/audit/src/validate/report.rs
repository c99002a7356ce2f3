//! The counts and findings of a validation.

use holdmark_objects::{Problem, Timestamp};
use holdmark_validator::{Counts, FindingKind, Tree, blames_clock};
use serde::Serialize;
use ts_rs::TS;

use super::{SaveValidation, Validation};

const AGE_HOURS: [i64; 9] = [1, 2, 4, 8, 12, 24, 48, 168, 720];

/// What was found under one trust anchor.
#[derive(Clone, Debug, Serialize, TS)]
pub struct AnchorResult {
    /// As in the list of anchors, or the TAL's file name.
    pub name: String,
    /// Its payloads prove nothing about real resources.
    pub practice: bool,
    /// Anyone can get any resources under it, so its payloads prove nothing either.
    pub test_bed: bool,
    /// Over all its repositories.
    pub counts: Counts,
    /// How many it has, each counted once however many ROAs state it.
    pub payloads: usize,
    /// Set if the anchor's certificate or its own publication point failed.
    pub problem: Option<Problem>,
}

/// What one repository holds under one trust anchor.
#[derive(Clone, Debug, Serialize, TS)]
pub struct RepositoryResult {
    /// The anchor's name.
    pub anchor: String,
    /// Its RRDP notification file or, without one, its rsync host.
    pub address: String,
    /// Of the CAs that publish there.
    pub counts: Counts,
}

/// A failed point, a bad object, or an earlier copy in use.
#[derive(Clone, Debug, Serialize, TS)]
pub struct FindingRow {
    /// Whether a whole point or one object was lost, or an earlier copy stood in.
    pub kind: FindingKind,
    /// The name of the anchor that it is under.
    pub anchor: String,
    /// As in [`RepositoryResult::address`].
    pub repository: String,
    /// Of the object or, for a point, of its manifest.
    pub uri: String,
    /// The first check that failed.
    pub problem: Problem,
}

/// Manifests older than those of the bucket before, and younger than `under_hours`.
#[derive(Clone, Debug, Serialize, TS)]
pub struct AgeBucket {
    /// `null` in the last bucket.
    pub under_hours: Option<i64>,
    /// By their own dates, at the time of validation.
    pub manifests: usize,
}

/// A validation in brief. The payloads themselves are searched or saved.
#[derive(Clone, Debug, Serialize, TS)]
pub struct ValidateReport {
    /// The time that the user named, or the end of the run.
    #[ts(type = "string")]
    pub validated_at: Timestamp,
    /// Over all anchors.
    pub counts: Counts,
    /// One that is found under two anchors counts twice.
    pub payloads: usize,
    /// In the order in which they were given.
    pub anchors: Vec<AnchorResult>,
    /// One that serves two anchors is listed twice.
    pub repositories: Vec<RepositoryResult>,
    /// Failed points first.
    pub findings: Vec<FindingRow>,
    /// More than are listed, if the request set a limit.
    pub findings_total: usize,
    /// How old the accepted manifests are, the youngest first.
    pub manifest_ages: Vec<AgeBucket>,
    /// Why each failed anchor failed.
    pub problems: Vec<Problem>,
    /// The files that were written.
    pub saved: Vec<String>,
}

/// A [`ValidateReport`] with the keys that cannot be added to it without breaking programs that build one.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct ValidateAnswer {
    /// Its keys stand beside the others in JSON.
    #[serde(flatten)]
    pub report: ValidateReport,
    /// What failed nothing but should be known, such as a manifest with a new name. A wrong clock comes first.
    pub warnings: Vec<Problem>,
}

impl Validation {
    /// Lists at most `max_findings` findings and warnings, and names the files of `save` as written.
    pub fn answer(&self, save: &SaveValidation, max_findings: Option<usize>) -> ValidateAnswer {
        let mut report = ValidateReport::new(self, save, max_findings);
        let all = || self.trees.iter().flat_map(|(_, tree)| &tree.warnings);
        let clock = all().find(|warning| blames_clock(warning)).cloned();
        let others = all().filter(|warning| !blames_clock(warning)).take(max_findings.unwrap_or(usize::MAX));
        let mut warnings: Vec<Problem> = others.cloned().collect();
        for (anchor, tree) in &self.trees {
            warnings.splice(0..0, anchor.voucher().beyond(tree.payloads.iter(), tree.aspas.iter()));
        }
        // The first problem decides the exit code, and a wrong clock alone fails no anchor.
        let first = if report.problems.is_empty() { &mut warnings } else { &mut report.problems };
        first.splice(0..0, clock);
        ValidateAnswer { report, warnings }
    }
}

fn total(tree: &Tree) -> Counts {
    tree.repositories.values().copied().sum()
}

impl ValidateReport {
    fn new(validation: &Validation, save: &SaveValidation, max_findings: Option<usize>) -> Self {
        let (mut anchors, mut repositories, mut findings) = (Vec::new(), Vec::new(), Vec::new());
        for (anchor, tree) in &validation.trees {
            let (name, practice, test_bed) = (&anchor.name, anchor.is_practice(), anchor.is_test_bed());
            let (counts, payloads, problem) = (total(tree), tree.payloads.len(), tree.failure.clone());
            anchors.push(AnchorResult { name: name.clone(), practice, test_bed, counts, payloads, problem });
            let row = |(address, counts): (&String, &Counts)| RepositoryResult {
                anchor: name.clone(),
                address: address.clone(),
                counts: *counts,
            };
            repositories.extend(tree.repositories.iter().map(row));
            findings.extend(tree.findings.iter().map(|finding| (name, finding)));
        }
        findings.sort_by_key(|(_, finding)| finding.kind);
        let rows = findings.iter().take(max_findings.unwrap_or(usize::MAX)).map(|(anchor, finding)| FindingRow {
            kind: finding.kind,
            anchor: (*anchor).clone(),
            repository: finding.repository.clone(),
            uri: finding.uri.clone(),
            problem: finding.problem.clone(),
        });
        let failure =
            |anchor: &AnchorResult| Some(anchor.problem.clone()?.about(format_args!("Trust anchor {}", anchor.name)));
        Self {
            validated_at: validation.at,
            counts: anchors.iter().map(|anchor| anchor.counts).sum(),
            payloads: anchors.iter().map(|anchor| anchor.payloads).sum(),
            problems: anchors.iter().filter_map(failure).collect(),
            anchors,
            repositories,
            findings: rows.collect(),
            findings_total: findings.len(),
            manifest_ages: ages(validation),
            saved: [&save.ccr, &save.vrps].into_iter().flatten().map(|path| path.display().to_string()).collect(),
        }
    }
}

fn ages(validation: &Validation) -> Vec<AgeBucket> {
    let limits = AGE_HOURS.into_iter().map(Some).chain([None]);
    let mut buckets: Vec<_> = limits.map(|under_hours| AgeBucket { under_hours, manifests: 0 }).collect();
    for manifest in validation.trees.iter().flat_map(|(_, tree)| &tree.manifests) {
        let hours = (validation.at.as_second() - manifest.this_update.as_second()) / 3600;
        buckets[AGE_HOURS.partition_point(|limit| *limit <= hours)].manifests += 1;
    }
    buckets
}
