//! Whether ROAs let one AS announce some prefixes, as `verify --origin` asks. It never changes a verdict.

use std::fmt;

use holdmark_fetch::{Job, Memory, Purpose};
use holdmark_objects::{Fault, Payload, Problem, Resources, Result, Tal};
use holdmark_validator::{OriginState, RoaIndex, Sources};
use ipnet::IpNet;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::published::{Focus, Published};
use crate::Service;
use crate::anchors::NamedTal;
use crate::cache::Opened;
use crate::verify::{Question, Seeking, VerifyAnswer, VerifyReport};

/// One prefix may have any number of ROAs, and each of its announcements would repeat them.
const ROAS_NAMED: usize = 10;

const NO_PREFIX: Fault = Fault::refused("origin.no-prefix", "Name the prefixes with --require.");

const TEST_BED: Fault = Fault::refused("origin.test-bed", "Look at the real RPKI's ROAs before you act on it.");

pub(super) fn test_bed_only() -> Problem {
    TEST_BED.because("These routes were compared with a test bed's ROAs, which no real router uses.")
}

/// One prefix of a ROA.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct NamedRoa {
    /// Without host bits.
    #[ts(type = "string")]
    pub prefix: IpNet,
    /// The longest prefix within it that may be announced.
    pub max_length: u8,
    /// Such as `AS64496`.
    pub asn: String,
}

impl From<&Payload> for NamedRoa {
    fn from(&Payload { asn, prefix, max_length }: &Payload) -> Self {
        Self { prefix, max_length, asn: format!("AS{asn}") }
    }
}

/// As a [`Payload`] is shown, which `roa add` and `roa remove` take back.
impl fmt::Display for NamedRoa {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{} => {}", self.prefix, self.max_length, self.asn)
    }
}

/// What ROAs say of a prefix from an origin, whether or not it is announced.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct OriginRoute {
    /// Exactly this one: a more specific may fare differently.
    #[ts(type = "string")]
    pub prefix: IpNet,
    /// Such as `AS64496`, or `{AS64500,AS64501}` for a set.
    pub origin: String,
    /// By RFC 6811.
    pub state: OriginState,
    /// The ROAs that make it valid or invalid: the most specific first, and at most ten.
    pub roas: Vec<NamedRoa>,
}

impl OriginRoute {
    /// `asn` is `None` for a set, which `origin` spells out.
    pub(super) fn new(index: &RoaIndex, prefix: IpNet, asn: Option<u32>, origin: String) -> Self {
        let state = index.state(prefix, asn);
        let named = |roas: &mut dyn Iterator<Item = &Payload>| roas.take(ROAS_NAMED).map(NamedRoa::from).collect();
        let roas = match state {
            OriginState::Valid => named(&mut index.allowing(prefix, asn)),
            OriginState::InvalidLength => named(&mut index.naming(prefix, asn)),
            OriginState::InvalidOrigin => named(&mut index.covering(prefix)),
            OriginState::NotFound | OriginState::Undetermined => Vec::new(),
        };
        Self { prefix, origin, state, roas }
    }
}

/// The required prefixes as they were written or, if nothing is required, those that the checklist has proved.
fn prefixes_at_issue(question: &Question, report: &VerifyReport) -> Result<Vec<IpNet>> {
    match question.as_written() {
        Some(text) => Resources::prefixes_in(text),
        // What is only claimed must not choose the points that are fetched.
        None if report.resources_validated => Resources::prefixes_in(&report.resources.join("\n")),
        None => Ok(Vec::new()),
    }
}

impl Service {
    /// Fills in `routes` if the question has an origin, and adds their warnings. `anchors` are all that may count.
    pub(crate) fn add_routes(
        &self,
        answer: &mut VerifyAnswer,
        (question, seeking): (&Question, &Seeking),
        anchors: &[NamedTal],
        opened: Opened<'_>,
        job: &Job,
    ) -> Result<()> {
        let Some(origin) = question.origin().filter(|_| answer.has_checklist) else { return Ok(()) };
        let (report, options) = (&mut answer.report, &seeking.source);
        let prefixes = prefixes_at_issue(question, report)?;
        if prefixes.is_empty() {
            let message = format!("AS{origin} was not compared with ROAs, since no prefix is required or proved.");
            report.warnings.push(NO_PREFIX.because(message));
            return Ok(());
        }
        // Without a path nothing says which world the checklist is of, so the real one goes first.
        let is_test_bed = report.test_bed || report.trust_anchor.is_none() && anchors.iter().all(NamedTal::is_test_bed);
        let (tals, practice) = self.realm_of(seeking, anchors, report.practice, is_test_bed, job)?;
        // Only the points of CAs that hold one of the prefixes whole are read.
        let (none, at) = (Resources::default(), report.checked_at);
        let find = |sources: Sources<'_>| Published::find(sources, &tals, at, &Focus::new(&none, &prefixes), None);
        let found = match (practice.filter(|_| options.mirror.is_none()), opened.shared) {
            (Some(objects), _) => options.with_files(objects, None, job, find),
            (None, Some(sources)) => find(sources),
            (None, None) => self.with_sources(options, Purpose::Path, opened.memory, job, |sources, _| find(sources)),
        }?;
        let route = |prefix: &IpNet| OriginRoute::new(&found.roas, *prefix, Some(origin), format!("AS{origin}"));
        answer.routes = prefixes.iter().map(route).collect();
        report.warnings.extend(found.warnings);
        report.warnings.extend((is_test_bed && !report.practice).then(test_bed_only));
        Ok(())
    }

    /// The anchors of the checklist's own world: real, a test bed or practice. The last leads to no fetch.
    fn realm_of(
        &self,
        seeking: &Seeking,
        anchors: &[NamedTal],
        is_practice: bool,
        is_test_bed: bool,
        job: &Job,
    ) -> Result<(Vec<Tal>, Option<Memory>)> {
        let counts =
            |it: &&NamedTal| it.is_practice() == is_practice && (is_practice || it.is_test_bed() == is_test_bed);
        let mut tals: Vec<_> = anchors.iter().filter(counts).map(|it| it.tal.clone()).collect();
        if !is_practice {
            return Ok((tals, None));
        }
        let is_read = seeking.practice || (!tals.is_empty() && seeking.source.mirror.is_none());
        let (tal, objects) = if is_read { self.practice_world(job)? } else { None }.unzip();
        tals.extend(tal.filter(|_| seeking.practice));
        Ok((tals, Some(objects.into_iter().flatten().collect())))
    }
}
