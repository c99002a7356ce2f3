//! Chooses the trust anchors that count for a checklist, and the source that its path is sought in.

use holdmark_fetch::anchors::{self, NamedTal, is_practice_uri, sort_by_likeness};
use holdmark_fetch::stock::Opened;
use holdmark_fetch::{Memory, Purpose};
use holdmark_objects::{Action, Checklist, Fault, Problem, Result, TalUri};
use holdmark_system::job::Job;
use holdmark_validator::{Search, Searched, Searcher, Sources};

use crate::evidence::PackedObjects;
use crate::received::Received;
use crate::{Seeking, World};

pub(crate) const PRACTICE: Fault = Fault::refused(
    "checklist.practice",
    "Ask the sender to sign with their real CA. To check an exercise of your own, add --practice.",
)
.action(Action::CheckAsPractice);
pub(crate) const NO_PRACTICE: Fault = Fault::refused(
    "practice.absent",
    "Only the installation that signed it can check it, or one that is given its export with --tal and --mirror.",
)
.action(Action::GivePracticeExport);

/// Where a checklist says that it comes from. A false claim only takes anchors away.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Realm {
    Public,
    Practice,
}

impl Realm {
    pub(crate) fn of(checklist: &Checklist) -> Self {
        if is_practice_uri(issuer_hint(checklist)) { Self::Practice } else { Self::Public }
    }
}

fn issuer_hint(checklist: &Checklist) -> &str {
    checklist.envelope.certificate.issuer.as_ref().map_or("", |issuer| &issuer.certificate_uri)
}

/// Where the objects of the path come from.
enum Origin {
    /// An evidence zip, which counts only with `--offline`.
    Packed(PackedObjects),
    /// This installation's practice CA.
    Practice(Memory),
    /// A mirror, the cache or the repositories.
    Usual,
}

/// The anchors that a search was given, in its order.
#[derive(Clone, Default)]
pub(crate) struct Route {
    /// Before they were narrowed.
    given: Vec<NamedTal>,
    anchors: Vec<NamedTal>,
    /// Whether the user gave their TALs in place of the usual ones.
    are_named: bool,
    is_packed: bool,
}

impl Route {
    pub(crate) fn new(anchors: Vec<NamedTal>, are_named: bool) -> Self {
        Self { given: anchors.clone(), anchors, are_named, is_packed: false }
    }

    pub(crate) fn given(&self) -> &[NamedTal] {
        &self.given
    }

    /// Those that the user gave in place of the usual ones.
    pub(crate) fn named_anchors(&self) -> &[NamedTal] {
        if self.are_named { &self.anchors } else { &[] }
    }

    pub(crate) fn anchor(&self, search: &Search) -> Option<&NamedTal> {
        self.anchors.get(search.anchor?)
    }

    /// The rsync address of the trust anchor's certificate, where a mirror would keep it.
    pub(crate) fn anchor_uri(&self, search: &Search) -> Option<&str> {
        self.anchor(search)?.tal.uris.iter().find(|uri| matches!(uri, TalUri::Rsync(_))).map(TalUri::as_str)
    }

    /// Whether the objects came from an evidence zip.
    pub(crate) fn is_packed(&self) -> bool {
        self.is_packed
    }

    /// Narrows the anchors to those that count, and searches under them. A refusal makes the checklist invalid.
    pub(crate) fn search(&mut self, errand: Errand<'_>, searcher: Searcher<'_>) -> Result<Searched> {
        let Errand { world, seeking: seeking @ Seeking { source: options, quick, .. }, opened, job, .. } = errand;
        let origin = self.choose(errand)?;
        self.is_packed = matches!(origin, Origin::Packed(_));
        let tals = anchors::tals(&self.anchors);
        let search = |sources: Sources<'_>| {
            if *quick { searcher.find_quickly(&tals, sources) } else { searcher.find(&tals, sources) }
        };
        match origin {
            // A zip holds no more than the path anyway, and has its own warning for that.
            Origin::Packed(packed) => {
                options.with_files(packed, Some(opened.memory), job, |sources| searcher.find(&tals, sources))
            }
            Origin::Practice(objects) => options.with_files(objects, Some(opened.memory), job, search),
            Origin::Usual => seeking.with_sources(world, opened, job, search),
        }
    }

    fn choose(&mut self, errand: Errand<'_>) -> Result<Origin> {
        let origin = match Realm::of(errand.checklist) {
            Realm::Practice => self.keep_practice(errand)?,
            Realm::Public => Origin::Usual,
        };
        anchors::check_any(&self.anchors)?;
        sort_by_likeness(&mut self.anchors, issuer_hint(errand.checklist));
        let Some(packed) = errand.packed() else { return Ok(origin) };
        if self.anchors.iter().any(|anchor| packed.has_anchor(&anchor.tal)) {
            self.anchors.retain(|anchor| packed.has_anchor(&anchor.tal));
        }
        Ok(Origin::Packed(packed))
    }

    /// A practice anchor counts only if the user has asked for it, by `--practice` or by naming its TAL.
    fn keep_practice(&mut self, Errand { world, seeking, job, .. }: Errand<'_>) -> Result<Origin> {
        let options = &seeking.source;
        self.anchors.retain(|anchor| anchor.is_practice() && self.are_named);
        PRACTICE.unless(
            seeking.practice || !self.anchors.is_empty(),
            "This checklist was signed by a practice CA, which anyone can make for any resources.",
        )?;
        let tree = if seeking.practice || options.mirror.is_none() { world.practice(job)? } else { None };
        let (tal, objects) = tree.unzip();
        self.anchors.extend(tal.filter(|_| seeking.practice).map(|tal| NamedTal::new("practice".into(), tal)));
        NO_PRACTICE
            .unless(!self.anchors.is_empty(), "This checklist was signed by a practice CA, and there is none here.")?;
        Ok(match options.mirror {
            Some(_) => Origin::Usual,
            None => Origin::Practice(objects.into_iter().flatten().collect()),
        })
    }
}

impl Seeking {
    /// Internal: [`Sources::in_one_run`] on the source that this asks for. Nothing is then fetched twice.
    #[doc(hidden)]
    pub fn in_one_run<T>(
        &self,
        world: &dyn World,
        opened: Opened<'_>,
        job: &Job,
        work: impl Fn(Opened<'_>) -> Result<T>,
    ) -> Result<(T, Vec<Problem>)> {
        self.with_sources(world, opened, job, |sources| {
            sources.in_one_run(|sources| work(Opened::new(opened.memory, Some(sources))))
        })
    }

    /// Has `work` read the source that is shared, or else a mirror, the cache or the repositories.
    pub(crate) fn with_sources<T>(
        &self,
        world: &dyn World,
        opened: Opened<'_>,
        job: &Job,
        work: impl Fn(Sources<'_>) -> Result<T>,
    ) -> Result<T> {
        if let Some(sources) = opened.shared {
            return work(sources);
        }
        world.stock().with_sources(&self.source, Purpose::Path, opened.memory, job, |sources, network| {
            network.inspect(|network| network.for_verifying(self.quick, self.full));
            network.filter(|_| self.fresh).inspect(|network| network.fetch_afresh());
            work(sources)
        })
    }
}

/// The verification that a path is sought for.
#[derive(Clone, Copy)]
pub(crate) struct Errand<'a> {
    pub(crate) world: &'a dyn World,
    pub(crate) seeking: &'a Seeking,
    pub(crate) received: &'a Received,
    pub(crate) checklist: &'a Checklist,
    pub(crate) opened: Opened<'a>,
    pub(crate) job: &'a Job,
}

impl Errand<'_> {
    fn packed(&self) -> Option<PackedObjects> {
        let options = &self.seeking.source;
        let counts = self.received.is_evidence && options.offline && options.mirror.is_none();
        let (archive, checklist) = self.received.archive.as_ref().filter(|_| counts)?;
        Some(PackedObjects::new(archive, *checklist))
    }
}
