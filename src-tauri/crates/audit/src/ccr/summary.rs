//! What one CCR holds, in brief.

use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use holdmark_objects::ccr::{Ccr, DecodedCcr, Layout, RouterKey, State};
use holdmark_objects::{Problem, ProblemKind, Result, Timestamp};
use holdmark_system::job::Job;
use serde::Serialize;
use ts_rs::TS;

use super::load;

/// A CCR that has passed every check, without its lists.
#[derive(Clone, Debug, Serialize, TS)]
pub struct CcrSummary {
    /// Its path, for showing.
    pub file: String,
    /// Which draft's encoding it has.
    pub layout: Layout,
    /// By its maker's clock.
    #[ts(type = "string")]
    pub produced_at: Timestamp,
    /// The date of its latest manifest, where the layout records that.
    #[ts(type = "string | null")]
    pub most_recent_update: Option<Timestamp>,
    /// Only those that the file records.
    pub states: Vec<StateSummary>,
    /// Worth telling the user, but none of them failed the action.
    pub warnings: Vec<Problem>,
}

/// One of a CCR's lists in brief.
#[derive(Clone, Debug, Serialize, TS)]
pub struct StateSummary {
    /// Which list, by its stable name.
    pub state: State,
    /// Of all its items, however a report cuts its lists.
    pub count: usize,
    /// As the file gives it, and checked. Comparable only within one layout.
    pub hash: String,
}

/// A BGPsec router key as a CCR records it.
#[derive(Clone, Debug, Serialize, TS)]
pub struct RouterKeyInfo {
    /// The AS that it may sign for.
    pub asn: u32,
    /// The SHA-1 of the key, in hexadecimal.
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
    pub(crate) fn new(path: &Path, decoded: &DecodedCcr) -> Self {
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

/// Reads a CCR with every check.
pub fn summary(path: &Path, job: &Job) -> Result<CcrSummary> {
    Ok(open(path, job)?.0)
}
