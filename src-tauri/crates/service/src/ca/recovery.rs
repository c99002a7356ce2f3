//! Backups, key rolls and retirement.

use std::path::{Path, PathBuf};

use holdmark_authority::{Backup, Session};
use holdmark_formats::input;
use holdmark_objects::Result;
use holdmark_system::files::Output;
use serde::{Deserialize, Serialize};
use ts_rs::TS;
use zeroize::Zeroizing;

use super::host::Ask;
use super::{CaKind, CaReport, CaStatus, Change, Ending, Publication, SyncOptions};
use crate::{Job, Service};

const BACKUP_LIMIT: u64 = 2 << 30;

/// Saves one CA, keys included, under a passphrase of its own.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
pub struct BackupRequest {
    /// The CA's local name, which no other party sees.
    pub name: String,
    /// Where the backup goes.
    pub file: PathBuf,
    /// In place of asking.
    pub passphrase_file: Option<PathBuf>,
    /// Replace an output file that exists.
    pub force: bool,
}

/// Brings back a CA from a backup.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
pub struct RestoreRequest {
    /// As [`Service::ca_backup`] wrote it, in this release or an earlier one.
    pub file: PathBuf,
    /// In place of asking.
    pub passphrase_file: Option<PathBuf>,
    /// Only show that it opens, and what is in it.
    pub dry_run: bool,
}

/// A restored CA, after it has tried to catch up with its repository.
#[derive(Clone, Debug, Serialize, TS)]
pub struct RestoreReport {
    /// Its warnings say why catching up did not finish.
    #[serde(flatten)]
    pub report: CaReport,
    /// What the CA learnt from its repository, and what it then published.
    pub changes: Vec<Change>,
}

/// Replaces a CA's keys (RFC 6489). All that the old ones signed ends, checklists too.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
pub struct RollRequest {
    /// The CA's local name, which no other party sees.
    pub name: String,
    /// Skip the 24 hours of staging, for a key that may be stolen.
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
    /// The file needs only its passphrase to be restored, not this machine's keyring.
    pub fn ca_backup(&self, request: &BackupRequest, job: &Job) -> Result<CaReport> {
        let output = Output::create_private(&request.file, request.force)?;
        self.with_cas(job, |cas| {
            let passphrase = || {
                self.backup_passphrase(
                    request.passphrase_file.as_deref(),
                    Ask::New("Choose a passphrase for the backup"),
                )
            };
            cas.backup(&request.name, passphrase, |bytes| output.write(bytes))?;
            Ok(CaReport { ca: cas.status(&request.name)?, warnings: Vec::new() })
        })
    }

    /// The CA is restored even if its servers cannot be reached; it then publishes nothing until they can.
    pub fn ca_restore(&self, request: &RestoreRequest, job: &Job) -> Result<RestoreReport> {
        let bytes = input::read(&request.file, BACKUP_LIMIT)?;
        let backup = Backup::parse(&bytes).map_err(|problem| problem.about(request.file.display()))?;
        let passphrase =
            self.backup_passphrase(request.passphrase_file.as_deref(), Ask::Known("Passphrase of the backup"))?;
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

    fn backup_passphrase(&self, file: Option<&Path>, ask: Ask) -> Result<Zeroizing<String>> {
        file.map_or_else(|| self.required_passphrase(ask, "The backup needs a passphrase."), input::read_passphrase)
    }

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
