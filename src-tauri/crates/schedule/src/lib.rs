//! Has the system run `holdmark ca sync` for this user, so that the CAs stay valid while the app is closed.
//!
//! Nothing is taken on trust: turning it on makes one real run, and every run leaves a record that `ca status` reads.
//!
//! Internal: only Holdmark's own crates may depend on this one, and any release may change it.

#![deny(missing_docs)]

mod invocation;
mod record;
mod run;
mod switch;
mod watch;

use std::path::{Path, PathBuf};

use holdmark_authority::{KeyProtection, Session};
use holdmark_objects::Result;
use holdmark_system::job::Job;
pub use invocation::{PASSPHRASE_FILE, WINDOWLESS};
pub use switch::{ScheduleAction, ScheduleReport};
pub use watch::{Watch, is_stopped};

/// The CAs that a schedule keeps valid.
pub trait Cas {
    /// Where no CA was ever made, creates nothing and gives the default.
    fn with_any<T: Default>(&self, job: &Job, action: impl FnOnce(&Session<'_>) -> Result<T>) -> Result<T>;

    /// Opens their keys. Unless it `is_attended`, nobody is asked anything.
    fn unlock(&self, is_attended: bool, job: &Job) -> Result<()>;

    /// Whether the password of their proxy is under a passphrase, and that is not this one.
    fn proxy_needs_other_than(&self, passphrase: Option<&str>) -> bool;
}

/// The one schedule of a data folder, whether it is on or off.
pub struct Schedule<C> {
    cas: C,
    home: PathBuf,
    allow_local: bool,
    https_root: Option<PathBuf>,
}

impl<C: Cas> Schedule<C> {
    /// Reads nothing. Its runs are given the same data folder and the same two settings.
    pub fn new(cas: C, home: &Path, allow_local: bool, https_root: Option<&Path>) -> Self {
        Self { cas, home: home.into(), allow_local, https_root: https_root.map(Into::into) }
    }

    fn key_protection(&self, job: &Job) -> Result<Option<KeyProtection>> {
        self.cas.with_any(job, |cas| cas.sync_protection())
    }
}

/// Each of this crate's faults that has an action.
pub const ACTIONABLE: &[holdmark_objects::Fault] =
    &[run::BROKE_OFF, watch::CHECKS_FAILED, watch::FAILED, watch::STOPPED];
