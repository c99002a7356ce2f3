//! Internal: the ROAs of the validated RPKI for some addresses, from only the points that could hold them.

use holdmark_objects::constraints::Constraints;
use holdmark_objects::{
    Action, Fault, Payload, Problem, ProblemKind, Providers, Resources, Result, Tal, Timestamp, when,
};
use holdmark_routes::bgp::{BgpReport, Published};
use holdmark_routes::{Edit, Kept, OriginState, RoaIndex, Route};
use ipnet::IpNet;

use crate::{FindingKind, Freshness, Sources, Tree, blames_clock, lookup};

/// Data that was fetched longer ago than this is not current.
pub const OLD_AFTER_SECONDS: i64 = 600;
const BAD_ROAS_NAMED: usize = 5;

const FAILED: Fault = Fault::unreachable(
    "roas.point-failed",
    "Check the network connection and try again. If it lasts, tell the operator of that repository.",
)
.rule("RFC 9286 section 6.6");
const BAD_ROA: Fault =
    Fault::refused("roas.bad-roa", "If it is for one of these prefixes, have its CA issue it again.");
const NONE: Fault = Fault::refused("roa.none-published", "Export them from your registry's portal, and import that.");
const BY_ASN: Fault = Fault::refused(
    "roa.copied-by-asn",
    "Name your prefixes too, and compare with your registry's portal before you go on.",
);
const LEFT_OUT: Fault =
    Fault::refused("roa.not-copied", "If they are yours, name their prefixes too, in a CA that holds them.");
const TEST_BED: Fault = Fault::refused("origin.test-bed", "Look at the real RPKI's ROAs before you act on it.");
const OLD: Fault = Fault::refused("roas.old-data", "Try again online: a newer ROA would not have been seen.");

pub(crate) const RELAYED: Fault =
    Fault::unreachable("roas.through-relay", "For a firm answer, do without the relay (`holdmark network relay off`).")
        .action(Action::ChooseRelay);

pub(crate) fn through_relay(relay: &str) -> Problem {
    RELAYED
        .because(format!("The ROAs came through the relay {relay}. One that is not among them may exist all the same."))
}

/// Whether this is the warning that a relay may have withheld a ROA. That cannot unmake a valid route.
pub fn is_of_relay(warning: &Problem) -> bool {
    warning.is(RELAYED)
}

/// A trust anchor whose ROAs count.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Voucher {
    /// For messages.
    pub name: String,
    /// Where its tree starts.
    pub tal: Tal,
    /// What lies outside them counts all the same, with a warning.
    pub constraints: Constraints,
}

impl Voucher {
    /// One warning for all the ROAs that lie outside its constraints, and one for the ASPAs.
    pub fn beyond<'a>(
        &self,
        roas: impl Iterator<Item = &'a Payload>,
        aspas: impl Iterator<Item = &'a Providers>,
    ) -> impl Iterator<Item = Problem> {
        let Self { name, constraints, .. } = self;
        let is_limited = *constraints != Constraints::default();
        let prefixes = Resources::from_prefixes(roas.filter(|_| is_limited).map(|roa| roa.prefix));
        let customers =
            aspas.filter(|_| is_limited).map(|aspa| constraints.outside(&Resources::from_asn(aspa.customer)));
        let customers = customers.fold(Resources::default(), |all, one| all.union(&one));
        constraints
            .warning(name, "A ROA", &prefixes)
            .into_iter()
            .chain(constraints.warning(name, "An ASPA", &customers))
    }
}

/// The ROAs that are wanted: all that overlap some addresses, and those that cover some prefixes.
struct Focus<'a> {
    addresses: &'a Resources,
    prefixes: &'a [IpNet],
    /// Both together, which rules out nearly every member of a registry in one step.
    all: Resources,
}

impl<'a> Focus<'a> {
    fn new(addresses: &'a Resources, prefixes: &'a [IpNet]) -> Self {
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

/// Those that overlap `addresses`, and those that cover one of `prefixes`. With no TAL nothing is known.
///
/// `addresses` must hold no AS numbers, whose CAs would be fetched in vain. `Err` means that the user cancelled.
pub fn roas(
    sources: Sources<'_>,
    anchors: &[Voucher],
    at: Timestamp,
    (addresses, prefixes): (&Resources, &[IpNet]),
    progress: &(dyn Fn(usize) + Sync),
) -> Result<Published> {
    let focus = Focus::new(addresses, prefixes);
    let trees = match focus.all.is_empty() {
        true => Vec::new(),
        false => sources.validate_narrowly(&tals(anchors), (at, Freshness::Now), &|it| focus.concerns(it), progress)?,
    };
    Ok(gather(anchors, &trees, &focus.all, at))
}

pub(crate) fn tals(anchors: &[Voucher]) -> Vec<Tal> {
    anchors.iter().map(|anchor| anchor.tal.clone()).collect()
}

/// The ROAs of `trees` that overlap `wanted`, and all that is doubtful about them.
pub(crate) fn gather(anchors: &[Voucher], trees: &[Tree], wanted: &Resources, at: Timestamp) -> Published {
    let is_wanted = |roa: &&Payload| wanted.overlaps_prefix(roa.prefix);
    let roas: RoaIndex = trees.iter().flat_map(|tree| &tree.payloads).filter(is_wanted).copied().collect();
    let unknown = trees.iter().flat_map(|tree| tree.unknown.iter().chain(&tree.relayed).cloned());
    let roas = roas.with_unknown(unknown.chain(anchors.is_empty().then(Resources::everything)));
    // A wrong clock, or a memory that could not be saved. Slips and new names are no news to this question.
    let local = trees.iter().flat_map(|tree| &tree.warnings);
    let mut local: Vec<_> = local
        .filter(|warning| blames_clock(warning) || warning.kind == ProblemKind::Local || is_of_relay(warning))
        .cloned()
        .collect();
    local.dedup();
    let beyond = anchors.iter().zip(trees).flat_map(|(anchor, tree)| {
        let aspas = tree.aspas.iter().filter(|aspa| wanted.contains_asn(aspa.customer));
        anchor.beyond(tree.payloads.iter().filter(is_wanted), aspas)
    });
    let mut published = Published::default();
    published.old = trees.iter().flat_map(|tree| tree.old.clone()).collect();
    published.relay = trees.iter().find_map(|tree| tree.relay.clone());
    for (anchor, tree) in anchors.iter().zip(trees) {
        let prefixes = Resources::from_prefixes(tree.payloads.iter().filter(is_wanted).map(|roa| roa.prefix));
        published.outside = published.outside.union(&anchor.constraints.outside(&prefixes));
    }
    let warnings = local.into_iter().chain(trees.iter().flat_map(failures)).chain(bad_roas(trees));
    let warnings = warnings.chain(old_data(trees, at)).chain(beyond);
    (published.roas, published.warnings) = (roas, warnings.collect());
    published
}

/// The warning for ROAs that were looked for under test beds alone.
pub fn test_bed_only() -> Problem {
    TEST_BED.because("These routes were compared with a test bed's ROAs, which no real router uses.")
}

/// The failed point that may keep a report's announcements from being checked.
pub fn failed_point(report: &BgpReport) -> Option<&Problem> {
    let is_open = report.count(|state| state == OriginState::Undetermined) > 0;
    report.warnings.iter().find(|warning| is_open && warning.is_any(&[FAILED, RELAYED]))
}

/// What is published for some resources, whoever published it.
#[derive(Default)]
#[non_exhaustive]
pub struct Found {
    /// The valid payloads within the addresses. If AS numbers alone were named: those of the CAs that hold them.
    pub roas: Vec<Payload>,
    /// Of the AS numbers.
    pub aspas: Vec<Providers>,
    /// The points that may hide more.
    pub failures: Vec<Problem>,
    /// Those of the CAs that hold the AS numbers, outside the addresses that were named.
    beside: Vec<Payload>,
}

/// For copying. That the point at `own` has failed hides nothing. `Err` means that the user cancelled.
pub fn routes(
    sources: Sources<'_>,
    tals: &[Tal],
    at: Timestamp,
    resources: &Resources,
    own: Option<&str>,
) -> Result<Found> {
    let enters = |held: &Resources| !held.intersection(resources).is_empty();
    let (mut found, asns) = (Found::default(), resources.asns());
    for tree in sources.validate_narrowly(tals, (at, Freshness::Now), &enters, &drop)? {
        let of_holders =
            lookup::lowest(&tree, &asns).into_iter().filter(|ca| !ca.resources().intersection(&asns).is_empty());
        let theirs = of_holders.fold(Resources::default(), |all, ca| all.union(ca.resources()));
        for roa in tree.payloads {
            if resources.contains_prefix(roa.prefix) {
                found.roas.push(roa);
            } else if theirs.contains_prefix(roa.prefix) || asns.contains_asn(roa.asn) {
                found.beside.push(roa);
            }
        }
        found.failures.extend(tree.warnings.into_iter().filter(is_of_relay));
        found.aspas.extend(tree.aspas.into_iter().filter(|aspa| resources.contains_asn(aspa.customer)));
        let is_own = |uri: &str| own.is_some_and(|own| uri.starts_with(own));
        let failed = tree.findings.into_iter().filter(|it| it.kind != FindingKind::BadObject && !is_own(&it.uri));
        found.failures.extend(tree.failure.into_iter().chain(failed.map(|finding| finding.problem)));
    }
    if !resources.has_addresses() {
        found.roas.append(&mut found.beside);
    }
    found.roas.sort_unstable();
    found.roas.dedup();
    found.failures.dedup();
    Ok(found)
}

impl Found {
    /// The edit that brings it into `kept`, and a warning for all that this leaves behind.
    ///
    /// Fails if there is nothing: with a failed point if there is one.
    pub fn into_edit(self, kept: &Kept, asked: &Resources) -> Result<(Edit, Vec<Problem>)> {
        let Self { mut roas, aspas, mut failures, mut beside } = self;
        if roas.is_empty() && aspas.is_empty() {
            let hint = if asked.has_addresses() {
                ""
            } else {
                " AS numbers alone find only the ROAs of a CA that holds them."
            };
            let none = || NONE.because(format!("No ROA or ASPA is published for {}.{hint}", asked.summary()));
            return Err(failures.into_iter().next().unwrap_or_else(none));
        }
        if !asked.has_addresses() {
            let found = if roas.is_empty() { "No ROA is copied." } else { "There may be more ROAs." };
            failures.push(BY_ASN.because(format!("{found} AS numbers alone find only those of a CA that holds them.")));
            beside.extend(roas.extract_if(.., |roa| !kept.may_have(&Route::Roa(*roa))));
        }
        let left: Vec<_> =
            beside.iter().filter(|roa| !kept.routes.roas.contains(roa)).map(Payload::to_string).collect();
        let message = format!("These ROAs are published too, and are not copied: {}.", left.join("; "));
        failures.extend((!left.is_empty()).then(|| LEFT_OUT.because(message)));
        Ok((kept.adoption(roas, aspas), failures))
    }
}

fn failures(tree: &Tree) -> impl Iterator<Item = Problem> {
    let anchor = tree.failure.iter().filter(|_| tree.key_id.is_none());
    let failed = |place: &str, cause: &Problem| {
        let problem = FAILED.because(format!("The ROAs {place} are not known. {cause}"));
        // Its remedy may lie with a proxy, a relay or the user.
        if cause.kind == ProblemKind::Unreachable { problem.with_remedy(cause.remedy.clone()) } else { problem }
    };
    let points = tree.findings.iter().filter_map(move |finding| match finding.kind {
        FindingKind::FailedPoint => Some(failed(&format!("at and below {}", finding.uri), &finding.problem)),
        FindingKind::EarlierCopy => Some(OLD.because(finding.problem.message.clone()).about(&finding.uri)),
        FindingKind::BadObject => None,
    });
    anchor.map(move |cause| failed("under a trust anchor", cause)).chain(points)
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
    (age > OLD_AFTER_SECONDS)
        .then(|| OLD.because(format!("What is known of the ROAs may be {} old.", when::show_span(age))))
}
