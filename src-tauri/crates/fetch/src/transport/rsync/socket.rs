//! A TCP connection on which every wait can be cancelled, and writing never holds up reading.

use std::io;
use std::net::SocketAddr;
use std::time::{Duration, Instant};

use holdmark_objects::{Fault, Problem, Result};
use tokio::io::Interest;
use tokio::net::TcpStream;
use tokio::runtime::Runtime;
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};

use super::limits::{SILENCE_LIMIT, TOO_SLOW, TRY_LATER, check_deadline};
use super::protocol::{FAILED, Wire};
use crate::Task;

/// How often a wait looks whether it has been cancelled.
const TICK: Duration = Duration::from_millis(100);
/// The head start of each address over the next (RFC 8305 section 5).
const STAGGER: Duration = Duration::from_millis(250);
const MAX_ADDRESSES: usize = 6;

/// The connection was torn down, which may have lost the server's last words.
pub(super) const RESET: Fault = Fault::unreachable("rsync.reset", TRY_LATER);

/// How long a server may take.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    /// From looking up its name to its first byte.
    pub(crate) to_answer: Duration,
    /// For the whole exchange, however lively it is.
    pub(crate) deadline: Instant,
}

pub(crate) struct Socket {
    stream: TcpStream,
    unsent: io::Cursor<Vec<u8>>,
    waiter: Waiter,
}

impl Socket {
    /// Connects to the first that answers of the addresses that `resolve` gives, which may block.
    pub(crate) fn connect(
        resolve: impl FnOnce() -> Result<Vec<SocketAddr>> + Send + 'static,
        limits: Limits,
        task: Task,
    ) -> Result<Self> {
        let runtime =
            tokio::runtime::Builder::new_current_thread().enable_all().build().map_err(|error| broken(&error))?;
        let waiter = Waiter { runtime: Some(runtime), limits, task, last_heard: Instant::now(), has_answered: false };
        let stream = waiter.wait(async {
            race(tokio::task::spawn_blocking(resolve).await.map_err(|error| broken(&error.into()))??).await
        })??;
        // Requests are written whole, so there is nothing to gain from delaying their ends.
        stream.set_nodelay(true).ok();
        Ok(Self { stream, unsent: io::Cursor::default(), waiter })
    }

    /// What was connected to.
    pub(super) fn address(&self) -> Option<SocketAddr> {
        self.stream.peer_addr().ok()
    }

    /// From now on the bytes that arrive advance `task`.
    pub(super) fn report_to(&mut self, task: Task) {
        self.waiter.task = task;
    }

    /// The way is open, and the server has `limit` for its first byte. It may look up our name before it greets.
    pub(super) fn await_greeting(&mut self, limit: Duration) {
        (self.waiter.has_answered, self.waiter.last_heard, self.waiter.limits.to_answer) =
            (false, Instant::now(), limit);
    }

    /// Writes what the system will take now, and tells whether that was all.
    fn flush(&mut self) -> bool {
        while let rest @ [_, ..] = &self.unsent.get_ref()[self.unsent.position() as usize..] {
            match self.stream.try_write(rest) {
                Ok(count) => self.unsent.set_position(self.unsent.position() + count as u64),
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => return false,
                // Reading will tell what happened, and may still find the server's reason.
                Err(_) => break,
            }
            self.waiter.last_heard = Instant::now();
        }
        self.unsent = io::Cursor::default();
        true
    }
}

impl Wire for Socket {
    fn send(&mut self, bytes: &[u8]) {
        self.unsent.get_mut().extend(bytes);
        self.flush();
    }

    fn receive(&mut self, buffer: &mut [u8]) -> Result<usize> {
        loop {
            let interest = if self.flush() { Interest::READABLE } else { Interest::READABLE | Interest::WRITABLE };
            self.waiter.wait(self.stream.ready(interest))?.map_err(|error| broken(&error))?;
            match self.stream.try_read(buffer) {
                Ok(count) => {
                    (self.waiter.last_heard, self.waiter.has_answered) = (Instant::now(), true);
                    return self.waiter.task.advance(count as u64).map(|()| count);
                }
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                Err(error) => return Err(broken(&error)),
            }
        }
    }
}

struct Waiter {
    /// `None` only while it is dropped.
    runtime: Option<Runtime>,
    limits: Limits,
    task: Task,
    /// When a byte last came or went.
    last_heard: Instant,
    has_answered: bool,
}

impl Waiter {
    /// Runs `future` until it ends, a limit is reached, or the job is cancelled.
    fn wait<T>(&self, future: impl Future<Output = T>) -> Result<T> {
        let runtime = self.runtime.as_ref().ok_or_else(|| broken(&io::ErrorKind::NotConnected.into()))?;
        runtime.block_on(async {
            let mut future = std::pin::pin!(future);
            loop {
                self.task.advance(0)?;
                check_deadline(self.limits.deadline)?;
                // Lets the runtime see which sockets have become ready, even while this one always is.
                tokio::task::yield_now().await;
                match timeout(TICK, &mut future).await {
                    Ok(value) => return Ok(value),
                    Err(_) => self.check_silence()?,
                }
            }
        })
    }

    fn check_silence(&self) -> Result<()> {
        let (silence, limit) = (self.last_heard.elapsed(), self.limits.to_answer);
        if !self.has_answered && silence >= limit {
            return Err(
                TOO_SLOW.because(format!("No rsync server answered within the limit of {} seconds.", limit.as_secs()))
            );
        }
        TOO_SLOW.unless(silence < SILENCE_LIMIT, "The server was silent for the limit of 60 seconds.")
    }
}

impl Drop for Waiter {
    /// A name lookup cannot be interrupted, and must not hold up a cancelled job.
    fn drop(&mut self) {
        if let Some(runtime) = self.runtime.take() {
            runtime.shutdown_background();
        }
    }
}

/// Starts on the next address whenever one has failed or is slow. IPv4 and IPv6 take turns.
async fn race(addresses: Vec<SocketAddr>) -> Result<TcpStream> {
    let mut ranked: Vec<_> = (0..addresses.len())
        .map(|at| (addresses[..at].iter().filter(|other| other.is_ipv4() == addresses[at].is_ipv4()).count(), at))
        .collect();
    ranked.sort_unstable();
    let mut waiting = ranked.into_iter().take(MAX_ADDRESSES).map(|(_, at)| addresses[at]);
    let (mut running, mut failure) = (JoinSet::new(), io::ErrorKind::AddrNotAvailable);
    loop {
        if let Some(address) = waiting.next() {
            running.spawn(TcpStream::connect(address));
        }
        tokio::select! {
            ended = running.join_next() => match ended {
                Some(Ok(Ok(stream))) => return Ok(stream),
                Some(Ok(Err(error))) => failure = error.kind(),
                Some(Err(_)) => {}
                None => return Err(FAILED.because(format!("No rsync server answers: {failure}."))),
            },
            () = sleep(STAGGER) => {}
        }
    }
}

fn broken(error: &io::Error) -> Problem {
    match error.kind() {
        io::ErrorKind::ConnectionReset | io::ErrorKind::ConnectionAborted => {
            RESET.because("The server broke off the connection.")
        }
        kind => FAILED.because(format!("The connection failed: {kind}.")),
    }
}
