//! The interactive parts: the progress line, passphrase prompts and Ctrl-C.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use holdmark_service::{Fault, Job, PassphraseRequest, Progress, Result, Unit, dates, printable};
use indicatif::{HumanBytes, HumanCount, ProgressBar, ProgressStyle};
use zeroize::Zeroizing;

const MISMATCH: Fault =
    Fault::refused("passphrase.mismatch", "Run the command again and type the same passphrase twice.");

/// Quick work shows nothing.
const QUIET_START: Duration = Duration::from_millis(300);
/// Into a log or a pipe, progress goes as whole lines and seldom.
const LOG_EVERY: Duration = Duration::from_secs(2);

#[derive(Clone)]
pub(crate) struct ProgressLine {
    shown: Arc<Mutex<(Instant, Option<ProgressBar>)>>,
    is_paused: Arc<AtomicBool>,
}

impl Default for ProgressLine {
    fn default() -> Self {
        Self { shown: Arc::new(Mutex::new((Instant::now(), None))), is_paused: Arc::default() }
    }
}

impl ProgressLine {
    pub(crate) fn show(&self, progress: &Progress) {
        let (since, bar) = &mut *self.shown.lock().unwrap_or_else(PoisonError::into_inner);
        if self.is_paused.load(Relaxed) {
            return;
        }
        if !io::stderr().is_terminal() {
            if since.elapsed() >= LOG_EVERY || progress.announces_download() {
                *since = Instant::now();
                writeln!(io::stderr(), "{}", describe(progress)).ok();
            }
        } else if since.elapsed() >= QUIET_START || bar.is_some() || progress.announces_download() {
            let style = ProgressStyle::with_template("{spinner} {wide_msg}")
                .unwrap_or_else(|_| ProgressStyle::default_spinner());
            let bar = bar.get_or_insert_with(|| ProgressBar::new_spinner().with_style(style));
            bar.set_message(describe(progress));
            bar.tick();
        }
    }

    /// Other threads go on working while `ask` waits, and must not write over its question.
    pub(crate) fn paused<T>(&self, ask: impl FnOnce() -> T) -> T {
        self.is_paused.store(true, Relaxed);
        self.clear();
        let answer = ask();
        self.is_paused.store(false, Relaxed);
        answer
    }

    pub(crate) fn clear(&self) {
        if let Some(bar) = self.shown.lock().unwrap_or_else(PoisonError::into_inner).1.take() {
            bar.finish_and_clear();
        }
    }
}

fn describe(progress: &Progress) -> String {
    let amount = |value| match progress.unit {
        Unit::Bytes => HumanBytes(value).to_string(),
        Unit::Items => HumanCount(value).to_string(),
    };
    let done = match (progress.done, progress.total) {
        (0, Some(total)) if progress.announces_download() => format!(": {} to download", amount(total)),
        (0, _) => String::new(),
        (done, None) => format!(": {}", amount(done)),
        (done, Some(total)) => format!(": {} of {}", amount(done), amount(total)),
    };
    let left = progress.seconds_left.map(|left| format!(", {} left", dates::show_span(left.cast_signed())));
    format!("{}{done}{}", printable(&progress.activity), left.unwrap_or_default())
}

/// Asks only where somebody is looking, so that a script never hangs.
pub(crate) fn ask_passphrase(request: &PassphraseRequest) -> Result<Option<Zeroizing<String>>> {
    let ask = |prompt: &str| rpassword::prompt_password(format!("{}: ", printable(prompt))).ok().map(Zeroizing::new);
    let Some(typed) = io::stderr().is_terminal().then(|| ask(&request.prompt)).flatten() else { return Ok(None) };
    MISMATCH.unless(!request.is_new || ask("Type it again").as_ref() == Some(&typed), "The two passphrases differ.")?;
    Ok(Some(typed))
}

/// Gives the work a moment to remove its temporary files, since a read from a pipe cannot be interrupted.
pub(crate) fn cancel_on_interrupt(job: &Job) {
    let job = job.clone();
    let handler = move || {
        job.cancel();
        std::thread::sleep(Duration::from_secs(1));
        std::process::exit(130);
    };
    // Without a handler, Ctrl-C still ends the process.
    ctrlc::set_handler(handler).ok();
}
