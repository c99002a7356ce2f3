//! A relay's address, and single requests to it.

use std::fmt;
use std::io::Read;
use std::str::FromStr;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};
use std::time::Instant;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use holdmark_objects::{Digest, Fault, Problem, ProblemKind, Result, sha256};
use holdmark_protocol::exchange::TRY_LATER;
use reqwest::Url;

use super::{ALTERED, WITHHELD};
use crate::transport::http::{Http, STATUS, Validators, problem_of};
use crate::{Job, lock};

/// Connections for one list of files.
const MAX_LANES: usize = 16;
/// A new connection costs about as much as this many requests on one that is open.
const FILES_PER_LANE: usize = 4;
/// Nearly every file is smaller.
const SMALL_BYTES: u64 = 128 << 10;

const ADDRESS: Fault = Fault::local("relay.address", "Write it as https://HOST, with no path.");

/// Internal: the address of an Erik relay, with no slash at its end. Plain HTTP is allowed, since nothing is trusted.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Relay(String);

impl FromStr for Relay {
    type Err = Problem;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim();
        let url = Url::parse(&if text.contains("://") { text.to_owned() } else { format!("https://{text}") }).ok();
        let is_plain = |url: &Url| {
            let has_more = url.query().or(url.fragment()).or(url.password()).is_some() || !url.username().is_empty();
            // A bare word, such as `none`, is no host.
            matches!(url.scheme(), "http" | "https") && !has_more && text.contains(['.', ':'])
        };
        let url = url.filter(is_plain).ok_or_else(|| ADDRESS.because("This is not the address of a relay."))?;
        // People also paste the address of an index.
        let base = url.as_str().split("/.well-known").next().unwrap_or_default();
        Ok(Self(base.trim_end_matches('/').to_owned()))
    }
}

impl fmt::Display for Relay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// The way to one relay, for one point.
#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub(super) http: &'a Http,
    pub(super) relay: &'a Relay,
    pub(super) deadline: Instant,
    pub(super) job: &'a Job,
    /// Held while a large file is read and checked, so that hundreds of connections cannot each fill the memory with one.
    pub(super) large: &'a Mutex<()>,
}

impl Line<'_> {
    /// `None` if it has not changed since `known`, or lacks the `digest`. `what` names it in messages.
    pub(super) fn get(
        self,
        path: &str,
        (known, digest): (&Validators, Option<&Digest>),
        limit: usize,
        what: &str,
    ) -> Result<Option<(Vec<u8>, Validators)>> {
        let url = format!("{}/.well-known/{path}", self.relay);
        let read = || {
            let Some(mut download) = self.http.get(&url, known, limit as u64, self.deadline, self.job)? else {
                return Ok(None);
            };
            let mut bytes = Vec::new();
            download.body.by_ref().take(SMALL_BYTES).read_to_end(&mut bytes).map_err(problem_of)?;
            let _turn = (bytes.len() as u64 == SMALL_BYTES).then(|| lock(self.large));
            download.body.read_to_end(&mut bytes).map_err(problem_of)?;
            let is_wanted = digest.is_none_or(|digest| sha256(&bytes) == *digest);
            Ok(is_wanted.then_some((bytes, download.validators)))
        };
        read().map_err(|problem: Problem| match problem.is(STATUS) {
            true => WITHHELD.because(format!("The relay {} does not give {what}. {problem}", self.relay)),
            false => self.blame(problem),
        })
    }

    /// The file with this hash, or nothing else.
    pub(super) fn object(self, digest: &Digest, limit: usize, what: &str) -> Result<Vec<u8>> {
        let path = format!("ni/sha-256/{}", URL_SAFE_NO_PAD.encode(digest));
        let found = self.get(&path, (&Validators::default(), Some(digest)), limit, what)?;
        let altered = || ALTERED.because(format!("The relay {} gave something else for {what}.", self.relay));
        found.map(|(bytes, _)| bytes).ok_or_else(altered)
    }

    /// Whatever the relay sends, it is the relay's failure and not the CA's.
    pub(super) fn blame(self, problem: Problem) -> Problem {
        if problem.kind == ProblemKind::Local || problem.is_cancelled() {
            return problem;
        }
        let is_general = problem.remedy == TRY_LATER || problem.kind == ProblemKind::Refused;
        let problem = problem.about(format_args!("The relay {}", self.relay)).with_kind(ProblemKind::Unreachable);
        if is_general {
            problem.with_remedy("Check the relay's address and the connection, or do without this relay.")
        } else {
            problem
        }
    }
}

/// Runs `each` on all `items`, several at once, until one fails. The first is always finished.
pub(super) fn in_lanes<T: Sync>(items: &[T], each: impl Fn(&T) -> Result<()> + Sync) -> Result<()> {
    let (next, failure) = (AtomicUsize::new(0), OnceLock::new());
    let lane = || {
        while let Some(item) = failure.get().is_none().then(|| items.get(next.fetch_add(1, Relaxed))).flatten() {
            each(item).unwrap_or_else(|problem| drop(failure.set(problem)));
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..(items.len() / FILES_PER_LANE).min(MAX_LANES) {
            scope.spawn(lane);
        }
        lane();
    });
    failure.into_inner().map_or(Ok(()), Err)
}
