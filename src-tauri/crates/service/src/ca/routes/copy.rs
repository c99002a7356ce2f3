//! Brings in the ROAs and ASPAs that are published for some resources today.

use holdmark_fetch::{Purpose, anchors};
use holdmark_objects::{Action, Fault, Resources, Result};
use holdmark_routes::Keeper;
use holdmark_validator::published;
use serde::Deserialize;
use ts_rs::TS;

use super::RouteOutcome;
use crate::{Job, Service, SourceOptions};

pub(crate) const WHICH: Fault = Fault::local("roa.no-resources", "Name your AS numbers and prefixes with --resources.")
    .action(Action::NameResources);

/// Copies the valid ROAs and ASPAs that others publish for these resources, such as a registry's hosted CA.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
pub struct RoaCopyRequest {
    /// Else the only one that can publish.
    pub ca: Option<String>,
    /// If empty, what the CA holds.
    pub resources: String,
    /// Which trust anchors count, and where objects come from.
    pub source: SourceOptions,
    /// Only say what would happen; nothing is stored or sent.
    pub dry_run: bool,
}

impl Service {
    /// Adds the ROAs and ASPAs that are valid now for these resources, whoever publishes them.
    pub fn route_copy(&self, request: &RoaCopyRequest, job: &Job) -> Result<RouteOutcome> {
        let RoaCopyRequest { ca, resources, source, dry_run } = request;
        let given: Resources = resources.parse()?;
        self.with_cas(job, |cas| {
            let keeper = cas.keeper(ca.as_deref(), &[])?;
            let resources = if given.is_empty() { keeper.read()?.held } else { given };
            WHICH.unless(!resources.is_empty(), "The CA has no certificate yet, so its resources are not known.")?;
            let (tals, at) = (anchors::tals(&self.stock().anchors().named_or_usual(&source.tals)?), source.time()?);
            let (roas, aspas, failures) =
                self.with_source(source, Purpose::Path, job, |found| published::routes(found, &tals, at, &resources))?;
            let mut outcome =
                self.apply_routes(cas, &keeper, &[keeper.read()?.adoption(roas, aspas)], *dry_run, job)?;
            outcome.publication.warnings.extend(failures);
            Ok(outcome)
        })
    }
}
