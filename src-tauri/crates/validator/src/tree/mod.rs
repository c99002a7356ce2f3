//! Validates whole trees on all cores, with the same checks as the search for one path.

mod product;
mod queue;
mod result;

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use holdmark_objects::{Digest, Fault, Hasher, KeyId, Problem, Resources, Result, Tal, Timestamp};
use product::{Product, Recall};
use queue::Queue;
use rayon::prelude::*;
pub(crate) use result::Entered;
pub use result::{Counts, Finding, FindingKind, ManifestSeen, RouterKey, Tree};

use crate::clock::Drift;
use crate::history::History;
use crate::point::{Errand, Need, Request};
use crate::published::{OLD_AFTER_SECONDS, through_relay};
use crate::search::quick::Shortcut;
use crate::source::Clock;
use crate::{Freshness, Point, Sources, ValidCa, Wanted};

/// Servers that are waited for at once.
const FETCHERS: usize = 24;
/// Files that may be read again because a key is certified more than once, for each CA that does so.
const REREAD_BUDGET: usize = 20_000;

const DUPLICATES: Fault =
    Fault::refused("limit.duplicate-keys", "Tell the operator of the issuing CA.").rule("RFC 6487 section 7.2");

impl Sources<'_> {
    /// One tree for each TAL, as the RFCs have it: each object is judged by the CRL that is published with it.
    ///
    /// `progress` is given the number of files of each point done. `Err` means that the user cancelled, or that the
    /// memory failed.
    pub fn validate_trees(self, tals: &[Tal], at: Timestamp, progress: &(dyn Fn(usize) + Sync)) -> Result<Vec<Tree>> {
        let plan = Plan { tals, sources: self, at, errand: Errand::Tree, enters: &|_| true, narrowly: None, progress };
        plan.finish(plan.run()?)
    }

    /// For a question about routes. A CA's point is read only if `enters` accepts what the CA holds, and nothing counts
    /// that is known to be revoked, whichever copy is in use.
    pub fn validate_branches(
        self,
        tals: &[Tal],
        at: Timestamp,
        enters: &(dyn Fn(&Resources) -> bool + Sync),
        progress: &(dyn Fn(usize) + Sync),
    ) -> Result<Vec<Tree>> {
        Plan { tals, sources: self, at, errand: Errand::Routes, enters, narrowly: None, progress }.branches()
    }

    /// As [`Sources::validate_branches`], but no certificate is validated or counted that `enters` would refuse, and
    /// what each lists is remembered. A registry's 20,000 are then not even read the next time.
    pub(crate) fn validate_narrowly(
        self,
        tals: &[Tal],
        (at, freshness): (Timestamp, Freshness),
        enters: &(dyn Fn(&Resources) -> bool + Sync),
        progress: &(dyn Fn(usize) + Sync),
    ) -> Result<Vec<Tree>> {
        self.keeper.inspect(|keeper| keeper.expect_proofs());
        Plan { tals, sources: self, at, errand: Errand::Routes, enters, narrowly: Some(freshness), progress }.branches()
    }
}

#[derive(Clone, Copy)]
struct Plan<'a> {
    tals: &'a [Tal],
    sources: Sources<'a>,
    at: Timestamp,
    errand: Errand,
    enters: &'a (dyn Fn(&Resources) -> bool + Sync),
    /// Set if only what is entered is validated, with how new its data must be.
    narrowly: Option<Freshness>,
    progress: &'a (dyn Fn(usize) + Sync),
}

impl Plan<'_> {
    fn freshness(self) -> Freshness {
        self.narrowly.unwrap_or(Freshness::Now)
    }

    fn branches(self) -> Result<Vec<Tree>> {
        let first = self.sources.on_newest(|| self.run())?;
        // What a key revokes at one of its points holds at the others, which may have been read before.
        let is_again = self.sources.memory.is_some() && first.iter().any(|state| !state.reread.is_empty());
        self.finish(if is_again { Plan { progress: &drop, ..self }.run()? } else { first })
    }

    fn run(self) -> Result<Vec<State>> {
        let states: Vec<_> = self.tals.iter().map(|_| Mutex::<State>::default()).collect();
        let run = Run { plan: self, states: &states, queue: Queue::default() };
        (0..self.tals.len()).for_each(|anchor| run.queue.push(anchor.to_string(), Work::Anchor(anchor)));
        run.queue.drain(FETCHERS, |server, batch| run.work(server, batch));
        self.sources.objects.check_cancelled()?;
        Ok(states.into_iter().map(|state| state.into_inner().unwrap_or_else(PoisonError::into_inner)).collect())
    }

    fn finish(self, states: Vec<State>) -> Result<Vec<Tree>> {
        let unsaved = self.sources.settle()?;
        let mut trees: Vec<Tree> = states.into_par_iter().map(|state| state.tree.sorted()).collect();
        blame_clock(&mut trees, self.sources.clock);
        let relayed = trees.iter().find_map(|tree| tree.relay.as_deref()).map(through_relay);
        trees.iter_mut().take(1).for_each(|tree| tree.warnings.extend(unsaved.iter().chain(&relayed).cloned()));
        Ok(trees)
    }
}

/// One anchor that is out of date among others that are not says little about the clock, unless the servers agree.
fn blame_clock(trees: &mut [Tree], clock: &dyn Clock) {
    let all_failed = trees.iter().all(|tree| tree.failure.is_some());
    for tree in trees {
        let at_anchor = tree.failure.as_ref().and_then(Drift::of);
        let anywhere = at_anchor.or_else(|| tree.findings.iter().find_map(|finding| Drift::of(&finding.problem)));
        let blame = match at_anchor {
            Some(drift) if all_failed => drift.at_anchor(clock),
            _ => anywhere.and_then(|drift| drift.confirmed(clock)),
        };
        tree.warnings.splice(0..0, blame);
    }
}

enum Work {
    Anchor(usize),
    Ca(usize, Box<ValidCa>),
}

#[derive(Default)]
struct State {
    tree: Tree,
    /// For each key, the distinct ways in which it has been entered, and at what depth.
    entered: HashMap<KeyId, Vec<(Digest, usize)>>,
    /// By the issuer's key, so that one CA cannot spend another's budget.
    reread: HashMap<Option<KeyId>, usize>,
}

struct Run<'a> {
    plan: Plan<'a>,
    states: &'a [Mutex<State>],
    queue: Queue<Work>,
}

impl Run<'_> {
    fn state(&self, anchor: usize) -> MutexGuard<'_, State> {
        self.states[anchor].lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs outside the pool of cores, since it may wait for `server`.
    fn work(&self, server: &str, batch: Vec<Work>) {
        let fetched = |work| match work {
            Work::Anchor(anchor) => self.start(anchor).map(|ca| (anchor, Box::new(ca), false)),
            Work::Ca(anchor, ca) => {
                if self.plan.sources.fetcher.waits_for(&ca).as_deref() == Some(server) {
                    self.plan.sources.objects.copies(&ca, self.plan.freshness());
                }
                Some((anchor, ca, true))
            }
        };
        let ready: Vec<_> = batch.into_iter().filter_map(fetched).collect();
        rayon::scope(|_| ready.into_par_iter().for_each(|(anchor, ca, has_waited)| self.visit(anchor, ca, has_waited)));
    }

    fn start(&self, anchor: usize) -> Option<ValidCa> {
        let tal = &self.plan.tals[anchor];
        let found = self.plan.sources.objects.anchor(tal, self.plan.freshness(), self.plan.at);
        let tree = &mut self.state(anchor).tree;
        match found {
            Ok(found) => {
                tree.key_id = Some(tal.key.id());
                tree.counts_of(&found.ca).certificates += 1;
                if let Some(warning) = found.warning {
                    tree.add_finding(&found.ca, FindingKind::EarlierCopy, found.ca.uri().to_owned(), warning);
                }
                Some(found.ca).filter(|ca| (self.plan.enters)(ca.resources()))
            }
            Err(problem) => {
                tree.failure = Some(problem);
                tree.unknown.push(Resources::everything());
                None
            }
        }
    }

    fn visit(&self, anchor: usize, ca: Box<ValidCa>, has_waited: bool) {
        if self.plan.sources.objects.check_cancelled().is_err() {
            return;
        }
        // A recent copy is not fetched, so it would be waited for again and again.
        let may_wait = !has_waited || self.plan.freshness() == Freshness::Now;
        if let Some(server) = self.plan.sources.fetcher.waits_for(&ca).filter(|_| may_wait) {
            return self.queue.push(server, Work::Ca(anchor, ca));
        }
        let Some(is_duplicate) = self.enter(anchor, &ca) else { return };
        let Plan { sources, at, errand, enters, narrowly, .. } = self.plan;
        self.state(anchor).tree.entered.extend(narrowly.map(|_| ValidCa::clone(&ca)).map(Entered));
        let read = |point: &Point, history: &History| {
            let recall = Recall { history, named: sources.named_time(at), wanted: narrowly.map(|_| enters) };
            let recall = (errand == Errand::Routes).then_some(recall);
            point.map_files(|index| Product::of(point, &ca, index, recall))
        };
        let request = Request { sources, ca: &ca, freshness: self.plan.freshness(), at, need: Need::All, errand };
        let (loaded, _) = Point::load(request, read);
        let mut children = match loaded {
            Ok((point, products)) => {
                (self.plan.progress)(products.len() + 1);
                let mut state = self.state(anchor);
                if is_duplicate {
                    *state.reread.entry(ca.issuer()).or_default() += products.len();
                }
                let age = point.fetched_at().filter(|_| !point.is_current()).map(|it| at.as_second() - it.as_second());
                let is_old = narrowly.is_some() && (point.warning.is_some() || age > Some(OLD_AFTER_SECONDS));
                state.tree.old.extend(is_old.then(|| ca.resources().clone()));
                if let Some(relay) = point.relay() {
                    state.tree.relay.get_or_insert_with(|| relay.to_owned());
                    state.tree.relayed.extend((errand == Errand::Routes).then(|| ca.resources().clone()));
                }
                state.tree.add_point(&ca, &point, products)
            }
            Err(problem) => {
                let Some((relay, children)) = Self::part_at_hand(request) else {
                    return self.fail(anchor, &ca, problem);
                };
                let tree = &mut self.state(anchor).tree;
                tree.unknown.push(ca.resources().clone());
                tree.relay.get_or_insert(relay);
                children.collect()
            }
        };
        drop(ca);
        children.retain(|child| (self.plan.enters)(child.resources()));
        children.into_par_iter().for_each(|child| self.visit(anchor, child, false));
    }

    /// Of a point that was too wide to fetch: the relay, and the CAs that a quick check has read there. A ROA of theirs
    /// still counts.
    fn part_at_hand(request: Request<'_>) -> Option<(String, impl Iterator<Item = Box<ValidCa>>)> {
        let Request { sources, ca, at, .. } = request;
        sources.fetcher.too_wide(ca)?;
        let shortcut = Shortcut { objects: sources.objects, wanted: &|_| Wanted::NoCertificate };
        let read = |point: &Point, history: &History| {
            let recall = Some(Recall { history, named: sources.named_time(at), wanted: None });
            point.map_files(|index| match Product::of(point, ca, index, recall) {
                Ok(Product::Ca(child)) => Ok(Some(child)),
                _ => Ok(None),
            })
        };
        let (loaded, _) = Point::load(Request { sources: shortcut.in_place_of(sources), ..request }, read);
        let (point, children) = loaded.ok().filter(|(point, _)| point.warning.is_none())?;
        Some((point.relay()?.to_owned(), children.into_iter().flatten()))
    }

    /// Whether the key has been entered before, or `None` if this certificate is not to be entered.
    ///
    /// A second certificate for a key is entered too: otherwise any CA could hide another by certifying its key.
    fn enter(&self, anchor: usize, ca: &ValidCa) -> Option<bool> {
        let way = fingerprint(ca);
        let mut state = self.state(anchor);
        let is_spent = state.reread.get(&ca.issuer()) > Some(&REREAD_BUDGET);
        let ways = state.entered.entry(ca.key().id()).or_insert_with(|| Vec::with_capacity(1));
        if ways.iter().any(|(other, depth)| *other == way && *depth <= ca.depth()) {
            return None;
        }
        let is_duplicate = !ways.is_empty();
        if is_duplicate && is_spent {
            let problem = DUPLICATES
                .because("The key is certified more than once, and the limit of work on such keys is reached.");
            state.tree.add_finding(ca, FindingKind::BadObject, ca.uri().to_owned(), problem);
            state.tree.unknown.push(ca.resources().clone());
            return None;
        }
        ways.push((way, ca.depth()));
        if is_duplicate {
            // Even a point that fails takes some work.
            *state.reread.entry(ca.issuer()).or_default() += 10;
        }
        Some(is_duplicate)
    }

    fn fail(&self, anchor: usize, ca: &ValidCa, problem: Problem) {
        let tree = &mut self.state(anchor).tree;
        if ca.depth() == 1 {
            tree.failure = Some(problem.clone());
        }
        tree.unknown.push(ca.resources().clone());
        tree.add_finding(ca, FindingKind::FailedPoint, ca.access().manifest.to_string(), problem);
    }
}

/// Covers all that decides what is found below a key.
fn fingerprint(ca: &ValidCa) -> Digest {
    let mut hasher = Hasher::default();
    std::hash::Hash::hash(&(ca.name(), ca.access(), ca.resources()), &mut Sink(&mut hasher));
    hasher.finish()
}

struct Sink<'a>(&'a mut Hasher);

impl std::hash::Hasher for Sink<'_> {
    fn write(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    /// Only the digest is used.
    fn finish(&self) -> u64 {
        0
    }
}
