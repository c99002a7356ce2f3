//! Runs rsync, without a shell and within the limits.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use holdmark_objects::{Fault, Result, RsyncUri};

use super::FAILED;
use super::server::Server;
use crate::cache::unusable;
use crate::http::{CONNECT_LIMIT, SILENCE_LIMIT, TOO_LARGE, TOO_SLOW, check_deadline};
use crate::{Job, Unit};

const MAX_BYTES: u64 = 8 << 30;
const MAX_FILES: usize = 1_000_000;

const ABSENT: Fault =
    Fault::unreachable("rsync.absent", "Install rsync, which repositories without working RRDP need.");

/// `only` are file names or patterns; with none, everything is fetched.
pub(super) fn run(server: &Server, uri: &RsyncUri, only: &[String], into: &Path, job: &Job) -> Result<()> {
    check_deadline(server.deadline)?;
    let local = |error: io::Error| unusable(into, &error);
    let mut errors = tempfile::tempfile_in(into).map_err(local)?;
    let mut command = Command::new("rsync");
    // Without --links and --devices only regular files arrive.
    command.args(["--dirs", "--exclude=*/", "--no-motd", "--max-size=33554432", "--chmod=u=rwX"]);
    command
        .args([format!("--contimeout={}", CONNECT_LIMIT.as_secs()), format!("--timeout={}", SILENCE_LIMIT.as_secs())]);
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(errors.try_clone().map_err(local)?);
    if !only.is_empty() {
        command.args(only.iter().map(|name| format!("--include=/{name}"))).arg("--exclude=*");
    }
    // With a password at hand, rsync never asks for one.
    command.env("RSYNC_PASSWORD", "").arg("--").arg(server.locate(uri)).arg(into);
    let child = command
        .spawn()
        .map_err(|error| ABSENT.because(format!("The rsync program cannot be run: {}.", error.kind())))?;
    match Running(child).wait(server, uri, into, job)?.code() {
        // 24: a file vanished on the way, which the manifest will show if it matters.
        Some(0 | 24) => Ok(()),
        Some(30 | 35) => Err(TOO_SLOW.because("The server was silent for the limit of 60 seconds.")),
        _ => Err(FAILED.because(format!("The transfer failed: {}", first_line(&mut errors)))),
    }
}

fn first_line(errors: &mut File) -> String {
    let mut text = Vec::new();
    errors.rewind().and_then(|()| errors.take(300).read_to_end(&mut text)).ok();
    String::from_utf8_lossy(&text).lines().next().unwrap_or("rsync gave no reason.").to_owned()
}

/// Ended when dropped.
struct Running(Child);

impl Running {
    fn wait(mut self, server: &Server, uri: &RsyncUri, into: &Path, job: &Job) -> Result<ExitStatus> {
        let task = job.task(format!("Fetching {uri}"), Unit::Bytes, None);
        let (mut measured, mut counted) = (Instant::now(), 0);
        loop {
            if let Some(status) =
                self.0.try_wait().map_err(|error| FAILED.because(format!("rsync was lost: {error}.")))?
            {
                return Ok(status);
            }
            let mut size = counted;
            if measured.elapsed() > Duration::from_millis(500) {
                (size, measured) = (measure(into)?.max(counted), Instant::now());
            }
            task.advance(size - counted)?;
            counted = size;
            check_deadline(server.deadline)?;
            std::thread::sleep(Duration::from_millis(3));
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // Both fail only if it has ended already.
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

fn measure(folder: &Path) -> Result<u64> {
    let sizes = folder.read_dir().into_iter().flatten().flatten().filter_map(|entry| entry.metadata().ok());
    let (count, bytes) = sizes.fold((0, 0), |(count, bytes), found| (count + 1, bytes + found.len()));
    TOO_LARGE.unless(
        count <= MAX_FILES && bytes <= MAX_BYTES,
        "The directory is beyond the limit of 8 GiB or a million files.",
    )?;
    Ok(bytes)
}
