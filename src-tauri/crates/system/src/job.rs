//! Progress and cancelling, for any long piece of work.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use holdmark_objects::{Problem, Result};
use serde::Serialize;
use ts_rs::TS;

/// From this size on, a download is announced before it starts.
const LARGE_BYTES: u64 = 10 << 20;
const FETCHING: &str = "Fetching ";
const REPORT_EVERY: Duration = Duration::from_millis(100);

/// What a [`Progress`] counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum Unit {
    /// Bytes as they travel, so before any inflating.
    Bytes,
    /// Files, objects or other whole things.
    Items,
}

/// How far one [`Task`] has come. Reports of tasks that run at once are interleaved.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Progress {
    /// Such as `Fetching https://rrdp.example/snapshot.xml`.
    pub activity: String,
    /// Of `done` and `total`.
    pub unit: Unit,
    /// Never falls within one task.
    pub done: u64,
    /// If it is known. It may be a server's claim, which `done` can pass or fall short of.
    pub total: Option<u64>,
    /// At the speed so far. Only with a total, and after half a second.
    pub seconds_left: Option<u64>,
}

impl Progress {
    /// Whether this tells the size of a large download that is about to start. Show it at once: it comes only once.
    pub fn announces_download(&self) -> bool {
        self.unit == Unit::Bytes
            && self.done == 0
            && self.total >= Some(LARGE_BYTES)
            && self.activity.starts_with(FETCHING)
    }
}

type Listener = dyn Fn(Progress) + Send + Sync;

/// One thing that a user is waiting for, and may cancel. Clones share one job; the default one reports to nobody.
#[derive(Clone, Default)]
pub struct Job {
    cancelled: Arc<AtomicBool>,
    /// The job of which this is a part.
    whole: Option<Arc<Self>>,
    listener: Option<Arc<Listener>>,
    last_report: Arc<Mutex<Option<Instant>>>,
}

impl Job {
    /// `listener` is called from any thread: at most ten times a second, and before each large download.
    pub fn new(listener: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Arc::new(listener)), ..Self::default() }
    }

    /// Makes every later [`Job::check`] and [`Task::advance`] fail. Waits on the network notice within a tenth of a second.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Fails once the job has been cancelled.
    pub fn check(&self) -> Result<()> {
        if self.cancelled.load(Relaxed) {
            Err(Problem::cancelled())
        } else {
            self.whole.as_deref().map_or(Ok(()), Self::check)
        }
    }

    /// Internal: a job that ends with this one, and can be cancelled alone.
    #[doc(hidden)]
    #[must_use]
    pub fn part(&self) -> Self {
        Self { cancelled: Arc::default(), whole: Some(Arc::new(self.clone())), ..self.clone() }
    }

    /// Internal: the same job, for steps that are too many to show.
    #[doc(hidden)]
    #[must_use]
    pub fn quietly(&self) -> Self {
        Self { listener: None, ..self.clone() }
    }

    /// Starts a step. `activity` is shown to the user as it is.
    pub fn task(&self, activity: impl Into<String>, unit: Unit, total: Option<u64>) -> Task {
        let task = Task::new(self, activity.into(), unit, total);
        task.report(0);
        task
    }

    /// A task that counts the bytes fetched from `uri`. A large one is reported at once, even if no report is due.
    ///
    /// Internal: for the transports.
    #[doc(hidden)]
    pub fn download(&self, uri: impl std::fmt::Display, total: Option<u64>) -> Task {
        let task = Task::new(self, format!("{FETCHING}{uri}"), Unit::Bytes, total);
        match &self.listener {
            Some(listener) if task.progress(0).announces_download() => listener(task.progress(0)),
            _ => task.report(0),
        }
        task
    }

    fn is_report_due(&self) -> bool {
        let Ok(mut last) = self.last_report.try_lock() else { return false };
        let due = last.is_none_or(|last| last.elapsed() >= REPORT_EVERY);
        if due {
            *last = Some(Instant::now());
        }
        due
    }
}

/// One step of a job. Several threads may advance it.
pub struct Task {
    job: Job,
    activity: String,
    unit: Unit,
    total: Option<u64>,
    done: AtomicU64,
    started: Instant,
}

impl Task {
    fn new(job: &Job, activity: String, unit: Unit, total: Option<u64>) -> Self {
        Self { job: job.clone(), activity, unit, total, done: AtomicU64::new(0), started: Instant::now() }
    }

    /// Fails once the job has been cancelled. Advance by nothing to show that a wait goes on.
    pub fn advance(&self, amount: u64) -> Result<()> {
        self.report(self.done.fetch_add(amount, Relaxed) + amount);
        self.job.check()
    }

    fn report(&self, done: u64) {
        let Some(listener) = &self.job.listener else { return };
        let is_repeat = done == 0 && self.progress(0).announces_download();
        if !is_repeat && self.job.is_report_due() {
            listener(self.progress(done));
        }
    }

    fn progress(&self, done: u64) -> Progress {
        let elapsed = self.started.elapsed().as_secs_f64();
        let left = self.total.filter(|_| done > 0 && elapsed > 0.5).map(|total| total.saturating_sub(done));
        let seconds_left = left.map(|left| (left as f64 * elapsed / done as f64).ceil() as u64);
        Progress { activity: self.activity.clone(), unit: self.unit, done, total: self.total, seconds_left }
    }
}
