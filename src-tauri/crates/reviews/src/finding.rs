//! What a review is told of one verification, whether of a new answer or of an accepted one again.

use holdmark_objects::{Action, Fault, Problem, Timestamp, when};
use holdmark_validator::{Cause, Judgement, Marks, Path, Ruling, Verdict};
use serde::{Deserialize, Serialize};

use crate::{Accepted, Checks, Evidence, Record, RoaFinding};

pub(crate) const CHECK_FAILED: Fault = Fault::local("review.check-failed", "").action(Action::MendAndCheck);

const CA_REVOKED: Fault =
    Fault::refused("review.ca-revoked", "Check the review, to learn whether that CA has a new one.");

/// How well the data that a verdict rests on shows the present.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Currency {
    /// It was fetched for this verdict, or is a mirror that nothing is known to have overtaken.
    Live,
    /// It was fetched a few minutes ago, at this time.
    Recent(Timestamp),
    /// It is a mirror, which the user offers as current, but a later manifest has been seen.
    Overtaken,
    /// It is older, for the reason given in a sentence.
    Old(String),
}

/// A [`Cause`] without its proof, as it is stored. The most lasting comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Loss {
    Revoked,
    CaRevoked,
    Expired,
    Resources,
}

impl Loss {
    fn of(cause: Cause) -> Option<Self> {
        match cause {
            Cause::Revoked(_) => Some(Self::Revoked),
            Cause::CaRevoked(_) => Some(Self::CaRevoked),
            Cause::Expired => Some(Self::Expired),
            Cause::BeyondIssuer => Some(Self::Resources),
            _ => None,
        }
    }
}

/// One verification. What decides comes from a [`Judgement`] and cannot be set; the public fields are for showing.
#[derive(Clone, Debug)]
pub struct Finding {
    pub(crate) verdict: Verdict,
    pub(crate) loss: Option<Loss>,
    pub(crate) problems: Vec<Problem>,
    /// Set for a pass.
    pub(crate) path: Option<(Path, Marks)>,
    /// The same of the checklists that answer with it.
    pub(crate) more_marks: Vec<Marks>,
    pub(crate) currency: Currency,
    /// False if it was judged for another time, so that a fault may not be one now.
    pub is_of_now: bool,
    /// `None` if no verification ran.
    pub checks: Option<Checks>,
    /// Set if an origin was asked about.
    pub roas: Option<RoaFinding>,
    /// The verdict in a sentence, for when there is no problem to tell of.
    pub summary: String,
    /// Whether it rests on a practice anchor or a test bed.
    pub is_practice: bool,
    /// A sentence on how it was judged, where that was not against the repositories as they are now.
    pub proviso: Option<String>,
    /// As `verify --json` prints it.
    pub report: serde_json::Value,
    /// What has been saved of it.
    pub evidence: Option<Evidence>,
}

impl Finding {
    /// With nothing yet to show. `fellows` are of the checklists that answer with it, whose faults are among its own.
    pub fn new(judgement: &Judgement, fellows: &[&Judgement], currency: Currency) -> Self {
        let pass = |judgement: &Judgement| match &judgement.ruling {
            Ruling::Valid(valid) => Some((valid.path().clone(), valid.marks().clone())),
            _ => None,
        };
        let losses = [judgement].into_iter().chain(fellows.iter().copied()).filter_map(|it| Loss::of(it.cause?));
        Self {
            loss: losses.min(),
            path: pass(judgement),
            more_marks: fellows.iter().filter_map(|fellow| Some(pass(fellow)?.1)).collect(),
            ..Self::bare(judgement.verdict(), judgement.problems().to_vec(), currency)
        }
    }

    /// Empty unless it is a pass.
    pub(crate) fn marks(&self) -> Vec<Marks> {
        self.path.iter().flat_map(|(_, own)| [own].into_iter().chain(&self.more_marks)).cloned().collect()
    }

    /// For a check that could not run.
    pub fn trouble(cause: &Problem) -> Self {
        let problem =
            CHECK_FAILED.because(format!("The check could not run. {cause}")).with_remedy(cause.remedy.clone());
        Self::bare(Verdict::Undetermined, vec![problem], Currency::Live)
    }

    /// For a revocation that was read after the last check, by whatever means.
    pub(crate) fn remembered(cause: Cause) -> Option<Self> {
        let (verdict, problem) = match cause {
            Cause::Revoked(revocation) => (Verdict::Invalid, revocation.remembered()),
            Cause::CaRevoked(revocation) => {
                let date = when::show(revocation.at());
                (
                    Verdict::Undetermined,
                    CA_REVOKED.because(format!("A CA certificate that it rests on was revoked on {date}.")),
                )
            }
            _ => return None,
        };
        let loss = (verdict == Verdict::Invalid).then_some(Loss::Revoked);
        Some(Self { loss, ..Self::bare(verdict, vec![problem], Currency::Live) })
    }

    /// Call it with the review as it was `before` the verification, and as it is now. Another process may meanwhile have
    /// found what this one was too early to see.
    pub fn allow_for(&mut self, before: &Record, now: &Record) {
        let is_invalid = |answer: &&Accepted| answer.standing.verdict == Verdict::Invalid;
        let was_invalid = |id| before.answers.iter().filter(is_invalid).any(|answer| answer.id == id);
        if now.answers.iter().filter(is_invalid).any(|answer| !was_invalid(answer.id)) {
            self.currency =
                Currency::Old("Another check has found the review invalid since that data was read.".into());
        }
    }

    pub(crate) fn bare(verdict: Verdict, problems: Vec<Problem>, currency: Currency) -> Self {
        let (summary, is_practice, proviso, report, evidence) = Default::default();
        let (loss, path, more_marks, checks, roas) = Default::default();
        let is_of_now = true;
        Self {
            verdict,
            loss,
            problems,
            path,
            more_marks,
            currency,
            is_of_now,
            checks,
            roas,
            summary,
            is_practice,
            proviso,
            report,
            evidence,
        }
    }
}
