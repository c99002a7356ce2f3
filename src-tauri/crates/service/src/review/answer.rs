//! Takes an answer to a review.

use holdmark_fetch::Job;
use holdmark_fetch::stock::Opened;
use holdmark_objects::{Result, Timestamp};
use holdmark_reviews::{Came, Challenge, Finding, Kept, Record, Store, Writing, case, unknown};
use holdmark_system::clock;
use holdmark_verify::{Examination, Examined, Reading};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::Review;
use crate::Service;
use crate::verify::{Given, Question, Seeking, VerifyAnswer};

/// An answer to a review. The question is the review's.
#[derive(Clone, Debug, Deserialize, TS)]
#[non_exhaustive]
pub struct Submission {
    /// Without one, the answer goes to the review whose challenge it signs.
    pub name: Option<String>,
    /// The checklist and its objects.
    pub given: Given,
    /// Where its path is sought.
    #[serde(default)]
    pub seeking: Seeking,
}

impl Submission {
    /// Checks nothing, and opens no file.
    pub fn new(name: Option<String>, given: Given, seeking: Seeking) -> Self {
        Self { name, given, seeking }
    }
}

/// The verdict on one answer, and what became of its review.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct AnswerReport {
    /// Its keys stand beside the others in JSON.
    #[serde(flatten)]
    pub answer: VerifyAnswer,
    /// Whether it is now an answer that the review keeps checking.
    pub accepted: bool,
    /// The review afterwards.
    pub review: Review,
}

impl Service {
    /// As [`Service::verify_checklist`], on a review's terms. An answer that fails is a report, and is in the history too.
    pub fn review_submit(&self, Submission { name, given, seeking }: &Submission, job: &Job) -> Result<AnswerReport> {
        let store = Store::existing(self.home())?;
        let named = name.as_deref().map(|name| store.as_ref().ok_or_else(|| unknown(name))?.find(name)).transpose()?;
        let world = &self.world();
        let mut examination = Examination::read(world, given, seeking.clone(), Reading::Twice, job)?;
        let signed = examination.signed();
        let signs = |challenge: &Challenge| signed.has(challenge);
        let review = named.map_or_else(|| examination.check_read().and_then(|()| case(&signs, store.as_ref())), Ok)?;
        review.check_open()?;
        let store = store.ok_or_else(|| unknown(review.name()))?;

        let earlier = store.accepted_like(&review, &examination.ders());
        // One that no longer counts comes as a new answer would.
        let standing =
            earlier.as_ref().filter(|(answer, _)| review.to_check(clock::now()).any(|it| it.id() == answer.id()));
        let challenge = standing.map_or(review.terms().challenge, |(answer, _)| answer.challenge());
        let is_fit = challenge.as_ref().is_none_or(signs);
        let other = if is_fit { None } else { store.cases(&signs)?.first().map(|other| other.name().to_owned()) };
        examination.in_review(other.filter(|other| other != review.name()), earlier.as_ref().map(|(_, kept)| kept));
        let mut unproved = self.prove_old_revocations(&store, job)?.into_iter();
        unproved.find(|(name, _)| name == review.name()).map_or(Ok(()), |(_, problem)| Err(problem))?;
        let memory = &self.memory_for_reviews(&seeking.source);
        let examined = examination.judge(Question::of_review(review.terms(), challenge)?, Opened::new(memory, None))?;

        store.sweep(std::slice::from_ref(&review))?;
        let writing = store.writing()?;
        let judged = Judged::new(&examined, is_fit, (&store, &review, &writing), job)?;
        let mut answer = examined.into_answer();
        store.change(|| {
            let (finding, memory) = (judged.finding.clone(), self.memory_as_stored());
            let taken = store.take_answer(&review, finding, judged.came(), &memory, clock::now())?;
            answer.report.warnings.extend(taken.warnings);
            Ok(AnswerReport { answer, accepted: taken.is_accepted, review: taken.review })
        })
    }
}

/// A verified answer whose evidence has been saved, ready for the store.
pub(super) struct Judged {
    pub(super) finding: Finding,
    kept: Option<(Kept, Timestamp)>,
    has_checklist: bool,
    is_fit: bool,
}

impl Judged {
    /// `is_fit` says whether it claims to sign the challenge.
    pub(super) fn new(
        examined: &Examined,
        is_fit: bool,
        (store, review, writing): (&Store, &Record, &Writing),
        job: &Job,
    ) -> Result<Self> {
        let (mut finding, has_checklist) = (examined.finding(None), examined.has_checklist());
        if examined.has_evidence() && has_checklist {
            finding.evidence = Some(store.add_evidence(review, writing, |out| examined.save_evidence(out, job))?);
        }
        Ok(Self { finding, kept: examined.keep(), has_checklist, is_fit })
    }

    pub(super) fn came(&self) -> Came<'_> {
        match &self.kept {
            _ if !self.has_checklist => Came::NoChecklist,
            Some((kept, expires)) => Came::Checklist { kept, expires: *expires, is_fit: self.is_fit },
            None => Came::Unreadable,
        }
    }
}
