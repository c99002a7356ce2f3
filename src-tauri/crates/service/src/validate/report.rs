//! The counts and findings of a validation.

use holdmark_objects::{Problem, Timestamp};
use holdmark_validator::{Counts, FindingKind, Tree};
use serde::Serialize;
use ts_rs::TS;

use super::{ValidateRequest, Validation};

const AGE_HOURS: [i64; 9] = [1, 2, 4, 8, 12, 24, 48, 168, 720];

#[derive(Clone, Debug, Serialize, TS)]
pub struct AnchorResult {
    pub name: String,
    pub practice: bool,
    pub test_bed: bool,
    pub counts: Counts,
    pub payloads: usize,
    /// Set if the anchor's certificate or its own publication point failed.
    pub problem: Option<Problem>,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct RepositoryResult {
    pub anchor: String,
    pub address: String,
    pub counts: Counts,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct FindingRow {
    pub kind: FindingKind,
    pub anchor: String,
    pub repository: String,
    pub uri: String,
    pub problem: Problem,
}

/// Manifests older than those of the bucket before, and younger than `under_hours`.
#[derive(Clone, Debug, Serialize, TS)]
pub struct AgeBucket {
    /// `null` in the last bucket.
    pub under_hours: Option<i64>,
    pub manifests: usize,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct ValidateReport {
    #[ts(type = "string")]
    pub validated_at: Timestamp,
    pub counts: Counts,
    /// One that is found under two anchors counts twice.
    pub payloads: usize,
    pub anchors: Vec<AnchorResult>,
    pub repositories: Vec<RepositoryResult>,
    /// Failed points first.
    pub findings: Vec<FindingRow>,
    pub findings_total: usize,
    pub manifest_ages: Vec<AgeBucket>,
    /// Why each failed anchor failed.
    pub problems: Vec<Problem>,
    /// The files that were written.
    pub saved: Vec<String>,
}

fn total(tree: &Tree) -> Counts {
    tree.repositories.values().copied().sum()
}

impl ValidateReport {
    pub(super) fn new(validation: &Validation, request: &ValidateRequest) -> Self {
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
        let rows =
            findings.iter().take(request.max_findings.unwrap_or(usize::MAX)).map(|(anchor, finding)| FindingRow {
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
            saved: [&request.save.ccr, &request.save.vrps]
                .into_iter()
                .flatten()
                .map(|path| path.display().to_string())
                .collect(),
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
