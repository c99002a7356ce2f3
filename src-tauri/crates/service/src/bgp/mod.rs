//! What ROAs make of the announcements that RIPE RIS sees (RFC 6811), and the ROAs that would fit them (RFC 9319).
//!
//! A dump is only ever shown and warned from. Nothing here changes a ROA.

mod watch;

use std::path::PathBuf;

use holdmark_authority::CaKind;
use holdmark_fetch::anchors::{self, NamedTal};
use holdmark_fetch::dumps::Dumps;
use holdmark_fetch::{Job, Purpose, Unit};
use holdmark_objects::{Action, Fault, Problem, ProblemKind, Resources, Result};
use holdmark_routes::bgp::{Holding, Published};
use holdmark_routes::{Keeper, USUAL_MIN_PEERS};
use holdmark_system::clock;
use holdmark_system::files::Output;
use holdmark_validator::published;
use ipnet::IpNet;
use serde::Deserialize;
use ts_rs::TS;

use crate::{Service, SourceOptions};

pub use holdmark_fetch::dumps::{BgpStatus, DumpRequest};
pub use holdmark_formats::csv::roas_as_csv;
pub use holdmark_routes::OriginState;
pub use holdmark_routes::bgp::{
    AnnouncementRow, BgpPicture, BgpReport, Block, DumpInfo, Mark, NamedRoa, OriginRoute, RoaRow, RoaState, Suggestion,
    SuggestionKind,
};
pub use watch::WatchRequest;

#[expect(deprecated, reason = "a released name")]
pub use crate::compat::is_bgp_effect;

pub(crate) const WHOSE: Fault =
    Fault::local("bgp.no-resources", "Name your prefixes or your AS number with --resources.")
        .action(Action::NameNetwork);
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
    /// First check the CA from its trust anchor down, if `source` names anchors or a mirror, if a dump may be
    /// downloaded, or if the CA has a problem. Otherwise what is known here says whether the world sees its ROAs.
    pub check: bool,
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
    pub(crate) fn dumps(&self) -> Dumps<'_> {
        Dumps::new(self.home(), self.uplink(), &self.last_dump)
    }

    /// Creates nothing, and uses no network.
    pub fn bgp_status(&self) -> Result<BgpStatus> {
        self.dumps().status()
    }

    /// Downloads only what has changed. After an `Err`, the earlier dump is still at hand.
    pub fn bgp_refresh(&self, request: &DumpRequest, job: &Job) -> Result<BgpStatus> {
        self.dumps().refresh(request, job)
    }

    /// Removes the dump and the address, and ends the daily refresh.
    pub fn bgp_forget(&self, job: &Job) -> Result<BgpStatus> {
        self.dumps().forget(job)
    }

    /// An invalid announcement is still a report; `Err` means that nothing could be compared.
    pub fn bgp(&self, request: &BgpRequest, job: &Job) -> Result<BgpReport> {
        request.source.check_mirror()?;
        let output = request.suggest.as_deref().map(|path| Output::create(path, request.force)).transpose()?;
        let min_peers = request.min_peers.unwrap_or(USUAL_MIN_PEERS);
        let source = &request.source;
        let seen =
            || self.dumps().seen(&request.dumps, request.download && !source.offline && source.mirror.is_none(), job);
        // Wrong usage is reported before anything is downloaded.
        let (holding, (seen, stale)) = match &request.resources {
            Some(text) => {
                let (resources, anchors) =
                    (text.parse::<Resources>()?, self.stock().anchors().named_or_usual(&source.tals)?);
                WHOSE.unless(!resources.is_empty(), "No prefix or AS number is named.")?;
                anchors::check_any(&anchors)?;
                let (seen, is_practice) = (seen()?, anchors.iter().any(NamedTal::is_practice));
                let find = |addresses: &Resources, prefixes: &[_]| {
                    self.published_roas((addresses, prefixes), &anchors, source, job)
                };
                (Holding::public(&resources, is_practice, (&seen.0.table, min_peers), find)?, seen)
            }
            None => (self.own_holding(request, job)?, seen()?),
        };
        let mut report = holding.report(&seen, min_peers, clock::now());
        report.warnings.splice(0..0, stale);
        if let Some(output) = output {
            report.saved = Some(output.path().display().to_string());
            output.write(roas_as_csv(report.suggestions.iter().flat_map(|it| &it.add)).as_bytes())?;
        }
        Ok(report)
    }

    fn own_holding(&self, request: &BgpRequest, job: &Job) -> Result<Holding> {
        let BgpRequest { ca, source, .. } = request;
        if ca.is_none() {
            WHOSE.unless(
                !self.with_any_cas(job, |cas| cas.statuses())?.is_empty(),
                "There is no CA whose ROAs could be compared.",
            )?;
        }
        self.with_cas(job, |cas| {
            // As a refusal it would exit 1, which here means an invalid announcement.
            let unusable = |problem: Problem| match problem.kind {
                ProblemKind::Refused => problem.with_kind(ProblemKind::Local).with_remedy(NAME_ANOTHER),
                _ => problem,
            };
            let keeper = cas.keeper(ca.as_deref(), &[]).map_err(unusable)?;
            let mut entry = cas.entry(keeper.name())?;
            let has_cause = !source.tals.is_empty()
                || source.mirror.is_some()
                || request.dumps.is_empty()
                || entry.status.needs_attention;
            if request.check
                && has_cause
                && !source.offline
                && source.at.is_none()
                && entry.status.kind == CaKind::Delegated
            {
                cas.check_keys(keeper.name(), &self.lookup(source, job).for_now()?)?;
                entry = cas.entry(keeper.name())?;
            }
            Ok(Holding::own(&keeper.read()?, entry.status.kind == CaKind::Practice, entry.exposure))
        })
    }

    fn published_roas(
        &self,
        focus: (&Resources, &[IpNet]),
        anchors: &[NamedTal],
        options: &SourceOptions,
        job: &Job,
    ) -> Result<Published> {
        let ((anchors, is_test_bed), at) = (anchors::for_roas(anchors), options.time()?);
        let task = job.task("Looking for ROAs", Unit::Items, None);
        // The walk asks the source whether it was cancelled.
        let progress = |files: usize| drop(task.advance(files as u64));
        let mut found = self.with_source(options, Purpose::Path, job, |source| {
            published::roas(source, &anchors, at, focus, &progress)
        })?;
        found.warnings.extend(is_test_bed.then(published::test_bed_only));
        Ok(found)
    }
}
