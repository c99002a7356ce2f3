//! Chooses the copy of a point: the current one, the other transport's, or the last good one (RFC 9286 section 6.6).
//!
//! Whatever the CA has signed is remembered on the way, also from a copy that fails.

use std::cell::Cell;
use std::sync::Arc;

use holdmark_objects::{Fault, Manifest, Problem, Result, Timestamp, when};

use super::{Point, Sighting, excerpt, fault, read_listed};
use crate::clock::Drift;
use crate::history::{Bar, History, Lesson, Standing};
use crate::{Completeness, Copies, Folder, Freshness, LastGood, Sources, ValidCa};

const ELSEWHERE: Fault = fault("manifest.elsewhere", "RFC 9286 section 6.1");
const EARLIER_COPY: Fault =
    Fault::refused("point.earlier-copy", "Check again later: a newer revocation would not have been seen.")
        .rule("RFC 9286 section 6.6");

/// How much of the manifest's list the caller will look at.
#[derive(Clone, Copy)]
pub(crate) enum Need<'a> {
    All,
    /// The CRL, and this file if it is listed.
    One(Option<&'a str>),
}

/// Why a point is opened, which decides what a second copy is worth.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Errand {
    /// It is one of a whole tree.
    Tree,
    /// It is on the way to some routes that were asked about.
    Routes,
    /// It is the issuer's, or under the anchor that the checklist points to.
    LikelyPath,
    /// It merely holds the resources, as the top of every registry does.
    OtherPath,
}

/// Which point to open, and how.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub(crate) sources: Sources<'a>,
    pub(crate) ca: &'a ValidCa,
    pub(crate) freshness: Freshness,
    pub(crate) at: Timestamp,
    pub(crate) need: Need<'a>,
    pub(crate) errand: Errand,
}

/// What is known of a CA beyond the copy in use. It is there even if no copy could be used.
#[derive(Default)]
pub(crate) struct Known {
    pub(crate) history: History,
    /// The latest copy that was genuine but failed.
    pub(crate) failed: Option<Sighting>,
}

impl Point {
    /// Opens the current copy, or else the last good one. `read` must check every listed file, and may use them.
    pub(crate) fn load<T>(
        request: Request<'_>,
        read: impl Fn(&Self, &History) -> Result<T> + Copy,
    ) -> (Result<(Self, T)>, Known) {
        let Request { sources, ca, freshness, .. } = request;
        if let Err(problem) = check_same_folder(ca) {
            return (Err(problem), Known::default());
        }
        let mut copies = sources.objects.copies(ca, freshness);
        let at = sources.clock.time(request.at);
        let mut loader = Loader::new(Request { at, ..request }, &mut copies.last_good, read);
        let chosen = loader.choose(copies);
        // A copy is not recent once a later manifest has been seen, as by a quick check or in a zip.
        if loader.is_behind.get() && freshness == Freshness::Recent && sources.fetcher.could_be_fresher() {
            return Self::load(Request { freshness: Freshness::Now, ..request }, read);
        }
        (chosen, loader.known)
    }
}

/// A copy that passed every check.
struct Passed<T> {
    point: Point,
    value: T,
    standing: Standing,
}

struct Loader<'a, R> {
    request: Request<'a>,
    read: R,
    /// `None` if the source keeps no proofs.
    proved: Option<Vec<u8>>,
    known: Known,
    /// A tree has no use for a history that nobody stores.
    is_learning: bool,
    /// Set once a copy is met that is older than a manifest seen before.
    is_behind: Cell<bool>,
}

impl<'a, T, R: Fn(&Point, &History) -> Result<T>> Loader<'a, R> {
    fn new(request: Request<'a>, last_good: &mut Option<LastGood>, read: R) -> Self {
        let Request { sources, ca, errand, .. } = request;
        let proved = last_good.as_mut().map(|last| std::mem::take(&mut last.proved)).unwrap_or_default();
        let stored = History::of(sources, ca);
        let is_learning = stored.is_some() || errand != Errand::Tree;
        let history = stored.or_else(|| Some(History::from_last_good(&ca.access().manifest, last_good.as_ref()?)));
        let known = Known { history: history.unwrap_or_default(), failed: None };
        let proved = sources.keeper.is_some_and(|keeper| keeper.keeps_proofs()).then_some(proved);
        Self { request, read, proved, known, is_learning, is_behind: Cell::default() }
    }

    fn choose(&mut self, Copies { current, fetch_failure, last_good }: Copies) -> Result<(Point, T)> {
        let last_good = last_good.map(|last| (last.this_update, Arc::<dyn Folder>::from(last.folder)));
        // The memory may have been put back from an older copy than the cache.
        if let Some((this_update, folder)) = &last_good
            && !self.known.history.has_reached(&self.request.ca.access().manifest, *this_update)
        {
            self.salvage(folder.clone());
        }
        let may_be_behind = current.as_ref().map_or(last_good.is_some(), |folder| folder.relay().is_some());
        let direct = if may_be_behind { self.read_direct_copies() } else { Vec::new() };
        let chosen = current.and_then(|folder| match self.attempt(folder) {
            Ok(passed) => Ok((passed, fetch_failure.clone())),
            Err(problem) => self.other_transport(problem).map(|passed| (passed, None)),
        });
        match chosen {
            Ok((passed, cause)) => {
                self.keep(&passed);
                Ok(self.finish(passed, cause))
            }
            Err(problem) => {
                let cause = fetch_failure.unwrap_or(problem);
                let mut earlier =
                    direct.into_iter().map(|it| (it, Bar::Last)).chain(last_good.map(|(_, it)| (it, Bar::LastWhole)));
                match earlier.find_map(|(folder, bar)| self.check(folder, bar).ok()) {
                    Some(passed) => Ok(self.finish(passed, Some(cause))),
                    None => Err(cause),
                }
            }
        }
    }

    /// A snapshot brings thousands of points that nothing has read. What they show must count against a relay's copy,
    /// and against the last good one where a relay gives none.
    fn read_direct_copies(&mut self) -> Vec<Arc<dyn Folder>> {
        let Request { sources, ca, errand, .. } = self.request;
        let all: Vec<_> = sources.objects.direct_copies(ca).into_iter().map(Arc::<dyn Folder>::from).collect();
        for folder in &all {
            if !folder.fetched_at().is_some_and(|then| self.known.history.has_reached(&ca.access().manifest, then)) {
                self.salvage(folder.clone());
                // A tree learns into the memory alone.
                if let Some(history) = (errand == Errand::Tree).then(|| History::of(sources, ca)).flatten() {
                    self.known.history = history;
                }
            }
        }
        all
    }

    /// Every check of RFC 9286 section 6 on one copy.
    fn check(&self, folder: Arc<dyn Folder>, bar: Bar) -> Result<Passed<T>> {
        let Request { sources, ca, at, need, .. } = self.request;
        let excerpt = if let Need::One(name) = need { excerpt::recall(ca, &*folder, name, at) } else { None };
        let point = match excerpt {
            Some(excerpt) => Point::with_manifest(ca, folder, excerpt, at, None)?,
            None => Point::open(ca, folder, at, self.proved.as_deref())?,
        };
        let (history, uri, position) = (&self.known.history, &ca.access().manifest, point.position());
        let apart = history.standing_apart(uri, &position, at, !sources.clock.is_time_now());
        self.is_behind.set(self.is_behind.get() || apart.overtaken(&position, uri).is_some());
        // A CA may go back after a restore, but a relay that does so is only behind.
        if let Some(older) = apart.overtaken(&position, uri).filter(|_| bar == Bar::Last && point.relay().is_some()) {
            return Err(older);
        }
        let standing = if sources.is_given() { apart } else { history.standing(uri, &position, bar, at)? };
        Ok(Passed { value: (self.read)(&point, history)?, point, standing })
    }

    /// Checks a copy that may be new, and learns from it even if it fails.
    fn attempt(&mut self, folder: Box<dyn Folder>) -> Result<Passed<T>> {
        let folder = Arc::<dyn Folder>::from(folder);
        self.check(Arc::clone(&folder), Bar::Last).map_err(|mut problem| {
            if let Some(relay) = folder.relay() {
                problem.message += &format!(" This copy came through the relay {relay}, which may be behind.");
                problem = problem.with_remedy("Try again later, or without this relay.");
            }
            folder.suspect();
            self.salvage(folder);
            problem
        })
    }

    fn salvage(&mut self, folder: Arc<dyn Folder>) {
        let Some(sighting) = self.is_learning.then(|| Sighting::of(self.request.ca, folder)).flatten() else { return };
        self.learn(sighting.lesson(self.request.ca, &self.known.history, self.request.at));
        if self.known.failed.as_ref().is_none_or(|other| other.position < sighting.position) {
            self.known.failed = Some(sighting);
        }
    }

    /// Gives back `problem` unless the other transport has a copy that passes.
    fn other_transport(&mut self, problem: Problem) -> Result<Passed<T>> {
        let Request { sources, ca, freshness, errand, .. } = self.request;
        // The other copy may cost a snapshot, and cannot mend a wrong clock or the time that the user named.
        let is_worth_it = Drift::of(&problem).is_none_or(|drift| {
            errand == Errand::LikelyPath && sources.clock.is_time_now() && drift.confirmed(sources.clock).is_none()
        });
        let other = is_worth_it.then(|| sources.objects.other_copy(ca, freshness)).flatten();
        other.and_then(|folder| self.attempt(folder).ok()).ok_or(problem)
    }

    fn keep(&mut self, Passed { point, standing, .. }: &Passed<T>) {
        let (Request { sources, ca, errand, .. }, history) = (self.request, &self.known.history);
        let (position, is_glimpse) = (point.position(), point.completeness() == Completeness::PathOnly);
        let bar = if is_glimpse { Bar::Last } else { Bar::LastWhole };
        let is_known = (history.has_taken(ca, &position, bar) || sources.is_given() && history.has_seen(ca, &position))
            && (errand == Errand::Tree || history.is_followed());
        if self.is_learning && !is_known {
            let read = |name: &str, digest: &_| read_listed(point.folder(), name, digest).ok();
            let lesson = point.with_whole(ca, |whole| match whole {
                Some(whole) => Lesson::new((ca, history), (whole, position), (&point.crl, point.at), read),
                None => Lesson::new((ca, history), (&point.manifest, position), (&point.crl, point.at), read)
                    .revocations_only(),
            });
            // What the user gave says nothing of what the repository has served.
            self.learn(if sources.is_given() { lesson } else { lesson.taken(standing, point.until(), is_glimpse) });
        }
        sources.keeper.inspect(|keeper| keeper.keep(ca, point));
    }

    fn learn(&mut self, mut lesson: Lesson) {
        if self.request.errand != Errand::Tree {
            lesson = lesson.followed();
            self.known.history.learn(&lesson);
        }
        if let Some(memory) = self.request.sources.memory {
            memory.learn(lesson);
        }
    }

    /// `cause` is why a newer copy could not be had.
    fn finish(&self, Passed { mut point, value, standing }: Passed<T>, cause: Option<Problem>) -> (Point, T) {
        let (uri, position) = (&self.request.ca.access().manifest, point.position());
        point.alerts.extend(standing.alert(&position, uri));
        point.warning = cause.or_else(|| standing.overtaken(&position, uri)).map(|cause| {
            let issued = when::show(point.manifest.period.start);
            EARLIER_COPY.because(format!("An earlier copy, issued on {issued}, was used. {cause}"))
        });
        (point, value)
    }
}

fn check_same_folder(ca: &ValidCa) -> Result<()> {
    let access = ca.access();
    let (folder, name) = access.manifest.split();
    if folder != access.repository.as_str() || !name.ends_with(".mft") {
        let message =
            format!("The CA's manifest, {}, is not a .mft file in its folder {}.", access.manifest, access.repository);
        return Err(ELSEWHERE.because(message));
    }
    Manifest::check_name(name)
}
