//! Finds the address at which an rsync server answers, and finds out quickly if there is none.

use std::io::{self, Read};
use std::net::{SocketAddr, TcpStream};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use holdmark_objects::{Result, RsyncUri};

use super::FAILED;
use crate::http::{CONNECT_LIMIT, TOO_SLOW, TOTAL_LIMIT};
use crate::{Job, Unit, guard};

/// Firewalls often drop rsync silently, and RRDP is waiting.
const HURRIED_LIMIT: Duration = Duration::from_secs(3);

pub(super) struct Server {
    /// `None` when the user's proxy resolves the name.
    address: Option<SocketAddr>,
    pub(super) deadline: Instant,
}

impl Server {
    pub(super) fn reach(host: &str, port: u16, allow_local: bool, in_hurry: bool, job: &Job) -> Result<Self> {
        let (limit, started) = (if in_hurry { HURRIED_LIMIT } else { CONNECT_LIMIT }, Instant::now());
        let task = job.task(format!("Contacting {host}"), Unit::Bytes, None);
        let (sender, answers) = mpsc::channel();
        let host = host.to_owned();
        // These threads end by themselves, so a cancelled job need not wait for them.
        std::thread::spawn(move || try_all(&host, port, allow_local, limit, &sender));
        let mut failure = None;
        while started.elapsed() < limit {
            task.advance(0)?;
            match answers.recv_timeout(Duration::from_millis(100)) {
                Ok(Ok(address)) => return Ok(Self { address, deadline: started + TOTAL_LIMIT }),
                Ok(Err(problem)) => failure = Some(problem),
                Err(mpsc::RecvTimeoutError::Timeout) => {}
                Err(mpsc::RecvTimeoutError::Disconnected) => break,
            }
        }
        let silent =
            || TOO_SLOW.because(format!("No rsync server answered within the limit of {} seconds.", limit.as_secs()));
        Err(failure.unwrap_or_else(silent))
    }

    /// Names the address that passed the guard, so that rsync does not look the name up again.
    pub(super) fn locate(&self, uri: &RsyncUri) -> String {
        self.address.map_or_else(|| uri.to_string(), |address| format!("rsync://{address}/{}", uri.path()))
    }
}

fn try_all(
    host: &str,
    port: u16,
    allow_local: bool,
    limit: Duration,
    answers: &mpsc::Sender<Result<Option<SocketAddr>>>,
) {
    let is_proxied = std::env::var_os("RSYNC_PROXY").is_some_and(|proxy| !proxy.is_empty());
    let answer = match guard::resolve(host, port, allow_local) {
        Err(problem) if problem.is(guard::LOCAL) || !is_proxied => Err(problem),
        Ok(addresses) if !is_proxied => {
            for address in addresses.into_iter().take(4) {
                let answers = answers.clone();
                let failed = |error: io::Error| FAILED.because(format!("No rsync server answers: {}.", error.kind()));
                std::thread::spawn(move || {
                    answers.send(greets(address, limit * 2).map(|()| Some(address)).map_err(failed))
                });
            }
            return;
        }
        _ => Ok(None),
    };
    answers.send(answer).ok();
}

fn greets(address: SocketAddr, limit: Duration) -> io::Result<()> {
    let mut stream = TcpStream::connect_timeout(&address, limit)?;
    stream.set_read_timeout(Some(limit))?;
    let mut greeting = [0; 8];
    stream.read_exact(&mut greeting)?;
    if greeting == *b"@RSYNCD:" { Ok(()) } else { Err(io::ErrorKind::InvalidData.into()) }
}
