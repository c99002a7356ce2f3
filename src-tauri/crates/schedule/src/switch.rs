//! Turns the schedule on and off, and says how far it can be relied on.

use std::path::Path;
use std::time::{Duration, Instant};

use holdmark_authority::KeyProtection;
use holdmark_formats::input;
use holdmark_objects::{Fault, Problem, Result, names_no_paths, sha256, when};
use holdmark_system::job::{Job, Unit};
use holdmark_system::scheduler::{AfterLogout, Scheduler};
use holdmark_system::{clock, files};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::invocation::{self, PASSPHRASE_FILE};
use crate::record::{Record, Runs, Setup};
use crate::watch::Watch;
use crate::{Cas, Schedule};

const ATTENDED: Fault = Fault::refused(
    "schedule.keys-locked",
    "Put the passphrase in a file that only you can read, name it in HOLDMARK_PASSPHRASE_FILE, and turn the schedule on again.",
);
const NEEDS_LOGIN: Fault = Fault::refused("schedule.needs-login", "Log in at least every few days.");
const NO_LINGER: Fault =
    Fault::refused("schedule.stops-at-logout", "Run `loginctl enable-linger` once, or log in at least every few days.");
const UNPROVEN: Fault = Fault::refused(
    "schedule.not-proven",
    "Look again in 20 minutes. If it has still not run, see the scheduler's own log, and turn the schedule on again.",
);
const WINDOW: Fault =
    Fault::refused("schedule.shows-window", "Install the app beside the command, and turn the schedule on again.");

/// How long the user is kept waiting for the first run, which goes on without them.
const TRIAL_PATIENCE: Duration = Duration::from_secs(180);

/// What to do with this data folder's schedule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum ScheduleAction {
    /// Install it with the present proxies, roots and passphrase file, replacing any earlier one, and try it once.
    On,
    /// Remove it with its records. It need not be on.
    Off,
    /// Only ask the scheduler and read the records.
    Status,
}

/// How far the schedule can be relied on.
#[derive(Clone, Debug, Serialize, TS)]
pub struct ScheduleReport {
    /// The scheduler has it, which does not yet say that it works.
    pub enabled: bool,
    /// One or two sentences, with how the last run went.
    pub summary: String,
    /// Its last run worked, and it goes on with nobody logged in.
    pub unattended: bool,
    /// The scheduler's definitions. The first has the command in it.
    pub files: Vec<String>,
    /// What is missing. There is one whenever it is enabled but not unattended.
    pub warnings: Vec<Problem>,
}

impl<C: Cas> Schedule<C> {
    /// A schedule that is installed but does not work is a report with warnings, not an `Err`.
    pub fn act(&self, action: ScheduleAction, job: &Job) -> Result<ScheduleReport> {
        let scheduler = self.scheduler()?;
        let mut not_started = None;
        match action {
            ScheduleAction::On => {
                self.install(&scheduler, job)?;
                not_started = self.try_once(&scheduler, job).err();
                job.check()?;
            }
            ScheduleAction::Off => scheduler.remove().and_then(|()| self.forget())?,
            ScheduleAction::Status => {}
        }
        self.report(&scheduler, not_started, job)
    }

    /// Each data folder has a schedule of its own.
    pub(crate) fn scheduler(&self) -> Result<Scheduler> {
        let home = invocation::absolute(&self.home)?;
        let label = format!("holdmark-sync-{}", hex::encode(&sha256(home.as_bytes())[..4]));
        Scheduler::of_this_system(&label, Path::new(&home))
    }

    fn install(&self, scheduler: &Scheduler, job: &Job) -> Result<()> {
        let mut variables = invocation::variables()?;
        let passphrase_file = match (self.key_protection(job)?, variables.remove(PASSPHRASE_FILE)) {
            (Some(KeyProtection::Keyring), _) => None,
            (Some(_), Some(file)) => self.cas.unlock(true, job).map(|()| Some(file))?,
            (_, file) => file.or_else(|| self.scheduled_passphrase_file()),
        };
        variables.extend(passphrase_file.clone().map(|file| (PASSPHRASE_FILE.into(), file)));
        let (public, private): (Vec<_>, Vec<_>) = variables
            .into_iter()
            .partition(|(name, value)| scheduler.sets_variables() && !invocation::may_hold_password(name, value));
        let invocation = invocation::scheduled_sync(self.flags()?, public)?;
        Runs::remove(files::make_home(&self.home)?)?;
        Setup { since: clock::now(), passphrase_file, variables: private.into_iter().collect() }.write(&self.home)?;
        scheduler.install(&invocation).or_else(|problem| self.forget().and(Err(problem)))
    }

    fn forget(&self) -> Result<()> {
        Setup::remove(&self.home).and(Runs::remove(&self.home))
    }

    /// Fails if the run does not start. How it ends is in its record.
    fn try_once(&self, scheduler: &Scheduler, job: &Job) -> Result<()> {
        let (task, started) = (job.task("Trying the scheduled sync", Unit::Items, None), Instant::now());
        let runs = || Runs::read(&self.home).ok().flatten();
        let waiting =
            || task.advance(0).and(UNPROVEN.unless(started.elapsed() < TRIAL_PATIENCE, "It is still running."));
        scheduler.run_now(|| runs().is_some(), waiting)?;
        while runs().is_some_and(|runs| runs.last.is_none_or(|last| last.is_checking)) {
            waiting()?;
            std::thread::sleep(Duration::from_millis(100));
        }
        Ok(())
    }

    fn report(&self, scheduler: &Scheduler, not_started: Option<Problem>, job: &Job) -> Result<ScheduleReport> {
        let files = scheduler.files().map(|path| path.display().to_string()).collect();
        if !scheduler.is_on() {
            let summary =
                "The schedule is off: syncs and checks run only while the app is open, or when you run them.".into();
            return Ok(ScheduleReport { enabled: false, summary, unattended: false, files, warnings: Vec::new() });
        }
        let watch = self.watch().unwrap_or_default();
        let protection = self.key_protection(job)?;
        let mut warnings = self.lack_of_passphrase(scheduler, job)?.map_or_else(|| watch.troubles(), |lack| vec![lack]);
        let summary = summary(scheduler, &watch, &warnings);
        if warnings.is_empty() && watch.last.is_none() {
            let why = not_started.map(|problem| format!(" {problem}")).unwrap_or_default();
            warnings.push(UNPROVEN.because(format!("No scheduled sync is known to have worked yet.{why}")));
        }
        warnings.extend(need_of_login(scheduler, protection));
        let unattended = warnings.is_empty();
        warnings.extend(invocation::shows_window().then(|| WINDOW.because("Each run briefly opens a console window.")));
        Ok(ScheduleReport { enabled: true, summary, unattended, files, warnings })
    }

    /// Why a schedule that is on cannot open the keys as they are protected now, or only for a while.
    pub fn key_trouble(&self, job: &Job) -> Result<Option<Problem>> {
        let Some(scheduler) = self.watch().and_then(|_| self.scheduler().ok()) else { return Ok(None) };
        let protection = self.key_protection(job)?.filter(|kind| *kind == KeyProtection::Keyring);
        Ok(self.lack_of_passphrase(&scheduler, job)?.or_else(|| need_of_login(&scheduler, Some(protection?))))
    }

    /// Why a schedule that is on cannot open the proxy's password.
    pub fn proxy_trouble(&self) -> Option<Problem> {
        self.watch()?;
        let words = self.scheduled_passphrase_file().and_then(|file| input::read_passphrase(file.as_ref()).ok());
        let message =
            "The proxy's password is under a passphrase that the schedule lacks, so scheduled syncs will fail.";
        let remedy =
            "Put it under the keyring, or under the passphrase in the schedule's file, with `holdmark keys protect`.";
        let is_locked = self.cas.proxy_needs_other_than(words.as_ref().map(|words| words.as_str()));
        is_locked.then(|| ATTENDED.because(message).with_remedy(remedy))
    }

    fn lack_of_passphrase(&self, scheduler: &Scheduler, job: &Job) -> Result<Option<Problem>> {
        Ok(self.lack_for_keys(scheduler, job)?.or_else(|| self.proxy_trouble()))
    }

    fn lack_for_keys(&self, scheduler: &Scheduler, job: &Job) -> Result<Option<Problem>> {
        if self.key_protection(job)? != Some(KeyProtection::Passphrase) {
            return Ok(None);
        }
        let why = match self.scheduled_passphrase_file() {
            // A file that cannot be read is for the run to report.
            Some(file) => match input::read_passphrase(file.as_ref()) {
                Ok(words) if !self.cas.with_any(job, |cas| cas.syncs_open_with(&words))? => {
                    format!("The passphrase in {file} does not open the keys")
                }
                _ => return Ok(None),
            },
            None if names_passphrase_file(scheduler) => return Ok(None),
            None => "The keys cannot be unlocked unattended".into(),
        };
        Ok(Some(ATTENDED.because(format!("{why}, so scheduled syncs will fail."))))
    }

    fn scheduled_passphrase_file(&self) -> Option<String> {
        Setup::read(&self.home).ok()??.passphrase_file
    }
}

/// For a schedule that keeps no record.
fn names_passphrase_file(scheduler: &Scheduler) -> bool {
    let definition = scheduler.files().next().and_then(|path| std::fs::read(path).ok()).unwrap_or_default();
    String::from_utf8_lossy(&definition).contains(PASSPHRASE_FILE)
}

fn summary(scheduler: &Scheduler, watch: &Watch, troubles: &[Problem]) -> String {
    let on = format!("The schedule is on: {} runs a sync every 15 minutes.", scheduler.name());
    match &watch.last {
        _ if !troubles.is_empty() => "The schedule is on, but it is not working.".into(),
        Some(run) if run.is_checking => format!("{on} The last has synced, and its checks have not yet ended."),
        Some(run) => format!("{on} The last, on {}, worked.", when::show(run.ended)),
        None => on,
    }
}

fn need_of_login(scheduler: &Scheduler, protection: Option<KeyProtection>) -> Option<Problem> {
    match scheduler.after_logout() {
        // Lingering would not help: the keyring locks at logout.
        _ if protection == Some(KeyProtection::Keyring) => {
            Some(NEEDS_LOGIN.because("Scheduled syncs work only while you are logged in and the keyring is unlocked."))
        }
        AfterLogout::Runs => None,
        AfterLogout::NeedsLingering => Some(NO_LINGER.because("systemd stops the schedule when you log out.")),
        AfterLogout::Stops => Some(NEEDS_LOGIN.because("Scheduled syncs run only while you are logged in.")),
    }
}

names_no_paths!(ScheduleAction);
