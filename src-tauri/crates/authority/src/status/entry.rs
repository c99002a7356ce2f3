//! A CA's status with what has been added since that was released, and how far the world sees its routes.

use holdmark_objects::{Action, Fault, Problem, Resources, Result, Timestamp};
use holdmark_routes::Kept;
use holdmark_routes::bgp::Exposure;
use serde::Serialize;
use ts_rs::TS;

use super::attention::{DEADLINE, EXPIRING, LEFT_BEHIND, LOST, NO_BACKUP, PENDING, WAITING, is_urgent};
use super::{CaStatus, loss};
use crate::Session;
use crate::follow::BARRED;
use crate::model::{Ca, CaKind, Findings, Key};
use crate::time::{DAY, HOUR, between, shown};

pub(crate) const OUTDATED: Fault =
    Fault::refused("ca.backup-outdated", "Run `holdmark ca backup`, and keep the file elsewhere.")
        .action(Action::BackUp);
pub(crate) const NOT_SYNCED: Fault =
    Fault::unreachable("ca.not-synced", "Go online and run `holdmark ca sync`.").action(Action::Sync);

/// A CA as the stored state has it.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct CaEntry {
    /// Its keys stand beside the others in JSON.
    #[serde(flatten)]
    pub status: CaStatus,
    /// One of its problems means that something is wrong now, as opposed to not known or ahead.
    pub alarm: bool,
    /// Something here is in no backup: a key, a change of routes, a checklist, a letter or the letterhead.
    pub backup_outdated: bool,
    /// What that is, each in a few words.
    pub backup_lacks: Vec<String>,
    /// What parents have taken away, acknowledged or not.
    #[ts(type = "Array<string>")]
    pub lost: Resources,
    /// When its keys were last looked for in the public RPKI, from a trust anchor down.
    #[ts(type = "string | null")]
    pub checked_at: Option<Timestamp>,
    /// Internal: its routes. `None` unless they are ours to publish.
    #[doc(hidden)]
    #[serde(skip)]
    pub kept: Option<Kept>,
    /// Internal: for comparing them with BGP.
    #[doc(hidden)]
    #[serde(skip)]
    pub exposure: Exposure,
    /// Internal: what is no problem of the CA's, and yet keeps the answer for the network from being yes.
    #[doc(hidden)]
    #[serde(skip)]
    pub concerns: Vec<Problem>,
    /// Internal: whether its path should be validated again.
    #[doc(hidden)]
    #[serde(skip)]
    pub is_check_due: bool,
    /// Internal: those of its problems that the next sync that works will end.
    #[doc(hidden)]
    #[serde(skip)]
    pub until_synced: Vec<Problem>,
}

impl CaEntry {
    /// Internal: whether its ROAs can reach BGP, or could until lately.
    #[doc(hidden)]
    pub fn is_publishing(&self) -> bool {
        self.kept.is_some() && self.status.keys.iter().any(|key| key.expires_at.is_some())
    }

    /// Internal: the warnings that none of its `concerns` stands for.
    #[doc(hidden)]
    pub fn remarks(&self) -> impl Iterator<Item = &Problem> {
        self.status.warnings.iter().filter(|it| !it.is_any(&[loss::GONE, LEFT_BEHIND, LOST, NO_BACKUP, WAITING]))
    }

    /// Internal: whether this problem means that validators get none of some routes, so that somebody should hear.
    #[doc(hidden)]
    pub fn is_loss(problem: &Problem) -> bool {
        problem.is(loss::GONE) || holdmark_validator::is_taken_away(problem)
    }

    /// Internal: whether this problem means that something is wrong now, as opposed to not known or ahead.
    #[doc(hidden)]
    pub fn is_alarm(problem: &Problem) -> bool {
        Self::is_loss(problem) || problem.is(BARRED) || is_urgent(problem) && !problem.is_any(&[DEADLINE, EXPIRING])
    }

    /// Internal: how many of its ROAs it has the resources for.
    #[doc(hidden)]
    pub fn roas_in_force(&self) -> usize {
        let count = |kept: &Kept| kept.routes.roas.iter().filter(|roa| kept.held.contains_prefix(roa.prefix)).count();
        self.kept.as_ref().map_or(0, count)
    }

    pub(super) fn bare(status: CaStatus) -> Self {
        Self {
            alarm: status.problems.iter().any(Self::is_alarm),
            status,
            backup_outdated: false,
            backup_lacks: Vec::new(),
            lost: Resources::default(),
            checked_at: None,
            kept: None,
            exposure: Exposure::default(),
            concerns: Vec::new(),
            is_check_due: false,
            until_synced: Vec::new(),
        }
    }
}

impl Session<'_> {
    /// Fails if there is no such CA. Case does not count in a name.
    pub fn entry(&self, name: &str) -> Result<CaEntry> {
        self.entry_of(&self.load(name)?)
    }

    /// By name, retired ones included. Of one that is damaged, only the name and that problem are known.
    pub fn entries(&self) -> Result<Vec<CaEntry>> {
        self.entries_of(&self.store.each_ca()?)
    }

    pub(crate) fn entries_of(&self, cas: &[(String, Result<Ca>)]) -> Result<Vec<CaEntry>> {
        let entry = |(name, ca): &(String, Result<Ca>)| match ca {
            Ok(ca) => self.entry_of(ca),
            Err(problem) => self.status_of_damaged(name, problem).map(CaEntry::bare),
        };
        cas.iter().map(entry).collect()
    }

    fn entry_of(&self, ca: &Ca) -> Result<CaEntry> {
        let (status, findings, now) = (self.status_of(ca)?, self.store.findings(), self.now());
        let lost = ca.losses().iter().fold(Resources::default(), |all, loss| all.union(&loss.resources));
        let backup_lacks = self.backup_lacks(ca)?;
        let signers = || ca.signers(now).map(|(key, _)| findings.of_key(ca, key.id));
        let looks = signers().map(|it| it?.last.as_ref().filter(|look| look.anchor.is_some() && !look.is_mirror));
        let settled = status.warnings.iter().filter(|warning| warning.is(loss::GONE)).cloned();
        // Before enrolment all routes wait, which is a problem of its own.
        let waiting =
            ca.waiting_warning(&ca.entitlement(now).union(&lost), now).filter(|_| !status.resources.is_empty());
        let concerns = settled.chain(waiting).chain(ca.left_behind_warning()).chain(ca.not_synced(now));
        let is_passing = |problem: &&Problem| problem.is(PENDING) || ca.schedule.problems.contains(problem);
        Ok(CaEntry {
            concerns: concerns.chain(ca.backup_concern(&backup_lacks)).collect(),
            alarm: status.problems.iter().any(CaEntry::is_alarm),
            backup_outdated: !backup_lacks.is_empty(),
            backup_lacks,
            checked_at: looks.map(|look| Some(look?.at)).min().flatten(),
            is_check_due: ca.is_check_due(&findings, now),
            until_synced: status.problems.iter().filter(is_passing).cloned().collect(),
            kept: ca.check_ours().is_ok().then(|| ca.kept(now)),
            exposure: self.exposure(ca, &status, &lost, &findings),
            lost,
            status,
        })
    }

    fn exposure(&self, ca: &Ca, status: &CaStatus, lost: &Resources, findings: &Findings) -> Exposure {
        let (mut exposure, now) = (Exposure::default(), self.now());
        exposure.unseen = lost.clone();
        for key in ca.classes.iter().filter(|_| ca.kind == CaKind::Delegated).filter_map(|class| class.current()) {
            let Some(held) = &key.certified else { continue };
            let finding = findings.of_key(ca, key.id);
            let has_failed = finding.is_some_and(|it| it.revoked_at.is_some()) || findings.outage(ca, key).is_some();
            let is_out = has_failed || held.expires < now || ca.is_unpublished(key, now);
            let lacking = finding.map(|it| it.lost_of(&held.resources)).unwrap_or_default();
            exposure.unseen = exposure.unseen.union(if is_out { &held.resources } else { &lacking });
        }
        exposure.lost = self.open_losses(ca).iter().fold(Resources::default(), |all, loss| all.union(&loss.resources));
        let is_only_ahead = |problem: &&Problem| problem.is_any(&[DEADLINE, EXPIRING]) && exposure.unseen.is_empty();
        exposure.reasons = status.problems.iter().filter(|problem| !is_only_ahead(problem)).cloned().collect();
        exposure
    }
}

impl Ca {
    fn is_unpublished(&self, key: &Key, now: Timestamp) -> bool {
        key.custody.ended || key.published_until.is_none_or(|until| until < now)
    }

    /// Daily, and hourly after a failure: a parent that refuses a sync may have revoked the CA.
    fn is_check_due(&self, findings: &Findings, now: Timestamp) -> bool {
        let is_due = |key: &Key| {
            let finding = findings.of_key(self, key.id);
            let has_failed = !self.schedule.problems.is_empty() || finding.is_some_and(|it| it.outage.is_some());
            let last = finding.and_then(|it| it.last.as_ref());
            last.is_none_or(|last| between(last.at, now).abs() >= if has_failed { HOUR } else { DAY })
        };
        self.kind == CaKind::Delegated && self.stop.is_none() && self.signers(now).any(|(key, _)| is_due(key))
    }

    /// A parent may have taken resources since, and nothing here would know.
    fn not_synced(&self, now: Timestamp) -> Option<Problem> {
        let is_running = self.retired.is_none() && self.stop.is_none() && self.schedule.problems.is_empty();
        let last =
            self.schedule.succeeded.filter(|last| is_running && !(-DAY..=2 * DAY).contains(&between(*last, now)))?;
        if now < last {
            return Some(
                NOT_SYNCED.because(format!("This computer's clock is before its last sync, on {}.", shown(last))),
            );
        }
        Some(NOT_SYNCED.because(format!("It has not heard from its parent and its repository since {}.", shown(last))))
    }

    fn backup_concern(&self, lacks: &[String]) -> Option<Problem> {
        let counts = !lacks.is_empty() && self.kind != CaKind::Practice && self.keys().next().is_some();
        let backup = self.backup.as_ref().filter(|_| !self.needs_backup());
        counts.then(|| match backup {
            Some(backup) => OUTDATED.because(format!("The backup of {} lacks {}.", shown(backup.at), lacks.join(", "))),
            None => NO_BACKUP.because("No backup has this CA's present keys."),
        })
    }
}
