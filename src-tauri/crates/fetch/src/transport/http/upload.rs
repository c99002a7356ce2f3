//! Sends a message in pieces, so that a slow upload counts as progress and not as the server's silence.

use std::convert::Infallible;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::task::{Context, Poll};
use std::time::{Duration, Instant};

use bytes::Bytes;
use holdmark_objects::Result;
use http_body::{Frame, SizeHint};
use reqwest::{Client, Response, StatusCode, Url, header};

use super::{BROKEN_OFF, Http, MAX_REDIRECTS};
use crate::transport::limits::{SILENCE_LIMIT, TOO_SLOW, check_deadline};
use crate::transport::proxy::bare_host;
use crate::{Job, Task, Unit};

/// A server may work on a large query for minutes. Krill's own client waits as long.
const REPLY_LIMIT: Duration = Duration::from_secs(240);
/// The client queues 16 pieces, so small ones keep the count close to what has really left.
const PIECE_BYTES: usize = 4096;

impl Http {
    /// POSTs `message`, and returns once the head of the answer has come.
    pub(super) fn upload(
        &self,
        url: &str,
        content_type: &str,
        message: Bytes,
        deadline: Instant,
        job: &Job,
    ) -> Result<Response> {
        let mut url = url.to_owned();
        for _ in 0..=MAX_REDIRECTS {
            let (taken, total) = (Arc::new(AtomicU64::new(0)), message.len() as u64);
            let pieces = reqwest::Body::wrap(Pieces { rest: message.clone(), taken: taken.clone() });
            let build = |client: &Client, url| client.post(url).header(header::CONTENT_TYPE, content_type).body(pieces);
            let (target, response) = self.request(&url, build)?;
            let task = job.task(format!("Sending to {}", bare_host(&target)), Unit::Bytes, Some(total));
            let watch = Watch {
                taken,
                total,
                counted: 0,
                moved: Instant::now(),
                longest_pause: Duration::ZERO,
                deadline,
                task,
            };
            let response = self.answered(&target, self.start()?.0.block_on(watch.over(response))?, job)?;
            match resend_to(&response)? {
                Some(next) => url = next.into(),
                None => return Ok(response),
            }
        }
        Err(BROKEN_OFF.because("The request failed: it redirects more than five times."))
    }
}

/// Where the same message is to go instead. The client cannot itself send again what it took in pieces.
fn resend_to(response: &Response) -> Result<Option<Url>> {
    if !matches!(response.status(), StatusCode::TEMPORARY_REDIRECT | StatusCode::PERMANENT_REDIRECT) {
        return Ok(None);
    }
    let location = response.headers().get(header::LOCATION).and_then(|value| value.to_str().ok());
    let next = location.and_then(|location| response.url().join(location).ok());
    let stays = next.as_ref().is_none_or(|next| next.origin() == response.url().origin());
    BROKEN_OFF
        .unless(stays, "The request failed: it redirects to another origin, which RFC 9674 forbids.")
        .map(|()| next)
}

/// A body of known length that counts what the connection has taken.
struct Pieces {
    rest: Bytes,
    taken: Arc<AtomicU64>,
}

impl http_body::Body for Pieces {
    type Data = Bytes;
    type Error = Infallible;

    fn poll_frame(mut self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<Option<Result<Frame<Bytes>, Infallible>>> {
        let length = self.rest.len().min(PIECE_BYTES);
        self.taken.fetch_add(length as u64, Relaxed);
        Poll::Ready((length > 0).then(|| Ok(Frame::data(self.rest.split_to(length)))))
    }

    fn is_end_stream(&self) -> bool {
        self.rest.is_empty()
    }

    fn size_hint(&self) -> SizeHint {
        SizeHint::with_exact(self.rest.len() as u64)
    }
}

/// The limits on one upload and on the wait for its answer.
struct Watch {
    taken: Arc<AtomicU64>,
    total: u64,
    counted: u64,
    /// When the count last rose.
    moved: Instant,
    longest_pause: Duration,
    deadline: Instant,
    task: Task,
}

impl Watch {
    async fn over<T>(mut self, response: impl Future<Output = T>) -> Result<T> {
        let mut response = pin!(response);
        loop {
            self.check()?;
            if let Ok(result) = tokio::time::timeout(Duration::from_millis(100), &mut response).await {
                return Ok(result);
            }
        }
    }

    fn check(&mut self) -> Result<()> {
        let gained = self.taken.load(Relaxed) - self.counted;
        if gained > 0 {
            self.longest_pause = self.longest_pause.max(self.moved.elapsed());
            (self.counted, self.moved) = (self.counted + gained, Instant::now());
        }
        self.task.advance(gained)?;
        check_deadline(self.deadline)?;
        let (limit, message) = match self.counted {
            0 if self.total > 0 => (SILENCE_LIMIT, "The server was silent for the limit of 60 seconds."),
            // The system takes a burst whenever a third of its buffer is free, so a slow line moves the count seldom.
            sent if sent < self.total => {
                (REPLY_LIMIT, "The server took no more of the request for the limit of 240 seconds.")
            }
            // For the same reason, the last of the message may need three such pauses to leave.
            _ => (
                REPLY_LIMIT + 3 * self.longest_pause,
                "The request was sent, but no reply came within the limit of 240 seconds.",
            ),
        };
        TOO_SLOW.unless(self.moved.elapsed() < limit, message)
    }
}
