//! Reads a response as a blocking stream, within the limits on time and size.

use std::io::{self, Read};
use std::time::{Duration, Instant};

use holdmark_objects::{Problem, Result};
use reqwest::Response;
use tokio::runtime::Runtime;

use super::explain;
use crate::Task;
use crate::transport::limits::{SILENCE_LIMIT, TOO_LARGE, TOO_SLOW, check_deadline};

/// Runs `future` until it ends, the server has been silent for too long, or the job is cancelled.
pub(super) fn wait<T>(
    runtime: &Runtime,
    future: impl Future<Output = Result<T>>,
    deadline: Instant,
    task: &Task,
) -> Result<T> {
    let started = Instant::now();
    runtime.block_on(async {
        let mut future = std::pin::pin!(future);
        loop {
            task.advance(0)?;
            check_deadline(deadline)?;
            TOO_SLOW.unless(started.elapsed() < SILENCE_LIMIT, "The server was silent for the limit of 60 seconds.")?;
            if let Ok(result) = tokio::time::timeout(Duration::from_millis(100), &mut future).await {
                return result;
            }
        }
    })
}

pub(super) fn too_large(limit: u64) -> Problem {
    let (shift, unit) =
        [(30, "GiB"), (20, "MiB")].into_iter().find(|(shift, _)| limit >> shift > 0).unwrap_or((10, "KiB"));
    let size = format!("{} {unit}", limit >> shift);
    TOO_LARGE.because(format!("The file is larger than the limit of {size}."))
}

pub(super) struct Body<'a> {
    runtime: &'a Runtime,
    response: Response,
    chunk: io::Cursor<Vec<u8>>,
    deadline: Instant,
    task: Task,
}

impl<'a> Body<'a> {
    pub(super) fn new(runtime: &'a Runtime, response: Response, deadline: Instant, task: Task) -> Self {
        Self { runtime, response, chunk: io::Cursor::default(), deadline, task }
    }
}

impl Read for Body<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.chunk.position() == self.chunk.get_ref().len() as u64 {
            let next = async { self.response.chunk().await.map_err(|error| explain(&error)) };
            let Some(chunk) = wait(self.runtime, next, self.deadline, &self.task).map_err(io::Error::other)? else {
                return Ok(0);
            };
            self.task.advance(chunk.len() as u64).map_err(io::Error::other)?;
            self.chunk = io::Cursor::new(chunk.into());
        }
        self.chunk.read(buffer)
    }
}

pub(super) struct Limited<R> {
    inner: R,
    left: u64,
    limit: u64,
}

impl<R> Limited<R> {
    pub(super) fn new(inner: R, limit: u64) -> Self {
        Self { inner, left: limit, limit }
    }
}

impl<R: Read> Read for Limited<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.left = self.left.checked_sub(count as u64).ok_or_else(|| io::Error::other(too_large(self.limit)))?;
        Ok(count)
    }
}
