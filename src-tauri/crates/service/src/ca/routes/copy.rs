//! Brings in the ROAs and ASPAs that are published for some resources today.

use holdmark_authority::Session;
use holdmark_fetch::stock::Stock;
use holdmark_fetch::{Purpose, anchors};
use holdmark_objects::{Action, Fault, Problem, Resources, Result};
use holdmark_routes::Keeper;
use holdmark_signing::Lookup;
use holdmark_validator::published;
use serde::Deserialize;
use ts_rs::TS;

use super::{Conditions, RouteOutcome};
use crate::{Job, Service, SourceOptions};

pub(crate) const WHICH: Fault = Fault::local("roa.no-resources", "Name your AS numbers and prefixes with --resources.")
    .action(Action::NameResources);

pub(crate) const UNSEEN: Fault =
    Fault::unreachable("ca.roas-not-listed", "Look with `holdmark roa copy --dry-run`.").action(Action::CopyRoas);

/// Copies the valid ROAs and ASPAs that others publish for these resources, such as a registry's hosted CA.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
pub struct RoaCopyRequest {
    /// Else the only one that can publish.
    pub ca: Option<String>,
    /// If empty, what the CA holds. AS numbers alone stand for the ROAs of the CAs that hold them.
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
            let found = self.with_source(source, Purpose::Path, job, |found| {
                published::routes(found, &tals, at, &resources, None)
            })?;
            let (edit, warnings) = found.into_edit(&keeper.read()?, &resources)?;
            let conditions = Conditions { dry_run: *dry_run, ..Conditions::default() };
            let mut outcome = self.apply_routes(cas, &keeper, &[edit], conditions, job)?;
            outcome.publication.warnings.splice(0..0, warnings);
            Ok(outcome)
        })
    }

    /// After a sync: the ROAs that others publish for what the CA has gained beyond `before`, and that it lacks.
    pub(in crate::ca) fn left_behind(
        &self,
        cas: &Session<'_>,
        name: &str,
        before: &Resources,
        job: &Job,
    ) -> Vec<Problem> {
        let (usual, mut warnings) = (SourceOptions::default(), Vec::new());
        let not_known =
            |cause: &Problem| UNSEEN.because(format!("Other ROAs for the new resources may have been missed. {cause}"));
        let look = |warnings: &mut Vec<Problem>| {
            let Ok(keeper) = cas.keeper(Some(name), &[]) else { return Ok(None) };
            let mut roas = Vec::new();
            for (certificate, gained) in keeper.gains(before)? {
                let stock = Stock::new(self.home(), self.uplink().without_relays());
                let lookup = Lookup::new(stock, &usual, || self.memory(usual.learning(), job), job);
                let found = lookup.roas_near(&certificate, &gained)?.unwrap_or_default();
                warnings.extend(found.failures.first().map(not_known));
                roas.extend(found.roas);
            }
            if roas.is_empty() { Ok(None) } else { keeper.leave_behind(roas) }
        };
        let found = look(&mut warnings).unwrap_or_else(|cause| Some(not_known(&cause)));
        found.into_iter().chain(warnings).collect()
    }
}
