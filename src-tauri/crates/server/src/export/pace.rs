//! Decides when the next serial is made.
//!
//! Each one costs a whole snapshot, which then stays on disk for minutes. So a change after a quiet spell goes out at
//! once, and under load changes are gathered for longer the larger the repository is.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

const SNAPSHOT_BYTES_PER_SECOND: f64 = 4e6;
const LEAST_COST: Duration = Duration::from_secs(1);
/// With the writing itself, within the minute of RFC 8182 section 3.3.2.
const LONGEST_CYCLE: Duration = Duration::from_secs(50);
/// How much work may be done in a burst before pauses set in.
const CREDIT: Duration = Duration::from_secs(20);
/// Other processes, such as `remove-publisher`, cannot wake this one.
const POLL: Duration = Duration::from_secs(1);
const LONGEST_WAIT_OF_A_REPLY: Duration = Duration::from_secs(2);

/// The pause that one export earns.
pub(super) fn cost(snapshot_bytes: u64, took: Duration) -> Duration {
    let for_the_disk = Duration::from_secs_f64(snapshot_bytes as f64 / SNAPSHOT_BYTES_PER_SECOND);
    for_the_disk.min(LONGEST_CYCLE.saturating_sub(2 * took)).max(LEAST_COST)
}

pub(crate) struct Pace {
    state: Mutex<State>,
    moved: Condvar,
}

struct State {
    /// Counts of changes: those committed, and those that an export has seen.
    committed: u64,
    exported: u64,
    /// When all earlier exports will have been paid for.
    paid_at: Instant,
    last_cost: Duration,
    stopping: bool,
}

pub(super) struct Turn {
    committed: u64,
    pub(super) is_last: bool,
}

impl State {
    fn pause(&self) -> Duration {
        let credit = if self.last_cost < CREDIT { CREDIT } else { Duration::ZERO };
        self.paid_at.saturating_duration_since(Instant::now() + credit)
    }
}

impl Pace {
    pub(crate) fn new(last_cost: Duration) -> Self {
        let state = State { committed: 0, exported: 0, paid_at: Instant::now(), last_cost, stopping: false };
        Self { state: Mutex::new(state), moved: Condvar::new() }
    }

    /// Notes a committed change. Where it can go out at once and cheaply, waits for that, so that whoever looks right
    /// after `success` sees it.
    pub(crate) fn changed(&self) {
        let mut state = self.lock();
        state.committed += 1;
        self.moved.notify_all();
        let mine = state.committed;
        let is_coming = |state: &mut State| {
            state.exported < mine && state.last_cost <= LEAST_COST && state.pause().is_zero() && !state.stopping
        };
        drop(self.moved.wait_timeout_while(state, LONGEST_WAIT_OF_A_REPLY, is_coming));
    }

    pub(crate) fn stop(&self) {
        self.lock().stopping = true;
        self.moved.notify_all();
    }

    pub(super) fn next_turn(&self) -> Turn {
        let state = self.lock();
        let pause = state.pause();
        let state = self.wait(state, pause, |_| true);
        let state = self.wait(state, POLL, |state| state.exported == state.committed);
        Turn { committed: state.committed, is_last: state.stopping }
    }

    pub(super) fn finish(&self, turn: &Turn, cost: Option<Duration>) {
        let mut state = self.lock();
        state.exported = turn.committed;
        if let Some(cost) = cost {
            let now = Instant::now();
            // What is owed never delays the next export by more than this one's cost.
            let limit = if cost < CREDIT { now + CREDIT } else { now };
            (state.paid_at, state.last_cost) = (state.paid_at.clamp(now, limit) + cost, cost);
        }
        self.moved.notify_all();
    }

    fn wait<'a>(
        &self,
        state: MutexGuard<'a, State>,
        most: Duration,
        idle: fn(&State) -> bool,
    ) -> MutexGuard<'a, State> {
        let waited = self.moved.wait_timeout_while(state, most, |state| idle(state) && !state.stopping);
        waited.unwrap_or_else(PoisonError::into_inner).0
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pause_after(costs: &[u64]) -> u64 {
        let pace = Pace::new(LEAST_COST);
        let turn = Turn { committed: 0, is_last: false };
        costs.iter().for_each(|cost| pace.finish(&turn, Some(Duration::from_secs(*cost))));
        pace.lock().pause().as_secs_f64().ceil() as u64
    }

    #[test]
    fn a_burst_is_free_and_load_is_paced() {
        assert_eq!(pause_after(&[1; 20]), 0);
        assert_eq!(pause_after(&[1; 500]), 1);
        assert!((1..=45).contains(&pause_after(&[45; 3])));
    }

    #[test]
    fn a_change_just_missed_by_one_export_is_out_within_a_minute() {
        for (megabytes, took) in [(0, 0), (50, 1), (500, 5), (5000, 25)] {
            let took = Duration::from_secs(took);
            assert!(took + cost(megabytes << 20, took) + took < Duration::from_secs(60), "{megabytes} MB");
        }
    }
}
