//! Notes how the `Date` of each server's answers compares with the local clock.

use std::collections::HashMap;
use std::sync::Mutex;

use holdmark_objects::{HttpsUri, Timestamp};
use reqwest::header::{AGE, DATE, HeaderMap};

use crate::lock;
use crate::transport::proxy::bare_host;

/// By host and port: how many seconds the local clock is ahead.
#[derive(Default)]
pub(super) struct Dates(Mutex<HashMap<(String, u16), i64>>);

/// The server's time now. A cache in between repeats an old date, and says how old (RFC 9111 section 5.1).
pub(super) fn server_time(headers: &HeaderMap) -> Option<Timestamp> {
    let date = jiff::fmt::rfc2822::parse(headers.get(DATE)?.to_str().ok()?).ok()?.timestamp();
    let age = headers.get(AGE).and_then(|age| age.to_str().ok()?.parse::<u32>().ok()).unwrap_or_default();
    Timestamp::from_second(date.as_second() + i64::from(age)).ok()
}

fn server(uri: &HttpsUri) -> (String, u16) {
    let (host, port) = uri.host_and_port();
    (host.to_owned(), port)
}

impl Dates {
    pub(super) fn note(&self, response: &reqwest::Response) {
        let (url, headers) = (response.url(), response.headers());
        let server = (bare_host(url), url.port_or_known_default().unwrap_or_default());
        let skew = server_time(headers).map(|time| Timestamp::now().as_second() - time.as_second());
        lock(&self.0).extend(skew.map(|skew| (server, skew)));
    }
}

impl super::Http {
    /// How far the local clock was ahead of this server's last answer, if there was one.
    pub(crate) fn skew_heard(&self, uri: &HttpsUri) -> Option<i64> {
        lock(&self.dates.0).get(&server(uri)).copied()
    }
}
