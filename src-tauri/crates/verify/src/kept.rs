//! What a review takes from a verification, and brings to the next one.

use std::path::Path;

use holdmark_fetch::anchors::NamedTal;
use holdmark_fetch::stock::Stock;
use holdmark_fetch::{Learning, Local};
use holdmark_formats::{dates, input};
use holdmark_objects::{Checklist, ProblemKind, Result, Tal, Timestamp, when};
use holdmark_reviews::{Currency, Finding, Kept, KeptAnchor, KeptObject};
use holdmark_system::job::Job;
use holdmark_validator::source::Memory;
use holdmark_validator::{Sources, Target};

use crate::derive::{OLD_AFTER_SECONDS, of_files};
use crate::evidence::PackedObjects;
use crate::grounds::{OfFiles, Recalled};
use crate::received::Received;
use crate::route::Route;
use crate::{Examination, Examined, Seeking, World};

impl<'a> Examination<'a> {
    /// As [`Examination::read`], from what a review has kept. Anchors that `seeking` names count in place of its own.
    ///
    /// `usual` are those named, or else the user's.
    pub fn recall(
        world: &'a dyn World,
        kept: Kept,
        seeking: &Seeking,
        usual: &Result<Vec<NamedTal>>,
        job: &'a Job,
    ) -> Result<Self> {
        let are_named = !seeking.source.tals.is_empty();
        let route = match are_named || kept.anchors.is_empty() {
            true => Route::new(usual.clone()?, are_named),
            false => Route::new(anchors_of(&kept)?, true),
        };
        // It is only shown, so its loss must not stop the checks.
        let of_files: OfFiles = serde_json::from_value(kept.of_files).unwrap_or_default();
        let seeking = Seeking { practice: seeking.practice || kept.practice, ..seeking.clone() };
        let mut examination = Self::start(world, seeking, job, |grounds| {
            (grounds.route, grounds.label) = (route, of_files.checklist.clone());
            grounds.recalled = Some(Recalled { objects: kept.objects, of_files });
            grounds.checklist = Some(Checklist::decode(&grounds.received.insert(Received::bare(kept.der)).der)?);
            Ok(())
        })?;
        examination.earlier = Some(kept.path);
        Ok(examination)
    }
}

fn anchors_of(kept: &Kept) -> Result<Vec<NamedTal>> {
    let decode = |it: &KeptAnchor| Ok(NamedTal::new(it.name.clone(), Tal::decode(it.tal.as_bytes())?));
    kept.anchors.iter().map(decode).collect()
}

/// Has the memory learn the CRLs in an evidence zip that was saved at `at`. One that is lost or damaged has none.
pub fn learn_from_evidence(stock: Stock<'_>, zip: &Path, kept: Option<&Kept>, at: Timestamp, job: &Job) -> Result<()> {
    let received = match Received::read(zip) {
        Err(problem) if problem.kind == ProblemKind::Local && input::is_there(zip)? => return Err(problem),
        other => other.ok().filter(|received| received.is_evidence),
    };
    let Some(Received { der, archive: Some((archive, member)), .. }) = received else { return Ok(()) };
    let Ok(checklist) = Checklist::decode(&der) else { return Ok(()) };
    let own = kept.and_then(|kept| anchors_of(kept).ok()).into_iter().flatten();
    let tals: Vec<_> = own.chain(stock.anchors().named_or_usual(&[])?).map(|anchor| anchor.tal).collect();
    let (objects, memory) = (Local::new(PackedObjects::new(&archive, member), job), stock.histories(Learning::ForGood));
    Sources::new(&objects).at_named_time().with_memory(&memory).find_path(Target::checklist(&checklist), &tals, at)?;
    memory.settle()?.map_or(Ok(()), Err)
}

impl Examined {
    /// With the end of the checklist's own certificate: those above it are renewed without its holder.
    ///
    /// `None` if the checklist could not be read.
    pub fn keep(&self) -> Option<(Kept, Timestamp)> {
        let grounds = &self.grounds;
        let (received, checklist) = grounds.received.as_ref().zip(grounds.checklist.as_ref())?;
        let mut kept = Kept::default();
        (kept.der, kept.practice) = (received.der.clone(), grounds.seeking.practice);
        kept.objects = grounds.supplied().iter().map(KeptObject::of).collect();
        kept.anchors =
            grounds.route.named_anchors().iter().map(|it| KeptAnchor::new(it.name.clone(), it.tal.encode())).collect();
        kept.of_files = serde_json::to_value(of_files(checklist, grounds, &self.judgement)).ok()?;
        Some((kept, checklist.envelope.certificate.validity.end))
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
        let mut finding = Finding::new(&self.judgement, self.currency(since.unwrap_or(self.grounds.started)));
        (finding.summary, finding.is_practice) = (report.summary.clone(), report.practice || report.test_bed);
        finding.proviso = (!provisos.is_empty()).then(|| format!("It was judged {}.", provisos.join(", ")));
        finding.report = serde_json::to_value(&self.answer).unwrap_or_default();
        finding
    }

    fn currency(&self, since: Timestamp) -> Currency {
        let path = self.judgement.search.iter().flat_map(|search| &search.path);
        let points: Vec<_> = path.filter_map(|link| link.point.as_deref()).collect();
        if self.grounds.seeking.source.at.is_some() {
            return Currency::Old("It is the data of another time.".into());
        }
        if self.grounds.route.is_packed() {
            return Currency::Old("It is the data in an evidence zip.".into());
        }
        if let Some(earlier_copy) = points.iter().find_map(|point| point.warning.as_ref()) {
            let is_mirror = self.grounds.seeking.source.mirror.is_some();
            return if is_mirror { Currency::Overtaken } else { Currency::Old(earlier_copy.message.clone()) };
        }
        let Some(fetched) = points.iter().filter_map(|point| point.fetched_at()).min() else { return Currency::Live };
        let is_recent = (0..=OLD_AFTER_SECONDS).contains(&(Timestamp::now().as_second() - fetched.as_second()));
        match (fetched.as_millisecond() >= since.as_millisecond() && !self.grounds.seeking.source.offline, is_recent) {
            (true, _) => Currency::Live,
            (false, true) => Currency::Recent(dates::whole_seconds(fetched)),
            (false, false) => Currency::Old(format!("It was fetched on {}.", when::show(fetched))),
        }
    }
}
