//! What ends keys: rolls, moves, leaving a parent and retirement. Also forgetting a CA, which ends none.

use holdmark_authority::Session;
use holdmark_objects::Result;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::{CaKind, CaStatus, Ending, Forgetting, Move, Publication, SyncOptions};
use crate::{Job, Service};

/// Replaces a CA's keys (RFC 6489). All that the old ones signed ends, checklists too.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
pub struct RollRequest {
    /// The CA's local name, which no other party sees.
    pub name: String,
    /// Replace every key and skip the 24 hours of staging, for a key that may be stolen.
    pub now: bool,
    /// Only say what would happen; nothing is stored or sent.
    pub dry_run: bool,
}

/// Ends a CA: its objects are withdrawn and its keys revoked.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
pub struct RetireRequest {
    /// The CA's local name, which no other party sees.
    pub name: String,
    /// Only say what would happen; nothing is stored or sent.
    pub dry_run: bool,
}

/// Ends a CA's keys under one parent.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
pub struct RemoveParentRequest {
    /// The CA's local name, which no other party sees.
    pub name: String,
    /// As the CA's status names it.
    pub parent: String,
    /// Do not wait for the parent to revoke the keys, for one that no longer answers.
    pub force: bool,
    /// Only say what would happen; nothing is stored or sent.
    pub dry_run: bool,
}

/// Removes a CA from this computer.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
pub struct ForgetRequest {
    /// The CA's local name, which no other party sees.
    pub name: String,
    /// Even if keys or changes would be lost.
    pub force: bool,
    /// Only say what would happen.
    pub dry_run: bool,
}

/// What to do about a move to another repository.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum MoveAction {
    /// Needs no key and no network.
    #[default]
    Show,
    /// Stay in the old repository, under the present key.
    CallOff,
    /// Stop asking an old repository to withdraw the CA's files.
    DropOld,
}

/// How a move stands after an action.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct MoveReport {
    /// `None` if none is under way.
    #[serde(rename = "move")]
    pub under_way: Option<Move>,
    /// Whether calling it off has reached the servers.
    #[serde(flatten)]
    pub publication: Publication,
}

/// The result of an action that ends keys.
#[derive(Clone, Debug, Serialize, TS)]
pub struct EndingReport {
    /// What ends with them. Show a dry run's before the user agrees.
    #[serde(flatten)]
    pub ending: Ending,
    /// `None` once a practice or imported CA has been deleted.
    pub ca: Option<CaStatus>,
    /// Whether the change has reached the repository.
    #[serde(flatten)]
    pub publication: Publication,
}

impl Service {
    /// Starts the roll. Later syncs finish it, after the 24 hours of staging.
    pub fn ca_roll(&self, request: &RollRequest, job: &Job) -> Result<EndingReport> {
        let RollRequest { name, now, dry_run } = request;
        self.with_cas(job, |cas| self.carry_out(cas, name, cas.roll(name, *now, *dry_run)?, *dry_run, job))
    }

    /// Withdraws what the keys under that parent published, and asks it to revoke them.
    pub fn ca_remove_parent(&self, request: &RemoveParentRequest, job: &Job) -> Result<EndingReport> {
        let RemoveParentRequest { name, parent, force, dry_run } = request;
        self.with_cas(job, |cas| {
            self.carry_out(cas, name, cas.remove_parent(name, parent, *force, *dry_run)?, *dry_run, job)
        })
    }

    /// A practice or imported CA is deleted at once. A delegated one stays, as retired.
    pub fn ca_retire(&self, request: &RetireRequest, job: &Job) -> Result<EndingReport> {
        let RetireRequest { name, dry_run } = request;
        self.with_cas(job, |cas| {
            let (kind, ending) = (cas.status(name)?.kind, cas.retire(name, *dry_run)?);
            if kind != CaKind::Delegated && !dry_run {
                return Ok(EndingReport { ending, ca: None, publication: Publication::default() });
            }
            self.carry_out(cas, name, ending, *dry_run, job)
        })
    }

    /// Tells no server, and ends nothing.
    pub fn ca_forget(&self, request: &ForgetRequest, job: &Job) -> Result<Forgetting> {
        self.with_cas(job, |cas| cas.forget(&request.name, request.force, request.dry_run))
    }

    /// A move is started by [`Service::ca_set_repository`].
    pub fn ca_move(&self, name: &str, action: MoveAction, job: &Job) -> Result<MoveReport> {
        self.with_cas(job, |cas| {
            let publication = match action {
                MoveAction::Show => Publication::default(),
                MoveAction::CallOff => cas.call_off_move(name).map(|()| self.publish_in_full(cas, name, job))?,
                MoveAction::DropOld => cas.drop_old_repositories(name).map(|()| Publication::default())?,
            };
            Ok(MoveReport { under_way: cas.repository_move(name)?, publication })
        })
    }

    fn carry_out(
        &self,
        cas: &Session<'_>,
        name: &str,
        ending: Ending,
        dry_run: bool,
        job: &Job,
    ) -> Result<EndingReport> {
        let publication = if dry_run { Publication::default() } else { self.publish_in_full(cas, name, job) };
        Ok(EndingReport { ending, ca: Some(cas.status(name)?), publication })
    }

    fn publish_in_full(&self, cas: &Session<'_>, name: &str, job: &Job) -> Publication {
        Publication::in_full(cas.sync(name, &SyncOptions::default(), &self.transport(job)))
    }
}
