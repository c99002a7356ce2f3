//! Brings in the ROAs and ASPAs that are published for some resources today.

use holdmark_authority::RouteEdit;
use holdmark_fetch::Purpose;
use holdmark_objects::{Fault, Payload, Providers, Resources, Result, Tal};
use holdmark_validator::Sources;
use serde::Deserialize;
use ts_rs::TS;

use super::RouteEditReport;
use crate::{Job, Service, SourceOptions};

const WHICH: Fault = Fault::local("roa.no-resources", "Name your AS numbers and prefixes with --resources.");
const NONE: Fault = Fault::refused("roa.none-published", "Export them from your registry's portal, and import that.");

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

    /// The valid payloads and ASPAs within `resources`, whoever published them.
    ///
    /// Fails if there are none and a point that could hold some has failed or is old. Otherwise such points are the third value.
    fn published_routes(
        &self,
        resources: &Resources,
        options: &SourceOptions,
        job: &Job,
    ) -> Result<(Vec<Payload>, Vec<Providers>, Vec<crate::Problem>)> {
        let tals: Vec<Tal> = self.anchors_for(&options.tals)?.into_iter().map(|anchor| anchor.tal).collect();
        let at = options.time()?;
        let enters = |held: &Resources| !held.intersection(resources).is_empty();
        let walk = |sources: Sources<'_>| sources.validate_branches(&tals, at, &enters, &drop);
        let (mut payloads, mut aspas, mut failures) = (Vec::new(), Vec::new(), Vec::new());
        for tree in self.with_source(options, Purpose::Path, job, walk)? {
            payloads.extend(tree.payloads.into_iter().filter(|payload| resources.contains_prefix(payload.prefix)));
            aspas.extend(tree.aspas.into_iter().filter(|aspa| resources.contains_asn(aspa.customer)));
            let failed =
                tree.findings.into_iter().filter(|finding| finding.kind != holdmark_validator::FindingKind::BadObject);
            failures.extend(tree.failure.into_iter().chain(failed.map(|finding| finding.problem)));
        }
        payloads.sort_unstable();
        payloads.dedup();
        failures.dedup();
        match failures.first() {
            Some(problem) if payloads.is_empty() && aspas.is_empty() => Err(problem.clone()),
            _ => Ok((payloads, aspas, failures)),
        }
    }
}
