//! Whether ROAs let one AS announce some prefixes, as `verify --origin` asks. It never changes a verdict.

use holdmark_fetch::anchors::NamedTal;
use holdmark_fetch::stock::Opened;
use holdmark_fetch::{Memory, Purpose};
use holdmark_objects::{Action, Fault, Resources, Result, Tal};
use holdmark_routes::bgp::OriginRoute;
use holdmark_system::job::Job;
use holdmark_validator::{Sources, published};
use ipnet::IpNet;

use crate::{Question, Seeking, VerifyAnswer, VerifyReport, World};

pub(crate) const NO_PREFIX: Fault =
    Fault::refused("origin.no-prefix", "Name the prefixes with --require.").action(Action::NameRequired);

/// The required prefixes as they were written or, if nothing is required, those that the checklist has proved.
fn prefixes_at_issue(question: &Question, report: &VerifyReport) -> Result<Vec<IpNet>> {
    match question.as_written() {
        Some(text) => Resources::prefixes_in(text),
        // What is only claimed must not choose the points that are fetched.
        None if report.resources_validated => Resources::prefixes_in(&report.resources.join("\n")),
        None => Ok(Vec::new()),
    }
}

/// Fills in `routes` if the question has an origin, and adds their warnings. `anchors` are all that may count.
pub(crate) fn add_routes(
    world: &dyn World,
    answer: &mut VerifyAnswer,
    (question, seeking): (&Question, &Seeking),
    anchors: &[NamedTal],
    opened: Opened<'_>,
    job: &Job,
) -> Result<()> {
    let Some(origin) = question.origin().filter(|_| answer.has_checklist) else { return Ok(()) };
    let (report, options) = (&mut answer.report, &seeking.source);
    let prefixes = prefixes_at_issue(question, report)?;
    if prefixes.is_empty() {
        let message = format!("AS{origin} was not compared with ROAs, since no prefix is required or proved.");
        report.warnings.push(NO_PREFIX.because(message));
        return Ok(());
    }
    // Without a path nothing says which world the checklist is of, so the real one goes first.
    let is_test_bed = report.test_bed || report.trust_anchor.is_none() && anchors.iter().all(NamedTal::is_test_bed);
    let (tals, practice) = realm_of(world, seeking, anchors, report.practice, is_test_bed, job)?;
    // Only the points of CAs that hold one of the prefixes whole are read.
    let (none, at) = (Resources::default(), report.checked_at);
    let find = |sources: Sources<'_>| published::roas(sources, &tals, at, (&none, &prefixes), &drop);
    let found = match (practice.filter(|_| options.mirror.is_none()), opened.shared) {
        (Some(objects), _) => options.with_files(objects, None, job, find),
        (None, Some(sources)) => find(sources),
        (None, None) => {
            world.stock().with_sources(options, Purpose::Path, opened.memory, job, |sources, _| find(sources))
        }
    }?;
    let route = |prefix: &IpNet| OriginRoute::new(&found.roas, *prefix, Some(origin), format!("AS{origin}"));
    answer.routes = prefixes.iter().map(route).collect();
    report.warnings.extend(found.warnings);
    report.warnings.extend((is_test_bed && !report.practice).then(published::test_bed_only));
    Ok(())
}

/// The anchors of the checklist's own world: real, a test bed or practice. The last leads to no fetch.
fn realm_of(
    world: &dyn World,
    seeking: &Seeking,
    anchors: &[NamedTal],
    is_practice: bool,
    is_test_bed: bool,
    job: &Job,
) -> Result<(Vec<Tal>, Option<Memory>)> {
    let counts = |it: &&NamedTal| it.is_practice() == is_practice && (is_practice || it.is_test_bed() == is_test_bed);
    let mut tals: Vec<_> = anchors.iter().filter(counts).map(|it| it.tal.clone()).collect();
    if !is_practice {
        return Ok((tals, None));
    }
    let is_read = seeking.practice || (!tals.is_empty() && seeking.source.mirror.is_none());
    let (tal, objects) = if is_read { world.practice(job)? } else { None }.unzip();
    tals.extend(tal.filter(|_| seeking.practice));
    Ok((tals, Some(objects.into_iter().flatten().collect())))
}
