//! Seeded lives of one CA: several copies and backups, rolls, moves, wipes, lost replies, cancels and wrong clocks.
//!
//! `HOLDMARK_SEEDS=0-199` runs those lives instead of the first few.

mod computer;
mod steps;
mod validator;

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use holdmark_objects::{KeyId, Number, Payload, Resources, Result, Timestamp};
use proptest::test_runner::{RngAlgorithm, TestRng};

use self::computer::Computer;
use self::steps::Step;
use self::validator::Validator;
use super::registry::Registry;
use super::{KEYS_TAKEN, NAME, START};
use crate::time::{DAY, HOUR, MINUTE};
use crate::{SyncOptions, SyncOutcome};

const STEPS: usize = 70;
/// The findings that say that revocations and removals may have been undone.
const MAY_BE_VALID: [&str; 2] = ["restore.nothing-published", "repository.emptied"];
const STOPPED: [&str; 3] = ["ca.another-copy", "ca.key-revoked", "restore.key-revoked"];

struct Life {
    random: TestRng,
    true_time: Arc<AtomicI64>,
    registry: Registry,
    resources: Resources,
    parent_response: String,
    copies: Vec<Computer>,
    backups: Vec<Vec<u8>>,
    cached: Validator,
    /// Every ROA that anyone has asked for, each only once, and those that anyone has then removed.
    asked: BTreeSet<Payload>,
    removed: BTreeSet<Payload>,
    /// Each was revoked as soon as it was signed.
    checklists: Vec<(KeyId, Number)>,
    /// What the validator with a cache (0) and the fresh one (1) last found revoked.
    seen_revoked: [BTreeSet<(KeyId, Number)>; 2],
    /// The removed ROAs that a fresh validator has seen go from a point that lived on.
    seen_removed: BTreeSet<Payload>,
    last_payloads: BTreeSet<Payload>,
    has_had_copies: bool,
    was_wiped: bool,
    has_lost_resources: bool,
}

impl Life {
    fn new(seed: u16) -> Self {
        KEYS_TAKEN.set(0);
        let now: Timestamp = START.parse().unwrap();
        let (mut registry, true_time) = (Registry::new(now), Arc::new(now.as_second().into()));
        let first = Computer::new(&true_time);
        first.session().create(NAME, None).unwrap();
        let (parent_response, repository) = registry.enrol(&first.session().child_request(NAME).unwrap());
        first.session().add_parent(NAME, parent_response.as_bytes(), false).unwrap();
        first.session().set_repository(NAME, repository.as_bytes(), false).unwrap();
        let resources = registry.state().resources.clone();
        let life = Self {
            random: TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_be_bytes().repeat(16)),
            true_time,
            registry,
            resources,
            parent_response,
            copies: vec![first],
            backups: Vec::new(),
            cached: Validator::default(),
            asked: BTreeSet::new(),
            removed: BTreeSet::new(),
            checklists: Vec::new(),
            seen_revoked: Default::default(),
            seen_removed: BTreeSet::new(),
            last_payloads: BTreeSet::new(),
            has_had_copies: false,
            was_wiped: false,
            has_lost_resources: false,
        };
        assert!(life.sync(0, &SyncOptions::default()).unwrap().problems.is_empty());
        life
    }

    fn pass(&self, seconds: i64) {
        let now = self.true_time.fetch_add(seconds, Relaxed) + seconds;
        self.registry.state().now = Timestamp::from_second(now).unwrap();
    }

    fn sync(&self, copy: usize, options: &SyncOptions) -> Result<SyncOutcome> {
        let outcome = self.copies[copy].session().sync(NAME, options, &self.registry)?;
        let changes: Vec<_> = outcome.changes.iter().filter(|it| it.uri.is_none()).map(|it| &it.what).collect();
        let codes: Vec<_> = outcome.problems.iter().chain(&outcome.warnings).map(|it| &it.code).collect();
        println!("    {codes:?} {changes:?}");
        Ok(outcome)
    }

    fn live(&mut self) {
        for _ in 0..STEPS {
            let seconds = self.pick(&[20, 20, 5 * MINUTE]).unwrap();
            self.pass(seconds);
            let (step, copy) = self.choose();
            let doubted = self.copies[copy].session().load(NAME).unwrap().doubt.is_some();
            println!(
                "{step:?} at {copy} (clock {:+}, down {:?})",
                self.copies[copy].offset,
                self.registry.state().down
            );
            if let Err(problem) = self.take(step, copy) {
                println!("    refused: {}", problem.code);
                assert!(!crate::store::is_failing(&problem), "{problem}");
            }
            self.copies.iter().for_each(|copy| copy.cancel_after.store(-1, Relaxed));
            if doubted && !matches!(step, Step::TakeOver | Step::Restore | Step::Replace | Step::Forget) {
                let is_over = self.copies[copy].status().keys.is_empty();
                assert!(is_over || self.copies[copy].says(&MAY_BE_VALID), "a finding went by itself");
            }
            self.watch(step);
        }
    }

    /// What must hold after every step.
    fn watch(&mut self, step: Step) {
        let (state, mut fresh) = (self.registry.state(), Validator::default());
        assert!(state.certificates.keys().all(|key| !state.revoked.contains(key)), "a revoked key is certified");
        let is_said = |codes: &[&str]| self.copies.iter().any(|copy| copy.says(codes));
        for ((validator, is_fresh), seen) in
            [(self.cached.look(&state), false), (fresh.look(&state), true)].into_iter().zip(&mut self.seen_revoked)
        {
            assert!(validator.payloads().is_subset(&self.asked), "a ROA that nobody asked for");
            for checklist in &self.checklists {
                match validator.is_revoked(*checklist) {
                    Some(true) => drop(seen.insert(*checklist)),
                    // A validator with a cache may come to it only after the user has seen the finding.
                    Some(false) if seen.remove(checklist) && is_fresh => {
                        assert!(is_said(&MAY_BE_VALID), "a revoked checklist is valid again, and nothing says so");
                    }
                    _ => {}
                }
            }
        }
        for checklist in self.seen_revoked[1].iter().filter(|it| self.cached.is_revoked(**it) == Some(false)) {
            assert!(self.was_wiped, "the validator with a cache misses the revocation of {checklist:?}");
        }
        assert!(self.was_wiped || self.cached.is_level_with(&fresh), "a manifest's number or time did not rise");

        let payloads = fresh.payloads();
        if let Some(back) = payloads.intersection(&self.seen_removed).next() {
            let starts_again = matches!(step, Step::TakeOver | Step::EnrolAgain);
            assert!(starts_again || is_said(&MAY_BE_VALID), "the removed {back:?} is back, and nothing says so");
        }
        self.seen_removed.retain(|roa| !payloads.contains(roa));
        if step == Step::RemoveRoa && state.certificates.len() == 1 {
            self.seen_removed.extend(self.last_payloads.difference(&payloads).filter(|roa| self.removed.contains(roa)));
        }
        self.last_payloads = payloads;
        let may_stop = self.has_had_copies || self.was_wiped && self.has_lost_resources;
        assert!(may_stop || !is_said(&STOPPED), "the only copy stopped in an ordinary outage");
    }

    /// One copy, in a healthy world, needs no more than what its findings advise.
    fn recover(&mut self) {
        let chosen = self.random_copy();
        self.copies = vec![self.copies.swap_remove(chosen)];
        println!("Recovering {chosen}");
        self.copies[0].offset = 0;
        let mut state = self.registry.state();
        (state.down, state.replies_left, state.resources) = (BTreeSet::new(), None, self.resources.clone());
        drop(state);
        for _ in 0..9 {
            self.pass(DAY + HOUR);
            self.sync(0, &SyncOptions::default()).unwrap();
            self.watch(Step::Sync);
            let status = self.copies[0].status();
            let (take_over, revoke_keys) = (status.needs_attention, status.unknown_keys);
            self.sync(0, &SyncOptions { take_over, revoke_keys, ..SyncOptions::default() }).unwrap();
            self.watch(Step::TakeOver);
        }
        let (status, routes) = (self.copies[0].status(), self.copies[0].session().route_table(None).unwrap().roas);
        assert_eq!(status.problems, []);
        let wanted: BTreeSet<Payload> = routes.iter().map(|it| it.roa.payload).collect();
        // One that has retired may have been started again by another copy, of which it hears no more.
        if !status.retired {
            assert_eq!((self.registry.state().certificates.len(), status.keys.len()), (1, 1));
            assert_eq!((&self.last_payloads, &self.cached.payloads()), (&wanted, &wanted));
        }
    }

    fn random_copy(&mut self) -> usize {
        self.pick(&Vec::from_iter(0..self.copies.len())).unwrap()
    }
}

#[test]
fn what_was_revoked_stays_revoked_and_one_copy_always_recovers() {
    let seeds = std::env::var("HOLDMARK_SEEDS").unwrap_or_else(|_| "0-7".into());
    let (first, last) = seeds.split_once('-').unwrap();
    let fails = |seed: &u16| {
        println!("Seed {seed}");
        let run = || {
            let mut life = Life::new(*seed);
            life.live();
            life.recover();
        };
        std::panic::catch_unwind(run).is_err()
    };
    assert_eq!(
        (first.parse().unwrap()..=last.parse().unwrap()).filter(fails).collect::<Vec<u16>>(),
        [0; 0],
        "these seeds"
    );
}
