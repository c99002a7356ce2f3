//! What the HTTP client misreads, or cannot use, in the system's proxy settings.
//!
//! The client itself follows `HTTPS_PROXY` and its kin, and else the fixed proxy of Windows or macOS.

/// A fixed proxy for each protocol, as URLs.
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Proxies {
    /// `None` connects directly.
    pub http: Option<String>,
    /// Reached without TLS, and asked for a tunnel.
    pub https: String,
    /// In the form of `NO_PROXY`.
    pub exceptions: String,
}

/// Windows' proxies, where they are set by protocol and no variable overrides them.
///
/// There `https=host:port` is a plain HTTP proxy for HTTPS addresses. The client would speak TLS to it, and fail.
pub fn by_protocol() -> Option<Proxies> {
    let (servers, exceptions) = settings::fixed().filter(|_| !is_overridden())?;
    parse(&servers, &variable("NO_PROXY").unwrap_or(exceptions))
}

/// Whether the system picks its proxy with a script (PAC) and nothing overrides that. We cannot run one, and connect
/// directly.
pub fn is_scripted() -> bool {
    automatic() == Some(Automatic::Script)
}

/// Internal: a way of picking a proxy that we cannot follow.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Automatic {
    /// A script (PAC) is named.
    Script,
    /// One is looked for on the network (WPAD). Windows does so by default, mostly in vain.
    Discovery,
}

/// Internal: `None` also if a variable overrides it.
#[doc(hidden)]
pub fn automatic() -> Option<Automatic> {
    let named = || variable("AUTO_PROXY").map(|_| Automatic::Script);
    (!is_overridden()).then(|| named().or_else(settings::automatic))?
}

/// Internal: by its name in capitals, or else in lower case. `None` if it is empty.
#[doc(hidden)]
pub fn variable(name: &str) -> Option<String> {
    [name, &name.to_lowercase()].into_iter().flat_map(std::env::var).find(|value| !value.is_empty())
}

fn is_overridden() -> bool {
    variable("HTTPS_PROXY").or_else(|| variable("ALL_PROXY")).is_some()
}

fn parse(servers: &str, exceptions: &str) -> Option<Proxies> {
    let server = |protocol: &str| {
        let address = servers.split([';', ' ']).find_map(|entry| entry.strip_prefix(protocol)?.strip_prefix('='));
        let address = address.filter(|address| !address.is_empty())?;
        Some(if address.contains("://") { address.to_owned() } else { format!("http://{address}") })
    };
    let exceptions = exceptions.split([';', ',']).map(str::trim).filter(|entry| !matches!(*entry, "" | "<local>"));
    let exceptions = exceptions.map(exception).collect::<Vec<_>>().join(",");
    Some(Proxies { http: variable("HTTP_PROXY").or_else(|| server("http")), https: server("https")?, exceptions })
}

/// `*.example.net` and `10.*` become `example.net` and `10.0.0.0/8`.
fn exception(entry: &str) -> String {
    let fixed: Vec<&str> = entry.trim_end_matches(['*', '.']).split('.').collect();
    if entry.ends_with(".*") && fixed.len() < 4 && fixed.iter().all(|octet| octet.parse::<u8>().is_ok()) {
        return format!("{}{}/{}", fixed.join("."), ".0".repeat(4 - fixed.len()), 8 * fixed.len());
    }
    entry.trim_start_matches("*.").into()
}

#[cfg(windows)]
mod settings {
    const KEY: &str = r"Software\Microsoft\Windows\CurrentVersion\Internet Settings";

    pub(super) fn fixed() -> Option<(String, String)> {
        let key = windows_registry::CURRENT_USER.open(KEY).ok()?;
        let servers =
            key.get_string("ProxyServer").ok().filter(|_| key.get_u32("ProxyEnable").is_ok_and(|on| on != 0))?;
        Some((servers, key.get_string("ProxyOverride").unwrap_or_default()))
    }

    pub(super) fn automatic() -> Option<super::Automatic> {
        let key = windows_registry::CURRENT_USER.open(KEY).ok()?;
        if key.get_string("AutoConfigURL").is_ok_and(|address| !address.is_empty()) {
            return Some(super::Automatic::Script);
        }
        // "Automatically detect settings" is one bit of the ninth byte.
        let flags = *key.open("Connections").ok()?.get_value("DefaultConnectionSettings").ok()?.get(8)?;
        (flags & 8 != 0).then_some(super::Automatic::Discovery)
    }
}

#[cfg(not(windows))]
mod settings {
    pub(super) fn fixed() -> Option<(String, String)> {
        None
    }

    pub(super) fn automatic() -> Option<super::Automatic> {
        let (program, arguments): (_, &[&str]) = match cfg!(target_os = "macos") {
            true => ("/usr/sbin/scutil", &["--proxy"]),
            false => ("gsettings", &["list-recursively", "org.gnome.system.proxy"]),
        };
        let listing = crate::process::command(program).args(arguments).output().ok()?.stdout;
        super::automatic_in(&String::from_utf8_lossy(&listing))
    }
}

/// Reads what `scutil` prints on macOS, or `gsettings` under GNOME.
#[cfg(any(test, not(windows)))]
fn automatic_in(listing: &str) -> Option<Automatic> {
    let is_gnomes = listing.contains("proxy mode 'auto'");
    if listing.contains("ProxyAutoConfigEnable : 1") || is_gnomes && !listing.contains("autoconfig-url ''") {
        return Some(Automatic::Script);
    }
    (listing.contains("ProxyAutoDiscoveryEnable : 1") || is_gnomes).then_some(Automatic::Discovery)
}

#[test]
fn a_script_is_told_from_discovery() {
    let gnome =
        |mode, url| format!("org.gnome.system.proxy autoconfig-url '{url}'\norg.gnome.system.proxy mode '{mode}'\n");
    for (listing, expected) in [
        ("  ProxyAutoConfigEnable : 1\n  ProxyAutoDiscoveryEnable : 1".into(), Some(Automatic::Script)),
        ("  ProxyAutoConfigEnable : 0\n  ProxyAutoDiscoveryEnable : 1".into(), Some(Automatic::Discovery)),
        (gnome("auto", "http://wpad.example/a.pac"), Some(Automatic::Script)),
        (gnome("auto", ""), Some(Automatic::Discovery)),
        (gnome("none", "http://wpad.example/a.pac"), None),
    ] {
        assert_eq!(automatic_in(&listing), expected, "{listing}");
    }
}

#[test]
fn a_proxy_for_https_is_reached_over_plain_http() {
    let found = parse("ftp=f:21;http=a:80;https=b:3128;socks=s:1080", "<local>; *.example.net;10.*;192.0.2.*;host");
    let Proxies { https, exceptions, .. } = found.unwrap();
    assert_eq!((&*https, &*exceptions), ("http://b:3128", "example.net,10.0.0.0/8,192.0.2.0/24,host"));
    assert_eq!(parse("https=https://b:443", "").unwrap().https, "https://b:443");
    for read_rightly in ["proxy:3128", "http=a:80", "https=", ""] {
        assert_eq!(parse(read_rightly, ""), None);
    }
}
