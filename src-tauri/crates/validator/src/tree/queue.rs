//! Work that waits for servers: each server gets one thread at a time, so a stalling one holds up no other.

use std::collections::{BTreeMap, HashSet};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

pub(super) struct Queue<T> {
    state: Mutex<State<T>>,
    changed: Condvar,
}

struct State<T> {
    waiting: BTreeMap<String, Vec<T>>,
    busy: HashSet<String>,
}

impl<T> Default for Queue<T> {
    fn default() -> Self {
        Self { state: Mutex::new(State { waiting: BTreeMap::new(), busy: HashSet::new() }), changed: Condvar::new() }
    }
}

impl<T: Send> Queue<T> {
    fn lock(&self) -> MutexGuard<'_, State<T>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn push(&self, server: String, item: T) {
        self.lock().waiting.entry(server).or_default().push(item);
        self.changed.notify_one();
    }

    /// Returns when nothing waits and nothing runs. `work` may push more.
    pub(super) fn drain(&self, threads: usize, work: impl Fn(&str, Vec<T>) + Sync) {
        std::thread::scope(|scope| {
            for _ in 0..threads {
                scope.spawn(|| {
                    while let Some((turn, batch)) = self.next() {
                        work(&turn.server, batch);
                    }
                });
            }
        });
    }

    fn next(&self) -> Option<(Turn<'_, T>, Vec<T>)> {
        let mut state = self.lock();
        loop {
            if let Some(server) = state.waiting.keys().find(|server| !state.busy.contains(*server)).cloned() {
                let batch = state.waiting.remove(&server)?;
                state.busy.insert(server.clone());
                return Some((Turn { queue: self, server }, batch));
            }
            if state.busy.is_empty() {
                return None;
            }
            state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
        }
    }
}

/// Frees its server when dropped.
struct Turn<'a, T: Send> {
    queue: &'a Queue<T>,
    server: String,
}

impl<T: Send> Drop for Turn<'_, T> {
    fn drop(&mut self) {
        self.queue.lock().busy.remove(&self.server);
        self.queue.changed.notify_all();
    }
}
