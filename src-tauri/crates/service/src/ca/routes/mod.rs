//! ROAs and ASPAs: the lists, and edits that are previewed and then published as one change.

pub(crate) mod copy;
mod import;

pub use copy::RoaCopyRequest;
use holdmark_authority::Session;
use holdmark_formats::expiry;
use holdmark_objects::{Result, Timestamp};
use holdmark_routes::{Edit, EditText, Effects, FieldCheck, Keeper, Plan, TermsChange};
use holdmark_system::clock;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::{Publication, RouteChanges, RouteTable};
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
    /// The fingerprint of a dry run. Nothing is stored unless the edits still make that very change.
    pub previewed: Option<String>,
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
    /// The notes and ends that are new, of ROAs that are added or that stay.
    pub terms: Vec<TermsChange>,
    /// Equal for two that make the same change.
    pub fingerprint: String,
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
    fn from(RouteOutcome { applied, changes, bgp, mut publication, .. }: RouteOutcome) -> Self {
        publication.warnings.splice(0..0, bgp.into_warnings());
        Self { applied, changes, publication }
    }
}

impl RouteOutcome {
    /// Whether it changes nothing, not even a note.
    pub fn is_empty(&self) -> bool {
        let RouteChanges { added, removed, aspas_set, aspas_removed, .. } = &self.changes;
        added.len() + removed.len() + aspas_set.len() + aspas_removed.len() + self.terms.len() == 0
    }
}

/// When a plan is stored.
#[derive(Clone, Copy, Default)]
struct Conditions<'a> {
    dry_run: bool,
    previewed: Option<&'a str>,
    refuses_harm: bool,
}

fn read_end(text: &str) -> Result<Timestamp> {
    expiry::parse_future(text, clock::now())
}

impl Service {
    /// Needs no key and no network.
    pub fn route_table(&self, request: &RouteListRequest, job: &Job) -> Result<RouteTable> {
        let list = |cas: &Session<'_>| cas.route_table(request.ca.as_deref());
        if request.ca.is_some() { self.with_cas(job, list) } else { self.with_any_cas(job, list) }
    }

    /// For a form, which shows each error by its field. It asks no CA.
    pub fn route_fields(&self, edit: &EditText) -> FieldCheck {
        edit.check(&read_end)
    }

    /// Stores the change, then tries to publish it.
    pub fn route_change(&self, request: &RouteChangeRequest, job: &Job) -> Result<RouteOutcome> {
        let RouteChangeRequest { ca, edits, previewed, dry_run } = request;
        let edits = edits.iter().map(|edit| edit.parse(&read_end)).collect::<Result<Vec<_>>>()?;
        let conditions = Conditions { dry_run: *dry_run, previewed: previewed.as_deref(), refuses_harm: false };
        self.with_cas(job, |cas| self.apply_routes(cas, &cas.keeper(ca.as_deref(), &edits)?, &edits, conditions, job))
    }

    /// A change that is refused for its harm is an outcome, since that has the harm.
    fn apply_routes(
        &self,
        cas: &Session<'_>,
        keeper: &impl Keeper,
        edits: &[Edit],
        Conditions { dry_run, previewed, refuses_harm }: Conditions<'_>,
        job: &Job,
    ) -> Result<RouteOutcome> {
        let preview = (dry_run || refuses_harm).then(|| keeper.read()?.plan(edits)).transpose()?;
        let preview = preview.map(|plan| (self.effects(&plan, job), plan));
        let refusal = preview.as_ref().filter(|_| !dry_run).and_then(|(bgp, _)| bgp.refusal());
        let applied = !dry_run && refusal.is_none();
        let ((bgp, plan), mut publication) = match preview {
            Some(preview) if !applied => {
                (preview, Publication { problems: Vec::from_iter(refusal), ..Publication::default() })
            }
            preview => {
                job.check()?;
                let weighed = preview.map(|(_, plan)| plan.fingerprint());
                let approve =
                    |plan: &Plan| plan.check_previewed(previewed).and(plan.check_previewed(weighed.as_deref()));
                let plan = keeper.change(edits, &approve)?;
                let (bgp, publication) = (self.effects(&plan, job), self.publish(cas, &plan.before.name, job)?);
                ((bgp, plan), publication.queued())
            }
        };
        publication.warnings.splice(0..0, plan.warnings());
        let fingerprint = plan.fingerprint();
        Ok(RouteOutcome { applied, changes: plan.changes, terms: plan.terms, fingerprint, bgp, publication })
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
