//! Gives the authority its clock, its progress line and its passphrase.

mod transport;

use std::path::Path;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use holdmark_authority::{Host, Purpose, Session};
use holdmark_objects::{Action, Fault, Problem, Result, Timestamp};
use holdmark_overview::{Finding, Ledger};
use holdmark_schedule::PASSPHRASE_FILE;
use holdmark_system::clock;
use zeroize::Zeroizing;

use crate::service::named_file;
use crate::{Job, PassphraseRequest, Service, Task, Unit};

pub(crate) const NEEDED: Fault = Fault::local(
    "passphrase.needed",
    "Run this in a terminal, or set HOLDMARK_PASSPHRASE_FILE to a file that holds it.",
)
.action(Action::SyncToUnlock);

pub(super) struct JobHost<'a> {
    service: &'a Service,
    job: &'a Job,
    /// The step being shown, and how far it has got.
    shown: Mutex<Option<(String, u64, Task)>>,
}

impl Host for JobHost<'_> {
    fn now(&self) -> Timestamp {
        clock::now()
    }

    fn wait(&self, time: Duration) -> Result<()> {
        let start = Instant::now();
        while start.elapsed() < time {
            self.job.check()?;
            std::thread::sleep(Duration::from_millis(25));
        }
        Ok(())
    }

    fn progress(&self, step: &str, done: u64, total: u64) -> Result<()> {
        let mut shown = self.shown.lock().unwrap_or_else(PoisonError::into_inner);
        shown.take_if(|(current, reached, _)| current != step || (total > 0 && *reached >= total));
        let start = || (step.to_owned(), 0, self.job.task(step, Unit::Items, (total > 0).then_some(total)));
        let (_, reached, task) = shown.get_or_insert_with(start);
        let gained = done.saturating_sub(*reached);
        *reached += gained;
        task.advance(gained)
    }

    fn passphrase(&self, purpose: Purpose) -> Result<Zeroizing<String>> {
        if !self.is_attended() && !self.has_passphrase() {
            let remedy = "Sync by hand. For timers, set HOLDMARK_PASSPHRASE_FILE to a file that holds it.";
            return Err(NEEDED.because("The keys need their passphrase.").with_remedy(remedy));
        }
        match purpose {
            Purpose::Protect => self.service.required_passphrase(
                Ask::New("There is no system keyring, so choose a passphrase for the keys"),
                "There is no system keyring, so the keys need a passphrase.",
            ),
            Purpose::Unlock => self
                .service
                .required_passphrase(Ask::Known("Passphrase for the keys"), "The keys need their passphrase."),
        }
    }

    fn other_passphrase(&self, prompt: &'static str) -> Result<Zeroizing<String>> {
        self.service.required_passphrase(Ask::New(prompt), "The keys need a new passphrase.")
    }

    fn has_passphrase(&self) -> bool {
        named_file(PASSPHRASE_FILE).is_some()
    }

    fn is_attended(&self) -> bool {
        self.service.is_attended
    }

    fn user(&self) -> String {
        self.service.user()
    }

    fn is_acknowledged(&self, ca: &str, problem: &Problem) -> bool {
        Ledger::read(self.service.home()).is_ok_and(|ledger| ledger.has(&Finding::of_ca(ca, problem).id))
    }
}

/// A prompt for a passphrase.
#[derive(Clone, Copy)]
pub(crate) enum Ask {
    /// One that is being chosen, and so is typed twice.
    New(&'static str),
    Known(&'static str),
}

impl Service {
    pub(crate) fn with_cas<T>(&self, job: &Job, action: impl FnOnce(&Session<'_>) -> Result<T>) -> Result<T> {
        self.make_home()?;
        action(&self.authority.open(&self.host(job))?)
    }

    pub(super) fn host<'a>(&'a self, job: &'a Job) -> JobHost<'a> {
        JobHost { service: self, job, shown: Mutex::default() }
    }

    /// For reading: where no CA was ever made, creates nothing and gives the default.
    pub(crate) fn with_any_cas<T: Default>(
        &self,
        job: &Job,
        action: impl FnOnce(&Session<'_>) -> Result<T>,
    ) -> Result<T> {
        if self.authority.has_state() { self.with_cas(job, action) } else { Ok(T::default()) }
    }

    /// A new passphrase, from the file or else typed.
    pub(crate) fn chosen_passphrase(
        &self,
        file: Option<&Path>,
        prompt: &str,
        warnings: &mut Vec<Problem>,
    ) -> Result<Zeroizing<String>> {
        let chosen = self.passphrase(file, &PassphraseRequest { prompt: prompt.into(), is_new: true })?;
        let chosen = chosen.ok_or_else(|| NEEDED.because("A new passphrase is needed."))?;
        warnings.extend(holdmark_vault::check_new(&chosen, file.is_none())?);
        Ok(chosen)
    }

    /// Fails with `missing` where nobody can be asked.
    pub(crate) fn required_passphrase(&self, ask: Ask, missing: &str) -> Result<Zeroizing<String>> {
        let (Ask::New(prompt) | Ask::Known(prompt)) = ask;
        let is_new = matches!(ask, Ask::New(_));
        self.passphrase(named_file(PASSPHRASE_FILE).as_deref(), &PassphraseRequest { prompt: prompt.into(), is_new })?
            .ok_or_else(|| NEEDED.because(missing))
    }
}
