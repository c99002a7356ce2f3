//! Repository addresses. One that parses is safe as an argument of rsync and as a path below a folder.

use std::fmt;
use std::str::FromStr;

use crate::{Fault, Problem, Result};

const RSYNC: Fault =
    Fault::refused("uri.rsync", "Use the form rsync://host/module/path, in plain ASCII.").rule("RFC 5781 section 2");
const HTTPS: Fault =
    Fault::refused("uri.https", "Use the form https://host/path, in plain ASCII.").rule("RFC 9110 section 4.2.2");

/// An rsync URI with its scheme and host in lower case. A directory ends in a slash.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RsyncUri(String);

impl RsyncUri {
    /// Equal for two spellings that differ only in the case of scheme or host.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// `host/module/path`: where a mirror keeps it.
    pub fn relative(&self) -> &str {
        &self.0["rsync://".len()..]
    }

    /// The port is 873 unless stated. An IPv6 address has no brackets.
    pub fn host_and_port(&self) -> (&str, u16) {
        split_port(self.relative().split('/').next().unwrap_or_default(), 873).unwrap_or_default()
    }

    /// All after the host, the module first and with no slash before it.
    pub fn path(&self) -> &str {
        self.relative().split_once('/').unwrap_or_default().1
    }

    /// The directory, with its slash, and the file name, which is empty for a directory.
    pub fn split(&self) -> (&str, &str) {
        self.0.split_at(self.0.rfind('/').map_or(0, |slash| slash + 1))
    }

    /// The same address, taken as a directory.
    #[must_use]
    pub fn into_directory(mut self) -> Self {
        if !self.0.ends_with('/') {
            self.0.push('/');
        }
        self
    }

    /// An address below this one. The result is checked again, so `relative` cannot lead out.
    pub fn join(&self, relative: &str) -> Result<Self> {
        format!("{}/{relative}", self.0.trim_end_matches('/')).parse()
    }
}

impl FromStr for RsyncUri {
    type Err = Problem;

    fn from_str(text: &str) -> Result<Self> {
        let wrong = |why| RSYNC.because(format!("{} is not a usable rsync address: {why}.", shortened(text)));
        let (uri, path) = normalised(text, "rsync://").map_err(wrong)?;
        // rsync expands wildcards, and Windows takes a backslash as a separator.
        if path.bytes().any(|byte| matches!(byte, b'*' | b'?' | b'[' | b']' | b'\\' | b'#')) {
            return Err(wrong("it has a wildcard or a backslash"));
        }
        let segments = path.strip_prefix('/').unwrap_or_default();
        if segments.strip_suffix('/').unwrap_or(segments).split('/').any(|part| part.bytes().all(|byte| byte == b'.')) {
            return Err(wrong("a part of its path is empty or only dots"));
        }
        Ok(Self(uri))
    }
}

/// An HTTPS URI with its scheme and host in lower case.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct HttpsUri(String);

impl HttpsUri {
    /// Equal for two spellings that differ only in the case of scheme or host.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// With the scheme, this is the origin (RFC 6454).
    pub fn host_and_port(&self) -> (&str, u16) {
        split_port(self.0["https://".len()..].split('/').next().unwrap_or_default(), 443).unwrap_or_default()
    }
}

impl FromStr for HttpsUri {
    type Err = Problem;

    fn from_str(text: &str) -> Result<Self> {
        let wrong = |why| HTTPS.because(format!("{} is not a usable HTTPS address: {why}.", shortened(text)));
        Ok(Self(normalised(text, "https://").map_err(wrong)?.0))
    }
}

pub(crate) fn has_scheme(text: &str, scheme: &str) -> bool {
    text.get(..scheme.len()).is_some_and(|start| start.eq_ignore_ascii_case(scheme))
}

/// The whole URI, and its path.
fn normalised<'a>(text: &'a str, scheme: &str) -> Result<(String, &'a str), &'static str> {
    if !has_scheme(text, scheme) {
        return Err("it has another scheme");
    }
    if text.len() > 4096 || !text.bytes().fold(true, |plain, byte| plain & byte.is_ascii_graphic()) {
        return Err("it is too long, or has spaces or characters outside ASCII");
    }
    let path_start = text[scheme.len()..].find('/').map_or(text.len(), |slash| slash + scheme.len());
    split_port(&text[scheme.len()..path_start], 0).ok_or("its host or port is malformed")?;
    let mut uri = text.to_owned();
    uri[..path_start].make_ascii_lowercase();
    Ok((uri, &text[path_start..]))
}

/// The host, without the brackets of an IPv6 address, and the port.
fn split_port(authority: &str, default: u16) -> Option<(&str, u16)> {
    let (host, port) = if let Some(bracketed) = authority.strip_prefix('[') {
        bracketed.split_once(']').filter(|(host, _)| host.parse::<std::net::Ipv6Addr>().is_ok())?
    } else {
        let (host, port) = authority.split_at(authority.find(':').unwrap_or(authority.len()));
        let allowed = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'.' | b'_');
        (host.bytes().next()?.is_ascii_alphanumeric() && host.bytes().all(allowed)).then_some((host, port))?
    };
    if port.is_empty() {
        return Some((host, default));
    }
    let digits = port.strip_prefix(':').filter(|digits| digits.bytes().all(|byte| byte.is_ascii_digit()))?;
    Some((host, digits.parse().ok()?))
}

fn shortened(text: &str) -> String {
    text.chars().take(200).collect()
}

impl fmt::Display for RsyncUri {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl fmt::Display for HttpsUri {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
