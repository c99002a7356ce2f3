//! The ROAs of the validated RPKI for some addresses, from only the points that could hold them.

use holdmark_objects::{Fault, Problem, ProblemKind, Resources, Result, Tal, Timestamp, when};
use holdmark_validator::{FindingKind, RoaIndex, Sources, Tree, blames_clock};
use ipnet::IpNet;

use crate::Task;

const OLD_AFTER_SECONDS: i64 = 600;
const BAD_ROAS_NAMED: usize = 5;

const FAILED: Fault = Fault::unreachable(
    "roas.point-failed",
    "Check the network connection and try again. If it lasts, tell the operator of that repository.",
)
.rule("RFC 9286 section 6.6");
const BAD_ROA: Fault =
    Fault::refused("roas.bad-roa", "If it is for one of these prefixes, have its CA issue it again.");
const OLD: Fault = Fault::refused("roas.old-data", "Try again online: a newer ROA would not have been seen.");

/// The ROAs that are wanted: all that overlap some addresses, and those that cover some prefixes.
pub(super) struct Focus<'a> {
    addresses: &'a Resources,
    prefixes: &'a [IpNet],
    /// Both together, which rules out nearly every member of a registry in one step.
    all: Resources,
}

impl<'a> Focus<'a> {
    /// `addresses` must hold no AS numbers, whose CAs would be fetched in vain.
    pub(super) fn new(addresses: &'a Resources, prefixes: &'a [IpNet]) -> Self {
        Self { addresses, prefixes, all: addresses.union(&Resources::from_prefixes(prefixes.iter().copied())) }
    }

    /// A CA can issue a ROA only for a prefix that it holds whole.
    fn concerns(&self, held: &Resources) -> bool {
        let shared = held.intersection(&self.all);
        !shared.is_empty()
            && (!shared.intersection(self.addresses).is_empty()
                || self.prefixes.iter().any(|prefix| shared.contains_prefix(*prefix)))
    }
}

/// What was found, and what may be missing from it.
pub(super) struct Published {
    pub(super) roas: RoaIndex,
    pub(super) warnings: Vec<Problem>,
}

impl Published {
    /// With no TAL nothing is known. `Err` means that the user cancelled.
    pub(super) fn find(
        sources: Sources<'_>,
        tals: &[Tal],
        at: Timestamp,
        focus: &Focus<'_>,
        task: Option<&Task>,
    ) -> Result<Self> {
        // The walk asks the source whether it was cancelled.
        let progress = |files: usize| drop(task.map(|task| task.advance(files as u64)));
        let trees = match focus.all.is_empty() {
            true => Vec::new(),
            false => sources.validate_branches(tals, at, &|held| focus.concerns(held), &progress)?,
        };
        let payloads = trees.iter().flat_map(|tree| &tree.payloads).copied();
        let roas: RoaIndex = payloads.filter(|roa| focus.all.overlaps_prefix(roa.prefix)).collect();
        let unknown = trees.iter().flat_map(|tree| tree.unknown.clone());
        let roas = roas.with_unknown(unknown.chain(tals.is_empty().then(Resources::everything)));
        // A wrong clock, or a memory that could not be saved. Slips and new names are no news to this question.
        let local = trees.iter().flat_map(|tree| &tree.warnings);
        let local = local.filter(|warning| blames_clock(warning) || warning.kind == ProblemKind::Local).cloned();
        let warnings = local.chain(trees.iter().flat_map(failures)).chain(bad_roas(&trees)).chain(old_data(&trees, at));
        Ok(Self { roas, warnings: warnings.collect() })
    }
}

pub(super) fn is_failed_point(warning: &Problem) -> bool {
    warning.is(FAILED)
}

fn failures(tree: &Tree) -> impl Iterator<Item = Problem> {
    let anchor = tree.failure.iter().filter(|_| tree.key_id.is_none());
    let points = tree.findings.iter().filter_map(|finding| match finding.kind {
        FindingKind::FailedPoint => {
            Some(FAILED.because(format!("The ROAs at and below {} are not known. {}", finding.uri, finding.problem)))
        }
        FindingKind::EarlierCopy => Some(OLD.because(finding.problem.message.clone()).about(&finding.uri)),
        FindingKind::BadObject => None,
    });
    anchor.map(|cause| FAILED.because(format!("The ROAs under a trust anchor are not known. {cause}"))).chain(points)
}

/// One that has lapsed would otherwise look like none at all.
fn bad_roas(trees: &[Tree]) -> impl Iterator<Item = Problem> {
    let findings = trees.iter().flat_map(|tree| &tree.findings);
    let bad = findings.filter(|it| it.kind == FindingKind::BadObject && it.uri.ends_with(".roa"));
    bad.take(BAD_ROAS_NAMED)
        .map(|it| BAD_ROA.because(format!("The ROA {} does not count. {}", it.uri, it.problem.message)))
}

fn old_data(trees: &[Tree], at: Timestamp) -> Option<Problem> {
    let age = at.as_second() - trees.iter().filter_map(|tree| tree.stored_since).min()?.as_second();
    (age > OLD_AFTER_SECONDS).then(|| OLD.because(format!("The ROAs were fetched up to {} ago.", when::show_span(age))))
}
