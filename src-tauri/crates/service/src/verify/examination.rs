//! One verification in its two halves: what was given is read, and then judged. A review sets its terms in between.

use holdmark_fetch::Job;
use holdmark_objects::{Checklist, Problem, ProblemKind, Result, Timestamp};
use holdmark_validator::{Case, Judgement, Listing, Path, judge};

use super::gather::{self, Gathered, Reading};
use super::kept::Recalled;
use super::letters::{self, Letter};
use super::received::Received;
use super::route::{Errand, Route};
use super::supplied::Supplied;
use super::{Given, Question, Seeking, VerifyAnswer, arguments, derive, evidence};
use crate::Service;
use crate::cache::Opened;
use crate::output::Output;

/// What a check rested on. Each part is there once its step has been reached.
#[derive(Default)]
pub(super) struct Grounds {
    /// What the report calls the checklist.
    pub(super) label: String,
    pub(super) at: Timestamp,
    /// By the clock, to the millisecond.
    pub(super) started: Timestamp,
    pub(super) seeking: Seeking,
    pub(super) question: Question,
    pub(super) received: Option<Received>,
    pub(super) checklist: Option<Checklist>,
    pub(super) gathered: Option<Gathered>,
    pub(super) letters: Vec<Letter>,
    /// In place of `gathered` and `letters`, for an answer that a review has kept.
    pub(super) recalled: Option<Recalled>,
    pub(super) route: Route,
}

impl Grounds {
    pub(super) fn is_evidence(&self) -> bool {
        self.received.as_ref().is_some_and(|received| received.is_evidence)
    }

    pub(super) fn supplied(&self) -> &[Supplied] {
        self.gathered.as_ref().map_or(&[], |gathered| &gathered.supplied)
    }
}

/// A checklist and its objects, read but not yet judged.
pub(crate) struct Examination<'a> {
    service: &'a Service,
    job: &'a Job,
    pub(super) grounds: Grounds,
    /// What has already shown the checklist to be invalid.
    refusal: Option<Problem>,
    /// The name of a review, other than the one asking, whose challenge it signs.
    pub(super) answers_another: Option<String>,
    /// That of an earlier pass.
    pub(super) earlier: Option<Path>,
}

/// A finished verification, of which evidence can still be saved.
pub(crate) struct Examined {
    pub(crate) answer: VerifyAnswer,
    pub(super) grounds: Grounds,
    pub(crate) judgement: Judgement,
}

impl<'a> Examination<'a> {
    /// `Err` means that the check could not run.
    pub(crate) fn read(
        service: &'a Service,
        given: &Given,
        seeking: Seeking,
        reading: Reading,
        job: &'a Job,
    ) -> Result<Self> {
        Self::start(service, seeking, job, |grounds| {
            grounds.label = given.checklist.label();
            let given = arguments::arranged(given)?;
            grounds.label = given.checklist.label();
            let tals = &grounds.seeking.source.tals;
            grounds.route = Route::new(service.anchors_for(tals)?, !tals.is_empty());
            gather::check_present(&given)?;
            let received = &*grounds.received.insert(Received::of(&given.checklist)?);
            let checklist = &*grounds.checklist.insert(Checklist::decode(&received.der)?);
            let listing = Listing::new(&checklist.claims);
            let gathered = grounds.gathered.insert(gather::gather(&given, received, &listing, reading, job)?);
            grounds.letters = letters::read(&gathered.supplied, &listing, job)?;
            Ok(())
        })
    }

    /// `fill_in` fills in the grounds step by step. A refusal from it is the verdict.
    pub(super) fn start(
        service: &'a Service,
        seeking: Seeking,
        job: &'a Job,
        fill_in: impl FnOnce(&mut Grounds) -> Result<()>,
    ) -> Result<Self> {
        seeking.source.check_mirror()?;
        let mut grounds =
            Grounds { at: seeking.source.time()?, started: Timestamp::now(), seeking, ..Grounds::default() };
        let refusal = match fill_in(&mut grounds) {
            Err(problem) if problem.kind == ProblemKind::Refused && job.check().is_ok() => Some(problem),
            other => other.map(|()| None)?,
        };
        Ok(Self { service, job, grounds, refusal, answers_another: None, earlier: None })
    }

    /// Fails with what has already shown the checklist to be invalid.
    pub(crate) fn check_read(&self) -> Result<()> {
        self.refusal.clone().map_or(Ok(()), Err)
    }

    /// The one way from a checklist to an answer, whoever asks.
    pub(crate) fn judge(mut self, question: Question, opened: Opened<'_>) -> Result<Examined> {
        let lack = question.challenge().and_then(|challenge| self.take_as_answer(challenge));
        let Self { service, job, mut grounds, refusal, earlier, .. } = self;
        grounds.question = question;
        let Grounds { at, seeking, question, received, checklist, gathered, recalled, route, .. } = &mut grounds;
        // Only a refusal leaves either of them out.
        let read = received.as_ref().zip(checklist.as_ref()).ok_or_else(Problem::cancelled);
        let judgement = match refusal.map_or(read, Err) {
            Ok((received, checklist)) => {
                let supplied = gathered.iter().flat_map(|gathered| &gathered.supplied).map(|it| it as _);
                let kept = recalled.iter().flat_map(|recalled| &recalled.objects).map(|it| it as _);
                let objects: Vec<&dyn holdmark_validator::Object> = supplied.chain(kept).collect();
                let case = Case::new(checklist, &objects, *at).requiring(question.required());
                let case = case.objecting(lack.as_slice()).once_valid_by(earlier.as_ref());
                let errand = Errand { service, seeking, received, checklist, opened, job };
                judge(case, |searcher| route.search(errand, searcher))?
            }
            Err(problem) => Judgement::refused(problem),
        };
        let mut answer = derive::answer(&grounds, &judgement);
        service.add_routes(&mut answer, (&grounds.question, &grounds.seeking), grounds.route.given(), opened, job)?;
        Ok(Examined { answer, grounds, judgement })
    }
}

impl Examined {
    /// There is none of what could not even be read.
    pub(crate) fn has_evidence(&self) -> bool {
        self.grounds.received.is_some()
    }

    pub(crate) fn save_evidence(&self, output: Output, job: &Job) -> Result<()> {
        let Self { answer, grounds, judgement } = self;
        let Some(received) = &grounds.received else { return Ok(()) };
        evidence::write(output, &received.der, answer, grounds, judgement.search.as_ref(), job)
    }
}
