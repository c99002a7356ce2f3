//! Says whose fault it is that a connection was not made, and remembers those that are not worth a second try.

use std::collections::HashMap;
use std::sync::Mutex;
use std::time::Instant;

use holdmark_objects::{Problem, Result};
use reqwest::Url;

use super::{Http, UNTRUSTED, explain};
use crate::transport::limits::{CONNECT_LIMIT, TOO_SLOW};
use crate::transport::proxy::{self, LOGIN, Proxy, UNREACHABLE, bare_host, place};
use crate::transport::rsync::Limits;
use crate::{Job, Unit, lock};

const INSPECTED: &str = "Ask the proxy's owner for its root certificate, and give that with --https-root or add it to \
    the system's.";

/// A request that got no answer.
pub(super) enum Failure {
    Other(Problem),
    /// With the words of every cause, which is all that the client tells of a proxy.
    NotConnected(Problem, String),
}

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Self {
        Self::Other(problem)
    }
}

impl From<reqwest::Error> for Failure {
    fn from(error: reqwest::Error) -> Self {
        let causes = std::iter::successors(Some(&error as &dyn std::error::Error), |error| (*error).source());
        let words = causes.skip(1).map(ToString::to_string).collect::<Vec<_>>().join(": ");
        if error.is_connect() || error.is_timeout() {
            Self::NotConnected(explain(&error), words)
        } else {
            explain(&error).into()
        }
    }
}

/// Silent servers, by `HOST:PORT`.
#[derive(Default)]
pub(super) struct GivenUp(Mutex<HashMap<String, Problem>>);

fn server(url: &Url) -> String {
    place(&bare_host(url), url.port_or_known_default().unwrap_or_default())
}

impl Http {
    pub(super) fn proxy_for(&self, url: &Url) -> Option<Proxy> {
        self.uplink.proxies().ok()?.for_url(url.as_str())
    }

    /// Fails at once for a server that was silent before.
    pub(super) fn check_not_given_up(&self, url: &str) -> Result<()> {
        Url::parse(url).ok().and_then(|url| lock(&self.given_up.0).get(&server(&url)).cloned()).map_or(Ok(()), Err)
    }

    /// A request without TLS takes no tunnel, so there the proxy's refusal comes as an answer.
    pub(super) fn check_not_stopped(&self, response: &reqwest::Response) -> Result<()> {
        let is_stopped = response.status() == reqwest::StatusCode::PROXY_AUTHENTICATION_REQUIRED;
        is_stopped.then(|| self.proxy_for(response.url())).flatten().map_or(Ok(()), |proxy| Err(proxy.wants_login()))
    }

    pub(super) fn blame(&self, url: &Url, failure: Failure, job: &Job) -> Problem {
        let (problem, words) = match failure {
            Failure::Other(problem) => return problem,
            Failure::NotConnected(problem, words) => (problem, words),
        };
        let problem = match &self.proxy_for(url) {
            Some(proxy) => {
                proxy::script_in_variable(proxy).unwrap_or_else(|| self.through(proxy, url, (problem, &words), job))
            }
            None if problem.is_any(&[UNTRUSTED, crate::transport::guard::LOCAL]) => problem,
            None => match proxy::unread_setup() {
                Some(remedy) => problem.with_remedy(remedy),
                None => problem,
            },
        };
        lock(&self.given_up.0).extend(problem.is(TOO_SLOW).then(|| (server(url), problem.clone())));
        problem
    }

    fn through(&self, proxy: &Proxy, url: &Url, (problem, words): (Problem, &str), job: &Job) -> Problem {
        if problem.is(UNTRUSTED) && words.contains("UnknownIssuer") {
            let message = format!("The proxy {proxy} probably inspects TLS: the certificate's root is not known here.");
            return UNTRUSTED.because(message).with_remedy(INSPECTED);
        }
        if problem.is(TOO_SLOW) {
            return proxy.silence(&server(url), CONNECT_LIMIT.as_secs());
        }
        let is_login = ["authorization required", "credentials not accepted"].iter().any(|it| words.contains(it));
        if problem.is(UNTRUSTED) || !proxy.can_open() {
            return match is_login {
                true => proxy.wants_login(),
                false => Problem { message: format!("{problem} It went by the proxy {proxy}."), ..problem },
            };
        }
        // The client keeps the proxy's answer to itself, so we ask again. A wrong password is not sent twice.
        let mut asking = proxy.clone();
        asking.login.take_if(|_| is_login);
        let limits = Limits { to_answer: CONNECT_LIMIT, deadline: Instant::now() + CONNECT_LIMIT * 2 };
        let (host, task) = (bare_host(url), job.task("Asking the proxy", Unit::Bytes, None));
        match asking.open((&host, url.port_or_known_default().unwrap_or_default()), self.uplink.reach(), limits, task) {
            Err(found) if is_login && found.is_any(&[LOGIN, UNREACHABLE]) => proxy.wants_login(),
            Ok(_) if is_login => proxy.wants_login(),
            Ok(_) => problem,
            Err(found) => found,
        }
    }
}
