//! Whether ROAs let one AS announce some prefixes, as `verify --origin` and a review ask. It never changes a verdict.

use holdmark_fetch::Memory;
use holdmark_fetch::anchors::NamedTal;
use holdmark_fetch::stock::Opened;
use holdmark_objects::{Action, Fault, KeyId, Problem, Resources, Result, Timestamp};
use holdmark_reviews::{KeptAnchor, RoaFinding};
use holdmark_routes::OriginState;
use holdmark_routes::bgp::Published;
use holdmark_system::job::Job;
use holdmark_validator::Sources;
use holdmark_validator::published::{self, Voucher};
use ipnet::IpNet;

use crate::kept::{anchors_from, keep_anchors};
use crate::{Grounds, Question, Seeking, VerifyReport, World};

pub(crate) const NO_PREFIX: Fault =
    Fault::refused("origin.no-prefix", "Name the prefixes with --require.").action(Action::NameRequired);

/// Which anchors' ROAs count. Those of the real RPKI, of test beds and of practice are never mixed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Real,
    TestBed,
    Practice,
}

/// Where the ROAs for one question are looked for. Questions with equal ones can share a search.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RoaScope {
    kind: Kind,
    anchors: Vec<Voucher>,
    /// Those that the user named in place of the usual ones.
    named: Vec<KeptAnchor>,
    /// Whether this installation's practice anchor counts.
    practice: bool,
}

impl RoaScope {
    fn new(kind: Kind, anchors: &[NamedTal], named: Vec<KeptAnchor>, practice: bool) -> Self {
        let anchors = anchors.iter().filter(|anchor| Kind::of(anchor) == kind).map(NamedTal::voucher).collect();
        Self { kind, anchors, named, practice }
    }

    /// For a review. Anchors that `seeking` names count in place of those that it has `kept`, and `usual` are those
    /// named, or else the user's. `is_unreal` says whether its answer was under a practice anchor or a test bed.
    pub fn of_review(
        (kept, practice): (&[KeptAnchor], bool),
        is_unreal: Option<bool>,
        seeking: &Seeking,
        usual: &Result<Vec<NamedTal>>,
    ) -> Result<Self> {
        let are_named = !seeking.source.tals.is_empty();
        let anchors = if are_named || kept.is_empty() { usual.clone()? } else { anchors_from(kept)? };
        let (practice, has) = (practice || seeking.practice, |kind| anchors.iter().any(|it| Kind::of(it) == kind));
        let kind = match is_unreal.unwrap_or(practice || !has(Kind::Real) && !anchors.is_empty()) {
            true if practice || has(Kind::Practice) => Kind::Practice,
            true => Kind::TestBed,
            false => Kind::Real,
        };
        Ok(Self::new(kind, &anchors, if are_named { keep_anchors(&anchors) } else { kept.to_vec() }, practice))
    }

    /// Reads only the points of CAs that hold a prefix of these `routes` whole. Practice leads to no fetch.
    ///
    /// A valid route stays so whatever else is published. So the `likeliest` anchor alone, or a relay, may be enough.
    pub fn find(
        &self,
        world: &dyn World,
        (seeking, opened): (&Seeking, Opened<'_>),
        (routes, at): (&[(Vec<IpNet>, u32)], Timestamp),
        likeliest: Option<KeyId>,
        job: &Job,
    ) -> Result<Published> {
        let (mut anchors, options, is_practice) = (self.anchors.clone(), &seeking.source, self.kind == Kind::Practice);
        let is_read = is_practice && (self.practice || !anchors.is_empty() && options.mirror.is_none());
        let (tal, objects) = if is_read { world.practice(job)? } else { None }.unzip();
        anchors.extend(tal.filter(|_| self.practice).map(|tal| NamedTal::new("practice".into(), tal).voucher()));
        let prefixes: Vec<_> = routes.iter().flat_map(|(prefixes, _)| prefixes).copied().collect();
        let is_settled = |found: &Published| {
            routes.iter().map(|(prefixes, origin)| RoaFinding::new(found, prefixes, *origin)).all(|finding| {
                finding.is_current
                    && !finding.is_outside
                    && finding.routes.iter().all(|it| it.state == OriginState::Valid)
            })
        };
        let find = |sources: Sources<'_>| {
            let under = |anchors| published::roas(sources, anchors, at, (&Resources::default(), &prefixes), &drop);
            let first =
                anchors.iter().find(|anchor| Some(anchor.tal.key.id()) == likeliest && options.mirror.is_none());
            let mut found = under(first.map_or(&anchors, std::slice::from_ref))?;
            if !is_settled(&found) {
                let under_others = || (first.is_some() && anchors.len() > 1).then(|| under(&anchors));
                found = sources.insisting(true, || under(&anchors)).or_else(under_others).unwrap_or(Ok(found))?;
            }
            if is_settled(&found) {
                found.warnings.retain(|warning| !published::is_of_relay(warning));
            }
            Ok(found)
        };
        let mut found = match is_practice && options.mirror.is_none() {
            true => options.with_files(objects.into_iter().flatten().collect::<Memory>(), None, job, find),
            false => seeking.with_sources(world, opened, job, find),
        }?;
        found.warnings.extend((self.kind == Kind::TestBed).then(published::test_bed_only));
        Ok(found)
    }

    /// What `found` says of one origin and its prefixes.
    pub fn finding(&self, found: &Published, prefixes: &[IpNet], origin: u32) -> RoaFinding {
        let mut finding = RoaFinding::new(found, prefixes, origin);
        (finding.is_practice, finding.anchors, finding.practice) =
            (self.kind != Kind::Real, self.named.clone(), self.practice);
        finding
    }
}

impl Kind {
    fn of(anchor: &NamedTal) -> Self {
        match (anchor.is_practice(), anchor.is_test_bed()) {
            (true, _) => Self::Practice,
            (_, true) => Self::TestBed,
            _ => Self::Real,
        }
    }
}

/// The required prefixes as they were written or, if nothing is required, those that the checklist has proved.
fn prefixes_at_issue(question: &Question, report: &VerifyReport) -> Result<Vec<IpNet>> {
    match question.as_written() {
        Some(text) => Resources::prefixes_in(text),
        // What is only claimed must not choose the points that are fetched.
        None if report.resources_validated => Resources::prefixes_in(&report.resources.join("\n")),
        None => Ok(Vec::new()),
    }
}

/// `None` unless the question has an origin.
pub(crate) fn look_up(
    world: &dyn World,
    (report, Grounds { question, seeking, route, .. }): (&VerifyReport, &Grounds),
    opened: Opened<'_>,
    warnings: &mut Vec<Problem>,
    job: &Job,
) -> Result<Option<RoaFinding>> {
    let Some(origin) = question.origin() else { return Ok(None) };
    let prefixes = prefixes_at_issue(question, report)?;
    if prefixes.is_empty() {
        let message = format!("AS{origin} was not compared with ROAs, since no prefix is required or proved.");
        warnings.push(NO_PREFIX.because(message));
        return Ok(None);
    }
    let kind = match (report.practice, report.test_bed) {
        (true, _) => Kind::Practice,
        // Without a path nothing says which world the checklist is of, so the real one goes first.
        (_, false) if report.trust_anchor.is_some() || !route.given().iter().all(NamedTal::is_test_bed) => Kind::Real,
        _ => Kind::TestBed,
    };
    let scope = RoaScope::new(kind, route.given(), keep_anchors(route.named_anchors()), seeking.practice);
    let named = route.given().iter().find(|anchor| Some(&anchor.name) == report.trust_anchor.as_ref());
    let (routes, likeliest) = ([(prefixes.clone(), origin)], named.map(|anchor| anchor.tal.key.id()));
    let found = scope.find(world, (seeking, opened), (&routes, report.checked_at), likeliest, job)?;
    let finding = scope.finding(&found, &prefixes, origin);
    warnings.extend(found.warnings);
    Ok(Some(finding))
}
