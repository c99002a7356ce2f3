//! One computer with a copy of the CA: its own clock, and a user who may press Cancel.

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::time::Duration;

use holdmark_objects::{Problem, Result, Timestamp};
use zeroize::Zeroizing;

use crate::tests::NAME;
use crate::{Authority, CaStatus, Host, Purpose, Session};

pub(super) struct Computer {
    _home: tempfile::TempDir,
    pub authority: Authority,
    true_time: Arc<AtomicI64>,
    /// Seconds by which its clock is fast.
    pub offset: i64,
    /// The step of progress at which the user cancels. Below zero, they do not.
    pub cancel_after: AtomicI64,
}

impl Computer {
    pub(super) fn new(true_time: &Arc<AtomicI64>) -> Self {
        let home = tempfile::tempdir().unwrap();
        let authority = Authority::new(home.path().into());
        Self { _home: home, authority, true_time: true_time.clone(), offset: 0, cancel_after: (-1).into() }
    }

    pub(super) fn session(&self) -> Session<'_> {
        self.authority.open(self).unwrap()
    }

    pub(super) fn status(&self) -> CaStatus {
        self.session().status(NAME).unwrap()
    }

    pub(super) fn says(&self, codes: &[&str]) -> bool {
        let status = self.status();
        status.problems.iter().chain(&status.warnings).any(|problem| codes.contains(&&*problem.code))
    }
}

impl Host for Computer {
    fn now(&self) -> Timestamp {
        Timestamp::from_second(self.true_time.load(Relaxed) + self.offset).unwrap()
    }

    fn wait(&self, _: Duration) -> Result<()> {
        self.progress("", 0, 0)
    }

    fn progress(&self, _: &str, _: u64, _: u64) -> Result<()> {
        let step = |left| (left > 0).then_some(left - 1);
        if self.cancel_after.fetch_update(Relaxed, Relaxed, step) == Err(0) {
            Err(Problem::cancelled())
        } else {
            Ok(())
        }
    }

    fn passphrase(&self, _: Purpose) -> Result<Zeroizing<String>> {
        Ok(Zeroizing::new("test".into()))
    }

    fn has_passphrase(&self) -> bool {
        true
    }
}
