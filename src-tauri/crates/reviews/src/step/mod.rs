//! Every change that can happen to a review.

mod answers;
#[cfg(test)]
mod tests;
mod weigh;

use holdmark_objects::text::some_of;
use holdmark_objects::{Timestamp, when};
use holdmark_validator::Verdict;

use crate::finding::Loss;
use crate::{
    Challenge, Decision, DecisionVerdict, Evidence, Finding, Record, Registration, ReviewEventKind, RoaFinding,
};

/// What can happen to a review. An accepted answer is named by the event of its arrival.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Input<'a> {
    /// An answer has come, and has been verified.
    Answer(&'a Finding, Arrival),
    /// An accepted answer has been verified again.
    Check(i64, &'a Finding),
    /// The ROAs have been looked up.
    Roas(&'a RoaFinding),
    /// The challenge has been looked for in the registry's records.
    Registration(&'a Registration),
    /// By the user, who thereby takes note of what is known to be revoked or withdrawn.
    Decide(&'a Decision),
    /// By the user: a whole line for the history, and its attachments.
    Note(&'a str, Option<&'a Evidence>),
    /// By the user who is named: this answer is not relied on, and no longer counts.
    SetAside(i64, &'a str),
    /// By the user. New answers must sign this challenge, and the accepted ones stay.
    AskAgain(Challenge),
    /// By the user: their own words for the message, or `None` for the usual ones.
    Reword(Option<&'a str>),
    /// By the user. It ends the checks and keeps the record.
    Close,
    /// By the user. A pass from before counts again only once a check has repeated it.
    Reopen,
}

/// What an answer is, apart from its verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Arrival {
    /// Another kind of file, or checklists that do not belong together: nothing was judged.
    NoChecklist,
    /// A checklist that is not known to sign the challenge, or cannot be read.
    Unfit,
    /// A checklist that signs the challenge, and expires then.
    New(Timestamp),
    /// The very checklist of this accepted answer.
    Again(i64),
    /// One that counted in an export: it expires then, and signs that challenge.
    Imported(Timestamp, Option<Challenge>),
}

/// A line for a review's history.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NewEvent {
    /// Stable, unlike the message.
    pub kind: ReviewEventKind,
    /// Whole sentences, as the history will show them.
    pub message: String,
    /// That of the finding which it tells of, or a note's attachments.
    pub evidence: Option<Evidence>,
    /// The title of a notification, if it is worth one.
    pub alert: Option<String>,
}

impl NewEvent {
    pub(crate) fn new(kind: ReviewEventKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), evidence: None, alert: None }
    }
}

/// Whose standing a finding has become.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shown {
    /// By its place among the accepted ones.
    Answer(usize),
    Refused,
}

/// What came of an [`Input`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// As the input leaves it. Nothing has been stored.
    pub review: Record,
    /// In order. For an answer, the first is its arrival.
    pub events: Vec<NewEvent>,
    /// Whether the answer is now one that the review keeps checking.
    pub accepts: bool,
    pub(crate) shown: Option<Shown>,
}

/// The review after `input`. A closed one takes nothing but [`Input::Reopen`] and [`Input::Note`].
pub fn step(review: &Record, input: Input<'_>, now: Timestamp) -> Step {
    let mut step = Step { review: review.clone(), events: Vec::new(), accepts: false, shown: None };
    match (input, review.is_open()) {
        (Input::Note(line, evidence), _) => {
            step.record(NewEvent { evidence: evidence.cloned(), ..NewEvent::new(ReviewEventKind::Noted, line) }, now);
        }
        (Input::Reopen, false) => step.reopen(now),
        (Input::Reopen, true) | (_, false) => {}
        (Input::Answer(finding, arrival), _) => step.answer(finding, arrival, now),
        (Input::Check(answer, finding), _) => step.check(answer, finding, now),
        (Input::Roas(finding), _) => step.take_roas(finding, true, now),
        (Input::Registration(found), _) => step.take_registration(found, now),
        (Input::Decide(decision), _) => step.decide(decision, now),
        (Input::SetAside(answer, by), _) => step.set_aside(answer, by, now),
        (Input::AskAgain(challenge), _) => step.ask_again(challenge, now),
        (Input::Reword(wording), _) => step.review.wording = wording.map(str::to_owned),
        (Input::Close, _) => {
            step.record(
                NewEvent::new(ReviewEventKind::Closed, format!("Closed while {}.", review.state(now).word())),
                now,
            );
            step.review.closed_at = Some(now);
        }
    }
    step
}

impl Step {
    fn place_of(&self, id: i64) -> Option<usize> {
        self.review.answers.iter().position(|answer| answer.id == id)
    }

    fn record(&mut self, event: NewEvent, now: Timestamp) {
        self.events.push(event);
        self.review.changed_at = now;
    }

    /// Only a withdrawal is worth a line where the finding came with an answer, whose own line tells of the rest.
    fn take_roas(&mut self, finding: &RoaFinding, tells_gains: bool, now: Timestamp) {
        let Some(origin) = self.review.terms.origin else { return };
        let (gained, lost) = self.review.roas.get_or_insert_default().take(finding, now);
        let practice = if finding.is_practice { " That is under a practice or test anchor." } else { "" };
        let line = |verb: &str, prefixes| {
            NewEvent::new(
                ReviewEventKind::Roas,
                format!("ROAs {verb} AS{origin} announce {}.{practice}", some_of(prefixes)),
            )
        };
        if tells_gains && !gained.is_empty() {
            self.record(line("let", &gained), now);
        }
        if !lost.is_empty() {
            let alert = Some(format!("A ROA for {} was withdrawn", self.review.name));
            self.record(NewEvent { alert, ..line("no longer let", &lost) }, now);
        }
    }

    fn take_registration(&mut self, found: &Registration, now: Timestamp) {
        let before = self.review.registration.replace(found.clone());
        if before.is_none_or(|before| before.message != found.message) {
            self.record(NewEvent::new(ReviewEventKind::Registration, &found.message), now);
        }
    }

    fn decide(&mut self, decision: &Decision, now: Timestamp) {
        let Decision { verdict, by, note, .. } = decision;
        let (checks, review) = (self.review.checks(now), &mut self.review);
        let against = match review.is_watched(now) && checks.outcome() != crate::CheckState::Yes {
            true => format!(" The outcome was {}: {}", checks.outcome().word(), checks.reason()),
            false => String::new(),
        };
        for answer in &mut review.answers {
            // What has only lost its path may get it back, and so stays watched.
            answer.is_ended |= matches!(answer.standing.loss, Some(Loss::Revoked | Loss::CaRevoked));
        }
        review.roas.iter_mut().for_each(|roas| roas.lost.clear());
        (review.decision, review.is_settled) = (Some(decision.clone()), true);
        let what = match verdict {
            DecisionVerdict::Accepted => format!("Accepted by {by}, {}.", decision.grounds()),
            DecisionVerdict::Rejected => format!("Rejected by {by}."),
        };
        let note = note.as_ref().map(|note| format!(" Note: {note}")).unwrap_or_default();
        self.record(NewEvent::new(ReviewEventKind::Decided, format!("{what}{against}{note}")), now);
    }

    fn set_aside(&mut self, id: i64, by: &str, now: Timestamp) {
        let Some(answer) = self.review.answers.iter_mut().find(|answer| answer.id == id && !answer.is_ended) else {
            return;
        };
        answer.is_ended = true;
        let message = format!("{by} set aside the answer of {}. It no longer counts.", when::show(answer.came_at));
        self.record(NewEvent::new(ReviewEventKind::SetAside, message), now);
    }

    fn ask_again(&mut self, challenge: Challenge, now: Timestamp) {
        let review = &mut self.review;
        let old = review.terms.challenge.replace(challenge);
        let renewed =
            review.wording.as_ref().zip(old).map(|(own, old)| own.replace(&old.to_string(), &challenge.to_string()));
        review.wording = renewed.filter(|own| Challenge::all_in(own).contains(&challenge));
        self.record(NewEvent::new(ReviewEventKind::Asked, "Asked again, with a new challenge."), now);
    }

    fn reopen(&mut self, now: Timestamp) {
        for answer in &mut self.review.answers {
            if answer.standing.verdict == Verdict::Valid {
                answer.standing.verdict = Verdict::Undetermined;
                answer.standing.summary = "It has not been checked since it was closed.".into();
            }
            (answer.told_unchecked, answer.changed_at) = (false, now);
        }
        self.review.roas.iter_mut().for_each(|roas| roas.found.is_current = false);
        self.review.closed_at = None;
        self.record(NewEvent::new(ReviewEventKind::Reopened, "Reopened."), now);
    }
}
