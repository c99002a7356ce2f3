//! Canonical cache representations: reading and comparing them.

use std::path::PathBuf;

use holdmark_audit::ccr;
use holdmark_fetch::{Purpose, anchors};
use holdmark_objects::{Resources, Result};
use holdmark_system::files::Output;
use holdmark_validator::{Freshness, Sources, lookup};
use serde::Deserialize;
use ts_rs::TS;

use crate::{Job, Service, SourceOptions};

#[expect(deprecated, reason = "a released name")]
pub use crate::compat::CcrDiffRequest;

pub use holdmark_audit::ccr::{
    Bounded, CcrComparison, CcrDiff, CcrFindReport, CcrMatches, CcrSummary, Changes, HeldManifest, Holding,
    LostPayload, ManifestChange, ManifestChanges, ManifestInfo, ProvidersChange, RepositoryChanges, RouterKeyInfo,
    StateSummary, StateTally,
};
pub use holdmark_objects::Providers;
pub use holdmark_objects::ccr::{Layout, State};

/// Asks what one CCR holds.
#[derive(Clone, Debug, Deserialize, TS)]
pub struct CcrRequest {
    /// Plain or gzipped.
    pub file: PathBuf,
}

/// Compares what two validators saw, or one at two times.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
pub struct CcrComparing {
    /// The one to compare against.
    pub a: PathBuf,
    /// "Added" and "newer" describe this one.
    pub b: PathBuf,
    /// Of each list; else 200.
    pub limit: Option<usize>,
    /// Only what matches: prefixes and AS numbers, or else part of a manifest's address or of its CA's key.
    pub filter: Option<String>,
    /// Where the CAs of lost manifests are looked for. Nothing is fetched, whatever it says.
    pub source: SourceOptions,
    /// A CSV file for every difference that matches.
    pub save: Option<PathBuf>,
    /// Replace it if it exists.
    pub force: bool,
}

/// Looks in one CCR.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
pub struct CcrSearch {
    /// Plain or gzipped.
    pub file: PathBuf,
    /// As [`CcrComparing::filter`].
    pub text: String,
    /// Of each list; else 200.
    pub limit: Option<usize>,
}

/// Asks whether a validator has seen what one of our CAs has issued.
#[derive(Clone, Debug, Deserialize, TS)]
pub struct CcrFindRequest {
    /// That validator's CCR.
    pub file: PathBuf,
    /// Else the only one.
    pub ca: Option<String>,
    /// Of each list; else 200.
    pub limit: Option<usize>,
}

impl Service {
    /// Reads a CCR with every check.
    pub fn open_ccr(&self, request: &CcrRequest, job: &Job) -> Result<CcrSummary> {
        ccr::summary(&request.file, job)
    }

    /// Both files get every check first. A CCR is not signed, so it is only as good as its sender.
    pub fn compare_ccrs(&self, request: &CcrComparing, job: &Job) -> Result<CcrComparison> {
        let CcrComparing { a, b, limit, filter, source, save, force } = request;
        let output = save.as_deref().map(|path| Output::create(path, *force)).transpose()?;
        let (anchors, at) = (self.stock().anchors().named_or_usual(&source.tals)?, source.time()?);
        source.check_mirror()?;
        let (source, (anchors, _)) = (SourceOptions { offline: true, ..source.clone() }, anchors::for_roas(&anchors));
        let holders = |addresses: &Resources| {
            let find =
                |sources: Sources<'_>| lookup::find(sources, &anchors, (at, Freshness::Stored), addresses, &drop);
            // A cache that cannot be read only leaves payloads untied.
            self.with_source(&source, Purpose::Path, job, find).map(|found| found.holders).unwrap_or_default()
        };
        let (mut pair, filter) =
            (ccr::Pair::open(a, b, holders, job)?, filter.as_deref().filter(|it| !it.trim().is_empty()));
        filter.inspect(|text| pair.narrow(text));
        job.check()?;
        output.map(|output| output.write(pair.to_csv().as_bytes())).transpose()?;
        Ok(pair.report(*limit, filter))
    }

    /// The file gets every check first.
    pub fn search_ccr(&self, CcrSearch { file, text, limit }: &CcrSearch, job: &Job) -> Result<CcrMatches> {
        ccr::search(file, text, *limit, job)
    }

    /// Needs no key and no network.
    pub fn find_in_ccr(&self, CcrFindRequest { file, ca, limit }: &CcrFindRequest, job: &Job) -> Result<CcrFindReport> {
        let (name, issued) = self.with_cas(job, |cas| {
            let name = cas.keeper(ca.as_deref(), &[])?.name().to_owned();
            cas.issued(&name).map(|issued| (name, issued))
        })?;
        ccr::find(file, name, (&issued.manifests, &issued.payloads, &issued.aspas), *limit, job)
    }
}
