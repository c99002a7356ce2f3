//! One review as it is stored, and how it stands at a given time.

use holdmark_objects::{Fault, Problem, ProblemKind, Resources, Result, Timestamp, text, when};
use holdmark_validator::{Lookout, Marks, Verdict};

use crate::finding::{CHECK_FAILED, Loss};
use crate::{Challenge, Finding, ReviewRow, ReviewState, message};

const MAX_NAME_CHARS: usize = 200;
/// Time enough to ask for a new answer, and to get one.
const EXPIRY_NOTICE_SECONDS: i64 = 14 * 24 * 3600;
/// Checks run every hour, so by now nothing is running them. A laptop that was shut overnight is not overdue.
const OVERDUE_SECONDS: i64 = 24 * 3600;

const BAD_NAME: Fault = Fault::local("review.name", "Use one line of up to 200 characters, such as a ticket's number.");
const NOTHING_REQUIRED: Fault =
    Fault::local("input.resources", "Name the AS numbers or prefixes that must be covered.");
const CLOSED: Fault = Fault::refused("review.closed", "Reopen it, or open a new one.");
const EXPIRING: Fault =
    Fault::refused("review.expiring", "Ask the holder to answer again. The same challenge will do.");
const OVERDUE: Fault = Fault::refused(
    "review.overdue",
    "Check it before you act on it. The app checks every hour while it runs, and so does the schedule.",
);

/// What a review asks for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Terms {
    /// As the user wrote it: for ROAs, two /24s are not their /23.
    pub require: String,
    /// What an answer must cover. Never empty.
    pub required: Resources,
    /// The AS that is to announce it.
    pub origin: Option<u32>,
    /// What an answer must sign.
    pub challenge: Challenge,
}

impl Terms {
    /// `require` is resources as people write them.
    pub fn new(require: &str, origin: Option<u32>, challenge: Challenge) -> Result<Self> {
        let required: Resources = require.parse()?;
        NOTHING_REQUIRED.unless(!required.is_empty(), "Nothing is named as required.")?;
        Ok(Self { require: require.into(), required, origin, challenge })
    }

    /// The text to send to the holder.
    pub fn message(&self) -> String {
        message::write(&self.require, self.origin, &self.challenge)
    }
}

/// How the answer that counts stood when it was last judged. That is the accepted one or, without one, the last.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Standing {
    /// `None` until an answer has come.
    pub(crate) verdict: Option<Verdict>,
    pub(crate) loss: Option<Loss>,
    pub(crate) summary: String,
    pub(crate) problems: Vec<Problem>,
    /// Whether the verdict rests on a practice anchor or a test bed.
    pub(crate) is_practice: bool,
    /// When it was last judged on current data.
    pub(crate) checked_at: Option<Timestamp>,
    /// When a check was last tried since then.
    pub(crate) tried_at: Option<Timestamp>,
}

/// The answer that a review keeps checking.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Accepted {
    pub(crate) expires_at: Timestamp,
    /// One that has never been valid may yet turn out to be forged.
    pub(crate) was_valid: bool,
    pub(crate) told_expiring: bool,
    /// Of the present spell without a check.
    pub(crate) told_unchecked: bool,
}

/// One review, without what is large. Only [`crate::step`] changes it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    pub(crate) id: i64,
    pub(crate) name: String,
    pub(crate) terms: Terms,
    pub(crate) opened_at: Timestamp,
    pub(crate) closed_at: Option<Timestamp>,
    pub(crate) changed_at: Timestamp,
    pub(crate) standing: Standing,
    pub(crate) accepted: Option<Accepted>,
    /// Of the accepted answer's last pass.
    pub(crate) marks: Marks,
}

impl Record {
    /// One that is waiting for its answer.
    pub fn new(name: &str, terms: Terms, now: Timestamp) -> Result<Self> {
        let name = name.trim();
        BAD_NAME.unless(!name.is_empty(), "The review has no name.")?;
        BAD_NAME.unless(name.chars().count() <= MAX_NAME_CHARS, "The name is too long.")?;
        let is_plain = text::printable(name) == name;
        BAD_NAME.unless(is_plain, "The name has a line end, or a control or invisible character.")?;
        let (verdict, loss, problems, is_practice, checked_at, tried_at) = Default::default();
        let summary = "No answer has come yet.".into();
        let standing = Standing { verdict, loss, summary, problems, is_practice, checked_at, tried_at };
        let (name, accepted) = (name.into(), None);
        Ok(Self {
            id: 0,
            name,
            terms,
            opened_at: now,
            closed_at: None,
            changed_at: now,
            standing,
            accepted,
            marks: Marks::default(),
        })
    }

    /// The reviewer's own name for it, which the holder is never shown.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it asks for.
    pub fn terms(&self) -> &Terms {
        &self.terms
    }

    /// Why it is not valid.
    pub fn problems(&self) -> &[Problem] {
        &self.standing.problems
    }

    /// Why its last check could not run, where the cause is on this computer.
    pub fn trouble(&self) -> Option<Problem> {
        let problem = self.problems().first().filter(|first| self.is_watched() && first.is(CHECK_FAILED))?;
        Some(problem.clone().about(&self.name).with_kind(ProblemKind::Local))
    }

    /// An answer that has expired since its last check is not valid, whether or not anything has run since.
    pub fn state(&self, now: Timestamp) -> ReviewState {
        match self.standing.verdict {
            _ if self.closed_at.is_some() => ReviewState::Closed,
            _ if self.lapse(now).is_some() => ReviewState::Invalid,
            None => ReviewState::Waiting,
            Some(Verdict::Valid) => ReviewState::Valid,
            Some(Verdict::Invalid) => ReviewState::Invalid,
            Some(Verdict::Undetermined) => ReviewState::Undetermined,
        }
    }

    fn lapse(&self, now: Timestamp) -> Option<Timestamp> {
        Some(self.accepted?.expires_at).filter(|end| now > *end && self.standing.verdict != Some(Verdict::Invalid))
    }

    /// Whether it has not been closed.
    pub fn is_open(&self) -> bool {
        self.closed_at.is_none()
    }

    /// Fails if it is closed.
    pub fn check_open(&self) -> Result<()> {
        CLOSED.unless(self.is_open(), &format!("The review {} is closed.", self.name))
    }

    /// Whether it is open, and has an accepted answer.
    pub fn is_watched(&self) -> bool {
        self.is_open() && self.accepted.is_some()
    }

    /// Whether no check can change it, since the issuer has revoked its accepted answer.
    pub fn is_settled(&self) -> bool {
        self.accepted.is_some() && self.standing.loss == Some(Loss::Revoked)
    }

    pub(crate) fn coming_expiry(&self, now: Timestamp) -> Option<Problem> {
        let is_near = |end: &Timestamp| end.as_second() - now.as_second() <= EXPIRY_NOTICE_SECONDS;
        let end =
            Some(self.accepted?.expires_at).filter(|end| self.state(now) == ReviewState::Valid && is_near(end))?;
        Some(EXPIRING.because(format!("The answer expires on {}.", when::show(end))))
    }

    /// A check that is dated far ahead was made under another clock, and says as little of now.
    fn overdue(&self, now: Timestamp) -> Option<Problem> {
        let is_far = |time: &Timestamp| (now.as_second() - time.as_second()).abs() > OVERDUE_SECONDS;
        let last = self.standing.checked_at.filter(|time| self.state(now) == ReviewState::Valid && is_far(time))?;
        Some(OVERDUE.because(format!("It was last checked on {}, and may have been revoked since.", when::show(last))))
    }

    /// What is amiss with an answer that is valid.
    pub fn warnings(&self, now: Timestamp) -> Vec<Problem> {
        self.overdue(now).into_iter().chain(self.coming_expiry(now)).collect()
    }

    pub(crate) fn needs_attention(&self, now: Timestamp) -> bool {
        self.is_watched() && (self.state(now) != ReviewState::Valid || !self.warnings(now).is_empty())
    }

    /// For showing only: as it stood at the time `at` that `finding` is for, whatever has happened since.
    #[must_use]
    pub fn as_of(&self, finding: &Finding, at: Timestamp) -> Self {
        let mut then = self.showing(finding);
        then.standing.checked_at = Some(at);
        then
    }

    /// For showing only: with a revocation that has been read since it passed, and that no check has yet recorded.
    ///
    /// `None` if there is none. A memory that cannot be read leaves it undetermined.
    pub fn overtaken(&self, lookout: &mut Lookout<'_>) -> Option<Self> {
        if !self.is_watched() || self.standing.verdict == Some(Verdict::Invalid) {
            return None;
        }
        let finding = match lookout.revoked(&self.marks) {
            Ok(cause) => Finding::remembered(cause?)?,
            Err(problem) => Finding::trouble(&problem),
        };
        (Some(finding.verdict) != self.standing.verdict).then(|| self.showing(&finding))
    }

    fn showing(&self, finding: &Finding) -> Self {
        let summary = finding.problems.first().map_or(&finding.summary, |first| &first.message).clone();
        let (verdict, problems) = (Some(finding.verdict), finding.problems.clone());
        Self { standing: Standing { verdict, summary, problems, ..self.standing.clone() }, ..self.clone() }
    }

    /// How it stands at `now`, for a list. Nothing is checked for it.
    pub fn row(&self, now: Timestamp) -> ReviewRow {
        let lapse = self.lapse(now).filter(|_| self.is_open());
        let expired = |end| format!("The answer expired on {}.", when::show(end));
        ReviewRow {
            name: self.name.clone(),
            state: self.state(now),
            summary: lapse.map_or_else(|| self.standing.summary.clone(), expired),
            required: self.terms.required.to_strings(),
            origin: self.terms.origin.map(|asn| format!("AS{asn}")),
            practice: self.standing.is_practice,
            needs_attention: self.needs_attention(now),
            overdue: self.overdue(now).is_some(),
            opened_at: self.opened_at,
            changed_at: self.changed_at,
            checked_at: self.standing.checked_at,
            expires: self.accepted.map(|accepted| accepted.expires_at),
        }
    }
}
