//! Backups, key rolls and retirement.

use std::path::{Path, PathBuf};

use holdmark_authority::{Backup, Session};
use holdmark_objects::Result;
use serde::{Deserialize, Serialize};
use ts_rs::TS;
use zeroize::Zeroizing;

use super::{CaKind, CaReport, CaStatus, Change, Ending, Publication, SyncOptions};
use crate::output::Output;
use crate::{Job, Service, input, service};

const BACKUP_LIMIT: u64 = 2 << 30;

#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
pub struct BackupRequest {
    pub name: String,
    pub file: PathBuf,
    /// In place of asking.
    pub passphrase_file: Option<PathBuf>,
    pub force: bool,
}

#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
pub struct RestoreRequest {
    pub file: PathBuf,
    pub passphrase_file: Option<PathBuf>,
    /// Only show that it opens, and what is in it.
    pub dry_run: bool,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct RestoreReport {
    #[serde(flatten)]
    pub report: CaReport,
    /// What the CA learnt from its repository, and what it then published.
    pub changes: Vec<Change>,
}

#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
pub struct RollRequest {
    pub name: String,
    /// Skip the 24 hours of staging, for a key that may be stolen.
    pub now: bool,
    pub dry_run: bool,
}

#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
pub struct RetireRequest {
    pub name: String,
    pub dry_run: bool,
}

#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
pub struct RemoveParentRequest {
    pub name: String,
    pub parent: String,
    /// Do not wait for the parent to revoke the keys, for one that no longer answers.
    pub force: bool,
    pub dry_run: bool,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct EndingReport {
    #[serde(flatten)]
    pub ending: Ending,
    /// `None` once a practice or imported CA has been deleted.
    pub ca: Option<CaStatus>,
    #[serde(flatten)]
    pub publication: Publication,
}

impl Service {
    pub fn ca_backup(&self, request: &BackupRequest, job: &Job) -> Result<CaReport> {
        let output = Output::create(&request.file, request.force)?;
        self.with_cas(job, |cas| {
            let passphrase = || self.backup_passphrase(request.passphrase_file.as_deref(), true);
            cas.backup(&request.name, passphrase, |bytes| write_private(output, bytes))?;
            Ok(CaReport { ca: cas.status(&request.name)?, warnings: Vec::new() })
        })
    }

    /// The CA is restored even if its servers cannot be reached; it then publishes nothing until they can.
    pub fn ca_restore(&self, request: &RestoreRequest, job: &Job) -> Result<RestoreReport> {
        let bytes = input::read(&request.file, BACKUP_LIMIT)?;
        let backup = Backup::parse(&bytes).map_err(|problem| problem.about(request.file.display()))?;
        let passphrase = self.backup_passphrase(request.passphrase_file.as_deref(), false)?;
        self.with_cas(job, |cas| {
            if request.dry_run {
                let report = CaReport { ca: cas.examine_backup(&backup, &passphrase)?, warnings: Vec::new() };
                return Ok(RestoreReport { report, changes: Vec::new() });
            }
            let (name, mut changes, mut warnings) = (cas.restore(&backup, &passphrase)?, Vec::new(), Vec::new());
            if cas.status(&name)?.kind == CaKind::Delegated {
                match cas.sync(&name, &SyncOptions::default(), &self.transport(job)) {
                    Ok(done) => (changes, warnings) = (done.changes, [done.problems, done.warnings].concat()),
                    Err(problem) => warnings.push(problem),
                }
            }
            Ok(RestoreReport { report: CaReport { ca: cas.status(&name)?, warnings }, changes })
        })
    }

    fn backup_passphrase(&self, file: Option<&Path>, is_new: bool) -> Result<Zeroizing<String>> {
        let prompt = if is_new { "Choose a passphrase for the backup" } else { "Passphrase of the backup" };
        file.map_or_else(
            || self.required_passphrase(prompt, is_new, "The backup needs a passphrase."),
            service::read_passphrase,
        )
    }

    pub fn ca_roll(&self, request: &RollRequest, job: &Job) -> Result<EndingReport> {
        let RollRequest { name, now, dry_run } = request;
        self.with_cas(job, |cas| self.carry_out(cas, name, cas.roll(name, *now, *dry_run)?, *dry_run, job))
    }

    pub fn ca_remove_parent(&self, request: &RemoveParentRequest, job: &Job) -> Result<EndingReport> {
        let RemoveParentRequest { name, parent, force, dry_run } = request;
        self.with_cas(job, |cas| {
            self.carry_out(cas, name, cas.remove_parent(name, parent, *force, *dry_run)?, *dry_run, job)
        })
    }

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

    /// Here the parent matters as much as the repository, so trouble with either is a problem.
    fn carry_out(
        &self,
        cas: &Session<'_>,
        name: &str,
        ending: Ending,
        dry_run: bool,
        job: &Job,
    ) -> Result<EndingReport> {
        let done = (!dry_run).then(|| cas.sync(name, &SyncOptions::default(), &self.transport(job))).transpose()?;
        let (ca, done) = (cas.status(name)?, done.unwrap_or_default());
        let publication =
            Publication { pending: !done.problems.is_empty(), problems: done.problems, warnings: done.warnings };
        Ok(EndingReport { ending, ca: Some(ca), publication })
    }
}

fn write_private(#[cfg_attr(not(unix), allow(unused_mut))] mut output: Output, bytes: &[u8]) -> Result<()> {
    // A memory stick may have no permissions, and the file is encrypted either way.
    #[cfg(unix)]
    output.file().set_permissions(std::os::unix::fs::PermissionsExt::from_mode(0o600)).ok();
    output.write(bytes)
}
