//! A reviewer's cases: each asks for one proof with a fresh challenge, keeps the answer, and goes on checking it.
//!
//! Nothing here needs a CA or a key. The rules are [`holdmark_reviews`]'s; this module joins them with `verify`.

mod alerts;
mod answer;
mod check;
mod records;

pub use answer::{AnswerReport, Submission};
pub use check::CheckRequest;
pub use records::{EvidenceRequest, ExportAllRequest, ExportRequest, ImportReport, ImportRequest};
use std::path::PathBuf;

use holdmark_fetch::{Histories, Job, Learning};
use holdmark_objects::{Fault, Problem, Result, parse_asn};
use holdmark_reviews::{Challenge, Input, Record, Step, Store, Terms, own_wording, parse_by, show_revocations};
use holdmark_system::clock;
use holdmark_verify::learn_from_evidence;
use serde::Deserialize;
use ts_rs::TS;

use crate::{Service, SourceOptions};

pub use holdmark_reviews::{
    AnswerRow, CheckReport, CheckedReview, Decision, DecisionVerdict, Deletion, ExportReport, Proof, ProofKind,
    Registration, Review, ReviewEvent, ReviewEventKind, ReviewList, ReviewOrder, ReviewQuery, ReviewRequest, ReviewRow,
    ReviewState, read_review_request,
};

const NO_ANSWER: Fault = Fault::refused("review.no-such-answer", "The review lists its answers, each with its number.");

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
    /// The reviewer's own name, which the message gives and a signed letter must have.
    pub party: Option<String>,
    /// For a letter that was not asked for, and so can sign no challenge.
    pub no_challenge: bool,
}

/// The reviewer's decision, in the name of [`Service::user`].
#[derive(Clone, Debug, Deserialize, TS)]
#[non_exhaustive]
pub struct DecideRequest {
    /// Of an open review.
    pub name: String,
    /// It takes the place of an earlier one, which stays in the history.
    pub verdict: DecisionVerdict,
    /// Why. It may be empty.
    pub note: String,
}

impl DecideRequest {
    /// Checks nothing.
    pub fn new(name: String, verdict: DecisionVerdict, note: String) -> Self {
        Self { name, verdict, note }
    }
}

/// A line for a review's history, in the name of [`Service::user`].
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
pub struct NoteRequest {
    /// Of a review in any state.
    pub name: String,
    /// Never empty.
    pub text: String,
    /// Copies of them are kept, such as of an unsigned letter. Nothing in them is checked.
    pub files: Vec<PathBuf>,
}

impl Service {
    /// Makes a challenge that no earlier checklist can have signed. It fetches nothing.
    pub fn review_open(&self, request: &OpenRequest) -> Result<Review> {
        let origin = request.origin.as_deref().map(parse_asn).transpose()?;
        let challenge = (!request.no_challenge).then(Challenge::new).transpose()?;
        let terms = Terms::new(&request.require, origin, request.party.as_deref(), challenge)?;
        let review = Record::new(&request.name, terms, clock::now())?;
        let store = Store::create(self.make_home()?)?;
        store.change(|| self.describe(&store, &store.insert(review)?))
    }

    /// Verifies nothing: each review is as its last check left it, but for a revocation that has been read since.
    pub fn review_list(&self, query: &ReviewQuery) -> Result<ReviewList> {
        let mut all = Store::existing(self.home())?.map(|store| store.all()).transpose()?.unwrap_or_default();
        show_revocations(&mut all.reviews, &self.memory_as_stored(), clock::now());
        all.list(query, clock::now())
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

    /// It is recorded with the kinds of proof that hold, and ends the answers that are known to be revoked.
    pub fn review_decide(&self, DecideRequest { name, verdict, note }: &DecideRequest) -> Result<Review> {
        let (store, memory) = (Store::holding(self.home(), name)?, self.memory_as_stored());
        let decide = || store.decide(store.find(name)?, (*verdict, &self.user(), note), &memory, clock::now());
        store.change(|| self.describe(&store, &decide()?))
    }

    /// With files, it counts as the weakest kind of proof.
    pub fn review_note(&self, NoteRequest { name, text, files }: &NoteRequest, job: &Job) -> Result<Review> {
        let store = Store::holding(self.home(), name)?;
        self.describe(&store, &store.add_note(&store.find(name)?, (&self.user(), text), files, job)?)
    }

    /// Makes a new challenge. The accepted answers stay, and one that signs only the old challenge is refused.
    pub fn review_ask_again(&self, name: &str) -> Result<Review> {
        let challenge = Challenge::new()?;
        self.change_open(name, |store, review| store.apply(review, Input::AskAgain(challenge), None, clock::now()))
    }

    /// Sets the reviewer's own words for the message, which must keep the challenge. No text brings the usual ones back.
    pub fn review_reword(&self, name: &str, text: &str) -> Result<Review> {
        self.change_open(name, |store, review| {
            store.apply(review, Input::Reword(own_wording(review.terms(), text)?.as_deref()), None, clock::now())
        })
    }

    /// The accepted answer with this id no longer counts, and is no longer checked. Giving it again undoes that.
    pub fn review_set_aside(&self, name: &str, answer: i64) -> Result<Review> {
        let by = parse_by(&self.user())?;
        self.change_open(name, |store, review| {
            let counts = review.counting(clock::now()).any(|it| it.id() == answer);
            NO_ANSWER.unless(counts, &format!("The review {} has no answer {answer} that counts.", review.name()))?;
            store.apply(review, Input::SetAside(answer, &by), None, clock::now())
        })
    }

    /// Removes a review for good, with its history and evidence, and leaves a line. The caller must have asked the user.
    pub fn review_delete(&self, name: &str) -> Result<ReviewRow> {
        let store = Store::holding(self.home(), name)?;
        // Its evidence may be the only proof of a revocation.
        self.prove_old_revocations(&store, &Job::default())?;
        let review = store.change(|| {
            store.find(name).and_then(|review| store.delete(&review, &self.user(), clock::now()).map(|()| review))
        })?;
        store.remove_discarded().map(|()| review.row(clock::now()))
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

    fn change_open(&self, name: &str, change: impl FnOnce(&Store, &Record) -> Result<Step>) -> Result<Review> {
        let store = Store::holding(self.home(), name)?;
        store.change(|| {
            let review = store.find(name)?;
            review.check_open()?;
            self.describe(&store, &change(&store, &review)?.review)
        })
    }

    fn memory_for_reviews(&self, source: &SourceOptions) -> Histories {
        self.stock().histories(source.lasting_learning())
    }

    /// Gives the reviews whose old evidence could not be read, each with the reason.
    pub(crate) fn prove_old_revocations(&self, store: &Store, job: &Job) -> Result<Vec<(String, Problem)>> {
        store.prove_old_revocations(|review, zip, at| {
            // Without its answer, only the anchors that the review came under are lacking.
            let kept = review.counting(clock::now()).next_back().and_then(|answer| store.kept(answer).ok());
            learn_from_evidence(self.stock(), zip, kept.as_ref(), at, job)
        })
    }
}
