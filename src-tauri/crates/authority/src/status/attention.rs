//! What about a CA needs someone's attention (problems), and what they should merely know (warnings).

use holdmark_objects::{Action, Fault, KeyId, Problem, Resources, Timestamp, text};
use holdmark_routes::Route;
use holdmark_system::keyring;

use super::{StepKind, local_time};
use crate::model::{Ca, CaKind, Class, Content, Doubt, Key, Plan, Product, Stage};
use crate::store;
use crate::sync::catch_up::moved::MOVED;
use crate::sync::standing::{REVOKED, REVOKED_SINCE_BACKUP};
use crate::sync::twin::TWIN;
use crate::time::{DAY, between, shown};
use crate::{ChecklistStatus, ListedChecklist};

const TITLES_SHOWN: usize = 3;
const SYNC: &str = "Go online and run `holdmark ca sync`. `holdmark schedule on` does it for you.";
pub(crate) const STALE: Fault = Fault::refused("ca.stale", SYNC).rule("RFC 9286 section 6.3").action(Action::Sync);
pub(crate) const DEADLINE: Fault = Fault::refused("ca.deadline-near", SYNC).action(Action::Sync);
pub(crate) const PENDING: Fault = Fault::refused("ca.pending", SYNC).action(Action::Sync);
pub(crate) const RESTORED: Fault = Fault::refused("ca.restored", SYNC).action(Action::Sync);
pub(crate) const UNENROLLED: Fault = Fault::refused("ca.not-enrolled", "Finish enrolment.").action(Action::Enrol);
pub(crate) const EXPIRING: Fault =
    Fault::refused("ca.certificate-expiring", "Ask the registry to extend it, then sync, or import the new one.");
pub(crate) const NO_BACKUP: Fault =
    Fault::refused("ca.no-backup", "Run `holdmark ca backup`, and keep the file elsewhere.").action(Action::BackUp);
pub(crate) const WAITING: Fault =
    Fault::refused("ca.routes-waiting", "They are published once the registry certifies them.");
pub(crate) const LEFT_BEHIND: Fault = Fault::refused(
    "ca.roas-left-behind",
    "They end with the CA that publishes them. Bring them along with `holdmark roa copy`, or add them by hand.",
)
.action(Action::CopyRoas);
pub(crate) const LOST: Fault =
    Fault::refused("checklist.resources-lost", "`holdmark checklist list` shows which.").action(Action::SeeChecklists);
const ROLLING: Fault = Fault::refused("ca.rolling", "Sign again after the roll what must stay valid.");
pub(crate) const UNKNOWN_FILES: Fault = Fault::refused(
    "repository.unknown-files",
    "If nothing else uses this publisher, withdraw them with `holdmark ca sync --withdraw-unknown`.",
)
.action(Action::WithdrawUnknownFiles);
pub(crate) const UNKNOWN_KEY: Fault = Fault::refused(
    "parent.unknown-key",
    "If no other program of yours uses it, revoke it with `holdmark ca sync --revoke-key KEY`.",
)
.action(Action::RevokeUnknownKey);

const RIVAL: Fault = Fault::refused(
    "restore.other-key",
    "Once the world can see this copy's routes, revoke that key, which stops the other copy.",
);

/// Internal: whether it will hurt unless someone acts. Being offline for a while does not.
pub fn is_urgent(problem: &Problem) -> bool {
    problem.is_any(&[
        DEADLINE,
        STALE,
        EXPIRING,
        TWIN,
        REVOKED,
        REVOKED_SINCE_BACKUP,
        MOVED,
        store::DAMAGED,
        keyring::NO_ENTRY,
    ])
}

impl Ca {
    /// The most urgent first.
    pub(super) fn problems(&self, is_pending: bool, now: Timestamp) -> Vec<Problem> {
        let mut problems = Vec::new();
        if self.kind == CaKind::Practice {
            return problems;
        }
        let live = || self.classes.iter().filter(|class| !class.is_gone(now)).filter_map(Class::current);
        let until = live().filter(|key| !key.custody.ended).filter_map(|key| key.published_until).min();
        let unlearnt = self.doubt.filter(|doubt| matches!(doubt, Doubt::Unlearnt(_))).map(Doubt::problem);
        if let Some(stop) = self.stopped() {
            // Its own dates say nothing once another copy publishes.
            let unseen = until.filter(|_| stop.sighting.is_none());
            let stale = unseen.filter(|until| *until < now).map(stale);
            return [stop.problem()].into_iter().chain(stale).chain(unlearnt).collect();
        }
        problems.extend(self.classes.iter().filter_map(Class::halt_problem));
        problems.extend(self.stale_since(now).map(stale));
        let is_new = |problem: &&Problem| !problems.contains(problem);
        let last_sync: Vec<Problem> = self.schedule.problems.iter().filter(is_new).cloned().collect();
        problems.extend(last_sync);
        problems.extend(unlearnt);
        let rivals =
            self.classes.iter().flat_map(|class| class.rivals.iter().filter(|key| class.unknown_keys.contains(key)));
        problems.extend(rivals.map(|key| {
            RIVAL.because(format!(
                "Another copy's key {key} still publishes routes, so removing one here has no effect."
            ))
        }));
        let margin = i64::from(self.manifest_days) * DAY * 3 / 7;
        if let Some(until) = until.filter(|until| (0..margin).contains(&between(now, *until))) {
            problems
                .push(DEADLINE.because(format!("Be online before {}, or the manifest goes stale.", local_time(until))));
        }
        if let Some(end) = live().filter_map(|key| Some(key.certified.as_ref()?.expires)).min()
            && between(now, end) < 14 * DAY
        {
            let verb = if end < now { "expired" } else { "expires" };
            problems.push(EXPIRING.because(format!("The CA's certificate {verb} on {}.", shown(end))));
        }
        let unfinished = self.steps().into_iter().find(|step| !step.done && step.kind != StepKind::Backup);
        if let Some(step) = unfinished {
            let next = UNENROLLED.because(format!("Enrolment is not finished. Next: {}.", step.title.to_lowercase()));
            problems.push(next.with_remedy(format!("{} Run `{}`.", step.detail, step.commands.join("`, then `"))));
        } else if self.restored.is_some() {
            let waits = RESTORED.because("This CA came from a backup and has not yet read what is published.");
            problems.extend(Some(waits).filter(|_| !self.schedule.problems.iter().any(|problem| problem.is(MOVED))));
        } else if self.retired.is_some() && !self.is_finished() {
            problems.push(PENDING.because("The CA is being retired, and a sync has yet to finish that."));
        } else if is_pending {
            let which = Some(text::some_of(self.unpublished_routes(now))).filter(|all| !all.is_empty());
            let which = which.map(|all| format!(" {all}.")).unwrap_or_default();
            problems.push(PENDING.because(format!("Changes are waiting to be published.{which}")));
        } else if self.has_key_work() {
            problems.push(PENDING.because("A change of keys has been decided, and is waiting for a sync."));
        }
        problems
    }

    pub(super) fn warnings(&self, now: Timestamp) -> Vec<Problem> {
        let refilled = self.doubt.filter(|doubt| matches!(doubt, Doubt::Refilled(_))).map(Doubt::problem);
        if self.stopped().is_some() {
            return Vec::from_iter(refilled);
        }
        let mut warnings = self.schedule.warnings.clone();
        warnings.extend(refilled);
        warnings.extend(self.strangers());
        warnings.extend(self.waiting_warning(&self.entitlement(now), now));
        warnings.extend(self.left_behind_warning());
        if self.needs_backup() && self.keys().next().is_some() {
            warnings.push(NO_BACKUP.because("No backup has this CA's present keys."));
        }
        warnings
    }

    /// When the first manifest went stale. A restored CA does not know yet.
    pub(crate) fn stale_since(&self, now: Timestamp) -> Option<Timestamp> {
        let live = self.classes.iter().filter(|class| !class.is_gone(now)).filter_map(Class::current);
        live.filter_map(|key| key.stale_since(now)).min().filter(|_| self.restored.is_none())
    }

    /// For the routes outside `accounted`, which is at least all that the CA holds.
    pub(super) fn waiting_warning(&self, accounted: &Resources, now: Timestamp) -> Option<Problem> {
        let lasts = |route: &Route| self.end_of(&route.clone().into()).is_none_or(|end| now < end);
        let waiting: Vec<_> = self.routes.iter().filter(|route| !route.is_within(accounted) && lasts(route)).collect();
        let why = "are not published, because the CA does not hold their resources";
        let message = format!("{} of the ROAs and ASPAs {why}: {}.", waiting.len(), text::some_of(&waiting));
        (!waiting.is_empty() && self.retired.is_none()).then(|| WAITING.because(message))
    }

    /// It names them all, since the list may soon be found nowhere else.
    pub(crate) fn left_behind_warning(&self) -> Option<Problem> {
        let lacking = self.left_behind.iter().filter(|roa| !self.routes.roas.contains(roa) && self.retired.is_none());
        let all = lacking.map(ToString::to_string).collect::<Vec<_>>().join("; ");
        let message =
            format!("Another CA published these ROAs when this one got the resources, and this one lacks them: {all}.");
        (!all.is_empty()).then(|| LEFT_BEHIND.because(message))
    }

    /// Files and keys that exist in our name but are not ours.
    pub(crate) fn strangers(&self) -> Vec<Problem> {
        let files = self.repositories.iter().filter_map(|repository| {
            let (count, first) = (repository.unknown.len(), repository.unknown.first()?);
            let message = format!("The repository has files that this CA did not publish ({count}), such as {first}.");
            Some(UNKNOWN_FILES.because(message))
        });
        let keys = self.classes.iter().flat_map(|class| class.unknown_keys.iter().map(move |key| (&class.parent, key)));
        let message = |(parent, key)| format!("The parent {parent} has certified the key {key}, which is not here.");
        files.chain(keys.map(|found| UNKNOWN_KEY.because(message(found)))).collect()
    }

    /// Routine renewal does not count. Revocations must have been collected.
    pub(crate) fn is_pending(&self, now: Timestamp) -> bool {
        let is_behind = |class: &Class, key: &Key| {
            let changes_routes = |plan: Plan| {
                let is_same =
                    |file: &Product, content: &Content| file.content == *content && file.fits(self.end_of(content));
                let is_new = |(name, content): &_| !key.files.get(name).is_some_and(|file| is_same(file, content));
                // One that has ended needs no withdrawing to be gone.
                let counts = |name: &String| key.files.get(name).is_some_and(|file| now < file.expires);
                plan.discard.iter().any(counts) || plan.issue.iter().any(is_new)
            };
            let plan = self.plan(class, key, now);
            plan.is_some_and(|plan| key.revoked.iter().any(|entry| !entry.published) || changes_routes(plan))
        };
        let any_behind = self.classes.iter().any(|class| class.keys.iter().any(|key| is_behind(class, key)));
        let is_retiring = self.retired.is_some() && !self.is_finished();
        self.kind == CaKind::Delegated
            && (any_behind || is_retiring || self.repositories.iter().any(|it| it.pending && !self.has_left(it)))
    }

    /// Whether a parent has yet to hear of a roll, a move or a parting. Staging is only waited for.
    pub(crate) fn has_key_work(&self) -> bool {
        let is_due = |key: &Key| {
            matches!(key.stage, Stage::New { staged: None, .. } | Stage::New { hurry: true, .. })
                || key.stage == Stage::DISCARDED
        };
        let offered = self.classes.iter().filter(|class| class.missing_since.is_none() && class.halt.is_none());
        offered.flat_map(|class| &class.keys).any(is_due) || self.parents.iter().any(|parent| parent.leaving)
    }

    /// Why a checklist signed now with this key may not verify, or not for long.
    pub(crate) fn signing_warnings(&self, id: KeyId, now: Timestamp) -> Vec<Problem> {
        let mut warnings = Vec::new();
        if self.kind == CaKind::Delegated {
            match self.key(id).and_then(|key| key.published_until) {
                None => warnings.push(PENDING.because("Nobody can verify it until the CA has published.")),
                Some(until) if until < now => warnings.push(stale(until)),
                Some(_) => {}
            }
        }
        warnings.extend(self.stopped().map(|stop| stop.problem()));
        if self.restored.is_some() {
            warnings.push(RESTORED.because("The CA came from a backup, and its key may have been replaced since."));
        }
        let class = self.classes.iter().find(|class| class.keys.iter().any(|key| key.id == id));
        if class.is_some_and(|class| class.keys.iter().any(Key::is_new)) {
            warnings.push(ROLLING.because("The CA's key is being rolled, and this checklist ends with the old key."));
        }
        warnings
    }
}

pub(crate) fn stale(since: Timestamp) -> Problem {
    STALE.because(format!("The manifest went stale on {}: validators ignore this CA until it syncs.", shown(since)))
}

/// The titles of the first few with this status. `None` if there are none.
fn titles(checklists: &[ListedChecklist], status: ChecklistStatus) -> Option<String> {
    let all: Vec<_> = checklists.iter().filter(|one| one.checklist.status == status).collect();
    let first: Vec<_> = all.iter().take(TITLES_SHOWN).map(|one| format!("\"{}\"", one.title)).collect();
    let more = if all.len() > first.len() { format!(" and {} more", all.len() - first.len()) } else { String::new() };
    (!all.is_empty()).then(|| first.join(", ") + &more)
}

pub(super) fn lost_resources(checklists: &[ListedChecklist]) -> Option<Problem> {
    let titles = titles(checklists, ChecklistStatus::ResourcesLost)?;
    Some(LOST.because(format!("The CA no longer holds all the resources of {titles}.")))
}

/// For a delegated CA whose revocations, of checklists or of a key, are not in force yet.
pub(crate) fn unpublished(checklists: &[ListedChecklist]) -> Option<Problem> {
    let titles = titles(checklists, ChecklistStatus::RevocationPending)?;
    Some(PENDING.because(format!("A revocation is not published yet, so recipients still accept {titles}.")))
}
