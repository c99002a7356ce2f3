//! What checking the accepted answers again has found, and its way into the store.

use std::collections::HashSet;

use holdmark_objects::{Fault, Problem, ProblemKind, Result, Timestamp, when};
use holdmark_validator::{Judgement, Verdict};
use serde::Serialize;
use ts_rs::TS;

use crate::{Finding, Input, Record, ReviewRow, ReviewState, Store, step};

const NOT_RECORDED: Fault = Fault::refused("review.not-recorded", "Check as of now to bring the reviews up to date.");
const NOTHING: Fault =
    Fault::refused("review.nothing-to-check", "Only an open review with an accepted answer is checked.");

/// A review that was checked.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct CheckedReview {
    /// Its keys stand beside the others in JSON.
    #[serde(flatten)]
    pub row: ReviewRow,
    /// Its state before this check.
    pub was: ReviewState,
    /// Why it is not valid.
    pub problems: Vec<Problem>,
}

/// What a check found.
#[derive(Clone, Debug, Default, Serialize, TS)]
#[non_exhaustive]
pub struct CheckReport {
    /// The open reviews that have an accepted answer.
    pub reviews: Vec<CheckedReview>,
    /// The first problem of each that is not valid, with its name, and then the `failures`.
    pub problems: Vec<Problem>,
    /// What went wrong on this computer. None of it has stopped the other reviews' checks.
    pub failures: Vec<Problem>,
    /// Coming expiries, and a named review that had nothing to check.
    pub warnings: Vec<Problem>,
}

/// One review's check, before it is stored.
pub struct Checked {
    review: Record,
    /// Of the answer that was checked, which another may since have replaced.
    pub arrival: Option<i64>,
    /// `None` for an answer that is revoked, and so needs no more checks.
    pub finding: Option<Finding>,
    failures: Vec<Problem>,
    warnings: Vec<Problem>,
}

impl Checked {
    /// With nothing found yet.
    pub fn new(review: &Record) -> Self {
        let (arrival, finding, failures, warnings) = Default::default();
        Self { review: review.clone(), arrival, finding, failures, warnings }
    }

    /// Takes the outcome. Unless it `is_recorded`, there is no record to look at afterwards, so warnings are told now.
    pub fn take(&mut self, judgement: &Judgement, finding: Finding, is_recorded: bool) {
        for warning in judgement.search.iter().flat_map(|search| &search.warnings) {
            match warning.kind {
                ProblemKind::Local => self.failures.push(warning.clone()),
                _ => self.warnings.extend((!is_recorded).then(|| warning.clone().about(self.review.name()))),
            }
        }
        self.finding = Some(finding);
    }

    /// Whether it newly shows the answer to be invalid, so that its evidence is worth keeping.
    pub fn is_blow(&self, judgement: &Judgement, now: Timestamp) -> bool {
        let is_news = |finding| !step(&self.review, Input::Check(finding), now).events.is_empty();
        judgement.verdict() == Verdict::Invalid && self.finding.as_ref().is_some_and(is_news)
    }

    /// For a check that could not run, or not to its end. What it had already found stands.
    pub fn fail(&mut self, problem: Problem, now: Timestamp) {
        let finding = self.finding.get_or_insert_with(|| Finding::trouble(&problem));
        let after = step(&self.review, Input::Check(finding), now).review;
        self.failures.push(after.trouble().unwrap_or_else(|| problem.about(self.review.name())));
    }
}

/// Internal: for the service, which runs the checks.
#[doc(hidden)]
impl CheckReport {
    /// Warns if a review that the user named has nothing to check.
    pub fn note_unwatched(&mut self, review: &Record, now: Timestamp) {
        let message = format!("Nothing was checked: the review {} is {}.", review.name(), review.state(now).word());
        self.warnings.extend((!review.is_watched()).then(|| NOTHING.because(message)));
    }

    /// With each failure once, and among the problems too.
    #[must_use]
    pub fn finished(mut self) -> Self {
        let mut seen = HashSet::new();
        self.failures.retain(|failure| seen.insert(failure.message.clone()));
        let untold: Vec<_> = self.failures.iter().filter(|failure| !self.problems.contains(failure)).cloned().collect();
        self.problems.extend(untold);
        self
    }

    /// Fails only if the store as a whole does.
    pub fn record(&mut self, checked: Checked, store: &Store, now: Timestamp) -> Result<()> {
        let Checked { review, arrival, finding, failures, .. } = checked;
        let Some(before) = store.again(&review)?.filter(Record::is_watched) else { return Ok(()) };
        self.failures.extend(failures);
        // Another process may have taken a new answer meanwhile.
        let is_same = store.arrival(&before)? == arrival;
        let after = match finding.filter(|_| is_same) {
            Some(mut finding) => {
                finding.allow_for(&review, &before);
                store.apply(&before, Input::Check(&finding), None, now)?.review
            }
            None => before.clone(),
        };
        self.add(&after, before.state(now), now);
        Ok(())
    }

    /// For checks as of `at`, which change no review.
    pub fn add_unrecorded(&mut self, all: Vec<Checked>, at: Timestamp, now: Timestamp) {
        for Checked { review, finding, failures, warnings, .. } in all {
            let then = finding.map_or_else(|| review.clone(), |finding| review.as_of(&finding, at));
            self.add(&then, review.state(now), at);
            self.failures.extend(failures);
            self.warnings.extend(warnings);
        }
        let valid = self.reviews.iter().filter(|review| review.row.state == ReviewState::Valid).count();
        let message = format!(
            "As of {}, {valid} of {} answers were valid. Nothing has been recorded.",
            when::show(at),
            self.reviews.len()
        );
        self.warnings.insert(0, NOT_RECORDED.because(message));
    }

    fn add(&mut self, review: &Record, was: ReviewState, now: Timestamp) {
        let problems = review.problems().to_vec();
        self.problems.extend(review.trouble().or_else(|| Some(problems.first()?.clone().about(review.name()))));
        self.warnings.extend(review.warnings(now).into_iter().map(|warning| warning.about(review.name())));
        self.reviews.push(CheckedReview { row: review.row(now), was, problems });
    }
}
