//! What a review is told of one verification, whether of a new answer or of the accepted one again.

use holdmark_objects::{Action, Fault, Problem, Timestamp, when};
use holdmark_validator::{Cause, Judgement, Marks, Path, Ruling, Verdict};
use serde::{Deserialize, Serialize};

use crate::{Evidence, Record};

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

/// A [`Cause`] without its proof, as it is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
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
    pub(crate) currency: Currency,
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
    /// With nothing yet to show.
    pub fn new(judgement: &Judgement, currency: Currency) -> Self {
        let path = if let Ruling::Valid(valid) = &judgement.ruling {
            Some((valid.path().clone(), valid.marks().clone()))
        } else {
            None
        };
        let (loss, problems) = (judgement.cause.and_then(Loss::of), judgement.problems().to_vec());
        Self { loss, path, ..Self::bare(judgement.verdict(), problems, currency) }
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
        Some(Self::bare(verdict, vec![problem], Currency::Live))
    }

    /// Call it with the review as it was `before` the verification, and as it is now. Another process may meanwhile have
    /// found what this one was too early to see.
    pub fn allow_for(&mut self, before: &Record, now: &Record) {
        let is_invalid = |review: &Record| review.standing.verdict == Some(Verdict::Invalid);
        if now.accepted.is_some() && is_invalid(now) && !is_invalid(before) {
            self.currency =
                Currency::Old("Another check has found the review invalid since that data was read.".into());
        }
    }

    pub(crate) fn bare(verdict: Verdict, problems: Vec<Problem>, currency: Currency) -> Self {
        let (summary, is_practice, proviso, report, evidence) = Default::default();
        Self { verdict, loss: None, problems, path: None, currency, summary, is_practice, proviso, report, evidence }
    }
}
