//! Sends a password once before it is sent by many connections, since a few refusals can lock an account.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use holdmark_objects::{Problem, Result};

use super::{LOGIN, Proxy, REFUSED, UNREACHABLE};
use crate::{Job, lock};

/// A proxy refuses a password at once. After this long, the first connection is waiting for something else.
const FIRST_TURN: Duration = Duration::from_secs(2);

/// What one action has learnt of its proxies.
#[derive(Default)]
pub(crate) struct Turns(Mutex<State>);

#[derive(Default)]
struct State {
    /// When the others stop waiting for the first connection.
    others_at: Option<Instant>,
    /// The proxy that has refused its login, by its address.
    refused: Option<(String, Problem)>,
    trouble: Option<Problem>,
}

impl Turns {
    /// Runs `connect`, unless its `proxy` has refused the login before.
    pub(crate) fn take<T>(&self, proxy: Option<&Proxy>, job: &Job, connect: impl FnOnce() -> Result<T>) -> Result<T> {
        let Some(proxy) = proxy else { return connect() };
        let is_first = lock(&self.0).start(proxy);
        while !is_first && lock(&self.0).others_at > Some(Instant::now()) {
            job.check()?;
            std::thread::sleep(Duration::from_millis(10));
        }
        if let Some((_, refusal)) = lock(&self.0).refused.clone().filter(|(address, _)| *address == proxy.address()) {
            return Err(refusal);
        }
        let (outcome, state) = (connect(), &mut *lock(&self.0));
        if let Some(problem) = outcome.as_ref().err().filter(|problem| problem.is_any(&[LOGIN, REFUSED, UNREACHABLE])) {
            state.refused =
                state.refused.take().or_else(|| problem.is(LOGIN).then(|| (proxy.address(), problem.clone())));
            state.trouble.get_or_insert_with(|| problem.clone());
        }
        if is_first {
            state.others_at = Some(Instant::now());
        }
        outcome
    }

    /// The first time that a proxy was in the way.
    pub(crate) fn trouble(&self) -> Option<Problem> {
        lock(&self.0).trouble.clone()
    }
}

impl State {
    /// Says whether this is the first connection with a password.
    fn start(&mut self, proxy: &Proxy) -> bool {
        let is_first = proxy.login.is_some() && self.others_at.is_none();
        if is_first {
            self.others_at = Some(Instant::now() + FIRST_TURN);
        }
        is_first
    }
}
