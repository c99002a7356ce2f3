//! Verifies the accepted answers again, and looks up the reviews' ROAs and records.

use holdmark_fetch::anchors::NamedTal;
use holdmark_fetch::stock::Opened;
use holdmark_fetch::{Job, Unit};
use holdmark_objects::{Problem, Result, Timestamp};
use holdmark_registries::{Rdap, RegistryRecord, blocks_of};
use holdmark_reviews::{Accepted, CheckReport, Checked, Record, Registered, Registration, Store, Writing};
use holdmark_system::clock;
use holdmark_verify::{Examination, RoaScope};
use serde::Deserialize;
use ts_rs::TS;

use crate::lookup::{Asking, records};
use crate::verify::{Question, Seeking};
use crate::{Service, SourceOptions};

/// Has accepted answers verified again.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
pub struct CheckRequest {
    /// Without one, every open review.
    pub name: Option<String>,
    /// Without TALs, each answer is checked under the anchors that it came under. With a time, nothing is recorded.
    pub source: SourceOptions,
    /// Let the practice anchor count, also for answers that came without it.
    pub practice: bool,
    /// First try with only the manifest, the CRL and the next certificate of each point.
    pub quick: bool,
    /// Also look for each review's challenge in the registry's records.
    pub asking: Asking,
}

impl Service {
    /// Fetches each point afresh, and once for all the reviews. Nothing is stored if it is cancelled.
    pub fn review_check(&self, request: &CheckRequest, job: &Job) -> Result<CheckReport> {
        let CheckRequest { name, source, practice, quick, asking } = request;
        let rdap = source.check_mirror().and_then(|()| self.rdap(asking, source))?;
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
        let named = reviews.first().filter(|_| name.is_some()).cloned();
        if let Some(named) = named.as_ref().filter(|_| rdap.is_some()) {
            named.check_open().and_then(|()| Registration::challenge_of(named))?;
        }
        let is_asked = |review: &Record| rdap.is_some() && review.is_open() && review.terms().challenge.is_some();
        reviews.retain(|review| review.is_watched(clock::now()) || review.watches_roas() || is_asked(review));
        if !reviews.is_empty() {
            let mut seeking = Seeking::default();
            (seeking.source, seeking.practice, seeking.quick) = (source.clone(), *practice, *quick);
            // A revocation of a minute ago is just what is being looked for.
            seeking.fresh = true;
            let (writing, started) = (at.is_none().then(|| store.writing()).transpose()?, Timestamp::now());
            let unproved = self.prove_old_revocations(&store, job)?;
            let checker = Checker { service: self, store: &store, writing, seeking, anchors, unproved, started, job };
            let (mut checked, warnings) = checker.check_all(&reviews)?;
            report.warnings.extend(warnings);
            for checked in checked.iter_mut().filter(|checked| at.is_none() && is_asked(checked.review())) {
                match rdap.as_ref().map(|rdap| registration(rdap, checked.review(), job)).transpose() {
                    Ok(found) => checked.registration = found,
                    Err(problem) => {
                        report.unanswered.push(job.check().map(|()| problem.about(checked.review().name()))?)
                    }
                }
            }
            match at {
                Some(at) => report.add_unrecorded(checked, at, clock::now()),
                None => store.change(|| {
                    checked.into_iter().try_for_each(|checked| report.record(checked, &store, clock::now()))
                })?,
            }
        }
        named.iter().for_each(|named| report.note_unchecked(named, clock::now()));
        Ok(report.finished())
    }
}

fn registration(rdap: &Rdap, review: &Record, job: &Job) -> Result<Registration> {
    let blocks = blocks_of(&review.terms().require)?;
    let read =
        |it: RegistryRecord| Registered { label: it.label(), remarks: it.remarks.join("\n"), resources: it.resources };
    let records: Vec<_> = records(rdap, &blocks, job)?.into_iter().map(read).collect();
    Ok(Registration::of(review.terms(), &blocks, &records, clock::now()))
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
    job: &'a Job,
}

impl Checker<'_> {
    /// With the warnings about the ROAs and the network.
    fn check_all(&self, reviews: &[Record]) -> Result<(Vec<Checked>, Vec<Problem>)> {
        let Self { service, seeking, job, .. } = self;
        let memory = &service.memory_for_reviews(&seeking.source);
        let all = seeking.in_one_run(&service.world(), Opened::new(memory, None), job, |opened| {
            let task = job.task("Checking the answers", Unit::Items, Some(reviews.len() as u64));
            let check = |review| task.advance(1).and_then(|()| self.check(review, Ok(opened)));
            let mut all = reviews.iter().map(check).collect::<Result<Vec<_>>>()?;
            self.add_roas(&mut all, opened).map(|warnings| (all, warnings))
        });
        let all = all.map(|((all, warnings), notices)| (all, [warnings, notices].concat()));
        // With no source at all, none of them may go on looking checked.
        all.or_else(|problem| {
            let mut all = reviews.iter().map(|review| self.check(review, Err(&problem))).collect::<Result<Vec<_>>>()?;
            all.iter_mut().for_each(|checked| checked.fail_roas(&problem));
            job.check().map(|()| (all, Vec::new()))
        })
    }

    /// Fails only if the job is cancelled. Any other trouble is that answer's alone.
    fn check(&self, review: &Record, opened: Result<Opened<'_>, &Problem>) -> Result<Checked> {
        let mut checked = Checked::new(review);
        for answer in review.to_check(clock::now()).filter(|answer| !answer.is_revoked() || self.writing.is_none()) {
            if let Err(problem) = self.fill_in((review, answer), &mut checked, opened) {
                self.job.check()?;
                checked.fail(answer, problem, clock::now());
            }
        }
        Ok(checked)
    }

    fn fill_in(
        &self,
        (review, answer): (&Record, &Accepted),
        checked: &mut Checked,
        opened: Result<Opened<'_>, &Problem>,
    ) -> Result<()> {
        let Self { service, store, writing, job, .. } = self;
        self.unproved.iter().find(|(name, _)| name == review.name()).map_or(Ok(()), |(_, why)| Err(why.clone()))?;
        let (kept, world) = ((store.kept(answer)?, store.evidence_of(review, answer.id())?), &service.world());
        let question = Question::of_review(review.terms(), answer.challenge())?;
        let examined = Examination::recall(world, kept, &self.seeking, &self.anchors, job)?
            .judge(question, opened.map_err(Clone::clone)?)?;
        let found = (examined.judgement(), examined.finding(Some(self.started)));
        if let Some((blow, writing)) =
            checked.take(answer, found, writing.as_ref().map(|_| clock::now())).zip(writing.as_ref())
        {
            blow.evidence = Some(store.add_evidence(review, writing, |out| examined.save_evidence(out, job))?);
        }
        Ok(())
    }

    /// Reviews under the same anchors share one walk. Gives its warnings.
    fn add_roas(&self, all: &mut [Checked], opened: Opened<'_>) -> Result<Vec<Problem>> {
        let (mut groups, mut warnings) = (Vec::<(RoaScope, Vec<&mut Checked>)>::new(), Vec::new());
        for checked in all.iter_mut().filter(|checked| checked.review().watches_roas()) {
            match self.scope(checked.review()) {
                Err(problem) => checked.fail_roas(&problem),
                Ok(scope) => match groups.iter_mut().find(|(other, _)| *other == scope) {
                    Some((_, members)) => members.push(checked),
                    None => groups.push((scope, vec![checked])),
                },
            }
        }
        for (scope, members) in groups {
            let terms = members.iter().map(|checked| checked.review().terms());
            let routes: Vec<_> = terms.filter_map(|terms| Some((terms.prefixes(), terms.origin?))).collect();
            let question = (routes.as_slice(), self.seeking.source.time()?);
            let found = scope.find(&self.service.world(), (&self.seeking, opened), question, None, self.job);
            self.job.check()?;
            for checked in members {
                let terms = checked.review().terms();
                match &found {
                    Ok(found) => checked.roas = terms.origin.map(|asn| scope.finding(found, &terms.prefixes(), asn)),
                    Err(problem) => checked.fail_roas(problem),
                }
            }
            warnings.extend(found.into_iter().flat_map(|found| found.warnings));
        }
        Ok(warnings)
    }

    /// That of its last answer or, with none, that in which its ROAs were last looked up.
    fn scope(&self, review: &Record) -> Result<RoaScope> {
        let answer = review.counting(clock::now()).next_back();
        let kept = answer.and_then(|answer| self.store.kept(answer).ok()).map(|kept| (kept.anchors, kept.practice));
        let (anchors, practice) =
            kept.or(review.roas().map(|last| (last.anchors.clone(), last.practice))).unwrap_or_default();
        RoaScope::of_review((&anchors, practice), answer.map(Accepted::is_practice), &self.seeking, &self.anchors)
    }
}
