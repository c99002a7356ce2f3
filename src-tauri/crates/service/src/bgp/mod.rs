//! What ROAs make of the announcements that RIPE RIS sees (RFC 6811), and the ROAs that would fit them (RFC 9319).
//!
//! A dump is only ever shown and warned from. Nothing here changes a ROA.

mod analysis;
mod beyond;
mod download;
mod dumps;
pub(crate) mod origin;
mod picture;
mod preview;
mod published;
mod report;
mod store;
mod suggest;
mod watch;

use std::collections::BTreeSet;
use std::path::PathBuf;

use analysis::Holding;
pub use download::{BgpStatus, DumpRequest};
pub(crate) use dumps::LastRead;
use dumps::Seen;
use holdmark_authority::{CaKind, RouteEdit, Session};
use holdmark_fetch::{Job, Purpose, Unit};
use holdmark_objects::{Fault, Payload, Problem, ProblemKind, Resources, Result};
pub use holdmark_validator::OriginState;
pub use origin::{NamedRoa, OriginRoute};
pub use picture::{BgpPicture, Block, Mark};
pub use preview::is_bgp_effect;
use published::{Focus, Published};
pub use report::{AnnouncementRow, BgpReport, DumpInfo, RoaRow, RoaState, Suggestion, SuggestionKind, roas_as_csv};
use serde::Deserialize;
use ts_rs::TS;
pub use watch::WatchRequest;

use crate::anchors::{NO_ANCHORS, NamedTal};
use crate::ca::RouteState;
use crate::output::Output;
use crate::{Service, SourceOptions};

/// RIPE NCC's own floor: what fewer peers see is mostly a leak.
const USUAL_MIN_PEERS: u16 = 5;

const WHOSE: Fault = Fault::local("bgp.no-resources", "Name your prefixes or your AS number with --resources.");
const NAME_ANOTHER: &str = "Name a CA that publishes from here, or your prefixes and AS numbers with --resources.";

/// Compares a CA's own ROAs, or those of the validated RPKI, with BGP.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
pub struct BgpRequest {
    /// Else the only one that can publish. Ignored if `resources` are given.
    pub ca: Option<String>,
    /// Prefixes stand for all that is announced within them, and an AS number for what it originates.
    pub resources: Option<String>,
    /// Plain or gzipped. If empty, the dump at hand is used.
    pub dumps: Vec<PathBuf>,
    /// First bring the dump at hand up to date, unless it came from files or `source` forbids the network.
    pub download: bool,
    /// Announcements that fewer peers see are only counted. By default 5.
    pub min_peers: Option<u16>,
    /// Which trust anchors count for `resources`, and where objects come from.
    pub source: SourceOptions,
    /// Where to write the suggested additions, as CSV.
    pub suggest: Option<PathBuf>,
    /// Replace `suggest` if it exists.
    pub force: bool,
}

impl Service {
    /// An invalid announcement is still a report; `Err` means that nothing could be compared.
    pub fn bgp(&self, request: &BgpRequest, job: &Job) -> Result<BgpReport> {
        request.source.check_mirror()?;
        let output = request.suggest.as_deref().map(|path| Output::create(path, request.force)).transpose()?;
        let min_peers = request.min_peers.unwrap_or(USUAL_MIN_PEERS);
        // Wrong usage is reported before anything is downloaded.
        let (holding, (seen, stale)) = match &request.resources {
            Some(text) => {
                let (resources, anchors) = (text.parse::<Resources>()?, self.anchors_for(&request.source.tals)?);
                WHOSE.unless(!resources.is_empty(), "No prefix or AS number is named.")?;
                NO_ANCHORS.unless(!anchors.is_empty(), "There is no trust anchor.")?;
                let seen = self.seen_for(request, job)?;
                (self.public_holding(&resources, &anchors, &seen.0, min_peers, &request.source, job)?, seen)
            }
            None => (self.own_holding(request.ca.as_deref(), job)?, self.seen_for(request, job)?),
        };
        let mut report = holding.report(&seen, min_peers);
        report.warnings.splice(0..0, stale);
        if let Some(output) = output {
            report.saved = Some(output.path().display().to_string());
            output.write(roas_as_csv(report.suggestions.iter().flat_map(|it| &it.add)).as_bytes())?;
        }
        Ok(report)
    }

    fn own_holding(&self, name: Option<&str>, job: &Job) -> Result<Holding> {
        if name.is_none() {
            WHOSE.unless(!self.ca_list(job)?.cas.is_empty(), "There is no CA whose ROAs could be compared.")?;
        }
        self.with_cas(job, |cas| {
            // As a refusal it would exit 1, which here means an invalid announcement.
            let unusable = |problem: Problem| match problem.kind {
                ProblemKind::Refused => problem.with_kind(ProblemKind::Local).with_remedy(NAME_ANOTHER),
                _ => problem,
            };
            let (name, held) = cas.route_ca(name, &RouteEdit::default()).map_err(unusable)?;
            let roas = in_force(cas, &name, &held)?;
            let prefixes = if held.is_empty() { roas.iter().map(|roa| roa.prefix).collect() } else { held.prefixes() };
            Ok(Holding {
                is_practice: cas.status(&name)?.kind == CaKind::Practice,
                ca: Some(name),
                addresses: Resources::from_prefixes(prefixes),
                originators: Resources::default(),
                resources: held,
                published: Published { roas: roas.into_iter().collect(), warnings: Vec::new() },
            })
        })
    }

    fn public_holding(
        &self,
        resources: &Resources,
        anchors: &[NamedTal],
        seen: &Seen,
        min_peers: u16,
        options: &SourceOptions,
        job: &Job,
    ) -> Result<Holding> {
        let addresses = Resources::from_prefixes(resources.prefixes());
        let originators = resources.difference(&addresses);
        let is_originated = |_, origin: Option<u32>| origin.is_some_and(|asn| originators.contains_asn(asn));
        let originated = if originators.is_empty() { Vec::new() } else { seen.table.select(is_originated) };
        let prefixes: Vec<_> = originated.iter().filter(|it| it.peers >= min_peers).map(|it| it.prefix).collect();
        // Anyone can have any ROA in a test bed, so it counts only where nothing else does.
        let is_test_bed = anchors.iter().all(NamedTal::is_test_bed);
        let counted = anchors.iter().filter(|anchor| anchor.is_test_bed() == is_test_bed);
        let (tals, at) = (counted.map(|anchor| anchor.tal.clone()).collect::<Vec<_>>(), options.time()?);
        let (focus, task) = (Focus::new(&addresses, &prefixes), job.task("Looking for ROAs", Unit::Items, None));
        let mut published = self.with_source(options, Purpose::Path, job, |source| {
            Published::find(source, &tals, at, &focus, Some(&task))
        })?;
        published.warnings.extend(is_test_bed.then(origin::test_bed_only));
        let is_practice = anchors.iter().any(NamedTal::is_practice);
        Ok(Holding { ca: None, is_practice, resources: resources.clone(), addresses, originators, published })
    }
}

/// The ROAs that a CA publishes, or is about to. Before it has a certificate, that is all that it has prepared.
fn in_force(cas: &Session<'_>, name: &str, held: &Resources) -> Result<BTreeSet<Payload>> {
    let (roas, _) = cas.routes(Some(name))?;
    Ok(roas.iter().filter(|roa| held.is_empty() || roa.state != RouteState::Waiting).map(|roa| roa.payload).collect())
}

/// For a message.
fn first_few(all: &[String], most: usize) -> String {
    match all.split_at_checked(most) {
        Some((first, rest)) if !rest.is_empty() => format!("{} and {} more", first.join(", "), rest.len()),
        _ => all.join(", "),
    }
}
