//! Finds a review by its name or its challenge, and tells all that is known of it.

use std::path::Path;

use holdmark_objects::{Action, Fault, Problem, Result, Timestamp};
use holdmark_routes::bgp::OriginRoute;
use holdmark_validator::Lookout;
use holdmark_validator::source::Memory;
use ipnet::IpNet;
use serde::{Serialize, Serializer};
use ts_rs::TS;

use crate::{
    AnswerRow, Challenge, Check, Checks, Proof, Record, Registration, ReviewEvent, ReviewEventKind, ReviewRow, Store,
    as_written,
};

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
    /// What an answer must sign. Empty, and null in JSON, for a review that asks for none.
    #[serde(serialize_with = "null_if_empty")]
    #[ts(type = "string | null")]
    pub challenge: String,
    /// The required blocks as they were written: for ROAs, two /24s are not their /23.
    pub blocks: Vec<String>,
    /// The text to send to the holder.
    pub message: String,
    /// Each as the worst of the answers that count has it.
    pub checks: Checks,
    /// What `verify --json` printed: of the worst answer that counts at its last check or, with none, of the last.
    #[ts(type = "VerifyAnswer | null")]
    pub answer: Option<serde_json::Value>,
    /// The event whose evidence has the files of `answer`.
    pub answer_event: Option<i64>,
    /// All that were accepted, the first to have come first.
    pub answers: Vec<AnswerRow>,
    /// What holds at present, the strongest first.
    pub proofs: Vec<Proof>,
    /// What the ROAs last said of each prefix. Empty until they have been looked up.
    pub routes: Vec<OriginRoute>,
    /// The prefixes that ROAs allowed, and no longer do. A decision empties it.
    #[ts(type = "Array<string>")]
    pub withdrawn: Vec<IpNet>,
    /// The same as one check, also while no answer has come. Null without an origin.
    pub roas: Option<Check>,
    /// What came of last looking for the challenge in the registry's records.
    pub registration: Option<Registration>,
    /// Oldest first. Nothing is ever taken out of it.
    pub history: Vec<ReviewEvent>,
    /// Why it is not valid.
    pub problems: Vec<Problem>,
    /// None of them changes the state.
    pub warnings: Vec<Problem>,
}

fn null_if_empty<S: Serializer>(text: &str, serializer: S) -> Result<S::Ok, S::Error> {
    if text.is_empty() { serializer.serialize_none() } else { serializer.serialize_str(text) }
}

/// Gives each review the revocations that have been read since its last check. Says whether there were any.
pub fn show_revocations(reviews: &mut [Record], memory: &dyn Memory, now: Timestamp) -> bool {
    let (mut lookout, mut has_any) = (Lookout::new(memory), false);
    for review in reviews {
        for (id, finding) in review.overtaken(&mut lookout, now) {
            review.answers.iter_mut().filter(|answer| answer.id == id).for_each(|answer| answer.show(&finding));
            has_any = true;
        }
    }
    has_any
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
        show_revocations(std::slice::from_mut(&mut shown), memory, now);
        let (history, routes) = (self.history(review)?, shown.roas().map(|it| it.routes.clone()).unwrap_or_default());
        let mut answers = Vec::new();
        for (at, answer) in shown.answers.iter().enumerate() {
            let (checks, mut report) = (answer.checks(now), self.report_of(answer)?);
            // A check of all reviews looks up their ROAs together, apart from any answer.
            let fields = report.as_mut().and_then(|report| report.as_object_mut()).filter(|_| shown.roas().is_some());
            fields.into_iter().for_each(|fields| _ = fields.insert("routes".into(), serde_json::json!(routes)));
            answers.push(AnswerRow {
                id: answer.id,
                at: answer.came_at,
                counts: shown.counts(at, now),
                state: answer.state(now),
                summary: answer.summary(now),
                outcome: checks.outcome(),
                checks,
                challenge: answer.challenge.map(|it| it.to_string()),
                expires: answer.expires_at,
                report,
            });
        }
        let refusal =
            || history.iter().rfind(|event| event.kind == ReviewEventKind::Refused && event.evidence.is_some());
        let (answer, answer_event) = match shown.lead(now).and_then(|lead| answers.iter().find(|it| it.id == lead.id)) {
            Some(lead) => (lead.report.clone(), Some(lead.id)),
            None if shown.refused.is_some() => (self.refusal_report(review)?, refusal().map(|event| event.id)),
            None => (None, None),
        };
        Ok(Review {
            row: shown.row(now),
            challenge: review.terms.challenge.map(|it| it.to_string()).unwrap_or_default(),
            blocks: as_written(&review.terms.require)?,
            message: review.message(),
            checks: shown.checks(now),
            answer,
            answer_event,
            answers,
            proofs: shown.proofs(&history, now),
            routes,
            withdrawn: shown.roas.iter().flat_map(|roas| roas.lost.clone()).collect(),
            roas: shown.routes_check(now),
            registration: shown.registration.clone(),
            history,
            problems: shown.problems(now).to_vec(),
            warnings: shown.warnings(now),
        })
    }

    /// The reviews whose challenges an answer `signs`, closed ones too.
    pub fn cases(&self, signs: &dyn Fn(&Challenge) -> bool) -> Result<Vec<Record>> {
        Ok(self
            .all()?
            .reviews
            .into_iter()
            .filter(|review| review.terms.challenge.as_ref().is_some_and(signs))
            .collect())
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
