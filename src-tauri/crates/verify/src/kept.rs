//! What a review takes from a verification, and brings to the next one.

use std::path::{Path, PathBuf};

use holdmark_fetch::anchors::NamedTal;
use holdmark_fetch::stock::Stock;
use holdmark_fetch::{Learning, Local};
use holdmark_formats::input;
use holdmark_objects::constraints::Constraints;
use holdmark_objects::{Checklist, ProblemKind, Result, Tal, Timestamp, when};
use holdmark_reviews::{Checks, Finding, Kept, KeptAnchor, KeptFellow, KeptObject};
use holdmark_system::job::Job;
use holdmark_validator::source::Memory;
use holdmark_validator::{Judgement, Listing, Ruling, Sources, Target};

use crate::derive::of_files;
use crate::evidence::PackedObjects;
use crate::fellows::Fellow;
use crate::finder::Finder;
use crate::gather::gather;
use crate::grounds::{OfFiles, Recalled};
use crate::letters::{self, Letter};
use crate::received::Received;
use crate::route::Route;
use crate::{Content, Examination, Examined, Given, Reading, Seeking, World};

impl<'a> Examination<'a> {
    /// As [`Examination::read`], from what a review has kept. Anchors that `seeking` names count in place of its own.
    ///
    /// `usual` are those named, or else the user's. `evidence` is read only for an answer that an earlier release kept.
    pub fn recall(
        world: &'a dyn World,
        (kept, evidence): (Kept, Option<PathBuf>),
        seeking: &Seeking,
        usual: &Result<Vec<NamedTal>>,
        job: &'a Job,
    ) -> Result<Self> {
        let are_named = !seeking.source.tals.is_empty();
        let route = match are_named || kept.anchors.is_empty() {
            true => Route::new(usual.clone()?, are_named),
            false => Route::new(anchors_from(&kept.anchors)?, true),
        };
        // No verdict rests on it, so its loss must not stop the checks.
        let of_files: OfFiles = serde_json::from_value(kept.of_files.clone()).unwrap_or_default();
        let evidence = evidence.filter(|_| of_files.checks == Checks::default());
        let seeking = Seeking { practice: seeking.practice || kept.practice, ..seeking.clone() };
        let mut examination = Self::start(world, seeking, job, |grounds| {
            let fellow = |it: &KeptFellow| Fellow::new(it.label.clone(), it.der.clone(), &route);
            grounds.fellows = kept.fellows.iter().map(fellow).collect::<Result<_>>()?;
            (grounds.route, grounds.label) = (route, of_files.checklist.clone());
            grounds.recalled = Some(Recalled { objects: kept.objects.clone(), of_files });
            let received = grounds.received.insert(Received::bare(kept.der.clone()));
            let checklist = grounds.checklist.insert(Checklist::decode(&received.der)?);
            // Evidence that is lost leaves the letter unread.
            grounds.letters = evidence.and_then(|zip| letters_in(zip, checklist, job).ok()).unwrap_or_default();
            job.check()
        })?;
        examination.in_review(None, Some(&kept));
        Ok(examination)
    }
}

fn letters_in(zip: PathBuf, checklist: &Checklist, job: &Job) -> Result<Vec<Letter>> {
    let (received, listing) = (Received::read(&zip)?, Listing::new(&checklist.claims));
    let finder = Finder { given: &Given::new(Content::Path(zip)), listing: &listing, fellows: (&[], &[]) };
    letters::read(&gather(&finder, &received, Reading::Once, job)?.supplied, &listing, job)
}

pub(crate) fn anchors_from(kept: &[KeptAnchor]) -> Result<Vec<NamedTal>> {
    let decode = |it: &KeptAnchor| {
        let mut anchor = NamedTal::new(it.name.clone(), Tal::decode(it.tal.as_bytes())?);
        anchor.constraints = it.constraints.as_deref().map_or(Ok(anchor.constraints), Constraints::parse)?;
        Ok(anchor)
    };
    kept.iter().map(decode).collect()
}

pub(crate) fn keep_anchors(anchors: &[NamedTal]) -> Vec<KeptAnchor> {
    anchors.iter().map(|it| KeptAnchor::new(it.name.clone(), it.tal.encode(), it.constraints.encode())).collect()
}

/// Has the memory learn the CRLs in an evidence zip that was saved at `at`. One that is lost or damaged has none.
pub fn learn_from_evidence(stock: Stock<'_>, zip: &Path, kept: Option<&Kept>, at: Timestamp, job: &Job) -> Result<()> {
    let received = match Received::read(zip) {
        Err(problem) if problem.kind == ProblemKind::Local && input::is_there(zip)? => return Err(problem),
        other => other.ok().filter(|received| received.is_evidence),
    };
    let Some(Received { der, archive: Some((archive, member)), .. }) = received else { return Ok(()) };
    let Ok(checklist) = Checklist::decode(&der) else { return Ok(()) };
    let own = kept.and_then(|kept| anchors_from(&kept.anchors).ok()).into_iter().flatten();
    let tals: Vec<_> = own.chain(stock.anchors().named_or_usual(&[])?).map(|anchor| anchor.tal).collect();
    let (objects, memory) = (Local::new(PackedObjects::new(&archive, member), job), stock.histories(Learning::ForGood));
    Sources::new(&objects).at_named_time().with_memory(&memory).find_path(Target::checklist(&checklist), &tals, at)?;
    memory.settle()?.map_or(Ok(()), Err)
}

impl Examined {
    /// With the first end of its checklists' own certificates: those above them are renewed without their holder.
    ///
    /// `None` if the checklist could not be read.
    pub fn keep(&self) -> Option<(Kept, Timestamp)> {
        let grounds = &self.grounds;
        let (received, checklist) = grounds.received.as_ref().zip(grounds.checklist.as_ref())?;
        let mut kept = Kept::default();
        (kept.der, kept.practice) = (received.der.clone(), grounds.seeking.practice);
        kept.objects = grounds.supplied().iter().map(KeptObject::of).collect();
        kept.anchors = keep_anchors(grounds.route.named_anchors());
        let fellow = |(it, judgement): (&Fellow, &Judgement)| {
            let path =
                if let Ruling::Valid(valid) = &judgement.ruling { valid.path().clone() } else { Default::default() };
            KeptFellow::new(it.label.clone(), it.der.clone(), &path)
        };
        kept.fellows = grounds.fellows.iter().zip(&self.fellows).map(fellow).collect();
        kept.of_files = serde_json::to_value(of_files(checklist, grounds, &self.judgement)).ok()?;
        Some((kept, self.parts().map(|(it, ..)| it.envelope.certificate.validity.end).min()?))
    }

    /// `since` is when the fetches began that count as made for it, if that was before it was read.
    pub fn finding(&self, since: Option<Timestamp>) -> Finding {
        let (report, source) = (&self.answer.report, &self.grounds.seeking.source);
        let provisos = [
            source.at.as_ref().map(|_| format!("for {}", when::show(report.checked_at))),
            source.mirror.as_ref().map(|_| "from a mirror".into()),
            source.offline.then(|| "offline".into()),
        ];
        let provisos: Vec<String> = provisos.into_iter().flatten().collect();
        let currency = self.currency(since.unwrap_or(self.grounds.started));
        let mut finding = Finding::new(&self.judgement, &Vec::from_iter(&self.fellows), currency);
        (finding.checks, finding.roas) = (Some(self.answer.checks.clone()), self.roas.clone());
        finding.is_of_now = source.at.is_none();
        (finding.summary, finding.is_practice) = (report.summary.clone(), report.practice || report.test_bed);
        finding.proviso = (!provisos.is_empty()).then(|| format!("It was judged {}.", provisos.join(", ")));
        finding.report = serde_json::to_value(&self.answer).unwrap_or_default();
        finding
    }
}
