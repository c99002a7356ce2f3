//! Several checklists that sign the same files answer together, as when a letter's prefixes lie under two CAs.
//!
//! Each must be valid, and their resources add up. One of them leads: its list says which files are checked.

use std::collections::HashSet;
use std::path::PathBuf;

use holdmark_objects::{Checklist, Problem, Result};
use holdmark_validator::{Judgement, Path, Verdict};

use crate::arguments::can_join;
use crate::read_checklist;
use crate::route::Route;

/// More than this many are not tried for belonging together.
pub(crate) const MAX_CHECKLISTS: usize = 20;

/// A checklist that answers with the leading one.
pub(crate) struct Fellow {
    pub(crate) label: String,
    pub(crate) der: Vec<u8>,
    pub(crate) checklist: Checklist,
    pub(crate) route: Route,
    /// That of an earlier pass.
    pub(crate) earlier: Option<Path>,
}

impl Fellow {
    pub(crate) fn new(label: String, der: Vec<u8>, route: &Route) -> Result<Self> {
        let checklist = Checklist::decode(&der).map_err(|problem| problem.about(&label))?;
        Ok(Self { label, der, checklist, route: route.clone(), earlier: None })
    }
}

/// The one with the fewest entries, if all of them decode and have an entry in common.
pub(crate) fn leader(count: usize, read: impl Fn(usize) -> Result<Vec<u8>>) -> Option<usize> {
    let entries = |index| -> Option<HashSet<_>> {
        let checklist = Checklist::decode(&read(index).ok()?).ok()?;
        Some(checklist.claims.entries.into_iter().map(|entry| (entry.name, entry.digest)).collect())
    };
    let all: Vec<_> =
        (0..count).map(|index| entries(index).filter(|_| count <= MAX_CHECKLISTS)).collect::<Option<_>>()?;
    let (index, fewest) = all.iter().enumerate().min_by_key(|(_, entries)| entries.len())?;
    fewest.iter().any(|entry| all.iter().all(|other| other.contains(entry))).then_some(index)
}

/// Whether the last of these checklists belongs to the case of the others: it signs their files with other resources.
///
/// One that only repeats their resources is a renewal, and a case of its own.
pub fn adds_up(paths: &[PathBuf]) -> bool {
    let claims = |path: &PathBuf| Some(Checklist::decode(&read_checklist(path).ok()?).ok()?.claims.resources);
    let Some(all) = paths.iter().map(claims).collect::<Option<Vec<_>>>() else { return false };
    let Some((new, earlier)) = all.split_last() else { return false };
    paths[1..].iter().all(|path| can_join(path))
        && earlier.iter().all(|other| !other.contains(new) && !new.contains(other))
        && leader(paths.len(), |index| read_checklist(&paths[index])).is_some()
}

/// The problems of those whose verdict is `verdict`, each saying whose it is.
pub(crate) fn problems(fellows: &[Fellow], judgements: &[Judgement], verdict: Verdict) -> Vec<Problem> {
    let having = fellows.iter().zip(judgements).filter(|(_, judgement)| judgement.verdict() == verdict);
    having.flat_map(|(fellow, it)| it.problems().iter().map(|problem| problem.clone().about(&fellow.label))).collect()
}
