//! Brings in the ROAs of a list, all or none, or makes the list all that there is.

use std::path::PathBuf;

use holdmark_formats::input;
use holdmark_formats::roas::import::ListReading;
use holdmark_formats::roas::{self, Hints, MAX_LIST_BYTES};
use holdmark_objects::Result;
use holdmark_routes::{Effects, Keeper};
use holdmark_system::clock;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::{Conditions, RouteOutcome};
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
    /// Make the ROAs exactly those of the list, and the ASPAs too if it has a section of them. No row is skipped then.
    pub whole: bool,
    /// Without this, a whole list that harms an announcement in the dump at hand changes nothing.
    pub accept_harm: bool,
    /// The fingerprint of a dry run. Nothing is stored unless the list still makes that very change.
    pub previewed: Option<String>,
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
        let RouteImportRequest {
            ca,
            file,
            text,
            columns,
            sheet,
            skip_unusable,
            whole,
            accept_harm,
            previewed,
            dry_run,
        } = request;
        let hints = Hints::new(columns, sheet.as_deref())?;
        let mut list = ListReading::from(match file {
            Some(path) => roas::read_with(&input::read(path, MAX_LIST_BYTES as u64)?, &hints)
                .map_err(|problem| problem.about(path.display()))?,
            None => roas::read_with(text.as_bytes(), &hints)?,
        });
        list.take_as(*whole);
        list.drop_ended(clock::now());
        self.with_cas(job, |cas| {
            let keeper = cas.keeper(ca.as_deref(), &[list.edit()])?;
            let blocker = list.fit_to(&keeper.read()?, *skip_unusable);
            let (dry_run, previewed) = (*dry_run || blocker.is_some(), previewed.as_deref());
            let conditions = Conditions { dry_run, previewed, refuses_harm: *whole && !accept_harm };
            // Without its unusable rows, a whole list would seem to remove their ROAs.
            let edits = Vec::from_iter((!whole || blocker.is_none()).then(|| list.edit()));
            let mut outcome = self.apply_routes(cas, &keeper, &edits, conditions, job)?;
            let changes_roas = !outcome.changes.added.is_empty() || !outcome.changes.removed.is_empty();
            if *whole && changes_roas && !outcome.bgp.compared && outcome.bgp.doubts.is_empty() {
                outcome.bgp.doubts.push(Effects::no_dump());
            }
            outcome.publication.problems.extend(blocker);
            Ok(RouteImportReport { list, outcome })
        })
    }
}
