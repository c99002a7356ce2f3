//! What checking the accepted answers again has found, and its way into the store.

use std::collections::HashSet;

use holdmark_objects::{Fault, Problem, ProblemKind, Result, Timestamp, when};
use holdmark_validator::{Judgement, Verdict};
use serde::Serialize;
use ts_rs::TS;

use crate::proofs::Roas;
use crate::{Accepted, Check, Finding, Input, Record, Registration, ReviewRow, ReviewState, RoaFinding, Store, step};

const NOT_RECORDED: Fault = Fault::refused("review.not-recorded", "Check as of now to bring the reviews up to date.");
const NOTHING: Fault =
    Fault::refused("review.nothing-to-check", "Only an open review with an accepted answer or an origin is checked.");

/// A review that was checked.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct CheckedReview {
    /// Its keys stand beside the others in JSON.
    #[serde(flatten)]
    pub row: ReviewRow,
    /// Its state before this check.
    pub was: ReviewState,
    /// False if it has no answer that counts, so that only its ROAs or its record were looked up.
    pub answered: bool,
    /// What the ROAs say, if it has an origin.
    pub roas: Option<Check>,
    /// What came of last looking for the challenge in the registry's records.
    pub registration: Option<Registration>,
    /// Why it is not valid.
    pub problems: Vec<Problem>,
}

/// What a check found.
#[derive(Clone, Debug, Default, Serialize, TS)]
#[non_exhaustive]
pub struct CheckReport {
    /// The open reviews that have an accepted answer, and those of which anything else was looked up.
    pub reviews: Vec<CheckedReview>,
    /// The first problem of each that is not valid, with its name, and then the `failures`.
    pub problems: Vec<Problem>,
    /// What went wrong on this computer. None of it has stopped the other reviews' checks.
    pub failures: Vec<Problem>,
    /// The registries that were asked for a record and gave no answer. What was found earlier stands.
    pub unanswered: Vec<Problem>,
    /// Coming expiries, withdrawn ROAs, and a named review that had nothing to check.
    pub warnings: Vec<Problem>,
}

/// One review's check, before it is stored.
pub struct Checked {
    review: Record,
    /// For each answer that was checked. One that is revoked needs no more checks.
    findings: Vec<(i64, Finding)>,
    /// Set once they have been looked up.
    pub roas: Option<RoaFinding>,
    /// Set once the registry has answered.
    pub registration: Option<Registration>,
    failures: Vec<Problem>,
    warnings: Vec<Problem>,
}

impl Checked {
    /// With nothing found yet.
    pub fn new(review: &Record) -> Self {
        let (findings, roas, registration, failures, warnings) = Default::default();
        Self { review: review.clone(), findings, roas, registration, failures, warnings }
    }

    /// As it was before the check.
    pub fn review(&self) -> &Record {
        &self.review
    }

    /// Takes the outcome, and gives it back if it newly shows the answer to be invalid, so that its evidence is worth
    /// keeping. Unless it is `recorded` at that time, there is no record to look at afterwards, so warnings are told now.
    pub fn take(
        &mut self,
        answer: &Accepted,
        (judgement, finding): (&Judgement, Finding),
        recorded: Option<Timestamp>,
    ) -> Option<&mut Finding> {
        for warning in judgement.search.iter().flat_map(|search| &search.warnings) {
            match warning.kind {
                ProblemKind::Local => self.failures.push(warning.clone()),
                _ => self.warnings.extend(recorded.is_none().then(|| warning.clone().about(self.review.name()))),
            }
        }
        let is_news = |now| !step(&self.review, Input::Check(answer.id, &finding), now).events.is_empty();
        let is_blow = judgement.verdict() == Verdict::Invalid && recorded.is_some_and(is_news);
        self.findings.push((answer.id, finding));
        self.findings.last_mut().filter(|_| is_blow).map(|(_, finding)| finding)
    }

    /// For a check that could not run, or not to its end. What it had already found stands.
    pub fn fail(&mut self, answer: &Accepted, problem: Problem, now: Timestamp) {
        if self.findings.iter().all(|(id, _)| *id != answer.id) {
            self.findings.push((answer.id, Finding::trouble(&problem)));
        }
        let steps = self.findings.iter().map(|(id, finding)| step(&self.review, Input::Check(*id, finding), now));
        let trouble = steps.filter_map(|step| step.review.trouble(now)).next_back();
        self.failures.push(trouble.unwrap_or_else(|| problem.about(self.review.name())));
    }

    /// For ROAs that could not be looked for. What was last found of them no longer counts as current.
    pub fn fail_roas(&mut self, problem: &Problem) {
        if self.review.watches_roas() {
            let last = self.review.roas().cloned().unwrap_or_default();
            self.roas = Some(RoaFinding { is_current: false, ..last });
            let is_told = !self.failures.is_empty();
            self.failures.extend((!is_told).then(|| problem.clone().about(self.review.name())));
        }
    }

    fn is_empty(&self, now: Timestamp) -> bool {
        !self.review.is_watched(now) && self.roas.is_none() && self.registration.is_none()
    }
}

/// Internal: for the service, which runs the checks.
#[doc(hidden)]
impl CheckReport {
    /// Warns if a review that the user named has nothing to check.
    pub fn note_unchecked(&mut self, review: &Record, now: Timestamp) {
        let message = format!("Nothing was checked: the review {} is {}.", review.name(), review.state(now).word());
        self.warnings.extend((self.reviews.is_empty() && self.unanswered.is_empty()).then(|| NOTHING.because(message)));
    }

    /// With each failure once, and among the problems too.
    #[must_use]
    pub fn finished(mut self) -> Self {
        let mut seen = HashSet::new();
        self.failures.retain(|failure| seen.insert(failure.message.clone()));
        let untold: Vec<_> = self.failures.iter().filter(|failure| !self.problems.contains(failure)).cloned().collect();
        self.problems.extend(untold.into_iter().chain(self.unanswered.iter().cloned()));
        self
    }

    /// Fails only if the store as a whole does.
    pub fn record(&mut self, checked: Checked, store: &Store, now: Timestamp) -> Result<()> {
        let is_empty = checked.is_empty(now);
        let Checked { review, findings, roas, registration, failures, .. } = checked;
        let Some(before) = store.again(&review)?.filter(|it| it.is_open() && !is_empty) else { return Ok(()) };
        self.failures.extend(failures);
        let mut after = before.clone();
        // An answer that another process has taken again meanwhile has a new id, and so keeps that verdict.
        for (answer, mut finding) in findings {
            finding.allow_for(&review, &before);
            after = store.apply(&after, Input::Check(answer, &finding), None, now)?.review;
        }
        let roas = roas.filter(|_| before.roas == review.roas);
        let registration = registration.filter(|_| before.terms == review.terms);
        for input in roas.as_ref().map(Input::Roas).into_iter().chain(registration.as_ref().map(Input::Registration)) {
            after = store.apply(&after, input, None, now)?.review;
        }
        self.add(&after, before.state(now), now);
        Ok(())
    }

    /// For checks as of `at`, which change no review.
    pub fn add_unrecorded(&mut self, all: Vec<Checked>, at: Timestamp, now: Timestamp) {
        for Checked { review, findings, roas, failures, warnings, .. } in all.into_iter().filter(|it| !it.is_empty(now))
        {
            let mut then = review.clone();
            findings.iter().for_each(|(answer, finding)| then.show_as_of(*answer, finding));
            then.roas = roas.map(|found| Roas { found, at, ..Roas::default() });
            self.add(&then, review.state(now), at);
            self.failures.extend(failures);
            self.warnings.extend(warnings);
        }
        let answered = || self.reviews.iter().filter(|review| review.answered);
        let (valid, all) =
            (answered().filter(|review| review.row.state == ReviewState::Valid).count(), answered().count());
        let message =
            format!("As of {}, {valid} of {all} answers were valid. Nothing has been recorded.", when::show(at));
        self.warnings.insert(0, NOT_RECORDED.because(message));
    }

    fn add(&mut self, review: &Record, was: ReviewState, now: Timestamp) {
        let answered = review.is_watched(now);
        let problems = if answered { review.problems(now).to_vec() } else { Vec::new() };
        self.problems.extend(review.trouble(now).or_else(|| Some(problems.first()?.clone().about(review.name()))));
        self.warnings.extend(review.warnings(now).into_iter().map(|warning| warning.about(review.name())));
        let (roas, registration) = (review.routes_check(now), review.registration.clone());
        self.reviews.push(CheckedReview { row: review.row(now), was, answered, roas, registration, problems });
    }
}
