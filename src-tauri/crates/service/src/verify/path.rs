//! Chooses the anchors and the source for a checklist, and describes the path that was found.

use holdmark_fetch::{Job, Local, Memory, Purpose};
use holdmark_objects::{Checklist, Fault, Result, TalUri, Timestamp};
use holdmark_validator::{Link, Outcome, Search, Source, Target, find_path};

use super::received::Received;
use super::{LinkKind, PathLink, PointSummary, VerifyReport, VerifyRequest};
use crate::anchors::{NO_ANCHORS, NamedTal};
use crate::evidence::PackedObjects;
use crate::{Service, dates};

const OLD_AFTER_SECONDS: i64 = 600;

const PRACTICE: Fault = Fault::refused(
    "checklist.practice",
    "Ask the sender to sign with their real CA. To check an exercise of your own, add --practice.",
);
const NO_PRACTICE: Fault = Fault::refused(
    "practice.absent",
    "Only the installation that signed it can check it, or one that is given its export with --tal and --mirror.",
);
const AS_OF: Fault =
    Fault::refused("evidence.as-of", "Verify without --offline to learn whether it has been revoked since.");
const PATH_ONLY: Fault =
    Fault::refused("evidence.path-only", "Verify without --offline for the full check.").rule("RFC 9286 section 6.4");
const OLD_DATA: Fault =
    Fault::refused("data.old", "Verify without --offline to learn whether it has been revoked since.");
const TEST_BED: Fault =
    Fault::refused("anchor.test-bed", "Ask for a checklist from the real RPKI before you act on it.");

pub(super) struct Found {
    pub(super) search: Search,
    pub(super) anchor_uri: Option<String>,
}

impl Service {
    pub(super) fn find_path(
        &self,
        request: &VerifyRequest,
        mut anchors: Vec<NamedTal>,
        received: &Received,
        checklist: &Checklist,
        job: &Job,
        report: &mut VerifyReport,
    ) -> Result<Found> {
        let (options, at) = (&request.source, report.checked_at);
        let packed =
            received.archive.as_ref().filter(|_| received.is_evidence && options.offline && options.mirror.is_none());
        let packed = packed.map(|(archive, checklist)| PackedObjects::new(archive, *checklist));
        let mut practice_objects = None;
        if report.practice {
            anchors.retain(|anchor| anchor.is_practice() && !options.tals.is_empty());
            let counts = request.practice || !anchors.is_empty();
            PRACTICE.unless(
                counts,
                "This checklist was signed by a practice CA, which anyone can make for any resources.",
            )?;
            let world = if request.practice || options.mirror.is_none() { self.practice_world(job)? } else { None };
            let (tal, objects) = world.unzip();
            anchors.extend(tal.filter(|_| request.practice).map(|tal| NamedTal { name: "practice".into(), tal }));
            NO_PRACTICE
                .unless(!anchors.is_empty(), "This checklist was signed by a practice CA, and there is none here.")?;
            practice_objects = options.mirror.is_none().then(|| objects.unwrap_or_default());
        }
        NO_ANCHORS.unless(!anchors.is_empty(), "There is no trust anchor.")?;
        let hint = checklist.envelope.certificate.issuer.as_ref().map_or("", |issuer| &issuer.certificate_uri);
        anchors.sort_by_cached_key(|anchor| std::cmp::Reverse(anchor.likeness(hint)));
        if let Some(packed) =
            packed.as_ref().filter(|packed| anchors.iter().any(|anchor| packed.has_anchor(&anchor.tal)))
        {
            anchors.retain(|anchor| packed.has_anchor(&anchor.tal));
        }

        let tals: Vec<_> = anchors.iter().map(|anchor| anchor.tal.clone()).collect();
        let search = |source: &dyn Source| find_path(Target::checklist(checklist), &tals, source, at);
        let is_packed = packed.is_some();
        let search = match (packed, practice_objects) {
            (Some(packed), _) => search(&Local::new(packed, job)),
            (None, Some(objects)) => search(&Local::new(Memory::from_iter(objects), job)),
            (None, None) => self.with_source(options, Purpose::Path, job, search),
        }?;

        let judged = search.path.iter().filter_map(|link| Some(link.point.as_ref()?.at));
        report.checked_at = dates::whole_seconds(judged.fold(at, Timestamp::max));
        let anchor = search.anchor.map(|index| &anchors[index]);
        describe(report, &search, anchor, checklist);
        if is_packed {
            mark_as_packed(report);
        }
        if let Some(age) = report.data_age_seconds.filter(|age| options.offline && *age > OLD_AFTER_SECONDS) {
            report.warnings.push(OLD_DATA.because(format!("The cached data is {} old.", dates::show_span(age))));
        }
        let rsync_uri = |anchor: &NamedTal| {
            anchor.tal.uris.iter().find(|uri| matches!(uri, TalUri::Rsync(_))).map(ToString::to_string)
        };
        Ok(Found { anchor_uri: anchor.and_then(rsync_uri), search })
    }
}

fn describe(report: &mut VerifyReport, search: &Search, anchor: Option<&NamedTal>, checklist: &Checklist) {
    let certificate = &checklist.envelope.certificate;
    let issuer = search.path.last().and_then(|link| link.ca.as_ref()).map(|ca| ca.key().id());
    let reaches_issuer = issuer.is_some() && issuer == certificate.issuer.as_ref().map(|issuer| issuer.key_id);
    let is_broken_above = search.path.iter().any(|link| link.problem.is_some());
    report.resources_validated = search.outcome == Outcome::Valid;
    report.warnings.extend(search.warnings.iter().cloned());
    // A path that merely leads to some holder of the resources is not this checklist's path.
    let Some(anchor) = anchor.filter(|_| reaches_issuer || is_broken_above) else { return };
    report.trust_anchor = Some(anchor.name.clone());
    report.practice |= anchor.is_practice();
    report.test_bed = anchor.is_test_bed();
    if report.test_bed {
        report
            .warnings
            .push(TEST_BED.because(format!("{} is a test bed, where anyone can get any resources.", anchor.name)));
    }
    report.path = search
        .path
        .iter()
        .enumerate()
        .map(|(depth, link)| path_link(link, (depth == 0).then_some(&anchor.name)))
        .collect();
    report.path.push(PathLink {
        kind: LinkKind::Checklist,
        label: "Checklist".into(),
        uri: None,
        key_id: Some(certificate.key_id.to_string()),
        resources: Some(checklist.claims.resources.summary()),
        expires: Some(certificate.validity.end),
        point: None,
        problem: match &search.outcome {
            Outcome::Invalid(problems) if !is_broken_above => problems.first().cloned(),
            _ => None,
        },
    });
    report.expires = report.path.iter().filter_map(|link| link.expires).min();
    report.data_fetched_at = report.path.iter().filter_map(|link| link.point.as_ref()?.fetched_at).min();
    report.data_age_seconds = report.data_fetched_at.map(|time| (dates::now().as_second() - time.as_second()).max(0));
}

fn path_link(link: &Link, anchor_name: Option<&String>) -> PathLink {
    let ca = link.ca.as_ref();
    let publishes_at = || ca.map_or("CA".into(), |ca| format!("CA at {}", ca.access().repository.host_and_port().0));
    PathLink {
        kind: if anchor_name.is_some() { LinkKind::TrustAnchor } else { LinkKind::Ca },
        label: anchor_name.cloned().unwrap_or_else(publishes_at),
        uri: Some(link.uri.clone()),
        key_id: ca.map(|ca| ca.key().id().to_string()),
        resources: ca.map(|ca| ca.resources().summary()),
        expires: ca.map(|ca| ca.validity().end),
        point: ca.zip(link.point.as_ref()).map(|(ca, point)| PointSummary {
            manifest: ca.access().manifest.to_string(),
            manifest_number: point.manifest.number.to_string(),
            this_update: point.manifest.period.start,
            next_update: point.manifest.period.end,
            fetched_at: point.fetched_at().map(dates::whole_seconds),
        }),
        problem: link.problem.clone(),
    }
}

fn mark_as_packed(report: &mut VerifyReport) {
    report.as_of = report.path.iter().filter_map(|link| Some(link.point.as_ref()?.this_update)).min();
    if let Some(time) = report.as_of {
        let message = format!(
            "This verdict is as of {}, the date of the oldest manifest in the zip. A later revocation would not show.",
            dates::show(time)
        );
        report.warnings.push(AS_OF.because(message));
        report.warnings.push(
            PATH_ONLY.because("The zip holds only the path, so the check of each manifest's other files was skipped."),
        );
    }
}
