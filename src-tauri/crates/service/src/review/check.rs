//! Verifies the accepted answers again.

use holdmark_fetch::{Job, Purpose, Unit};
use holdmark_objects::{Fault, Problem, ProblemKind, Result, Timestamp};
use holdmark_reviews::{Finding, Input, Record, Store, Writing, step};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::{ReviewRow, ReviewState, find};
use crate::anchors::NamedTal;
use crate::cache::Opened;
use crate::verify::{Examination, Question, Seeking, Verdict};
use crate::{Service, SourceOptions, dates};

const NOT_RECORDED: Fault = Fault::refused("review.not-recorded", "Check as of now to bring the reviews up to date.");
const NOTHING: Fault =
    Fault::refused("review.nothing-to-check", "Only an open review with an accepted answer is checked.");

/// For [`Service::review_check`].
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
pub struct CheckRequest {
    /// Without one, every open review. With one, its origin is compared with the ROAs again too.
    pub name: Option<String>,
    /// Without TALs, each answer is checked under the anchors that it came under. With a time, nothing is recorded.
    pub source: SourceOptions,
    /// Let the practice anchor count, also for answers that came without it.
    pub practice: bool,
    /// As [`Seeking::quick`].
    pub quick: bool,
}

/// A review that was checked.
#[derive(Clone, Debug, Serialize, TS)]
#[non_exhaustive]
pub struct CheckedReview {
    /// Its keys stand beside the others in JSON.
    #[serde(flatten)]
    pub row: ReviewRow,
    /// Its state before this check.
    pub was: ReviewState,
    /// Why it is not valid.
    pub problems: Vec<Problem>,
}

/// What a check found.
#[derive(Clone, Debug, Default, Serialize, TS)]
#[non_exhaustive]
pub struct CheckReport {
    /// The open reviews that have an accepted answer.
    pub reviews: Vec<CheckedReview>,
    /// The first problem of each that is not valid, with its name, and then the `failures`.
    pub problems: Vec<Problem>,
    /// What went wrong on this computer. None of it has stopped the other reviews' checks.
    pub failures: Vec<Problem>,
    /// Coming expiries, and a named review that had nothing to check.
    pub warnings: Vec<Problem>,
}

/// One review's check, before it is stored.
struct Checked {
    review: Record,
    /// Of the answer that was checked, which another may since have replaced.
    arrival: Option<i64>,
    /// `None` for an answer that is revoked, and so needs no more checks.
    finding: Option<Finding>,
    failures: Vec<Problem>,
    warnings: Vec<Problem>,
}

impl Service {
    /// Fetches each point afresh, and once for all the reviews. Nothing is stored if it is cancelled.
    pub fn review_check(&self, request: &CheckRequest, job: &Job) -> Result<CheckReport> {
        let CheckRequest { name, source, practice, quick } = request;
        source.check_mirror()?;
        let (anchors, at) = (self.anchors_for(&source.tals), source.at.as_ref().map(|_| source.time()).transpose()?);
        // A TAL that the user has just named is wrong usage. A stored one is the trouble of the reviews that need it.
        let anchors = if source.tals.is_empty() { anchors } else { Ok(anchors?) };
        let store = name.as_ref().map_or_else(|| Store::existing(self.home()), |name| self.store_with(name).map(Some));
        let Some(store) = store? else { return Ok(CheckReport::default()) };
        let (mut reviews, failures) = match name {
            Some(name) => (vec![find(&store, name)?], Vec::new()),
            None => store.all().map(|all| (all.reviews, all.damaged))?,
        };
        let mut report = CheckReport { failures, ..CheckReport::default() };
        report.failures.extend(at.is_none().then(|| store.sweep(&reviews).err()).flatten());
        if let Some(review) = reviews.first().filter(|review| name.is_some() && !review.is_watched()) {
            let state = review.state(dates::now()).word();
            report
                .warnings
                .push(NOTHING.because(format!("Nothing was checked: the review {} is {state}.", review.name())));
        }
        reviews.retain(Record::is_watched);
        if !reviews.is_empty() {
            let seeking = Seeking { source: source.clone(), practice: *practice, quick: *quick };
            let (writing, started) = (at.is_none().then(|| store.writing()).transpose()?, Timestamp::now());
            let checker = Checker {
                service: self,
                store: &store,
                writing,
                seeking,
                anchors,
                unproved: self.prove_old_revocations(&store, job)?,
                started,
                has_routes: name.is_some(),
                job,
            };
            let checked = checker.check_all(&reviews)?;
            match at {
                Some(at) => report.add_unrecorded(checked, at),
                None => store.change(|| checked.into_iter().try_for_each(|checked| report.record(checked, &store)))?,
            }
        }
        let mut seen = std::collections::HashSet::new();
        report.failures.retain(|failure| seen.insert(failure.message.clone()));
        let untold =
            report.failures.iter().filter(|failure| !report.problems.contains(failure)).cloned().collect::<Vec<_>>();
        report.problems.extend(untold);
        Ok(report)
    }
}

struct Checker<'a> {
    service: &'a Service,
    store: &'a Store,
    /// `None` if nothing is to be recorded.
    writing: Option<Writing>,
    seeking: Seeking,
    anchors: Result<Vec<NamedTal>>,
    /// Reviews by name whose old evidence may prove a revocation, and could not be read.
    unproved: Vec<(String, Problem)>,
    started: Timestamp,
    has_routes: bool,
    job: &'a Job,
}

impl Checker<'_> {
    fn check_all(&self, reviews: &[Record]) -> Result<Vec<Checked>> {
        let Self { service, seeking, job, .. } = self;
        let memory = &service.memory_for_reviews(&seeking.source);
        let all = service.with_sources(&seeking.source, Purpose::Path, memory, job, |sources, network| {
            // A revocation of a minute ago is just what is being looked for.
            network.inspect(|network| network.fetch_afresh());
            let task = job.task("Checking the answers", Unit::Items, Some(reviews.len() as u64));
            let check = |review| {
                task.advance(1).and_then(|()| self.check(review, Ok(Opened { memory, shared: Some(sources) })))
            };
            reviews.iter().map(check).collect()
        });
        // With no source at all, none of them may go on looking checked.
        all.or_else(|problem| reviews.iter().map(|review| self.check(review, Err(&problem))).collect())
    }

    /// Fails only if the job is cancelled. Any other trouble is this review's alone.
    fn check(&self, review: &Record, opened: Result<Opened<'_>, &Problem>) -> Result<Checked> {
        let (arrival, finding, failures, warnings) = Default::default();
        let mut checked = Checked { review: review.clone(), arrival, finding, failures, warnings };
        if let Err(problem) = self.fill_in(&mut checked, opened) {
            self.job.check()?;
            let finding = checked.finding.get_or_insert_with(|| Finding::trouble(&problem));
            let after = step(review, Input::Check(finding), dates::now()).review;
            checked.failures.push(after.trouble().unwrap_or_else(|| problem.about(review.name())));
        }
        Ok(checked)
    }

    fn fill_in(&self, checked: &mut Checked, opened: Result<Opened<'_>, &Problem>) -> Result<()> {
        let (Self { service, store, writing, job, .. }, review) = (self, &checked.review);
        checked.arrival = store.arrival(review)?;
        if review.is_settled() && writing.is_some() {
            return Ok(());
        }
        self.unproved.iter().find(|(name, _)| name == review.name()).map_or(Ok(()), |(_, why)| Err(why.clone()))?;
        let kept = store.kept(checked.arrival)?;
        let question = Question::of_review(review.terms())?;
        let question = if self.has_routes { question } else { question.without_origin() };
        let examined = Examination::recall(service, kept, &self.seeking, &self.anchors, job)?
            .judge(question, opened.map_err(Clone::clone)?)?;
        for warning in examined.judgement.search.iter().flat_map(|search| &search.warnings) {
            match warning.kind {
                ProblemKind::Local => checked.failures.push(warning.clone()),
                // With no record to look at afterwards, they are told at once.
                _ => checked.warnings.extend(writing.is_none().then(|| warning.clone().about(review.name()))),
            }
        }
        let finding = checked.finding.insert(examined.finding(Some(self.started)));
        let is_blow = examined.judgement.verdict() == Verdict::Invalid
            && !step(review, Input::Check(finding), dates::now()).events.is_empty();
        if let Some(writing) = writing.as_ref().filter(|_| is_blow) {
            finding.evidence = Some(store.add_evidence(review, writing, |out| examined.save_evidence(out, job))?);
        }
        Ok(())
    }
}

impl CheckReport {
    /// Fails only if the store as a whole does.
    fn record(&mut self, Checked { review, arrival, finding, failures, .. }: Checked, store: &Store) -> Result<()> {
        let Some(before) = store.again(&review)?.filter(Record::is_watched) else { return Ok(()) };
        self.failures.extend(failures);
        let now = dates::now();
        // Another process may have taken a new answer meanwhile.
        let is_same = store.arrival(&before)? == arrival;
        let after = match finding.filter(|_| is_same) {
            Some(mut finding) => {
                finding.allow_for(&review, &before);
                store.apply(&before, Input::Check(&finding), None, now)?.review
            }
            None => before.clone(),
        };
        self.add(&after, before.state(now), now);
        Ok(())
    }

    fn add_unrecorded(&mut self, all: Vec<Checked>, at: Timestamp) {
        for Checked { review, finding, failures, warnings, .. } in all {
            let then = finding.map_or_else(|| review.clone(), |finding| review.as_of(&finding, at));
            self.add(&then, review.state(dates::now()), at);
            self.failures.extend(failures);
            self.warnings.extend(warnings);
        }
        let valid = self.reviews.iter().filter(|review| review.row.state == ReviewState::Valid).count();
        let message = format!(
            "As of {}, {valid} of {} answers were valid. Nothing has been recorded.",
            dates::show(at),
            self.reviews.len()
        );
        self.warnings.insert(0, NOT_RECORDED.because(message));
    }

    fn add(&mut self, review: &Record, was: ReviewState, now: Timestamp) {
        let problems = review.problems().to_vec();
        self.problems.extend(review.trouble().or_else(|| Some(problems.first()?.clone().about(review.name()))));
        self.warnings.extend(review.warnings(now).into_iter().map(|warning| warning.about(review.name())));
        self.reviews.push(CheckedReview { row: review.row(now), was, problems });
    }
}
