//! Has the system run `holdmark ca sync` for this user, so that the CAs stay valid while the app is closed.

mod definitions;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use definitions::{Invocation, Scheduler};
use holdmark_objects::{Fault, Problem, Result, sha256};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::KeyProtection;
use super::host::PASSPHRASE_FILE;
use crate::output::{self, Output};
use crate::{Job, Service, input};

const NO_PROGRAM: Fault = Fault::local("schedule.no-program", "Install the `holdmark` command as well as the app.");
const NO_SCHEDULER: Fault =
    Fault::refused("schedule.unavailable", "Run `holdmark ca sync --routine` from cron instead.");
const PATH: Fault = Fault::local("schedule.path", "Move it to a path of ordinary characters.");
const ATTENDED: Fault = Fault::refused(
    "schedule.keys-locked",
    "Put the passphrase in a file that only you can read, name it in HOLDMARK_PASSPHRASE_FILE, and turn the schedule on again.",
);
const KEYRING: Fault = Fault::refused("schedule.needs-login", "Log in at least every few days.");

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum ScheduleAction {
    On,
    Off,
    Status,
}

#[derive(Clone, Debug, Deserialize, TS)]
pub struct ScheduleRequest {
    pub action: ScheduleAction,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct ScheduleReport {
    pub enabled: bool,
    pub summary: String,
    /// Whether a scheduled sync can unlock the keys with nobody there.
    pub unattended: bool,
    pub files: Vec<String>,
    pub warnings: Vec<Problem>,
}

impl Service {
    pub fn schedule(&self, request: &ScheduleRequest, job: &Job) -> Result<ScheduleReport> {
        let home = absolute(self.home())?;
        // Each data folder has a schedule of its own.
        let scheduler = Scheduler::of_this_system(&hex::encode(&sha256(home.as_bytes())[..4]), Path::new(&home))?;
        let protection = self.with_any_cas(job, |cas| cas.key_protection())?;
        match request.action {
            ScheduleAction::On => install(&scheduler, &self.invocation(home, protection, job)?)?,
            ScheduleAction::Off => remove(&scheduler)?,
            ScheduleAction::Status => {}
        }
        let enabled = scheduler.files.iter().all(|path| path.is_file()) && run(&scheduler.query).is_ok();
        let definition = std::fs::read(&scheduler.files[0]).unwrap_or_default();
        let has_file = holdmark_objects::text::decode(&definition).contains(PASSPHRASE_FILE);
        let unattended = enabled && (has_file || protection != Some(KeyProtection::Passphrase));
        let warning = match protection {
            _ if !enabled => None,
            _ if !unattended => {
                Some(ATTENDED.because("The keys cannot be unlocked unattended, so scheduled syncs will fail."))
            }
            Some(KeyProtection::Keyring) => {
                Some(KEYRING.because("Scheduled syncs work only while the keyring is unlocked."))
            }
            _ => None,
        };
        let summary = match enabled {
            true => format!("The schedule is on: {} runs a sync every 15 minutes.", scheduler.name),
            false => "The schedule is off: CAs sync only while the app is open, or when you run a sync.".into(),
        };
        let files =
            scheduler.files.iter().filter(|path| path.is_file()).map(|path| path.display().to_string()).collect();
        Ok(ScheduleReport { enabled, summary, unattended, files, warnings: warning.into_iter().collect() })
    }

    fn invocation(&self, home: String, protection: Option<KeyProtection>, job: &Job) -> Result<Invocation> {
        let mut arguments: Vec<String> = ["ca", "sync", "--routine", "--home", &home].map(String::from).into();
        arguments.extend(self.options.allow_local.then(|| "--allow-local".into()));
        if let Some(root) = &self.options.https_root {
            arguments.extend(["--https-root".into(), absolute(root)?]);
        }
        let file = std::env::var_os(PASSPHRASE_FILE)
            .filter(|path| !path.is_empty() && protection != Some(KeyProtection::Keyring));
        if file.is_some() && protection.is_some() {
            self.with_cas(job, |cas| cas.unlock())?;
        }
        let passphrase_file = file.map(|path| absolute(path.as_ref())).transpose()?;
        Ok(Invocation { program: absolute(&command_line()?)?, arguments, passphrase_file })
    }
}

fn absolute(path: &Path) -> Result<String> {
    let whole = std::path::absolute(path).map_err(|error| input::unreadable(path, &error))?;
    let text = whole
        .components()
        .collect::<PathBuf>()
        .to_str()
        .filter(|text| !text.contains(char::is_control))
        .map(str::to_owned);
    text.ok_or_else(|| PATH.because(format!("{} cannot be written into a schedule.", path.display())))
}

/// This program, or else the command beside the app or on the path.
fn command_line() -> Result<PathBuf> {
    let (name, own) =
        (format!("holdmark{}", std::env::consts::EXE_SUFFIX), std::env::current_exe().unwrap_or_default());
    let path = std::env::var_os("PATH").unwrap_or_default();
    let mut places =
        std::iter::once(own.with_file_name(&name)).chain(std::env::split_paths(&path).map(|folder| folder.join(&name)));
    places.find(|place| place.is_file()).ok_or_else(|| NO_PROGRAM.because("The `holdmark` command was not found."))
}

fn install(scheduler: &Scheduler, invocation: &Invocation) -> Result<()> {
    let was_there = scheduler.files.iter().all(|path| path.is_file());
    for (path, content) in scheduler.files.iter().zip((scheduler.contents)(&scheduler.label, invocation)) {
        let folder = output::folder_of(path);
        std::fs::create_dir_all(folder).map_err(|error| output::unwritable(folder, &error))?;
        Output::create(path, true)?.write(&content)?;
    }
    if was_there {
        run(&scheduler.stop).ok();
    }
    // Files that nothing runs would only give false comfort.
    scheduler.start.iter().try_for_each(|command| run(command)).or_else(|problem| remove(scheduler).and(Err(problem)))
}

fn remove(scheduler: &Scheduler) -> Result<()> {
    for path in scheduler.files.iter().rev().filter(|path| path.is_file()) {
        if Some(path) == scheduler.files.last() && run(&scheduler.query).is_ok() {
            run(&scheduler.stop)?;
        }
        std::fs::remove_file(path).map_err(|error| output::unwritable(path, &error))?;
    }
    Ok(())
}

fn run(command: &[String]) -> Result<()> {
    let why = match Command::new(&command[0]).args(&command[1..]).stdin(Stdio::null()).output() {
        Ok(done) if done.status.success() => return Ok(()),
        Ok(done) => String::from_utf8_lossy(&done.stderr).trim().to_owned(),
        Err(error) => input::cause(&error),
    };
    Err(NO_SCHEDULER.because(format!("The system's scheduler cannot be used: `{}` failed: {why}", command.join(" "))))
}
