//! Downloads a snapshot, and keeps what has come of it on disk so that a later try need only ask for the rest.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use holdmark_objects::{Digest, Problem, Result, RsyncUri, sha256};
use holdmark_protocol::rrdp::{Link, MAX_RRDP_BYTES, Notification, read_snapshot};
use serde::{Deserialize, Serialize};

use super::{MAX_DELTAS, State, Sync, blame};
use crate::transport::http::{STATUS, problem_of};
use crate::transport::limits::{TOO_LARGE, TOO_SLOW};
use crate::transport::spool::Spool;

/// From this size on, [`super::Gates::before_bulk`] is asked. A try that brought as much is also worth another at once.
const BULK_BYTES: u64 = 10 << 20;
/// Twice the largest registry's.
const MAX_KEPT_BYTES: u64 = 2 << 30;
const MAX_HEADER_BYTES: u64 = 64 << 10;
/// After a longer wait for the user, the server has probably hung up.
const IDLE_LIMIT: Duration = Duration::from_secs(5);

/// The first line of the file. The snapshot follows, inflated, since servers need not compress the same way twice.
#[derive(Serialize, Deserialize)]
struct Header {
    uri: String,
    hash: Digest,
    state: State,
}

/// The start of one repository's snapshot. Only one process has it at a time.
struct Start {
    path: PathBuf,
    /// `None` if it cannot be kept, which only costs the resuming.
    file: Option<File>,
    /// Where the snapshot begins in the file, and how much there is of it.
    offset: u64,
    length: u64,
}

impl Start {
    fn open(path: PathBuf) -> (Self, Option<Header>) {
        let opened = || {
            std::fs::create_dir_all(path.parent()?).ok()?;
            let file = File::options().read(true).write(true).create(true).truncate(false).open(&path).ok()?;
            file.try_lock().ok().map(|()| file)
        };
        let (file, mut line) = (opened(), Vec::new());
        let size = file.as_ref().and_then(|file| {
            BufReader::new(file.take(MAX_HEADER_BYTES)).read_until(b'\n', &mut line).ok()?;
            Some(file.metadata().ok()?.len())
        });
        let offset = line.len() as u64;
        let length = size.unwrap_or_default().saturating_sub(offset);
        (Self { path, file, offset, length }, serde_json::from_slice(&line).ok().filter(|_| length > 0))
    }

    fn begin(&mut self, link: &Link, state: &State) {
        let header = Header { uri: link.uri.to_string(), hash: link.hash, state: state.clone() };
        let line = [serde_json::to_vec(&header).unwrap_or_default(), vec![b'\n']].concat();
        self.offset = line.len() as u64;
        self.file.take_if(|file| file.rewind().and_then(|()| file.write_all(&line)).is_err());
        self.empty();
    }

    fn empty(&mut self) {
        self.length = 0;
        self.file.take_if(|file| file.set_len(self.offset).is_err());
    }
}

impl Drop for Start {
    fn drop(&mut self) {
        if self.file.is_some() && self.length == 0 {
            std::fs::remove_file(&self.path).ok();
        }
    }
}

/// Reads the start from disk and then the rest from the server, which it adds to the start.
struct Joined<'a> {
    start: &'a mut Start,
    unread: u64,
    body: Box<dyn Read + Send + 'a>,
    gained: u64,
    /// Taken once it has been asked.
    before_bulk: Option<&'a dyn Fn() -> Result<()>>,
    /// Why the rest did not come. The start is none the worse for that.
    cut: Option<Problem>,
}

impl Read for Joined<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let Some(file) = self.start.file.as_mut().filter(|_| self.unread > 0) {
            let count = file.take(self.unread).read(buffer)?;
            self.unread -= count as u64;
            return Ok(count);
        }
        let allowed = self.before_bulk.take_if(|_| self.gained >= BULK_BYTES).map_or(Ok(()), |ask| ask());
        let count = allowed.and_then(|()| self.body.read(buffer).map_err(problem_of));
        let count = count.map_err(|problem| io::Error::other(self.cut.insert(problem).clone()))?;
        self.gained += count as u64;
        if self.start.length < MAX_KEPT_BYTES {
            self.start.length += count as u64;
            if self.start.file.as_mut().is_some_and(|file| file.write_all(&buffer[..count]).is_err()) {
                // On a full disk, the room is better spent on the objects.
                self.start.empty();
                self.start.file = None;
            }
        }
        Ok(count)
    }
}

/// How one try ended.
enum End {
    Whole(Spool),
    /// With whether to try again at once.
    Cut(Problem, bool),
    /// The start was of no use, and is gone.
    Spoilt(Problem),
}

impl Sync<'_> {
    /// The objects of a snapshot and, if that is one which an earlier run began, the changes since.
    pub(super) fn fetch_snapshot(&self, notification: &Notification, next: &State) -> Result<(Spool, Spool)> {
        let name = hex::encode(sha256(self.address.as_str().as_bytes()));
        let (mut start, header) = Start::open(self.cache.starts_folder().join(name));
        let spool = || Spool::new(self.cache.folder());
        let earlier = header.filter(|header| header.state.leads_to(next)).and_then(|Header { uri, hash, state }| {
            let deltas = notification.deltas_after(state.serial).filter(|deltas| deltas.len() <= MAX_DELTAS)?;
            Some((Link { serial: state.serial, uri: uri.parse().ok()?, hash }, deltas))
        });
        if let Some((link, deltas)) = earlier {
            let had = start.length;
            match self.finish(notification, &link, &mut start)? {
                End::Whole(snapshot) => match self.fetch_deltas(notification, deltas, spool()?) {
                    Ok(changes) => return Ok((snapshot, changes)),
                    Err(problem) if problem.is(TOO_SLOW) => return Err(problem),
                    Err(_) => self.job.check()?,
                },
                End::Cut(problem, _) if start.length > had || deltas.is_empty() && !problem.is(STATUS) => {
                    return Err(blame(problem, &link.uri));
                }
                // The server keeps an old snapshot only for a while.
                _ => self.job.check()?,
            }
        }
        start.begin(&notification.snapshot, next);
        match self.finish(notification, &notification.snapshot, &mut start)? {
            End::Whole(snapshot) => Ok((snapshot, spool()?)),
            End::Cut(problem, _) | End::Spoilt(problem) => Err(blame(problem, &notification.snapshot.uri)),
        }
    }

    fn finish(&self, notification: &Notification, link: &Link, start: &mut Start) -> Result<End> {
        loop {
            match self.resume(notification, link, start)? {
                End::Cut(_, true) => {}
                End::Cut(mut problem, _) => {
                    if start.file.is_some() && start.length > 0 && !problem.is_cancelled() {
                        problem.message += " What has come is kept, and the next try goes on from there.";
                    }
                    return Ok(End::Cut(problem, false));
                }
                end => {
                    start.empty();
                    return Ok(end);
                }
            }
        }
    }

    /// `Err` means that the download was not allowed, or that there is no room for it.
    fn resume(&self, notification: &Notification, link: &Link, start: &mut Start) -> Result<End> {
        let from = if start.file.is_some() { start.length } else { 0 };
        let rest = match self.http.get_from(link.uri.as_str(), from, MAX_RRDP_BYTES, self.deadline.get(), self.job) {
            Ok(rest) => rest,
            Err(problem) => return Ok(End::Cut(problem, false)),
        };
        let ask = || {
            let asked = Instant::now();
            let answer = if self.is_bulk_allowed.replace(true) { Ok(()) } else { (self.gates.before_bulk)(rest.bytes) };
            self.is_bulk_allowed.set(answer.is_ok());
            self.deadline.set(self.deadline.get() + asked.elapsed());
            answer.map(|()| asked.elapsed() > IDLE_LIMIT)
        };
        if rest.bytes >= Some(BULK_BYTES) && ask()? {
            return self.resume(notification, link, start);
        }
        if !rest.is_resumed {
            start.empty();
        }
        if let Some(file) = &mut start.file {
            file.seek(SeekFrom::Start(start.offset)).map_err(|error| crate::cache::unusable(&start.path, &error))?;
        }
        let (mut spool, before_bulk) = (Spool::new(self.cache.folder())?, || ask().map(drop));
        let mut joined = Joined {
            unread: start.length,
            start,
            body: rest.body,
            gained: 0,
            before_bulk: Some(&before_bulk),
            cut: None,
        };
        let push = |uri: &RsyncUri, content: &[u8]| spool.push(uri, None, Some(content));
        match (read_snapshot(&mut joined, &notification.session, link, push), joined.cut) {
            (Ok(()), _) => Ok(End::Whole(spool)),
            (_, Some(refusal)) if joined.gained >= BULK_BYTES && !self.is_bulk_allowed.get() => Err(refusal),
            (_, Some(cut)) if !cut.is(TOO_LARGE) => {
                let has_grown = joined.start.file.is_some() && joined.start.length >= from + BULK_BYTES;
                let is_worth_it = has_grown && !cut.is(TOO_SLOW) && !cut.is_cancelled();
                Ok(End::Cut(cut, is_worth_it))
            }
            (Err(problem), _) => Ok(End::Spoilt(problem)),
        }
    }
}
