//! Making a backup, and bringing a CA back from one.

use std::path::{Path, PathBuf};
use std::sync::PoisonError;

use holdmark_authority::{Backup, Session};
use holdmark_formats::input;
use holdmark_objects::{Problem, Result};
use holdmark_schedule::PASSPHRASE_FILE;
use holdmark_system::files::Output;
use serde::{Deserialize, Serialize};
use ts_rs::TS;
use zeroize::Zeroizing;

use super::host::Ask;
use super::{CaKind, CaReport, Change, Publication, RestoreOptions, RestorePlan, SyncOptions};
use crate::service::named_file;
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
#[non_exhaustive]
pub struct Restoration {
    /// As [`Service::ca_backup`] wrote it, in this release or an earlier one.
    pub file: PathBuf,
    /// In place of asking.
    pub passphrase_file: Option<PathBuf>,
    /// Its keys stand beside the others in JSON.
    #[serde(flatten)]
    pub options: RestoreOptions,
    /// Only show that it opens, what is in it, and what restoring would do.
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

/// What a restore did, or would do.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct RestoreAnswer {
    /// In a dry run, the CA as the backup has it.
    #[serde(flatten)]
    pub restored: RestoreReport,
    /// Show a dry run's before the user agrees.
    pub plan: RestorePlan,
    /// The folder that now holds what was replaced. It opens as a data folder of its own.
    pub set_aside: Option<String>,
}

impl Service {
    /// The file needs only its passphrase to be restored, not this machine's keyring.
    pub fn ca_backup(&self, request: &BackupRequest, job: &Job) -> Result<CaReport> {
        self.back_up(request, false, job)
    }

    /// A backup for another computer. This copy then publishes nothing more, unless it is told to take over.
    pub fn ca_hand_over(&self, request: &BackupRequest, job: &Job) -> Result<CaReport> {
        self.back_up(request, true, job)
    }

    fn back_up(&self, request: &BackupRequest, hands_over: bool, job: &Job) -> Result<CaReport> {
        let (output, mut warnings) = (Output::create_private(&request.file, request.force)?, Vec::new());
        let file = request.passphrase_file.clone().or_else(|| named_file(PASSPHRASE_FILE));
        let passphrase =
            || self.chosen_passphrase(file.as_deref(), "Choose a passphrase for the backup", &mut warnings);
        let (ca, more) = self.with_cas(job, |cas| {
            let make = if hands_over { Session::hand_over } else { Session::backup };
            make(cas, &request.name, passphrase, |bytes: &[u8]| output.write(bytes))?;
            Ok((cas.status(&request.name)?, cas.take_warnings()))
        })?;
        Ok(CaReport { ca, warnings: [warnings, more].concat() })
    }

    /// The CA is restored even if its servers cannot be reached; it then publishes nothing until they can.
    ///
    /// A dry run always asks for the backup's passphrase. Restoring that file next does not ask again.
    pub fn ca_bring_back(&self, request: &Restoration, job: &Job) -> Result<RestoreAnswer> {
        let bytes = input::read(&request.file, BACKUP_LIMIT)?;
        let backup = Backup::parse(&bytes).map_err(|problem| problem.about(request.file.display()))?;
        let previewed = || self.previewed.lock().unwrap_or_else(PoisonError::into_inner);
        let known = previewed().clone().filter(|key| !request.dry_run && backup.takes(key));
        let key = known.map_or_else(|| backup.key(&self.backup_passphrase(request.passphrase_file.as_deref())?), Ok)?;
        let (host, options) = (self.host(job), request.options);
        let (ca, plan) = self.authority.plan_restore(&host, (&backup, &key), options)?;
        if request.dry_run {
            *previewed() = Some(key);
            let restored = RestoreReport { report: CaReport { ca, warnings: Vec::new() }, changes: Vec::new() };
            return Ok(RestoreAnswer { restored, plan, set_aside: None });
        }
        plan.check(options)?;
        self.make_home()?;
        self.authority.restore(&host, (&backup, &key), options, |cas, name, set_aside| {
            previewed().take();
            let (changes, trouble) = self.catch_up(cas, name, ca.kind, job);
            let report = CaReport { ca: cas.status(name)?, warnings: [trouble, cas.take_warnings()].concat() };
            let set_aside = set_aside.map(|folder| folder.display().to_string());
            Ok(RestoreAnswer { restored: RestoreReport { report, changes }, plan, set_aside })
        })
    }

    fn catch_up(&self, cas: &Session<'_>, name: &str, kind: CaKind, job: &Job) -> (Vec<Change>, Vec<Problem>) {
        let sync = || cas.sync(name, &SyncOptions::default(), &self.transport(job));
        let outcome = if kind == CaKind::Delegated { sync() } else { Ok(Default::default()) };
        let changes = outcome.as_ref().map(|done| done.changes.clone()).unwrap_or_default();
        let Publication { problems, warnings, .. } = Publication::in_full(outcome);
        (changes, [problems, warnings].concat())
    }

    fn backup_passphrase(&self, file: Option<&Path>) -> Result<Zeroizing<String>> {
        let ask = || self.required_passphrase(Ask::Known("Passphrase of the backup"), "The backup needs a passphrase.");
        file.map_or_else(ask, input::read_passphrase)
    }
}
