//! Takes an answer to a review.

use holdmark_fetch::Job;
use holdmark_objects::{Fault, Result};
use holdmark_reviews::{Arrival, Input, Record, Store};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::{Review, find, unknown};
use crate::cache::Opened;
use crate::verify::{Examination, Given, Question, Reading, Seeking, Signed, VerifyAnswer};
use crate::{Service, dates};

const KEPT: Fault = Fault::refused(
    "review.earlier-answer-kept",
    "Only a better answer replaces it. Check the review to learn how it stands now.",
);
const NO_CASE: Fault = Fault::refused(
    "review.no-case",
    "Give it together with the files that it signs, or give it to the review that you mean, which says what it lacks.",
);
const SEVERAL_CASES: Fault = Fault::refused("review.several-cases", "Give it to each of them by name.");

/// For [`Service::review_submit`]. The question is the review's.
#[derive(Clone, Debug, Deserialize, TS)]
#[non_exhaustive]
pub struct Submission {
    /// Without one, the answer goes to the review whose challenge it signs.
    pub name: Option<String>,
    /// What came.
    pub given: Given,
    /// Where its path is sought.
    #[serde(default)]
    pub seeking: Seeking,
}

impl Submission {
    /// From its parts.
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
    /// Whether it is now the answer that the review keeps checking.
    pub accepted: bool,
    /// The review afterwards.
    pub review: Review,
}

impl Service {
    /// As [`Service::verify_checklist`], on a review's terms. An answer that fails is a report, and is in the history too.
    pub fn review_submit(&self, Submission { name, given, seeking }: &Submission, job: &Job) -> Result<AnswerReport> {
        let store = Store::existing(self.home())?;
        let named = name.as_deref().map(|name| find(store.as_ref().ok_or_else(|| unknown(name))?, name)).transpose()?;
        let mut examination = Examination::read(self, given, seeking.clone(), Reading::Twice, job)?;
        let signed = examination.signed();
        let review = named.map_or_else(|| examination.check_read().and_then(|()| case(&signed, store.as_ref())), Ok)?;
        review.check_open()?;
        let store = store.ok_or_else(|| unknown(review.name()))?;

        let is_fit = signed.has(&review.terms().challenge);
        let other = if is_fit { None } else { cases(&signed, &store)?.first().map(|other| other.name().to_owned()) };
        let is_again = store.has_accepted(&review, examination.der().unwrap_or_default())?;
        let earlier = store.kept(store.arrival(&review)?).ok().filter(|_| is_again);
        examination.in_review(other, earlier.map(|kept| kept.path));
        let mut unproved = self.prove_old_revocations(&store, job)?.into_iter();
        unproved.find(|(name, _)| name == review.name()).map_or(Ok(()), |(_, problem)| Err(problem))?;
        let memory = &self.memory_for_reviews(&seeking.source);
        let examined = examination.judge(Question::of_review(review.terms())?, Opened { memory, shared: None })?;

        store.sweep(std::slice::from_ref(&review))?;
        let (mut finding, writing) = (examined.finding(None), store.writing()?);
        if examined.has_evidence() && examined.answer.has_checklist {
            finding.evidence = Some(store.add_evidence(&review, &writing, |out| examined.save_evidence(out, job))?);
        }
        let (kept, mut answer) = (examined.keep(), examined.answer);
        store.change(|| {
            let (before, now) = (&review, dates::now());
            let review = store.again(before)?.ok_or_else(|| unknown(before.name()))?;
            finding.allow_for(before, &review);
            review.check_open()?;
            let arrival = match &kept {
                _ if !answer.has_checklist => Arrival::NoChecklist,
                Some((kept, _)) if store.has_accepted(&review, &kept.der)? => Arrival::Again,
                Some((_, expires)) if is_fit => Arrival::New(*expires),
                _ => Arrival::Unfit,
            };
            let kept = kept.as_ref().map(|(kept, _)| kept);
            let step = store.apply(&review, Input::Answer(&finding, arrival), kept, now)?;
            let after = self.describe(&store, &step.review)?;
            if !step.counts && review.is_watched() {
                let message = format!("The review keeps its earlier answer, and is {}.", after.row.state.word());
                answer.report.warnings.push(KEPT.because(message));
            }
            if step.accepts {
                // A pass on old data is one that the review has yet to confirm.
                let doubts = step.review.problems().iter().filter(|_| answer.report.problems.is_empty()).cloned();
                answer.report.warnings.extend(doubts.chain(step.review.warnings(now)));
            }
            Ok(AnswerReport { answer, accepted: step.accepts, review: after })
        })
    }
}

/// The reviews whose challenges an answer has, closed ones too.
fn cases(signed: &Signed, store: &Store) -> Result<Vec<Record>> {
    Ok(store.all()?.reviews.into_iter().filter(|review| signed.has(&review.terms().challenge)).collect())
}

/// The one review that an answer without a name is for.
fn case(signed: &Signed, store: Option<&Store>) -> Result<Record> {
    let cases = store.map(|store| cases(signed, store)).transpose()?.unwrap_or_default();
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
