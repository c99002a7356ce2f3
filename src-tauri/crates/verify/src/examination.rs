//! One verification in its two halves: what was given is read, and then judged. A review sets its terms in between.

use std::cell::RefCell;

use holdmark_fetch::stock::Opened;
use holdmark_formats::input;
use holdmark_objects::{Checklist, Problem, ProblemKind, Result, Timestamp};
use holdmark_reviews::RoaFinding;
use holdmark_system::files::Output;
use holdmark_system::job::Job;
use holdmark_validator::{Case, FileStatus, Judgement, Listing, Object, Path, Verdict, judge};

use crate::fellows::{self, Fellow};
use crate::finder::Finder;
use crate::gather::{self, Reading};
use crate::received::{Received, read_checklist};
use crate::route::{Errand, Realm, Route};
use crate::signed::Search;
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
    /// One for each of the fellows in `grounds`.
    pub(crate) fellows: Vec<Judgement>,
    pub(crate) roas: Option<RoaFinding>,
}

/// What the searches of one verification have come to.
struct Found {
    answer: VerifyAnswer,
    judgement: Judgement,
    fellows: Vec<Judgement>,
    roas: Option<RoaFinding>,
}

impl<'a> Examination<'a> {
    /// `Err` means that the check could not run.
    pub fn read(world: &'a dyn World, given: &Given, seeking: Seeking, reading: Reading, job: &'a Job) -> Result<Self> {
        Self::start(world, seeking, job, |grounds| {
            grounds.label = given.checklist.label();
            let (given, fellows) = arguments::arranged(given)?;
            grounds.label = given.checklist.label();
            let tals = &grounds.seeking.source.tals;
            grounds.route = Route::new(world.stock().anchors().named_or_usual(tals)?, !tals.is_empty());
            gather::check_present(&given)?;
            let received = &*grounds.received.insert(Received::of(&given.checklist)?);
            let checklist = &*grounds.checklist.insert(Checklist::decode(&received.der)?);
            let listing = Listing::new(&checklist.claims);
            let beside = fellows.iter().map(|path| Ok((input::file_name(path), read_checklist(path)?)));
            let others = [received.read_fellows()?, beside.collect::<Result<_>>()?].concat().into_iter();
            grounds.fellows =
                others.map(|(label, der)| Fellow::new(label, der, &grounds.route)).collect::<Result<_>>()?;
            let finder = Finder { given: &given, listing: &listing, fellows: (&fellows, &received.fellows) };
            let gathered = grounds.gathered.insert(gather::gather(&finder, received, reading, job)?);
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
        let challenge = question.challenge().map(|challenge| self.take_as_answer(challenge));
        self.grounds.question = question;
        let Found { answer, judgement, fellows, roas } = match self.fetches_twice() {
            true => self.find_in_one_run(challenge.as_ref(), opened)?,
            false => self.find(challenge.as_ref(), opened)?,
        };
        let mut examined = Examined { answer, grounds: self.grounds, judgement, fellows, roas };
        examined.answer.routes = examined.roas.iter().flat_map(|roas| roas.routes.clone()).collect();
        let checks = examined.checks(challenge.as_ref());
        let answer = &mut examined.answer;
        answer.caveat = answer.caveat.take().or_else(|| checks.lacks_letter(examined.grounds.question.party()));
        (answer.outcome, answer.reason, answer.checks) = (checks.outcome(), checks.reason(), checks);
        Ok(examined)
    }

    /// Whether more than one search may go to the repositories.
    fn fetches_twice(&self) -> bool {
        let Grounds { seeking, question, checklist, fellows, .. } = &self.grounds;
        let is_online = !seeking.source.offline && seeking.source.mirror.is_none();
        let is_public = checklist.as_ref().is_some_and(|checklist| Realm::of(checklist) == Realm::Public);
        is_online && is_public && self.refusal.is_none() && (question.origin().is_some() || !fellows.is_empty())
    }

    fn find_in_one_run(&mut self, challenge: Option<&Search>, opened: Opened<'_>) -> Result<Found> {
        let (world, job, seeking) = (self.world, self.job, self.grounds.seeking.clone());
        let this = RefCell::new(self);
        let (mut found, notices) =
            seeking.in_one_run(world, opened, job, |opened| this.borrow_mut().find(challenge, opened))?;
        found.answer.report.warnings.extend(notices);
        Ok(found)
    }

    fn find(&mut self, challenge: Option<&Search>, opened: Opened<'_>) -> Result<Found> {
        let (mut judgement, mut fellows) = match self.refusal.take() {
            Some(problem) => (Judgement::refused(problem), Vec::new()),
            None => self.judge_all(challenge, opened)?,
        };
        let (mut answer, mut warnings) = (derive::answer(&self.grounds, &judgement, &fellows), Vec::new());
        // A check of reviews looks up the ROAs of all of them together.
        let roas = match answer.has_checklist && self.grounds.recalled.is_none() {
            true => origin::look_up(self.world, (&answer.report, &self.grounds), opened, &mut warnings, self.job)?,
            false => None,
        };
        // That, or another checklist's search, may have fetched a point anew, and with it a revocation.
        let is_one_of_many = roas.is_some() || !fellows.is_empty();
        if is_one_of_many && [&judgement].into_iter().chain(&fellows).any(|judged| self.passed_on_the_cache(judged)) {
            (judgement, fellows) = self.judge_all(challenge, opened)?;
            answer = derive::answer(&self.grounds, &judgement, &fellows);
        }
        answer.report.warnings.extend(warnings);
        Ok(Found { answer, judgement, fellows, roas })
    }

    fn passed_on_the_cache(&self, judgement: &Judgement) -> bool {
        let points = judgement.search.iter().flat_map(|search| &search.path).filter_map(|it| it.point.as_deref());
        judgement.verdict() == Verdict::Valid
            && points.filter_map(|point| point.fetched_at()).any(|fetched| fetched < self.grounds.started)
    }

    /// The fellows go first: what they lack is then an objection to the leading checklist, or a doubt about it.
    fn judge_all(&mut self, challenge: Option<&Search>, opened: Opened<'_>) -> Result<(Judgement, Vec<Judgement>)> {
        let Self { world, job, grounds, earlier, .. } = self;
        let (world, job) = (*world, *job);
        let Grounds { at, seeking, question, received, checklist, fellows, gathered, recalled, route, .. } = grounds;
        // Only a refusal leaves either of them out.
        let (received, checklist) = received.as_ref().zip(checklist.as_ref()).ok_or_else(Problem::cancelled)?;
        let supplied = gathered.iter().flat_map(|gathered| &gathered.supplied).map(|it| it as _);
        let kept = recalled.iter().flat_map(|recalled| &recalled.objects).map(|it| it as _);
        let objects: Vec<&dyn Object> = supplied.chain(kept).collect();
        let errand = Errand { world, seeking, received, checklist, opened, job };

        let (mut required, mut judgements) = (question.required().cloned(), Vec::new());
        for Fellow { checklist: other, route, earlier, .. } in &mut *fellows {
            // A file that fails the leading one is told of once.
            let listing = Listing::new(&checklist.claims);
            let matches = |it: &&dyn Object| listing.find(it.name(), it.digest()).status == FileStatus::Matches;
            let shared: Vec<_> = objects.iter().copied().filter(matches).collect();
            let case = Case::new(other, &shared, *at).once_valid_by(earlier.as_ref());
            judgements.push(judge(case, |searcher| route.search(Errand { checklist: other, ..errand }, searcher))?);
            required = required.map(|required| required.difference(&other.claims.resources));
        }
        let mut objections = fellows::problems(fellows, &judgements, Verdict::Invalid);
        let mut doubts = fellows::problems(fellows, &judgements, Verdict::Undetermined);
        match challenge {
            Some(Search::Absent(problem)) => objections.push(problem.clone()),
            Some(Search::Unsearched(problem)) => doubts.push(problem.clone()),
            Some(Search::Found) | None => {}
        }
        let case = Case::new(checklist, &objects, *at).requiring(required.as_ref());
        let case = case.objecting(&objections).doubting(&doubts).once_valid_by(earlier.as_ref());
        Ok((judge(case, |searcher| route.search(errand, searcher))?, judgements))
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

    /// Each checklist with its anchors and its judgement, the leading one first.
    pub(crate) fn parts(&self) -> impl Iterator<Item = (&Checklist, &Route, &Judgement)> {
        let own = self.grounds.checklist.iter().map(|checklist| (checklist, &self.grounds.route, &self.judgement));
        own.chain(self.grounds.fellows.iter().zip(&self.fellows).map(|(it, judged)| (&it.checklist, &it.route, judged)))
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
        self.grounds.received.as_ref().map_or(Ok(()), |received| evidence::write(output, &received.der, self, job))
    }
}
