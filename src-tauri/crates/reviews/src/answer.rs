//! Stores an answer that has been judged.

use holdmark_objects::{Fault, Problem, Result, Timestamp};
use holdmark_validator::Verdict;
use holdmark_validator::source::Memory;

use crate::{Arrival, Finding, Input, Kept, Record, Review, Store, unknown};

const KEPT: Fault = Fault::refused(
    "review.earlier-answer-kept",
    "Only a better answer replaces it. Check the review to learn how it stands now.",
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

/// What became of an answer.
#[non_exhaustive]
pub struct Taken {
    /// As it stands afterwards.
    pub review: Review,
    /// Whether it is now the answer that the review keeps checking.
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
        let (arrival, kept) = match came {
            Came::NoChecklist => (Arrival::NoChecklist, None),
            Came::Unreadable => (Arrival::Unfit, None),
            Came::Checklist { kept, .. } if self.has_accepted(&review, &kept.der)? => (Arrival::Again, Some(kept)),
            Came::Checklist { kept, expires, is_fit } => {
                (if is_fit { Arrival::New(expires) } else { Arrival::Unfit }, Some(kept))
            }
        };
        let step = self.apply(&review, Input::Answer(&finding, arrival), kept, now)?;
        let (after, mut warnings) = (self.describe(&step.review, memory, now)?, Vec::new());
        if !step.counts && review.is_watched() {
            let state = after.row.state.word();
            warnings.push(KEPT.because(format!("The review keeps its earlier answer, and is {state}.")));
        }
        if step.accepts {
            // A pass on old data is one that the review has yet to confirm.
            let doubts = step.review.problems().iter().filter(|_| is_pass).cloned();
            warnings.extend(doubts.chain(step.review.warnings(now)));
        }
        Ok(Taken { review: after, is_accepted: step.accepts, warnings })
    }
}
