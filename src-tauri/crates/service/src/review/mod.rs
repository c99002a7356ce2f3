//! A reviewer's cases: each asks for one proof with a fresh challenge, keeps the answer, and goes on checking it.
//!
//! Nothing here needs a CA or a key. The rules are [`holdmark_reviews`]'s; this module joins them with `verify`.

mod alerts;
mod answer;
mod check;

pub use answer::{AnswerReport, Submission};
pub use check::CheckRequest;
use std::path::PathBuf;

use holdmark_fetch::{Histories, Job, Learning};
use holdmark_objects::{Problem, Result, parse_asn};
use holdmark_reviews::{Challenge, Input, Record, Store, Terms, show_revocations};
use holdmark_system::clock;
use holdmark_verify::learn_from_evidence;
use serde::Deserialize;
use ts_rs::TS;

use crate::{Service, SourceOptions};

pub use holdmark_reviews::{
    CheckReport, CheckedReview, ExportReport, Review, ReviewEvent, ReviewEventKind, ReviewList, ReviewQuery,
    ReviewRequest, ReviewRow, ReviewState, read_review_request,
};

#[expect(deprecated, reason = "a released name")]
pub use crate::compat::AnswerRequest;

/// Asks a holder for a proof.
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

/// Saves one review for an auditor, with its history and all its evidence.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
pub struct ExportRequest {
    /// Of a review in any state.
    pub name: String,
    /// The zip to write.
    pub out: PathBuf,
    /// Replace it if it exists.
    pub force: bool,
}

impl Service {
    /// Makes a challenge that no earlier checklist can have signed.
    pub fn review_open(&self, request: &OpenRequest) -> Result<Review> {
        let origin = request.origin.as_deref().map(parse_asn).transpose()?;
        let review =
            Record::new(&request.name, Terms::new(&request.require, origin, Challenge::new()?)?, clock::now())?;
        let store = Store::create(self.make_home()?)?;
        store.change(|| self.describe(&store, &store.insert(review)?))
    }

    /// Verifies nothing: each review is as its last check left it, but for a revocation that has been read since.
    pub fn review_list(&self, query: &ReviewQuery) -> Result<ReviewList> {
        let mut all = Store::existing(self.home())?.map(|store| store.all()).transpose()?.unwrap_or_default();
        show_revocations(&mut all.reviews, &self.memory_as_stored());
        Ok(all.list(query, clock::now()))
    }

    /// Verifies nothing, like [`Service::review_list`].
    pub fn review_show(&self, name: &str) -> Result<Review> {
        let store = Store::holding(self.home(), name)?;
        store.snapshot(|| self.describe(&store, &store.find(name)?))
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
        let store = Store::holding(self.home(), name)?;
        // Its evidence may be the only proof of a revocation.
        self.prove_old_revocations(&store, &Job::default())?;
        let review = store.change(|| store.find(name).and_then(|review| store.delete(&review).map(|()| review)))?;
        store.remove_discarded().map(|()| review.row(clock::now()))
    }

    /// The zip names none of this computer's folders.
    pub fn review_export(&self, ExportRequest { name, out, force }: &ExportRequest, job: &Job) -> Result<ExportReport> {
        Store::holding(self.home(), name)?.export(name, (out, *force), &self.memory_as_stored(), job)
    }

    fn describe(&self, store: &Store, review: &Record) -> Result<Review> {
        store.describe(review, &self.memory_as_stored(), clock::now())
    }

    fn memory_as_stored(&self) -> Histories {
        self.stock().histories(Learning::ForThisRun)
    }

    fn change_review(&self, name: &str, input: Input<'_>) -> Result<Review> {
        let store = Store::holding(self.home(), name)?;
        store.change(|| self.describe(&store, &store.apply(&store.find(name)?, input, None, clock::now())?.review))
    }

    fn memory_for_reviews(&self, source: &SourceOptions) -> Histories {
        self.stock().histories(source.lasting_learning())
    }

    /// Gives the reviews whose old evidence could not be read, each with the reason.
    pub(crate) fn prove_old_revocations(&self, store: &Store, job: &Job) -> Result<Vec<(String, Problem)>> {
        store.prove_old_revocations(|review, zip, at| {
            // Without its answer, only the anchors that the review came under are lacking.
            let kept = store.kept(store.arrival(review)?).ok();
            learn_from_evidence(self.stock(), zip, kept.as_ref(), at, job)
        })
    }
}
