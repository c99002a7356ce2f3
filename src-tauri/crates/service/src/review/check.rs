//! Verifies the accepted answers again.

use holdmark_fetch::anchors::NamedTal;
use holdmark_fetch::stock::Opened;
use holdmark_fetch::{Job, Purpose, Unit};
use holdmark_objects::{Problem, Result, Timestamp};
use holdmark_reviews::{CheckReport, Checked, Record, Store, Writing};
use holdmark_system::clock;
use holdmark_verify::Examination;
use serde::Deserialize;
use ts_rs::TS;

use crate::verify::{Question, Seeking};
use crate::{Service, SourceOptions};

/// Has accepted answers verified again.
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
    /// First try with only the manifest, the CRL and the next certificate of each point.
    pub quick: bool,
}

impl Service {
    /// Fetches each point afresh, and once for all the reviews. Nothing is stored if it is cancelled.
    pub fn review_check(&self, request: &CheckRequest, job: &Job) -> Result<CheckReport> {
        let CheckRequest { name, source, practice, quick } = request;
        source.check_mirror()?;
        let (anchors, at) = (
            self.stock().anchors().named_or_usual(&source.tals),
            source.at.as_ref().map(|_| source.time()).transpose()?,
        );
        // A TAL that the user has just named is wrong usage. A stored one is the trouble of the reviews that need it.
        let anchors = if source.tals.is_empty() { anchors } else { Ok(anchors?) };
        let store = name
            .as_ref()
            .map_or_else(|| Store::existing(self.home()), |name| Store::holding(self.home(), name).map(Some));
        let Some(store) = store? else { return Ok(CheckReport::default()) };
        let (mut reviews, failures) = match name {
            Some(name) => (vec![store.find(name)?], Vec::new()),
            None => store.all().map(|all| (all.reviews, all.damaged))?,
        };
        let mut report = CheckReport::default();
        report.failures = failures;
        report.failures.extend(at.is_none().then(|| store.sweep(&reviews).err()).flatten());
        reviews.iter().filter(|_| name.is_some()).for_each(|named| report.note_unwatched(named, clock::now()));
        reviews.retain(Record::is_watched);
        if !reviews.is_empty() {
            let mut seeking = Seeking::default();
            (seeking.source, seeking.practice, seeking.quick) = (source.clone(), *practice, *quick);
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
                Some(at) => report.add_unrecorded(checked, at, clock::now()),
                None => store.change(|| {
                    checked.into_iter().try_for_each(|checked| report.record(checked, &store, clock::now()))
                })?,
            }
        }
        Ok(report.finished())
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
        let all = service.stock().with_sources(&seeking.source, Purpose::Path, memory, job, |sources, network| {
            // A revocation of a minute ago is just what is being looked for.
            network.inspect(|network| network.fetch_afresh());
            let task = job.task("Checking the answers", Unit::Items, Some(reviews.len() as u64));
            let check =
                |review| task.advance(1).and_then(|()| self.check(review, Ok(Opened::new(memory, Some(sources)))));
            reviews.iter().map(check).collect()
        });
        // With no source at all, none of them may go on looking checked.
        all.or_else(|problem| reviews.iter().map(|review| self.check(review, Err(&problem))).collect())
    }

    /// Fails only if the job is cancelled. Any other trouble is this review's alone.
    fn check(&self, review: &Record, opened: Result<Opened<'_>, &Problem>) -> Result<Checked> {
        let mut checked = Checked::new(review);
        if let Err(problem) = self.fill_in(review, &mut checked, opened) {
            self.job.check()?;
            checked.fail(problem, clock::now());
        }
        Ok(checked)
    }

    fn fill_in(&self, review: &Record, checked: &mut Checked, opened: Result<Opened<'_>, &Problem>) -> Result<()> {
        let Self { service, store, writing, job, .. } = self;
        checked.arrival = store.arrival(review)?;
        if review.is_settled() && writing.is_some() {
            return Ok(());
        }
        self.unproved.iter().find(|(name, _)| name == review.name()).map_or(Ok(()), |(_, why)| Err(why.clone()))?;
        let kept = store.kept(checked.arrival)?;
        let question = Question::of_review(review.terms())?;
        let question = if self.has_routes { question } else { question.without_origin() };
        let world = &service.world();
        let examined = Examination::recall(world, kept, &self.seeking, &self.anchors, job)?
            .judge(question, opened.map_err(Clone::clone)?)?;
        checked.take(examined.judgement(), examined.finding(Some(self.started)), writing.is_some());
        let is_blow = checked.is_blow(examined.judgement(), clock::now());
        if let Some((writing, finding)) = writing.as_ref().filter(|_| is_blow).zip(checked.finding.as_mut()) {
            finding.evidence = Some(store.add_evidence(review, writing, |out| examined.save_evidence(out, job))?);
        }
        Ok(())
    }
}
