//! What one CCR holds: in brief for reports, and at length for `inspect`.

use std::io::Read;
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use holdmark_objects::ccr::{Ccr, DecodedCcr, Layout, RouterKey, State};
use holdmark_objects::{Problem, ProblemKind, Result, Timestamp};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::{ManifestInfo, file, load};
use crate::inspect::Description;
use crate::{Job, Service};

/// Of each list; `states` has the full counts.
const INSPECTED: usize = 1000;

#[derive(Clone, Debug, Deserialize, TS)]
pub struct CcrRequest {
    pub file: PathBuf,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct CcrSummary {
    pub file: String,
    pub layout: Layout,
    #[ts(type = "string")]
    pub produced_at: Timestamp,
    #[ts(type = "string | null")]
    pub most_recent_update: Option<Timestamp>,
    /// Only those that the file records.
    pub states: Vec<StateSummary>,
    pub warnings: Vec<Problem>,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct StateSummary {
    pub state: State,
    pub count: usize,
    pub hash: String,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct RouterKeyInfo {
    pub asn: u32,
    pub key_id: String,
    /// The SubjectPublicKeyInfo, as base64.
    pub key: String,
}

impl From<&RouterKey> for RouterKeyInfo {
    fn from(key: &RouterKey) -> Self {
        Self { asn: key.asn, key_id: key.id.to_string(), key: STANDARD.encode(&key.spki) }
    }
}

/// `None` if the state is not recorded.
pub(super) fn count(ccr: &Ccr, state: State) -> Option<usize> {
    match state {
        State::Manifests => ccr.manifests.as_ref().map(Vec::len),
        State::Payloads => ccr.payloads.as_ref().map(Vec::len),
        State::Aspas => ccr.aspas.as_ref().map(Vec::len),
        State::Anchors => ccr.anchors.as_ref().map(Vec::len),
        State::RouterKeys => ccr.router_keys.as_ref().map(Vec::len),
    }
}

impl CcrSummary {
    fn new(path: &Path, decoded: &DecodedCcr) -> Self {
        let state = |&(state, hash)| StateSummary {
            state,
            count: count(&decoded.ccr, state).unwrap_or_default(),
            hash: hex::encode(hash),
        };
        Self {
            file: path.to_string_lossy().into_owned(),
            layout: decoded.layout,
            produced_at: decoded.ccr.produced_at,
            most_recent_update: decoded.most_recent_update,
            states: decoded.hashes.iter().map(state).collect(),
            warnings: decoded.warnings.iter().map(|warning| warning.clone().about(path.display())).collect(),
        }
    }
}

/// Loads a file; a refusal names it.
pub(super) fn open(path: &Path, job: &Job) -> Result<(CcrSummary, Ccr)> {
    let named =
        |problem: Problem| if problem.kind == ProblemKind::Local { problem } else { problem.about(path.display()) };
    let decoded = load(path, job).map_err(named)?;
    Ok((CcrSummary::new(path, &decoded), decoded.ccr))
}

impl Service {
    /// Reads a CCR with every check.
    pub fn open_ccr(&self, request: &CcrRequest, job: &Job) -> Result<CcrSummary> {
        Ok(open(&request.file, job)?.0)
    }
}

/// `None` unless `head` starts a CCR.
pub(crate) fn describe(path: &Path, head: &[u8], input: impl Read) -> Result<Option<Description>> {
    if !file::sniff(head) {
        return Ok(None);
    }
    let decoded = match file::read(path, input, &Job::default()) {
        Err(problem) if problem.kind == ProblemKind::Refused => {
            return Ok(Some(Description::new("ccr").failed(problem)));
        }
        other => other?,
    };
    let (summary, ccr) = (CcrSummary::new(path, &decoded), &decoded.ccr);
    let is_cut = summary.states.iter().any(|state| state.count > INSPECTED);
    let description = Description::new("ccr")
        .with("layout", summary.layout)
        .with("written_as", summary.layout.drafts())
        .with("produced_at", summary.produced_at)
        .with("most_recent_update", summary.most_recent_update)
        .with("states", summary.states)
        .with("lists_cut_at", is_cut.then_some(INSPECTED))
        .with("anchors", first(&ccr.anchors, ToString::to_string))
        .with("manifests", first(&ccr.manifests, ManifestInfo::from))
        .with("payloads", first(&ccr.payloads, |payload| payload))
        .with("aspas", first(&ccr.aspas, |aspa| aspa))
        .with("router_keys", first(&ccr.router_keys, RouterKeyInfo::from));
    Ok(Some(Description { warnings: decoded.warnings, ..description }))
}

fn first<'a, S, T>(list: &'a Option<Vec<S>>, show: impl FnMut(&'a S) -> T) -> Option<Vec<T>> {
    Some(list.as_ref()?.iter().take(INSPECTED).map(show).collect())
}
