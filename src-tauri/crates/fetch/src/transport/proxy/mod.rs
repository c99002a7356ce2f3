//! Which proxy a connection takes: that of Holdmark's settings, else the environment's, else the system's.

mod tunnel;
mod turns;

use std::fmt;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use holdmark_objects::{Action, Fault, Problem, Result};
use holdmark_system::proxy::{self as system, Automatic};
use hyper_util::client::proxy::matcher::{Intercept, Matcher};
use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use reqwest::Url;
pub(crate) use tunnel::{LOGIN, REFUSED, UNREACHABLE};
use zeroize::Zeroizing;

const ADDRESS: Fault = Fault::local("proxy.address", "Write it as http://HOST:PORT or socks5://HOST:PORT.");
const SCRIPT: Fault = Fault::local(
    "proxy.script",
    "Open that address in a browser, and give Holdmark the HOST:PORT that follows the word PROXY in it.",
);
/// Whatever goes wrong with the proxy in `RSYNC_PROXY` has this one code.
const FOR_RSYNC: Fault = Fault::unreachable(
    "rsync.proxy",
    "Set RSYNC_PROXY to HOST:PORT or USER:PASSWORD@HOST:PORT, of a web proxy that allows CONNECT to port 873.",
);

/// Who named a proxy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Settings,
    Variable(&'static str),
    System,
}

const RSYNC_PROXY: Origin = Origin::Variable("RSYNC_PROXY");

/// Not `Debug`: it may hold a password, which is never shown.
#[derive(Clone)]
pub(crate) struct Proxy {
    scheme: String,
    host: String,
    port: u16,
    /// The user and the password.
    pub(crate) login: Option<(String, Zeroizing<String>)>,
    origin: Origin,
}

impl Proxy {
    /// As people write it: the scheme may be left out, and a login may stand before the host.
    pub(crate) fn parse(text: &str, origin: Origin) -> Result<Self> {
        let (scheme, rest) = text.trim().split_once("://").unwrap_or(("http", text.trim()));
        let (login, place) = rest.rsplit_once('@').map_or((None, rest), |(login, place)| (Some(login), place));
        SCRIPT.unless(!is_script(place), "This is the address of a proxy script (PAC), which Holdmark cannot run.")?;
        let scheme = match scheme.to_ascii_lowercase().as_str() {
            // Behind a firewall, often only the proxy can look up public names.
            "socks" | "socks5" if origin == Origin::Settings => "socks5h".to_owned(),
            known @ ("http" | "https" | "socks5" | "socks5h") => known.to_owned(),
            _ => return Err(ADDRESS.because("A proxy must be one for HTTP, HTTPS or SOCKS 5.")),
        };
        let parts = place.trim_end_matches('/').rsplit_once(':').filter(|(host, _)| !host.contains(['/', '?', '#']));
        let read = |(host, port): (&str, &str)| {
            let host = Url::parse(&format!("http://{host}")).ok().filter(|url| url.port().is_none())?;
            Some((bare_host(&host), port.parse().ok().filter(|port| *port != 0)?))
        };
        let (host, port) = parts.and_then(read).ok_or_else(|| ADDRESS.because("The proxy needs a host and a port."))?;
        // The rsync program takes them as they stand.
        let plain = |text: &str| {
            if origin == RSYNC_PROXY { text.to_owned() } else { percent_decode_str(text).decode_utf8_lossy().into() }
        };
        let login = login.map(|login| login.split_once(':').unwrap_or((login, "")));
        Ok(Self {
            scheme,
            host,
            port,
            login: login.map(|(user, password)| (plain(user), plain(password).into())),
            origin,
        })
    }

    fn of(found: &Intercept, origin: Origin) -> Option<Self> {
        let basic = || {
            let pair = STANDARD.decode(found.basic_auth()?.to_str().ok()?.strip_prefix("Basic ")?).ok()?;
            String::from_utf8_lossy(&pair)
                .split_once(':')
                .map(|(user, password)| (user.into(), password.to_owned().into()))
        };
        let (uri, raw) =
            (found.uri(), found.raw_auth().map(|(user, password)| (user.into(), password.to_owned().into())));
        let scheme = uri.scheme_str()?.to_owned();
        let port = uri.port_u16().unwrap_or(match scheme.as_str() {
            "http" => 80,
            "https" => 443,
            _ => 1080,
        });
        Some(Self {
            scheme,
            host: uri.host()?.trim_matches(['[', ']']).into(),
            port,
            login: raw.or_else(basic),
            origin,
        })
    }

    /// Without the login.
    pub(crate) fn address(&self) -> String {
        format!("{}://{}", self.scheme, place(&self.host, self.port))
    }

    /// With the login, for the HTTP client alone.
    pub(crate) fn url(&self) -> Option<Url> {
        let quoted = |text: &str| utf8_percent_encode(text, NON_ALPHANUMERIC).to_string();
        let login = self.login.as_ref().map(|(user, password)| format!("{}:{}@", quoted(user), quoted(password)));
        Url::parse(&format!("{}://{}{}", self.scheme, login.unwrap_or_default(), place(&self.host, self.port))).ok()
    }

    fn is_socks(&self) -> bool {
        self.scheme.starts_with("socks5")
    }

    fn blame(&self, problem: Problem) -> Problem {
        if self.origin == RSYNC_PROXY && problem.is_any(&[UNREACHABLE, LOGIN, REFUSED]) {
            FOR_RSYNC.because(problem.message)
        } else {
            problem
        }
    }
}

impl fmt::Display for Proxy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let origin = match self.origin {
            Origin::Settings => "Holdmark's settings",
            Origin::Variable(name) => name,
            Origin::System => "the system's settings",
        };
        write!(f, "{} (from {origin})", place(&self.host, self.port))
    }
}

/// `HOST:PORT`, with brackets around an IPv6 address.
pub(crate) fn place(host: &str, port: u16) -> String {
    if host.contains(':') { format!("[{host}]:{port}") } else { format!("{host}:{port}") }
}

/// Without the brackets of an IPv6 address.
pub(crate) fn bare_host(url: &Url) -> String {
    url.host_str().unwrap_or_default().trim_matches(['[', ']']).to_owned()
}

fn is_script(address: &str) -> bool {
    let path = address.split_once('/').unwrap_or_default().1.split('?').next().unwrap_or_default().to_ascii_lowercase();
    path.ends_with(".pac") || path.ends_with("wpad.dat")
}

/// All that say where connections go.
pub(crate) struct Proxies {
    /// It goes before any other.
    own: Option<Proxy>,
    /// Also knows the exceptions.
    matcher: Matcher,
    pub(crate) turns: turns::Turns,
}

impl Proxies {
    pub(crate) fn new(own: Option<Proxy>) -> Self {
        let with_exceptions = |exceptions: String| Matcher::builder().no(exceptions);
        let matcher = match (&own, system::by_protocol()) {
            (Some(own), _) => {
                with_exceptions(system::variable("NO_PROXY").unwrap_or_default()).all(own.address()).build_lossy()
            }
            (None, Some(by)) => {
                with_exceptions(by.exceptions).http(by.http.unwrap_or_default()).https(by.https).build_lossy()
            }
            (None, None) => Matcher::from_system(),
        };
        Self { own, matcher, turns: turns::Turns::default() }
    }

    /// `None` if the connection is direct.
    pub(crate) fn for_url(&self, url: &str) -> Option<Proxy> {
        let found = self.matcher.intercept(&url.parse().ok()?)?;
        let names = [if url.starts_with("https") { "HTTPS_PROXY" } else { "HTTP_PROXY" }, "ALL_PROXY"];
        let origin =
            names.into_iter().find(|name| system::variable(name).is_some()).map_or(Origin::System, Origin::Variable);
        self.own.clone().or_else(|| Proxy::of(&found, origin))
    }

    /// A web proxy seldom lets rsync through, so one is used only if `RSYNC_PROXY` names it.
    pub(crate) fn for_rsync(&self, host: &str, port: u16) -> Result<Option<Proxy>> {
        let Some(text) = std::env::var_os("RSYNC_PROXY").filter(|text| !text.is_empty()) else {
            return Ok(self.for_url(&format!("https://{}", place(host, port))).filter(Proxy::is_socks));
        };
        let proxy = Proxy::parse(&text.to_string_lossy(), RSYNC_PROXY).ok().filter(|proxy| proxy.scheme != "https");
        proxy.map(Some).ok_or_else(|| FOR_RSYNC.because("RSYNC_PROXY does not name a host and a port."))
    }
}

/// What to do where the system picks its proxy in a way that we cannot follow.
pub(crate) fn unread_setup() -> Option<&'static str> {
    static FOUND: std::sync::LazyLock<Option<Automatic>> = std::sync::LazyLock::new(system::automatic);
    Some(match (*FOUND)? {
        Automatic::Script => {
            "This computer picks its proxy with a script (PAC), which Holdmark cannot run. Ask for the proxy's address, \
             and put it in Holdmark's network settings. If none is needed, check the network connection."
        }
        _ => {
            "Check the network connection. This computer may also find its proxy by itself (WPAD), which Holdmark does \
             not. If it has one, ask for its address, and put that in Holdmark's network settings."
        }
    })
}

/// A variable that names a script is taken for a proxy by most programs, and then fails obscurely.
pub(crate) fn script_in_variable(proxy: &Proxy) -> Option<Problem> {
    let Origin::Variable(name) = proxy.origin else { return None };
    let text = system::variable(name).filter(|text| is_script(text.split_once("://").map_or(text, |(_, rest)| rest)));
    text.map(|_| SCRIPT.because(format!("{name} is the address of a proxy script (PAC), which Holdmark cannot run.")))
        .map(|problem| problem.with_kind(holdmark_objects::ProblemKind::Unreachable))
}

/// The remedy of whatever a better proxy setting would mend.
const fn of_setting(code: &'static str, remedy: &'static str) -> Fault {
    Fault::unreachable(code, remedy).action(Action::SetProxy)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_is_read_as_people_write_it() {
        for (text, origin, expected) in [
            ("proxy.example:3128", RSYNC_PROXY, Ok(("http://proxy.example:3128", None))),
            (" HTTP://Proxy.Example:80/", Origin::Settings, Ok(("http://proxy.example:80", None))),
            ("a:p@s%20s@[::1]:1", RSYNC_PROXY, Ok(("http://[::1]:1", Some(("a", "p@s%20s"))))),
            (r"CORP\a:p%40ss@p:1", Origin::Settings, Ok(("http://p:1", Some((r"CORP\a", "p@ss"))))),
            ("socks5://p:1080", Origin::Settings, Ok(("socks5h://p:1080", None))),
            ("socks5://p:1080", RSYNC_PROXY, Ok(("socks5://p:1080", None))),
            ("http://wpad/wpad.dat", Origin::Settings, Err("proxy.script")),
            ("http://p:80/Proxy.PAC?x", Origin::Settings, Err("proxy.script")),
            ("proxy.example", Origin::Settings, Err("proxy.address")),
            ("ftp://p:21", Origin::Settings, Err("proxy.address")),
            ("p:1:2", Origin::Settings, Err("proxy.address")),
            (":3128", RSYNC_PROXY, Err("proxy.address")),
        ] {
            let proxy = Proxy::parse(text, origin);
            let address = proxy.as_ref().map(Proxy::address).unwrap_or_default();
            let found =
                proxy.as_ref().map(|it| (&*address, it.login.as_ref().map(|(user, word)| (&**user, word.as_str()))));
            assert_eq!(found.map_err(|problem| &*problem.code), expected, "{text}");
        }
    }
}
