//! ROAs and ASPAs: the lists, and edits that are previewed and then published as one change.

pub(crate) mod copy;
mod import;

pub use copy::RoaCopyRequest;
use holdmark_authority::Session;
use holdmark_objects::Result;
use holdmark_routes::{EditText, Effects, Keeper, Plan, RouteEdit};
use holdmark_system::clock;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::{Publication, RouteChanges, RouteList};
use crate::{Job, Service};

pub use import::{RouteImportReport, RouteImportRequest};

/// Asks for the intended ROAs and ASPAs.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
pub struct RouteListRequest {
    /// By default, every CA.
    pub ca: Option<String>,
}

/// Changes ROAs and ASPAs together: all of it is stored, or none.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
pub struct RouteChangeRequest {
    /// Else the one CA that holds the resources.
    pub ca: Option<String>,
    /// Each is applied to what those before it have made.
    pub edits: Vec<EditText>,
    /// Only say what would happen; nothing is stored or sent.
    pub dry_run: bool,
}

/// A change of routes, made or previewed.
#[derive(Clone, Debug, Default, Serialize, TS)]
#[non_exhaustive]
pub struct RouteOutcome {
    /// It is stored. That does not yet mean that it is published.
    pub applied: bool,
    /// Against what was intended before.
    #[serde(flatten)]
    pub changes: RouteChanges,
    /// What it does to the announcements in the dump at hand.
    pub bgp: Effects,
    /// Whether the change has reached the repository. Its warnings begin with those about the ROAs themselves.
    #[serde(flatten)]
    pub publication: Publication,
}

/// A [`RouteOutcome`] as `--json` prints it, with the effects on BGP first among the warnings.
#[derive(Clone, Debug, Default, Serialize, TS)]
pub struct RouteEditReport {
    /// It is stored. That does not yet mean that it is published.
    pub applied: bool,
    /// Against what was intended before.
    #[serde(flatten)]
    pub changes: RouteChanges,
    /// Whether the change has reached the repository.
    #[serde(flatten)]
    pub publication: Publication,
}

impl From<RouteOutcome> for RouteEditReport {
    fn from(RouteOutcome { applied, changes, bgp, mut publication }: RouteOutcome) -> Self {
        publication.warnings.splice(0..0, bgp.into_warnings());
        Self { applied, changes, publication }
    }
}

impl Service {
    /// Needs no key and no network.
    pub fn route_list(&self, request: &RouteListRequest, job: &Job) -> Result<RouteList> {
        let list = |cas: &Session<'_>| cas.routes(request.ca.as_deref()).map(|(roas, aspas)| RouteList { roas, aspas });
        if request.ca.is_some() { self.with_cas(job, list) } else { self.with_any_cas(job, list) }
    }

    /// Stores the change, then tries to publish it.
    pub fn route_change(&self, request: &RouteChangeRequest, job: &Job) -> Result<RouteOutcome> {
        let edits = request.edits.iter().map(EditText::parse).collect::<Result<Vec<_>>>()?;
        self.with_cas(job, |cas| {
            self.apply_routes(cas, &cas.keeper(request.ca.as_deref(), &edits)?, &edits, request.dry_run, job)
        })
    }

    fn apply_routes(
        &self,
        cas: &Session<'_>,
        keeper: &impl Keeper,
        edits: &[RouteEdit],
        dry_run: bool,
        job: &Job,
    ) -> Result<RouteOutcome> {
        let plan = if dry_run { keeper.read()?.plan(edits) } else { keeper.change(edits) }?;
        let bgp = self.effects(&plan, job);
        let mut publication = if dry_run { Publication::default() } else { self.publish(cas, &plan.before.name, job)? };
        publication.warnings.splice(0..0, plan.warnings());
        Ok(RouteOutcome { applied: !dry_run, changes: plan.changes, bgp, publication })
    }

    /// It uses only a dump that is at hand.
    fn effects(&self, plan: &Plan, job: &Job) -> Effects {
        match plan.changes_roas().then(|| self.dumps().at_hand(job)) {
            Some(Ok(Some(seen))) => Effects::of(plan, &seen, clock::now()),
            Some(Err(problem)) => Effects::unknown(&problem),
            Some(Ok(None)) | None => Effects::default(),
        }
    }
}
