//! Describes a CCR at length.

use std::io::Read;
use std::path::Path;

use holdmark_objects::{ProblemKind, Result};
use holdmark_system::job::Job;

use super::Description;
use crate::ccr::{CcrSummary, ManifestInfo, RouterKeyInfo, file};

/// Of each list; `states` has the full counts.
const INSPECTED: usize = 1000;

/// `None` unless `head` starts a CCR.
pub(super) fn describe(path: &Path, head: &[u8], input: impl Read) -> Result<Option<Description>> {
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
