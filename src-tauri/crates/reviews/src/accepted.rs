//! One answer that a review has accepted, and how it stands at a given time.

use holdmark_objects::{Fault, Problem, Timestamp, when};
use holdmark_validator::{Lookout, Marks, Verdict};

use crate::finding::Loss;
use crate::{Challenge, Check, CheckName, CheckState, Checks, Finding, ReviewState};

/// Time enough to ask for a new answer, and to get one.
const EXPIRY_NOTICE_SECONDS: i64 = 14 * 24 * 3600;
/// Checks run every hour, so by now nothing is running them. A laptop that was shut overnight is not overdue.
const OVERDUE_SECONDS: i64 = 24 * 3600;

const EXPIRING: Fault = Fault::refused("review.expiring", "Ask the holder for a new answer.");
const OVERDUE: Fault = Fault::refused(
    "review.overdue",
    "Check it before you act on it. The app checks every hour while it runs, and so does the schedule.",
);

/// A check that is dated far ahead was made under another clock, and says as little of now.
pub(crate) fn is_overdue(checked_at: Timestamp, now: Timestamp) -> bool {
    (now.as_second() - checked_at.as_second()).abs() > OVERDUE_SECONDS
}

/// How an answer stood when it was last judged.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Standing {
    pub(crate) verdict: Verdict,
    pub(crate) loss: Option<Loss>,
    pub(crate) summary: String,
    pub(crate) problems: Vec<Problem>,
    /// Of the last verification that ran. Empty for one of an earlier release.
    pub(crate) checks: Checks,
    /// Whether the verdict rests on a practice anchor or a test bed.
    pub(crate) is_practice: bool,
    /// When it was last judged on current data.
    pub(crate) checked_at: Option<Timestamp>,
    /// When a check was last tried since then.
    pub(crate) tried_at: Option<Timestamp>,
}

impl Standing {
    pub(crate) fn state(&self) -> ReviewState {
        match self.verdict {
            Verdict::Valid => ReviewState::Valid,
            Verdict::Invalid => ReviewState::Invalid,
            Verdict::Undetermined => ReviewState::Undetermined,
        }
    }
}

/// An answer that a review keeps checking, for as long as it counts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Accepted {
    /// The event with which it last came. Zero until it is stored.
    pub(crate) id: i64,
    /// When it first came.
    pub(crate) came_at: Timestamp,
    pub(crate) changed_at: Timestamp,
    pub(crate) expires_at: Timestamp,
    /// The one that it signs, which the review may since have replaced.
    pub(crate) challenge: Option<Challenge>,
    /// One that has never been valid may yet turn out to be forged.
    pub(crate) was_valid: bool,
    /// By a decision after its end was known, or by being set aside.
    pub(crate) is_ended: bool,
    pub(crate) told_expiring: bool,
    /// Of the present spell without a check.
    pub(crate) told_unchecked: bool,
    pub(crate) standing: Standing,
    /// Of its last pass: one for each of its checklists.
    pub(crate) marks: Vec<Marks>,
}

impl Accepted {
    /// The event of its arrival, which has its evidence.
    pub fn id(&self) -> i64 {
        self.id
    }

    /// The one that it had to sign.
    pub fn challenge(&self) -> Option<Challenge> {
        self.challenge
    }

    /// Whether its last path was under a practice anchor or a test bed.
    pub fn is_practice(&self) -> bool {
        self.standing.is_practice
    }

    /// Whether its issuer has revoked it, which no check can change.
    pub fn is_revoked(&self) -> bool {
        self.standing.loss == Some(Loss::Revoked)
    }

    /// One that has expired since its last check is not valid, whether or not anything has run since.
    pub(crate) fn state(&self, now: Timestamp) -> ReviewState {
        if self.has_lapsed(now) { ReviewState::Invalid } else { self.standing.state() }
    }

    fn has_lapsed(&self, now: Timestamp) -> bool {
        now > self.expires_at && self.standing.verdict != Verdict::Invalid
    }

    pub(crate) fn summary(&self, now: Timestamp) -> String {
        match self.has_lapsed(now) {
            true => format!("The answer expired on {}.", when::show(self.expires_at)),
            false => self.standing.summary.clone(),
        }
    }

    pub(crate) fn coming_expiry(&self, now: Timestamp) -> Option<Problem> {
        let is_near = self.expires_at.as_second() - now.as_second() <= EXPIRY_NOTICE_SECONDS;
        (is_near && self.state(now) == ReviewState::Valid)
            .then(|| EXPIRING.because(format!("The answer expires on {}.", when::show(self.expires_at))))
    }

    pub(crate) fn overdue(&self, now: Timestamp) -> Option<Problem> {
        let last =
            self.standing.checked_at.filter(|at| self.state(now) == ReviewState::Valid && is_overdue(*at, now))?;
        Some(OVERDUE.because(format!("It was last checked on {}, and may have been revoked since.", when::show(last))))
    }

    /// Those of its last verification, but never better than its state. The routes are the review's.
    pub(crate) fn checks(&self, now: Timestamp) -> Checks {
        let Standing { checks, checked_at, .. } = &self.standing;
        let (mut checks, summary) = (checks.clone(), self.summary(now));
        if checks == Checks::default() {
            checks.set(CheckName::Signature, Check::new(self.standing.verdict.into(), &summary));
            let unread = "An earlier release took this answer. Check the review, to have its files read.";
            checks.set(CheckName::Letter, Check::new(CheckState::Unknown, unread));
        }
        checks.set(CheckName::Routes, None);
        let state = self.state(now);
        let was_current = state == ReviewState::Valid
            || checks.get(CheckName::Current).is_some_and(|check| check.state == CheckState::Yes);
        if let Some(at) = checked_at.filter(|_| was_current) {
            let relay = checks.get(CheckName::Current).and_then(|check| check.relay.as_deref());
            checks.set(CheckName::Current, Check::of_current_data(&format!("Checked on {}", when::show(at)), relay));
        }
        match (state, self.overdue(now), checked_at) {
            (_, Some(overdue), _) => checks.set(CheckName::Current, Check::new(CheckState::Unknown, overdue.message)),
            (ReviewState::Valid, None, Some(_)) => {}
            (ReviewState::Invalid, ..) => checks.worsen(CheckName::Signature, Check::new(CheckState::No, summary)),
            _ => checks.worsen(CheckName::Current, Check::new(CheckState::Unknown, summary)),
        }
        checks
    }

    /// A revocation that has been read since it passed, and that no check has yet recorded.
    ///
    /// A memory that cannot be read leaves it undetermined.
    pub(crate) fn overtaken(&self, lookout: &mut Lookout<'_>) -> Option<Finding> {
        let seen = |marks| match lookout.revoked(marks) {
            Ok(cause) => Finding::remembered(cause?),
            Err(problem) => Some(Finding::trouble(&problem)),
        };
        let all = self.marks.iter().filter(|_| self.standing.verdict != Verdict::Invalid).filter_map(seen);
        all.max_by_key(|it| CheckState::from(it.verdict)).filter(|it| it.verdict != self.standing.verdict)
    }

    /// For showing only: as `finding` has it, whatever the rules of [`crate::step`] would make of that.
    pub(crate) fn show(&mut self, finding: &Finding) {
        let standing = &mut self.standing;
        standing.summary.clone_from(finding.problems.first().map_or(&finding.summary, |first| &first.message));
        (standing.verdict, standing.problems) = (finding.verdict, finding.problems.clone());
        standing.checks = finding.checks.clone().unwrap_or_else(|| standing.checks.clone());
    }
}
