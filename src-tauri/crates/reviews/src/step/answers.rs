//! An answer comes, or is checked again.

use holdmark_objects::{Timestamp, when};
use holdmark_validator::Verdict;

use super::weigh::weigh;
use super::{Arrival, NewEvent, Shown, Step};
use crate::accepted::Standing;
use crate::finding::Loss;
use crate::{Accepted, Challenge, Finding, ReviewEventKind, ReviewState};

/// Longer than a weekend offline. A repository that stays away may be hiding a revocation.
const UNCHECKED_SECONDS: i64 = 3 * 24 * 3600;

fn story(lead: &str, standing: &Standing, finding: &Finding) -> String {
    let but = finding.checks.as_ref().filter(|_| standing.verdict == Verdict::Valid).and_then(|checks| {
        (checks.outcome() == crate::CheckState::No).then(|| format!("But it is no yes: {}", checks.reason()))
    });
    let parts = [Some(lead), Some(&standing.summary), but.as_deref(), finding.proviso.as_deref()];
    parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

impl Step {
    pub(super) fn answer(&mut self, finding: &Finding, arrival: Arrival, now: Timestamp) {
        let review = &self.review;
        let again = if let Arrival::Again(id) = arrival { self.place_of(id) } else { None };
        let before = again.map(|at| &review.answers[at]);
        let found = weigh(review, before, finding, now);
        let holds = |answer: &Accepted| answer.was_valid && answer.state(now) != ReviewState::Invalid;
        let accepts = match (arrival, before) {
            // Whatever has become of it, or the import would look better than the original.
            (Arrival::Imported(..), _) => true,
            _ if finding.verdict == Verdict::Invalid => false,
            // One that could not be checked may be forged, so it joins none that has passed and may still hold.
            (Arrival::New(_), _) => finding.verdict == Verdict::Valid || !review.counting(now).any(holds),
            // Nor is it a reason to take back what has been shown of that very checklist.
            (_, Some(before)) if before.is_revoked() => false,
            (_, Some(before)) => {
                found.verdict == Verdict::Valid || !before.was_valid && before.state(now) != ReviewState::Invalid
            }
            (_, None) => false,
        };
        // Giving an accepted answer again is one more way to learn that it no longer holds.
        let is_blow = before.is_some_and(|before| !before.is_revoked())
            && matches!(found.loss, Some(Loss::Revoked | Loss::CaRevoked | Loss::Resources))
            && finding.is_of_now;
        let (kind, lead) = match (accepts, found.verdict, finding.verdict) {
            (true, Verdict::Valid, _) => (ReviewEventKind::Accepted, "An answer was accepted."),
            (true, Verdict::Invalid, _) => (ReviewEventKind::Accepted, "An imported answer no longer holds."),
            (true, ..) => (ReviewEventKind::Accepted, "An answer came, and will be checked again."),
            (false, _, Verdict::Valid) => (ReviewEventKind::Refused, "The answer came again, and changes nothing."),
            (false, ..) => (ReviewEventKind::Refused, "An answer was refused."),
        };
        let message = story(lead, &found, finding);
        self.events.push(NewEvent { evidence: finding.evidence.clone(), ..NewEvent::new(kind, message) });
        match again {
            _ if accepts => self.accept(again, arrival, (finding, found), now),
            Some(at) if is_blow => {
                let answer = &mut self.review.answers[at];
                (answer.standing, answer.changed_at, self.shown) = (found, now, Some(Shown::Answer(at)));
            }
            _ if arrival != Arrival::NoChecklist && !self.review.is_watched(now) => {
                (self.review.refused, self.shown) = (Some(found), Some(Shown::Refused));
            }
            _ => return,
        }
        self.review.changed_at = now;
    }

    fn accept(
        &mut self,
        again: Option<usize>,
        arrival: Arrival,
        (finding, standing): (&Finding, Standing),
        now: Timestamp,
    ) {
        let review = &mut self.review;
        let new = |expires_at, challenge: Option<Challenge>| (0, now, expires_at, challenge);
        let (id, came_at, expires_at, challenge) = match (arrival, again.map(|at| &review.answers[at])) {
            (Arrival::New(end), _) => new(end, review.terms.challenge),
            (Arrival::Imported(end, challenge), _) => new(end, challenge),
            (_, Some(before)) => (before.id, before.came_at, before.expires_at, before.challenge),
            (_, None) => return,
        };
        let answer = Accepted {
            id,
            came_at,
            changed_at: now,
            expires_at,
            challenge,
            was_valid: finding.verdict == Verdict::Valid || matches!(arrival, Arrival::Imported(..)),
            is_ended: false,
            told_expiring: false,
            told_unchecked: false,
            standing,
            marks: finding.marks(),
        };
        let at = again.unwrap_or(review.answers.len());
        review.answers.splice(at..again.map_or(at, |at| at + 1), [answer]);
        (review.refused, review.is_settled) = (None, review.is_settled && again.is_some());
        (self.shown, self.accepts) = (Some(Shown::Answer(at)), true);
        finding.roas.iter().filter(|_| finding.is_of_now).for_each(|roas| self.take_roas(roas, false, now));
    }

    pub(super) fn check(&mut self, id: i64, finding: &Finding, now: Timestamp) {
        let Some(at) = self.place_of(id).filter(|_| self.review.to_check(now).any(|it| it.id == id)) else { return };
        let before = &self.review.answers[at];
        let (was, found) = (&before.standing, weigh(&self.review, Some(before), finding, now));
        // Not being able to check is no reason to take back what has been shown.
        if found.verdict == Verdict::Undetermined && was.verdict == Verdict::Invalid || before.is_revoked() {
            self.review.answers[at].standing.tried_at = Some(now);
            return;
        }
        let is_revocation = matches!(found.loss, Some(Loss::Revoked | Loss::CaRevoked));
        let is_news = found.verdict != was.verdict || is_revocation && found.loss != was.loss;
        let event = is_news.then(|| self.change(before, &found, finding, now));
        self.events.extend(event);
        let answer = &mut self.review.answers[at];
        answer.was_valid |= found.verdict == Verdict::Valid;
        answer.told_unchecked &= !is_news;
        if finding.path.is_some() {
            answer.marks = finding.marks();
        }
        if is_news {
            (answer.changed_at, self.review.changed_at) = (now, now);
        }
        (answer.standing, self.shown) = (found, Some(Shown::Answer(at)));
        if self.review.counts(at, now) {
            self.note_what_looms(at, now);
        }
    }

    /// The event for a verdict that differs from the last, before that is replaced.
    fn change(&self, before: &Accepted, found: &Standing, finding: &Finding, now: Timestamp) -> NewEvent {
        let (what, is_weather) = match (found.verdict, found.loss) {
            (_, Some(Loss::Revoked)) => ("was revoked", false),
            (_, Some(Loss::CaRevoked)) => ("rests on a CA that was revoked", false),
            (_, Some(Loss::Expired)) => ("has expired", false),
            (_, Some(Loss::Resources)) if before.was_valid => ("has lost its resources", false),
            (Verdict::Invalid, _) => (if before.was_valid { "is no longer valid" } else { "is invalid" }, false),
            // A laptop is offline and back all the time.
            (Verdict::Valid, _) if before.was_valid => {
                ("is valid again", before.standing.verdict == Verdict::Undetermined)
            }
            (Verdict::Valid, _) => ("is valid", false),
            _ => ("could not be checked", true),
        };
        let which = match self.review.counting(now).nth(1) {
            Some(_) => format!(" of {}", when::show(before.came_at)),
            None => String::new(),
        };
        NewEvent {
            evidence: finding.evidence.clone(),
            alert: (!is_weather).then(|| self.title(before, what)),
            ..NewEvent::new(ReviewEventKind::Changed, story(&format!("The answer{which} {what}."), found, finding))
        }
    }

    fn title(&self, answer: &Accepted, what: &str) -> String {
        format!("The {}answer to {} {what}", if answer.is_practice() { "practice " } else { "" }, self.review.name)
    }

    /// Notes a coming expiry once for the last answer, and days without a finished check once for each such spell.
    fn note_what_looms(&mut self, at: usize, now: Timestamp) {
        let answer = &self.review.answers[at];
        let since = answer.standing.checked_at.map_or(answer.changed_at, |checked| checked.min(answer.changed_at));
        let is_unchecked =
            answer.state(now) == ReviewState::Undetermined && now.as_second() - since.as_second() >= UNCHECKED_SECONDS;
        let is_last = self.review.counting(now).next_back().is_some_and(|last| last.id == answer.id);
        let (is_expiry, kind, what, message) = match answer.coming_expiry(now).filter(|_| is_last) {
            Some(expiry) => (true, ReviewEventKind::Expiring, "expires soon", expiry.message),
            None if is_unchecked => {
                let message =
                    format!("No check has been finished since {}. {}", when::show(since), answer.standing.summary);
                (false, ReviewEventKind::Unchecked, "cannot be checked", message)
            }
            None => return,
        };
        let event = NewEvent { alert: Some(self.title(answer, what)), ..NewEvent::new(kind, message) };
        let answer = &mut self.review.answers[at];
        let told = if is_expiry { &mut answer.told_expiring } else { &mut answer.told_unchecked };
        self.events.extend((!std::mem::replace(told, true)).then_some(event));
    }
}
