//! Opens sessions: through the address guard or the proxy, again when a server is busy, and not at all when it is down.

use std::collections::HashMap;
use std::net::SocketAddr;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use holdmark_objects::{Problem, Result, RsyncUri, when};

use super::limits::{CONNECT_LIMIT, TOO_SLOW, TOTAL_LIMIT};
use super::protocol::{BUSY, Listing, Pace, Selection, Session};
use super::socket::{Limits, RESET, Socket};
use crate::network::is_within;
use crate::transport::guard;
use crate::transport::proxy::place;
use crate::uplink::Uplink;
use crate::{Cache, Job, Unit, lock};

/// For how long a silent server is not waited for again, where there is another way.
const BLOCKED_SECONDS: i64 = 3600;
/// For the connection alone. A server that has taken it is no firewall, however late it greets.
const HURRIED_LIMIT: Duration = Duration::from_secs(3);
/// In tenths of a second, between tries of a busy server. Our own last connection may be what still fills it.
const PAUSES: [u32; 6] = [1, 3, 6, 10, 20, 30];

/// How long to wait for a server that has not yet answered in this run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Patience {
    /// Firewalls often drop rsync silently, and RRDP is waiting.
    Hurried,
    /// There is no other way.
    Full,
}

/// What this run has learnt of one server.
#[derive(Clone)]
struct Server {
    /// Where it, or its proxy, answered. The guard has passed that address, so it needs no second look.
    address: Option<SocketAddr>,
    /// Why the last session could not be opened.
    failure: Option<Problem>,
    /// Why it is not tried again with up to this much patience.
    given_up: Option<(Patience, Problem)>,
    /// Set if that is only what an earlier run found.
    is_hearsay: bool,
    deadline: Instant,
}

/// Lives for one run.
pub(super) struct Client {
    uplink: Uplink,
    cache: Cache,
    servers: Mutex<HashMap<(String, u16), Server>>,
}

/// The subject of the cache's note on a silent server.
fn silence_of(uri: &RsyncUri) -> String {
    let (host, port) = uri.host_and_port();
    format!("silence of {}", place(host, port))
}

impl Client {
    pub(super) fn new(uplink: &Uplink, cache: &Cache) -> Self {
        Self { uplink: uplink.clone(), cache: cache.clone(), servers: Mutex::default() }
    }

    fn with_server<T>(&self, uri: &RsyncUri, work: impl FnOnce(&mut Server) -> T) -> T {
        let (host, port) = uri.host_and_port();
        let new = || {
            let noted = self.cache.note(&silence_of(uri)).filter(|(_, at)| is_within(*at, BLOCKED_SECONDS));
            let failure =
                noted.map(|(_, at)| TOO_SLOW.because(format!("No rsync server answered there on {}.", when::show(at))));
            let given_up = failure.clone().map(|problem| (Patience::Hurried, problem));
            Server {
                address: None,
                is_hearsay: failure.is_some(),
                failure,
                given_up,
                deadline: Instant::now() + TOTAL_LIMIT,
            }
        };
        work(lock(&self.servers).entry((host.to_owned(), port)).or_insert_with(new))
    }

    pub(super) fn blockage(&self, uri: &RsyncUri) -> Option<Problem> {
        self.with_server(uri, |server| server.failure.clone().filter(|_| server.address.is_none()))
    }

    pub(super) fn doubt_blockage(&self, uri: &RsyncUri) -> bool {
        self.with_server(uri, |server| server.given_up.take_if(|_| std::mem::take(&mut server.is_hearsay)).is_some())
    }

    pub(super) fn check_not_given_up(&self, uri: &RsyncUri, patience: Patience) -> Result<()> {
        let given_up = self.with_server(uri, |server| server.given_up.clone());
        given_up.filter(|(tried, _)| *tried >= patience).map_or(Ok(()), |(_, problem)| Err(problem))
    }

    fn give_up(&self, uri: &RsyncUri, tried: Patience, problem: &Problem) {
        self.with_server(uri, |server| (server.given_up, server.is_hearsay) = (Some((tried, problem.clone())), false));
    }

    /// Lists the `selection` of the directory that `uri` is, or is in, and hands the session to `work`.
    ///
    /// A server that is unreachable, silent or stays busy is waited for only once in a run.
    pub(super) fn session<T>(
        &self,
        uri: &RsyncUri,
        selection: Selection<'_>,
        patience: Patience,
        job: &Job,
        work: impl FnOnce(Session<Socket>, &Listing) -> Result<T>,
    ) -> Result<T> {
        self.check_not_given_up(uri, patience)?;
        let server = self.with_server(uri, |server| server.clone());
        let patience = if server.address.is_some() { Patience::Full } else { patience };
        let opened = self.open_when_free(uri, selection, &server, patience, job);
        if server.address.is_none() && job.check().is_ok() {
            let failure = opened.as_ref().err().cloned();
            self.cache.set_note(&silence_of(uri), failure.as_ref().filter(|problem| problem.is(TOO_SLOW)).map(|_| ""));
            self.with_server(uri, |server| server.failure = failure);
        }
        let (session, listing) = opened?;
        work(session, &listing).inspect_err(|problem| {
            if problem.is(TOO_SLOW) {
                self.give_up(uri, Patience::Full, problem);
            }
        })
    }

    fn open_when_free(
        &self,
        uri: &RsyncUri,
        selection: Selection<'_>,
        server: &Server,
        patience: Patience,
        job: &Job,
    ) -> Result<(Session<Socket>, Listing)> {
        let directory = &uri.path()[..uri.path().rfind('/').map_or(0, |slash| slash + 1)];
        let (mut pace, mut pauses) = (Pace::Eager, PAUSES.into_iter());
        loop {
            let socket = self.connect(uri, server, patience, job)?;
            let address = socket.address();
            let problem = match Session::open(socket, directory, selection, pace) {
                Ok(opened) => {
                    self.with_server(uri, |server| {
                        server.address = address;
                        server.given_up.take_if(|(tried, _)| *tried == Patience::Hurried);
                    });
                    return Ok(opened);
                }
                Err(problem) => problem,
            };
            match problem.is(BUSY).then(|| pauses.next()).flatten() {
                Some(tenths) => pause(tenths, uri, job)?,
                None if problem.is_any(&[BUSY, TOO_SLOW]) => {
                    self.give_up(uri, Patience::Full, &problem);
                    return Err(problem);
                }
                None if !problem.is(RESET) || pace == Pace::Patient => return Err(problem),
                None => {}
            }
            pace = Pace::Patient;
        }
    }

    fn connect(&self, uri: &RsyncUri, server: &Server, patience: Patience, job: &Job) -> Result<Socket> {
        let ((host, port), reach) = (uri.host_and_port(), self.uplink.reach());
        let to_answer = if patience == Patience::Hurried { HURRIED_LIMIT } else { CONNECT_LIMIT };
        let (limits, known, name) = (Limits { to_answer, deadline: server.deadline }, server.address, host.to_owned());
        let resolve = move || known.map_or_else(|| guard::resolve(&name, port, reach), |known| Ok(vec![known]));
        let task = job.task(format!("Contacting {host}"), Unit::Bytes, None);
        let proxies = self.uplink.proxies()?;
        let reached = match proxies.for_rsync(host, port)? {
            None => Socket::connect(resolve, limits, task),
            Some(proxy) => proxies.turns.take(Some(&proxy), job, || proxy.open((host, port), reach, limits, task)),
        };
        let mut socket = reached.inspect_err(|problem| match problem.is(TOO_SLOW) {
            true => self.give_up(uri, patience, problem),
            false if known.is_none() && !problem.is_cancelled() => self.give_up(uri, Patience::Full, problem),
            false => {}
        })?;
        socket.await_greeting(CONNECT_LIMIT);
        socket.report_to(job.download(uri, None));
        Ok(socket)
    }
}

fn pause(tenths: u32, uri: &RsyncUri, job: &Job) -> Result<()> {
    let task = job.task(format!("Waiting for {}, which is busy", uri.host_and_port().0), Unit::Bytes, None);
    (0..tenths).try_for_each(|_| {
        std::thread::sleep(Duration::from_millis(100));
        task.advance(0)
    })
}
