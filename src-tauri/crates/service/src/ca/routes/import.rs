//! Brings in the ROAs of a list, all or none.

use std::path::PathBuf;

use holdmark_formats::input;
use holdmark_formats::roas::import::ListReading;
use holdmark_formats::roas::{self, Hints, MAX_LIST_BYTES};
use holdmark_objects::Result;
use holdmark_routes::Keeper;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::RouteOutcome;
use crate::{Job, Service};

/// Adds the ROAs of a list that someone has saved or pasted.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
pub struct RouteImportRequest {
    /// Else the one CA that holds the prefixes.
    pub ca: Option<String>,
    /// The list as a file, or else as pasted `text`.
    pub file: Option<PathBuf>,
    /// Ignored if `file` is given.
    pub text: String,
    /// Empty, or each column in order as `asn`, `prefix`, `length`, `max-length`, `ignore` or `auto`, with commas.
    pub columns: String,
    /// By name or from 1. Needed only if several sheets hold prefixes.
    pub sheet: Option<String>,
    /// Without this, one unusable row means that nothing changes.
    pub skip_unusable: bool,
    /// Only say what would happen; nothing is stored or sent.
    pub dry_run: bool,
}

/// What was read, and what became of it.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct RouteImportReport {
    /// Every row, usable or not.
    #[serde(flatten)]
    pub list: ListReading,
    /// The changes that the usable rows make.
    #[serde(flatten)]
    pub outcome: RouteOutcome,
}

impl Service {
    /// Adds every ROA of a list, or none. A row that cannot be used is in the report; `Err` means that no row could be told.
    pub fn route_import(&self, request: &RouteImportRequest, job: &Job) -> Result<RouteImportReport> {
        let RouteImportRequest { ca, file, text, columns, sheet, skip_unusable, dry_run } = request;
        let hints = Hints::new(columns, sheet.as_deref())?;
        let mut list = ListReading::from(match file {
            Some(path) => roas::read_with(&input::read(path, MAX_LIST_BYTES as u64)?, &hints)
                .map_err(|problem| problem.about(path.display()))?,
            None => roas::read_with(text.as_bytes(), &hints)?,
        });
        self.with_cas(job, |cas| {
            let keeper = cas.keeper(ca.as_deref(), &[list.edit()])?;
            let blocker = list.fit_to(&keeper.read()?, *skip_unusable);
            let mut outcome = self.apply_routes(cas, &keeper, &[list.edit()], *dry_run || blocker.is_some(), job)?;
            outcome.publication.problems.extend(blocker);
            Ok(RouteImportReport { list, outcome })
        })
    }
}
