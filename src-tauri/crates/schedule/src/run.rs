//! One scheduled run. It starts the sync as a child process, then the checks, and records how each went.
//!
//! A child can be given the variables that the scheduler does not carry, can be ended at the time limit, and leaves
//! someone to tell of it however it dies.

use std::process::Output;
use std::time::{Duration, Instant};

use holdmark_authority::KeyProtection;
use holdmark_objects::{Action, Fault, Problem, ProblemKind, Result, when};
use holdmark_system::job::Job;
use holdmark_system::scheduler::TIME_LIMIT;
use holdmark_system::{clock, files, process};
use serde::Deserialize;

use crate::record::{Failure, Record, Run, Runs, Setup};
use crate::{Cas, Schedule, invocation};

pub(crate) const BROKE_OFF: Fault =
    Fault::local("schedule.broke-off", "Run `holdmark ca sync` by hand, and see what it says.")
        .action(Action::SyncAndSee);

/// The next sync waits for it, since a scheduler runs one at a time.
pub(crate) const WATCH_LIMIT: Duration = Duration::from_secs(45 * 60);

/// For this long after turning the schedule on, its user is taken to be watching.
const TRIAL_SECONDS: i64 = 5 * 60;

/// What kind of sync a run needs.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// The first, which the user waits for. macOS may ask them whether to trust the command with the keys.
    Trial,
    /// One that is not skipped. Where other syncs work and this one did not, only a whole run can show that it does.
    Whole,
    Routine,
}

/// As much as is needed of what `ca sync --json` prints.
#[derive(Deserialize)]
struct Printed {
    cas: Option<Vec<PrintedCa>>,
    problems: Vec<Problem>,
}

#[derive(Deserialize)]
struct PrintedCa {
    ca: String,
    skipped: bool,
    problems: Vec<Problem>,
}

/// A CA that was skipped keeps the failure of the run before.
fn failures_of(cas: Vec<PrintedCa>, kind: ProblemKind, before: Option<Run>) -> (Vec<Failure>, Result<()>) {
    let (before, mut failures, mut result) = (before.map(|run| run.failures).unwrap_or_default(), Vec::new(), Ok(()));
    for PrintedCa { ca, skipped, problems } in cas {
        if let Some(problem) = problems.into_iter().next() {
            result = result.and(Err(problem.clone().about(&ca).with_kind(kind)));
            failures.push(Failure { at: clock::now(), ca: Some(ca), problem });
        } else if let Some(old) = before.iter().find(|old| skipped && old.concerns(&ca)) {
            failures.push(Failure { ca: Some(ca), ..old.clone() });
        }
    }
    (failures, result)
}

impl Failure {
    pub(crate) fn concerns(&self, ca: &str) -> bool {
        self.ca.as_ref().is_none_or(|name| name == ca)
    }
}

impl<C: Cas> Schedule<C> {
    /// What the scheduler runs. Fails with the sync's first problem.
    pub fn run(&self, job: &Job) -> Result<()> {
        let home = files::make_home(&self.home)?;
        let runs = Runs::read(home).ok().flatten().unwrap_or_default();
        runs.write(home)?;
        let check_failure = runs.last.as_ref().and_then(|last| last.check_failure.clone());
        let (failures, result) = match self.sync_in_child(runs.last.as_ref(), job) {
            Ok((cas, kind)) => failures_of(cas, kind, runs.last),
            Err(problem) if problem.is_cancelled() => return Err(problem),
            Err(problem) => (vec![Failure { at: clock::now(), ca: None, problem: problem.clone() }], Err(problem)),
        };
        let run = Run { ended: clock::now(), failures, is_checking: true, check_failure };
        Runs { last: Some(run.clone()) }.write(home)?;
        if let Some(Failure { ca: None, problem, .. }) = run.failures.first() {
            // Last, since it may wait for whatever kept the sync waiting.
            self.record_for_all(problem, job).ok();
        }
        let checked = self.watch_in_child(job);
        let check_failure = checked.clone().err().map(|problem| Failure { at: clock::now(), ca: None, problem });
        // The schedule may have been turned off, or on anew, meanwhile.
        let is_ours =
            Runs::read(home).is_ok_and(|runs| runs.and_then(|runs| runs.last).is_some_and(|it| it.ended == run.ended));
        let ended = Runs { last: Some(Run { is_checking: false, check_failure, ..run }) };
        result.and(checked).and(if is_ours { ended.write(home) } else { Ok(()) })
    }

    /// Also gives the class of the child's exit code. `Err` means that the sync could not run.
    fn sync_in_child(&self, last: Option<&Run>, job: &Job) -> Result<(Vec<PrintedCa>, ProblemKind)> {
        let setup = Setup::read(&self.home)?;
        let kind = self.kind_of_run(setup.as_ref(), last, job)?;
        let arguments: &[&str] = match kind {
            Kind::Trial => &["ca", "sync"],
            Kind::Whole => &["ca", "sync", "--no-prompt"],
            Kind::Routine => &["ca", "sync", "--routine"],
        };
        let report = read_report(&self.run_child(arguments, TIME_LIMIT, job)?)?;
        if kind == Kind::Trial {
            self.check_keyring_needs_nobody(job)?;
        }
        Ok(report)
    }

    /// Reviews and announcements come after the CAs, and apart from them: neither may keep a CA from its sync.
    fn watch_in_child(&self, job: &Job) -> Result<()> {
        let output = self.run_child(&["schedule", "watch"], WATCH_LIMIT, job)?;
        if output.status.success() { Ok(()) } else { read_report(&output).map(drop) }
    }

    fn run_child(&self, arguments: &[&str], limit: Duration, job: &Job) -> Result<Output> {
        let mut command = process::command(invocation::command_line()?);
        command.args(arguments).arg("--json").args(self.flags()?);
        command.envs(Setup::read(&self.home)?.iter().flat_map(|setup| &setup.variables));
        let started = Instant::now();
        let output = process::output_while(&mut command, || job.check().is_ok() && started.elapsed() < limit);
        job.check()?;
        let output =
            output.map_err(|error| BROKE_OFF.because(format!("It could not start: {}.", files::cause(&error))));
        let limit = when::show_span(limit.as_secs().cast_signed());
        output?.ok_or_else(|| BROKE_OFF.because(format!("It was ended at the limit of {limit}.")))
    }

    fn kind_of_run(&self, setup: Option<&Setup>, last: Option<&Run>, job: &Job) -> Result<Kind> {
        let Some(last) = last else {
            let age = setup.map(|setup| clock::now().as_second() - setup.since.as_second());
            return Ok(if age.is_some_and(|age| age < TRIAL_SECONDS) { Kind::Trial } else { Kind::Whole });
        };
        if last.failures.is_empty() {
            return Ok(Kind::Routine);
        }
        let cas = self.cas.with_any(job, |cas| cas.statuses())?;
        let is_outdone =
            |failure: &Failure| cas.iter().any(|ca| failure.concerns(&ca.name) && ca.synced_at >= Some(failure.at));
        Ok(if last.failures.iter().any(is_outdone) { Kind::Whole } else { Kind::Routine })
    }

    /// The trial may have got its keys through a dialog, which later runs cannot.
    fn check_keyring_needs_nobody(&self, job: &Job) -> Result<()> {
        match self.key_protection(job)? {
            Some(KeyProtection::Keyring) => self.cas.unlock(false, job),
            _ => Ok(()),
        }
    }

    /// For a sync that failed before it could record that itself.
    fn record_for_all(&self, problem: &Problem, job: &Job) -> Result<()> {
        self.cas.with_any(job, |cas| {
            for name in cas.syncable()? {
                if cas.status(&name)?.problems.iter().all(|known| !known.is_like(problem)) {
                    cas.record_failure(&name, problem)?;
                }
            }
            Ok(())
        })
    }
}

fn read_report(output: &Output) -> Result<(Vec<PrintedCa>, ProblemKind)> {
    let kind = match output.status.code() {
        Some(1) => ProblemKind::Refused,
        Some(3) => ProblemKind::Unreachable,
        _ => ProblemKind::Local,
    };
    let broke_off = || BROKE_OFF.because(format!("It ended without a report ({}).", output.status));
    match serde_json::from_slice(&output.stdout).map_err(|_| broke_off())? {
        Printed { cas: Some(cas), .. } => Ok((cas, kind)),
        Printed { problems, .. } => Err(problems.into_iter().next().map_or_else(broke_off, |one| one.with_kind(kind))),
    }
}
