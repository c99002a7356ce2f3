//! Notices a schedule that fails or has stopped. Only files are read, so the answer is the same from any session.

use holdmark_authority::{CaKind, CaStatus, KeyProtection};
use holdmark_objects::{Action, Fault, Problem, Timestamp, when};
use holdmark_system::clock;
use holdmark_system::job::Job;

use crate::record::{Failure, Record, Run, Runs, Setup};
use crate::run::WATCH_LIMIT;
use crate::{Cas, Schedule};

pub(crate) const STOPPED: Fault = Fault::refused(
    "schedule.stopped",
    "If this computer was off or asleep, it starts again within 20 minutes. Otherwise turn the schedule on again, \
     which says what is missing.",
)
.action(Action::TurnScheduleOn);
pub(crate) const CHECKS_FAILED: Fault =
    Fault::refused("schedule.checks-failed", "Run `holdmark review check` by hand.").action(Action::CheckReviews);
pub(crate) const FAILED: Fault = Fault::refused("schedule.failed", "").action(Action::TurnScheduleOn);

/// Runs are at most 19 minutes apart.
const RECENT_SECONDS: i64 = 20 * 60;
/// Worth a warning. A laptop that was shut overnight gets it for some minutes.
const LATE_SECONDS: i64 = 2 * 3600;
/// Worth a problem, while six of a manifest's seven days are left.
const STOPPED_SECONDS: i64 = 24 * 3600;

/// What is known of a schedule that has been turned on.
#[derive(Default)]
pub struct Watch {
    /// `None` for one that keeps no record.
    since: Option<Timestamp>,
    pub(crate) last: Option<Run>,
    /// Why its record cannot be read.
    pub(crate) unreadable: Option<Problem>,
}

impl<C: Cas> Schedule<C> {
    /// `None` while the schedule is off.
    pub fn watch(&self) -> Option<Watch> {
        match Setup::read(&self.home).and_then(|setup| Ok((setup, Runs::read(&self.home)?))) {
            Ok((Some(Setup { since, .. }), runs)) => {
                Some(Watch { since: Some(since), last: runs.and_then(|runs| runs.last), unreadable: None })
            }
            Ok((None, _)) => self.scheduler().is_ok_and(|scheduler| scheduler.is_installed()).then(Watch::default),
            Err(problem) => Some(Watch { unreadable: Some(problem), ..Watch::default() }),
        }
    }

    /// Whether a working schedule has a passphrase that this program may lack. Its own routine syncs could then only
    /// record failures.
    pub fn syncs_alone(&self) -> bool {
        let last = self.watch().and_then(|watch| watch.last);
        last.is_some_and(|run| (0..RECENT_SECONDS).contains(&age(run.ended)) && run.failures.is_empty())
            && self.key_protection(&Job::default()) == Ok(Some(KeyProtection::Passphrase))
    }
}

impl Watch {
    /// Adds what is wrong with the schedule to the status of a CA that depends on it.
    pub fn report_on(&self, ca: &mut CaStatus) {
        if ca.kind != CaKind::Delegated || ca.retired || ca.parents.is_empty() || ca.repository.is_none() {
            return;
        }
        ca.problems.extend(self.unreadable.clone());
        // Without a record, any sync at all may have been the schedule's.
        if let Some(since) = self.last_sign_of_life().or(ca.next_sync_at) {
            let list = if age(since) > STOPPED_SECONDS { &mut ca.problems } else { &mut ca.warnings };
            list.extend(silence(since));
        }
        let failure = self.last.iter().flat_map(|run| &run.failures).find(|failure| failure.concerns(&ca.name));
        if let Some(failure) = failure.filter(|one| ca.problems.iter().all(|known| !known.is_like(&one.problem))) {
            let list = if ca.synced_at >= Some(failure.at) { &mut ca.warnings } else { &mut ca.problems };
            list.push(failure.explain());
        }
        if let Some(first) = ca.problems.first() {
            (ca.headline, ca.needs_attention) = (first.message.clone(), true);
        }
    }

    fn last_sign_of_life(&self) -> Option<Timestamp> {
        self.last.as_ref().map(|run| run.ended).or(self.since)
    }

    /// All that speaks against relying on it.
    pub fn troubles(&self) -> Vec<Problem> {
        let failures = self.last.iter().flat_map(|run| &run.failures).map(Failure::explain);
        let general = self.unreadable.clone().into_iter().chain(self.last_sign_of_life().and_then(silence));
        general.chain(failures).chain(self.last.as_ref().and_then(Run::check_trouble)).collect()
    }
}

impl Run {
    fn check_trouble(&self) -> Option<Problem> {
        // What has kept the sync from starting is told once.
        let is_new = |own: &&Failure| self.failures.iter().all(|known| known.problem.message != own.problem.message);
        let failed = self.check_failure.as_ref().filter(is_new).map(|Failure { at, problem, .. }| {
            let message = format!("The scheduled checks of {} failed. {problem}", when::show(*at));
            CHECKS_FAILED.because(message).with_remedy(problem.remedy.clone())
        });
        let is_lost = self.is_checking && age(self.ended) > WATCH_LIMIT.as_secs().cast_signed();
        let lost = || CHECKS_FAILED.because(format!("The scheduled checks of {} never ended.", when::show(self.ended)));
        failed.or(is_lost.then(lost))
    }
}

impl Failure {
    fn explain(&self) -> Problem {
        let Self { at, problem, .. } = self;
        let again =
            "If a sync by hand works, turn the schedule on again from there, so that it gets the same settings.";
        let failed = FAILED.because(format!("The scheduled sync of {} failed. {problem}", when::show(*at)));
        failed.with_remedy(format!("{} {again}", problem.remedy))
    }
}

/// Whether it says that no run has come for too long. After a weekend asleep it does so until the next.
pub fn is_stopped(problem: &Problem) -> bool {
    problem.is(STOPPED)
}

fn silence(since: Timestamp) -> Option<Problem> {
    let message = || format!("The schedule is on, but no sync has run on it since {}.", when::show(since));
    (age(since) > LATE_SECONDS).then(|| STOPPED.because(message()))
}

fn age(time: Timestamp) -> i64 {
    clock::now().as_second() - time.as_second()
}
