//! Brings many ROAs in at once: from a file, or from what is published for some resources today.

use std::path::PathBuf;

use holdmark_authority::RouteEdit;
use holdmark_authority::lists::read_roas;
use holdmark_objects::{Fault, Resources, Result};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::{RoaList, RouteEditReport, UnusableRow};
use crate::{Job, Service, SourceOptions, input};

const LIST_LIMIT: u64 = 256 << 20;

const UNUSABLE: Fault =
    Fault::refused("roa-list.unusable-rows", "Mend or remove those rows, or leave them out with --skip-unusable.");
const NOT_HELD: Fault = Fault::refused("route.not-held", "`holdmark ca status` shows what the CA holds.");
const WHICH: Fault = Fault::local("roa.no-resources", "Name your AS numbers and prefixes with --resources.");
const NONE: Fault = Fault::refused("roa.none-published", "Export them from your registry's portal, and import that.");

#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
pub struct RoaImportRequest {
    pub ca: Option<String>,
    /// The list as a file, or else as pasted `text`.
    pub file: Option<PathBuf>,
    pub text: String,
    /// Without this, one unusable row means that nothing changes.
    pub skip_unusable: bool,
    pub dry_run: bool,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct RoaImportReport {
    #[serde(flatten)]
    pub list: RoaList,
    #[serde(flatten)]
    pub edit: RouteEditReport,
}

#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
pub struct RoaCopyRequest {
    pub ca: Option<String>,
    /// If empty, what the CA holds.
    pub resources: String,
    pub source: SourceOptions,
    pub dry_run: bool,
}

impl Service {
    pub fn roa_import(&self, request: &RoaImportRequest, job: &Job) -> Result<RoaImportReport> {
        let mut list = match &request.file {
            Some(path) => {
                read_roas(&input::read(path, LIST_LIMIT)?).map_err(|problem| problem.about(path.display()))?
            }
            None => read_roas(request.text.as_bytes())?,
        };
        let edit_for = |list: &RoaList| RouteEdit {
            add: list.rows.iter().map(|row| row.payload).collect(),
            keep_others: true,
            ..RouteEdit::default()
        };
        self.with_cas(job, |cas| {
            let (name, held) = cas.route_ca(request.ca.as_deref(), &edit_for(&list))?;
            for row in list.rows.extract_if(.., |row| !held.is_empty() && !held.contains_prefix(row.payload.prefix)) {
                let problem = NOT_HELD.because(format!("The CA {name} does not hold {}.", row.payload.prefix));
                list.unusable.push(UnusableRow { row: row.row, text: row.payload.to_string(), problem });
            }
            list.unusable.sort_by_key(|row| row.row);
            let blocker = list.unusable.first().filter(|_| !request.skip_unusable || list.rows.is_empty());
            let mut edit =
                self.apply_routes(cas, &name, &edit_for(&list), request.dry_run || blocker.is_some(), job)?;
            edit.publication.problems.extend(blocker.map(|UnusableRow { row, problem, .. }| {
                let count = list.unusable.len();
                UNUSABLE.because(format!(
                    "Nothing is imported, because {count} of the rows cannot be used. Row {row}: {problem}"
                ))
            }));
            Ok(RoaImportReport { list, edit })
        })
    }

    /// Adds the ROAs and ASPAs that are valid now for these resources, whoever publishes them.
    pub fn roa_copy(&self, request: &RoaCopyRequest, job: &Job) -> Result<RouteEditReport> {
        let given: Resources = request.resources.parse()?;
        self.with_cas(job, |cas| {
            let (name, held) = cas.route_ca(request.ca.as_deref(), &RouteEdit::default())?;
            let resources = if given.is_empty() { held } else { given };
            WHICH.unless(!resources.is_empty(), "The CA has no certificate yet, so its resources are not known.")?;
            let (add, mut set_aspas, failures) = self.published_routes(&resources, &request.source, job)?;
            NONE.unless(
                !add.is_empty() || !set_aspas.is_empty(),
                &format!("No ROA or ASPA is published for {}.", resources.summary()),
            )?;
            // Providers that the user has already chosen here are not overruled.
            let (_, own) = cas.routes(Some(&name))?;
            set_aspas.retain(|aspa| own.iter().all(|own| own.content.customer != aspa.customer));
            let edit = RouteEdit { add, keep_others: true, set_aspas, ..RouteEdit::default() };
            let mut report = self.apply_routes(cas, &name, &edit, request.dry_run, job)?;
            report.publication.warnings.extend(failures);
            Ok(report)
        })
    }
}
