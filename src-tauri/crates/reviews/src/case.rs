//! Finds a review by its name or its challenge, and tells all that is known of it.

use std::path::Path;

use holdmark_objects::{Action, Fault, Problem, Result, Timestamp};
use holdmark_validator::Lookout;
use holdmark_validator::source::Memory;
use serde::Serialize;
use ts_rs::TS;

use crate::{Challenge, Record, ReviewEvent, ReviewRow, Store};

pub(crate) const UNKNOWN: Fault =
    Fault::refused("review.unknown", "`holdmark review list` shows the names.").action(Action::SeeReviews);
const NO_CASE: Fault = Fault::refused(
    "review.no-case",
    "Give it together with the files that it signs, or give it to the review that you mean, which says what it lacks.",
);
const SEVERAL_CASES: Fault = Fault::refused("review.several-cases", "Give it to each of them by name.");

/// All that is known of one review.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct Review {
    /// Its keys stand beside the others in JSON.
    #[serde(flatten)]
    pub row: ReviewRow,
    /// What an answer must sign.
    pub challenge: String,
    /// The text to send to the holder.
    pub message: String,
    /// What `verify --json` printed: of the accepted answer at its last check or, without one, of the last answer.
    #[ts(type = "VerifyAnswer | null")]
    pub answer: Option<serde_json::Value>,
    /// Oldest first. Nothing is ever taken out of it.
    pub history: Vec<ReviewEvent>,
    /// Why it is not valid.
    pub problems: Vec<Problem>,
    /// None of them changes the state.
    pub warnings: Vec<Problem>,
}

/// Gives each review the revocations that have been read since its last check. Says whether there were any.
pub fn show_revocations(reviews: &mut [Record], memory: &dyn Memory) -> bool {
    let mut lookout = Lookout::new(memory);
    reviews.iter_mut().filter_map(|review| review.overtaken(&mut lookout).map(|shown| *review = shown)).count() > 0
}

/// That there is no review of this name.
pub fn unknown(name: &str) -> Problem {
    UNKNOWN.because(format!("There is no review named {name}."))
}

impl Store {
    /// The store in which the review `name` would be. Without one, that review is [`unknown`].
    pub fn holding(home: &Path, name: &str) -> Result<Self> {
        Self::existing(home)?.ok_or_else(|| unknown(name))
    }

    /// In any state, and whatever the case of its name.
    pub fn find(&self, name: &str) -> Result<Record> {
        self.named(name)?.ok_or_else(|| unknown(name))
    }

    /// As its last check left it, but for a revocation that `memory` has read since.
    pub fn describe(&self, review: &Record, memory: &dyn Memory, now: Timestamp) -> Result<Review> {
        let mut shown = review.clone();
        show_revocations(std::slice::from_mut(&mut shown), memory);
        Ok(Review {
            row: shown.row(now),
            challenge: review.terms().challenge.to_string(),
            message: review.terms().message(),
            answer: self.report(review)?,
            history: self.history(review)?,
            problems: shown.problems().to_vec(),
            warnings: shown.warnings(now),
        })
    }

    /// The reviews whose challenges an answer `signs`, closed ones too.
    pub fn cases(&self, signs: &dyn Fn(&Challenge) -> bool) -> Result<Vec<Record>> {
        Ok(self.all()?.reviews.into_iter().filter(|review| signs(&review.terms().challenge)).collect())
    }
}

/// The one review that an answer without a name is for.
pub fn case(signs: &dyn Fn(&Challenge) -> bool, store: Option<&Store>) -> Result<Record> {
    let cases = store.map(|store| store.cases(signs)).transpose()?.unwrap_or_default();
    let (mut open, closed): (Vec<_>, Vec<_>) = cases.into_iter().partition(Record::is_open);
    if open.len() > 1 {
        let names: Vec<_> = open.iter().map(Record::name).collect();
        return Err(SEVERAL_CASES.because(format!("This answers several reviews: {}.", names.join(", "))));
    }
    if let Some(found) = open.pop().or(closed.into_iter().next()) {
        return Ok(found);
    }
    // It may be for one that cannot be read.
    let damaged = store.map(Store::all).transpose()?.and_then(|all| all.damaged.into_iter().next());
    Err(damaged.unwrap_or_else(|| NO_CASE.because("This checklist signs the challenge of none of your reviews.")))
}
