//! Progress and cancelling, for any long piece of work.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use holdmark_objects::{Fault, Result};
use serde::Serialize;
use ts_rs::TS;

const CANCELLED: Fault = Fault::refused("cancelled", "Run it again when you are ready.");
const REPORT_EVERY: Duration = Duration::from_millis(100);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum Unit {
    Bytes,
    Items,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct Progress {
    /// Such as "Fetching https://rrdp.example/snapshot.xml".
    pub activity: String,
    pub unit: Unit,
    pub done: u64,
    pub total: Option<u64>,
    pub seconds_left: Option<u64>,
}

type Listener = dyn Fn(Progress) + Send + Sync;

/// Clones share one job. The default one reports to nobody.
#[derive(Clone, Default)]
pub struct Job {
    cancelled: Arc<AtomicBool>,
    listener: Option<Arc<Listener>>,
    last_report: Arc<Mutex<Option<Instant>>>,
}

impl Job {
    /// `listener` is called at most ten times a second, from any thread.
    pub fn new(listener: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Arc::new(listener)), ..Self::default() }
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Fails once the job has been cancelled.
    pub fn check(&self) -> Result<()> {
        CANCELLED.unless(!self.cancelled.load(Relaxed), "Cancelled.")
    }

    pub fn task(&self, activity: impl Into<String>, unit: Unit, total: Option<u64>) -> Task {
        let task = Task {
            job: self.clone(),
            activity: activity.into(),
            unit,
            total,
            done: AtomicU64::new(0),
            started: Instant::now(),
        };
        task.report(0);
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
    /// Fails once the job has been cancelled. Advance by nothing to show that a wait goes on.
    pub fn advance(&self, amount: u64) -> Result<()> {
        self.report(self.done.fetch_add(amount, Relaxed) + amount);
        self.job.check()
    }

    fn report(&self, done: u64) {
        let Some(listener) = self.job.listener.as_ref().filter(|_| self.job.is_report_due()) else { return };
        let elapsed = self.started.elapsed().as_secs_f64();
        let left = self.total.filter(|_| done > 0 && elapsed > 0.5).map(|total| total.saturating_sub(done));
        let seconds_left = left.map(|left| (left as f64 * elapsed / done as f64).ceil() as u64);
        listener(Progress { activity: self.activity.clone(), unit: self.unit, done, total: self.total, seconds_left });
    }
}
