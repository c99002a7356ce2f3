//! Keeps a repository's address from pointing into the user's own network.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs};

use holdmark_objects::{Action, Fault, Result};

pub(crate) const LOCAL: Fault = Fault::unreachable(
    "fetch.local-address",
    "If this is a server of your own, allow local addresses (--allow-local).",
)
.action(Action::AllowLocal);
pub(crate) const UNKNOWN_HOST: Fault =
    Fault::unreachable("fetch.unknown-host", "Check the network connection and try again.");
const STAND_IN_REMEDY: &str = "Some VPN clients answer every name with such an address. Set HTTPS_PROXY and \
    RSYNC_PROXY to the client's proxy, or switch off its \"fake IP\" mode.";

/// Names that never lead to the public Internet (RFC 6761, 6762 and 8375, and ICANN's `.internal`).
const LOCAL_DOMAINS: [&str; 4] = [".localhost", ".local", ".home.arpa", ".internal"];

/// Which addresses may be connected to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    /// Public unicast ones alone.
    Public,
    /// Local ones too: the user said so, or it is their own proxy.
    Anywhere,
}

/// For a direct connection. Connect to these addresses, not to the name, which could resolve differently the next time.
pub(crate) fn resolve(host: &str, port: u16, reach: Reach) -> Result<Vec<SocketAddr>> {
    let addresses = look_up(host, port)?;
    if reach == Reach::Public {
        check_direct(host, &addresses)?;
    }
    Ok(addresses)
}

/// For a connection through the user's proxy: whether `host` may be handed to it.
///
/// The proxy resolves the name itself, so the answer here is only a hint: none at all, or a VPN client's stand-in, is no
/// reason to refuse. Never connect directly on the strength of this check.
pub(crate) fn admit_proxied(host: &str, reach: Reach) -> Result<()> {
    if reach == Reach::Anywhere { Ok(()) } else { check_proxied(host, &look_up(host, 0).unwrap_or_default()) }
}

fn look_up(host: &str, port: u16) -> Result<Vec<SocketAddr>> {
    let found = (host, port).to_socket_addrs();
    Ok(found.map_err(|_| UNKNOWN_HOST.because(format!("The name {host} cannot be resolved.")))?.collect())
}

fn check_direct(host: &str, answer: &[SocketAddr]) -> Result<()> {
    let Some(local) = answer.iter().map(SocketAddr::ip).find(|address| is_local(*address)) else { return Ok(()) };
    let problem = LOCAL.because(format!("{host} is the local or private address {local}."));
    Err(if is_stand_in(host, local) { problem.with_remedy(STAND_IN_REMEDY) } else { problem })
}

fn check_proxied(host: &str, answer: &[SocketAddr]) -> Result<()> {
    let real: Vec<_> = answer.iter().copied().filter(|address| !is_stand_in(host, address.ip())).collect();
    if real.is_empty() && !may_be_public(host) {
        return Err(LOCAL.because(format!("{host} is not a name on the public Internet.")));
    }
    check_direct(host, &real)
}

/// VPN clients answer every name from 198.18.0.0/15, and map the address back when it is used.
fn is_stand_in(host: &str, address: IpAddr) -> bool {
    may_be_public(host) && matches!(address.to_canonical(), IpAddr::V4(v4) if matches!(v4.octets(), [198, 18 | 19, ..]))
}

/// A name under a top-level domain, which starts with a letter. No spelling of an address does.
fn may_be_public(host: &str) -> bool {
    let name = host.trim_end_matches('.').to_ascii_lowercase();
    name.rsplit_once('.').is_some_and(|(_, top)| top.starts_with(|c: char| c.is_ascii_alphabetic()))
        && !LOCAL_DOMAINS.iter().any(|domain| name.ends_with(domain))
}

/// Everything that is not a public unicast address.
fn is_local(address: IpAddr) -> bool {
    match address.to_canonical() {
        IpAddr::V4(v4) => is_local_v4(v4),
        IpAddr::V6(v6) => is_local_v6(v6),
    }
}

fn is_local_v4(address: Ipv4Addr) -> bool {
    let special =
        matches!(address.octets(), [0 | 224..=255, ..] | [100, 64..=127, ..] | [192, 0, 0, _] | [198, 18 | 19, ..]);
    special || address.is_loopback() || address.is_private() || address.is_link_local()
}

fn is_local_v6(address: Ipv6Addr) -> bool {
    let embedded = |high: u16, low: u16| is_local_v4(Ipv4Addr::from_bits(u32::from(high) << 16 | u32::from(low)));
    match address.segments() {
        // NAT64 and 6to4 lead to the IPv4 address inside them.
        [0x64, 0xff9b, 0, 0, 0, 0, high, low] | [0x2002, high, low, ..] => embedded(high, low),
        // Teredo.
        [0x2001, 0, ..] => true,
        [first, ..] => first & 0xe000 != 0x2000,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_public_unicast_addresses_pass() {
        let local = "0.0.0.0 0.1.2.3 10.0.0.1 100.64.0.0 100.127.255.255 127.8.9.1 169.254.0.1 172.16.0.0 172.31.255.255 \
            192.0.0.8 192.168.1.1 198.18.0.1 224.0.0.1 255.255.255.255 :: ::1 ::7f00:1 ::ffff:10.0.0.1 64:ff9b::a00:1 \
            64:ff9b:1::1 2001::1 2002:7f00:1:: fc00::1 fd12::1 fe80::1 fec0::1 ff02::1";
        let public = "9.255.255.255 11.0.0.0 100.63.255.255 100.128.0.0 172.15.255.255 172.32.0.0 192.0.2.1 \
            223.255.255.255 ::ffff:192.0.2.1 64:ff9b::c000:201 2001:db8::1 2002:c000:201::";
        for (list, expected) in [(local, true), (public, false)] {
            for address in list.split_whitespace() {
                assert_eq!(is_local(address.parse().unwrap()), expected, "{address}");
            }
        }
    }

    #[test]
    fn loopback_is_refused_in_every_spelling_unless_allowed() {
        for host in ["localhost", "127.0.0.1", "127.1", "2130706433", "0x7f.1", "::1"] {
            assert!(resolve(host, 873, Reach::Public).unwrap_err().is(LOCAL), "{host}");
            assert!(
                resolve(host, 873, Reach::Anywhere).unwrap().iter().all(|found| found.ip().is_loopback()),
                "{host}"
            );
            assert!(admit_proxied(host, Reach::Public).unwrap_err().is(LOCAL), "{host}");
            assert!(admit_proxied(host, Reach::Anywhere).is_ok(), "{host}");
        }
    }

    fn answer(addresses: &str) -> Vec<SocketAddr> {
        addresses.split_whitespace().map(|address| SocketAddr::new(address.parse().unwrap(), 0)).collect()
    }

    #[test]
    fn a_proxy_gets_a_name_whatever_a_vpn_client_answers_but_nothing_local() {
        for (host, addresses, passes) in [
            ("rpki.example", "198.18.0.1", true),
            ("rpki.example.", "198.19.255.255 ::ffff:198.18.0.7", true),
            ("rpki.example", "", true),
            ("rpki.example", "192.0.2.1", true),
            ("192.0.2.1", "192.0.2.1", true),
            ("rpki.example", "198.18.0.1 127.0.0.1", false),
            ("rpki.example", "198.18.0.1 fd00::1", false),
            ("rpki.example", "10.0.0.1", false),
            ("rpki.example", "169.254.0.1", false),
            ("198.18.0.1", "198.18.0.1", false),
            ("0xc6.0x120001", "198.18.0.1", false),
            ("3323068417", "198.18.0.1", false),
            ("::ffff:198.18.0.1", "::ffff:198.18.0.1", false),
            ("127.1", "", false),
            ("intranet", "198.18.0.1", false),
            ("a.LOCALHOST.", "198.18.0.1", false),
            ("printer.local", "", false),
            ("wiki.internal", "198.18.0.1", false),
        ] {
            let refusal = check_proxied(host, &answer(addresses)).err();
            assert_eq!(refusal.map(|problem| problem.is(LOCAL)), (!passes).then_some(true), "{host} {addresses}");
        }
    }

    #[test]
    fn without_a_proxy_a_stand_in_is_refused_and_the_vpn_is_named() {
        let problem = check_direct("rpki.example", &answer("198.18.0.1")).unwrap_err();
        assert!(problem.is(LOCAL) && problem.remedy.contains("HTTPS_PROXY"), "{problem:?}");
        assert!(check_direct("rpki.example", &answer("10.0.0.1")).unwrap_err().remedy.contains("--allow-local"));
    }
}
