//! A reviewer's cases: each asks for one proof with a fresh challenge, keeps the answer, and goes on checking it.
//!
//! Nothing here needs a CA or a key. The rules are [`holdmark_reviews`]'s; this module joins them with `verify`.

mod alerts;
mod answer;
mod check;
mod export;

pub use answer::{AnswerReport, Submission};
pub use check::{CheckReport, CheckRequest, CheckedReview};
pub use export::{ExportReport, ExportRequest};
use holdmark_fetch::{Histories, Job, Learning};
use holdmark_objects::{Fault, Problem, Result, parse_asn};
use holdmark_reviews::{Challenge, Input, Record, Store, Terms};
pub use holdmark_reviews::{
    ReviewEvent, ReviewEventKind, ReviewList, ReviewQuery, ReviewRequest, ReviewRow, ReviewState, read_review_request,
};
use holdmark_validator::Lookout;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

#[expect(deprecated, reason = "a released name")]
pub use crate::compat::AnswerRequest;
use crate::verify::VerifyAnswer;
use crate::{Service, SourceOptions, dates};

const UNKNOWN: Fault = Fault::refused("review.unknown", "`holdmark review list` shows the names.");

/// For [`Service::review_open`].
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
pub struct OpenRequest {
    /// Any one line. Case does not tell two names apart, and the holder is never shown it.
    pub name: String,
    /// Resources, as people write them, that an answer must cover.
    pub require: String,
    /// The AS that is to announce them. Its ROAs are shown, and never change the state.
    pub origin: Option<String>,
}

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
    /// A [`VerifyAnswer`] as JSON: of the accepted answer at its last check or, without one, of the last answer.
    #[ts(as = "Option<VerifyAnswer>")]
    pub answer: Option<serde_json::Value>,
    /// Oldest first.
    pub history: Vec<ReviewEvent>,
    /// Why it is not valid.
    pub problems: Vec<Problem>,
    /// None of them changes the state.
    pub warnings: Vec<Problem>,
}

impl Service {
    /// Makes a challenge that no earlier checklist can have signed.
    pub fn review_open(&self, request: &OpenRequest) -> Result<Review> {
        let origin = request.origin.as_deref().map(parse_asn).transpose()?;
        let review =
            Record::new(&request.name, Terms::new(&request.require, origin, Challenge::new()?)?, dates::now())?;
        let store = Store::create(self.make_home()?)?;
        store.change(|| self.describe(&store, &store.insert(review)?))
    }

    /// Verifies nothing: each review is as its last check left it, but for a revocation that has been read since.
    pub fn review_list(&self, query: &ReviewQuery) -> Result<ReviewList> {
        let mut all = Store::existing(self.home())?.map(|store| store.all()).transpose()?.unwrap_or_default();
        self.show_revocations(&mut all.reviews);
        Ok(all.list(query, dates::now()))
    }

    /// Verifies nothing, like [`Service::review_list`].
    pub fn review_show(&self, name: &str) -> Result<Review> {
        let store = self.store_with(name)?;
        store.snapshot(|| self.describe(&store, &find(&store, name)?))
    }

    /// Ends the checks and keeps the record. Closing it again changes nothing.
    pub fn review_close(&self, name: &str) -> Result<Review> {
        self.change_review(name, Input::Close)
    }

    /// Undoes closing. A pass from before counts again only once a check has repeated it.
    pub fn review_reopen(&self, name: &str) -> Result<Review> {
        self.change_review(name, Input::Reopen)
    }

    /// Removes a review for good, with its history and evidence. The caller must have asked the user.
    pub fn review_delete(&self, name: &str) -> Result<ReviewRow> {
        let store = self.store_with(name)?;
        // Its evidence may be the only proof of a revocation.
        self.prove_old_revocations(&store, &Job::default())?;
        let review = store.change(|| find(&store, name).and_then(|review| store.delete(&review).map(|()| review)))?;
        store.remove_discarded().map(|()| review.row(dates::now()))
    }

    fn change_review(&self, name: &str, input: Input<'_>) -> Result<Review> {
        let store = self.store_with(name)?;
        store.change(|| self.describe(&store, &store.apply(&find(&store, name)?, input, None, dates::now())?.review))
    }

    /// Gives each review the revocations that have been read since its last check. Says whether there were any.
    fn show_revocations(&self, reviews: &mut [Record]) -> bool {
        let memory = self.histories(Learning::ForThisRun);
        let mut lookout = Lookout::new(&memory);
        reviews.iter_mut().filter_map(|review| review.overtaken(&mut lookout).map(|shown| *review = shown)).count() > 0
    }

    fn describe(&self, store: &Store, review: &Record) -> Result<Review> {
        let (now, mut shown) = (dates::now(), review.clone());
        self.show_revocations(std::slice::from_mut(&mut shown));
        Ok(Review {
            row: shown.row(now),
            challenge: review.terms().challenge.to_string(),
            message: review.terms().message(),
            answer: store.report(review)?,
            history: store.history(review)?,
            problems: shown.problems().to_vec(),
            warnings: shown.warnings(now),
        })
    }

    /// The store in which the review `name` would be.
    fn store_with(&self, name: &str) -> Result<Store> {
        Store::existing(self.home())?.ok_or_else(|| unknown(name))
    }

    /// A review outlasts its run, so what it reads in a mirror is remembered too.
    fn memory_for_reviews(&self, source: &SourceOptions) -> Histories {
        self.histories(if source.at.is_some() { Learning::ForThisRun } else { Learning::ForGood })
    }

    /// Gives the reviews whose old evidence could not be read, each with the reason.
    pub(crate) fn prove_old_revocations(&self, store: &Store, job: &Job) -> Result<Vec<(String, Problem)>> {
        store.prove_old_revocations(|review, zip, at| {
            // Without its answer, only the anchors that the review came under are lacking.
            let kept = store.kept(store.arrival(review)?).ok();
            self.learn_from_evidence(zip, kept.as_ref(), at, job)
        })
    }
}

fn find(store: &Store, name: &str) -> Result<Record> {
    store.named(name)?.ok_or_else(|| unknown(name))
}

fn unknown(name: &str) -> Problem {
    UNKNOWN.because(format!("There is no review named {name}."))
}
