//! How long a client may keep the server waiting. Bytes buy time, but only a little of it can be saved up.

use std::io;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio::sync::Semaphore;
use tokio::time::{Instant, Sleep, sleep};

/// Each byte buys this much more time, which asks for 16 KB a second.
const TIME_PER_BYTE: Duration = Duration::from_micros(62);
/// A reader's progress shows only as the system's buffers drain, which is in steps.
const READER_PATIENCE: Duration = Duration::from_secs(30);
/// While others wait for a place.
const CROWDED_PATIENCE: Duration = Duration::from_secs(5);
const LOOK_EVERY: Duration = Duration::from_secs(1);

/// The waiting that a client has earned.
pub(super) struct Credit {
    left: Duration,
    most: Duration,
}

impl Credit {
    pub(super) fn new(most: Duration) -> Self {
        Self { left: most, most }
    }

    pub(super) fn left(&self) -> Duration {
        self.left
    }

    /// Notes that these bytes took so long.
    pub(super) fn settle(&mut self, bytes: usize, waited: Duration) {
        let earned = TIME_PER_BYTE.saturating_mul(u32::try_from(bytes).unwrap_or(u32::MAX));
        self.left = (self.left.saturating_sub(waited) + earned).min(self.most);
    }
}

/// A connection whose writes fail once its client has stopped reading, or nearly so.
pub(super) struct Paced {
    stream: TcpStream,
    credit: Credit,
    /// Since when a write has been waiting, and when to look at it again.
    stalled: Option<(Instant, Pin<Box<Sleep>>)>,
    places: Arc<Semaphore>,
}

impl Paced {
    pub(super) fn new(stream: TcpStream, places: Arc<Semaphore>) -> Self {
        // Else Linux takes megabytes at once, and a slow reader seems to do nothing for minutes.
        #[cfg(target_os = "linux")]
        socket2::SockRef::from(&stream).set_tcp_notsent_lowat(64 << 10).ok();
        Self { stream, credit: Credit::new(READER_PATIENCE), stalled: None, places }
    }

    /// Pending for as long as the client may still keep us waiting.
    fn poll_lapse(&mut self, context: &mut Context<'_>) -> Poll<io::Error> {
        let (since, look) = self.stalled.get_or_insert_with(|| (Instant::now(), Box::pin(sleep(LOOK_EVERY))));
        loop {
            ready!(look.as_mut().poll(context));
            let is_crowded = self.places.available_permits() == 0;
            if since.elapsed() >= self.credit.left() || is_crowded && since.elapsed() >= CROWDED_PATIENCE {
                return Poll::Ready(io::ErrorKind::TimedOut.into());
            }
            look.as_mut().reset(Instant::now() + LOOK_EVERY);
        }
    }
}

impl AsyncRead for Paced {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_read(context, buffer)
    }
}

impl AsyncWrite for Paced {
    fn poll_write(mut self: Pin<&mut Self>, context: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        let Poll::Ready(written) = Pin::new(&mut self.stream).poll_write(context, bytes)? else {
            return self.poll_lapse(context).map(Err);
        };
        let waited = self.stalled.take().map(|(since, _)| since.elapsed()).unwrap_or_default();
        self.credit.settle(written, waited);
        Poll::Ready(Ok(written))
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}

#[test]
fn speed_cannot_be_saved_up() {
    let mut credit = Credit::new(Duration::from_secs(10));
    credit.settle(51 << 20, Duration::from_secs(1));
    (0..3).for_each(|_| credit.settle(0, Duration::from_secs(3)));
    assert_eq!(credit.left(), Duration::from_secs(1));
    credit.settle(100_000, Duration::from_secs(1));
    assert_eq!(credit.left(), Duration::from_millis(6200));
}
