//! Stores an answer that has been judged.

use holdmark_objects::{Fault, Problem, Result, Timestamp, when};
use holdmark_validator::Verdict;
use holdmark_validator::source::Memory;

use crate::step::Shown;
use crate::{Arrival, Finding, Input, Kept, Record, Review, Store, unknown};

const KEPT: Fault = Fault::refused(
    "review.earlier-answer-kept",
    "Only a better answer joins it. Check the review to learn how it stands now.",
);
const WORSE: Fault = Fault::refused(
    "review.earlier-answer-counts",
    "Look at that answer. If you no longer rely on it, set it aside; if it was revoked, a decision ends it too.",
);

/// What was given as an answer.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Came<'a> {
    /// Nothing to judge: another kind of file, or several checklists.
    NoChecklist,
    /// A checklist that does not decode.
    Unreadable,
    /// One that decodes, whatever its verdict.
    Checklist {
        /// What later checks need of it.
        kept: &'a Kept,
        /// The end of its own certificate.
        expires: Timestamp,
        /// Whether it claims to sign this review's challenge.
        is_fit: bool,
    },
}

impl<'a> Came<'a> {
    /// What it is to a review that has not accepted it before.
    pub(crate) fn arrival(self, new: impl FnOnce(Timestamp) -> Arrival) -> Arrival {
        match self {
            Self::NoChecklist => Arrival::NoChecklist,
            Self::Checklist { expires, is_fit: true, .. } => new(expires),
            Self::Unreadable | Self::Checklist { .. } => Arrival::Unfit,
        }
    }

    pub(crate) fn kept(self) -> Option<&'a Kept> {
        if let Self::Checklist { kept, .. } = self { Some(kept) } else { None }
    }
}

/// What became of an answer.
#[non_exhaustive]
pub struct Taken {
    /// As it stands afterwards.
    pub review: Review,
    /// Whether it is now an answer that the review keeps checking.
    pub is_accepted: bool,
    /// Why its verdict is not the whole story of the review.
    pub warnings: Vec<Problem>,
}

impl Store {
    /// For inside [`Store::change`]. `before` is the review as it was read before the answer was judged.
    pub fn take_answer(
        &self,
        before: &Record,
        mut finding: Finding,
        came: Came<'_>,
        memory: &dyn Memory,
        now: Timestamp,
    ) -> Result<Taken> {
        let review = self.again(before)?.ok_or_else(|| unknown(before.name()))?;
        let is_pass = finding.verdict == Verdict::Valid;
        finding.allow_for(before, &review);
        review.check_open()?;
        let ders = came.kept().map(|kept| [&kept.der].into_iter().chain(kept.fellows.iter().map(|it| &it.der)));
        let again = self.accepted_like(&review, &ders.into_iter().flatten().map(Vec::as_slice).collect::<Vec<_>>());
        // What was judged against a challenge that has since been replaced is no answer to the new one.
        let new = |end| if review.terms == before.terms { Arrival::New(end) } else { Arrival::Unfit };
        let arrival = again.map_or_else(|| came.arrival(new), |(answer, _)| Arrival::Again(answer.id));
        let step = self.apply(&review, Input::Answer(&finding, arrival), came.kept(), now)?;
        let (after, mut warnings) = (self.describe(&step.review, memory, now)?, Vec::new());
        match step.shown {
            None if review.is_watched(now) => {
                let state = after.row.state.word();
                warnings.push(KEPT.because(format!("The review keeps its earlier answer, and is {state}.")));
            }
            Some(Shown::Answer(at)) if step.accepts => {
                let own = &step.review.answers[at];
                // A pass on old data is one that the review has yet to confirm.
                warnings.extend(own.standing.problems.iter().filter(|_| is_pass).cloned());
                warnings.extend(step.review.warnings(now));
                let mut others = after.answers.iter().filter(|other| other.counts && other.id != own.id);
                let worse = others.find(|other| other.outcome > own.checks(now).outcome());
                warnings.extend(worse.map(|other| {
                    let (came, reason) = (when::show(other.at), other.checks.reason());
                    WORSE.because(format!("The answer of {came} still counts. {reason}"))
                }));
            }
            _ => {}
        }
        Ok(Taken { review: after, is_accepted: step.accepts, warnings })
    }
}
