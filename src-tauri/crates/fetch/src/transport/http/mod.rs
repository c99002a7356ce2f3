//! HTTP under the address guard and the limits, with the user's proxy and the system's roots.
//!
//! The client is asynchronous underneath only so that every wait can be cancelled.

mod blame;
mod body;
mod dates;
mod file;
mod resolver;
mod upload;

use std::error::Error;
use std::io::{self, Read};
use std::sync::OnceLock;
use std::time::Instant;

use blame::{Failure, GivenUp};
use body::{Body, Limited, too_large, wait};
use holdmark_objects::{Action, Fault, Problem, Result, Timestamp};
use holdmark_protocol::exchange::BROKEN_OFF;
use reqwest::{Client, RequestBuilder, Response, StatusCode, Url, header, redirect};
use resolver::GuardedResolver;
use tokio::runtime::Runtime;

use super::limits::{CONNECT_LIMIT, TOO_SLOW, TOTAL_LIMIT, TRY_LATER};
use super::proxy::bare_host;
use crate::uplink::Uplink;
use crate::{Job, Unit};

const MAX_REDIRECTS: usize = 5;
const MAX_REPLY_BYTES: u64 = 64 << 20;

pub(crate) const STATUS: Fault = Fault::unreachable("fetch.http-status", TRY_LATER);
pub(crate) const UNTRUSTED: Fault = Fault::unreachable(
    "fetch.untrusted-certificate",
    "If a firewall inspects TLS, or the server has a private root, give that root certificate with --https-root. \
     Otherwise tell the server's operator.",
)
.action(Action::AddRootCertificate);
const BAD_ROOT: Fault = Fault::local("input.https-root", "Give a file with one or more certificates in PEM form.");

/// What the user has allowed. Proxies come from the environment.
#[derive(Clone, Debug, Default)]
pub struct NetworkSettings {
    /// Lets a repository be at a loopback, link-local or private address. Otherwise any CA could make us probe the
    /// user's own network.
    pub allow_local: bool,
    /// PEM certificates to trust beside the system's.
    pub https_roots: Option<Vec<u8>>,
}

impl NetworkSettings {
    /// Fails if the roots cannot be read, so that a wrong file is reported before anything is fetched.
    pub fn check(&self) -> Result<()> {
        self.roots().map(drop)
    }

    fn roots(&self) -> Result<Vec<reqwest::Certificate>> {
        let Some(pem) = &self.https_roots else { return Ok(Vec::new()) };
        let roots = reqwest::Certificate::from_pem_bundle(holdmark_objects::text::decode(pem).as_bytes()).ok();
        roots
            .filter(|roots| !roots.is_empty())
            .ok_or_else(|| BAD_ROOT.because("The HTTPS root file holds no certificate."))
    }
}

/// The answer to a POST, whatever its status.
#[derive(Clone, Debug)]
pub struct Reply {
    /// HTTP's status code. An error page is a reply too, since its text helps the user.
    pub status: u16,
    /// With names in lower case.
    pub headers: Vec<(String, String)>,
    /// Inflated, and at most 64 MiB.
    pub body: Vec<u8>,
}

/// What a server gave for asking "has it changed?" next time.
#[derive(Clone, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Validators {
    etag: Option<String>,
    last_modified: Option<String>,
}

pub(crate) struct Download<'a> {
    pub(crate) validators: Validators,
    /// Inflated. A failure carries its [`Problem`]; see [`problem_of`].
    pub(crate) body: Box<dyn Read + Send + 'a>,
}

/// What is left of a file.
pub(crate) struct Rest<'a> {
    /// False if it is the whole file after all.
    pub(crate) is_resumed: bool,
    /// As they travel, if the server says so.
    pub(crate) bytes: Option<u64>,
    /// As [`Download::body`].
    pub(crate) body: Box<dyn Read + Send + 'a>,
}

/// An HTTP client under the address guard and the limits. It costs nothing until its first request.
pub struct Http {
    uplink: Uplink,
    given_up: GivenUp,
    resolver: GuardedResolver,
    dates: dates::Dates,
    follows_redirects: bool,
    started: OnceLock<Result<(Runtime, Client)>>,
}

impl Http {
    /// Cannot fail: bad roots are reported by the first request, or by [`NetworkSettings::check`].
    pub fn new(settings: &NetworkSettings) -> Self {
        Self::over(&settings.into())
    }

    /// Internal: with the proxy of a data folder's settings.
    #[doc(hidden)]
    pub fn over(uplink: &Uplink) -> Self {
        let resolver = GuardedResolver::new(uplink.reach());
        let (given_up, dates, started) = Default::default();
        Self { uplink: uplink.clone(), given_up, resolver, dates, follows_redirects: true, started }
    }

    /// Internal: a redirect is then a [`Reply`] like any other, for a protocol that has rules of its own for them.
    #[doc(hidden)]
    #[must_use]
    pub fn without_redirects(mut self) -> Self {
        self.follows_redirects = false;
        self
    }

    /// Internal: one GET of an API. `Err` means that no whole answer came.
    #[doc(hidden)]
    pub fn ask(&self, url: &str, accept: &str, job: &Job) -> Result<Reply> {
        let deadline = Instant::now() + TOTAL_LIMIT;
        let response = self.send(url, |client, url| client.get(url).header(header::ACCEPT, accept), deadline, job);
        response.and_then(|response| self.reply(response, deadline, job)).map_err(|problem| problem.about(url))
    }

    /// Sends one protocol message, over HTTP or HTTPS. `Err` means that no whole answer came.
    pub fn post(&self, url: &str, content_type: &str, body: Vec<u8>, job: &Job) -> Result<Reply> {
        let deadline = Instant::now() + TOTAL_LIMIT;
        let response = self.upload(url, content_type, body.into(), deadline, job);
        response.and_then(|response| self.reply(response, deadline, job)).map_err(|problem| problem.about(url))
    }

    fn reply(&self, response: Response, deadline: Instant, job: &Job) -> Result<Reply> {
        let status = response.status().as_u16();
        let text = |(name, value): (&header::HeaderName, &header::HeaderValue)| {
            Some((name.to_string(), value.to_str().ok()?.to_owned()))
        };
        let headers = response.headers().iter().filter_map(text).collect();
        let mut body = Vec::new();
        self.body(response, MAX_REPLY_BYTES, deadline, job)?.read_to_end(&mut body).map_err(problem_of)?;
        Ok(Reply { status, headers, body })
    }

    /// The server's clock, from the `Date` of any answer.
    pub fn date(&self, url: &str, job: &Job) -> Option<Timestamp> {
        let response = self.send(url, |client, url| client.head(url), Instant::now() + CONNECT_LIMIT, job).ok()?;
        dates::server_time(response.headers())
    }

    /// `None` if the file has not changed since `known`. `limit` counts inflated bytes.
    pub(crate) fn get(
        &self,
        url: &str,
        known: &Validators,
        limit: u64,
        deadline: Instant,
        job: &Job,
    ) -> Result<Option<Download<'_>>> {
        let build = |client: &Client, url| {
            let request = client.get(url).header(header::ACCEPT_ENCODING, "gzip");
            match known {
                Validators { etag: Some(etag), .. } => request.header(header::IF_NONE_MATCH, etag),
                Validators { last_modified: Some(time), .. } => request.header(header::IF_MODIFIED_SINCE, time),
                _ => request,
            }
        };
        let response = self.fetch(url, build, deadline, job)?;
        match response.status() {
            StatusCode::OK => {}
            StatusCode::NOT_MODIFIED if *known != Validators::default() => return Ok(None),
            status => return Err(STATUS.because(format!("The server answered {status}."))),
        }
        let text = |name| response.headers().get(name).and_then(|value| value.to_str().ok()).map(str::to_owned);
        // A file dated this very second can change again without its date changing (RFC 9110 section 8.8.2.2).
        let last_modified = text(header::LAST_MODIFIED).filter(|time| Some(time) != text(header::DATE).as_ref());
        let validators = Validators { etag: text(header::ETAG), last_modified };
        Ok(Some(Download { validators, body: self.body(response, limit, deadline, job)? }))
    }

    /// The body, with no conditions.
    pub(crate) fn get_whole(
        &self,
        url: &str,
        limit: u64,
        deadline: Instant,
        job: &Job,
    ) -> Result<Box<dyn Read + Send + '_>> {
        self.get_from(url, 0, limit, deadline, job).map(|rest| rest.body)
    }

    /// The file from this byte on, counted after inflating, if the server can give that (RFC 9110 section 14).
    pub(crate) fn get_from(&self, url: &str, from: u64, limit: u64, deadline: Instant, job: &Job) -> Result<Rest<'_>> {
        let build = |client: &Client, url| match from {
            0 => client.get(url).header(header::ACCEPT_ENCODING, "gzip"),
            _ => client
                .get(url)
                .header(header::ACCEPT_ENCODING, "identity")
                .header(header::RANGE, format!("bytes={from}-")),
        };
        let response = self.fetch(url, build, deadline, job)?;
        let range =
            response.headers().get(header::CONTENT_RANGE).and_then(|range| range.to_str().ok()).unwrap_or_default();
        let is_resumed = match response.status() {
            StatusCode::OK => false,
            StatusCode::PARTIAL_CONTENT if range.starts_with(&format!("bytes {from}-")) => true,
            StatusCode::RANGE_NOT_SATISFIABLE if range == format!("bytes */{from}") => {
                return Ok(Rest { is_resumed: true, bytes: Some(0), body: Box::new(io::empty()) });
            }
            status => return Err(STATUS.because(format!("The server answered {status}."))),
        };
        let (bytes, limit) = (response.content_length(), if is_resumed { limit.saturating_sub(from) } else { limit });
        Ok(Rest { is_resumed, bytes, body: self.body(response, limit, deadline, job)? })
    }

    /// As [`Http::send`], for a download: a silent server is waited for once, and its clock is noted.
    fn fetch(
        &self,
        url: &str,
        build: impl FnOnce(&Client, Url) -> RequestBuilder,
        deadline: Instant,
        job: &Job,
    ) -> Result<Response> {
        self.check_not_given_up(url)?;
        self.send(url, build, deadline, job).inspect(|response| self.dates.note(response))
    }

    fn send(
        &self,
        url: &str,
        build: impl FnOnce(&Client, Url) -> RequestBuilder,
        deadline: Instant,
        job: &Job,
    ) -> Result<Response> {
        let (url, response) = self.request(url, build)?;
        let task = job.task(format!("Contacting {}", bare_host(&url)), Unit::Bytes, None);
        let send = || self.answered(&url, wait(&self.start()?.0, async { Ok(response.await) }, deadline, &task)?, job);
        self.uplink.proxies()?.turns.take(self.proxy_for(&url).as_ref(), job, send)
    }

    fn answered(&self, url: &Url, outcome: Result<Response, Failure>, job: &Job) -> Result<Response> {
        let response = outcome.map_err(|failure| self.blame(url, failure, job))?;
        self.check_not_stopped(&response).map(|()| response)
    }

    /// The address, and the request to it under the address guard. Nothing is sent until that is awaited.
    fn request(
        &self,
        url: &str,
        build: impl FnOnce(&Client, Url) -> RequestBuilder,
    ) -> Result<(Url, impl Future<Output = Result<Response, Failure>>)> {
        let url = Url::parse(url).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let url = url.ok_or_else(|| BROKEN_OFF.because("This is not an HTTP or HTTPS address."))?;
        let (host, request, resolver) = (bare_host(&url), build(&self.start()?.1, url.clone()), self.resolver.clone());
        Ok((url, async move {
            resolver.admit(host).await?;
            Ok(request.send().await?)
        }))
    }

    fn body(&self, response: Response, limit: u64, deadline: Instant, job: &Job) -> Result<Box<dyn Read + Send + '_>> {
        let total = response.content_length();
        if total.is_some_and(|total| total > limit) {
            return Err(too_large(limit));
        }
        let is_gzip = response
            .headers()
            .get(header::CONTENT_ENCODING)
            .is_some_and(|coding| coding.as_bytes().eq_ignore_ascii_case(b"gzip"));
        let task = job.download(response.url(), total);
        let raw = Limited::new(Body::new(&self.start()?.0, response, deadline, task), limit);
        Ok(if is_gzip { Box::new(Limited::new(flate2::read::MultiGzDecoder::new(raw), limit)) } else { Box::new(raw) })
    }

    fn start(&self) -> Result<&(Runtime, Client)> {
        let build = || {
            let proxies = self.uplink.proxies()?.clone();
            let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build();
            let client = Client::builder()
                .proxy(reqwest::Proxy::custom(move |url| proxies.for_url(url.as_str())?.url()))
                .user_agent(concat!("holdmark/", env!("CARGO_PKG_VERSION")))
                .connect_timeout(CONNECT_LIMIT)
                .redirect(if self.follows_redirects {
                    redirect::Policy::custom(same_origin)
                } else {
                    redirect::Policy::none()
                })
                .referer(false)
                .dns_resolver(self.resolver.clone())
                .tls_certs_merge(self.uplink.settings.roots()?)
                .build();
            Ok((runtime.map_err(|error| explain(&error))?, client.map_err(|error| explain(&error))?))
        };
        self.started.get_or_init(build).as_ref().map_err(Problem::clone)
    }
}

impl Drop for Http {
    /// A name lookup cannot be interrupted, and must not hold up a cancelled job.
    fn drop(&mut self) {
        if let Some(Ok((runtime, _))) = self.started.take() {
            runtime.shutdown_background();
        }
    }
}

/// RFC 9674 section 3.2.
fn same_origin(attempt: redirect::Attempt<'_>) -> redirect::Action {
    if attempt.previous().len() > MAX_REDIRECTS {
        attempt.error("it redirects more than five times")
    } else if attempt.previous().first().is_some_and(|first| first.origin() == attempt.url().origin()) {
        attempt.follow()
    } else {
        attempt.error("it redirects to another origin, which RFC 9674 forbids")
    }
}

/// The innermost cause says most.
fn explain(error: &(dyn Error + 'static)) -> Problem {
    let chain = || std::iter::successors(Some(error), |error| (*error).source());
    if let Some(problem) = chain().find_map(|cause| cause.downcast_ref::<Problem>()) {
        return problem.clone();
    }
    if error.downcast_ref::<reqwest::Error>().is_some_and(reqwest::Error::is_timeout) {
        return TOO_SLOW.because("No connection was made within the limit of 10 seconds.");
    }
    let cause = chain().last().map(ToString::to_string).unwrap_or_default();
    let fault = if cause.contains("peer certificate") { UNTRUSTED } else { BROKEN_OFF };
    let problem = fault.because(format!("The request failed: {cause}."));
    let is_about_dates =
        problem.is(UNTRUSTED) && ["expired", "not valid yet"].iter().any(|words| cause.contains(words));
    if is_about_dates {
        problem.with_remedy("Check this computer's clock. If it is right, tell the server's operator.")
    } else {
        problem
    }
}

/// The problem behind a failed read of a download.
pub(crate) fn problem_of(error: io::Error) -> Problem {
    error.downcast::<Problem>().unwrap_or_else(|error| explain(&error))
}
