//! One review as it is stored, and how it stands at a given time.

use holdmark_objects::{Fault, Problem, ProblemKind, Result, Timestamp, when};
use holdmark_validator::{Lookout, Verdict};

use crate::accepted::Standing;
use crate::finding::{CHECK_FAILED, Loss};
use crate::proofs::{Registration, Roas};
use crate::terms::one_line;
use crate::{
    Accepted, Challenge, Check, CheckName, CheckState, Checks, Decision, DecisionVerdict, Finding, ReviewRow,
    ReviewState, Terms, message,
};

const BAD_NAME: Fault = Fault::local("review.name", "Use one line of up to 200 characters, such as a ticket's number.");
const CLOSED: Fault = Fault::refused("review.closed", "Reopen it, or open a new one.");

/// One review, without what is large. Only [`crate::step`] changes it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    pub(crate) id: i64,
    pub(crate) name: String,
    /// Names its folder. It is its first challenge, if it had one.
    pub(crate) key: Challenge,
    pub(crate) terms: Terms,
    /// The reviewer's own wording, in place of the usual message.
    pub(crate) wording: Option<String>,
    pub(crate) opened_at: Timestamp,
    pub(crate) closed_at: Option<Timestamp>,
    pub(crate) changed_at: Timestamp,
    /// In the order in which they first came.
    pub(crate) answers: Vec<Accepted>,
    /// The last answer, if it failed while none counted.
    pub(crate) refused: Option<Standing>,
    pub(crate) roas: Option<Roas>,
    pub(crate) registration: Option<Registration>,
    pub(crate) decision: Option<Decision>,
    /// No new answer has come since the decision.
    pub(crate) is_settled: bool,
}

impl Record {
    /// One that is waiting for its answer.
    pub fn new(name: &str, terms: Terms, now: Timestamp) -> Result<Self> {
        let (name, key) =
            (one_line(name, "The review's name", BAD_NAME)?, terms.challenge.map_or_else(Challenge::new, Ok)?);
        let (id, wording, closed_at, answers, refused, roas, registration, decision, is_settled) = Default::default();
        let (opened_at, changed_at) = (now, now);
        Ok(Self {
            id,
            name,
            key,
            terms,
            wording,
            opened_at,
            closed_at,
            changed_at,
            answers,
            refused,
            roas,
            registration,
            decision,
            is_settled,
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

    /// The text to send to the holder.
    pub fn message(&self) -> String {
        self.wording.clone().unwrap_or_else(|| message::write(&self.terms))
    }

    /// The accepted answers that bear on its state, the first to have come first.
    pub fn counting(&self, now: Timestamp) -> impl DoubleEndedIterator<Item = &Accepted> {
        self.answers.iter().enumerate().filter(move |(at, _)| self.counts(*at, now)).map(|(_, answer)| answer)
    }

    pub(crate) fn counts(&self, at: usize, now: Timestamp) -> bool {
        let (answer, later) = (&self.answers[at], &self.answers[at + 1..]);
        let may_hold = |other: &Accepted| !other.is_ended && other.state(now) != ReviewState::Invalid;
        // Anyone can send what cannot be checked, so it must not spoil a review for good.
        let is_displaced = !answer.was_valid
            && !answer.is_revoked()
            && (later.iter().any(|other| other.was_valid) || !may_hold(answer) && self.answers.iter().any(may_hold));
        let is_over = now > answer.expires_at || answer.standing.loss == Some(Loss::Expired);
        !answer.is_ended && !is_displaced && (!is_over || later.is_empty())
    }

    /// Those that count, and those that would if a check showed them to be valid or revoked.
    pub fn to_check(&self, now: Timestamp) -> impl Iterator<Item = &Accepted> {
        let is_open = move |Accepted { is_ended, expires_at, standing, .. }: &Accepted| {
            let may_change = standing.verdict == Verdict::Undetermined || standing.loss == Some(Loss::Expired);
            !is_ended && now <= *expires_at && may_change
        };
        self.answers.iter().enumerate().filter(move |(at, it)| self.counts(*at, now) || is_open(it)).map(|(_, it)| it)
    }

    /// The one that the review shows: the worst that counts or, with none, the last that has ended badly.
    pub(crate) fn lead(&self, now: Timestamp) -> Option<&Accepted> {
        let badness = |answer: &&Accepted| (answer.state(now).badness(), answer.checks(now).outcome());
        let mut counting = self.counting(now).peekable();
        let first = counting.next();
        let worst = if counting.peek().is_none() { first } else { self.counting(now).max_by_key(badness) };
        let ended = || self.answers.iter().rfind(|it| it.state(now) == ReviewState::Invalid && self.refused.is_none());
        worst.or_else(ended)
    }

    fn shown(&self, now: Timestamp) -> Option<&Standing> {
        self.lead(now).map(|answer| &answer.standing).or(self.refused.as_ref())
    }

    /// Why it is not valid.
    pub fn problems(&self, now: Timestamp) -> &[Problem] {
        self.shown(now).map_or(&[], |standing| &standing.problems)
    }

    /// Why its last check could not run, where the cause is on this computer.
    pub fn trouble(&self, now: Timestamp) -> Option<Problem> {
        let mut firsts = self.counting(now).filter_map(|answer| answer.standing.problems.first());
        let problem = firsts.find(|first| self.is_open() && first.is(CHECK_FAILED))?;
        Some(problem.clone().about(&self.name).with_kind(ProblemKind::Local))
    }

    /// The worst of the answers that count. It speaks of checklists alone.
    pub fn state(&self, now: Timestamp) -> ReviewState {
        let of_answers =
            || self.lead(now).map(|answer| answer.state(now)).or(self.refused.as_ref().map(Standing::state));
        if self.is_open() { of_answers().unwrap_or(ReviewState::Waiting) } else { ReviewState::Closed }
    }

    /// Each check as the worst of the answers that count has it. With none, all that is known is that there is none.
    pub fn checks(&self, now: Timestamp) -> Checks {
        let mut all = Checks::default();
        for answer in self.counting(now).rev() {
            for (name, check) in answer.checks(now).iter() {
                all.worsen(
                    name,
                    Check { message: self.about(answer, &check.message, check.state, now), ..check.clone() },
                );
            }
        }
        if all == Checks::default() {
            let none = if self.answers.is_empty() { "No checklist has been accepted." } else { "No checklist counts." };
            all.set(CheckName::Signature, Check::new(CheckState::Unknown, none));
            return all;
        }
        all.set(CheckName::Routes, self.routes_check(now));
        if self.counting(now).all(|answer| answer.challenge != self.terms.challenge) {
            let unanswered = Check::new(CheckState::Unknown, "No answer has signed the new challenge yet.");
            all.worsen(CheckName::Challenge, unanswered);
        }
        if !self.is_open() {
            all.set(
                CheckName::Current,
                Check::new(CheckState::Unknown, "The review is closed, and no longer checked."),
            );
        }
        all
    }

    /// Of several answers, says which one is at fault.
    fn about(&self, answer: &Accepted, message: &str, state: CheckState, now: Timestamp) -> String {
        match state != CheckState::Yes && self.counting(now).nth(1).is_some() {
            true => format!("The answer of {}: {message}", when::show(answer.came_at)),
            false => message.to_owned(),
        }
    }

    /// Whether it has not been closed.
    pub fn is_open(&self) -> bool {
        self.closed_at.is_none()
    }

    /// Fails if it is closed.
    pub fn check_open(&self) -> Result<()> {
        CLOSED.unless(self.is_open(), &format!("The review {} is closed.", self.name))
    }

    /// Whether it is open, and has an accepted answer that counts.
    pub fn is_watched(&self, now: Timestamp) -> bool {
        self.is_open() && self.counting(now).next().is_some()
    }

    /// Whether it is open, and has an origin and a prefix whose ROAs could be looked up.
    pub fn watches_roas(&self) -> bool {
        self.is_open() && self.terms.origin.is_some() && self.terms.required.has_addresses()
    }

    /// Whether something in it has gone an hour without a try. One that is dated far ahead was made under a wrong clock.
    pub fn is_check_due(&self, now: Timestamp) -> bool {
        let is_due =
            |last: Option<Timestamp>| last.is_none_or(|last| (now.as_second() - last.as_second()).abs() >= 3600);
        let mut live = self.counting(now).filter(|answer| self.is_open() && !answer.is_revoked());
        live.any(|answer| is_due(answer.standing.tried_at.or(answer.standing.checked_at)))
            || self.watches_roas() && is_due(self.roas.as_ref().map(|roas| roas.at))
    }

    fn overdue(&self, now: Timestamp) -> Option<Problem> {
        self.counting(now).find_map(|answer| answer.overdue(now)).filter(|_| self.state(now) == ReviewState::Valid)
    }

    /// What is amiss apart from the state. An earlier answer's expiry is not: a later one has taken over.
    pub fn warnings(&self, now: Timestamp) -> Vec<Problem> {
        let expiry = self.counting(now).next_back().and_then(|last| last.coming_expiry(now));
        let withdrawn = self.roas.as_ref().zip(self.terms.origin).and_then(|(roas, origin)| roas.withdrawal(origin));
        [self.overdue(now), expiry, withdrawn].into_iter().flatten().filter(|_| self.is_open()).collect()
    }

    /// Why it needs attention, if it does. A rejection puts all to rest but a revocation.
    pub(crate) fn attention(&self, now: Timestamp) -> Option<String> {
        let is_rejected =
            self.is_settled && self.decision.as_ref().is_some_and(|it| it.verdict == DecisionVerdict::Rejected);
        if !self.is_open() || is_rejected && !self.counting(now).any(Accepted::is_revoked) {
            return None;
        }
        let lead = self.lead(now).filter(|_| self.is_watched(now));
        let failing = lead.filter(|lead| lead.state(now) != ReviewState::Valid);
        let refuted = || {
            let checks = lead.filter(|_| !self.is_settled).map(|_| self.checks(now))?;
            let reason = (checks.outcome() == CheckState::No).then(|| checks.reason());
            reason.or_else(|| checks.lacks_letter(self.terms.party.as_deref()))
        };
        let failure = failing.map(|lead| self.about(lead, &lead.summary(now), CheckState::No, now));
        failure.or_else(|| Some(self.warnings(now).into_iter().next()?.message)).or_else(refuted)
    }

    pub(crate) fn needs_attention(&self, now: Timestamp) -> bool {
        self.attention(now).is_some()
    }

    /// For showing only: the answer `id` as it stood at the time that `finding` is for, which is no check.
    pub(crate) fn show_as_of(&mut self, id: i64, finding: &Finding) {
        for answer in self.answers.iter_mut().filter(|answer| answer.id == id) {
            answer.show(finding);
            answer.standing.checked_at = None;
        }
    }

    /// The answers of which a revocation has been read that no check has yet recorded, each with that finding.
    pub(crate) fn overtaken(&self, lookout: &mut Lookout<'_>, now: Timestamp) -> Vec<(i64, Finding)> {
        let live = self.counting(now).filter(|answer| self.is_open() && answer.standing.verdict != Verdict::Invalid);
        live.filter_map(|answer| Some((answer.id, answer.overtaken(lookout)?))).collect()
    }

    /// How it stands at `now`, for a list. Nothing is checked for it.
    pub fn row(&self, now: Timestamp) -> ReviewRow {
        let (checks, lead, attention) = (self.checks(now), self.lead(now), self.attention(now));
        let of_lead = |lead: &Accepted| match (self.is_open(), lead.state(now)) {
            (false, _) | (_, ReviewState::Valid) => lead.standing.summary.clone(),
            _ => self.about(lead, &lead.summary(now), CheckState::No, now),
        };
        let of_none = || if self.answers.is_empty() { "No answer has come yet." } else { "No answer counts." }.into();
        let summary = lead.map(of_lead).or(self.refused.as_ref().map(|it| it.summary.clone()));
        let oldest_check = self.counting(now).filter(|it| !it.is_revoked()).map(|it| it.standing.checked_at).min();
        ReviewRow {
            name: self.name.clone(),
            state: self.state(now),
            summary: summary.unwrap_or_else(of_none),
            outcome: checks.outcome(),
            reason: checks.reason(),
            decision: self.decision.clone(),
            required: self.terms.required.to_strings(),
            origin: self.terms.origin.map(|asn| format!("AS{asn}")),
            party: self.terms.party.clone(),
            practice: self.shown(now).is_some_and(|it| it.is_practice) || self.counting(now).any(Accepted::is_practice),
            needs_attention: attention.is_some(),
            attention,
            overdue: self.overdue(now).is_some(),
            opened_at: self.opened_at,
            changed_at: self.changed_at,
            checked_at: oldest_check.unwrap_or_else(|| self.shown(now)?.checked_at),
            expires: self.counting(now).next_back().map(|answer| answer.expires_at),
        }
    }
}
