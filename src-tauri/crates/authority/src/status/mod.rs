//! How a CA stands, read from the state alone: no key is unlocked and no server is asked.

pub(crate) mod attention;
pub(crate) mod entry;
pub(crate) mod list;
pub(crate) mod loss;
mod steps;

use holdmark_objects::{Problem, Resources, Result, Timestamp};
use jiff::tz::TimeZone;
use serde::Serialize;
pub use steps::{Step, StepKind};
use ts_rs::TS;

use crate::Session;
use crate::model::{Ca, CaKind, Class, Findings, Key, Peer, Stage};
use crate::time::{DAY, HOUR, MINUTE, plus};

/// A CA as the stored state has it. What servers hold is as of the last sync.
#[derive(Clone, Debug, Serialize, TS)]
pub struct CaStatus {
    /// Unique in the data folder, whatever its case.
    pub name: String,
    /// Only a delegated CA has servers, steps and files to publish.
    pub kind: CaKind,
    /// Decided, and perhaps not yet carried out: see `pending`.
    pub retired: bool,
    /// The first problem, or else a state such as "Up to date: 40 ROAs are published."
    pub headline: String,
    /// Whether there are `problems`.
    pub needs_attention: bool,
    /// When something published first runs out, unless a sync comes before.
    #[ts(type = "string | null")]
    pub deadline: Option<Timestamp>,
    /// All that it can sign with now, though one checklist must stay within one key's.
    #[ts(type = "Array<string>")]
    pub resources: Resources,
    /// Enrolment, for a delegated CA.
    pub steps: Vec<Step>,
    /// With any that it is still leaving.
    pub parents: Vec<ServerInfo>,
    /// Where new keys publish. During a move, old keys still use another.
    pub repository: Option<ServerInfo>,
    /// One for each resource class, and two or more during a roll.
    pub keys: Vec<KeyInfo>,
    /// Something has been decided that is not in the repository yet.
    pub pending: bool,
    /// Files in our part of the repository that this CA did not publish. A sync withdraws them only if told to.
    pub unknown_files: Vec<String>,
    /// Keys that a parent has certified for us but that we do not have. A sync revokes them only if told to.
    pub unknown_keys: Vec<String>,
    /// No backup has this CA's present keys.
    pub backup_needed: bool,
    /// The last backup, even if it lacks the present keys.
    #[ts(type = "string | null")]
    pub backed_up_at: Option<Timestamp>,
    /// The last sync that had no problem at all.
    #[ts(type = "string | null")]
    pub synced_at: Option<Timestamp>,
    /// Before this, a routine sync does nothing.
    #[ts(type = "string | null")]
    pub next_sync_at: Option<Timestamp>,
    /// How long a manifest lasts, and so how long the CA may be offline.
    pub manifest_days: u16,
    /// What somebody must act on, the most urgent first.
    pub problems: Vec<Problem>,
    /// What they should merely know.
    pub warnings: Vec<Problem>,
}

/// A parent or a repository, as its response described it.
#[derive(Clone, Debug, Serialize, TS)]
pub struct ServerInfo {
    /// A parent's handle, or a repository's base address.
    pub name: String,
    /// Where signed requests go.
    pub service_uri: String,
    /// What the server calls us, which need not be the CA's name.
    pub our_handle: String,
}

/// A key's place in a roll (RFC 6489 section 2).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum KeyStage {
    /// The only one of its class that signs checklists.
    Current,
    /// Being certified or staged, so that validators know it before it matters.
    New,
    /// Replaced, and kept only until its parent has revoked it.
    Old,
}

/// One CA key and its publication point. Nothing here is secret.
#[derive(Clone, Debug, Serialize, TS)]
pub struct KeyInfo {
    /// In hexadecimal. Its manifest and CRL are named after it.
    pub key_id: String,
    /// Always current, outside a roll or a retirement.
    pub stage: KeyStage,
    /// Empty for a practice or imported CA.
    pub parent: String,
    /// The parent's name for the resource class (RFC 6492 section 1.1).
    pub class: String,
    /// What its certificate holds, with "inherit" resolved.
    #[ts(type = "Array<string>")]
    pub resources: Resources,
    /// `None` until it is certified.
    pub certificate_uri: Option<String>,
    /// Named in every certificate that it issues, so it never changes.
    pub crl_uri: String,
    /// Of its certificate, which only the parent can extend.
    #[ts(type = "string | null")]
    pub expires_at: Option<Timestamp>,
    /// The last issued, in decimal text since it may have 20 octets.
    pub manifest_number: Option<String>,
    /// For a new key that is staged: the first sync after this puts it in charge.
    #[ts(type = "string | null")]
    pub takes_over_at: Option<Timestamp>,
    /// How many it has issued, which leaves out those that wait for resources.
    pub roas: usize,
    /// How many it has issued, counted as the ROAs are.
    pub aspas: usize,
}

/// A file as last issued. The repository has it unless the CA is pending.
#[derive(Clone, Debug, Serialize, TS)]
pub struct PublishedFile {
    /// Its rsync address. A route's stays the same when it is issued again.
    pub uri: String,
    /// Such as "ROA 192.0.2.0/24-24 => AS64496".
    pub what: String,
    /// Syncs renew it well before.
    #[ts(type = "string")]
    pub expires_at: Timestamp,
}

impl Session<'_> {
    /// Fails if there is no such CA. Case does not count in a name.
    pub fn status(&self, name: &str) -> Result<CaStatus> {
        self.status_of(&self.load(name)?)
    }

    /// By name, retired ones included. Of one that is damaged, only the name and that problem are known.
    pub fn statuses(&self) -> Result<Vec<CaStatus>> {
        let status = |(name, ca): (String, Result<Ca>)| match ca {
            Ok(ca) => self.status_of(&ca),
            Err(problem) => self.status_of_damaged(&name, &problem),
        };
        self.store.each_ca()?.into_iter().map(status).collect()
    }

    fn status_of_damaged(&self, name: &str, problem: &Problem) -> Result<CaStatus> {
        let (blank, problems) = (self.status_of(&Ca::new("-", CaKind::Delegated)?)?, vec![problem.clone()]);
        Ok(CaStatus { name: name.into(), headline: problem.message.clone(), steps: Vec::new(), problems, ..blank })
    }

    /// What the CA has issued for its repository.
    pub fn files(&self, name: &str) -> Result<Vec<PublishedFile>> {
        let ca = self.load(name)?;
        let all = ca.keys().flat_map(|key| key.files.iter().map(move |(name, file)| (key.uri_of(name), file)));
        Ok(all
            .map(|(uri, file)| PublishedFile { uri, what: file.content.to_string(), expires_at: file.expires })
            .collect())
    }

    pub(crate) fn status_of(&self, ca: &Ca) -> Result<CaStatus> {
        let (mut ca, now) = (ca.clone(), self.now());
        let damage = self.collect_revocations(&mut ca).and_then(|()| self.store.check_checklists(&ca.name)).err();
        let (findings, is_pending) = (self.store.findings(), ca.is_pending(now));
        let (mut problems, mut warnings) = findings.of_signers(&ca, now);
        let losses = ca.losses().into_iter().map(|loss| loss.problem);
        let (settled, lost): (Vec<_>, Vec<_>) = losses.partition(|loss| self.host.is_acknowledged(&ca.name, loss));
        problems = damage.into_iter().chain(lost).chain(problems).chain(ca.problems(is_pending, now)).collect();
        if problems.iter().all(|problem| !attention::is_urgent(problem) && !holdmark_validator::is_taken_away(problem))
        {
            problems.extend(findings.failed_check(&ca, now));
        }
        warnings.extend(settled);
        let fates = self.fates_of(&ca, &findings, |fate| fate.listed())?;
        if let Some(pending) = problems.iter_mut().find(|problem| problem.is(attention::PENDING)) {
            *pending = attention::unpublished(&fates).unwrap_or_else(|| pending.clone());
        }
        warnings.extend(ca.warnings(now));
        warnings.extend(attention::lost_resources(&fates));
        let keys = ca.classes.iter().flat_map(|class| class.keys.iter().map(move |key| key_info(class, key)));
        Ok(CaStatus {
            name: ca.name.clone(),
            kind: ca.kind,
            retired: ca.retired.is_some(),
            headline: problems
                .first()
                .map_or_else(|| ca.calm_headline(now, &findings), |problem| problem.message.clone()),
            needs_attention: !problems.is_empty(),
            deadline: ca.deadline(now),
            resources: ca.resources(now),
            steps: ca.steps(),
            parents: ca.parents.iter().map(|parent| server_info(&parent.name, &parent.peer)).collect(),
            repository: ca
                .repositories
                .last()
                .map(|repository| server_info(repository.base.as_str(), &repository.peer)),
            keys: keys.collect(),
            pending: is_pending,
            unknown_files: ca.repositories.iter().flat_map(|repository| repository.unknown.clone()).collect(),
            unknown_keys: ca.classes.iter().flat_map(|class| class.unknown_keys.clone()).collect(),
            backup_needed: ca.needs_backup(),
            backed_up_at: ca.backup.as_ref().map(|backup| backup.at),
            synced_at: ca.schedule.succeeded,
            next_sync_at: ca.next_sync(),
            manifest_days: ca.manifest_days,
            problems,
            warnings,
        })
    }
}

impl Ca {
    fn calm_headline(&self, now: Timestamp, findings: &Findings) -> String {
        match (self.kind, self.deadline(now)) {
            (CaKind::Practice, _) => "Practice only: nobody else trusts this CA. It renews itself when used.".into(),
            (CaKind::Imported, _) if findings.source_of(self).is_none() => {
                "Sign-only, and not followed in a folder of Krill's: only a check notices a new key.".into()
            }
            (CaKind::Imported, _) => "Sign-only: another program publishes and revokes for this CA.".into(),
            (CaKind::Delegated, Some(_)) => {
                let held = self.entitlement(now);
                let roas = self.routes.roas.iter().filter(|roa| held.contains_prefix(roa.prefix));
                match roas.filter(|roa| self.routes.until(roa).is_none_or(|end| now < end)).count() {
                    0 => "Up to date: certified and published, with no ROA yet.".into(),
                    1 => "Up to date: 1 ROA is published.".into(),
                    count => format!("Up to date: {count} ROAs are published."),
                }
            }
            (CaKind::Delegated, None) if self.retired.is_none() => {
                "It holds no resources, and publishes nothing.".into()
            }
            (CaKind::Delegated, None) => "Retired: its keys are revoked and nothing is published.".into(),
        }
    }

    fn deadline(&self, now: Timestamp) -> Option<Timestamp> {
        let live = self.classes.iter().filter(|class| !class.is_gone(now)).flat_map(|class| &class.keys);
        let live = live.filter(|key| !key.is_old() && !key.custody.ended);
        let ends = live.flat_map(|key| [key.published_until, key.certified.as_ref().map(|held| held.expires)]);
        ends.flatten()
            .min()
            .filter(|_| self.kind != CaKind::Practice && !self.is_overtaken() && self.restored.is_none())
    }

    pub(crate) fn needs_backup(&self) -> bool {
        let is_live = self.kind == CaKind::Delegated && self.retired.is_none();
        is_live && !self.key_ids().into_iter().all(|id| self.is_in_backup(id))
    }

    /// Ten minutes after a good sync. After failures the wait doubles from one minute up to an hour.
    pub(crate) fn next_sync(&self) -> Option<Timestamp> {
        let wait = match self.schedule.failures {
            0 => 10 * MINUTE,
            failures => (MINUTE << (failures - 1).min(6)).min(HOUR),
        };
        self.schedule.attempted.map(|attempted| plus(attempted, wait))
    }
}

impl Key {
    /// RFC 6489 section 2, step 4.
    pub(crate) fn takes_over(&self) -> Option<Timestamp> {
        match self.stage {
            Stage::New { staged, hurry } => staged.map(|staged| if hurry { staged } else { plus(staged, DAY) }),
            Stage::Current | Stage::Old { .. } => None,
        }
    }
}

fn local_time(at: Timestamp) -> String {
    at.to_zoned(TimeZone::system()).strftime("%A %-d %B, %H:%M %Z").to_string()
}

fn server_info(name: &str, peer: &Peer) -> ServerInfo {
    ServerInfo { name: name.into(), service_uri: peer.service_uri.clone(), our_handle: peer.our_handle.clone() }
}

fn key_info(class: &Class, key: &Key) -> KeyInfo {
    let (held, count) =
        (key.certified.as_ref(), |ending| key.files.keys().filter(|name| name.ends_with(ending)).count());
    KeyInfo {
        key_id: key.id.to_string(),
        stage: match key.stage {
            Stage::Current => KeyStage::Current,
            Stage::New { .. } => KeyStage::New,
            Stage::Old { .. } => KeyStage::Old,
        },
        parent: class.parent.clone(),
        class: class.name.clone(),
        resources: held.map(|held| held.resources.clone()).unwrap_or_default(),
        certificate_uri: held.map(|held| held.uri.to_string()),
        crl_uri: key.crl_uri.to_string(),
        expires_at: held.map(|held| held.expires),
        manifest_number: key.manifest().map(|_| key.number.to_string()),
        takes_over_at: key.takes_over(),
        roas: count(".roa"),
        aspas: count(".asa"),
    }
}
