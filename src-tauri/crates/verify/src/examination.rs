//! One verification in its two halves: what was given is read, and then judged. A review sets its terms in between.

use holdmark_fetch::stock::Opened;
use holdmark_objects::{Checklist, Problem, ProblemKind, Result, Timestamp};
use holdmark_system::files::Output;
use holdmark_system::job::Job;
use holdmark_validator::{Case, Judgement, Listing, Path, judge};

use crate::gather::{self, Reading};
use crate::received::Received;
use crate::route::{Errand, Route};
use crate::{Given, Grounds, Question, Seeking, VerifyAnswer, World, arguments, derive, evidence, letters, origin};

/// A checklist and its objects, read but not yet judged.
pub struct Examination<'a> {
    world: &'a dyn World,
    job: &'a Job,
    pub(crate) grounds: Grounds,
    /// What has already shown the checklist to be invalid.
    refusal: Option<Problem>,
    /// The name of a review, other than the one asking, whose challenge it signs.
    pub(crate) answers_another: Option<String>,
    /// That of an earlier pass.
    pub(crate) earlier: Option<Path>,
}

/// A finished verification, of which evidence can still be saved.
pub struct Examined {
    pub(crate) answer: VerifyAnswer,
    pub(crate) grounds: Grounds,
    pub(crate) judgement: Judgement,
}

impl<'a> Examination<'a> {
    /// `Err` means that the check could not run.
    pub fn read(world: &'a dyn World, given: &Given, seeking: Seeking, reading: Reading, job: &'a Job) -> Result<Self> {
        Self::start(world, seeking, job, |grounds| {
            grounds.label = given.checklist.label();
            let given = arguments::arranged(given)?;
            grounds.label = given.checklist.label();
            let tals = &grounds.seeking.source.tals;
            grounds.route = Route::new(world.stock().anchors().named_or_usual(tals)?, !tals.is_empty());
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
    pub(crate) fn start(
        world: &'a dyn World,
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
        Ok(Self { world, job, grounds, refusal, answers_another: None, earlier: None })
    }

    /// Fails with what has already shown the checklist to be invalid.
    pub fn check_read(&self) -> Result<()> {
        self.refusal.clone().map_or(Ok(()), Err)
    }

    /// The one way from a checklist to an answer, whoever asks.
    pub fn judge(mut self, question: Question, opened: Opened<'_>) -> Result<Examined> {
        let lack = question.challenge().and_then(|challenge| self.take_as_answer(challenge));
        let Self { world, job, mut grounds, refusal, earlier, .. } = self;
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
                let errand = Errand { world, seeking, received, checklist, opened, job };
                judge(case, |searcher| route.search(errand, searcher))?
            }
            Err(problem) => Judgement::refused(problem),
        };
        let mut answer = derive::answer(&grounds, &judgement);
        origin::add_routes(
            world,
            &mut answer,
            (&grounds.question, &grounds.seeking),
            grounds.route.given(),
            opened,
            job,
        )?;
        Ok(Examined { answer, grounds, judgement })
    }
}

impl Examined {
    /// What is to be shown. Nothing may be decided from it.
    pub fn into_answer(self) -> VerifyAnswer {
        self.answer
    }

    /// What may be decided from.
    pub fn judgement(&self) -> &Judgement {
        &self.judgement
    }

    /// False if what was given is no checklist, or holds several.
    pub fn has_checklist(&self) -> bool {
        self.answer.has_checklist
    }

    /// There is none of what could not even be read.
    pub fn has_evidence(&self) -> bool {
        self.grounds.received.is_some()
    }

    /// Reads the objects again, and fails if one has changed since.
    pub fn save_evidence(&self, output: Output, job: &Job) -> Result<()> {
        let Self { answer, grounds, judgement } = self;
        let Some(received) = &grounds.received else { return Ok(()) };
        evidence::write(output, &received.der, answer, grounds, judgement.search.as_ref(), job)
    }
}
