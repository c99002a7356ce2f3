//! Every change that can happen to a review.

#[cfg(test)]
mod tests;

use holdmark_objects::{Fault, Timestamp, when};
use holdmark_validator::Verdict;

use crate::finding::Loss;
use crate::record::{Accepted, Standing};
use crate::{Currency, Evidence, Finding, Record, ReviewEventKind, ReviewState};

/// Longer than a weekend offline. A repository that stays away may be hiding a revocation.
const UNCHECKED_SECONDS: i64 = 3 * 24 * 3600;

const OLD_DATA: Fault =
    Fault::refused("review.old-data", "Check the review again once the repositories can be reached.");

/// What can happen to a review.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Input<'a> {
    /// An answer has come, and has been verified.
    Answer(&'a Finding, Arrival),
    /// The accepted answer has been verified again.
    Check(&'a Finding),
    /// By the user. It ends the checks and keeps the record.
    Close,
    /// By the user. A pass from before counts again only once a check has repeated it.
    Reopen,
}

/// What an answer is, apart from its verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Arrival {
    /// Another kind of file, or several checklists: nothing was judged.
    NoChecklist,
    /// A checklist that does not sign the challenge, or cannot be read.
    Unfit,
    /// A checklist that signs the challenge, and expires then.
    New(Timestamp),
    /// The very checklist that the review has accepted.
    Again,
}

/// A line for a review's history.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NewEvent {
    /// Stable, unlike the message.
    pub kind: ReviewEventKind,
    /// Whole sentences, as the history will show them.
    pub message: String,
    /// That of the finding which it tells of.
    pub evidence: Option<Evidence>,
    /// The title of a notification, if it is worth one.
    pub alert: Option<String>,
}

impl NewEvent {
    pub(crate) fn new(kind: ReviewEventKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), evidence: None, alert: None }
    }
}

/// What came of an [`Input`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// As the input leaves it. Nothing has been stored.
    pub review: Record,
    /// In order. For an answer, the first is its arrival.
    pub events: Vec<NewEvent>,
    /// Whether the finding is now the one that the review shows.
    pub counts: bool,
    /// Whether the answer is now the one that the review keeps checking.
    pub accepts: bool,
}

/// The review after `input`. A closed one takes nothing but [`Input::Reopen`].
pub fn step(review: &Record, input: Input<'_>, now: Timestamp) -> Step {
    let mut step = Step { review: review.clone(), events: Vec::new(), counts: false, accepts: false };
    match (input, review.is_open()) {
        (Input::Answer(finding, arrival), true) => step.answer(finding, arrival, now),
        (Input::Check(finding), true) if review.accepted.is_some() => step.check(finding, now),
        (Input::Close, true) => step.close(now),
        (Input::Reopen, false) => step.reopen(now),
        _ => {}
    }
    if let Input::Answer(Finding { path, .. }, _) | Input::Check(Finding { path, .. }) = input
        && (step.accepts || step.counts && path.is_some())
    {
        step.review.marks = path.as_ref().map(|(_, marks)| marks.clone()).unwrap_or_default();
    }
    step
}

/// What a finding makes of a review. Old data never improves a state, and never counts as a check.
fn weigh(before: &Record, finding: &Finding, is_new_answer: bool, now: Timestamp) -> Standing {
    let was = &before.standing;
    // A time that is still to come was read from a wrong clock.
    let [last, changed_at] = [was.checked_at, Some(before.changed_at)].map(|time| time.filter(|time| *time <= now));
    // Then the fault may be the CA's, and an older mirror would hide it from any checklist.
    let has_lost_path = before.accepted.is_some()
        && was.verdict == Some(Verdict::Invalid)
        && !matches!(was.loss, Some(Loss::Revoked | Loss::Expired));
    let checked_at = match &finding.currency {
        Currency::Live => Ok(now),
        Currency::Recent(_) if is_new_answer => Ok(now),
        Currency::Overtaken if is_new_answer && !has_lost_path => Ok(now),
        Currency::Recent(at) if was.verdict == Some(Verdict::Valid) || Some(*at) > changed_at => {
            Ok(last.map_or(*at, |last| last.max(*at)))
        }
        Currency::Recent(at) => Err(format!("The data is of {}, before the review last changed.", when::show(*at))),
        Currency::Overtaken => was
            .checked_at
            .filter(|_| was.verdict == Some(Verdict::Valid))
            .ok_or_else(|| "The mirror is older than what has been seen before.".into()),
        Currency::Old(why) => Err(why.clone()),
    };
    let (verdict, problems) = match (finding.verdict, &checked_at) {
        (Verdict::Valid, Err(why)) => {
            let message = format!("The answer holds on old data only, which would not show a revocation. {why}");
            (Verdict::Undetermined, vec![OLD_DATA.because(message)])
        }
        (verdict, _) => (verdict, finding.problems.clone()),
    };
    let checked_at = checked_at.ok().filter(|_| verdict != Verdict::Undetermined);
    Standing {
        verdict: Some(verdict),
        loss: finding.loss,
        summary: problems.first().map_or(&finding.summary, |first| &first.message).clone(),
        problems,
        // Without a path nothing is known of the anchor.
        is_practice: finding.is_practice || was.is_practice && !is_new_answer && finding.path.is_none(),
        checked_at: checked_at.or(was.checked_at.filter(|_| !is_new_answer)),
        tried_at: (checked_at != Some(now)).then_some(now),
    }
}

fn story(lead: &str, standing: &Standing, finding: &Finding) -> String {
    [Some(lead), Some(&standing.summary), finding.proviso.as_deref()]
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .join(" ")
}

impl Step {
    fn answer(&mut self, finding: &Finding, arrival: Arrival, now: Timestamp) {
        let review = &mut self.review;
        let found = weigh(review, finding, arrival != Arrival::Again, now);
        let (was_valid, is_lost) =
            (review.accepted.is_some_and(|it| it.was_valid), review.state(now) == ReviewState::Invalid);
        self.accepts = match arrival {
            _ if finding.verdict == Verdict::Invalid => false,
            // One that could not be checked may be forged, so it displaces none that has passed and may still hold.
            Arrival::New(_) => finding.verdict == Verdict::Valid || !was_valid || is_lost,
            // Nor is it a reason to take back what has been shown of that very checklist.
            Arrival::Again => !review.is_settled() && (found.verdict == Some(Verdict::Valid) || !was_valid && !is_lost),
            Arrival::NoChecklist | Arrival::Unfit => false,
        };
        // Giving the accepted answer again is one more way to learn that it no longer holds.
        let is_blow = arrival == Arrival::Again
            && matches!(found.loss, Some(Loss::Revoked | Loss::CaRevoked | Loss::Resources))
            && !review.is_settled();
        self.counts = self.accepts || is_blow || review.accepted.is_none() && arrival != Arrival::NoChecklist;
        let (kind, lead) = match (self.accepts, found.verdict, finding.verdict) {
            (true, Some(Verdict::Valid), _) => (ReviewEventKind::Accepted, "An answer was accepted."),
            (true, ..) => (ReviewEventKind::Accepted, "An answer came, and will be checked again."),
            (false, _, Verdict::Valid) => (ReviewEventKind::Refused, "The answer came again, and changes nothing."),
            (false, ..) => (ReviewEventKind::Refused, "An answer was refused."),
        };
        let message = story(lead, &found, finding);
        self.events.push(NewEvent { evidence: finding.evidence.clone(), ..NewEvent::new(kind, message) });
        if self.counts {
            (review.standing, review.changed_at) = (found, now);
        }
        if self.accepts {
            let was_valid = finding.verdict == Verdict::Valid;
            let expires_at =
                if let Arrival::New(end) = arrival { Some(end) } else { review.accepted.map(|it| it.expires_at) };
            review.accepted = expires_at.map(|expires_at| Accepted {
                expires_at,
                was_valid,
                told_expiring: false,
                told_unchecked: false,
            });
        }
    }

    fn check(&mut self, finding: &Finding, now: Timestamp) {
        let (review, found) = (&self.review, weigh(&self.review, finding, false, now));
        let was = &review.standing;
        // Not being able to check is no reason to take back what has been shown.
        let is_weaker = found.verdict == Some(Verdict::Undetermined) && was.verdict == Some(Verdict::Invalid);
        if is_weaker || review.is_settled() {
            self.review.standing.tried_at = Some(now);
            return;
        }
        let is_revocation = matches!(found.loss, Some(Loss::Revoked | Loss::CaRevoked));
        let is_news = found.verdict != was.verdict || is_revocation && found.loss != was.loss;
        let event = is_news.then(|| self.change(&found, finding));
        self.events.extend(event);
        self.review.accepted.iter_mut().for_each(|accepted| {
            accepted.was_valid |= found.verdict == Some(Verdict::Valid);
            accepted.told_unchecked &= !is_news;
        });
        self.review.changed_at = if is_news { now } else { self.review.changed_at };
        (self.review.standing, self.counts) = (found, true);
        self.note_what_looms(now);
    }

    /// The event for a verdict that differs from the last, before that is replaced.
    fn change(&self, found: &Standing, finding: &Finding) -> NewEvent {
        let (was, was_valid) = (self.review.standing.verdict, self.review.accepted.is_some_and(|it| it.was_valid));
        let (what, is_weather) = match (found.verdict, found.loss) {
            (_, Some(Loss::Revoked)) => ("was revoked", false),
            (_, Some(Loss::CaRevoked)) => ("rests on a CA that was revoked", false),
            (_, Some(Loss::Expired)) => ("has expired", false),
            (_, Some(Loss::Resources)) if was_valid => ("has lost its resources", false),
            (Some(Verdict::Invalid), _) => (if was_valid { "is no longer valid" } else { "is invalid" }, false),
            // A laptop is offline and back all the time.
            (Some(Verdict::Valid), _) if was_valid => ("is valid again", was == Some(Verdict::Undetermined)),
            (Some(Verdict::Valid), _) => ("is valid", false),
            _ => ("could not be checked", true),
        };
        NewEvent {
            evidence: finding.evidence.clone(),
            alert: (!is_weather).then(|| self.title(what)),
            ..NewEvent::new(ReviewEventKind::Changed, story(&format!("The answer {what}."), found, finding))
        }
    }

    fn title(&self, what: &str) -> String {
        let practice = if self.review.standing.is_practice { "practice " } else { "" };
        format!("The {practice}answer to {} {what}", self.review.name)
    }

    /// Notes a coming expiry once for each answer, and days without a finished check once for each such spell.
    fn note_what_looms(&mut self, now: Timestamp) {
        let (review, Some(mut accepted)) = (&self.review, self.review.accepted) else { return };
        let since = review.standing.checked_at.map_or(review.changed_at, |checked| checked.min(review.changed_at));
        let is_unchecked =
            review.state(now) == ReviewState::Undetermined && now.as_second() - since.as_second() >= UNCHECKED_SECONDS;
        let (told, kind, what, message) = match review.coming_expiry(now) {
            Some(expiry) => (&mut accepted.told_expiring, ReviewEventKind::Expiring, "expires soon", expiry.message),
            None if is_unchecked => {
                let message =
                    format!("No check has been finished since {}. {}", when::show(since), review.standing.summary);
                (&mut accepted.told_unchecked, ReviewEventKind::Unchecked, "cannot be checked", message)
            }
            None => return,
        };
        if !std::mem::replace(told, true) {
            self.events.push(NewEvent { alert: Some(self.title(what)), ..NewEvent::new(kind, message) });
        }
        self.review.accepted = Some(accepted);
    }

    fn close(&mut self, now: Timestamp) {
        let message = format!("Closed while {}.", self.review.state(now).word());
        self.events.push(NewEvent::new(ReviewEventKind::Closed, message));
        (self.review.closed_at, self.review.changed_at) = (Some(now), now);
    }

    fn reopen(&mut self, now: Timestamp) {
        let review = &mut self.review;
        if review.standing.verdict == Some(Verdict::Valid) {
            review.standing.verdict = Some(Verdict::Undetermined);
            review.standing.summary = "It has not been checked since it was closed.".into();
        }
        review.accepted.iter_mut().for_each(|accepted| accepted.told_unchecked = false);
        (review.closed_at, review.changed_at) = (None, now);
        self.events.push(NewEvent::new(ReviewEventKind::Reopened, "Reopened."));
    }
}
